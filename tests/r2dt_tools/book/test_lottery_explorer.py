"""The lottery explorer's JavaScript against the package, on a page that holds it alone."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pytest

import r2dt
from r2dt import Answers, Attitude, Interview, Lottery, OutcomeAnswers, R2DTUtility
from r2dt.elicitation.diagnostics import LIMITS, NOISE
from r2dt_tools.book import explorers, static_text

pytestmark = pytest.mark.full
OUTCOMES = "efficacy", "toxicity"
MILD = R2DTUtility(Attitude(0.5, 2, 0.7, 0.7), Attitude(0.35, 2, 0.7, 0.7), 0.25, 0.15)
INTERVIEW = Interview(0.5, 0.35)


@pytest.fixture
def explorer(browser):
    page, errors = browser.new_page(viewport={"width": 1280, "height": 720}), []
    page.on("pageerror", lambda error: errors.append(error.message))
    look = f"<style>{static_text('page.css')} body {{ width: 700px; line-height: 1.65 }}</style>"
    page.set_content(look + explorers.lottery_explorer(MILD).data)
    yield page.locator("[data-explorer=lottery]")
    page.close()
    assert errors == []


def sliders(explorer, outcome):
    explorer.get_by_label("Outcome").select_option(label=outcome.title())
    return explorer.get_by_role("slider", name="coin toss").all()


def column(explorer, number):
    return explorer.locator(f"td:nth-child({number})").all_inner_texts()


def packages_fit(outcome, points, rounding=0.01):
    """Fit these four answers with the fewest others, which then have no bearing on them."""
    exact = INTERVIEW.answered_by(MILD, rounding=0)
    parts = {
        each: OutcomeAnswers(getattr(exact, each).reference, getattr(exact, each).lotteries[:3])
        for each in OUTCOMES
    }
    lotteries = map(Lottery, INTERVIEW.lotteries(outcome), np.divide(points, 100))
    parts[outcome] = OutcomeAnswers(parts[outcome].reference, lotteries)
    answers = Answers(**parts, trade_offs=[((0.1, 0.2), (0.2, 0.4)), ((0.6, 0.6), (0.8, 0.7))])
    on_the_sheet = INTERVIEW.blank.numbered()
    answers = replace(answers, numbers=[on_the_sheet[place] for place in answers.numbered()])
    with warnings.catch_warnings(action="ignore"):
        # Answer the trade-offs as the fit would, until they no longer pull on it.
        for _ in range(3):
            fit = r2dt.elicit(answers, rounding=0.01)
            utility = R2DTUtility(fit.utility.efficacy, fit.utility.toxicity, 0.2, 0.3)
            answers = answers.answered([*answers.given()[:-2], *answers.predicted(utility)[-2:]])
        return r2dt.elicit(answers, rounding=rounding)


def check(explorer, outcome, points):
    """Compare the numbers and the warnings with the package's, and return the warnings."""
    fit = packages_fit(outcome, points)
    names = "gain_power", "loss_power", "loss_aversion", "loss_ratio"
    # The page's ranges are those of answers rounded so coarsely as to have the usual error.
    noisy = packages_fit(outcome, points, rounding=np.sqrt(12 * NOISE**2 + 0.01**2))
    expected = noisy.ranges().loc[[f"{outcome}_{name}" for name in names]]
    shown = list(map(float, column(explorer, 2)))
    assert shown == pytest.approx(expected["estimate"].tolist(), abs=5.1e-4, rel=5e-4)
    lows = [float(text.split(" to ")[0]) for text in column(explorer, 3)]
    assert lows == pytest.approx(expected["low"].tolist(), abs=0.006, rel=0.05)
    doubts = [each.split(" Ask again")[0] for each in fit.doubts() if "weight k_" not in each]
    listed = explorer.locator(".doubts li").all_inner_texts()
    assert listed == [f"Q{doubt[1:]}" for doubt in doubts]
    return " ".join(listed)


@pytest.mark.parametrize(
    ("outcome", "steps", "best"),
    [("efficacy", [-11, 11, -1, -7], "End"), ("toxicity", [8, -16, -5, 3], "Home")],
)
def test_answering_by_keyboard(explorer, outcome, steps, best):
    inputs, status = sliders(explorer, outcome), explorer.get_by_role("status")
    assert column(explorer, 2) == ["1.000"] * 4
    for slider, count in zip(inputs, steps, strict=True):
        for _ in range(abs(count)):
            slider.press("ArrowRight" if count > 0 else "ArrowLeft")
    assert check(explorer, outcome, [float(each.input_value()) for each in inputs]) == ""
    assert status.inner_text() == (
        "You are risk averse among gains, risk prone among losses, and loss averse."
    )
    inputs[2].press(best)
    assert status.inner_text().startswith("No curve fits")


@pytest.mark.parametrize(
    ("outcome", "points", "warning"),
    [
        ("efficacy", [69, 33, 43, 46], ""),
        ("efficacy", [69, 33, 47, 44], ""),
        ("efficacy", [69, 12, 15, 22], "extreme efficacy loss power"),
        ("efficacy", [69, 33, 55, 35], "Question 3: the answer 55% is much higher"),
        ("efficacy", [52, 33, 47, 48], "extreme efficacy gain power"),
        ("toxicity", [26, 56, 35, 55], "Question 7: the answer 35% is much lower"),
    ],
)
def test_the_warnings_are_the_packages(explorer, outcome, points, warning):
    for slider, answer in zip(sliders(explorer, outcome), points, strict=True):
        slider.fill(str(answer))
    listed = check(explorer, outcome, points)
    assert warning in listed and bool(warning) == bool(listed)


def test_the_answers_to_reconsider_are_in_sight_with_the_sliders(explorer):
    for slider, answer in zip(sliders(explorer, "efficacy"), [69, 33, 55, 35], strict=True):
        slider.fill(str(answer))
    doubts = explorer.locator(".doubts").bounding_box()
    assert doubts["height"] > 0 and doubts["y"] + doubts["height"] < 720 - 60  # the book's header


@pytest.mark.parametrize("outcome", OUTCOMES)
def test_the_ranges_cover_the_truth_as_often_as_they_claim(browser, outcome):
    rng, truths, answers = np.random.default_rng(0), [], []
    reference, lotteries = getattr(MILD, outcome).reference, INTERVIEW.lotteries(outcome)
    direction = 1 if outcome == "efficacy" else -1
    for _ in range(400):
        truth = Attitude(reference, rng.uniform(1, 3), *rng.uniform(0.5, 1.2, 2))
        worth = truth.value(direction * (np.array(lotteries) - reference)).mean(axis=1)
        given = reference + direction * truth.gain_worth(worth) + rng.normal(0, NOISE, 4)
        lows, highs = np.transpose(lotteries)
        answers.append(given.round(2).clip(lows + 0.005, highs - 0.005).tolist())
        ratio = -truth.value(-0.1) / truth.value(0.1)
        truths.append([truth.gain_power, truth.loss_power, truth.loss_aversion, ratio])
    interview = {"reference": reference, "direction": direction, "lotteries": lotteries}
    with browser.new_page() as page:
        ranges = page.evaluate(
            f"""([interview, answers, limits]) => {{
              {static_text("formulas.js")} {static_text("lottery-explorer.js")}
              return answers.map((given) => Object.values(fitLotteries(interview, given, limits)
                .ranges).map(({{ low, high }}) => [low, high])); }}""",
            json.loads(json.dumps([interview, answers, LIMITS])),
        )
    low, high = np.moveaxis(ranges, -1, 0)
    covered = ((low <= truths) & (truths <= high)).mean(axis=0)
    assert covered == pytest.approx([0.95] * 4, abs=0.035)  # three standard errors


def test_the_sliders_start_risk_neutral_for_any_reference_points(explorer):
    odd = replace(MILD, efficacy=Attitude(0.123), toxicity=Attitude(0.07))
    explorer.page.set_content(explorers.lottery_explorer(odd).data)
    for outcome in OUTCOMES:
        sliders(explorer, outcome)
        assert column(explorer, 2) == ["1.000"] * 4
