"""A trial begins at its starting dose, and stays there until it has learnt something of harm."""

import numpy as np

from r2dt.designs.added_rules import Rule
from r2dt.designs.choices import NO_DOSE, Choices, highest_tried, lowest
from r2dt.models.posterior import Posterior
from r2dt.trial import Counts


class StartingDose(Rule):
    """Until some patient's toxicity is known, keep to the dose at which the trial began."""

    may_be_screened = True

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        knows_nothing = highest_tried(counts) == NO_DOSE
        if not knows_nothing.any():
            return choices
        given = lowest(counts.patients > 0)
        first = np.where(given == NO_DOSE, self.trial.start_index, given)
        return self.move(choices, knows_nothing, first)

    def reason(self, choices: Choices, counts: Counts) -> str:
        return "no patient's toxicity is known yet, so the dose cannot change"
