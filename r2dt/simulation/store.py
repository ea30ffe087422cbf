"""Keep results on disk between runs, and hand back only those that are current and whole."""

import hashlib
import os
import shutil
import sqlite3
import sys
import uuid
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from platform import machine
from typing import Any, ClassVar

PACKAGE = Path(__file__).resolve().parents[1]
MAX_BYTES = 1_000_000_000  # past this, the entries unused for longest are dropped
PATIENCE = 600  # seconds to wait for another process's result before computing it too


def digest(*parts: object) -> str:
    """A fingerprint of plain values, whose ``repr`` says all about them."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def folder_digest(folder: Path) -> str:
    """A fingerprint of the names and contents of a folder's files."""
    found = {}
    for parent, folders, files in os.walk(folder):
        # A wheel holds the book's sources in "compendium"; prose there changes no result.
        folders[:] = [name for name in folders if name not in ("__pycache__", "compendium")]
        for path in (Path(parent, name) for name in files if not name.startswith(".")):
            with suppress(FileNotFoundError):
                found[path.relative_to(folder).as_posix()] = hashlib.sha256(path.read_bytes())
    return digest(sorted((name, content.hexdigest()) for name, content in found.items()))


@cache
def libraries() -> str:
    """A fingerprint of Python and of every installed library's version."""
    headers = (each.metadata for each in metadata.distributions())
    versions = dict(reversed([(str(each["Name"]), each["Version"]) for each in headers]))
    return digest(sys.version, machine(), sorted(versions.items()))


SOURCE = folder_digest(PACKAGE)  # as imported, whatever is edited later


class Store:
    """A folder of results. Every key also covers the package's source and the libraries' versions.

    Parameters
    ----------
    folder
        By default ``R2DT_STORE`` if that is set, or else ``r2dt`` in the user's cache folder.
    fresh
        Use only what this run has stored, and replace what earlier runs stored.
    run
        Processes that give the same name count as one run.
    """

    default: ClassVar["Store | None"] = None  # set by the book's builder in a chapter's kernel

    def __init__(
        self, folder: str | Path | None = None, fresh: bool = False, run: str = ""
    ) -> None:
        from platformdirs import user_cache_path

        folder = folder or os.environ.get("R2DT_STORE") or user_cache_path("r2dt", appauthor=False)
        self.folder = Path(folder).expanduser().resolve()
        self.fresh, self.run = fresh, run or uuid.uuid4().hex
        self.tally: Counter[str] = Counter()  # designs "simulated" and "reused"
        self._entries, self._has_warned = self.folder / "r2dt-results", False

    def __repr__(self) -> str:
        return f"Store({str(self.folder)!r}, {self.fresh}, {self.run!r})"

    def get(self, key: str) -> bytes | None:
        """What was stored under a key, unless it is missing or damaged."""
        key = digest(key, SOURCE, libraries())
        with self._forgiving(), self._open() as entries:
            entry = entries.get(key, retry=True)
            if isinstance(entry, bytes) and entry[:32] == _seal(key, entry[32:]):
                run, _, content = entry[32:].partition(b"\n")
                if not self.fresh or run == self.run.encode():
                    return content
        return None

    def put(self, key: str, content: bytes) -> None:
        if folder_digest(PACKAGE) != SOURCE:  # either version could have made this result
            return
        key, body = digest(key, SOURCE, libraries()), f"{self.run}\n".encode() + content
        with self._forgiving(), self._open() as entries:
            entries.set(key, _seal(key, body) + body, retry=True)
            entries.cull(retry=True)

    @contextmanager
    def claim(self, keys: Iterable[str]) -> Iterator[None]:
        """Wait for any process that is computing these keys, and make others wait in turn."""
        from filelock import FileLock

        # One order rules out deadlock, and short names bound the number of lock files.
        names = sorted({digest(key, SOURCE, self.fresh and self.run)[:4] for key in keys})
        with ExitStack() as held:
            with suppress(OSError, NotImplementedError):  # without a lock, work is only repeated
                (locks := self.folder / "r2dt-locks").mkdir(parents=True, exist_ok=True)
                for name in names:
                    held.enter_context(FileLock(locks / name, timeout=PATIENCE))
            yield

    def _open(self) -> Any:
        from diskcache import Cache

        return Cache(self._entries, size_limit=MAX_BYTES, eviction_policy="least-recently-used")

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        """Trouble with the store costs time, and never fails a run."""
        try:
            yield
        except Exception as error:
            if type(error) is sqlite3.DatabaseError:  # the index is damaged, so begin again
                shutil.rmtree(self._entries, ignore_errors=True)
            elif not self._has_warned:
                self._has_warned = True
                warnings.warn(
                    f"the store in {self.folder} cannot be used ({error}), so results are computed "
                    "afresh; delete that folder, or set R2DT_STORE to another",
                    stacklevel=1,
                )


def _seal(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).digest()
