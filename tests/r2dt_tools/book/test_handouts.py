import re
import shutil
from dataclasses import replace

import nbformat
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import r2dt
from r2dt_tools.book import chapters, handout
from r2dt_tools.book.execution import execute, parameter_names
from r2dt_tools.book.exercises import check
from tests.conftest import FEW_TRIALS, ROOT

# For each notebook: parameters that are not its defaults, and a table or figure that they change.
CHANGES = {
    "run-a-trial": ({"trial_seed": 7}, None),
    "utility-theory": ({"efficacy_reference": 0.4, "toxicity_gain_power": 0}, "table-2"),
    "elicitation": (
        {"answers_file": "own-trial-answers.yml", "rounding": 0.005, "clinicians": 5},
        "residuals",
    ),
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
    "robustness": ({"scenario_count": 45}, "random-differences"),
    "looking-ahead": (
        {"cohorts": 3, "efficacy_means": [0.3, 0.5, 0.4], "future": 30},
        "policy-values",
    ),
    "other-designs": ({"scenario_count": 45, "seed": 1}, "designs-ten"),
}
PARTS = {"exercise": "E", "starter": "S", "solution": "A", "check": "C"}


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if chapters.has_tag(cell, tag)]


def test_handouts_strip_solutions_and_overwrite_nothing(tmp_path, cli):
    (tmp_path / "elicitation.ipynb").write_text("my work")
    status, _, errors = cli("notebooks", tmp_path, "--no-solutions")
    assert status == 0 and "elicitation.ipynb exists" in errors
    assert (tmp_path / "elicitation.ipynb").read_text() == "my work"
    assert (tmp_path / "data" / "matchpoint-study.yml").exists()
    copy = chapters.read(tmp_path / "own-trial.ipynb")
    text = "".join(cell.source for cell in copy.cells)
    assert text.count("**Exercise") == len(tagged(copy, "starter")) > 0
    assert text.count("**Exercise") == len(tagged(copy, "check"))
    assert "Solution" not in text and "../book" not in text and "../notebooks" not in text
    assert text.count("data_file(") == text.count("bundled=False") > 0
    r2dt.hand_out(tmp_path / "teacher")
    assert "**Solution.**" in (tmp_path / "teacher" / "own-trial.ipynb").read_text()


def test_folders_inside_data_are_copied_unless_hidden(tmp_path, monkeypatch, cli):
    monkeypatch.setattr(handout, "DATA", data := shutil.copytree(ROOT / "data", tmp_path / "data"))
    for folder in ".ipynb_checkpoints", "interview":
        (data / folder).mkdir(exist_ok=True)
        (data / folder / "answers.yml").write_text("mine")
    assert cli("notebooks", tmp_path / "class")[0] == 0
    assert (tmp_path / "class" / "data" / "interview" / "answers.yml").read_text() == "mine"
    assert not (tmp_path / "class" / "data" / ".ipynb_checkpoints").exists()


def test_a_handout_has_the_books_order_and_numbers_and_hides_the_drawing(tmp_path):
    r2dt.hand_out(tmp_path, solutions=False)
    readme = (tmp_path / "README.md").read_text()
    assert re.findall(r"\]\((.*)\.ipynb\)", readme) == chapters.chapter_names(ROOT)
    assert "| 3 | [One trial" in readme and "book.lab" in readme and "jupyter trust" in readme
    copy = chapters.read(tmp_path / "one-trial.ipynb")
    nbformat.validate(copy)
    assert copy.cells[0].source.startswith("# 3. One trial")
    assert tagged(copy, "exercise")[1].source.startswith("**Exercise 3.2: ")
    for cell in tagged(copy, "hide-input") + tagged(copy, "check"):
        assert cell.metadata.jupyter.source_hidden and cell.source.startswith("# Run this cell")
    (parameters,) = tagged(chapters.read(tmp_path / "utility-theory.ipynb"), "parameters")
    assert "jupyter" not in parameters.metadata


@pytest.mark.parametrize("name", CHANGES)
def test_every_exercise_has_a_starter_a_solution_and_a_check(name):
    notebook = chapters.read(ROOT / "notebooks" / f"{name}.ipynb")
    letters = [
        next((PARTS[tag] for tag in PARTS if chapters.has_tag(cell, tag)), "-")
        for cell in notebook.cells
    ]
    assert re.fullmatch(r"(-|ESA+C)*", "".join(letters))
    assert all(chapters.EXERCISE.fullmatch(cell.source) for cell in tagged(notebook, "exercise"))
    assert all("..." in cell.source for cell in tagged(notebook, "starter"))
    assert all("check(" in cell.source for cell in tagged(notebook, "check"))


def test_the_book_boxes_a_starter_with_its_exercise_and_hides_the_check():
    notebook = chapters.read(ROOT / "notebooks" / "one-trial.ipynb")
    starter = tagged(notebook, "starter")[0]
    notebook.metadata.papermill = {"parameters": {}}
    page = chapters.as_page(notebook, "one-trial")
    place = page.cells.index(starter)
    assert "{exercise-start}" in page.cells[place - 2].source
    assert "{exercise-end}" in page.cells[place + 1].source
    assert not tagged(page, "check")


@pytest.mark.parametrize(
    ("answer", "expected", "verdict"),
    [
        (..., 1, "Not answered yet"),
        ([0.5, ...], [0.5, 1], "Not answered yet"),
        (0.5004, 0.5, "Right."),
        (0.502, 0.5, "Not yet. Hint: look again"),
        (0.5, [0.5, 0.5], "Not yet."),
        (np.array([1, 2]), (1, 2), "Right."),
        ("averse", "averse", "Right."),
        ("prone", "averse", "Not yet."),
        (None, 0, "Not yet."),
    ],
)
def test_a_check_tells_right_from_wrong_and_from_blank(capsys, answer, expected, verdict):
    check(answer, expected, hint="look again")
    assert capsys.readouterr().out.startswith(verdict)


def own_trial(folder, **files):
    """What the chapter shows a reader, as HTML, when it is given other files."""
    parameters = {name: str(path) for name, path in files.items()} | {"trials": FEW_TRIALS}
    executed = execute(ROOT / "notebooks" / "own-trial.ipynb", parameters, folder)
    outputs = [each for cell in executed.cells for each in cell.get("outputs", [])]
    shown = "".join(each.get("data", {}).get("text/html", "") for each in outputs)
    return BeautifulSoup(shown, "html.parser")


@pytest.mark.full
def test_own_trial_takes_a_study_unlike_its_example_and_other_answers(tmp_path, edited):
    changes = [("cohort_size: 3", "cohort_size: 10"), ("    never_above_toxic: true\n", "")]
    limits = "admissibility\n      min_efficacy: 0.3\n      max_toxicity: 0.3\n      p_efficacy"
    changes += [(limits, "utility_stop\n      efficacy: 0.3\n      toxicity: 0.3\n      p")]
    study = edited("example-study.yml", *changes, ("      p_toxicity: 0.1\n", ""))
    study.write_text(text := study.read_text(encoding="utf-8"), encoding="utf-16")
    shown = own_trial(tmp_path, study_file=study, answers_file="interview-answers.yml")
    assert shown.pre.get_text() == text
    assert shown.select("#figure-own-tuning") and shown.select("#figure-own-utility")

    loaded = r2dt.load_study(study)
    fit = r2dt.elicit(r2dt.load_answers(ROOT / "data" / "interview-answers.yml"))
    counts = r2dt.load_patients(ROOT / "data" / "example-patients.csv", loaded.trial)
    assert replace(loaded.design(), utility=fit.utility).decide(counts).reason in shown.get_text()
    assert loaded.design().decide(counts).reason not in shown.get_text()


@pytest.mark.slow
def test_own_trial_follows_a_declaration_and_shows_the_warnings(tmp_path):
    text = (ROOT / "data" / "recommended-study.yml").read_text(encoding="utf-8") + (
        "patient_file:\n  dose: Dose prévue\n  order: Start\n"
        "  efficacy: {column: Best, event: [CR, PR], no_event: [SD, PD], pending: [Awaited]}\n"
        "  toxicity: {column: Grade, event: [3, 4, 5], no_event: [0, 1, 2]}\n"
    )
    (study := tmp_path / "study.yml").write_text(text, encoding="cp1252")
    rows = ["30,PR,3,4", "30,CR,4,5", "30,Awaited,3,6", "20,SD,0,1", "20,PD,2,2", "20,SD,1,3"]
    patients = tmp_path / "export.csv"
    patients.write_text("\n".join(["Dose prévue,Best,Grade,Start", *rows]), encoding="cp1252")
    shown = own_trial(tmp_path, study_file=study, patients_file=patients)
    assert shown.pre.get_text() == text and not shown.select("#figure-own-utility")
    said = shown.get_text()
    assert all(f"Warning: {path}: is not UTF-8" in said for path in (study, patients))
    design = r2dt.load_study("recommended").design()
    expected = design.decide(design.trial.tally([(0, 0, 0)] * 3 + [(1, 1, 1)] * 2 + [(1, None, 1)]))
    assert "provisional" in expected.reason and expected.reason in said


def test_own_trials_study_has_the_recommended_rules():
    ours = r2dt.load_study(ROOT / "data" / "own-trial-study.yml").design()
    start = r2dt.load_study("recommended").design()
    own = {part: getattr(start, part) for part in ("trial", "prior", "utility", "escalation_limit")}
    assert replace(ours, **own, stopping=start.stopping) == start
    assert ours.stopping.thresholds() == start.stopping.thresholds()
    assert [*map(type, vars(ours.prior).values())] == [*map(type, vars(start.prior).values())]


def from_scratch(name):
    """Run a chapter's parameters and its from-scratch cells, with NumPy and nothing else."""
    notebook, names = chapters.read(ROOT / "notebooks" / f"{name}.ipynb"), {"np": np}
    for cell in tagged(notebook, "parameters") + tagged(notebook, "from-scratch"):
        exec(cell.source, names)
    return names


def test_the_from_scratch_decision_is_the_packages():
    decide, design = from_scratch("one-trial")["decide"], r2dt.load_study("recalibrated").design()
    decided = set()
    for outcomes in "1NNE", "1TTT", "1EEE 2BTT", "1NNE 2EEN 3BTB", "1NNN 2NNN 3NNE", "1TTT 2TTT":
        position = decide(*design.trial.counts(outcomes).arrays)
        dose = None if position is None else design.trial.doses[position]
        assert dose == design.decide(outcomes).next_dose, outcomes
        decided.add(dose)
    assert decided >= {None, 20, 30, 50}


def test_every_chapter_has_a_change_to_try():
    assert list(CHANGES) == chapters.chapter_names(ROOT)


@pytest.mark.full
@pytest.mark.parametrize("name", CHANGES)
def test_student_copies_run_and_follow_their_parameters(site, tmp_path, name):
    r2dt.hand_out(tmp_path, solutions=False)
    for folder in "figures", "tables":
        (tmp_path / folder).mkdir()
    notebook, (parameters, item) = tmp_path / f"{name}.ipynb", CHANGES[name]
    if "trials" in parameter_names(notebook):
        parameters = parameters | {"trials": FEW_TRIALS}
    executed = execute(notebook, parameters, tmp_path)

    for cell in tagged(executed, "check"):
        said = "".join(output.text for output in cell.outputs).splitlines()
        assert said and all(line.startswith("Not answered yet") for line in said), cell.source
    if item is None:  # the chapter saves no file
        return
    changed = next(path for path in tmp_path.glob(f"*/{item}.*") if path.suffix in (".csv", ".png"))
    assert changed.read_bytes() != (site / changed.relative_to(tmp_path)).read_bytes()
    if "study_name" in parameters:
        assert "selected_pct_published" not in pd.read_csv(changed)
        assert not (tmp_path / "figures" / "replication.png").exists()


def test_the_teachers_page_gives_exercises_their_numbers_and_titles(tmp_path):
    r2dt.hand_out(tmp_path, solutions=False)
    handed_out = "".join(path.read_text(encoding="utf-8") for path in tmp_path.glob("*.ipynb"))
    page = " ".join((ROOT / "book" / "teachers.md").read_text(encoding="utf-8").split())
    named = re.findall(r"exercise (\d+\.\d+), \*(.*?)\*", page)
    assert len(named) == len(re.findall(r"exercise \d", page)) > 0
    for number, title in named:
        assert f"**Exercise {number}: {title}" in handed_out
