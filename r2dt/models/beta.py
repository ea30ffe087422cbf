r"""A model with no regression: each dose has its own beta prior, and learns from its own patients.

After :math:`y` events in :math:`n` patients, Beta(a, b) becomes Beta(a + y, b + n - y).
"""

import dataclasses
from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field
from pydantic.dataclasses import dataclass
from scipy.special import betainc, betaincinv, betaln, expit, log_expit

from r2dt.models.outcome_model import OutcomeModel, OutcomePosterior, check_one_for_each_dose
from r2dt.numerics.distinct import distinct_rows
from r2dt.numerics.grid import LOGIT_LIMIT, Grid
from r2dt.trial import Trial
from r2dt.values import Floats, InnerProbability, Integers, Positive


@dataclasses.dataclass(frozen=True, kw_only=True)
class _BetaPosterior(OutcomePosterior):
    """Means and tail areas have closed forms, so they need no grid."""

    a: Floats
    b: Floats

    def mean(self) -> Floats:
        return self._by_data_set(self.a / (self.a + self.b))

    def below(self, threshold: float) -> Floats:
        return self._by_data_set(betainc(self.a, self.b, threshold))

    def quantile(self, level: float) -> Floats:
        return self._by_data_set(betaincinv(self.a, self.b, level))


@dataclass(frozen=True)
class BetaPrior(OutcomeModel):
    """Independent beta priors.

    Parameters
    ----------
    centres
        The prior mean at each dose.
    weight
        The patients that each dose's prior is worth, which is a + b.
    """

    centres: tuple[InnerProbability, ...]
    weight: Annotated[Positive, Field(ge=0.01, le=1000)]

    @classmethod
    def uniform(cls, doses: int) -> Self:
        """Beta(1, 1) at each of so many doses."""
        return cls((0.5,) * doses, 2)

    def moments(self, doses: Sequence[float]) -> tuple[Floats, Floats]:
        check_one_for_each_dose(self.centres, doses)
        means = np.array(self.centres)
        return means, means * (1 - means) / (self.weight + 1)

    def parameters(self) -> dict[str, str]:
        return {
            f"Dose level {level}": f"Beta({self.weight * mean:.3g}, {self.weight * (1 - mean):.3g})"
            for level, mean in enumerate(self.centres, start=1)
        }

    def numbers_held(self, trial: Trial) -> int:
        return 10 * len(trial.doses)  # data sets share the few distinct counts of one dose

    def update(self, trial: Trial, patients: Integers, events: Integers) -> OutcomePosterior:
        pairs = np.column_stack([patients.ravel(), events.ravel()])
        distinct, rows = distinct_rows(pairs)
        n, y = pairs[distinct].T[..., None]
        a = self.weight * self.means(trial.doses) + y
        b = self.weight + n - a
        step = min(0.4, 0.85 / np.sqrt((trial.max_patients + self.weight) / 4 + 1))
        grid = Grid(float(step), -(reach := int(LOGIT_LIMIT / step) + 1), reach)
        masses = [_logit_masses(*shapes, grid) for shapes in zip(a.T, b.T, strict=True)]
        return _BetaPosterior([grid] * len(masses), masses, rows.reshape(patients.shape), a=a, b=b)


def _logit_masses(a: Floats, b: Floats, grid: Grid) -> Floats:
    """The logit's density on the grid, whose two ends collect the tails."""
    x = grid.logits
    log_density = np.outer(a, log_expit(x)) + np.outer(b, log_expit(-x)) - betaln(a, b)[:, None]
    masses = grid.step * np.exp(log_density)
    edge = expit(x[0] + grid.step / 2)
    masses[:, 0], masses[:, -1] = betainc(a, b, edge), betainc(b, a, edge)
    return masses / masses.sum(axis=1, keepdims=True)
