"""U-BOIN (Zhou, Lee and Yuan, 2019).

The rules were worked out from R packages that implement the design, not from its paper. Those
marked *inferred* are here because they reproduce its published simulations.
"""

from typing import Any, ClassVar, Literal

import numpy as np
from pydantic.dataclasses import dataclass

from r2dt.designs.choices import NO_DOSE, at, best_dose, highest, highest_tried, lowest
from r2dt.designs.intervals import IntervalDesign
from r2dt.stopping import Verdict
from r2dt.trial import Counts
from r2dt.values import Floats, Integers, tag

SECOND_STAGE_FROM = 12  # patients at any one dose


@dataclass(frozen=True)
class UBOIN(IntervalDesign):
    """Climb by toxicity alone until a dose has twelve patients, and then maximise utility.

    The parameters are those of :class:`BOIN12`, without ``when_stuck``.
    """

    kind: Literal["uboin"] = tag("uboin")

    TARGET_MARGIN: ClassVar[float] = 0.05
    REASONS: ClassVar[tuple[str, ...]] = (
        "{seen}, and the first stage climbs at {up} or less, descends from {down}, and avoids "
        "toxic doses",
        "the highest dose tried has a toxicity rate of at most {up}, so the next is explored",
        "it has the highest utility of the admissible doses tried ({score})",
        "it has the highest utility of the admissible doses tried ({score})",
    )

    def scores(self, counts: Counts) -> Floats:
        """The posterior mean score, with a quarter of a patient given to each outcome."""
        total, n = self.total_scores(counts)
        return (total + (1 + self.both + self.neither) / 4) / (n + 1)

    def moves(self, counts: Counts, scores: Floats, verdict: Verdict) -> list[tuple[Any, Integers]]:
        current, rates = counts.current, counts.toxicity_rates()
        safe = ~verdict.fails["high_toxicity"]
        assert current is not None
        up, down = self.boundaries
        levels, rate = np.arange(safe.shape[1]), at(rates, current)

        aim = np.maximum(current + (rate <= up) - (rate >= down), 0)
        top = highest_tried(counts)
        next_up = lowest(safe & (levels == top[:, None] + 1))
        in_first_stage = counts.patients.max(axis=1) < SECOND_STAGE_FROM
        return [
            (in_first_stage, highest(safe & (levels <= aim[:, None]))),
            ((at(rates, top) <= up) & (next_up != NO_DOSE), next_up),
            (np.ones(len(safe), dtype=bool), self.select(counts, verdict, aim)),
        ]

    def select(self, counts: Counts, verdict: Verdict, next_dose: Integers) -> Integers:
        tried = counts.known("toxicity") > 0  # inferred
        return best_dose(self.scores(counts), tried & ~verdict.excluded)

    def rules(self) -> list[str]:
        return [f"U-BOIN: {self.stopping}"]
