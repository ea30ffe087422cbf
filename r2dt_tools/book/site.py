"""Put a finished site in place without harming the last one, or anyone's own files."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from r2dt.errors import InputError

MANIFEST = ".r2dt-site"  # lists the files that a build wrote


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
    for other in list(out.parent.glob(".r2dt-" + "[0-9a-f]" * 32)):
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
        scratch.mkdir(0o700)
        yield scratch


def _files(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir()}


def install(site: Path, out: Path) -> None:
    """Replace the last build's files with the new ones, and leave any other file alone."""
    manifest = out / MANIFEST
    present = _files(out) if out.is_dir() else set()
    listed = manifest.read_text(encoding="utf-8").splitlines() if manifest.exists() else []
    ours = present & set(listed)
    new = _files(site)
    if clashes := sorted(new & present - ours):
        raise InputError(
            f"{out / clashes[0]}: would be overwritten; move it or give another folder"
        )
    (site / MANIFEST).write_text("\n".join(sorted(new)), encoding="utf-8")

    if Path.cwd().resolve().is_relative_to(out) or present - ours - {MANIFEST}:
        # The folder is in other use, so it stays where it is and its files are replaced one by one.
        manifest.write_text("\n".join(sorted(new | ours)), encoding="utf-8")
        for name in [*sorted(new), MANIFEST]:
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(site / name, out / name)
        for name in ours - new:
            (out / name).unlink()
        return
    previous = site.with_name("previous")
    try:
        if out.exists():
            out.rename(previous)
        site.rename(out)
    finally:
        if previous.exists() and not out.exists():
            previous.rename(out)
