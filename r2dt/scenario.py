"""A scenario: the true probabilities under which trials are simulated."""

import numpy as np
from pydantic.dataclasses import dataclass

from r2dt.errors import InputError
from r2dt.trial import Trial
from r2dt.values import Floats, Positive, Probability, Value


@dataclass(frozen=True)
class Scenario(Value):
    """The true probabilities at each dose.

    Parameters
    ----------
    efficacy, toxicity
        One probability for each dose.
    odds_ratio
        The association of a patient's two outcomes. At 1 they are independent.
    """

    efficacy: tuple[Probability, ...]
    toxicity: tuple[Probability, ...]
    odds_ratio: Positive = 1.0

    def __post_init__(self) -> None:
        if len(self.efficacy) != len(self.toxicity):
            raise ValueError(
                f"efficacy has {len(self.efficacy)} values and toxicity {len(self.toxicity)}; "
                "give one of each for every dose"
            )

    def check_fits(self, trial: Trial, place: str = "the scenario") -> None:
        """Refuse a trial with another number of doses."""
        if len(self.efficacy) != len(trial.doses):
            raise InputError(
                f"{place} has {len(self.efficacy)} probabilities for {len(trial.doses)} doses; "
                "give one for each dose"
            )

    def outcome_chances(self) -> Floats:
        """A patient's chance of each outcome, indexed by [response, toxicity, dose]."""
        efficacy, toxic = np.array(self.efficacy), self.toxicity_given_efficacy()
        return np.stack([1 - efficacy, efficacy])[:, None] * np.stack([1 - toxic, toxic], axis=1)

    def toxicity_given_efficacy(self) -> Floats:
        """The chance of toxicity at each dose: row 0 without a response, row 1 with one."""
        efficacy, toxicity = np.array(self.efficacy), np.array(self.toxicity)
        if self.odds_ratio == 1:
            return np.stack([toxicity, toxicity])
        # Plackett's quadratic for the chance of both outcomes, in a form that is stable near 1.
        ratio = np.clip(self.odds_ratio, 1e-12, 1e12)
        total = 1 + (ratio - 1) * (efficacy + toxicity)
        root = np.sqrt(np.maximum(total**2 - 4 * ratio * (ratio - 1) * efficacy * toxicity, 0))
        both = 2 * ratio * efficacy * toxicity / np.maximum(total + root, 1e-300)
        both = both.clip(np.maximum(efficacy + toxicity - 1, 0), np.minimum(efficacy, toxicity))
        joint, margin = np.stack([toxicity - both, both]), np.stack([1 - efficacy, efficacy])
        return np.divide(joint, margin, out=np.zeros_like(joint), where=margin > 0).clip(0, 1)
