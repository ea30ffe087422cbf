"""The verdict at a trial's end: whether to take the selected dose forward.

If dropping an acceptable dose loses L1, and going on with an unacceptable one loses L2, it is best
to go when Pr(acceptable | data) > L2 / (L1 + L2). That ratio is the trial's ``p_go``.
"""

from r2dt.designs.decision import DoseEvidence
from r2dt.stopping import StoppingRule
from r2dt.trial import Trial
from r2dt.utility import R2DTUtility, Utility


def verdict(
    selected: DoseEvidence, trial: Trial, stopping: StoppingRule, utility: Utility
) -> tuple[bool | None, str]:
    """Whether to go forward with the selected dose, and that in words."""
    dose, chance = trial.label(selected.dose), selected.prob_acceptable
    if chance is None:
        return None, "There is no verdict, as the stopping rule gives no prob_acceptable."
    go = chance > trial.p_go
    words = (
        f"The chance that {dose} is acceptable ({stopping.standard()}) is {chance:.1%}. "
        f"The verdict is {'go: take' if go else 'no-go: do not take'} it forward, as that chance "
        f"is {'' if go else 'not '}above the {100 * trial.p_go:g}% required."
    )
    if isinstance(utility, R2DTUtility):
        reference = utility(utility.efficacy.reference, utility.toxicity.reference)
        words += (
            f" It is expected to be {'' if selected.utility < reference else 'no '}worse than the "
            f"reference treatment (utility {selected.utility:.3f} against {reference:.3f})."
        )
    return go, words
