"""The posterior of each dose's probabilities, for one data set or many at once.

It depends on the counts alone, and efficacy and toxicity are independent. Nothing is sampled:
:mod:`r2dt.numerics` integrates, and this module asks the questions. Every answer is an array with
a row for each data set and a column for each dose.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from r2dt.numerics.atoms import Atoms, weigh_atoms
from r2dt.numerics.grid import Grid, monotone_weights, region_weights, step_weights, weigh_pairs
from r2dt.trial import Counts, Trial
from r2dt.values import Floats, Integers

if TYPE_CHECKING:
    from r2dt.models.prior import Prior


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
        """A quantile of the probability, to plotting accuracy."""
        thresholds = np.linspace(0, 1, 201)
        chances = np.stack([self.below(threshold) for threshold in thresholds], axis=-1)
        rising = np.maximum.accumulate(chances, axis=-1)
        return np.apply_along_axis(lambda cdf: np.interp(level, cdf, thresholds), -1, rising)


@dataclass(frozen=True)
class Posterior:
    """The joint posterior of the probabilities of ``efficacy`` and ``toxicity``."""

    efficacy: OutcomePosterior
    toxicity: OutcomePosterior
    _data_sets: Integers = field(repr=False)  # which rows of the fitted counts these are
    _answers: defaultdict[Hashable, Floats] = field(repr=False)

    @classmethod
    def fit(cls, prior: "Prior", trial: Trial, counts: Counts) -> Self:
        """Update the prior with each row of counts. Each outcome counts as soon as it is known."""
        _, responses, toxicities = map(np.atleast_2d, counts.arrays)
        return cls.of(
            prior.efficacy.update(trial, np.atleast_2d(counts.known("efficacy")), responses),
            prior.toxicity.update(trial, np.atleast_2d(counts.known("toxicity")), toxicities),
        )

    @classmethod
    def of(cls, efficacy: OutcomePosterior, toxicity: OutcomePosterior) -> Self:
        """Join the two outcomes' posteriors for the same data sets."""
        shape = len(efficacy.grids), len(efficacy.rows)
        unanswered: defaultdict[Hashable, Floats] = defaultdict(lambda: np.full(shape, np.nan))
        return cls(efficacy, toxicity, np.arange(shape[1]), unanswered)

    def __getitem__(self, rows: Integers) -> Self:
        return replace(
            self,
            efficacy=replace(self.efficacy, rows=self.efficacy.rows[rows]),
            toxicity=replace(self.toxicity, rows=self.toxicity.rows[rows]),
            _data_sets=self._data_sets[rows],
        )

    def utility_below(self, utility: Callable[[Floats, Floats], Floats], level: float) -> Floats:
        """The chance that the utility is below a level."""
        answers = self._answers[utility, level]
        new = np.flatnonzero(np.isnan(answers[0, self._data_sets]))
        efficacy, toxicity = self.efficacy, self.toxicity
        for dose, (across, up) in enumerate(zip(efficacy.grids, toxicity.grids, strict=True)):
            first = efficacy.masses[dose], efficacy.rows_at(dose)[new]
            second = toxicity.masses[dose], toxicity.rows_at(dose)[new]
            if isinstance(across, Grid) and isinstance(up, Grid):
                chances = weigh_pairs(region_weights(utility, level, across, up), first, second)
            else:
                chances = weigh_atoms(utility, level, (across, *first), (up, *second))
            answers[dose, self._data_sets[new]] = chances
        return answers.take(self._data_sets, axis=1).T.clip(0, 1)
