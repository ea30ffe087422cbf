"""``p_elimination``: BOIN12's rule, which listens to a dose's own patients and to no model."""

from dataclasses import dataclass

from scipy.special import betainc

from r2dt.designs.added_rules import Rule
from r2dt.designs.choices import Choices, and_above, lowest
from r2dt.designs.intervals import FEWEST_TO_EXCLUDE
from r2dt.models.posterior import Posterior
from r2dt.trial import Counts


@dataclass(frozen=True)
class Elimination(Rule):
    """Bar a dose, and all above it, once its patients give Pr(toxicity > ``limit``) > 1 - ``p``.

    It takes three patients or more, and the prior is uniform.
    """

    in_brief = "eliminate a dose whose own patients show it to be toxic (p = {p:g})"
    may_be_screened = True

    limit: float
    p: float

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        patients, toxicities = counts.known("toxicity"), counts.toxicities
        chance_safe = betainc(1 + toxicities, 1 + patients - toxicities, self.limit)
        too_toxic = (patients >= FEWEST_TO_EXCLUDE) & (chance_safe < self.p)
        return self.bar(choices, counts, and_above(too_toxic))

    def reason(self, choices: Choices, counts: Counts) -> str:
        dose = lowest(choices.barred_by[Elimination])[0]
        return (
            f"{self.trial.labels[dose]} is eliminated, with any dose above it, since "
            f"{counts.toxicities[dose]} of its {counts.known('toxicity')[dose]} had a toxicity"
        )
