"""``select_tried``: the paper's last decision can select a dose that nobody received."""

from dataclasses import replace

from r2dt.designs.added_rules import Rule
from r2dt.designs.choices import NO_DOSE, Choices, best_dose
from r2dt.models.posterior import Posterior
from r2dt.trial import Counts


class SelectTried(Rule):
    """Select the admissible dose of highest expected utility among those that were given."""

    in_brief = "select only a dose that was given"
    may_be_screened = True

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        ended = self.has_ended(counts)
        stops_early = (choices.dose == NO_DOSE) & ~ended
        given = (counts.patients > 0) & ~stops_early[:, None]
        selected = best_dose(choices.scores, choices.remaining & given)
        return self.move(replace(choices, selected=selected), ended, selected)

    def reason(self, choices: Choices, counts: Counts) -> str:
        if (dose := choices.dose[0]) == NO_DOSE:
            return "no dose that was given is admissible"
        utility = f"{choices.scores[0, dose]:.3f}"
        return f"it has the highest utility of the admissible doses that were given ({utility})"
