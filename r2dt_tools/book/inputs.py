"""Record what a chapter reads as it runs, so that its outputs are reused only while that stands.

Python reports each file that is opened, and each program that is started, to an audit hook.
"""

import hashlib
import json
import multiprocessing
import os
import re
import site
import sys
import sysconfig
import tempfile
import threading
import traceback
from collections.abc import Mapping
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from r2dt.simulation.replay import Replay
from r2dt_tools.store.folder import PACKAGES, Store

UNKNOWABLE = "unknowable"
READS = {"open", "os.listdir", "os.scandir", "sqlite3.connect"}
# What another program or another machine reads cannot be seen from here.
LEAVES = {"subprocess.Popen", "os.system", "os.fork", "os.forkpty", "socket.getaddrinfo"}
# A report's kernel keeps its own record, and libraries ask the rest about the machine.
HARMLESS = re.compile(r"\b(ipykernel_launcher|fc-list|ldconfig|lscpu|uname|sysctl)\b|'ver'")


def fingerprint(name: str) -> str:
    """A checksum of a file's contents, or of the names in a folder."""
    path = Path(name)
    try:
        if path.is_dir():
            names = {each.name for each in path.iterdir()} - {"__pycache__"}
            content = repr(sorted(names)).encode()
        elif path.exists() and not path.is_file():  # a pipe or a device
            return UNKNOWABLE
        else:
            content = path.read_bytes()
    except OSError as error:
        return type(error).__name__
    return hashlib.sha256(content).hexdigest()


def are_unchanged(inputs: Mapping[str, str]) -> bool:
    return all(UNKNOWABLE != seen == fingerprint(name) for name, seen in inputs.items())


_seen: dict[str, str] = {}  # each input's fingerprint when it was first read
_ignored: list[str] = []
_busy: set[int] = set()  # threads that are taking a fingerprint, which is a read too


def begin(folder: str, fresh: bool, run: str) -> None:
    """In a chapter's kernel: give its simulations the builder's store, and start recording."""
    Replay.default_store = Store(folder, fresh, run)
    # The working and temporary folders start empty, and the store's keys cover the libraries.
    empty = Path.cwd(), tempfile.gettempdir(), os.devnull
    libraries = sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()
    _ignored.extend(map(_start_of, [*empty, *libraries, "/proc", "/sys"]))
    _ignored.append(_start_of(folder) + "r2dt-")
    sys.addaudithook(_hear)


def end() -> None:
    """In a chapter's kernel: tell the builder what was simulated, and what was read."""
    assert Replay.default_store
    # Processes are numbered as they are made, so this tells of any, even those that have ended.
    if multiprocessing.Process().name != "Process-1":
        _seen["workers"] = UNKNOWABLE
    print(json.dumps({"simulations": Replay.default_store.tally, "inputs": _seen}))


def include(inputs: Mapping[str, str]) -> None:
    """If this is a chapter's kernel, count as its own the inputs of a notebook that it ran."""
    for name, seen in inputs.items():
        if _ignored and (seen == UNKNOWABLE or _is_an_input(name)):
            _seen.setdefault(name, seen)


def _hear(event: str, details: tuple[Any, ...]) -> None:
    if event in LEAVES and not HARMLESS.search(str(details[:2])):
        _seen[event] = UNKNOWABLE
    if event not in READS or (thread := threading.get_ident()) in _busy:
        return
    if isinstance(details[0], int) or (event == "open" and details[2] & os.O_WRONLY):
        return  # a file that is already open, or is only written
    name = str(Path(os.fsdecode(details[0] or ".")).absolute())
    if name in sys.path and _is_importing():
        return  # a search for modules, in a folder that holds much else
    with suppress(ValueError):  # an import may open only the compiled copy of a module
        name = source_from_cache(name) if name.endswith(".pyc") else name
    if name not in _seen and _is_an_input(name):
        _busy.add(thread)
        try:
            _seen[name] = fingerprint(name)
        finally:
            _busy.remove(thread)


def _is_importing() -> bool:
    stack = traceback.walk_stack(sys._getframe())
    return any("importlib" in frame.f_code.co_filename for frame, _ in stack)


def _is_an_input(name: str) -> bool:
    place = _start_of(name)
    # A wheel puts the book's data and stylesheets among the libraries.
    is_ours = place.startswith(tuple(map(_start_of, PACKAGES)))
    return is_ours or not place.startswith(tuple(_ignored))


def _start_of(folder: Any) -> str:
    """How the real path of anything in a folder begins."""
    return os.path.realpath(folder) + os.sep
