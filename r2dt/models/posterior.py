"""The prior and the posterior of both outcomes, which are independent (the paper's equation 2)."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pydantic
from pydantic import InstanceOf

from r2dt.models.logistic import LogisticPrior, Normal, centred_log_doses  # noqa: F401 (r2dt.model)
from r2dt.models.outcome_model import OutcomeModel, OutcomePosterior
from r2dt.numerics.discrete import weigh_atoms
from r2dt.numerics.grid import Grid, region_weights, weigh_pairs
from r2dt.numerics.remembering import is_own
from r2dt.trial import Counts, Trial
from r2dt.values import Floats, Integers, Value


@pydantic.dataclasses.dataclass(frozen=True)
class Prior(Value):
    """The model of efficacy and the model of toxicity. Either can be any ``OutcomeModel``."""

    efficacy: InstanceOf[OutcomeModel] | LogisticPrior
    toxicity: InstanceOf[OutcomeModel] | LogisticPrior


@dataclass(frozen=True)
class Posterior:
    """The joint posterior of the probabilities of ``efficacy`` and ``toxicity``."""

    efficacy: OutcomePosterior
    toxicity: OutcomePosterior
    _data_sets: Integers = field(repr=False)  # which rows of the fitted counts these are
    _answers: defaultdict[Hashable, Floats] = field(repr=False)

    @classmethod
    def fit(cls, prior: Prior, trial: Trial, counts: Counts) -> Self:
        """Weigh the prior by the likelihood of each row of counts, for one outcome at a time.

        A dose's events are binomial among those of its patients whose outcome is ``known``.
        """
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

    def utility_below(self, utility: Callable[[Floats, Floats], Any], level: float) -> Floats:
        """The chance that the utility is below a level."""
        answers = self._answers[(utility, level) if is_own(utility) else object()]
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
