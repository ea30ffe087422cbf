"""The eighteen questions that release 1.1 asked, for programs that hold answers to them.

Nobody is asked these now. They are chosen as in :mod:`r2dt.elicitation.questions`, but from other
candidates and by the mean variance, and must never change.
"""

from itertools import product

import numpy as np

from r2dt.elicitation import questions
from r2dt.elicitation.answers import Answers

EARLIER_COUNT, WIDEST = 18, 0.7


def earlier_questions(efficacy_reference: float, toxicity_reference: float) -> Answers:
    """That release's interview, with 0 in the place of every answer."""
    references = efficacy_reference, toxicity_reference
    rates = [questions.round_rates(at, extra=()) for at in references]
    efficacy, toxicity = map(questions.lotteries_on, rates, references, [WIDEST] * 2)
    trade_offs = tuple(
        ((low, rate), (high, 0.0))
        for (low, high), rate in product(questions.pairs_of(rates[0], WIDEST), rates[1])
        if rate <= 0.7 and high - low > 0.049
    )
    pool = Answers(efficacy, toxicity, trade_offs)
    picked = questions.subset(pool, _exchange(pool))
    return Answers(picked.efficacy, picked.toxicity, tuple(sorted(picked.trade_offs)))


def _exchange(pool: Answers) -> list[int]:
    panel, slopes, unanswerable = questions.ask_panel(pool)
    moves = np.array([questions.stakes_at(each, pool, np.linspace(0, 1, 6)) for each in panel])
    stakes = moves @ moves.mT / moves.shape[-1]

    slots, lotteries = questions.lottery_slots(pool), len(pool.given()) - len(pool.trade_offs)
    share, wanted = unanswerable[lotteries:], EARLIER_COUNT - len(slots)
    slots += [lotteries + np.flatnonzero(share <= max(0.1, np.sort(share)[wanted]))] * wanted
    chosen: dict[int, int] = {}
    for _sweep, (slot, candidates) in product(range(3), enumerate(slots)):
        others = [question for place, question in chosen.items() if place != slot]
        candidates = np.setdiff1d(candidates, others)
        asked, new = slopes[:, others], slopes[:, candidates]
        shift = new @ np.linalg.inv(asked.mT @ asked + 1e-3 * np.eye(slopes.shape[-1]))
        saved = (shift @ stakes * shift).sum(-1) / (1 + (shift * new).sum(-1))
        chosen[slot] = int(candidates[saved.mean(axis=0).round(9).argmax()])
    return list(chosen.values())
