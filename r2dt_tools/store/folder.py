"""Keep results on disk between runs, and hand back only those that are current and whole."""

import hashlib
import os
import re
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

import r2dt

PACKAGES = Path(r2dt.__file__).resolve().parent, Path(__file__).resolve().parents[1]
MAX_BYTES = 1_000_000_000  # past this, the entries unused for longest are dropped
ENTRY_NAME = re.compile(r"[0-9a-f]{64}(\.[0-9a-f]{32})?")  # whole, or partly written
PATIENCE = 600  # seconds to wait for another process's result before computing it too


def digest(*parts: object) -> str:
    """A fingerprint of plain values, whose ``repr`` says all about them."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def source() -> str:
    """A fingerprint of both packages' Python. A stylesheet or a script changes no simulation."""
    found = {}
    for package in PACKAGES:
        for path in package.rglob("[!.]*.py"):
            with suppress(FileNotFoundError):
                name = path.relative_to(package.parent).as_posix()
                found[name] = hashlib.sha256(path.read_bytes()).digest()
    return digest(sorted(found.items()))


@cache
def libraries() -> str:
    """A fingerprint of Python and of every installed library."""
    # RECORD has a checksum of each file, so it tells apart two builds with one version number.
    records = {
        each.read_text("RECORD") or each.read_text("METADATA") or each.read_text("PKG-INFO") or ""
        for each in metadata.distributions()
    }
    return digest(sys.version, machine(), sorted(records))


SOURCE = source()  # as imported, whatever is edited later


class Store:
    """A folder of results. Every key also covers the package's source and the installed libraries.

    Parameters
    ----------
    folder
        By default ``R2DT_STORE`` if that is set, or else ``r2dt`` in the user's cache folder.
    fresh
        Use only what this run has stored, and replace what earlier runs stored.
    run
        Processes that give the same name count as one run.
    """

    def __init__(
        self, folder: str | Path | None = None, fresh: bool = False, run: str = ""
    ) -> None:
        from platformdirs import user_cache_path

        folder = folder or os.environ.get("R2DT_STORE") or user_cache_path("r2dt", appauthor=False)
        self.folder = Path(folder).expanduser().resolve()
        self.fresh, self.run = fresh, run or uuid.uuid4().hex
        self.tally: Counter[str] = Counter()  # designs "simulated" and "reused"
        self._entries, self._has_warned = self.folder / "r2dt-entries", False

    def get(self, key: str) -> bytes | None:
        """What was stored under a key, unless it is missing or damaged."""
        path = self._path(key)
        with suppress(OSError):
            entry = path.read_bytes()
            checksum, body = entry[:32], entry[32:]
            run, _, content = body.partition(b"\n")
            if checksum == _checksum(path, body) and (not self.fresh or run == self.run.encode()):
                with suppress(OSError):  # a store that cannot be written can still be read
                    os.utime(path)
                return content
        return None

    def put(self, key: str, content: bytes) -> None:
        """Store a result whole or not at all. Trouble here costs time, and never fails a run."""
        if source() != SOURCE:  # either version could have made this result
            return
        path, body = self._path(key), f"{self.run}\n".encode() + content
        partial = path.with_suffix(f".{uuid.uuid4().hex}")
        try:
            self._entries.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(_checksum(path, body) + body)
            partial.replace(path)
            self._drop_the_oldest()
        except OSError as error:
            if not self._has_warned:
                self._has_warned = True
                warnings.warn(
                    f"the store in {self.folder} cannot be used ({error.strerror}), so results are "
                    "computed afresh; delete that folder, or set R2DT_STORE to another",
                    stacklevel=1,
                )
        finally:
            with suppress(OSError):
                partial.unlink()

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

    def _path(self, key: str) -> Path:
        return self._entries / digest(key, SOURCE, libraries())

    def _drop_the_oldest(self) -> None:
        """Keep within the bound. What a killed process left half-written goes in its turn."""
        files = []
        for path in self._entries.iterdir():
            if not ENTRY_NAME.fullmatch(path.name):  # someone else put it there
                continue
            with suppress(FileNotFoundError):  # another process dropped it
                status = path.stat()
                files.append((status.st_mtime_ns, status.st_size, path))
        total = 0
        for _, size, path in sorted(files, reverse=True):
            if (total := total + size) > MAX_BYTES:
                path.unlink(missing_ok=True)


def _checksum(path: Path, body: bytes) -> bytes:
    """This covers the name too, so an entry is good only under its own key."""
    return hashlib.sha256(path.name.encode() + body).digest()
