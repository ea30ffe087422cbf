"""Put a finished site in place without harming the last one, or anyone's own files."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from r2dt.errors import InputError

MANIFEST = ".r2dt-site"  # lists the files that a build wrote
SCRATCH_MARK = ".r2dt-scratch"  # tells a build's folder from anyone else's with a name like it


def check_destination(out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file; give a folder for the book")
    if out.is_dir() and not (out / MANIFEST).exists() and (out / "index.html").exists():
        raise InputError(f"{out}: holds a site that r2dt did not build; give another folder")


@contextmanager
def scratch_beside(out: Path) -> Iterator[Path]:
    """A folder to build in, on the site's own disk. Those that killed builds left are removed.

    A build holds a lock for as long as its folder exists, and the system frees it however it ends.
    """
    out.parent.mkdir(parents=True, exist_ok=True)
    for other in [mark.parent for mark in out.parent.glob(f".r2dt-*/{SCRATCH_MARK}")]:
        with suppress(OSError, NotImplementedError):  # it is in use, or the disk has no locks
            with FileLock(f"{other}.lock", blocking=False):
                shutil.rmtree(other, ignore_errors=True)
            Path(f"{other}.lock").unlink()
    scratch = out.parent / f".r2dt-{uuid.uuid4().hex}"
    with ExitStack() as afterwards:
        afterwards.callback(Path(f"{scratch}.lock").unlink, missing_ok=True)
        with suppress(OSError, NotImplementedError):
            afterwards.enter_context(FileLock(f"{scratch}.lock"))
        afterwards.callback(shutil.rmtree, scratch, ignore_errors=True)
        scratch.mkdir()  # with its parent's permissions, which on Windows the site inherits
        (scratch / SCRATCH_MARK).touch()
        yield scratch


def _files(folder: Path) -> set[str]:
    paths = [path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir()]
    return {path.relative_to(folder).as_posix() for path in paths}


def install(site: Path, out: Path) -> None:
    """Replace the last build's files with the new ones, and leave any other file alone."""
    manifest = out / MANIFEST
    present = _files(out)
    listed = manifest.read_text(encoding="utf-8").splitlines() if manifest.exists() else []
    ours = {name for name in present & {*listed, MANIFEST} if not (out / name).is_symlink()}
    new = _files(site)
    (site / MANIFEST).write_text("\n".join(sorted(new)), encoding="utf-8")
    clashes = [name for name in present - ours if (site / name).exists()]
    if clashes := clashes + [name for name in new if (out / name).is_dir()]:
        raise InputError(f"{out / min(clashes)}: would be overwritten; move it or build elsewhere")

    # An empty folder is the user's, even ``out`` itself, which may have permissions of its own.
    has_empty = any(not any(folder.iterdir()) for folder in out.glob("**/"))
    if Path.cwd().resolve().is_relative_to(out) or present - ours or has_empty:
        # The folder is in other use, so it stays where it is and its files are replaced one by one.
        manifest.write_text("\n".join(sorted(new | ours)), encoding="utf-8")
        for name in [*sorted(new), MANIFEST]:
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(site / name, out / name)
        for name in ours - new - {MANIFEST}:
            (out / name).unlink()
        return
    previous = site.with_name("previous")
    try:
        if out.exists():
            shutil.copymode(out, site)
            out.rename(previous)
        site.rename(out)
    finally:
        if previous.exists() and not out.exists():
            previous.rename(out)
