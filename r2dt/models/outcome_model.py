"""What a probability model must do, so that any design can use it."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from r2dt.models.posterior import OutcomePosterior
from r2dt.trial import Trial
from r2dt.values import Floats, Integers, Value


class OutcomeModel(Value, ABC):
    """A prior for one outcome's probability at each dose, and the way that patients update it."""

    @abstractmethod
    def update(self, trial: Trial, patients: Integers, events: Integers) -> OutcomePosterior:
        """The posterior, given counts with a row for each data set and a column for each dose."""

    @abstractmethod
    def moments(self, doses: Sequence[float]) -> tuple[Floats, Floats]:
        """The prior mean and variance of the probability at each dose."""

    def means(self, doses: Sequence[float]) -> Floats:
        """The prior mean of the probability at each dose."""
        return self.moments(doses)[0]

    def ess(self, doses: Sequence[float]) -> float:
        """The effective sample size: that of a matching beta prior, averaged over doses."""
        mean, variance = self.moments(doses)
        return float(np.mean(mean * (1 - mean) / np.maximum(variance, 1e-100) - 1))

    def parameters(self) -> dict[str, str]:
        """Each parameter's name and its prior in words, as the rows of a table."""
        return {
            name.replace("_", " ").capitalize(): _in_words(value)
            for name, value in _fields(self).items()
            if value is not None
        } or {"Model": type(self).__name__}

    def warnings(self, outcome: str, doses: Sequence[float]) -> list[str]:
        """What a user should know before taking this as the prior of an outcome."""
        return []

    def numbers_held(self, trial: Trial) -> int:
        """Roughly how many numbers one posterior takes up, so that simulations can bound memory."""
        return 120 * len(trial.doses)


def _fields(value: object) -> dict[str, object]:
    if not dataclasses.is_dataclass(value):
        return {}
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


def _in_words(value: object) -> str:
    """A number, a list of them, or a value such as ``Normal(mean 0, sd 1)``, to three figures."""
    if isinstance(value, tuple | list):
        return ", ".join(map(_in_words, value))
    if dataclasses.is_dataclass(value):
        parts = ", ".join(f"{name} {_in_words(part)}" for name, part in _fields(value).items())
        return f"{type(value).__name__}({parts})"
    return f"{value:.3g}" if isinstance(value, float) else str(value)
