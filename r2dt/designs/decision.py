"""One decision as a person reads it: the dose, the evidence, the reason and any warnings."""

import json
from dataclasses import asdict, dataclass
from math import isnan
from typing import Any

from r2dt.designs.choices import Choices
from r2dt.models.posterior import Posterior, Prior
from r2dt.stopping import GROUNDS
from r2dt.trial import Counts, Trial
from r2dt.values import Floats

WHY_IT_STOPS = {
    "high_toxicity": "every dose is excluded for toxicity",
    "low_efficacy": "every dose is excluded for low efficacy",
    "low_utility": "every dose is very probably below the lowest acceptable utility",
    "mixed": "every dose is excluded, some for toxicity and the rest for low efficacy",
    "safeguard": "the design's rules on moving between doses leave no acceptable dose in reach",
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
    optimistic_utility: float | None = None  # what chooses the next dose, in a design with optimism
    prob_acceptable: float | None = None  # the chance that it meets the design's own standard
    efficacy_interval: tuple[float, float] | None = None  # central 90% credible intervals
    toxicity_interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class Awaited:
    """The outcomes that are pending, and where they could lead.

    ``efficacy`` and ``toxicity`` count them at each dose. ``possible_doses`` lists the decision
    for every way that they could turn out, with ``None`` for a stop; it is empty if there are too
    many ways to try.
    """

    efficacy: tuple[int, ...]
    toxicity: tuple[int, ...]
    possible_doses: tuple[float | None, ...]


@dataclass(frozen=True)
class Decision:
    """The dose for the next cohort, or the selected dose once the trial is ``complete``.

    ``next_dose`` is ``None`` when the trial stops, or ends, with no dose. ``pending`` is ``None``
    when every outcome is known. ``go`` is the verdict: whether to take the selected dose forward.
    It is ``None`` until the trial has ended, and false if no dose is selected.
    """

    next_dose: float | None
    reason: str
    warnings: tuple[str, ...]
    complete: bool
    doses: tuple[DoseEvidence, ...]
    pending: Awaited | None = None
    go: bool | None = None

    def __str__(self) -> str:
        return "\n".join([self.reason, *(f"Warning: {warning}" for warning in self.warnings)])

    def to_dict(self) -> dict[str, Any]:
        """The form that ``r2dt next --format json`` prints."""
        fields = json.loads(json.dumps(asdict(self)))  # every tuple becomes a list
        return {name: value for name, value in fields.items() if value or name != "pending"}


def evidence(
    trial: Trial, counts: Counts, posterior: Posterior, choices: Choices, acceptable: Floats
) -> tuple[DoseEvidence, ...]:
    """What one trial's counts, and the choice made on them, say about each dose."""
    means = posterior.efficacy.mean()[0], posterior.toxicity.mean()[0]
    efficacy, toxicity = (
        list(zip(belief.quantile(0.05)[0].tolist(), belief.quantile(0.95)[0].tolist(), strict=True))
        for belief in (posterior.efficacy, posterior.toxicity)
    )
    chances, optimistic = choices.verdict.chances, choices.optimistic
    return tuple(
        DoseEvidence(
            dose=dose,
            patients=int(counts.patients[index]),
            responses=int(counts.responses[index]),
            toxicities=int(counts.toxicities[index]),
            mean_efficacy=float(means[0][index]),
            mean_toxicity=float(means[1][index]),
            utility=float(choices.scores[0, index]),
            admissible=bool(choices.remaining[0, index]),
            optimistic_utility=None if optimistic is None else float(optimistic[0, index]),
            prob_acceptable=None if isnan(chance := float(acceptable[0, index])) else chance,
            efficacy_interval=efficacy[index],
            toxicity_interval=toxicity[index],
            **{f"prob_{g}": float(chances[g][0, index]) if g in chances else None for g in GROUNDS},
        )
        for index, dose in enumerate(trial.doses)
    )


def prior_warnings(trial: Trial, prior: Prior) -> list[str]:
    """What each outcome's model warns of, such as expecting higher doses to be safer."""
    models = {"efficacy": prior.efficacy, "toxicity": prior.toxicity}
    return [text for name, model in models.items() for text in model.warnings(name, trial.doses)]
