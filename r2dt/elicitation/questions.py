"""Choose the questions whose rough answers would fix a utility most closely.

This is an optimal design. For each of a panel of imaginary clinicians, small errors in the answers
give the fitted utility a variance that follows from the slopes of the answers. We exchange one
question at a time for the candidate that most lowers that variance where it is largest.
"""

from functools import lru_cache
from itertools import combinations, product

import numpy as np

from r2dt.elicitation.answers import OUTCOMES, Answers, Lottery, OutcomeAnswers, TradeOff
from r2dt.elicitation.prediction import Misses, utility_at
from r2dt.values import Floats, Point

LOTTERY_KINDS = "gains", "losses", "mixed", "mixed"
TRADE_OFFS = 16
FROM_ACCEPTABLE = 4  # so many trade-offs, at least, start no worse than both reference points
LEAST_RESPONSE, MOST_TOXICITY = 0.1, 0.6  # of any treatment from which a trade-off starts
# People judge badly between rates that they never meet together.
WIDEST_LOTTERY, LARGEST_RISE = 0.8, 0.5
PANEL_SIZE = 64
# The panel's loss aversions, gain powers, loss powers and weights lie between these.
PANEL_RANGE = [*[1, 0.4, 0.4] * 2, 0.05, 0.05], [*[4, 1.3, 1.3] * 2, 0.6, 0.6]
UNANSWERABLE = 0.3  # the largest share of the panel for whom no toxicity would be too much


@lru_cache(maxsize=256)
def choose_questions(efficacy_reference: float, toxicity_reference: float) -> Answers:
    """An interview for these reference points, with 0 in the place of every answer."""
    references = efficacy_reference, toxicity_reference
    efficacy, toxicity = (lotteries_on(round_rates(at), at, WIDEST_LOTTERY) for at in references)
    pool = Answers(efficacy, toxicity, _trade_offs(*references))
    starts = [first for first, _ in pool.trade_offs]
    acceptable = [_is_acceptable(first, *references) for first in starts]
    slots, lotteries = lottery_slots(pool), len(pool.given()) - len(starts)
    slots += [lotteries + np.flatnonzero(acceptable)] * FROM_ACCEPTABLE
    slots += [lotteries + np.arange(len(starts))] * (TRADE_OFFS - FROM_ACCEPTABLE)
    # No lottery is asked twice, and no two trade-offs start from the same treatment.
    topics = np.array([*range(lotteries), *(lotteries + starts.index(each) for each in starts)])
    return subset(pool, _exchange(pool, slots, topics))


def lottery_slots(pool: Answers) -> list[np.ndarray]:
    """For each lottery to be asked, which of the pool's questions are of its kind."""
    kinds = [
        (outcome, lottery.kind(getattr(pool, outcome).reference, outcome))
        for outcome in OUTCOMES
        for lottery in getattr(pool, outcome).lotteries
    ]
    wanted = product(OUTCOMES, LOTTERY_KINDS)
    return [np.flatnonzero([kind == each for kind in kinds]) for each in wanted]


def _is_acceptable(treatment: Point, efficacy_reference: float, toxicity_reference: float) -> bool:
    return treatment[0] >= efficacy_reference and treatment[1] <= toxicity_reference


def ask_panel(pool: Answers) -> tuple[Floats, Floats, Floats]:
    """The panel's positions, their answers' slopes, and the share who cannot answer each question.

    The positions are spread evenly, by the fractional parts of multiples of irrational numbers.
    """
    shares = np.outer(np.arange(1, PANEL_SIZE + 1), np.sqrt([2, 3, 5, 7, 11, 13, 17, 19])) % 1
    low, high = np.array(PANEL_RANGE)
    panel, misses = low + shares * (high - low), Misses(pool)
    panel[:, :6] = np.log(panel[:, :6])
    slopes = np.array([misses.slopes(position) for position in panel])  # clinician, question, axis
    unanswerable = np.array([misses(position) for position in panel]) > 0.95
    slopes[unanswerable] = 0
    return panel, slopes, unanswerable.mean(axis=0)


def round_rates(reference: float, extra: tuple[float, ...] = (0.15, 0.25)) -> list[float]:
    """Round rates. 0% and 100% are hard to imagine, so they appear only where room is short."""
    rates = [0.05, *extra, *np.arange(1, 10) / 10, 0.95]
    rates += [0.0] * (reference < 0.25) + [1.0] * (reference > 0.75)
    apart = [float(rate) for rate in rates if abs(rate - reference) > 0.049 or rate in (0, 1)]
    return sorted([reference, *apart])


def pairs_of(rates: list[float], widest: float) -> list[Point]:
    return [(low, high) for low, high in combinations(rates, 2) if high - low < widest + 1e-9]


def lotteries_on(rates: list[float], reference: float, widest: float) -> OutcomeAnswers:
    # A lottery on one side ends at the reference point, so that it can be solved by hand.
    pairs = [(a, b) for a, b in pairs_of(rates, widest) if a <= reference <= b]
    return OutcomeAnswers(reference, tuple(Lottery(pair, 0) for pair in pairs))


def _trade_offs(efficacy_reference: float, toxicity_reference: float) -> tuple[TradeOff, ...]:
    efficacies = sorted({max(rate, LEAST_RESPONSE) for rate in round_rates(efficacy_reference)})
    toxicities = [rate for rate in round_rates(toxicity_reference) if rate <= MOST_TOXICITY]
    references = efficacy_reference, toxicity_reference
    starts = product(efficacies[:-1], toxicities)
    if sum(_is_acceptable(first, *references) for first in starts) < FROM_ACCEPTABLE:
        finer = np.linspace(0, toxicity_reference, FROM_ACCEPTABLE, endpoint=False)
        toxicities = sorted({*toxicities, *finer.round(4).tolist()})
    return tuple(
        ((low, toxicity), (high, 0.0))
        for (low, high), toxicity in product(pairs_of(efficacies, LARGEST_RISE), toxicities)
    )


def stakes_at(position: Floats, pool: Answers, rates: Floats) -> Floats:
    """How the utility moves with each coordinate (a row), at these rates and by the references."""
    efficacy, toxicity = (
        np.append(rates, part.reference + np.array([-0.03, 0, 0.03])).clip(0, 1)
        for part in (pool.efficacy, pool.toxicity)
    )
    moved = position + 1e-5 * np.eye(len(position) + 1, len(position))
    utilities = np.array(
        [utility_at(each, pool)(efficacy, toxicity[:, None]).ravel() for each in moved]
    )
    return (utilities[:-1] - utilities[-1]) / 1e-5


def _exchange(pool: Answers, slots: list[np.ndarray], topics: np.ndarray) -> list[int]:
    """One of the pool's questions for each slot, and each on a topic of its own."""
    panel, slopes, unanswerable = ask_panel(pool)
    # The utility errs most at the edges, and beside the reference points, where it is steepest.
    stakes = np.array([stakes_at(position, pool, np.array([0, 1])) for position in panel])
    hardness = unanswerable.clip(UNANSWERABLE)
    chosen: dict[int, int] = {}
    for _sweep, (slot, candidates) in product(range(3), enumerate(slots)):
        others = [question for place, question in chosen.items() if place != slot]
        candidates = candidates[~np.isin(topics[candidates], topics[others])]
        candidates = candidates[hardness[candidates] == hardness[candidates].min()]
        asked, new = slopes[:, others], slopes[:, candidates]
        # The small constant stands for what is known before any question is asked.
        variance = np.linalg.inv(asked.mT @ asked + 1e-3 * np.eye(slopes.shape[-1]))
        shift = new @ variance
        saved = (shift @ stakes) ** 2 / (1 + (shift * new).sum(-1, keepdims=True))
        left = (variance @ stakes * stakes).sum(axis=1, keepdims=True) - saved
        # Squaring makes the worst points, and the clinicians who are hardest to fit, count most.
        chosen[slot] = int(candidates[np.log((left**2).mean(axis=(0, 2))).round(7).argmin()])
    return list(chosen.values())


def subset(pool: Answers, chosen: list[int]) -> Answers:
    """The chosen questions, with first the trade-offs from treatments that one would give."""
    questions = [*pool.efficacy.lotteries, *pool.toxicity.lotteries, *pool.trade_offs]
    picked: list = [questions[index] for index in chosen]
    count, references = len(LOTTERY_KINDS), (pool.efficacy.reference, pool.toxicity.reference)
    trade_offs = sorted(
        picked[2 * count :], key=lambda t: (not _is_acceptable(t[0], *references), t)
    )
    return Answers(
        OutcomeAnswers(references[0], tuple(picked[:count])),
        OutcomeAnswers(references[1], tuple(picked[count : 2 * count])),
        tuple(trade_offs),
    )
