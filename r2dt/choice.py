"""What a design chose for each of many data sets, and on what evidence."""

from dataclasses import dataclass

import numpy as np

from r2dt.stopping import GROUNDS, Verdict
from r2dt.values import Flags, Floats, Integers

NO_DOSE = -1
STOP_REASONS = (*GROUNDS, "mixed", "safeguard")


@dataclass(frozen=True)
class Choices:
    """A row for each data set. Doses are positions from 0, or ``NO_DOSE``."""

    dose: Integers  # the dose given
    best: Integers  # the best remaining dose, before the rules on skipping
    scores: Floats
    remaining: Flags
    verdict: Verdict

    def stop_reasons(self) -> Integers:
        """For each data set, a position in ``STOP_REASONS``; it has meaning where no dose is."""
        fails = self.verdict.fails
        conditions = [fails[ground].all(axis=1) for ground in GROUNDS if ground in fails]
        codes = [code for code, ground in enumerate(GROUNDS) if ground in fails]
        return np.select(
            [*conditions, self.verdict.excluded.all(axis=1)],
            [*codes, STOP_REASONS.index("mixed")],
            default=STOP_REASONS.index("safeguard"),
        )
