"""Chapters 1 and 2 say what is true of the study that they are given."""

import re
import warnings
from contextlib import redirect_stdout
from dataclasses import asdict
from io import StringIO
from types import SimpleNamespace

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
import yaml
from bs4 import BeautifulSoup

import r2dt
from r2dt import Attitude, InputError, R2DTUtility
from r2dt_tools.book import chapters, display
from r2dt_tools.book.editions import StudyBook
from r2dt_tools.book.execution import execute
from tests.conftest import ROOT
from tests.r2dt.elicitation.test_feedback import EIGHTEEN
from tests.random_studies import write_study

FIVE_DOSES = ROOT / "tests" / "five-doses.yml"
OWN_TRIAL = ROOT / "data" / "own-trial-study.yml"
ONLY_THE_PAPERS = (
    "steepest at the reference",
    "both votes",
    "watch the best dose",
    "paper's utility",
)
AWKWARD = {
    "steps": R2DTUtility(Attitude(0.7, 2, 0, 0), Attitude(0.3, 0, 0, 1), 0.5, 0.5),
    "straight": R2DTUtility(Attitude(0.98), Attitude(0.02), 0.3, 0.7),
    "convex": R2DTUtility(Attitude(0.02, 0.5, 3, 2), Attitude(0.95, 0.3, 1.5, 4), 0.9, 0.6),
}


@pytest.fixture
def read(monkeypatch, tmp_path):
    """Run a chapter here, without the cells that a study's book drops, unless it is ``whole``."""
    monkeypatch.chdir(tmp_path)

    def run(name, whole=False, code_cells=None, **parameters):
        shown, names = StringIO(), {}
        monkeypatch.setattr(display, "display", lambda each, metadata=None: print(each.data))
        cells = chapters.read(ROOT / "notebooks" / f"{name}.ipynb").cells
        cells = [
            c for c in cells if whole or not StudyBook.left_out & {*c.metadata.get("tags", [])}
        ]
        with redirect_stdout(shown), mpl.rc_context(), warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            for cell in [cell for cell in cells if cell.cell_type == "code"][:code_cells]:
                exec(cell.source, names)
                names |= parameters if chapters.has_tag(cell, "parameters") else {}
        text = " ".join(BeautifulSoup(shown.getvalue(), "html.parser").get_text(" ").split())
        assert not re.search(r"\b(nan|inf|None)\b", text)
        return SimpleNamespace(**names | {"text": text, "markdown": shown.getvalue()})

    return run


def constants(utility):
    """The ten parameters, by their names in chapter 1."""
    return r2dt.Elicited(utility, None).parameters()


def study_with(utility, folder):
    content = yaml.safe_load(FIVE_DOSES.read_text(encoding="utf-8"))
    content["designs"]["Ours"]["utility"] = {"kind": "r2dt"} | asdict(utility)
    (folder / "mine.yml").write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
    return folder / "mine.yml"


def check_chapter_1(run, utility):
    assert run.utility == utility
    rates = np.append(
        np.linspace(0, 1, 11), [utility.efficacy.reference, utility.toxicity.reference]
    )
    assert run.u(rates, rates[:, None]) == pytest.approx(utility(rates, rates[:, None]))
    assert f"}} = {utility.of_efficacy(0.7):.3f}.$$" in run.text
    assert not any(words in run.text for words in ONLY_THE_PAPERS)

    sign = np.sign(round(1 - utility.k_efficacy - utility.k_toxicity, 9))
    assert f"give {['a negative', 'no', 'a positive'][int(sign) + 1]} interaction" in run.text
    sign = np.sign(round(utility(0.6, 0.3) - utility(0.6, [0.1, 0.5]).mean(), 9))
    choice = ["prefers the uncertain", "is indifferent", "prefers the well-studied"][int(sign) + 1]
    assert f"Our utility {choice}" in run.text


def check_chapter_2(run, study, design):
    utility = study.design(design).utility
    if design in study.interviews:
        assert run.fit.utility == utility and "This fit is the design's utility" in run.text
    elif 0 in [*asdict(utility.efficacy).values(), *asdict(utility.toxicity).values()]:
        assert "not this trial's" in run.text and "illustrative" in run.text
    else:
        assert "No clinician gave these answers" in run.text
        assert run.references == (utility.efficacy.reference, utility.toxicity.reference)
        exact = run.answers.predicted(utility).clip(0, 1)
        assert run.answers.given() == pytest.approx(exact, abs=0.00051)
    assert all(each in run.text for each in [*run.fit.summary(), *run.fit.doubts()])
    assert ("draw no warning" in run.text) != bool(run.fit.doubts())
    assert not ("draw no warning." in run.text and "go over the trade-offs" in run.text)
    assert not any(words in run.text for words in ONLY_THE_PAPERS)


def test_the_from_scratch_utility_gives_the_papers_three_contours(paper):
    names = {"np": np} | constants(paper.design().utility)
    for cell in chapters.read(ROOT / "notebooks" / "utility-theory.ipynb").cells:
        if chapters.has_tag(cell, "from-scratch"):
            exec(cell.source, names)
    levels = [names["u"](*point) for point in [(0.5, 0.35), (0.7, 0.4), (0.9, 0.4)]]
    assert levels == pytest.approx([0.58, 0.62, 0.69], abs=0.005)


@pytest.mark.parametrize(
    ("name", "parameter", "value"),
    [
        ("utility-theory", "efficacy_reference", 1),
        ("utility-theory", "toxicity_reference", 35),
        ("utility-theory", "toxicity_loss_aversion", -1),
        ("utility-theory", "efficacy_gain_power", 25),
        ("utility-theory", "k_toxicity", "a lot"),
        ("utility-theory", "design", "EffToxU (2)"),
        ("elicitation", "answers_file", "nowhere.yml"),
        ("elicitation", "answers_file", ""),
        ("elicitation", "rounding", 5),
        ("elicitation", "clinicians", 0),
        ("elicitation", "seed", 0.5),
    ],
)
def test_a_bad_parameter_is_refused_by_name_at_once(read, name, parameter, value):
    with pytest.raises(InputError, match=f"the parameter {parameter}: "):
        read(name, code_cells=2, **{parameter: value})


def test_parameters_are_read_as_a_study_file_would_read_them(read):
    run = read("utility-theory", code_cells=2, efficacy_reference="40%", k_toxicity="1e-2")
    assert (run.efficacy_reference, run.k_toxicity, run.k_efficacy) == (0.4, 0.01, 0.25)
    assert "changes to `efficacy_reference`, `k_toxicity`" in run.text and not run.is_paper
    assert read("utility-theory", code_cells=2, efficacy_reference="50%").is_paper
    run = read("elicitation", code_cells=2, rounding="2%", clinicians="100")
    assert (run.rounding, run.clinicians) == (0.02, 100) and "illustrative" in run.text


@pytest.mark.full
def test_the_papers_study_gets_its_remarks(read):
    text = read("utility-theory", whole=True).text
    assert all(words in text for words in ONLY_THE_PAPERS[:3]) and text.count("Right.") == 5
    assert "for **more than** the step up, which counts for **more than**" in text
    assert "prefers the well-studied" in text and "optimism" not in text


@pytest.mark.full
@pytest.mark.parametrize("utility", AWKWARD.values(), ids=AWKWARD)
def test_awkward_utilities(read, tmp_path, utility):
    run = read("utility-theory", whole=True, **constants(utility))
    check_chapter_1(run, utility)
    assert run.text.count("Right.") == 5
    path = study_with(utility, tmp_path)
    check_chapter_2(read("elicitation", study_name=path), r2dt.load_study(path), "Ours")


@pytest.mark.full
@pytest.mark.parametrize("source", [FIVE_DOSES, OWN_TRIAL, 0, 1, 2], ids=["five", "own", *"012"])
def test_other_studies(read, tmp_path, source):
    path = write_study(source, tmp_path) if isinstance(source, int) else source
    study, run = r2dt.load_study(path), read("utility-theory", study_name=path)
    check_chapter_1(run, study.design(run.design).utility)
    assert f"design “{run.design}”".replace(" ", "") in run.text.replace(" ", "")
    assert "<b>" not in run.markdown and "*bold*" not in run.markdown and "[a]" not in run.markdown
    assert ("optimism" in run.text) == bool(study.design(run.design).optimism)
    check_chapter_2(read("elicitation", study_name=path), study, run.design)


@pytest.mark.full
def test_an_older_file_with_skipped_questions_is_not_passed_off_as_the_sheet(read, tmp_path):
    text = re.sub(r".*# question (2|12)\n", "", EIGHTEEN)
    (path := tmp_path / "ours.yml").write_text(text, encoding="utf-8")
    run = read("elicitation", study_name=FIVE_DOSES, answers_file=path)
    assert "come from ours.yml" in run.text and "illustrative" not in run.text
    assert "not taken from the design “Ours”" in run.text and "answers 16 questions" in run.text
    assert run.text.count("This is the fit's") == 1
    assert run.loss_power == pytest.approx(run.fit.utility.efficacy.loss_power)
    assert run.gap > 0.05 and f"by up to {run.gap:.3f}" in run.text


@pytest.mark.full
def test_the_fewest_answers_and_trade_offs_that_give_no_equation(read, tmp_path):
    run = read("elicitation", answers_file="example-answers.yml")
    assert "answers 8 questions" in run.text and "k_E = 0.25, k_T = 0.15" in run.text
    text = re.sub(r"\d+%]]", "100%]]", EIGHTEEN)
    (path := tmp_path / "ours.yml").write_text(text, encoding="utf-8")
    run = read("elicitation", answers_file=path)
    assert "Too few equations" in run.text and "draw these warnings" in run.text


@pytest.mark.full
@pytest.mark.parametrize(
    ("name", "item", "column"),
    [("utility-theory", "table-2", "Value"), ("elicitation", "parameter-ranges", "Estimate")],
)
def test_papermill_gives_the_five_dose_studys_own_constants(tmp_path, name, item, column):
    (tmp_path / "tables").mkdir()
    few = {"clinicians": 1} if name == "elicitation" else {}
    execute(ROOT / "notebooks" / f"{name}.ipynb", {"study_name": str(FIVE_DOSES)} | few, tmp_path)
    values = pd.read_csv(tmp_path / "tables" / f"{item}.csv")[column]
    if name == "elicitation":  # it has no references, and has the loss ratios
        assert [*values.drop([3, 7])] == pytest.approx([2, 0.6, 0.8, 2, 0.8, 0.7, 0.35, 0.2], 0.01)
    else:
        assert [*values] == [0.2, 2, 0.6, 0.8, 0.25, 2, 0.8, 0.7, 0.35, 0.2, 0.45]
