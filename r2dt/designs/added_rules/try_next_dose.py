"""``try_next_dose``: do not give up on a drug while a safe dose of it is untried."""

from dataclasses import replace

import numpy as np

from r2dt.designs.added_rules import Rule
from r2dt.designs.choices import NO_DOSE, Choices, and_above, highest_tried, lowest
from r2dt.models.posterior import Posterior
from r2dt.trial import Counts


class TryNextDose(Rule):
    """Rather than stop early, give the next untried dose, unless toxicity forbids it."""

    in_brief = "try the next safe dose before stopping"
    may_be_screened = True

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        is_next = np.arange(len(self.trial.doses)) == highest_tried(counts)[:, None] + 1
        is_safe = ~choices.barred() & ~and_above(choices.failing("high_toxicity"))
        stops_early = (choices.dose == NO_DOSE) & ~self.has_ended(counts)
        # Trying a dose does not make it the one to select.
        choices = replace(choices, selected=choices.selection())
        return self.move(choices, stops_early, lowest(is_next & is_safe))

    def reason(self, choices: Choices, counts: Counts) -> str:
        return "the trial would stop, but this dose is untried and nothing bars it for toxicity"
