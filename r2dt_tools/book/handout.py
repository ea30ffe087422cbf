"""Copy the notebooks and their data for a class, with or without the solutions.

Notebooks are read as plain JSON, so that handing out needs nothing beyond the core install.
"""

import json
import re
from itertools import count
from pathlib import Path

from r2dt.errors import InputError
from r2dt.files.bundled import DATA, ROOT
from r2dt_tools.book import static_text
from r2dt_tools.book.contents import EXERCISE, chapter_numbers, has_tag
from r2dt_tools.output import write_whole

WITH_SOLUTIONS = """

This copy has the solutions. Each sets the answer again, so to check your own, run your cell and
then the check, and skip the solution between them."""


def hand_out(folder: str | Path, *, solutions: bool = True) -> tuple[list[Path], list[Path]]:
    """Write the copies. Return the files written, and those that existed and were left alone."""
    folder = Path(folder)
    if folder.is_file():
        raise InputError(f"{folder}: is a file; give a folder for the notebooks")
    numbers = chapter_numbers(ROOT)
    notebooks = sorted((ROOT / "notebooks").glob("*.ipynb"))
    copies = {folder / "README.md": _readme(numbers, solutions)}
    for path in notebooks:
        copies[folder / path.name] = _student_copy(path, numbers.get(path.stem), solutions)
    for path in sorted(DATA.rglob("*")):
        place = path.relative_to(DATA)
        # Hidden files and folders, such as JupyterLab's checkpoints, are not data.
        if path.is_file() and not any(part.startswith(".") for part in place.parts):
            copies[folder / "data" / place] = path.read_bytes()
    kept = [path for path in copies if path.exists() or path.is_symlink()]
    written = [path for path in copies if path not in kept]
    for path in written:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, copies[path])
    return written, kept


def _readme(numbers: dict[str, int | None], solutions: bool) -> bytes:
    rows = ["| Chapter | Notebook |", "| ---: | --- |"]
    for name, number in numbers.items():
        opening = json.loads((ROOT / "notebooks" / f"{name}.ipynb").read_bytes())["cells"][0]
        title = "".join(opening["source"]).splitlines()[0].removeprefix("# ")
        rows.append(f"| {number or ''} | [{title}]({name}.ipynb) |")
    note = WITH_SOLUTIONS if solutions else ""
    return static_text("handout.md").format(order="\n".join(rows), solutions=note).encode()


def _student_copy(path: Path, chapter: int | None, solutions: bool) -> bytes:
    notebook, exercises = json.loads(path.read_bytes()), count(1)
    dropped = {"on-request"} if solutions else {"on-request", "solution"}
    cells = [cell for cell in notebook["cells"] if not has_tag(cell, *dropped)]
    for cell in cells:
        text = _relink("".join(cell["source"]))
        if cell is cells[0] and chapter:
            text = text.replace("# ", f"# {chapter}. ", 1)
        if has_tag(cell, "exercise") and EXERCISE.match(text):
            number = f"{chapter}.{next(exercises)}" if chapter else next(exercises)
            text = text.replace("Exercise:", f"Exercise {number}:", 1)
        cell["metadata"].pop("jupyter", None)
        is_collapsed = has_tag(cell, "check", "hide-input", "remove-input")
        if is_collapsed and cell["cell_type"] == "code" and not has_tag(cell, "parameters"):
            cell["metadata"]["jupyter"] = {"source_hidden": True}
            # JupyterLab shows the first line of a collapsed cell, so that line says what it is for.
            why = " to check your answer" if has_tag(cell, "check") else "; you need not read it"
            text = f"# Run this cell{why}.\n{text}"
        cell["source"] = text.splitlines(keepends=True)
    return json.dumps(notebook | {"cells": cells}, indent=1, ensure_ascii=False).encode() + b"\n"


def _relink(text: str) -> str:
    """The handout keeps its notebooks in one folder, and has none of the book's other pages.

    A student may have edited their data, so the package's copy must never stand in for it.
    """
    text = re.sub(r"r2dt\.data_file\(([^(),]*)\)", r"r2dt.data_file(\1, bundled=False)", text)
    text = re.sub(r"\[([^\]]*)\]\(\.\./book/[^)]*\)", r"\1 (in the book)", text)
    return text.replace("](../notebooks/", "](")
