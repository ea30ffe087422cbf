"""Who may import what: the layers, the one way to the tools, and the notebooks' one door."""

import ast
import json
import re
import sys
from graphlib import TopologicalSorter
from importlib import import_module

import pytest

import r2dt
from r2dt import plots
from r2dt_tools import page
from tests.conftest import ROOT, run

# A module may import only from its own line and those above it.
LAYERS = [
    "errors limits values _forwarded",
    "declaration trial scenario numerics",
    "models",
    "utility",
    "stopping",
    "designs",
    "simulation elicitation",
    "files",
    "plots",
    "__init__ __main__",
]
LAYER_OF = {name: rank for rank, line in enumerate(LAYERS) for name in line.split()}
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text(encoding="utf-8")
    for package in ("r2dt", "r2dt_tools")
    for path in (ROOT / package).rglob("*.py")
}
NOTEBOOKS = {
    path.stem: "\n".join(
        "".join(cell["source"])
        for cell in json.loads(path.read_bytes())["cells"]
        if cell["cell_type"] == "code"
    )
    for path in ROOT.glob("notebooks/*.ipynb")
}


def imported(source):
    """Every dotted name that some code imports, inside functions and for types too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "a relative import would hide from these tests"
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (start + each.name for each in node.names)


def out_of_bounds(module, source):
    """What a module of r2dt imports and may not. A public name would come through the top layer."""
    layer = LAYER_OF[module.split(".")[1]]
    makes_tables = layer > LAYER_OF["designs"] or module.endswith(".pathways")
    for name in imported(source):
        top, inside, *_ = *name.split("."), ""
        if (
            (top == "r2dt" and LAYER_OF.get(inside, len(LAYERS)) > layer)
            or (top == "r2dt_tools" and module != "r2dt._forwarded")
            or (top in ("pandas", "matplotlib") and not makes_tables)
        ):
            yield name


def test_imports_run_one_way_and_the_mathematics_is_light():
    for module, source in SOURCES.items():
        assert module.startswith("r2dt_tools") or not list(out_of_bounds(module, source)), module


@pytest.mark.parametrize(
    "line",
    [
        *("from r2dt import publishing", "from r2dt import simulate", "import r2dt"),
        *("import r2dt.designs", "from r2dt_tools import page", "import pandas"),
    ],
)
def test_an_import_from_a_later_layer_is_seen(line):
    source = f"{SOURCES['r2dt.utility']}\ndef later():\n    {line}"
    assert len(list(out_of_bounds("r2dt.utility", source))) == 1


def test_no_imports_go_round_in_a_circle():
    imports = {
        module: SOURCES.keys()
        & {each for n in imported(source) for each in (n, n.rpartition(".")[0])}
        for module, source in SOURCES.items()
        if module != "r2dt._forwarded"
    }
    assert "r2dt.designs.pending" in imports["r2dt.designs.dose_finder"]
    TopologicalSorter(imports).prepare()  # raises, and names the circle


def test_loading_deciding_and_simulating_import_no_tools(tmp_path):
    program = (
        "import sys, r2dt; study = r2dt.load_study('recommended'); study.design().decide('1NNE');"
        "r2dt.simulate(study.designs, study.scenarios, 2).summary(); print(*sys.modules)"
    )
    loaded = run([sys.executable, "-c", program], ROOT).split()
    assert "r2dt.simulation.cohorts" in loaded and "r2dt_tools" not in loaded


def test_the_statistics_hold_no_javascript():
    assert not [path for ending in ("js", "html") for path in ROOT.glob(f"r2dt/**/*.{ending}")]


def test_a_name_set_on_an_old_path_reaches_the_new_module(monkeypatch):
    monkeypatch.setattr(import_module("r2dt.simulation.store"), "MAX_BYTES", 7)
    monkeypatch.setattr(import_module("r2dt.model"), "Posterior", "mine")
    assert import_module("r2dt_tools.store.folder").MAX_BYTES == 7
    assert import_module("r2dt.models.posterior").Posterior == "mine"
    with pytest.raises(ModuleNotFoundError):
        import_module("r2dt.publishing.nothing")


def test_old_paths_import_in_every_way():
    program = (
        "from r2dt.publishing import page, book; import r2dt.publishing.table, r2dt.cli.parser;"
        "from r2dt.files.bundled import data_file; from r2dt.published import *;"
        "print(page.say, book.build_book, r2dt.publishing.table.Table, r2dt.cli.main, rms)"
    )
    assert "r2dt_tools.book.table.Table" in run([sys.executable, "-c", program], ROOT)


def test_an_old_path_still_runs_as_a_command(tmp_path):
    with pytest.raises(AssertionError, match="has no README.md; give a folder"):
        run([sys.executable, "-m", "r2dt.publishing.lab", tmp_path], ROOT)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_has_one_door(name):
    """It uses r2dt, its plots and the page helpers, and only what the API page lists of them."""
    code, api = NOTEBOOKS[name], (ROOT / "book" / "api.md").read_text(encoding="utf-8")
    ours = {each for each in imported(code) if each.startswith("r2dt")} - {"r2dt"}
    assert all(each.count(".") == 1 for each in ours), ours
    assert {each for each in ours if each.startswith("r2dt_tools")} <= {"r2dt_tools.page"}

    used = ours | {
        ast.unparse(node)
        for node in ast.walk(ast.parse(code))
        if isinstance(node, ast.Attribute)
        and ast.unparse(node.value) in ("r2dt", "plots", "page", "r2dt.measures")
    }
    homes = {"r2dt": r2dt, "plots": plots, "page": page, "r2dt.measures": r2dt.measures}
    for each in used - {"r2dt.plots", "r2dt_tools.page"}:
        home, _, member = each.rpartition(".")
        assert hasattr(homes[home], member), each
        assert re.search(rf"\b{member}\b", api), f"{each} is not on the API page"
