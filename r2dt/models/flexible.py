r"""A model in which neighbouring doses are alike, and nothing else is assumed.

At dose :math:`j` of :math:`J`,

.. math:: \operatorname{logit} \pi_j = c_j + \sigma z_j, \qquad z_1 \sim N(0, 1), \qquad
          z_{j+1} \mid z_j \sim N(\rho z_j, 1 - \rho^2), \qquad \rho^{J - 1} = 0.2.

The logits form a Markov chain. So one pass up the doses and one pass down give every dose's
posterior on a grid of logits. This model is this project's own, and not the paper's.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field
from pydantic.dataclasses import dataclass
from scipy.optimize import brentq
from scipy.special import log_expit

from r2dt.errors import AccuracyError
from r2dt.models.logistic import logit_normal_moments
from r2dt.models.outcome_model import OutcomeModel, OutcomePosterior, check_one_for_each_dose
from r2dt.numerics.distinct import distinct_rows
from r2dt.numerics.grid import LOGIT_LIMIT, Grid
from r2dt.numerics.remembering import remembered
from r2dt.trial import Trial
from r2dt.values import Floats, InnerProbability, Integers, Positive

END_CORRELATION = 0.2  # between the logits of the lowest and the highest dose
LEAST_WEIGHT, MOST_WEIGHT = 0.1, 100
MAX_GRID_POINTS = 2_000
LOG_FLOOR = -400  # smaller likelihoods change nothing, and are slow to multiply


@dataclass(frozen=True)
class FlexiblePrior(OutcomeModel):
    """A curve that may rise, level off or fall.

    Parameters
    ----------
    centres
        The prior mean at each dose, which is met exactly.
    weight
        The effective sample size: how many patients the belief is worth.

    Examples
    --------
    >>> means, sd = FlexiblePrior([0.42, 0.57, 0.67, 0.72], weight=1).logits()
    >>> print(means.round(2), round(sd, 2))
    [-0.66  0.57  1.43  1.9 ] 2.75
    """

    centres: Annotated[tuple[InnerProbability, ...], Field(min_length=2)]
    weight: Annotated[Positive, Field(ge=LEAST_WEIGHT, le=MOST_WEIGHT)]

    @property
    def correlation(self) -> float:
        """The correlation of neighbouring doses' logits."""
        return END_CORRELATION ** (1 / (len(self.centres) - 1))

    def logits(self) -> tuple[Floats, float]:
        """The mean of each dose's logit, and the standard deviation that they share."""
        means, sd = _calibrate(self.centres, self.weight)
        return np.array(means), sd

    def moments(self, doses: Sequence[float]) -> tuple[Floats, Floats]:
        check_one_for_each_dose(self.centres, doses)
        return logit_normal_moments(*self.logits())

    def parameters(self) -> dict[str, str]:
        means, sd = self.logits()
        return {
            "Mean of each dose's logit": ", ".join(f"{mean:.3g}" for mean in means),
            "Standard deviation of each logit": f"{sd:.3g}",
            "Correlation of neighbouring logits": f"{self.correlation:.3g}",
        }

    def numbers_held(self, trial: Trial) -> int:
        return 2 * len(trial.doses) * len(_chain(self, trial)[0].logits)

    def update(self, trial: Trial, patients: Integers, events: Integers) -> OutcomePosterior:
        grid, first, steps = _chain(self, trial)
        distinct, rows = distinct_rows(np.hstack([patients, events]))
        counts = zip(patients[distinct].T, events[distinct].T, strict=True)
        likelihoods = [_likelihood(n, y, grid) for n, y in counts]

        # Going up, each dose learns from its own patients and from those below it.
        masses = [_normalised(first * likelihoods[0])]
        for step, likelihood in zip(steps, likelihoods[1:], strict=True):
            masses.append(_normalised((masses[-1] @ step) * likelihood))
        # Coming down, it learns from those above it.
        from_above = np.ones_like(first)
        for dose in reversed(range(len(steps))):
            from_above = _normalised((from_above * likelihoods[dose + 1]) @ steps[dose].T)
            masses[dose] = _normalised(masses[dose] * from_above)

        # Past the limit a probability is all but 0 or 1, so the ends collect what lies there.
        last = int(LOGIT_LIMIT / grid.step)
        cuts = [0, *range(1 - last - grid.first, last - grid.first + 1)]
        masses = [np.add.reduceat(each, cuts, axis=1) for each in masses]
        return OutcomePosterior([Grid(grid.step, -last, last)] * len(masses), masses, rows)


@lru_cache(maxsize=64)
def _calibrate(centres: tuple[float, ...], weight: float) -> tuple[tuple[float, ...], float]:
    """The logits' means that meet the centres, at the standard deviation that meets the weight."""

    def logit_mean(centre: float, sd: float) -> float:
        def miss(mean: float) -> float:
            return logit_normal_moments(np.array([mean]), sd)[0][0] - centre

        return brentq(miss, -8 - 4 * sd, 8 + 4 * sd)

    def ess(sd: float) -> float:
        mean, variance = logit_normal_moments(np.array([logit_mean(c, sd) for c in centres]), sd)
        return float(np.mean(mean * (1 - mean) / variance - 1))

    sd = brentq(lambda sd: np.log(ess(sd) / weight), 0.1, 50)
    return tuple(logit_mean(centre, sd) for centre in centres), sd


@remembered(2)  # one for each outcome
def _chain(prior: FlexiblePrior, trial: Trial) -> tuple[Grid, Floats, list[Floats]]:
    """A grid of logits, the lowest dose's prior on it, and each step's matrix to the next dose."""
    check_one_for_each_dose(prior.centres, trial.doses)
    (means, sd), rho = prior.logits(), prior.correlation
    sharpest = (1 + rho**2) / (1 - rho**2) / sd**2 + trial.max_patients / 4 + 1
    step = float(min(0.4, 0.85 / np.sqrt(sharpest)))
    low, high = min(means.min() - 6 * sd, -LOGIT_LIMIT), max(means.max() + 6 * sd, LOGIT_LIMIT)
    if (high - low) / step > MAX_GRID_POINTS:
        raise AccuracyError(
            "the flexible prior is too vague to compute accurately for so many patients; "
            "give it a larger ess"
        )
    grid = Grid(step, int(low / step) - 1, int(high / step) + 1)
    z = (grid.logits - means[:, None]) / sd
    log_steps = (-((b - rho * a[:, None]) ** 2) / (1 - rho**2) / 2 for a, b in pairwise(z))
    return grid, np.exp(-(z[0] ** 2) / 2), [np.exp(each) for each in log_steps]


def _likelihood(patients: Integers, events: Integers, grid: Grid) -> Floats:
    """Each data set's likelihood at one dose, along the grid, as a share of its peak."""
    distinct, rows = distinct_rows(counts := np.column_stack([events, patients - events]))
    logs = counts[distinct] @ log_expit([grid.logits, -grid.logits])
    return np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), LOG_FLOOR))[rows]


def _normalised(masses: Floats) -> Floats:
    return masses / masses.sum(axis=1, keepdims=True)
