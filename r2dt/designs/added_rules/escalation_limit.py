"""``escalation_limit``: four rules about the *ceiling*.

The ceiling is the lowest dose whose observed rate of toxicity is over the limit. A utility rule
does not say why a dose fails it, so a ceiling that fails is taken to be toxic.
"""

from dataclasses import dataclass

import numpy as np

from r2dt.designs.added_rules import Rule
from r2dt.designs.choices import NO_DOSE, Choices, and_above, lowest
from r2dt.models.posterior import Posterior
from r2dt.stopping import ROUNDING
from r2dt.trial import Counts
from r2dt.values import Flags


@dataclass(frozen=True)
class CeilingRule(Rule):
    limit: float

    def at_and_above_ceiling(self, counts: Counts) -> tuple[Flags, Flags]:
        over = counts.toxicity_rates() > self.limit + ROUNDING
        ceiling = over & (over.cumsum(axis=-1) == 1)
        return ceiling, and_above(over) & ~ceiling

    def ceiling_in_words(self, counts: Counts) -> str:
        dose = lowest(self.at_and_above_ceiling(counts)[0])
        seen = f"{counts.toxicities[dose]} of {counts.known('toxicity')[dose]}"
        return f"{self.trial.labels[dose]}, where {seen} had a toxicity"


class NeverAboveCeiling(CeilingRule):
    """Bar every dose above the ceiling."""

    may_be_screened = True

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        _, above = self.at_and_above_ceiling(counts)
        return self.bar(choices, counts, above)

    def reason(self, choices: Choices, counts: Counts) -> str:
        ceiling = self.ceiling_in_words(counts)
        return f"the escalation limit of {self.limit:g} bars every dose above {ceiling}"

    def summary(self) -> str:
        return f"never escalate past an observed toxicity over {self.limit:g}"


class NeverAToxicDose(CeilingRule):
    """Bar a toxic dose. The paper only excludes it, and may still give it on the way up."""

    may_be_screened = True

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        ceiling, _ = self.at_and_above_ceiling(counts)
        toxic = choices.failing("high_toxicity") | (ceiling & choices.failing("low_utility"))
        return self.bar(choices, counts, toxic)

    def reason(self, choices: Choices, counts: Counts) -> str:
        toxic = self.trial.labels[lowest(choices.barred_by[NeverAToxicDose])[0]]
        return f"{toxic} is taken to be too toxic to give"


class StopUnderAToxicCeiling(CeilingRule):
    """Stop if the ceiling is barred and no lower dose passes, since no higher one can be reached.

    Otherwise a rule that stops only when *every* dose fails would wait on them for ever.
    """

    may_be_screened = True

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        ceiling, _ = self.at_and_above_ceiling(counts)
        barred = choices.barred()
        ceiling_is_barred = (ceiling & barred).any(axis=1, keepdims=True)
        none_passes = (barred | choices.failing("low_utility")).all(axis=1, keepdims=True)
        return self.bar(choices, counts, ceiling_is_barred & none_passes & ~barred)

    def reason(self, choices: Choices, counts: Counts) -> str:
        return "every lower dose is very probably below the lowest acceptable utility"


class WaitAtCeiling(CeilingRule):
    """Give the ceiling again, rather than stop, while a higher dose is held back by it alone.

    More patients may bring its rate back under the limit.
    """

    may_be_screened = True

    def worth_waiting_for(self, choices: Choices) -> Flags:
        return ~choices.verdict.excluded & ~choices.barred(apart_from=NeverAboveCeiling)

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        ceiling, _ = self.at_and_above_ceiling(counts)
        waits = (choices.dose == NO_DOSE) & self.worth_waiting_for(choices).any(axis=1)
        return self.move(choices, waits, lowest(ceiling & ~choices.barred()))

    def reason(self, choices: Choices, counts: Counts) -> str:
        higher = (self.trial.labels[i] for i in np.flatnonzero(self.worth_waiting_for(choices)))
        return (
            "no dose is admissible for now, but the trial stays here because the stopping rule "
            f"has not ruled out {' or '.join(higher)}"
        )


RULES = NeverAboveCeiling, NeverAToxicDose, StopUnderAToxicCeiling, WaitAtCeiling
