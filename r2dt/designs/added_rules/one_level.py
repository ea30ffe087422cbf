"""With ``optimism``, the dose rises one level at a time.

This corrects version 1.2. The paper's rule on skipping counts from the highest dose *tried*, so
a trial that had come down could leap to an untried dose straight after a toxic cohort.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from r2dt.designs.added_rules import Rule
from r2dt.designs.choices import NO_DOSE, Choices
from r2dt.models.posterior import Posterior
from r2dt.trial import Counts


@dataclass(frozen=True)
class OneLevelAtATime(Rule):
    """Give at most one level above the latest cohort's dose, if the record shows that dose.

    The shorter step obeys the rules on ``reach``. The final selection is not limited.
    """

    in_brief = "rise one level at a time"

    reach: Sequence[Rule]

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        if counts.current is None:
            return choices
        leaps = (choices.dose > counts.current + 1) & ~self.has_ended(counts)
        step = self.move(choices, leaps, counts.current + 1)
        for rule in self.reach:
            step = rule.amend(step, counts, posterior)
        selected = np.where(leaps & (step.dose == NO_DOSE), NO_DOSE, choices.selection())
        return self.move(replace(choices, aim=choices.dose, selected=selected), leaps, step.dose)

    def reason(self, choices: Choices, counts: Counts) -> str:
        assert counts.current is not None and choices.aim is not None
        aim, latest = (self.trial.labels[int(dose)] for dose in (choices.aim[0], counts.current))
        return (
            f"the design would go to {aim}, but with optimism it rises one level at a time, "
            f"and the latest cohort had {latest}"
        )
