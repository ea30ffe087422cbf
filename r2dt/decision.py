"""One decision, put into words: the dose, the evidence, the reason and any warnings."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from r2dt.choice import NO_DOSE, STOP_REASONS, Choices
from r2dt.model import Prior
from r2dt.posterior import Posterior
from r2dt.stopping import GROUNDS
from r2dt.trial import Counts, Trial

NEAR_TIE = 0.005

WHY_IT_STOPS = {
    "high_toxicity": "every dose is excluded for toxicity",
    "low_efficacy": "every dose is excluded for low efficacy",
    "low_utility": "every dose is very probably below the lowest acceptable utility",
    "mixed": "every dose is excluded, some for toxicity and the rest for low efficacy",
    "safeguard": "every dose that could be given lies at or above one excluded for toxicity",
}


@dataclass(frozen=True)
class DoseEvidence:
    """What is known about one dose. A chance that the rule does not use is ``None``."""

    dose: float
    patients: int
    responses: int
    toxicities: int
    mean_efficacy: float
    mean_toxicity: float
    utility: float
    prob_low_efficacy: float | None
    prob_high_toxicity: float | None
    prob_low_utility: float | None
    admissible: bool


@dataclass(frozen=True)
class Decision:
    """The dose for the next cohort, or the selected dose once the trial is ``complete``.

    ``next_dose`` is ``None`` when the trial stops, or ends, with no dose.
    """

    next_dose: float | None
    reason: str
    warnings: tuple[str, ...]
    complete: bool
    doses: tuple[DoseEvidence, ...]

    def __str__(self) -> str:
        return "\n".join([self.reason, *(f"Warning: {warning}" for warning in self.warnings)])

    def to_dict(self) -> dict[str, Any]:
        """The form that ``r2dt next --format json`` prints."""
        doses = [asdict(dose) for dose in self.doses]
        return {**asdict(self), "warnings": list(self.warnings), "doses": doses}


def explain(
    trial: Trial, prior: Prior, counts: Counts, posterior: Posterior, choices: Choices, row: int = 0
) -> Decision:
    """Describe one row of a design's choices, made on the given counts."""
    means = posterior.efficacy.mean()[row], posterior.toxicity.mean()[row]
    chances = choices.verdict.chances
    evidence = tuple(
        DoseEvidence(
            dose=dose,
            patients=int(counts.patients[index]),
            responses=int(counts.responses[index]),
            toxicities=int(counts.toxicities[index]),
            mean_efficacy=float(means[0][index]),
            mean_toxicity=float(means[1][index]),
            utility=float(choices.scores[row, index]),
            admissible=bool(choices.remaining[row, index]),
            **{
                f"prob_{g}": float(chances[g][row, index]) if g in chances else None
                for g in GROUNDS
            },
        )
        for index, dose in enumerate(trial.doses)
    )
    given, treated = int(choices.dose[row]), int(counts.patients.sum())
    return Decision(
        next_dose=None if given == NO_DOSE else trial.doses[given],
        reason=_reason(trial, treated, choices, row),
        warnings=(*dose_warnings(trial, treated, choices, row), *prior_warnings(trial, prior)),
        complete=treated == trial.max_patients,
        doses=evidence,
    )


def _reason(trial: Trial, treated: int, choices: Choices, row: int) -> str:
    given, best = choices.dose[row], choices.best[row]
    complete = treated == trial.max_patients
    if given == NO_DOSE:
        action = "The trial is complete and selects no dose" if complete else "Stop the trial"
        return f"{action}: {WHY_IT_STOPS[STOP_REASONS[choices.stop_reasons()[row]]]}."
    dose = trial.label(trial.doses[given])
    if not treated:
        return f"Give {dose}: it is the starting dose, and no patient has been treated yet."
    action = f"The trial is complete and selects {dose}" if complete else f"Give {dose}"
    merit = f"has the highest utility of the admissible doses ({choices.scores[row, best]:.3f})"
    if given == best:
        return f"{action}: it {merit}."
    way = "up" if given < best else "down"
    return (
        f"{action}: {trial.label(trial.doses[best])} {merit}, "
        f"but no untried dose may be skipped on the way {way}."
    )


def dose_warnings(trial: Trial, treated: int, choices: Choices, row: int) -> list[str]:
    """What a clinician should know before giving the chosen dose."""
    given = choices.dose[row]
    if given == NO_DOSE:
        return []
    labels = [trial.label(dose) for dose in trial.doses]
    scores, fails = choices.scores[row], choices.verdict.fails
    warnings = []

    ranked = [index for index in np.argsort(-scores) if choices.remaining[row, index]]
    if treated and len(ranked) > 1 and scores[ranked[0]] - scores[ranked[1]] < NEAR_TIE:
        first, second = ranked[:2]
        warnings.append(
            f"The best two doses are nearly tied: {labels[first]} has utility "
            f"{scores[first]:.4f} and {labels[second]} has {scores[second]:.4f}."
        )
    if not choices.remaining[row, given]:
        grounds = " and ".join(g.replace("_", " ") for g in fails if fails[g][row, given])
        cause = "the rule against skipping doses" if treated else "the choice of starting dose"
        warnings.append(
            f"{labels[given]} is itself excluded ({grounds or 'by a safeguard'}); "
            f"it is given only because of {cause}."
        )
    if "high_toxicity" in fails:
        toxic = [labels[index] for index in np.flatnonzero(fails["high_toxicity"][row, :given])]
        if toxic:
            warnings.append(
                f"{labels[given]} lies above a dose excluded for toxicity ({', '.join(toxic)}); "
                "never_above_toxic would prevent this."
            )
    return warnings


def prior_warnings(trial: Trial, prior: Prior) -> list[str]:
    """Warn of a prior that expects higher doses to be safer."""
    means = prior.toxicity.means(trial.doses)
    if prior.toxicity.slope.mean >= 0:
        return []
    return [
        f"The prior expects toxicity to fall with dose (its slope has mean "
        f"{prior.toxicity.slope.mean:.3g}; mean toxicity is {means[0]:.2f} at the lowest dose and "
        f"{means[-1]:.2f} at the highest), so toxicities can lead to escalation."
    ]
