r"""Find a prior from what it should mean (Thall et al., 2014).

The intercept's and slope's means and standard deviations minimise

.. math:: \sum_j (m_j - m_j^*)^2 + 0.1 (\text{ESS} - \text{ESS}^*)^2
          + 0.02 (\sigma_\mu - \sigma_\beta)^2,

where :math:`m_j` is the prior mean at dose :math:`j` and a star marks a target. The last
term asks for equal standard deviations, which on a wide ladder of doses can cost the means
themselves. A fit that misses is therefore tried again with that term all but removed.
"""

import dataclasses
import warnings
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from pydantic.dataclasses import dataclass
from scipy.optimize import least_squares
from scipy.special import logit

from r2dt.errors import FitWarning, InputError
from r2dt.models.increasing import IncreasingPrior
from r2dt.models.logistic import LogisticPrior, Normal, centred_log_doses
from r2dt.models.outcome_model import check_one_for_each_dose
from r2dt.values import Floats, InnerProbability, Positive, Value

QUADRATIC = Normal(0, 0.2)
MAX_STEPS = 2000
MEAN_TOLERANCE = 0.05
ESS_TOLERANCE = 0.1  # as a share of the target
EQUAL_SDS, LOOSE_SDS = 0.02, 1e-7  # weights of the last term; the second only breaks ties

Regression = LogisticPrior | IncreasingPrior


@dataclasses.dataclass(frozen=True)
class Calibration:
    """A calibrated ``prior``, the ``means`` and ``ess`` it achieves, and any ``misses``."""

    prior: Regression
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

    def objective(self, prior: Regression, doses: Sequence[float]) -> float:
        """How far any prior is from this meaning."""
        return float(np.sum(self._residuals(prior, doses) ** 2))

    def _residuals(
        self, prior: Regression, doses: Sequence[float], sd_weight: float = EQUAL_SDS
    ) -> Floats:
        penalties = [
            np.sqrt(0.1) * (prior.ess(doses) - self.ess),
            np.sqrt(sd_weight) * (prior.intercept.sd - prior.slope.sd),
        ]
        return np.append(prior.means(doses) - self.means, penalties)

    def calibrate(
        self,
        doses: Sequence[float],
        *,
        quadratic: bool = False,
        model: type[Regression] = LogisticPrior,
    ) -> Calibration:
        """Fit the prior, and warn if it misses.

        Parameters
        ----------
        doses
            The trial's doses.
        quadratic
            Add the term N(0, 0.2) that the paper's model of efficacy has.
        model
            ``LogisticPrior``, ``IncreasingPrior`` or ``PlateauPrior``.
        """
        check_one_for_each_dose(self.means, doses)
        if quadratic and model is not LogisticPrior:
            raise InputError(f"{model.__name__} has no quadratic term; leave out quadratic=True")

        family = partial(LogisticPrior, quadratic=QUADRATIC) if quadratic else model
        prior = self._search(family, doses, EQUAL_SDS)
        retries = [family]
        if quadratic and (widest := np.max(centred_log_doses(doses) ** 2)) > 1:
            # On a very wide ladder the quadratic term alone can blur an end dose past its target.
            narrower = Normal(0, QUADRATIC.sd / widest)
            retries.append(partial(LogisticPrior, quadratic=narrower))
        for retry in retries:
            if prior is None or self._misses(prior, doses):
                prior = self._better(prior, self._search(retry, doses, LOOSE_SDS), doses)
        if prior is None:
            raise InputError(
                "the search for a prior did not converge; give means that change smoothly with "
                "dose and an ess near 1, or give the coefficients' priors directly"
            )
        misses = self._misses(prior, doses)
        for miss in misses:
            warnings.warn(miss, FitWarning, stacklevel=2)
        means = tuple(prior.means(doses).tolist())
        return Calibration(prior, means, prior.ess(doses), self.objective(prior, doses), misses)

    def _search(
        self, family: Callable[..., Regression], doses: Sequence[float], sd_weight: float
    ) -> Regression | None:
        """The best prior of a family, or ``None`` if the search does not converge."""

        def prior_at(point: Floats) -> Regression:
            return family(*map(Normal, point[:2], np.exp(point[2:])))

        x = centred_log_doses(doses)
        slope, intercept = np.polyfit(x, logit(self.means), 1)
        spread = np.log(2.5 / np.sqrt(np.clip(self.ess, 0.01, 1e6)))
        # Left free, one coefficient could be all but fixed, and would then never learn.
        shrinkage = [4, 2 * max(2, np.abs(x).max())]
        least = [-9, -9] if sd_weight == EQUAL_SDS else spread - np.log(shrinkage)
        fit = least_squares(
            lambda point: self._residuals(prior_at(point), doses, sd_weight),
            [intercept, np.clip(slope, -900, 900), spread, spread],
            bounds=([-999, -999, *least], [999, 999, 5, 5]),
            xtol=1e-12,
            ftol=1e-12,
            gtol=1e-12,
            max_nfev=MAX_STEPS,
        )
        return prior_at(fit.x) if fit.success else None

    def _better(
        self, first: Regression | None, second: Regression | None, doses: Sequence[float]
    ) -> Regression | None:
        """The first fit, unless the second meets every target or halves the worst miss."""
        if first is None or second is None:
            return first or second
        old, new = (np.abs(each.means(doses) - self.means).max() for each in (first, second))
        return second if not self._misses(second, doses) or new < old / 2 else first

    def _misses(self, prior: Regression, doses: Sequence[float]) -> tuple[str, ...]:
        misses = [
            f"the calibrated mean at dose {dose:g} is {mean:.2f}, not the {target:g} asked for"
            for dose, mean, target in zip(doses, prior.means(doses), self.means, strict=True)
            if abs(mean - target) > MEAN_TOLERANCE
        ]
        if abs((ess := prior.ess(doses)) - self.ess) > ESS_TOLERANCE * self.ess:
            misses.append(f"the calibrated prior has ess {ess:.2f}, not the {self.ess:g} asked for")
        return tuple(misses)
