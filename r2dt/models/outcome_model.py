"""One outcome's probability at each dose: what a model must do, and what its posterior answers.

A posterior depends on the counts alone. Nothing is sampled: :mod:`r2dt.numerics` integrates, and
this module asks the questions. Every answer is an array with a row for each data set and a column
for each dose.
"""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from r2dt.errors import InputError
from r2dt.numerics.discrete import Atoms
from r2dt.numerics.grid import Grid, monotone_weights, quantiles, step_weights
from r2dt.trial import Trial
from r2dt.values import Floats, Integers, Value


def _itself(probability: Floats) -> Floats:
    return probability


@dataclass(frozen=True)
class OutcomePosterior:
    """The posterior of one outcome's probability at each dose."""

    grids: Sequence[Grid | Atoms]  # where each dose's masses lie
    masses: list[Floats]  # for each dose, a row for each distinct data set
    rows: Integers  # which of those rows each data set is; a column for each dose if they differ
    _answers: dict[Hashable, Floats] = field(default_factory=dict, repr=False)

    def rows_at(self, dose: int) -> Integers:
        """Each data set's row in one dose's masses."""
        return self.rows if self.rows.ndim == 1 else self.rows[:, dose]

    def _by_data_set(self, by_row: Floats) -> Floats:
        if self.rows.ndim == 1:
            # With each dose's column contiguous, a design compares doses several times faster.
            return by_row.T.take(self.rows, axis=1).T
        return np.take_along_axis(by_row, self.rows, axis=0)

    def _weigh(self, weights: Callable[[Any, Any], Floats], question: Hashable) -> Floats:
        by_dose = [weights(question, grid) for grid in self.grids]
        key = np.concatenate(by_dose).tobytes()  # designs that share this posterior often ask alike
        if key not in self._answers:
            pairs = zip(self.masses, by_dose, strict=True)
            answers = [masses @ each.astype(masses.dtype) for masses, each in pairs]
            self._answers[key] = np.array(answers, dtype=float).T
        return self._by_data_set(self._answers[key])

    def expect(self, function: Callable[[Floats], Floats]) -> Floats:
        """The expectation of a monotone function of the probability."""
        return self._weigh(monotone_weights, function)

    def mean(self) -> Floats:
        """The mean of the probability."""
        return self.expect(_itself).clip(0, 1)

    def below(self, threshold: float) -> Floats:
        """The chance that the probability is below a threshold."""
        return self._weigh(step_weights, threshold).clip(0, 1)

    def above(self, threshold: float) -> Floats:
        """The chance that the probability is above a threshold."""
        return 1 - self.below(threshold)

    def quantile(self, level: float) -> Floats:
        """A quantile of the probability."""
        if type(self).below is not OutcomePosterior.below:  # its grids may then mean nothing
            thresholds = np.linspace(0, 1, 201)
            chances = np.maximum.accumulate([self.below(each) for each in thresholds])
            return np.apply_along_axis(lambda cdf: np.interp(level, cdf, thresholds), 0, chances)
        pairs = zip(self.grids, self.masses, strict=True)
        return self._by_data_set(np.column_stack([quantiles(level, *pair) for pair in pairs]))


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


def check_one_for_each_dose(means: Sequence[float], doses: Sequence[float]) -> None:
    if len(means) != len(doses):
        raise InputError(
            f"there are {len(means)} prior means for {len(doses)} doses; give one for each dose"
        )


def _fields(value: object) -> dict[str, object]:
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    return {each.name: getattr(value, each.name) for each in fields}


def _in_words(value: object) -> str:
    """A number, a list of them, or a value such as ``Normal(mean 0, sd 1)``, to three figures."""
    if isinstance(value, tuple | list):
        return ", ".join(map(_in_words, value))
    if dataclasses.is_dataclass(value):
        parts = ", ".join(f"{name} {_in_words(part)}" for name, part in _fields(value).items())
        return f"{type(value).__name__}({parts})"
    return f"{value:.3g}" if isinstance(value, float) else str(value)
