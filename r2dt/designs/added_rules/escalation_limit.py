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
    may_be_screened = True

    limit: float

    def ceiling(self, counts: Counts) -> Flags:
        over = counts.toxicity_rates() > self.limit + ROUNDING
        return over & (over.cumsum(axis=-1) == 1)


class NeverAboveCeiling(CeilingRule):
    """Bar every dose above the ceiling."""

    in_brief = "never escalate past an observed toxicity over {limit:g}"

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        ceiling = self.ceiling(counts)
        return self.bar(choices, counts, and_above(ceiling) & ~ceiling)

    def reason(self, choices: Choices, counts: Counts) -> str:
        dose = lowest(self.ceiling(counts))
        seen = f"{counts.toxicities[dose]} of {counts.known('toxicity')[dose]}"
        ceiling = f"{self.trial.labels[dose]}, where {seen} had a toxicity"
        return f"the escalation limit of {self.limit:g} bars every dose above {ceiling}"


class NeverAToxicDose(CeilingRule):
    """Bar a toxic dose. The paper only excludes it, and may still give it on the way up."""

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        ceiling = self.ceiling(counts)
        toxic = choices.failing("high_toxicity") | (ceiling & choices.failing("low_utility"))
        return self.bar(choices, counts, toxic)

    def reason(self, choices: Choices, counts: Counts) -> str:
        toxic = self.trial.labels[lowest(choices.barred_by[NeverAToxicDose])[0]]
        return f"{toxic} is taken to be too toxic to give"


class StopUnderAToxicCeiling(CeilingRule):
    """Stop if the ceiling is barred and no lower dose passes, since no higher one can be reached.

    Otherwise a rule that stops only when *every* dose fails would wait on them for ever.
    """

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        barred = choices.barred()
        ceiling_is_barred = (self.ceiling(counts) & barred).any(axis=1, keepdims=True)
        none_passes = (barred | choices.failing("low_utility")).all(axis=1, keepdims=True)
        return self.bar(choices, counts, ceiling_is_barred & none_passes & ~barred)

    def reason(self, choices: Choices, counts: Counts) -> str:
        return "every lower dose is very probably below the lowest acceptable utility"


class WaitAtCeiling(CeilingRule):
    """Give the ceiling again, rather than stop, while a higher dose is held back by it alone.

    More patients may bring its rate back under the limit.
    """

    def worth_waiting_for(self, choices: Choices) -> Flags:
        return ~choices.verdict.excluded & ~choices.barred(apart_from=NeverAboveCeiling)

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        waits = (choices.dose == NO_DOSE) & self.worth_waiting_for(choices).any(axis=1)
        return self.move(choices, waits, lowest(self.ceiling(counts) & ~choices.barred()))

    def reason(self, choices: Choices, counts: Counts) -> str:
        higher = (self.trial.labels[i] for i in np.flatnonzero(self.worth_waiting_for(choices)))
        return (
            "no dose is admissible for now, but the trial stays here because the stopping rule "
            f"has not ruled out {' or '.join(higher)}"
        )


RULES = NeverAboveCeiling, NeverAToxicDose, StopUnderAToxicCeiling, WaitAtCeiling
