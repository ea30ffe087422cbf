import pandas as pd
import pytest

import r2dt
from r2dt.publishing import chapters
from r2dt.publishing.execution import execute, parameter_names
from tests.conftest import FEW_TRIALS, ROOT

# For each notebook: parameters that are not its defaults, and a table or figure that they change.
CHANGES = {
    "utility-theory": ({"efficacy_reference": 0.4, "toxicity_gain_power": 0}, "table-2"),
    "elicitation": ({"answers_file": "own-trial-answers.yml", "rounding": 0.005}, "residuals"),
    "one-trial": ({"scenario": 9, "seed": 4}, "trial-log"),
    "method-comparison": ({"study_name": "recalibrated"}, "table-3"),
    "stopping-rules": ({"seed": 1}, "table-4"),
    "comparator-sensitivity": ({"study_name": "data/recalibrated-study.yml"}, "table-a3"),
    "replication": ({"study_name": "recalibrated"}, "prior-means"),
    "own-trial": (
        {"study_file": "matchpoint-study.yml", "patients_file": "matchpoint-patients.csv"},
        "own-decision",
    ),
    "corrected-prior": ({"ess": 3}, "prior-comparison"),
    "robustness": ({"scenario_count": 45, "answer_error": 0.01}, "mistaken-answers"),
}


def test_handouts_strip_solutions_and_overwrite_nothing(tmp_path, cli):
    (tmp_path / "elicitation.ipynb").write_text("my work")
    status, _, errors = cli("notebooks", tmp_path, "--no-solutions")
    assert status == 0 and "elicitation.ipynb exists" in errors
    assert (tmp_path / "elicitation.ipynb").read_text() == "my work"
    assert (tmp_path / "data" / "matchpoint-study.yml").exists()
    text = "".join(cell.source for cell in chapters.read(tmp_path / "own-trial.ipynb").cells)
    assert text.count("**Exercise") == text.count("# Your answer") > 0
    assert "Solution" not in text and "../book" not in text and "../notebooks" not in text
    r2dt.hand_out(tmp_path / "teacher")
    assert "**Solution.**" in (tmp_path / "teacher" / "own-trial.ipynb").read_text()


def test_every_chapter_has_a_change_to_try():
    assert list(CHANGES) == chapters.chapter_names(ROOT)


@pytest.mark.slow
@pytest.mark.parametrize("name", CHANGES)
def test_student_copies_run_and_follow_their_parameters(site, tmp_path, name):
    r2dt.hand_out(tmp_path, solutions=False)
    for folder in "figures", "tables":
        (tmp_path / folder).mkdir()
    notebook, (parameters, item) = tmp_path / f"{name}.ipynb", CHANGES[name]
    if "trials" in parameter_names(notebook):
        parameters = parameters | {"trials": FEW_TRIALS}
    execute(notebook, parameters, tmp_path)

    changed = next(path for path in tmp_path.glob(f"*/{item}.*") if path.suffix in (".csv", ".png"))
    assert changed.read_bytes() != (site / changed.relative_to(tmp_path)).read_bytes()
    if "study_name" in parameters:
        assert "selected_pct_published" not in pd.read_csv(changed)
        assert not (tmp_path / "figures" / "replication.png").exists()
