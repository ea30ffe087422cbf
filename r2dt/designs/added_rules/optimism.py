"""``optimism``: give the benefit of the doubt to a dose whose efficacy is still uncertain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from r2dt.designs.added_rules import Rule, choose_again
from r2dt.designs.choices import NO_DOSE, Choices
from r2dt.models.posterior import Posterior
from r2dt.trial import Counts
from r2dt.utility import EffToxU, R2DTUtility, join
from r2dt.values import Floats


@dataclass(frozen=True)
class Optimism(Rule):
    """Choose the next dose with E[u_E] + ``weight`` sd[u_E] in place of E[u_E].

    Toxicity gets no optimism, and neither do stopping and the final selection. The new choice
    obeys the same rules on ``reach`` as the old.
    """

    in_brief = "choose the next dose with an optimism of {weight:g} about efficacy"

    utility: R2DTUtility | EffToxU
    weight: float
    reach: Sequence[Rule]

    def scores(self, posterior: Posterior) -> Floats:
        utility = self.utility
        mean = posterior.efficacy.expect(utility.of_efficacy)
        variance = posterior.efficacy.expect(_Squared(utility.of_efficacy)) - mean**2
        u_efficacy = mean + self.weight * np.sqrt(variance.clip(0))
        u_toxicity = posterior.toxicity.expect(utility.of_toxicity)
        return join(u_efficacy, u_toxicity, utility.k_efficacy, utility.k_toxicity)

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        scores = np.where(self.has_ended(counts)[:, None], choices.scores, self.scores(posterior))
        choices = replace(choices, optimistic=scores, selected=choices.selection())
        hopeful = choose_again(choices, counts, scores)
        for rule in self.reach:
            hopeful = rule.amend(hopeful, counts, posterior)
        both_go_on = (choices.dose != NO_DOSE) & (hopeful.dose != NO_DOSE)
        return self.move(choices, both_go_on, hopeful.dose)

    def reason(self, choices: Choices, counts: Counts) -> str:
        hopeful = choose_again(choices, counts, choices.ranking()).best[0]
        best, labels = choices.best[0], self.trial.labels
        return (
            f"optimism changed the dose, since {labels[hopeful]} has the highest optimistic "
            f"utility of the admissible doses ({choices.ranking()[0, hopeful]:.3f}), although "
            f"{labels[best]} has the highest expected utility ({choices.scores[0, best]:.3f})"
        ) + ", and no untried dose may be skipped" * bool(hopeful != choices.dose[0])


@dataclass(frozen=True)
class _Squared:
    """Unlike a lambda, this equals its last copy, so its weights on a grid are found only once."""

    function: Callable[[Floats], Floats]

    def __call__(self, probability: Floats) -> Floats:
        return self.function(probability) ** 2
