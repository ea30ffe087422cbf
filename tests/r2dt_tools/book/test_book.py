import json
import re
import shutil
import subprocess
import sys
from contextlib import chdir

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell
from pypdf import PdfReader

import r2dt
from r2dt.errors import BuildError
from r2dt_tools.book import chapters, pdf
from r2dt_tools.book.execution import execute
from r2dt_tools.book.items import items_shown, up_to
from r2dt_tools.book.site import check_destination, install, scratch_beside
from tests.conftest import FEW_TRIALS, ROOT, copy_sources
from tests.r2dt_tools.book.test_latex_tables import compile_latex

NOTEBOOKS = {path.stem: chapters.read(path) for path in (ROOT / "notebooks").glob("*.ipynb")}
NUMBERS = {"figure": "1 2 3 4 a1 a2 a3 a4", "table": "1 2 3 4 5 a1 a2 a3"}
ITEMS = [f"{kind}-{number}" for kind in NUMBERS for number in NUMBERS[kind].split()]
SIMULATED = {"figure-4", "table-3", "table-4", "table-5", "table-a2", "table-a3"}
slow = pytest.mark.slow


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_notebooks_are_plain(name):
    cells = NOTEBOOKS[name].cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert [chapters.has_tag(cell, "parameters") for cell in code] == [1] + [0] * (len(code) - 1)
    assert not any(cell.outputs or cell.execution_count for cell in code)
    prose = "".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert not any(mark in prose for mark in ("```{", ":::", "}`"))


def test_at_least_20_exercises_each_with_an_executed_solution():
    kinds = "".join(
        "E" if chapters.has_tag(cell, "exercise") else "s" if cell.cell_type == "code" else ""
        for notebook in NOTEBOOKS.values()
        for cell in notebook.cells
        if chapters.has_tag(cell, "exercise") or chapters.has_tag(cell, "solution")
    )
    assert kinds.count("E") == kinds.count("Es") >= 20


@slow
def test_all_16_items_are_written(site):
    for number in "1", "2", "3", "4", "a1", "a2", "a3", "a4":
        assert (site / "figures" / f"figure-{number}.png").read_bytes().startswith(b"\x89PNG")
        assert (site / "figures" / f"figure-{number}.pdf").read_bytes().startswith(b"%PDF")
    for number in "1", "2", "3", "4", "5", "a1", "a2", "a3":
        assert len(pd.read_csv(site / "tables" / f"table-{number}.csv")) > 10
        assert f"Table {number.upper()}." in (site / "tables" / f"table-{number}.tex").read_text(
            encoding="utf-8"
        )


@slow
def test_table_3_holds_our_results_beside_the_published(site, paper):
    table = pd.read_csv(site / "tables" / "table-3.csv")
    designs = paper.pick_designs(["R2DT (1)", "EffToxU (2)"])
    ours = r2dt.simulate(designs, paper.scenarios, FEW_TRIALS).selection()
    assert table["selected_pct"].tolist() == pytest.approx(ours["selected_pct"].tolist())
    assert table["selected_pct_published"][:5].tolist() == [0.9, 4.0, 8.6, 86.2, 0.3]


@slow
def test_the_latex_compiles(site, tmp_path):
    tables = [path.read_text(encoding="utf-8") for path in sorted(site.glob("tables/*.tex"))]
    assert "Output written" in compile_latex(tables, tmp_path)


@slow
def test_pages_show_one_value_of_each_parameter_and_no_local_path(site):
    page = chapters.read(site / "_sources" / "method-comparison.ipynb")
    settings = [cell.source for cell in page.cells if re.search(r"\ntrials = \d", cell.source)]
    assert len(settings) == 1 and f"trials = {FEW_TRIALS}  #" in settings[0]
    for path in site.glob("*.html"):
        text = path.read_text(encoding="utf-8")
        assert not any(each in text for each in (f"{ROOT}/", f"{ROOT}'", str(site.parent))), path


@pytest.mark.full
def test_rebuilding_one_chapter_gives_the_same_tables_and_keeps_the_rest(site, tmp_path):
    again = shutil.copytree(site, tmp_path / "site")
    (again / "CNAME").write_text("mine")
    (again / "tables" / "table-3.csv").unlink()
    r2dt.build_book(again, FEW_TRIALS, only=["method-comparison"], fresh=True)
    for path in [*site.glob("tables/*"), *site.glob("figures/*")]:
        assert (again / path.relative_to(site)).read_bytes() == path.read_bytes(), path.name
    assert (again / "CNAME").read_text(encoding="utf-8") == "mine"
    assert "was not executed" not in (again / "robustness.html").read_text(encoding="utf-8")


@slow
def test_a_prose_edit_executes_nothing(site, tmp_path, capsys):
    root, out = copy_sources(tmp_path / "root"), tmp_path / "site"
    notebook = chapters.read(root / "notebooks" / "replication.ipynb")
    notebook.cells.insert(1, new_markdown_cell("A new paragraph."))
    nbformat.write(notebook, root / "notebooks" / "replication.ipynb")
    with (root / "book" / "glossary.md").open("a", encoding="utf-8") as glossary:
        glossary.write("\nA new paragraph.\n")
    (tmp_path / "random.py").write_text("raise SystemExit('the working folder was imported')")
    with chdir(tmp_path):
        r2dt.build_book(out, FEW_TRIALS, root=root)

    assert "Executing" not in capsys.readouterr().err
    for page in "replication", "glossary":
        assert "A new paragraph." in (out / f"{page}.html").read_text(encoding="utf-8")
    record = (out / "build-record.html").read_text(encoding="utf-8")
    assert record.count("<p>reused from the store") == len(chapters.chapter_names(ROOT))
    for path in [*site.glob("tables/*"), *site.glob("figures/*"), site / "one-trial.html"]:
        assert (out / path.relative_to(site)).read_bytes() == path.read_bytes(), path.name


@slow
def test_chapters_share_their_simulations(site):
    record = (site / "build-record.html").read_text(encoding="utf-8")
    assert sum(map(int, re.findall(r"(\d+) of \d+ simulations reused", record))) >= 12


@pytest.mark.parametrize("item", ITEMS)
def test_an_item_waits_for_a_simulation_only_if_it_shows_one(item):
    (notebook,) = [each for each in NOTEBOOKS.values() if item in items_shown(each)]
    cells = up_to(notebook, items_shown(notebook)[item]).cells
    code = "".join(cell.source for cell in cells if cell.cell_type == "code")
    assert ("simulate(" in code) == (item in SIMULATED)


def test_every_figure_and_table_of_a_release_can_still_be_asked_for():
    lists = [json.loads(path.read_bytes()) for path in ROOT.glob("tests/released/items-*.json")]
    assert set().union(*lists) <= {
        name for each in NOTEBOOKS.values() for name in items_shown(each)
    }


@slow
def test_every_figure_and_table_of_the_book_can_be_asked_for_by_name(site):
    written = {path.stem for path in [*site.glob("figures/*"), *site.glob("tables/*")]}
    in_book = [NOTEBOOKS[name] for name in chapters.chapter_names(ROOT)]
    assert set(ITEMS) < written <= set().union(*map(items_shown, in_book))


@pytest.mark.full
@pytest.mark.parametrize("item", ITEMS)
def test_an_item_alone_is_the_books(site, tmp_path, monkeypatch, cli, item):
    monkeypatch.setenv("R2DT_STORE", str(tmp_path / "empty"))
    status, printed, _ = cli("figure", item, "--out", tmp_path / "out", "--trials", FEW_TRIALS)
    files = sorted((tmp_path / "out").glob("*/*"))
    assert status == 0 and printed.splitlines() == list(map(str, files))
    forms = {"figure": "pdf png svg", "table": "csv tex"}[item.split("-")[0]].split()
    forms = ["csv"] * (item == "figure-4") + forms  # simulated results have their numbers
    assert [file.name for file in files] == [f"{item}.{form}" for form in forms]
    for file in files:
        in_book = site / file.parent.name / file.name
        assert file.suffix == ".svg" or file.read_bytes() == in_book.read_bytes()


@slow
def test_tables_of_a_stored_chapter_execute_nothing(site, tmp_path, capsys):
    files = r2dt.regenerate(["table-4", "table-2"], tmp_path, FEW_TRIALS)
    assert len(files) == 4 and "Executing" not in capsys.readouterr().err
    assert all(f.read_bytes() == (site / f.relative_to(tmp_path)).read_bytes() for f in files)


def test_an_unknown_item_is_refused(tmp_path, cli):
    status, _, errors = cli("figure", "figure-3", "Figure4", "--out", tmp_path / "out")
    assert status == 2 and "did you mean 'figure-4'" in errors and not any(tmp_path.iterdir())


@pytest.mark.full
def test_the_pdf_is_the_whole_book_with_solutions_closed(site, tmp_path, cli, chromium):
    status, printed, errors = cli("book", "--out", tmp_path, "--trials", FEW_TRIALS, "--pdf")
    assert status == 0, errors
    book = PdfReader(printed.splitlines()[-1])
    text = " ".join(" ".join(page.extract_text() for page in book.pages).split())
    bookmarks = "".join(each.title for each in book.outline if not isinstance(each, list))
    for name in chapters.chapter_names(ROOT):
        title = NOTEBOOKS[name].cells[0].source.splitlines()[0].removeprefix("# ")
        assert re.sub(r"\W", "", title) in re.sub(r"\W", "", bookmarks)
    assert "Figure A4." in text and "Exercise" in text and "Solution to" not in text
    assert "\\frac" not in text and "\\(" not in text
    links = [each.get_object() for page in book.pages for each in page.get("/Annots", [])]
    assert sum("/Dest" in link for link in links) > 50 and "file:" not in str(links)


@pytest.fixture
def computer(tmp_path, monkeypatch):
    """A computer with no browser, and a function that installs an empty program on it."""
    monkeypatch.chdir(tmp_path)
    for name in "PATH", "HOME", "USERPROFILE", "PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA":
        monkeypatch.setenv(name, str(tmp_path / name))
    # The system's own folder of applications is moved under the test's.
    monkeypatch.setattr(pdf, "MAC_FOLDERS", [folder.lstrip("/") for folder in pdf.MAC_FOLDERS])

    def put(place):
        (tmp_path / place).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / place).touch(0o755)
        return str(tmp_path / place)

    return put


@pytest.mark.skipif(sys.platform == "win32", reason="its programs need an ending")
@pytest.mark.parametrize(
    "place",
    [
        "PATH/microsoft-edge",
        "PROGRAMFILES(X86)/Microsoft/Edge/Application/msedge.exe",
        "PROGRAMFILES/Google/Chrome/Application/chrome.exe",
        "LOCALAPPDATA/Google/Chrome/Application/chrome.exe",
        "Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
        "HOME/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    ],
)
def test_a_browser_is_found_where_its_system_keeps_it(computer, place):
    assert computer(place) == pdf.find_chromium()


@pytest.mark.skipif(sys.platform == "win32", reason="its programs need an ending")
@pytest.mark.parametrize(
    ("given", "place"),
    [
        ("./chromium", "chromium"),
        ("brave", "PATH/brave"),
        ("~/My Browser.app", "HOME/My Browser.app/Contents/MacOS/My Browser"),
    ],
)
def test_a_browser_that_is_given_comes_first(computer, given, place):
    computer("PATH/chromium")
    assert computer(place) == pdf.find_chromium(given)


@pytest.mark.parametrize(
    ("given", "message"), [([], "needs Chromium"), (["chrom.exe"], "chrom.exe: is not a program")]
)
def test_a_pdf_without_a_browser_is_refused_before_the_work(computer, cli, given, message):
    status, _, errors = cli("book", "--pdf", *given)
    assert status == 2 and message in errors and "Executing" not in errors


def test_a_killed_builds_folder_is_removed_and_a_live_builds_is_not(tmp_path):
    build = """
import pathlib, sys
from r2dt_tools.book.site import scratch_beside
with scratch_beside(pathlib.Path(sys.argv[1])) as scratch:
    (scratch / "page.html").touch()
    print(flush=True)
    input()
"""
    (mine := tmp_path / ".r2dt-settings").mkdir()
    command = [sys.executable, "-c", build, tmp_path / "site"]
    with subprocess.Popen(
        command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        (page,) = tmp_path.glob(".r2dt-*/page.html")
        with scratch_beside(tmp_path / "site") as first, scratch_beside(tmp_path / "another"):
            assert page.exists() and first.is_dir()
        other.kill()
    assert page.exists()
    with scratch_beside(tmp_path / "site"):
        assert not page.parent.exists()
    assert list(tmp_path.iterdir()) == [mine]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (new_code_cell("1 / 0"), r"one-trial.ipynb, cell 4 \(1 / 0\): ZeroDivisionError"),
        pytest.param(
            new_markdown_cell("[gone](no-such-page.md)"), "no-such-page", marks=pytest.mark.full
        ),
    ],
)
def test_a_failure_is_named_and_leaves_the_last_site(site, tmp_path, cell, message):
    root, out = copy_sources(tmp_path / "root"), shutil.copytree(site, tmp_path / "out" / "site")
    notebook = chapters.read(root / "notebooks" / "one-trial.ipynb")
    notebook.cells[3:] = [cell]
    nbformat.write(notebook, root / "notebooks" / "one-trial.ipynb")
    before = {path: path.stat().st_mtime_ns for path in out.parent.rglob("*")}
    with pytest.raises(BuildError, match=message):
        r2dt.build_book(out, only=["one-trial"], root=root)
    assert {path: path.stat().st_mtime_ns for path in out.parent.rglob("*")} == before


def test_a_misspelt_parameter_is_an_error(tmp_path):
    with pytest.raises(r2dt.InputError, match="did you mean 'seed'"):
        execute(ROOT / "notebooks" / "one-trial.ipynb", {"sead": 1}, tmp_path)


def test_installing_a_site_replaces_only_its_own_files(tmp_path):
    def built(*names):
        (site := tmp_path / "scratch" / names[0]).mkdir(parents=True)
        for name in names:
            (site / name).write_text(names[0])
        return site

    out = tmp_path / "out"
    install(built("old.html", "index.html"), out)
    (out / "notes.txt").write_text("mine")
    install(built("new.html", "index.html"), out)
    contents = {path.name: path.read_text(encoding="utf-8") for path in out.glob("[a-z]*")}
    assert contents == {"index.html": "new.html", "new.html": "new.html", "notes.txt": "mine"}
    with pytest.raises(r2dt.InputError, match="notes.txt: would be overwritten"):
        install(built("notes.txt"), out)
    (tmp_path / "index.html").write_text("someone else's")
    with pytest.raises(r2dt.InputError, match="did not build"):
        check_destination(tmp_path)
