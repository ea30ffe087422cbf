r"""Find a prior from what it should mean (Thall et al., 2014).

The intercept's and slope's means and standard deviations minimise

.. math:: \sum_j (m_j - m_j^*)^2 + 0.1 (\text{ESS} - \text{ESS}^*)^2
          + 0.02 (\sigma_\mu - \sigma_\beta)^2,

where :math:`m_j` is the prior mean at dose :math:`j` and a star marks a target.
"""

import dataclasses
import warnings
from collections.abc import Sequence

import numpy as np
from pydantic.dataclasses import dataclass
from scipy.optimize import least_squares
from scipy.special import logit

from r2dt.errors import FitWarning, InputError
from r2dt.models.logistic import LogisticPrior, Normal, centred_log_doses
from r2dt.values import Floats, InnerProbability, Positive, Value

QUADRATIC = Normal(0, 0.2)
MAX_STEPS = 2000
MEAN_TOLERANCE = 0.05
ESS_TOLERANCE = 0.1  # as a share of the target


@dataclasses.dataclass(frozen=True)
class Calibration:
    """A calibrated ``prior``, the ``means`` and ``ess`` it achieves, and any ``misses``."""

    prior: LogisticPrior
    means: tuple[float, ...]
    ess: float
    objective: float
    misses: tuple[str, ...]


@dataclass(frozen=True)
class PriorMeaning(Value):
    """What one outcome's prior should say.

    Parameters
    ----------
    means
        The expected probability at each dose.
    ess
        The effective sample size: how many patients the belief is worth.

    Examples
    --------
    >>> fit = PriorMeaning([0.14, 0.2, 0.26, 0.33], ess=1).calibrate([20, 30, 40, 50])
    >>> print(f"{fit.prior.slope.mean:.1f}")
    2.5
    """

    means: tuple[InnerProbability, ...]
    ess: Positive

    def objective(self, prior: LogisticPrior, doses: Sequence[float]) -> float:
        """How far any prior is from this meaning."""
        return float(np.sum(self._residuals(prior, doses) ** 2))

    def _residuals(self, prior: LogisticPrior, doses: Sequence[float]) -> Floats:
        penalties = [
            np.sqrt(0.1) * (prior.ess(doses) - self.ess),
            np.sqrt(0.02) * (prior.intercept.sd - prior.slope.sd),
        ]
        return np.append(prior.means(doses) - self.means, penalties)

    def calibrate(self, doses: Sequence[float], *, quadratic: bool = False) -> Calibration:
        """Fit the prior, and warn if it misses. Efficacy has a ``quadratic`` term, N(0, 0.2)."""
        if len(self.means) != len(doses):
            raise InputError(
                f"there are {len(self.means)} prior means for {len(doses)} doses; "
                "give one for each dose"
            )

        def prior_at(point: Floats) -> LogisticPrior:
            intercept, slope = map(Normal, point[:2], np.exp(point[2:]))
            return LogisticPrior(intercept, slope, QUADRATIC if quadratic else None)

        slope, intercept = np.polyfit(centred_log_doses(doses), logit(self.means), 1)
        spread = np.log(2.5 / np.sqrt(np.clip(self.ess, 0.01, 1e6)))
        fit = least_squares(
            lambda point: self._residuals(prior_at(point), doses),
            [intercept, np.clip(slope, -900, 900), spread, spread],
            bounds=([-999, -999, -9, -9], [999, 999, 5, 5]),
            xtol=1e-12,
            ftol=1e-12,
            gtol=1e-12,
            max_nfev=MAX_STEPS,
        )
        if not fit.success:
            raise InputError(
                "the search for a prior did not converge; give means that change smoothly with "
                "dose and an ess near 1, or give the coefficients' priors directly"
            )
        prior = prior_at(fit.x)
        misses = self._misses(prior, doses)
        for miss in misses:
            warnings.warn(miss, FitWarning, stacklevel=2)
        means = tuple(prior.means(doses).tolist())
        return Calibration(prior, means, prior.ess(doses), self.objective(prior, doses), misses)

    def _misses(self, prior: LogisticPrior, doses: Sequence[float]) -> tuple[str, ...]:
        misses = [
            f"the calibrated mean at dose {dose:g} is {mean:.2f}, not the {target:g} asked for"
            for dose, mean, target in zip(doses, prior.means(doses), self.means, strict=True)
            if abs(mean - target) > MEAN_TOLERANCE
        ]
        if abs((ess := prior.ess(doses)) - self.ess) > ESS_TOLERANCE * self.ess:
            misses.append(f"the calibrated prior has ess {ess:.2f}, not the {self.ess:g} asked for")
        return tuple(misses)
