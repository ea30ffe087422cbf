r"""Efficacy that rises with dose and then levels off, adapted from Riviere et al. (2016).

.. math:: \operatorname{logit} \pi_j = \mu + \beta x_{\min(j, \tau)}, \qquad \beta \ge 0.

The plateau is equally likely to begin at each dose :math:`\tau`. The posterior is a mixture of one
increasing model for each :math:`\tau`, weighted by how well it predicted the data.
"""

from collections.abc import Sequence

import numpy as np
from pydantic.dataclasses import dataclass

from r2dt.models.increasing import IncreasingPrior
from r2dt.models.logistic import centred_log_doses
from r2dt.models.outcome_model import OutcomePosterior
from r2dt.numerics.distinct import distinct_rows
from r2dt.numerics.grid import Grid
from r2dt.numerics.monotone import monotone_grid
from r2dt.numerics.monotone_factored import quick_masses
from r2dt.trial import Trial
from r2dt.values import Floats, Integers


@dataclass(frozen=True)
class PlateauPrior(IncreasingPrior):
    """The priors of the ``intercept``, and of the ``slope`` below the plateau, truncated at 0.

    Examples
    --------
    >>> from r2dt import Normal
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
