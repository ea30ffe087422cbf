"""Regenerate single figures and tables, by executing each one's chapter as far as it."""

import ast
from collections.abc import Iterator, Sequence
from pathlib import Path

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from r2dt.errors import BuildError, InputError
from r2dt.files.bundled import ROOT
from r2dt.limits import BOOK_TRIALS, DEFAULT_SEED
from r2dt.values import suggest
from r2dt_tools.book.editions import edition
from r2dt_tools.book.runs import ARTIFACTS, run_all
from r2dt_tools.output import write_whole
from r2dt_tools.store.folder import Store


def regenerate(
    names: str | Sequence[str],
    out: str | Path = "_build",
    trials: int = BOOK_TRIALS,
    seed: int = DEFAULT_SEED,
    *,
    fresh: bool = False,
    root: Path = ROOT,
    study: str | Path | None = None,
    style: str | Path | None = None,
) -> list[Path]:
    """Write items such as ``figure-4`` or ``table-a2`` as the book has them, and return the files.

    They go in ``figures`` and ``tables`` under ``out``. Stored results are reused unless ``fresh``.
    ``study`` and ``style`` are those of :func:`build_book`.
    """
    book = edition(study, root, trials, seed, style)
    wanted = list(dict.fromkeys([names] if isinstance(names, str) else names))
    for folder in Path(out), *(Path(out, kind) for kind in ARTIFACTS):
        if folder.is_file():
            raise InputError(f"{folder}: is a file; give a folder for the figures and tables")
    notebooks = {name: book.notebook(name, also="on-request") for name in book.names()}
    shown = {chapter: items_shown(notebook) for chapter, notebook in notebooks.items()}
    known = sorted(set().union(*shown.values()))
    for name in wanted:
        if name not in known:
            raise InputError(f"the book has no figure or table {name!r}; {suggest(name, known)}")

    store, chapters = Store(fresh=fresh), []
    for name, notebook in notebooks.items():
        if places := [shown[name][item] for item in wanted if item in shown[name]]:
            draws = any("page.figure" in notebook.cells[place].source for place in places)
            opening = book.chapter(name, up_to(notebook, max(places)), svg=draws)
            # The book's own run has all that is wanted, unless that is an SVG or is on request.
            whole = book.chapter(name, book.notebook(name))
            has_them = whole.notebook.cells[: max(places) + 1] == opening.notebook.cells
            chapters.append(whole if has_them and not draws and whole.stored(store) else opening)
    made = {Path(k): v for run in run_all(chapters, store).values() for k, v in run.files.items()}
    if missing := set(wanted) - {file.stem for file in made}:
        raise BuildError(f"the chapter did not show {min(missing)} with these settings")
    files = [file for name in wanted for file in sorted(made) if file.stem == name]
    for file in files:
        Path(out, file).parent.mkdir(parents=True, exist_ok=True)
        write_whole(Path(out, file), made[file])
    return [Path(out, file) for file in files]


def items_shown(notebook: NotebookNode) -> dict[str, int]:
    """The name of each of a chapter's figures and tables, and the last cell that shows it."""
    code = [(i, cell.source) for i, cell in enumerate(notebook.cells) if cell.cell_type == "code"]
    return {name: place for place, source in code for name in _names_shown(source)}


def up_to(notebook: NotebookNode, last: int) -> NotebookNode:
    """A chapter from the top to one of its cells."""
    return NotebookNode(notebook, cells=notebook.cells[: last + 1])


def _names_shown(code: str) -> Iterator[str]:
    """The names, written as plain strings, that code gives ``page.figure`` and ``page.table``."""
    try:
        tree = ast.parse(TransformerManager().transform_cell(code))  # it may use IPython's magics
    except SyntaxError:  # a broken cell must not hold up other chapters
        return
    for call in ast.walk(tree):
        if isinstance(call, ast.Call) and ast.unparse(call.func) in ("page.figure", "page.table"):
            given = *call.args[1:2], *(each.value for each in call.keywords if each.arg == "name")
            yield from (str(name.value) for name in given if isinstance(name, ast.Constant))
