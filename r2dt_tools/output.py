"""Write results so that an interruption leaves no half-written file, and text stays text."""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import pandas as pd

from r2dt.errors import InputError


def check_writable(path: Path, *inputs: str | Path | None) -> None:
    """Refuse a destination before the work is done, not after."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder; give a file name")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist; create it first")
    if any(source and Path(source).resolve() == path.resolve() for source in inputs):
        raise InputError(f"{path}: is also an input, and would be overwritten; choose another name")


def write_whole(path: Path, content: str | bytes | Iterable[str]) -> None:
    """Replace a file in one step, keeping who may read it. Long text can come in pieces."""
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        _write(path, content)
        return
    path = path.resolve()
    partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial")
    try:
        partial.touch(0o600 if path.exists() else 0o666)
        _write(partial, content)
        if path.exists():
            with suppress(OSError, AttributeError):  # not every user or system can set a group
                os.chown(partial, -1, path.stat().st_gid)
            with suppress(OSError):  # nor does every disk have modes
                shutil.copymode(path, partial)
        partial.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another") from None
    finally:
        partial.unlink(missing_ok=True)


def _write(path: Path, content: str | bytes | Iterable[str]) -> None:
    with path.open("wb") as file:
        for piece in [content] if isinstance(content, str | bytes) else content:
            file.write(piece.encode(errors="backslashreplace") if isinstance(piece, str) else piece)


def _as_text(cell: object) -> object:
    # A spreadsheet would run these as formulas; a leading apostrophe marks them as text.
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell


def to_csv(table: pd.DataFrame) -> str:
    """CSV with eight decimals, safe to open in a spreadsheet."""
    safe = table.rename(columns=_as_text)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = pd.Series([_as_text(cell) for cell in safe[name]], safe.index, dtype=object)
    return str(safe.to_csv(index=False, float_format="%.8f", lineterminator="\n"))
