"""The questions, the files written for them, and how well rough answers recover a utility."""

import re

import numpy as np
import pandas as pd
import pytest

import r2dt
from r2dt import Attitude, InputError, Interview, R2DTUtility

pytestmark = pytest.mark.filterwarnings("ignore::r2dt.FitWarning")
GRID = np.linspace(0, 1, 101)
FLAGS = "--efficacy-reference", "50%", "--toxicity-reference", "0.35"


def clinicians(references, each, seed):
    """Varied utilities, each with answers that are two points out and rounded to 5%."""
    rng = np.random.default_rng(seed)
    for pair in np.repeat(references, each, axis=0):
        attitudes = [Attitude(r, rng.uniform(1, 4), *rng.uniform(0.4, 1.3, 2)) for r in pair]
        truth = R2DTUtility(*attitudes, *rng.uniform(0.05, 0.6, 2))
        yield truth, Interview(*pair).answered_by(truth, 0.02, 0.05, rng)


def rough_interviews(references, each, seed):
    rows = []
    for truth, answers in clinicians(references, each, seed):
        row = {"efficacy": truth.efficacy.reference, "toxicity": truth.toxicity.reference}
        rows.append(row)
        try:
            fit = r2dt.elicit(answers)
        except InputError:
            continue
        row["error"] = np.abs(fit.utility(GRID, GRID[:, None]) - truth(GRID, GRID[:, None])).max()
        ranges = fit.ranges().assign(true=pd.Series(r2dt.Elicited(truth, fit.answers).parameters()))
        row["covered"] = ranges.dropna().eval("low <= true <= high").mean()
        row["warned"] = bool(fit.doubts())
    return pd.DataFrame(rows)


def assert_on_target(table):
    assert table["error"].notna().mean() >= 0.95
    assert (table["error"].dropna() < 0.1).mean() >= 0.95
    assert table["covered"].mean() >= 0.9
    assert table["warned"].mean() <= 0.03


def test_rough_answers_recover_the_utility_and_seldom_draw_a_warning():
    assert_on_target(rough_interviews([(0.5, 0.35), (0.2, 0.3), (0.7, 0.15)], 60, seed=1))


@pytest.mark.full
def test_rough_answers_recover_the_utility_across_reference_points():
    references = [(e, t) for e in (0.1, 0.2, 0.33, 0.5, 0.65, 0.8) for t in (0.1, 0.25, 0.4)]
    table = rough_interviews(references, 30, seed=2)
    assert_on_target(table)
    for outcome in "efficacy", "toxicity":
        assert (table["error"] < 0.1).groupby(table[outcome]).mean().min() >= 0.9


def test_a_slip_of_twenty_points_among_rough_answers_is_usually_named():
    named = []
    for count, (_, answers) in enumerate(clinicians([(0.5, 0.35)], 72, seed=3)):
        given, index = answers.given(), count % 24
        given[index] += 0.2 if given[index] < 0.5 else -0.2
        try:
            said = " ".join(r2dt.elicit(answers.answered(given)).doubts())
        except InputError as error:
            said = str(error)
        named.append(f"question {index + 1}:" in said)
    assert np.mean(named) >= 0.75


@pytest.mark.parametrize(
    "references",
    [(0.5, 0.35), (0.001, 0.001), (0.999, 0.001), (0.999, 0.999), (0.07, 0.33), (0.93, 0.06)],
)
def test_trade_offs_start_from_real_treatments(references):
    trade_offs = Interview(*references).trade_offs()
    starts = [first for first, _ in trade_offs]
    assert len(set(starts)) == len(starts) and min(starts)[0] >= 0.1
    assert all(e >= references[0] and t <= references[1] for e, t in starts[:4])
    assert all(0 < other - first[0] < 0.501 for first, other in trade_offs)


@pytest.mark.parametrize("references", [(0.001, 0.999), (0.97, 0.02), (1 / 3, 0.275), (0.25, 0.75)])
def test_any_reference_points_get_questions_that_recover_exact_answers(references, tmp_path):
    interview = Interview(*references)
    assert len(set(interview.questions())) == len(interview.questions()) == 24
    utility = R2DTUtility(*(Attitude(each, 2, 0.7, 0.8) for each in references), 0.3, 0.2)
    answers = interview.answered_by(utility, rounding=0)
    fit = r2dt.elicit(answers)
    assert fit.parameters() == pytest.approx(r2dt.Elicited(utility, answers).parameters(), abs=1e-3)
    _, blank = r2dt.write_interview(interview, tmp_path)
    assert r2dt.load_answers(fill_in(blank, answers.given())) == answers


@pytest.mark.parametrize("name", ["interview", "own-trial"])
def test_the_bundled_answers_are_to_the_interviews_questions(name):
    answers = r2dt.load_answers(r2dt.data_file(f"{name}-answers.yml"))
    interview = Interview(answers.efficacy.reference, answers.toxicity.reference)
    assert [words for _, words, _ in answers.questions()] == interview.questions()


def test_the_own_trials_answers_are_the_example_utilitys():
    given = Interview(0.3, 0.25).answered_by(r2dt.load_study("example").design().utility)
    assert r2dt.load_answers(r2dt.data_file("own-trial-answers.yml")) == given


def fill_in(path, values):
    remaining = iter(values)
    text = re.sub(r"null(?=[]}])", lambda null: str(next(remaining, null[0])), path.read_text())
    path.write_text(text)
    return path


def test_from_the_command_to_a_utility(cli, tmp_path):
    folder = tmp_path / "new" / "folder"
    assert cli("interview", *FLAGS, "--out", folder)[0] == 0
    path, bundled = folder / "answers.yml", r2dt.data_file("interview-answers.yml")
    first, *rest = (f"{each:.0%}" for each in r2dt.load_answers(bundled).given())

    status, _, errors = cli("elicit", fill_in(path, [first]))
    assert status == 2 and "line 7:" in errors
    assert "question 2 has not been answered, and nor have 22 more" in errors
    with pytest.raises(InputError, match="question 24 has not been answered; replace"):
        r2dt.load_answers(fill_in(path, rest[:-1]))

    text = fill_in(path, rest[-1:]).read_text().replace("# stopping", "stopping")
    path.write_text(text.replace("E, toxicity: T", "70%, toxicity: 40%"))
    status, text, errors = cli("elicit", path)
    assert (status, text) == cli("elicit", bundled)[:2] and "efficacy_loss_ratio" in errors


def test_a_blank_is_replaced_but_answers_are_never_overwritten(cli, tmp_path):
    r2dt.write_interview(Interview(0.3, 0.25), tmp_path)
    assert cli("interview", *FLAGS, "--out", tmp_path)[0] == 0
    answers = tmp_path / "answers.yml"
    assert "reference: 0.35" in answers.read_text()
    for content in fill_in(answers, ["69%"]).read_bytes(), b"my notes", b"\xff\x00":
        answers.write_bytes(content)
        before = {path: path.read_bytes() for path in tmp_path.iterdir()}
        status, _, errors = cli("interview", *FLAGS[:3], "0.2", "--out", tmp_path)
        assert status == 2 and "may hold a clinician's answers" in errors
        assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("reference", "message"),
    [("35", "write 0.35 or 35%"), ("0", "too extreme"), ("half", "not a number")],
)
def test_a_bad_reference_point_is_named(cli, tmp_path, reference, message):
    status, _, errors = cli("interview", *FLAGS[:3], reference, "--out", tmp_path / "out")
    assert status == 2 and "--toxicity-reference: " in errors and message in errors
    assert not list(tmp_path.iterdir())


def test_the_sheet_pictures_the_rates_of_the_answers_file(tmp_path):
    interview = Interview(0.33, 0.2)
    sheet = r2dt.write_interview(interview, tmp_path)[0].read_text(encoding="utf-8")
    assert not re.search("<script|http|\\$", sheet)
    pictures = re.findall(r'<path class="(efficacy|toxicity)" d="(.*?)"', sheet)
    # A row of n patients is a dashed line of length 10 n - 9.
    drawn = [(o, sum((int(h) + 9) / 10 for h in re.findall(r"h(\d+)", d))) for o, d in pictures]
    expected = [
        (outcome, rate)
        for outcome in ("efficacy", "toxicity")
        for between in interview.lotteries(outcome)
        for rate in (*between, 0)
    ]
    for first, other in interview.trade_offs():
        expected += zip(["efficacy", "toxicity"] * 2, [*first, other, 0], strict=True)
    assert drawn == [(outcome, round(100 * rate)) for outcome, rate in expected]
