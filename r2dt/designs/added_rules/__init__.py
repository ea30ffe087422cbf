"""What the paper's decision lacks, as small rules that each amend it.

A rule does one of two things. It *bars* doses, and the paper's last two steps are then taken again
without them. Or it *moves* some trials to another dose. The choices remember which rule did what,
so that each can give its own reason.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from r2dt.designs.choices import Choices, best_dose, highest_tried
from r2dt.models.posterior import Posterior
from r2dt.trial import Counts, Trial
from r2dt.values import Flags, Floats, Integers


@dataclass(frozen=True)
class Rule(ABC):
    """One amendment to the paper's decision."""

    trial: Trial

    # True lets a simulation use a sketch of the posterior. Say so only if the rule reads nothing
    # but the counts and the choices, and compares no scores but the remaining doses' utilities.
    may_be_screened: ClassVar[bool] = False
    in_brief: ClassVar[str] = ""  # its summary, in which a field can be named in braces

    @abstractmethod
    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        """The choices for each row of counts, once this rule has acted."""

    @abstractmethod
    def reason(self, choices: Choices, counts: Counts) -> str:
        """What the rule did in one trial, as a clause."""

    def summary(self) -> str:
        """The rule in a few words, for a table of designs; empty if another's words cover it."""
        return self.in_brief.format_map(vars(self))

    def bar(self, choices: Choices, counts: Counts, doses: Flags) -> Choices:
        """Forbid some doses, and choose again."""
        barred_by = {**choices.barred_by, type(self): doses}
        fewer = replace(choices, remaining=choices.remaining & ~doses, barred_by=barred_by)
        return choose_again(fewer, counts, choices.scores)

    def move(self, choices: Choices, trials: Flags, dose: Integers) -> Choices:
        """Give another dose in the flagged trials."""
        moved_by = {**choices.moved_by, type(self): trials & (dose != choices.dose)}
        return replace(choices, dose=np.where(trials, dose, choices.dose), moved_by=moved_by)

    def has_ended(self, counts: Counts) -> Flags:
        """Which trials have treated their last cohort."""
        return counts.patients.sum(axis=-1) == self.trial.max_patients


def choose_again(choices: Choices, counts: Counts, scores: Floats) -> Choices:
    """The paper's steps 3 and 4: the best remaining dose, with no untried dose skipped."""
    best = best_dose(scores, choices.remaining)
    return replace(choices, best=best, dose=np.minimum(best, highest_tried(counts) + 1))
