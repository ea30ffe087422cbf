"""Copy the notebooks and their data for a class, with or without the solutions.

Notebooks are read as plain JSON, so that handing out needs nothing beyond the core install.
"""

import json
import re
from itertools import count
from pathlib import Path

from r2dt.errors import InputError
from r2dt.files.bundled import DATA, ROOT
from r2dt_tools.book.contents import EXERCISE, chapter_numbers
from r2dt_tools.output import write_whole

# JupyterLab shows the first line of a collapsed cell, so that line says what the cell is for.
COLLAPSED = {
    "check": "# Run this cell to check your answer.",
    "hide-input": "# Run this cell; you need not read it.",
    "remove-input": "# Run this cell; you need not read it.",
}

README = """\
# R2DT: your copy of the notebooks

These are the chapters of the book, for you to run and change.

## Start

If you are reading this in JupyterLab, you are ready. If not, open a terminal in this folder, in
the Python environment where you installed `r2dt[book]`, and run:

```bash
python -m pip install jupyterlab
python -m r2dt_tools.book.lab
```

Open a notebook and choose *Run > Run All Cells*. The figures, the explorers and some of the
prose appear only then. Their code is collapsed to one grey line, which you can pass over.

The cell at the top holds the chapter's parameters. If it has `trials`, set that to 500 while you
work, and the chapter will run much faster. A conclusion may then say that the run is too small to
tell. That is Monte Carlo error, and not a mistake of yours.

To type an `r2dt` command, choose *File > New > Terminal*.

## Reading order

{order}

The studies, answers and patients that the chapters read are in `data/`.
`design-report.ipynb` is not a chapter: it is the template that `r2dt report` fills in.

## Exercises

They are at the end of each chapter, and numbered as in the book. Replace the `...` in the cell
under an exercise with your answer. Run that cell, and then the collapsed one that checks it,
which prints "Right." or gives a hint.{solutions}

## If an explorer is blank

Jupyter runs the scripts in a notebook's saved outputs only if it trusts the notebook. Running all
the cells yourself makes it trusted. For a notebook that someone else ran, and that you trust:

```bash
jupyter trust run-a-trial.ipynb
```
"""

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
    return README.format(order="\n".join(rows), solutions=note).encode()


def _student_copy(path: Path, chapter: int | None, solutions: bool) -> bytes:
    notebook, exercises = json.loads(path.read_bytes()), count(1)
    dropped = {"on-request"} if solutions else {"on-request", "solution"}
    cells = [cell for cell in notebook["cells"] if dropped.isdisjoint(_tags(cell))]
    for cell in cells:
        text, tags = _relink("".join(cell["source"])), _tags(cell)
        if cell is cells[0] and chapter:
            text = text.replace("# ", f"# {chapter}. ", 1)
        if "exercise" in tags and EXERCISE.match(text):
            number = f"{chapter}.{next(exercises)}" if chapter else next(exercises)
            text = text.replace("Exercise:", f"Exercise {number}:", 1)
        labels = [COLLAPSED[tag] for tag in tags if tag in COLLAPSED]
        collapsed = cell["cell_type"] == "code" and labels and "parameters" not in tags
        cell["metadata"].pop("jupyter", None)
        if collapsed:
            cell["metadata"]["jupyter"] = {"source_hidden": True}
            text = f"{labels[0]}\n{text}"
        cell["source"] = text.splitlines(keepends=True)
    return json.dumps(notebook | {"cells": cells}, indent=1, ensure_ascii=False).encode() + b"\n"


def _relink(text: str) -> str:
    """The handout keeps its notebooks in one folder, and has none of the book's other pages.

    A student may have edited their data, so the package's copy must never stand in for it.
    """
    text = re.sub(r"r2dt\.data_file\(([^(),]*)\)", r"r2dt.data_file(\1, bundled=False)", text)
    text = re.sub(r"\[([^\]]*)\]\(\.\./book/[^)]*\)", r"\1 (in the book)", text)
    return text.replace("](../notebooks/", "](")


def _tags(cell: dict) -> list[str]:
    return cell["metadata"].get("tags", [])
