import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import brentq, least_squares

import r2dt
from r2dt import Answers, Attitude, InputError, Lottery, OutcomeAnswers, R2DTUtility, elicit
from r2dt.elicitation.prediction import Misses, position_of

ANSWERS = r2dt.load_answers(r2dt.data_file("example-answers.yml"))
PAPER = [0.5, 2, 0.7, 0.7, 0.35, 2, 0.7, 0.7, 0.25, 0.15]
attitudes = st.builds(Attitude, st.floats(0.2, 0.8), st.floats(0.5, 5), *[st.floats(0.3, 2)] * 2)
weights = st.floats(0.05, 0.95)
quietly = pytest.mark.filterwarnings("ignore::r2dt.FitWarning")


def exact_lottery(curve, between, chance):
    """Found by root-finding on the utility, and not by the package's inverse."""
    worth = chance * curve(between[0]) + (1 - chance) * curve(between[1])
    return Lottery(between, brentq(lambda p: curve(p) - worth, *between, xtol=1e-15), chance)


def exact_trade_off(utility, first, toxicity):
    def excess(efficacy):
        return utility(efficacy, toxicity) - utility(*first)

    assume(excess(1) > 0)
    return first, (brentq(excess, 0, 1, xtol=1e-15), toxicity)


@quietly
@given(st.builds(R2DTUtility, attitudes, attitudes, weights, weights), st.randoms(), st.booleans())
def test_random_utilities_are_recovered_from_exact_answers(utility, random, spare):
    parts = []
    for outcome in "efficacy", "toxicity":
        reference, curve = getattr(utility, outcome).reference, getattr(utility, f"of_{outcome}")

        def at(low, high, reference=reference):
            return reference + random.uniform(low, high)

        pairs = [(at(0, 0.03), at(0.12, 0.19)), (at(-0.19, -0.12), at(-0.03, 0))]
        pairs += [(at(-0.19, -0.05), at(0.05, 0.19)) for _ in range(1 + spare)]
        lotteries = [exact_lottery(curve, pair, random.uniform(0.2, 0.8)) for pair in pairs]
        random.shuffle(lotteries)
        parts.append(OutcomeAnswers(reference, lotteries))
    questions = [((0.1, 0.1), 0.15), ((0.6, 0.7), 0.73), ((0.3, 0.4), 0.45)][: 2 + spare]
    fit = elicit(Answers(*parts, [exact_trade_off(utility, *each) for each in questions]))
    assert fit.parameters() == pytest.approx(replace(fit, utility=utility).parameters(), abs=1e-3)


def test_the_papers_constants():
    fit = elicit(ANSWERS)
    assert list(fit.parameters().values()) == pytest.approx(PAPER, abs=1e-3)
    assert fit.threshold == pytest.approx(0.6233, abs=2e-4)


def test_mixed_lotteries_can_stand_in_for_one_on_a_side(paper):
    curve = paper.design().utility.of_efficacy
    pairs = [((0.5, 0.7), 0.5), ((0.45, 0.7), 0.5), ((0.1, 0.9), 0.7)]
    efficacy = OutcomeAnswers(0.5, [exact_lottery(curve, *pair) for pair in pairs])
    fit = elicit(replace(ANSWERS, efficacy=efficacy))
    assert list(fit.parameters().values()) == pytest.approx(PAPER, abs=1e-3)


def with_efficacy(*lotteries):
    return replace(ANSWERS, efficacy=OutcomeAnswers(0.5, lotteries))


GAIN, LOSS, MIXED = ANSWERS.efficacy.lotteries


@quietly
def test_a_repeated_question_splits_the_difference():
    fit = elicit(
        with_efficacy(replace(GAIN, certain=0.57), LOSS, MIXED, replace(GAIN, certain=0.58))
    )
    assert fit.residuals()["residual"][:4].tolist() == pytest.approx(
        [-0.005, 0, 0, 0.005], abs=1e-5
    )


def test_a_contradiction_among_spare_answers_warns():
    with pytest.warns(r2dt.FitWarning) as caught:
        elicit(with_efficacy(GAIN, LOSS, MIXED, replace(GAIN, certain=0.68), GAIN))
    assert ["question 4" in str(each.message) for each in caught] == [True]
    assert "Ask again" in str(caught[0].message)


FIRST, SECOND = ANSWERS.trade_offs


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        (with_efficacy(replace(GAIN, certain=0.75), LOSS, MIXED), "question 1: .*strictly between"),
        (
            with_efficacy(GAIN, replace(LOSS, chance=1), MIXED),
            "question 2: nothing .* is uncertain",
        ),
        (with_efficacy(GAIN, LOSS, replace(MIXED, certain=0.65)), "question [13]: no powers"),
        (with_efficacy(Lottery((0.6, 0.9), 0.61), LOSS, MIXED), "question 1: no powers"),
        (with_efficacy(GAIN, LOSS, GAIN), "loss aversion is unknown"),
        (with_efficacy(GAIN, MIXED, MIXED), "wholly among losses"),
        (with_efficacy(), "loss aversion is unknown"),
        (replace(ANSWERS, trade_offs=[FIRST]), "two trade-offs"),
        (replace(ANSWERS, trade_offs=[FIRST, FIRST[::-1]]), "question 8: this says the same"),
        (replace(ANSWERS, trade_offs=[((0.5, 0.3), (0.7, 0.2)), SECOND]), "question 7: these"),
        (replace(ANSWERS, trade_offs=[((0.5, 0.35), (0.7, 0.38)), SECOND]), "between 0 and 1"),
    ],
)
def test_an_unusable_answer_is_named_with_a_question(answers, message):
    with pytest.raises(InputError, match=f"{message}.*[Aa]sk.*\\?"):
        elicit(answers)


def test_answers_that_two_utilities_fit_are_uninformative():
    # Both mixed lotteries risk the same loss, so only one product of loss parameters is fixed.
    attitude = Attitude(0.5, 1.2, 0.7, 0.7)
    mixed = [Lottery((0.4, top), 0.5, 0.2) for top in (0.8, 0.9)]
    mixed = [replace(each, certain=each.predicted(attitude, "efficacy")) for each in mixed]
    with pytest.raises(InputError, match="more than one value"):
        elicit(with_efficacy(Lottery((0.5, 0.7), 0.5 + 0.2 * 0.5 ** (1 / 0.7)), *mixed))


def test_check_questions_are_new_and_predicted_by_the_utility(paper):
    fit = elicit(ANSWERS)
    checks = fit.checks()
    assert not set(checks["question"]) & set(fit.residuals()["question"])
    assert "50% with probability 0.25, and otherwise 80%" in checks["question"][0]
    assert checks["predicted"][0] == pytest.approx(0.5 + 0.3 * 0.75 ** (1 / 0.7), abs=1e-4)


def test_sensitivity_by_hand():
    moves = elicit(ANSWERS).sensitivity(0.01)
    by_hand = np.log(0.5) / np.log(0.0843 / 0.2) - np.log(0.5) / np.log(0.0743 / 0.2)
    assert moves.loc["efficacy lottery 1", "efficacy_gain_power"] == pytest.approx(by_hand)
    assert moves.notna().all().all()


ROUGH = r2dt.load_answers(r2dt.data_file("interview-answers.yml"))
INTERVIEW = r2dt.Interview(0.5, 0.35)


def with_answer(answers, index, value):
    given = answers.given()
    given[index] = value
    return answers.answered(given)


def doubts(answers):
    with pytest.warns(r2dt.FitWarning) as caught:
        fit = elicit(answers)
    assert [str(each.message) for each in caught] == fit.doubts()
    return fit.doubts()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["example", "interview", "own-trial"])
def test_the_bundled_answers_draw_no_warning(name):
    assert elicit(r2dt.load_answers(r2dt.data_file(f"{name}-answers.yml"))).doubts() == []


@given(st.builds(R2DTUtility, attitudes, attitudes, weights, weights))
def test_the_searchs_formulas_are_the_utilitys(utility):
    answers = replace(
        ROUGH,
        efficacy=replace(ROUGH.efficacy, reference=utility.efficacy.reference),
        toxicity=replace(ROUGH.toxicity, reference=utility.toxicity.reference),
    )
    expected = answers.predicted(utility)
    found = Misses(answers)(position_of(utility)) + answers.given()
    assert found.clip(0, 1) == pytest.approx(expected.clip(0, 1), abs=1e-9)


def test_no_other_utility_comes_closer_to_all_the_answers():
    def cost(parameters):
        efficacy, toxicity = Attitude(0.5, *parameters[:3]), Attitude(0.35, *parameters[3:6])
        return ROUGH.predicted(R2DTUtility(efficacy, toxicity, *parameters[6:])) - ROUGH.given()

    best = least_squares(cost, np.delete(PAPER, [0, 4]), bounds=(0, [9] * 6 + [1, 1])).x
    found = np.delete(list(elicit(ROUGH).parameters().values()), [0, 4])
    assert found == pytest.approx(best, abs=1e-3)


@quietly
def test_exact_answers_are_not_pulled_towards_the_usual():
    utility = R2DTUtility(Attitude(0.5, 30, 0.8, 3), Attitude(0.35, 2, 0.2, 0.7), 0.2, 0.3)
    fit = elicit(INTERVIEW.answered_by(utility, rounding=0))
    assert fit.parameters() == pytest.approx(replace(fit, utility=utility).parameters(), rel=1e-5)


@quietly
def test_an_answer_of_100_percent_means_at_any_toxicity():
    utility = R2DTUtility(Attitude(0.5, 2, 0.7, 0.7), Attitude(0.35, 2, 0.7, 0.7), 0.5, 0.1)
    answers = INTERVIEW.answered_by(utility, rounding=0)
    assert (answers.predicted(utility) > 1.1).any()
    fit = elicit(answers)
    assert fit.parameters() == pytest.approx(replace(fit, utility=utility).parameters(), abs=1e-4)
    assert fit.doubts() == []
    # With too many such answers, nothing is left to fix the weights.
    keener = INTERVIEW.answered_by(replace(utility, k_efficacy=0.95), rounding=0)
    assert re.search("k_efficacy poorly fixed.*below 100%", " ".join(doubts(keener)))


@quietly
def test_a_rough_answer_may_touch_a_lotterys_end_but_not_lie_far_outside():
    assert elicit(with_answer(ROUGH, 0, 0.5)).doubts()
    with pytest.raises(InputError, match="question 1: .*between"):
        elicit(with_answer(ROUGH, 0, 0.4))
    with pytest.raises(InputError, match="question 16: these points cannot be traded"):
        elicit(with_answer(ROUGH, 15, 0.3))
    with pytest.raises(InputError, match="says the same"):
        elicit(replace(ROUGH, trade_offs=[ROUGH.trade_offs[0]] * 3))


@quietly
def test_a_range_by_hand():
    # The power is log(1/2) / log(z / 0.2), and rounding gives z a deviation of step / sqrt(12).
    z = 0.0743
    for step in 0.01, 0.05:
        reach = 2 * step / np.sqrt(12) / (z * np.log(0.2 / z))
        found = elicit(ANSWERS, rounding=step).ranges().loc["efficacy_gain_power"]
        assert found.tolist() == pytest.approx(0.7 * np.exp([0, -reach, reach]), abs=1e-3)


def test_the_rounding_is_read_from_the_answers(paper):
    steps = [0.05, 0.01, 0.001]
    fits = [elicit(INTERVIEW.answered_by(paper.design().utility, rounding=s)) for s in steps]
    assert [fit.step for fit in fits] == steps
    widths = np.array([fit.ranges().eval("high - low") for fit in fits])
    assert (np.diff(widths, axis=0) < 0).all()
    with pytest.raises(InputError, match="write 0.05"):
        elicit(ROUGH, rounding=5)


def test_the_loss_ratio_weighs_ten_points_against_ten():
    fit = elicit(ROUGH)
    worse, level, better = fit.utility.of_toxicity([0.45, 0.35, 0.25])
    ratio = fit.ranges().loc["toxicity_loss_ratio", "estimate"]
    assert ratio == pytest.approx((level - worse) / (better - level))


def test_a_slip_is_named_alone_although_it_drags_other_answers():
    assert doubts(with_answer(ROUGH, 12, 0.73)) == [
        "question 13: the answer 73% is much higher than the other answers suggest. "
        f'Ask again: "{INTERVIEW.questions()[12]}"'
    ]


@pytest.mark.parametrize("index", [2, 7, 10, 15, 21])
@pytest.mark.parametrize("error", [-0.06, 0.06])
def test_an_answer_that_is_six_points_out_is_no_contradiction(paper, index, error):
    exact = INTERVIEW.answered_by(paper.design().utility)
    assert elicit(with_answer(exact, index, exact.given()[index] + error)).doubts() == []


def test_an_absurd_parameter_is_put_in_the_questions_terms():
    lotteries = map(Lottery, [(0.5, 0.7), (0.3, 0.5), (0.4, 0.7)], [0.55, 0.35, 0.5])
    trade_offs = [((0.3, 0.1), (0.4, 0.35)), ((0.6, 0.6), (0.9, 0.63))]
    found = " ".join(doubts(replace(with_efficacy(*lotteries), trade_offs=trade_offs)))
    assert "question 2: the answer 35% leads to an extreme efficacy loss power of 2.41" in found
    assert "a loss of 20 points would count 5.31 times as much as a loss of 10" in found
    assert "loss aversion of 115" in found and "1.41 times as much as an equal gain" in found


def test_a_weight_at_its_limit_is_explained(paper):
    answers = INTERVIEW.answered_by(replace(paper.design().utility, k_toxicity=0), rounding=0)
    assert "toxicity does not matter when no patient responds" in doubts(answers)[0]


def test_fragile_questions_leave_the_weights_poorly_fixed():
    with pytest.warns(r2dt.FitWarning, match="weight k_.* poorly fixed.*Ask again.*\\?"):
        elicit(ANSWERS, rounding=0.01)


def test_a_side_with_no_room_gives_its_power_a_wide_range_and_no_warning(paper):
    utility = replace(paper.design().utility, toxicity=Attitude(0.1, 2, 0.7, 0.7))
    fit = elicit(r2dt.Interview(0.5, 0.1).answered_by(utility, rounding=0.05))
    power = fit.ranges().loc["toxicity_gain_power"]
    assert power["high"] > 3 * power["low"] and fit.doubts() == []
