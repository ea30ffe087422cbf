from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import brentq

import r2dt
from r2dt import Answers, Attitude, InputError, Lottery, OutcomeAnswers, R2DTUtility, elicit

ANSWERS = r2dt.load_answers(r2dt.data_file("example-answers.yml"))
PAPER = [0.5, 2, 0.7, 0.7, 0.35, 2, 0.7, 0.7, 0.25, 0.15]
attitudes = st.builds(Attitude, st.floats(0.2, 0.8), st.floats(0.5, 5), *[st.floats(0.3, 2)] * 2)
weights = st.floats(0.05, 0.95)


def exact_lottery(curve, between, chance):
    """Found by root-finding on the utility, and not by the package's inverse."""
    worth = chance * curve(between[0]) + (1 - chance) * curve(between[1])
    return Lottery(between, brentq(lambda p: curve(p) - worth, *between, xtol=1e-15), chance)


def exact_trade_off(utility, first, toxicity):
    def excess(efficacy):
        return utility(efficacy, toxicity) - utility(*first)

    assume(excess(1) > 0)
    return first, (brentq(excess, 0, 1, xtol=1e-15), toxicity)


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


def test_a_repeated_question_splits_the_difference():
    fit = elicit(
        with_efficacy(replace(GAIN, certain=0.57), LOSS, MIXED, replace(GAIN, certain=0.58))
    )
    assert fit.residuals()["residual"][:4].tolist() == pytest.approx(
        [-0.005, 0, 0, 0.005], abs=1e-5
    )


def test_a_contradiction_among_spare_answers_warns():
    with pytest.warns(r2dt.FitWarning) as caught:
        elicit(with_efficacy(GAIN, LOSS, MIXED, replace(GAIN, certain=0.63), GAIN))
    assert ["efficacy lottery 4" in str(each.message) for each in caught] == [True]
    assert "Ask again" in str(caught[0].message)


FIRST, SECOND = ANSWERS.trade_offs


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        (with_efficacy(replace(GAIN, certain=0.75), LOSS, MIXED), "lottery 1: .*strictly between"),
        (with_efficacy(GAIN, replace(LOSS, chance=1), MIXED), "lottery 2: nothing .* is uncertain"),
        (with_efficacy(GAIN, LOSS, replace(MIXED, certain=0.65)), "lottery [13]: no powers"),
        (with_efficacy(Lottery((0.6, 0.9), 0.61), LOSS, MIXED), "lottery 1: no powers"),
        (with_efficacy(GAIN, LOSS, GAIN), "loss aversion is unknown"),
        (with_efficacy(GAIN, MIXED, MIXED), "wholly among losses"),
        (with_efficacy(), "loss aversion is unknown"),
        (replace(ANSWERS, trade_offs=[FIRST]), "two trade-offs"),
        (replace(ANSWERS, trade_offs=[FIRST, FIRST[::-1]]), "trade-off 2: this says the same"),
        (replace(ANSWERS, trade_offs=[((0.5, 0.3), (0.7, 0.2)), SECOND]), "trade-off 1: these"),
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
