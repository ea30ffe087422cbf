"""BOIN12 (Lin, Zhou, Yan, Li and Yuan, 2020).

The rules were worked out from R packages that implement the design, not from its paper. Those
marked *inferred* are here because they reproduce its published simulations.
"""

from itertools import product
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic.dataclasses import dataclass
from scipy.special import betainc

from r2dt.designs.choices import NO_DOSE, TIE, at, best_dose, best_of, highest, lowest
from r2dt.designs.intervals import IntervalDesign
from r2dt.models.posterior import Posterior
from r2dt.stopping import Verdict
from r2dt.trial import Counts
from r2dt.values import Flags, Floats, Integers, tag

WhenStuck = Literal["stop", "nearest"]
EXPLORE_FROM = 9  # patients at the current dose
CAUTIOUS_FROM = 6
RANKED_PATIENTS = 9  # the published table stops here


@dataclass(frozen=True)
class BOIN12(IntervalDesign):
    """Move to the most desirable of the neighbouring doses that toxicity allows.

    Parameters
    ----------
    trial
        The plan.
    both
        A patient's score with both outcomes. Efficacy alone scores 1.
    neither
        A patient's score with neither outcome.
    min_efficacy, max_toxicity, p_efficacy, p_toxicity
        As in :class:`Admissibility`, once a dose has three patients.
    when_stuck
        If the rules reach no admissible dose: ``"stop"``, or go to the ``"nearest"`` one.

    Examples
    --------
    >>> from r2dt import Trial
    >>> BOIN12(Trial([1, 2, 3, 4, 5], 3, 36), 0.6, 0.4, 0.25, 0.35).decide("1NNN 2NNB").next_dose
    3
    """

    when_stuck: WhenStuck = "stop"
    kind: Literal["boin12"] = tag("boin12")

    REASONS: ClassVar[tuple[str, ...]] = (
        "{seen}, which is under {down}, and after nine patients an untried dose above is explored",
        "{seen}, which is at least {down}, so take the next admissible dose down, if there is one",
        "{seen}, and this is the most desirable of the admissible doses in reach ({score})",
        "{seen}, and the usual rules reach no admissible dose, so take the nearest",
        "it has the highest mean score of the admissible doses up to the estimated maximum "
        "tolerated dose",
    )

    def scores(self, counts: Counts) -> Floats:
        """Desirability: the chance that a dose's mean score is above a benchmark."""
        benchmark = (1 + self.utility(self.min_efficacy, self.max_toxicity)) / 2
        total, n = self.total_scores(counts)
        return betainc(1 + n - total, 1 + total, 1 - benchmark)

    def moves(self, counts: Counts, scores: Floats, verdict: Verdict) -> list[tuple[Any, Integers]]:
        current, admissible, known = counts.current, ~verdict.excluded, counts.known("toxicity")
        assert current is not None
        up, down = self.boundaries
        n, rate = at(known, current), at(counts.toxicity_rates(), current)
        offset = np.arange(known.shape[1]) - current[:, None]

        untried_above = lowest((offset == 1) & (counts.patients == 0) & admissible)
        explores = (n >= EXPLORE_FROM) & (rate < down) & (untried_above != NO_DOSE)
        explores &= at(admissible, current)  # inferred
        below = highest(admissible & ((offset < 0) | ((offset == 0) & (current == 0)[:, None])))
        may_rise = (rate <= up) | (n < CAUTIOUS_FROM)
        in_reach = (offset >= -1) & (offset <= may_rise[:, None])
        neighbour = highest(best_of(scores, admissible & in_reach))
        stuck = np.full_like(below, NO_DOSE)  # inferred
        if self.when_stuck == "nearest":
            stuck = best_dose(-abs(offset), admissible)
        return [
            (explores, untried_above),
            ((rate >= down) & (below != NO_DOSE), below),
            ((rate < down) & (neighbour != NO_DOSE), neighbour),
            (np.ones_like(explores), stuck),
        ]

    def select(self, counts: Counts, verdict: Verdict, next_dose: Integers) -> Integers:
        tried = counts.known("toxicity") > 0
        fitted = _rising_fit(counts.toxicity_rates(), tried)
        tolerated = highest(best_of(-abs(fitted - self.max_toxicity), tried))
        allowed = tried & ~verdict.excluded & (np.arange(tried.shape[1]) <= tolerated[:, None])
        total, n = self.total_scores(counts)
        best = best_dose((total + 1) / (n + 2), allowed)
        return np.where(next_dose == NO_DOSE, NO_DOSE, best)  # inferred

    def rules(self) -> list[str]:
        stuck = "stop" if self.when_stuck == "stop" else "take the nearest admissible dose"
        return [f"BOIN12: {self.stopping}", f"when stuck, {stuck}"]

    def rank_table(self) -> list[dict[str, Any]]:
        """Each result of up to nine patients at a dose, ranked by desirability; 1 is the worst."""
        joint = "both" in self.needs
        sizes = [n for n in self.trial.sample_sizes if n <= RANKED_PATIENTS]
        results = [
            (n, responses, toxicities, both)
            for n in [0, *(sizes or self.trial.sample_sizes[:1])]
            for toxicities, responses in product(range(n + 1), repeat=2)
            for both in range(max(responses + toxicities - n, 0), n + 1)[: None if joint else 1]
            if both <= min(responses, toxicities)
        ]
        counts = Counts(*np.repeat(np.transpose(results)[..., None], len(self.trial.doses), axis=2))
        excluded = self.judge(counts, Posterior.fit(self.prior, self.trial, counts)).excluded[:, 0]
        scores = self.scores(counts)[:, 0]
        ranks = 1 + np.searchsorted(np.sort(scores[~excluded]), scores - TIE)
        rows = zip(results, ranks, excluded, strict=True)
        return [
            {"Patients": n, "Toxicities": toxicities, "Responses": responses}
            | ({"Both": both} if joint else {})
            | {"Rank": "excluded" if out else str(rank)}
            for (n, responses, toxicities, both), rank, out in rows
        ]

    def protocol_tables(self) -> dict[str, list[dict[str, Any]]]:
        title = "The rank of a dose's desirability; among the doses in reach, take the highest"
        return super().protocol_tables() | {title: self.rank_table()}


def _rising_fit(rates: Floats, tried: Flags) -> Floats:
    """Isotonic regression over the tried doses, with equal weights, for many trials at once."""
    fitted = np.zeros_like(rates)
    for first in range(rates.shape[1]):
        sums, sizes = (np.cumsum(each[:, first:], axis=1) for each in (rates * tried, tried))
        means = sums / np.maximum(sizes, 1)
        smallest = np.minimum.accumulate(means[:, ::-1], axis=1)[:, ::-1]
        fitted[:, first:] = np.maximum(fitted[:, first:], smallest)
    return fitted
