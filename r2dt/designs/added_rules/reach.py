"""How far a trial may move in one cohort, beyond the paper's rule on skipping upwards."""

from dataclasses import dataclass

import numpy as np

from r2dt.designs.added_rules import Rule
from r2dt.designs.choices import NO_DOSE, Choices, at, best_dose, lowest
from r2dt.models.posterior import Posterior
from r2dt.trial import Counts
from r2dt.values import Integers


def below_lowest_tried(counts: Counts) -> Integers:
    return lowest(counts.known("toxicity") > 0) - 1


class NoSkipDown(Rule):
    """``no_skip_down``: descend at most one level below the lowest dose tried."""

    in_brief = "skip no dose downwards"
    may_be_screened = True

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        floor = below_lowest_tried(counts)
        return self.move(choices, (choices.dose != NO_DOSE) & (choices.dose < floor), floor)

    def reason(self, choices: Choices, counts: Counts) -> str:
        best = self.trial.labels[choices.best[0]]
        return f"{best} is the best admissible dose, but none may be skipped on the way down"


@dataclass(frozen=True)
class NeverABarredDose(Rule):
    """If the step towards the best dose lands on a barred one, take the best below it, or stop."""

    may_be_screened = True

    no_skip_down: bool

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        is_barred = at(choices.barred(), choices.dose) & (choices.dose != NO_DOSE)
        if not is_barred.any():
            return choices
        levels = np.arange(len(self.trial.doses))
        lower = choices.remaining & (levels < choices.dose[:, None])
        if self.no_skip_down:
            lower &= levels >= below_lowest_tried(counts)[:, None]
        return self.move(choices, is_barred, best_dose(choices.ranking(), lower))

    def reason(self, choices: Choices, counts: Counts) -> str:
        best = self.trial.labels[choices.best[0]]
        instead = "no other is" if choices.dose[0] == NO_DOSE else "this is the best that is"
        return (
            f"{best} is the best admissible dose, but the step towards it is barred for toxicity, "
            f"and {instead} within reach"
        )
