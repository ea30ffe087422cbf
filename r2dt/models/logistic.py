r"""The probability model: two independent logistic regressions on log dose.

With :math:`x` the log dose less its mean over the doses,

.. math:: \operatorname{logit} \pi_E = \mu_E + \beta_{E1} x + \beta_{E2} x^2, \qquad
          \operatorname{logit} \pi_T = \mu_T + \beta_T x.

Every coefficient has its own normal prior, and no slope is constrained.
"""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field
from pydantic.dataclasses import dataclass
from scipy.special import expit

from r2dt.models.outcome_model import OutcomeModel, OutcomePosterior
from r2dt.numerics.distinct import distinct_rows
from r2dt.numerics.grid import Grid
from r2dt.numerics.lattice import dose_grids, logit_masses
from r2dt.numerics.regression import Regression
from r2dt.numerics.remembering import remembered
from r2dt.numerics.sketch import Sketcher
from r2dt.trial import Trial
from r2dt.values import Floats, Integers, Number, Value


def centred_log_doses(doses: Sequence[float]) -> Floats:
    """The covariate x of each dose."""
    logs = np.log(doses)
    return logs - logs.mean()


def logit_normal_moments(mean: Floats, sd: Floats | float) -> tuple[Floats, Floats]:
    """The means and variances of probabilities whose logits are normal."""
    # An even grid stays accurate for vague priors, where Gauss-Hermite nodes are too sparse.
    z = np.linspace(-8, 8, 65 + 32 * int(np.max(sd)))
    weights = np.exp(-(z**2) / 2)
    weights /= weights.sum()
    probabilities = expit(mean[:, None] + np.multiply.outer(sd, z))
    means = probabilities @ weights
    return means, (probabilities - means[:, None]) ** 2 @ weights


@dataclass(frozen=True)
class Normal(Value):
    """A normal prior, by its mean and standard deviation."""

    mean: Annotated[Number, Field(ge=-1000, le=1000)]
    sd: Annotated[Number, Field(ge=1e-6, le=1000)]


@dataclass(frozen=True)
class LogisticPrior(OutcomeModel):
    """The prior of one outcome's coefficients. Without ``quadratic``, the logit is a line."""

    intercept: Normal
    slope: Normal
    quadratic: Normal | None = None

    def regression(self, doses: Sequence[float]) -> tuple[Floats, Floats, Floats]:
        """The design matrix, and the coefficients' prior means and standard deviations."""
        terms = [term for term in (self.intercept, self.slope, self.quadratic) if term]
        matrix = np.vander(centred_log_doses(doses), len(terms), increasing=True)
        return matrix, np.array([t.mean for t in terms]), np.array([t.sd for t in terms])

    def logits(self, doses: Sequence[float]) -> tuple[Floats, Floats]:
        """The mean and standard deviation of each dose's logit, which is normal."""
        matrix, means, sds = self.regression(doses)
        return matrix @ means, np.sqrt(matrix**2 @ sds**2)

    def moments(self, doses: Sequence[float]) -> tuple[Floats, Floats]:
        return logit_normal_moments(*self.logits(doses))

    def warnings(self, outcome: str, doses: Sequence[float]) -> list[str]:
        if outcome != "toxicity" or self.slope.mean >= 0:
            return []
        means = self.means(doses)
        return [
            f"The prior expects toxicity to fall with dose (its slope has mean "
            f"{self.slope.mean:.3g}; mean toxicity is {means[0]:.2f} at the lowest dose and "
            f"{means[-1]:.2f} at the highest), so toxicities can lead to escalation."
        ]

    def _standardised(self, trial: Trial) -> tuple[Regression, list[Grid]]:
        matrix, means, sds = self.regression(trial.doses)
        model = Regression(matrix @ means, matrix * sds)
        return model, dose_grids(model, trial.max_patients)

    def numbers_held(self, trial: Trial) -> int:
        return sum(len(grid.logits) for grid in self._standardised(trial)[1])

    def update(self, trial: Trial, patients: Integers, events: Integers) -> OutcomePosterior:
        model, grids = self._standardised(trial)
        distinct, rows = distinct_rows(np.hstack([patients, events]))
        masses = logit_masses(model, grids, patients[distinct], events[distinct])
        return OutcomePosterior(grids, masses, rows)

    def sketch(self, trial: Trial, patients: Integers, events: Integers) -> OutcomePosterior:
        """As ``update``, and quicker for many data sets; see :mod:`r2dt.simulation.screening`."""
        sketcher = self._sketcher(trial)
        distinct, rows = distinct_rows(np.hstack([patients, events]))
        masses = sketcher.masses(patients[distinct], events[distinct])
        return OutcomePosterior(sketcher.grids, masses, rows)

    @remembered(2)  # one for each outcome
    def _sketcher(self, trial: Trial) -> Sketcher:
        return Sketcher(*self._standardised(trial))
