"""Build the book: execute the chapters, gather the pages, and run Jupyter Book."""

import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import jupyter_book  # noqa: F401  (missing, it should be reported before the long work)
import nbformat
from nbformat import NotebookNode

from r2dt.errors import BuildError, InputError
from r2dt.files.bundled import ROOT
from r2dt.limits import BOOK_TRIALS, DEFAULT_SEED
from r2dt.values import suggest
from r2dt_tools.book import BOOK_FOLDER, chapters, site, static_text
from r2dt_tools.book.editions import Pages, edition
from r2dt_tools.book.pdf import find_chromium, print_site
from r2dt_tools.book.runs import ARTIFACTS, Run, run_all, say
from r2dt_tools.store.folder import Store


def build_book(
    out: str | Path = BOOK_FOLDER,
    trials: int = BOOK_TRIALS,
    seed: int = DEFAULT_SEED,
    only: Sequence[str] | None = None,
    *,
    root: Path = ROOT,
    fresh: bool = False,
    pdf: bool | str | Path = False,
    study: str | Path | None = None,
    style: str | Path | None = None,
) -> Path:
    """Write the book to a folder, and return its first page. A failure changes nothing there.

    The arguments are the flags of ``r2dt book``. ``pdf`` is true, or the path of a browser.
    """
    book = edition(study, root, trials, seed, style)
    if study and only:
        cause = "a study's book is built whole, reusing what is unchanged"
        raise InputError(f"{cause}; leave out --only")
    out = Path(book.folder if out is BOOK_FOLDER else out).resolve()
    site.check_destination(out)
    chromium = find_chromium(None if pdf is True else pdf) if pdf else None
    names = book.names()
    wanted = [Path(name).stem for name in only or names]
    for name in wanted:
        if name not in names:
            raise InputError(f"there is no chapter {name!r}; {suggest(name, names)}")

    with site.scratch_beside(out) as scratch:
        source, extra = scratch / "source", scratch / "source" / "_extra"
        for folder in ARTIFACTS:
            (extra / folder).mkdir(parents=True)
        notebooks = {name: book.notebook(name) for name in wanted}
        runs = run_all([book.chapter(*each) for each in notebooks.items()], Store(fresh=fresh))
        _write_files(runs, extra)
        pages = {name: book.page(name, run) for name, run in runs.items()}
        pages = {name: pages.get(name) or _kept_page(root, out, name, extra) for name in names}
        _gather(root, pages, book.texts(pages, runs), source)
        _run_jupyter_book(source)
        built = source / "_build" / "html"
        if chromium:
            say("Printing the PDF")
            print_site(built, built / "r2dt.pdf", chromium)
        site.install(built, out)
    return out / "index.html"


def _write_files(runs: dict[str, Run], folder: Path) -> None:
    writers: dict[str, str] = {}
    for name, run in sorted(runs.items()):
        for file, content in run.files.items():
            if writers.setdefault(file, name) != name:
                raise BuildError(f"{writers[file]} and {name} both write {file}; rename one")
            (folder / file).write_bytes(content)


def _kept_page(root: Path, out: Path, name: str, extra: Path) -> NotebookNode:
    """A chapter, with its figures and tables, from the last build if there was one."""
    earlier = out / "_sources" / f"{name}.ipynb"
    page = chapters.read(earlier) if earlier.exists() else None
    if not page or "study_name" in page.metadata.get("r2dt", {}).get("parameters", {}):
        return chapters.placeholder(chapters.read(root / "notebooks" / f"{name}.ipynb"))
    for file in set(re.findall(r'href=\\"((?:figures|tables)/[\w.-]+)', nbformat.writes(page))):
        if (out / file).exists() and not (extra / file).exists():
            shutil.copyfile(out / file, extra / file)
    return page


def _gather(root: Path, pages: Pages, texts: dict[str, str], source: Path) -> None:
    """Lay out Jupyter Book's input, with every page in one folder."""
    texts |= {f"{name}.ipynb": nbformat.writes(page) for name, page in pages.items()}
    texts |= {f"_static/{name}": static_text(name) for name in ("page.css", "book.js")}
    texts["_static/theme.css"] = (root / "book" / "theme.css").read_text(encoding="utf-8")
    for name, text in texts.items():
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).write_text(text, encoding="utf-8")
    for picture in (root / "book").glob("*.png"):
        shutil.copyfile(picture, source / picture.name)


def _run_jupyter_book(source: Path) -> None:
    say("Building the site")
    # Without -P, a file such as random.py in the working folder would shadow a library.
    launch = [sys.executable, "-P", "-c", "from jupyter_book.cli.main import main; main()"]
    run = subprocess.run(
        [*launch, "build", str(source), "--all", "--warningiserror", "--keep-going", "-q"],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if run.returncode:
        complaints = re.sub(r"\x1b\[[0-9;]*m", "", run.stderr).split("Traceback")[0].strip()
        details = (complaints or run.stderr[-2000:]).replace(f"{source}/", "")
        raise BuildError(f"the site did not build:\n{details}")
