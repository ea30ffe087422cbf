r"""Solve one outcome's lotteries for its two powers and its loss aversion.

A lottery with chance :math:`a` of :math:`z_1`, else :math:`z_2`, and certainty equivalent
:math:`z`, all measured from the reference point, gives the equation

.. math:: a\,v(z_1) + (1 - a)\,v(z_2) = v(z).
"""

from itertools import product

import numpy as np
from scipy.optimize import OptimizeResult, brentq, least_squares

from r2dt.elicitation import prediction
from r2dt.elicitation.answers import AnswerError, Lottery, OutcomeAnswers, leeway
from r2dt.utility import Attitude
from r2dt.values import Floats

# The search is over the logs of (loss aversion, gain power, loss power).
LOWEST, HIGHEST = prediction.LOWEST[:3], prediction.HIGHEST[:3]
PARAMETERS = ("loss aversion", "the gain power", "the loss power")
TIGHT = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-15}
EXACT = 1e-5  # a miss this small, in probability, is no miss


def first_guess(answers: OutcomeAnswers, outcome: str) -> Floats:
    """The logs of an attitude from which to start fitting a whole interview."""
    starts = _starts(*_as_arrays(answers, outcome))
    return starts[0] if len(starts) == 1 else prediction.logs_of(fit_attitude(answers, outcome))


def fit_attitude(answers: OutcomeAnswers, outcome: str) -> Attitude:
    """The attitude whose certainty equivalents are nearest to one outcome's answers."""
    lotteries = answers.lotteries
    gains, chances, kinds = _as_arrays(answers, outcome)

    def attitude_at(logs: Floats) -> Attitude:
        return Attitude(answers.reference, *np.exp(logs))

    def misses(logs: Floats) -> Floats:
        attitude = attitude_at(logs)
        expected = (attitude.value(gains[:, :2]) * chances).sum(axis=1)
        return attitude.gain_worth(expected) - gains[:, 2]

    def fit_from(start: Floats) -> OptimizeResult:
        inside = start.clip(LOWEST + 1e-6, HIGHEST - 1e-6)
        return least_squares(misses, inside, bounds=(LOWEST, HIGHEST), **TIGHT)

    fits = [fit_from(start) for start in _starts(gains, chances, kinds)]
    best = min(fits, key=lambda fit: fit.cost)
    if len(fits) > 1:
        # With a side unasked there can be a second solution, along the least determined direction.
        weakest = np.linalg.svd(best.jac)[2][-1]
        fits += [fit_from(best.x + way * weakest) for way in (-1, -0.3, 0.3, 1)]
    worst = int(np.abs(best.fun).argmax())
    at_an_extreme = np.minimum(best.x - LOWEST, HIGHEST - best.x).min() < 1e-3
    if abs(best.fun[worst]) > EXACT and (len(lotteries) == 3 or at_an_extreme):
        cause = (
            f"no powers and loss aversion of 0 or more give the answer "
            f"{lotteries[worst].certain:g} together with the others"
        )
        raise _ask_again(answers, outcome, worst, cause)
    for rival in fits:
        if np.abs(rival.fun).max() < EXACT / 10 and np.abs(rival.x - best.x).max() > 1e-2:
            unfixed = PARAMETERS[int(np.abs(rival.x - best.x).argmax())]
            lacking = "losses" if "gains" in kinds else "gains"
            raise _ask_also(answers, outcome, lacking, f"more than one value of {unfixed} fits")
    return attitude_at(best.x)


def _as_arrays(answers: OutcomeAnswers, outcome: str) -> tuple[Floats, Floats, np.ndarray]:
    """Each lottery's two outcomes and answer, as gains, its chances and its kind; or a refusal."""
    lotteries, direction = answers.lotteries, 1 if outcome == "efficacy" else -1
    slack = leeway([each.certain for each in lotteries], needed=3)
    for index, lottery in enumerate(lotteries):
        low, high = sorted(lottery.between)
        if low == high or lottery.chance in (0, 1):
            cause = "nothing in this lottery is uncertain, so it says nothing"
            raise _ask_again(answers, outcome, index, f"{cause}; vary its outcomes or chance")
        if not low - slack < lottery.certain < high + slack:
            cause = (
                f"the certainty equivalent {lottery.certain:g} must lie strictly between the "
                f"lottery's outcomes, {low:g} and {high:g}"
            )
            raise _ask_again(answers, outcome, index, cause)
    kinds = np.array([lottery.kind(answers.reference, outcome) for lottery in lotteries], dtype=str)
    _check_coverage(answers, outcome, kinds)
    points = np.array([[*lottery.between, lottery.certain] for lottery in lotteries])
    chances = np.array([[lottery.chance, 1 - lottery.chance] for lottery in lotteries])
    return direction * (points - answers.reference), chances, kinds


def _ask_again(answers: OutcomeAnswers, outcome: str, index: int, cause: str) -> AnswerError:
    question = answers.lotteries[index].question(outcome)
    return AnswerError((outcome, "lotteries", index), f'{cause}. Ask again: "{question}"')


def _ask_also(answers: OutcomeAnswers, outcome: str, kind: str, cause: str) -> AnswerError:
    reference = answers.reference
    lower, higher = max(reference - 0.2, 0), min(reference + 0.2, 1)
    better, worse = (higher, lower) if outcome == "efficacy" else (lower, higher)
    between = {"gains": (reference, better), "losses": (reference, worse), "mixed": (lower, higher)}
    question = Lottery(between[kind], reference).question(outcome)
    return AnswerError((outcome, "lotteries"), f'{cause}. Also ask: "{question}"')


def _check_coverage(answers: OutcomeAnswers, outcome: str, kinds: np.ndarray) -> None:
    """Lotteries on one side fix only that side's power; each mixed one fixes one thing more."""
    distinct_mixed = {
        frozenset(zip(each.between, np.round([each.chance, 1 - each.chance], 9), strict=True))
        for each, kind in zip(answers.lotteries, kinds, strict=True)
        if kind == "mixed"
    }
    if not distinct_mixed:
        cause = (
            "no lottery has outcomes on both sides of the reference, so loss aversion is unknown"
        )
        raise _ask_also(answers, outcome, "mixed", cause)
    lacking = [kind for kind in ("gains", "losses") if kind not in kinds]
    if len(lacking) >= len(distinct_mixed):
        cause = f"no lottery lies wholly among {lacking[0]}, so their power is unknown"
        raise _ask_also(answers, outcome, lacking[0], cause)


def _starts(gains: Floats, chances: Floats, kinds: np.ndarray) -> list[Floats]:
    """Starting points. With one lottery of each kind, the only one is the exact solution."""
    weights = np.column_stack([chances, -np.ones(len(chances))])
    candidates = []
    for kind in "gains", "losses":
        rows = np.flatnonzero(kinds == kind)
        powers = [_power(np.abs(gains[row]), weights[row]) for row in rows]
        candidates.append([np.median(powers)] if powers else [0.15, 0.4, 0.7, 1, 1.5, 3])

    starts = []
    gains, weights = gains[kinds == "mixed"], weights[kinds == "mixed"]
    for gain_power, loss_power in product(*candidates):
        # Given the powers, each mixed lottery is linear in the loss aversion.
        won = (weights * np.maximum(gains, 0) ** gain_power).sum(axis=1)
        lost = (weights * np.maximum(-gains, 0) ** loss_power).sum(axis=1)
        ratios = np.divide(won, lost, out=np.full_like(won, 1e4), where=lost > 0)
        starts.append(np.log([np.median(ratios).clip(1e-4), gain_power, loss_power]))
    return starts


def _power(sizes: Floats, weights: Floats) -> float:
    """The power that solves a lottery on one side, or the nearest that the search allows."""

    def excess(power: float) -> float:
        return float(weights @ (sizes / sizes.max()) ** power)

    low, high = np.exp([LOWEST[1], HIGHEST[1]])
    if excess(low) >= 0:
        return float(low)
    return float(high if excess(high) <= 0 else brentq(excess, low, high, xtol=1e-14))
