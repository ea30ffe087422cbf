"""Copy the notebooks and their data for a class, with or without the solutions."""

import json
import re
from itertools import groupby
from pathlib import Path

from r2dt.errors import InputError
from r2dt.files.bundled import DATA, ROOT
from r2dt.files.output import write_whole


def hand_out(folder: str | Path, *, solutions: bool = True) -> tuple[list[Path], list[Path]]:
    """Write the copies. Return the files written, and those that existed and were left alone."""
    folder = Path(folder)
    if folder.is_file():
        raise InputError(f"{folder}: is a file; give a folder for the notebooks")
    notebooks = sorted((ROOT / "notebooks").glob("*.ipynb"))
    copies = {folder / path.name: _student_copy(path, solutions) for path in notebooks}
    copies |= {folder / "data" / path.name: path.read_bytes() for path in sorted(DATA.iterdir())}
    kept = [path for path in copies if path.exists() or path.is_symlink()]
    written = [path for path in copies if path not in kept]
    (folder / "data").mkdir(parents=True, exist_ok=True)
    for path in written:
        write_whole(path, copies[path])
    return written, kept


def _student_copy(path: Path, solutions: bool) -> bytes:
    # Plain JSON, so that handing out needs nothing beyond the core install.
    notebook = json.loads(path.read_bytes())
    cells: list[dict] = []
    for is_solution, run in groupby(notebook["cells"], _is_solution):
        if is_solution and not solutions:
            blank: dict = {
                "cell_type": "code",
                "execution_count": None,
                "metadata": {},
                "outputs": [],
            }
            cells.append(blank | {"id": next(run)["id"], "source": ["# Your answer"]})
        else:
            cells += run
    for cell in cells:  # the book's prose pages are not in the handout
        text = re.sub(
            r"\[([^\]]*)\]\(\.\./book/[^)]*\)", r"\1 (in the book)", "".join(cell["source"])
        )
        cell["source"] = text.replace("](../notebooks/", "](").splitlines(keepends=True)
    return json.dumps(notebook | {"cells": cells}, indent=1, ensure_ascii=False).encode() + b"\n"


def _is_solution(cell: dict) -> bool:
    return "solution" in cell["metadata"].get("tags", [])
