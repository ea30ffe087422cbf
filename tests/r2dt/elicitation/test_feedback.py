"""What a clinician is told and shown, and the way from an answers file to a study."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from matplotlib.image import imread
from scipy.optimize import brentq

import r2dt
from r2dt import Attitude, Elicited, InputError, R2DTUtility, plots
from r2dt_tools.cli.elicitation import fit_text

ANSWERS = r2dt.data_file("interview-answers.yml").resolve()
PAPER = R2DTUtility(Attitude(0.5, 2, 0.7, 0.7), Attitude(0.35, 2, 0.7, 0.7), 0.25, 0.15)
STUDY = """
doses: [10, 20]
cohort_size: 3
max_patients: 12
prior:
  efficacy: {{means: [0.3, 0.5], ess: 1}}
  toxicity: {{means: [0.1, 0.2], ess: 1}}
designs:
  Ours:
    {}
    stopping: {{kind: utility_stop, efficacy: 0.5, toxicity: 0.35, p: 0.1}}
"""
# Filled in from the interview of eighteen questions, with the fit that its release gave.
EIGHTEEN = """
efficacy:
  reference: 0.3
  lotteries:
    - {between: [0.3, 0.95], certain: 55%}  # question 1
    - {between: [0.05, 0.3], certain: 15%}  # question 2
    - {between: [0.2, 0.9], certain: 45%}  # question 3
    - {between: [0.05, 0.7], certain: 30%}  # question 4
toxicity:
  reference: 0.25
  lotteries:
    - {between: [0.05, 0.25], certain: 20%}  # question 5
    - {between: [0.25, 0.95], certain: 45%}  # question 6
    - {between: [0.1, 0.8], certain: 40%}  # question 7
    - {between: [0.05, 0.7], certain: 35%}  # question 8
trade_offs:
  - [[0.05, 0.05], [0.1, 30%]]  # question 9
  - [[0.05, 0.25], [0.2, 40%]]  # question 10
  - [[0.2, 0.05], [0.4, 35%]]  # question 11
  - [[0.2, 0.2], [0.7, 50%]]  # question 12
  - [[0.2, 0.5], [0.3, 65%]]  # question 13
  - [[0.3, 0.25], [0.95, 45%]]  # question 14
  - [[0.3, 0.7], [0.4, 75%]]  # question 15
  - [[0.6, 0.6], [0.9, 65%]]  # question 16
  - [[0.6, 0.6], [0.95, 70%]]  # question 17
  - [[0.7, 0.7], [0.95, 75%]]  # question 18
"""
ITS_FIT = [0.3, 1.82318, 0.75212, 0.92211, 0.25, 10.13412, 0.51667, 0.54734, 0.08429, 0.19331]


def summary(utility):
    return Elicited(utility, r2dt.load_answers(ANSWERS)).summary()


def written(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def test_the_sentences_give_the_toxicity_that_ten_points_of_response_are_worth():
    below, above, *ratios = summary(PAPER)
    for sentence, low, high in (below, 0.4, 0.5), (above, 0.5, 0.6):
        most = brentq(lambda t, e, level: PAPER(e, t) - level, 0, 1, (high, PAPER(low, 0.35)))
        assert (
            f"{100 * most - 35:.0f} points more toxicity ({most:.0%} in place of 35%)" in sentence
        )
        assert f"10 points more response ({high:.0%} in place of {low:.0%})" in sentence
    assert "response, a fall of 10 points matters 2.0 times as much" in ratios[0]
    assert "toxicity, a rise of 10 points matters 2.0 times as much" in ratios[1]
    assert len(ratios) == 2


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"k_efficacy": 1, "k_toxicity": 0}, "accept any toxicity at all"),
        ({"efficacy": Attitude(0.5, 200)}, "less than 1 point more toxicity"),
        ({"efficacy": Attitude(0.5, 0.5)}, "a rise of 10 points matters 2.0 times as much"),
        ({"efficacy": Attitude(0.05)}, "5 points more response (5% in place of 0%)"),
        ({"efficacy": Attitude(0.97)}, "3 points more response (100% in place of 97%)"),
        ({"toxicity": Attitude(0.35)}, "matters about as much"),
        ({"k_efficacy": 0.7, "k_toxicity": 0.5}, "add up to 1.20, which is more than 1"),
    ],
)
def test_unusual_utilities_are_put_in_words_too(change, words):
    assert words in " ".join(summary(replace(PAPER, **change)))


@pytest.mark.parametrize(("weights", "goes_back"), [((0.25, 0.15), False), ((0.6, 0.55), True)])
def test_elicit_never_sends_you_back_and_says_that_nothing_is_left(weights, goes_back):
    utility = R2DTUtility(PAPER.efficacy, PAPER.toxicity, *weights)
    fit = r2dt.elicit(r2dt.Interview(0.5, 0.35).answered_by(utility))
    report = fit_text(fit)
    assert not fit.doubts()
    assert ("go over the trade-offs again" in report) == goes_back
    assert ("Nothing to ask again" in report) != goes_back


def rings(axes):
    """Where each question's number is drawn."""
    words = [(word, text.get_position()) for text in axes.texts for word in text.get_text().split()]
    return {int(word): place for word, place in words if word.isdigit()}


def test_a_question_keeps_its_number_when_lines_are_deleted_or_added(cli, tmp_path):
    text = re.sub(r".*# question (3|10)\n", "", ANSWERS.read_text(encoding="utf-8"))
    text = text.replace("toxicity:\n", "    - {between: [30%, 70%], certain: 47%}\ntoxicity:\n")
    path = written(tmp_path / "answers.yml", text)
    numbers = [1, 2, 4, 25, *range(5, 10), *range(11, 25)]
    fit = r2dt.elicit(r2dt.load_answers(path))
    assert fit.residuals()["number"].tolist() == numbers
    drawn = [sorted(rings(axes)) for axes in plots.elicited_fit(fit).axes]
    assert drawn == [[1, 2, 4, 25], [5, 6, 7, 8], [9, *range(11, 25)]]

    for answer, status, words in [
        ("90%", 0, "warning: question 16: the answer 90% is much higher"),
        ("10%", 2, "line 25: question 16: these points cannot be traded"),
        ("null", 2, "line 25: question 16 has not been answered"),
    ]:
        written(path, re.sub(r"\d+%(?=]]  # question 16)", answer, text))
        result, _, errors = cli("elicit", path)
        assert result == status and errors.count(words) == 1
        assert not re.search(r"(item|lottery|trade-off) \d", errors)


def test_the_figure_draws_each_trade_off_where_it_was_answered():
    fit = r2dt.elicit(r2dt.load_answers(ANSWERS))
    places = {number: b for number, (_, b) in enumerate(fit.answers.trade_offs, start=9)}
    places[20] = places[23] = (0.6, 0.875)  # 89% and 86% are close enough to share a ring
    assert rings(plots.elicited_fit(fit).axes[-1]) == places


def test_equal_answers_share_a_ring(edited):
    path = edited("interview-answers.yml", ("[60%, 86%]", "[60%, 89%]"))
    texts = plots.elicited_fit(r2dt.elicit(r2dt.load_answers(path))).axes[-1].texts
    shared = [each.get_text().split() for each in texts if each.get_position() == (0.6, 0.89)]
    assert shared == [["20", "23"]]


def test_people_get_rounded_figures_and_programs_get_all(cli, tmp_path):
    path = written(tmp_path / "answers.yml", EIGHTEEN)
    fit = r2dt.elicit(r2dt.load_answers(path))
    assert list(fit.parameters().values()) == pytest.approx(ITS_FIT, rel=1e-4)

    _, text, report = cli("elicit", path, "--figure", tmp_path / "fit.svg")
    assert report.splitlines()[1] == f"- {fit.summary()[0]}"
    assert "null" not in text and not re.search(r"\.\d{6}", text + report.replace(str(path), ""))
    assert yaml.safe_load(text)["utility"]["k_toxicity"] == 0.1933
    assert "<svg" in (tmp_path / "fit.svg").read_text(encoding="utf-8")

    entry = json.loads(cli("elicit", path, "--format", "json")[1])
    assert entry["stopping"] is None
    assert entry["utility"]["k_toxicity"] == pytest.approx(fit.utility.k_toxicity, abs=1e-7)


def test_the_figure_takes_a_style(cli, tmp_path):
    for name, style, background in ("book", "book", 1), ("dark", "dark_background", 0):
        cli("elicit", ANSWERS, "--figure", path := tmp_path / f"{name}.png", "--style", style)
        assert imread(path)[0, 0, :3].tolist() == [background] * 3


def test_a_figure_that_cannot_be_written_leaves_no_output(cli, tmp_path):
    flags = "--figure", tmp_path / "fit.doc", "--out", tmp_path / "fit.yml"
    status, text, errors = cli("elicit", ANSWERS, *flags)
    assert (status, text, errors.count("\n")) == (2, "", 1) and not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["interview/answers.yml", "Zoë, 2nd {try}/#1: a.yml"])
def test_the_last_line_is_a_studys_utility(cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    written(Path(name), ANSWERS.read_text(encoding="utf-8"))
    last_line = cli("elicit", name)[2].splitlines()[-1]
    written(tmp_path / "study.yml", STUDY.format(last_line))
    monkeypatch.chdir(tmp_path.parent)  # the path is from the study's folder
    study, fit = r2dt.load_study(tmp_path / "study.yml"), r2dt.elicit(r2dt.load_answers(ANSWERS))
    assert study.design().utility == fit.utility and study.interviews == {"Ours": fit}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "cannot be read"),
        ("", "should hold one YAML document"),
        (re.sub(r"\d+%", "null", EIGHTEEN), "question 1 has not been answered, and nor have 17"),
        (EIGHTEEN.replace("55%", "5%"), "question 1: the certainty equivalent"),
        (EIGHTEEN.replace("55%", "55"), "write 0.55 or 55%"),
        (EIGHTEEN + "numbers: [1]", "with a comment"),
    ],
    ids=["missing", "empty", "blank", "unfittable", "no sign", "numbers"],
)
def test_a_study_names_the_answers_file_that_it_cannot_use(tmp_path, text, cause):
    if text is not None:
        written(tmp_path / "mine.yml", text)
    study = STUDY.format("utility: {kind: elicited, answers: mine.yml}")
    with pytest.raises(InputError, match=f"study.yml, line 10 .*mine.yml.*{cause}"):
        r2dt.load_study(written(tmp_path / "study.yml", study))
