r"""Two logistic regressions on log dose in which more drug never lowers the probability.

.. math:: \operatorname{logit} \pi = \mu + \beta x, \qquad \beta \ge 0.

The slope's normal prior is truncated at 0, so what is seen at one dose is a lower bound for those
above it. Three toxicities at the lowest dose then count against every dose.

The second is for efficacy that rises and then levels off, adapted from Riviere et al. (2016):

.. math:: \operatorname{logit} \pi_j = \mu + \beta x_{\min(j, \tau)}, \qquad \beta \ge 0.

The plateau is equally likely to begin at each dose :math:`\tau`. The posterior is a mixture of one
increasing model for each :math:`\tau`, weighted by how well it predicted the data.
"""

from collections.abc import Sequence

import numpy as np
from pydantic.dataclasses import dataclass
from scipy.special import expit

from r2dt.models.logistic import Normal, centred_log_doses
from r2dt.models.outcome_model import OutcomeModel, OutcomePosterior
from r2dt.numerics.distinct import distinct_rows
from r2dt.numerics.grid import Grid
from r2dt.numerics.monotone import Line, monotone_grid, prior_nodes
from r2dt.numerics.monotone_factored import quick_masses
from r2dt.trial import Trial
from r2dt.values import Floats, Integers


@dataclass(frozen=True)
class IncreasingPrior(OutcomeModel):
    """The priors of the ``intercept``, and of the ``slope`` before it is truncated at 0.

    Examples
    --------
    >>> prior = IncreasingPrior(Normal(-2.6, 2.9), Normal(0.5, 2.9))
    >>> print(prior.means([20, 30, 40, 50]).round(2))
    [0.14 0.2  0.27 0.33]
    """

    intercept: Normal
    slope: Normal

    def covariates(self, doses: Sequence[float]) -> Floats:
        """The x of each dose, in a row for each equally probable shape of curve."""
        return centred_log_doses(doses)[None]

    def moments(self, doses: Sequence[float]) -> tuple[Floats, Floats]:
        covariates = self.covariates(doses)
        x, places = np.unique(covariates, return_inverse=True)
        intercepts, slopes, weights = prior_nodes(self._line(x))
        chances = expit(intercepts + x[:, None] * slopes)
        means = chances @ weights
        variances = (chances - means[:, None]) ** 2 @ weights
        means, variances = (each[places.reshape(covariates.shape)] for each in (means, variances))
        return means.mean(axis=0), variances.mean(axis=0) + means.var(axis=0)

    def parameters(self) -> dict[str, str]:
        rows = super().parameters()
        return rows | {"Slope": rows["Slope"] + ", truncated at 0"}

    def _line(self, x: Floats) -> Line:
        means, sds = np.array([[term.mean, term.sd] for term in (self.intercept, self.slope)]).T
        return Line(x, means, sds)

    def _grids(self, trial: Trial) -> list[Grid]:
        line = self._line(centred_log_doses(trial.doses))
        return [monotone_grid(line, x, trial.max_patients) for x in line.x]

    def numbers_held(self, trial: Trial) -> int:
        return sum(len(grid.logits) for grid in self._grids(trial))

    def update(self, trial: Trial, patients: Integers, events: Integers) -> OutcomePosterior:
        line, grids = self._line(centred_log_doses(trial.doses)), self._grids(trial)
        distinct, rows = distinct_rows(np.hstack([patients, events]))
        masses, _ = quick_masses(line, grids, patients[distinct], events[distinct])
        return OutcomePosterior(grids, masses, rows)


@dataclass(frozen=True)
class PlateauPrior(IncreasingPrior):
    """The priors of the ``intercept``, and of the ``slope`` below the plateau, truncated at 0.

    Examples
    --------
    >>> prior = PlateauPrior(Normal(1.7, 2.35), Normal(4.6, 2.35))
    >>> print(prior.means([20, 30, 40, 50]).round(2))
    [0.41 0.6  0.67 0.69]
    """

    def covariates(self, doses: Sequence[float]) -> Floats:
        x = centred_log_doses(doses)
        return np.minimum.outer(x, x)

    def parameters(self) -> dict[str, str]:
        return super().parameters() | {"Start of the plateau": "Each dose is equally likely"}

    def _grids(self, trial: Trial) -> list[Grid]:
        """One grid for all, since a dose on the plateau takes the masses of its first dose."""
        x = centred_log_doses(trial.doses)
        return [monotone_grid(self._line(x), x, trial.max_patients)] * len(x)

    def update(self, trial: Trial, patients: Integers, events: Integers) -> OutcomePosterior:
        x, grids = centred_log_doses(trial.doses), self._grids(trial)
        distinct, rows = distinct_rows(np.hstack([patients, events]))
        mixture = np.zeros((len(x), len(distinct), len(grids[0].logits)))
        total = np.full(len(distinct), -np.inf)  # the log marginal likelihood of the shapes so far
        for start in range(len(x)):
            # The doses on the plateau share one probability, so their patients are pooled.
            n, y = (np.add.reduceat(c[distinct], range(start + 1), 1) for c in (patients, events))
            pooled, copies = distinct_rows(np.hstack([n, y]))
            line = self._line(x[: start + 1])
            masses, evidence = quick_masses(line, grids[: start + 1], n[pooled], y[pooled])
            total = np.logaddexp(total, evidence[copies])
            share = np.exp(evidence[copies] - total)[:, None]
            mixture *= 1 - share
            for dose in range(start):
                mixture[dose] += share * masses[dose][copies]
            mixture[start:] += share * masses[start][copies]
        return OutcomePosterior(grids, list(mixture), rows)
