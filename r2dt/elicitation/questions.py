"""Choose the questions whose rough answers would fix a utility most closely.

This is an optimal design. For each of a panel of imaginary clinicians, small errors in the answers
give the fitted utility a variance that follows from the slopes of the answers. We exchange one
question at a time for the candidate that most lowers that variance, averaged over the panel and
over all pairs of rates.
"""

from functools import lru_cache
from itertools import combinations, product

import numpy as np

from r2dt.elicitation.answers import Answers, Lottery, OutcomeAnswers
from r2dt.elicitation.prediction import Misses, utility_at
from r2dt.values import Floats

LOTTERY_KINDS = "gains", "losses", "mixed", "mixed"
TRADE_OFFS = 10
WIDEST = 0.7  # people judge badly between rates that they never meet together
PANEL_SIZE = 64
# The panel's loss aversions, gain powers, loss powers and weights lie between these.
PANEL_RANGE = [*[1, 0.4, 0.4] * 2, 0.05, 0.05], [*[4, 1.3, 1.3] * 2, 0.6, 0.6]
UNANSWERABLE = 0.1  # the largest share of the panel for whom no toxicity would be too much


@lru_cache(maxsize=256)
def choose_questions(efficacy_reference: float, toxicity_reference: float) -> Answers:
    """An interview for these reference points, with 0 in the place of every answer."""
    pool = _candidates(efficacy_reference, toxicity_reference)
    misses, panel = Misses(pool), _panel()
    slopes = np.array([misses.slopes(position) for position in panel])
    unanswerable = np.array([misses(position) for position in panel]) > 0.95
    slopes[unanswerable] = 0

    kinds = [
        (outcome, lottery.kind(getattr(pool, outcome).reference, outcome))
        for outcome in ("efficacy", "toxicity")
        for lottery in getattr(pool, outcome).lotteries
    ]
    slots = [
        np.flatnonzero([kind == wanted for kind in kinds])
        for wanted in product(("efficacy", "toxicity"), LOTTERY_KINDS)
    ]
    share = unanswerable.mean(axis=0)[len(kinds) :]
    usable = share <= max(UNANSWERABLE, np.sort(share)[TRADE_OFFS])
    slots += [len(kinds) + np.flatnonzero(usable)] * TRADE_OFFS
    chosen = _exchange(slots, slopes, np.array([_stakes(position, pool) for position in panel]))
    return _subset(pool, chosen)


def _panel() -> Floats:
    """Positions spread evenly, by the fractional parts of multiples of irrational numbers."""
    shares = np.outer(np.arange(1, PANEL_SIZE + 1), np.sqrt([2, 3, 5, 7, 11, 13, 17, 19])) % 1
    low, high = np.array(PANEL_RANGE)
    panel = low + shares * (high - low)
    return np.hstack([np.log(panel[:, :6]), panel[:, 6:]])


def _rates(reference: float) -> list[float]:
    """Round rates. 0% and 100% are hard to imagine, so they appear only where room is short."""
    rates = [0.05, *np.arange(1, 10) / 10, 0.95]
    rates += [0.0] * (reference < 0.25) + [1.0] * (reference > 0.75)
    apart = [float(rate) for rate in rates if abs(rate - reference) > 0.049 or rate in (0, 1)]
    return sorted([reference, *apart])


def _candidates(efficacy_reference: float, toxicity_reference: float) -> Answers:
    efficacies, toxicities = _rates(efficacy_reference), _rates(toxicity_reference)

    def near(rates: list[float]) -> list[tuple[float, float]]:
        return [(low, high) for low, high in combinations(rates, 2) if high - low < WIDEST + 1e-9]

    def lotteries(reference: float, rates: list[float]) -> OutcomeAnswers:
        # A lottery on one side ends at the reference point, so that it can be solved by hand.
        pairs = [(low, high) for low, high in near(rates) if low <= reference <= high]
        return OutcomeAnswers(reference, tuple(Lottery(pair, 0) for pair in pairs))

    trade_offs = tuple(
        ((low, toxicity), (high, 0.0))
        for (low, high), toxicity in product(near(efficacies), toxicities)
        if toxicity <= 0.7 and high - low > 0.049
    )
    return Answers(
        lotteries(efficacy_reference, efficacies),
        lotteries(toxicity_reference, toxicities),
        trade_offs,
    )


def _stakes(position: Floats, pool: Answers) -> Floats:
    """The matrix that turns an error in the position into a mean squared error in utility."""
    # The curves are steepest beside the reference points, and so the errors are largest there.
    efficacy, toxicity = (
        np.append(np.linspace(0, 1, 6), part.reference + np.array([-0.03, 0, 0.03])).clip(0, 1)
        for part in (pool.efficacy, pool.toxicity)
    )
    moved = position + 1e-5 * np.eye(len(position) + 1, len(position))
    utilities = np.array(
        [utility_at(each, pool)(efficacy, toxicity[:, None]).ravel() for each in moved]
    )
    slopes = (utilities[:-1] - utilities[-1]) / 1e-5
    return slopes @ slopes.T / slopes.shape[1]


def _exchange(slots: list[np.ndarray], slopes: Floats, stakes: Floats) -> list[int]:
    """One candidate for each slot. ``slopes`` is by clinician, candidate and coordinate."""
    chosen: dict[int, int] = {}
    for _sweep, (slot, candidates) in product(range(3), enumerate(slots)):
        others = [question for place, question in chosen.items() if place != slot]
        asked = slopes[:, others]
        # The small constant stands for what is known before any question is asked.
        variance = np.linalg.inv(asked.mT @ asked + 1e-3 * np.eye(slopes.shape[-1]))
        candidates = np.setdiff1d(candidates, others)
        shift = slopes[:, candidates] @ variance
        saved = (shift @ stakes * shift).sum(-1) / (1 + (shift * slopes[:, candidates]).sum(-1))
        chosen[slot] = int(candidates[saved.mean(axis=0).round(9).argmax()])
    return list(chosen.values())


def _subset(pool: Answers, chosen: list[int]) -> Answers:
    questions = [*pool.efficacy.lotteries, *pool.toxicity.lotteries, *pool.trade_offs]
    picked: list = [questions[index] for index in chosen]
    count = len(LOTTERY_KINDS)
    return Answers(
        OutcomeAnswers(pool.efficacy.reference, tuple(picked[:count])),
        OutcomeAnswers(pool.toxicity.reference, tuple(picked[count : 2 * count])),
        tuple(sorted(picked[2 * count :])),
    )
