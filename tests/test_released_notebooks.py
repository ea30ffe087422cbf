"""The notebooks that each release handed out are programs, and must run on this package."""

import io
import json
import shutil
import subprocess
import sys
import tarfile
from functools import cache

import pandas as pd
import pytest

from r2dt_tools.book.execution import execute, parameter_names
from tests.conftest import FEW_TRIALS, ROOT, need, run

pytestmark = pytest.mark.full
RELEASED = ROOT / "tests" / "released"
FIRST = [
    *("utility-theory", "elicitation", "one-trial", "method-comparison", "stopping-rules"),
    *("comparator-sensitivity", "replication", "own-trial", "corrected-prior", "robustness"),
    "design-report",
]
SECOND = [*FIRST, "run-a-trial", "other-designs"]
NOTEBOOKS = {"e36f21a": FIRST, "1280b3d": SECOND, "39ea6a7": SECOND}


@pytest.fixture(scope="module")
def handout(tmp_path_factory):
    """The notebooks and data as a release's own `r2dt notebooks` hands them out."""

    @cache
    def of(release):
        archive = ["git", "archive", release]
        found = shutil.which("git") and subprocess.run(archive, cwd=ROOT, capture_output=True)
        need(found and not found.returncode, f"{release} in the git history")
        folder = tmp_path_factory.mktemp(release)
        with tarfile.open(fileobj=io.BytesIO(found.stdout)) as files:
            files.extractall(folder, filter="data")
        run([sys.executable, "-m", "r2dt", "notebooks", "class"], folder, PYTHONPATH=str(folder))
        handed_out = sorted(path.stem for path in folder.glob("class/*.ipynb"))
        assert handed_out == sorted(NOTEBOOKS[release])
        return folder / "class"

    return of


def run_small(notebook):
    small = {"trials": FEW_TRIALS, "scenario_count": 45}
    parameters = {key: small[key] for key in parameter_names(notebook) if key in small}
    shutil.rmtree(tables := notebook.with_name("tables"), ignore_errors=True)
    tables.mkdir()
    return execute(notebook, parameters, notebook.parent)


def findings(executed, folder):
    """A run's conclusions with their evidence, what its checks said, and its tables' numbers."""
    found = {}
    for cell in executed.cells:
        for output in cell.get("outputs", []):
            if said := output.get("metadata", {}).get("r2dt", {}).get("conclusion"):
                found[said["claim"]] = f"{said['support']}: {said['evidence']}"
            if "check" in cell.metadata.get("tags", []):
                found[f"check {cell.id}"] = found.get(f"check {cell.id}", "") + output.text
    for path in sorted(folder.glob("tables/*.csv")):
        for name, column in pd.read_csv(path).select_dtypes("number").items():
            # Weighted by position, so that numbers which change places are noticed too.
            found[f"{path.stem}: {name}"] = round(float((column * (column.index + 1)).sum()), 4)
    return found


def assert_as_released(name, found):
    """They are what 39ea6a7's own package gave, but for the corrections recorded beside them."""
    expected = json.loads((RELEASED / "findings-3.json").read_bytes())[name]
    corrections = json.loads((RELEASED / "findings-3-corrected.json").read_bytes())
    for corrected in corrections.values():
        expected |= corrected.get(name, {})
    for key, value in expected.items():  # a table may gain a column
        near = value if isinstance(value, str) else pytest.approx(value, rel=1e-4, abs=1e-3)
        assert found.get(key) == near, key


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in NOTEBOOKS for name in NOTEBOOKS[release]]
)
def test_a_released_notebook_runs(handout, release, name):
    executed = run_small(handout(release) / f"{name}.ipynb")
    assert all(cell.execution_count for cell in executed.cells if cell.cell_type == "code")
    assert ("data-explorer" if name == "run-a-trial" else "<figure") in json.dumps(executed)
    if release == "39ea6a7":
        assert_as_released(name, findings(executed, handout(release)))


def test_a_notebook_downloaded_alone_runs(handout, tmp_path):
    """It has no data beside it, so it reads the package's."""
    alone = shutil.copy(handout("39ea6a7").with_name("notebooks") / "elicitation.ipynb", tmp_path)
    assert_as_released("elicitation", findings(run_small(tmp_path / alone), tmp_path))
