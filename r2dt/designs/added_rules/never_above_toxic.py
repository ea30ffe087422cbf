"""``never_above_toxic``: the paper's model lets a higher dose look safer than a toxic one."""

from r2dt.designs.added_rules import Rule
from r2dt.designs.choices import Choices, and_above, lowest
from r2dt.models.posterior import Posterior
from r2dt.trial import Counts


class NeverAboveToxic(Rule):
    """Bar every dose at or above one that is excluded for toxicity."""

    in_brief = "never go above a toxic dose"
    may_be_screened = True

    def amend(self, choices: Choices, counts: Counts, posterior: Posterior) -> Choices:
        return self.bar(choices, counts, and_above(choices.failing("high_toxicity")))

    def reason(self, choices: Choices, counts: Counts) -> str:
        toxic = self.trial.labels[lowest(choices.failing("high_toxicity"))[0]]
        return f"no dose may be given at or above {toxic}, which is excluded for toxicity"
