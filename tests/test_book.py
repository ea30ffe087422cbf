import shutil

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

import r2dt
from r2dt.errors import BuildError
from r2dt.publishing import chapters
from r2dt.publishing.execution import execute
from r2dt.publishing.site import check_destination, install
from tests.conftest import FEW_TRIALS, ROOT, copy_sources
from tests.test_plots_and_report import compile_latex

NOTEBOOKS = {path.stem: chapters.read(path) for path in (ROOT / "notebooks").glob("*.ipynb")}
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
        assert f"Table {number.upper()}." in (site / "tables" / f"table-{number}.tex").read_text()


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
    settings = [cell.source for cell in page.cells if "\ntrials = " in cell.source]
    assert len(settings) == 1 and f"trials = {FEW_TRIALS}  #" in settings[0]
    for path in site.glob("*.html"):
        assert str(ROOT) + "/" not in path.read_text() and str(site.parent) not in path.read_text()


@slow
def test_rebuilding_one_chapter_gives_the_same_tables_and_keeps_the_rest(site, tmp_path):
    again = shutil.copytree(site, tmp_path / "site")
    (again / "CNAME").write_text("mine")
    (again / "tables" / "table-3.csv").unlink()
    r2dt.build_book(again, FEW_TRIALS, only=["method-comparison"])
    for path in [*site.glob("tables/*"), *site.glob("figures/*")]:
        assert (again / path.relative_to(site)).read_bytes() == path.read_bytes(), path.name
    assert (again / "CNAME").read_text() == "mine"
    assert "was not executed" not in (again / "robustness.html").read_text()


@slow
@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (new_code_cell("1 / 0"), r"one-trial.ipynb, cell 4 \(1 / 0\): ZeroDivisionError"),
        (new_markdown_cell("[gone](no-such-page.md)"), "no-such-page"),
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


@slow
def test_a_stray_kernel_is_not_used(tmp_path, monkeypatch):
    (stray := tmp_path / "kernels" / "python3").mkdir(parents=True)
    (stray / "kernel.json").write_text('{"argv": ["false"], "language": "python"}')
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    notebook = execute(ROOT / "notebooks" / "one-trial.ipynb", {}, tmp_path)
    assert any(cell.get("outputs") for cell in notebook.cells)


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
    contents = {path.name: path.read_text() for path in out.glob("[a-z]*")}
    assert contents == {"index.html": "new.html", "new.html": "new.html", "notes.txt": "mine"}
    with pytest.raises(r2dt.InputError, match="notes.txt: would be overwritten"):
        install(built("notes.txt"), out)
    (tmp_path / "index.html").write_text("someone else's")
    with pytest.raises(r2dt.InputError, match="did not build"):
        check_destination(tmp_path)
