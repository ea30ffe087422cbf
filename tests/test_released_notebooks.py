"""The notebooks that each release handed out are programs, and must run on this package."""

import io
import json
import shutil
import subprocess
import sys
import tarfile
from functools import cache

import pytest

from r2dt_tools.book.execution import execute, parameter_names
from tests.conftest import FEW_TRIALS, ROOT, need, run

pytestmark = pytest.mark.full
FIRST = [
    *("utility-theory", "elicitation", "one-trial", "method-comparison", "stopping-rules"),
    *("comparator-sensitivity", "replication", "own-trial", "corrected-prior", "robustness"),
    "design-report",
]
NOTEBOOKS = {"e36f21a": FIRST, "1280b3d": [*FIRST, "run-a-trial", "other-designs"]}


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


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in NOTEBOOKS for name in NOTEBOOKS[release]]
)
def test_a_released_notebook_runs(handout, release, name):
    notebook = handout(release) / f"{name}.ipynb"
    small = {"trials": FEW_TRIALS, "scenario_count": 45}
    parameters = {key: small[key] for key in parameter_names(notebook) if key in small}
    executed = execute(notebook, parameters, notebook.parent)
    assert all(cell.execution_count for cell in executed.cells if cell.cell_type == "code")
    assert ("data-explorer" if name == "run-a-trial" else "<figure") in json.dumps(executed)
