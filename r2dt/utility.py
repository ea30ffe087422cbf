r"""Utilities of a dose's probabilities of efficacy and toxicity.

R2DT values each probability by its distance :math:`z` from a reference point, measured so that
:math:`z > 0` is a gain,

.. math:: v(z) = z^{\alpha_G} \text{ for a gain}, \qquad
          v(z) = -\lambda |z|^{\alpha_L} \text{ for a loss},

rescales :math:`v` to run from 0 to 1, and joins the two marginal utilities:

.. math:: u = k_E u_E + k_T u_T + (1 - k_E - k_T) u_E u_T.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field
from pydantic.dataclasses import dataclass
from scipy.optimize import brentq

from r2dt.errors import InputError
from r2dt.models.posterior import Posterior
from r2dt.values import Floats, InnerProbability, NonNegative, Point, Probability, Value, tag

Power = Annotated[NonNegative, Field(le=20)]


class Utility(Value, ABC):
    """Anything that scores doses. It must rise with efficacy and fall with toxicity."""

    @abstractmethod
    def __call__(self, efficacy: ArrayLike, toxicity: ArrayLike) -> Floats:
        """The utility when the two probabilities are known."""

    @abstractmethod
    def score(self, posterior: Posterior) -> Floats:
        """What the design maximises, for each data set and dose."""


@dataclass(frozen=True)
class Attitude(Value):
    """How one probability is valued on either side of its reference point.

    Parameters
    ----------
    reference
        The probability that is neither a gain nor a loss.
    loss_aversion
        How many times more a loss weighs than a gain.
    gain_power, loss_power
        The curvature on each side. 1 is risk neutral, and 0 is a step.
    """

    reference: InnerProbability
    loss_aversion: NonNegative = 1.0
    gain_power: Power = 1.0
    loss_power: Power = 1.0

    def __str__(self) -> str:
        return (
            f"reference {self.reference:.3g}, loss aversion {self.loss_aversion:.3g}, "
            f"powers {self.gain_power:.3g} and {self.loss_power:.3g}"
        )

    def value(self, gain: ArrayLike) -> Floats:
        """The value v(z) of a gain (positive) or a loss (negative), before rescaling."""
        size = np.abs(gain)
        # The sign keeps the reference itself at 0 when a power is 0, although 0 ** 0 is 1.
        return np.sign(gain) * np.where(
            np.greater(gain, 0), size**self.gain_power, self.loss_aversion * size**self.loss_power
        )

    def marginal(self, probability: ArrayLike, *, rising: bool) -> Floats:
        """The value rescaled to [0, 1]. It is ``rising`` for efficacy, and not for toxicity."""
        direction, worst, best = self._scale(rising)
        gain = direction * (np.asarray(probability, dtype=float) - self.reference)
        return (self.value(gain) - worst) / (best - worst)

    def gain_worth(self, value: ArrayLike) -> Floats:
        """The gain or loss that has a given value. A step has no such inverse."""
        if 0 in (self.gain_power, self.loss_power, self.loss_aversion):
            raise InputError("a flat utility has no certainty equivalent; use parameters above 0")
        gain = np.maximum(value, 0) ** (1 / self.gain_power)
        return gain - (-np.minimum(value, 0) / self.loss_aversion) ** (1 / self.loss_power)

    def inverse(self, utility: ArrayLike, *, rising: bool) -> Floats:
        """The probability that has a given marginal utility."""
        direction, worst, best = self._scale(rising)
        value = worst + np.asarray(utility) * (best - worst)
        return self.reference + direction * self.gain_worth(value)

    def _scale(self, rising: bool) -> tuple[int, float, float]:
        """The sign of a gain, and the values of the worst probability and the best."""
        direction = 1 if rising else -1
        worst, best = np.sort(self.value(direction * (np.array([0.0, 1.0]) - self.reference)))
        return direction, worst, best


def join(u_efficacy: Floats, u_toxicity: Floats, k_efficacy: float, k_toxicity: float) -> Floats:
    """The bilinear joint utility of two marginal utilities."""
    interaction = 1 - k_efficacy - k_toxicity
    return k_efficacy * u_efficacy + k_toxicity * u_toxicity + interaction * u_efficacy * u_toxicity


@dataclass(frozen=True)
class R2DTUtility(Utility):
    """The reference-dependent utility of Hall, Wilson, Barber and Brown (2025).

    Parameters
    ----------
    efficacy, toxicity
        The attitude to each probability.
    k_efficacy
        The utility of certain efficacy with certain toxicity.
    k_toxicity
        The utility of no efficacy with no toxicity.

    Examples
    --------
    >>> u = R2DTUtility(Attitude(0.5, 2, 0.7, 0.7), Attitude(0.35, 2, 0.7, 0.7), 0.25, 0.15)
    >>> print(f"{u(0.5, 0.35):.3f}")
    0.582
    """

    efficacy: Attitude
    toxicity: Attitude
    k_efficacy: Probability
    k_toxicity: Probability
    kind: Literal["r2dt"] = tag("r2dt")

    def __str__(self) -> str:
        return (
            f"R2DT with weights {self.k_efficacy:.3g} and {self.k_toxicity:.3g}. "
            f"Efficacy: {self.efficacy}. Toxicity: {self.toxicity}."
        )

    def of_efficacy(self, probability: ArrayLike) -> Floats:
        """The marginal utility of efficacy."""
        return self.efficacy.marginal(probability, rising=True)

    def of_toxicity(self, probability: ArrayLike) -> Floats:
        """The marginal utility of toxicity."""
        return self.toxicity.marginal(probability, rising=False)

    def __call__(self, efficacy: ArrayLike, toxicity: ArrayLike) -> Floats:
        marginals = self.of_efficacy(efficacy), self.of_toxicity(toxicity)
        return join(*marginals, self.k_efficacy, self.k_toxicity)

    def score(self, posterior: Posterior) -> Floats:
        """Expected utility. The outcomes are independent, so the expectation passes inside."""
        u_efficacy = posterior.efficacy.expect(self.of_efficacy)
        u_toxicity = posterior.toxicity.expect(self.of_toxicity)
        return join(u_efficacy, u_toxicity, self.k_efficacy, self.k_toxicity)


@dataclass(frozen=True)
class EffToxU(Utility):
    """Utilities for a patient's four outcomes: R2DT with straight-line marginals.

    Efficacy alone is worth 1 and toxicity alone 0.

    Parameters
    ----------
    both
        The utility of efficacy with toxicity.
    neither
        The utility of neither.
    """

    both: Probability
    neither: Probability
    kind: Literal["efftoxu"] = tag("efftoxu")

    def __str__(self) -> str:
        return f"EffToxU with weights {self.both:.3g} and {self.neither:.3g}"

    @property
    def k_efficacy(self) -> float:
        return self.both

    @property
    def k_toxicity(self) -> float:
        return self.neither

    def of_efficacy(self, probability: ArrayLike) -> Floats:
        """The marginal utility of efficacy, which is its probability."""
        return np.asarray(probability)

    def of_toxicity(self, probability: ArrayLike) -> Floats:
        """The marginal utility of toxicity, which is the probability of none."""
        return 1 - np.asarray(probability)

    def __call__(self, efficacy: ArrayLike, toxicity: ArrayLike) -> Floats:
        return join(self.of_efficacy(efficacy), self.of_toxicity(toxicity), self.both, self.neither)

    def score(self, posterior: Posterior) -> Floats:
        """Expected utility, which for straight lines is the utility at the means."""
        return self(posterior.efficacy.mean(), posterior.toxicity.mean())


def _on_one_contour(points: tuple[Point, ...]) -> tuple[Point, ...]:
    if len(points) != 3:
        raise ValueError(f"a contour needs three points, not {len(points)}")
    first, middle, last = sorted(points)
    if not (first[0] < middle[0] < last[0] and first[1] < middle[1] < last[1]):
        raise ValueError(
            f"no contour passes through {first}, {middle} and {last}; give the middle point "
            "an efficacy and a toxicity strictly between those of the other two"
        )
    return first, middle, last


@dataclass(frozen=True)
class EffToxContour(Utility):
    r"""The EffTox desirability (Thall and Cook, 2004; Cook, 2006).

    .. math:: 1 - \left[\left(\frac{1 - \pi_E}{1 - e_0}\right)^r
              + \left(\frac{\pi_T}{t_1}\right)^r\right]^{1/r}

    Parameters
    ----------
    points
        Three equally desirable (efficacy, toxicity) points. The contour through them meets the
        axes at (e0, 0) and (1, t1), which may be two of the three.
    rescale
        Report it from 0 at the worst corner to 1 at the best. No decision changes.
    """

    points: Annotated[tuple[Point, ...], AfterValidator(_on_one_contour)]
    rescale: bool = False
    kind: Literal["efftox"] = tag("efftox")

    def __post_init__(self) -> None:
        if not self._miss(0.05) > 0 > self._miss(100):
            raise ValueError("the contour bends too sharply; move the middle point inwards")

    def __str__(self) -> str:
        return "EffTox through " + ", ".join(f"({e:.2g}, {t:.2g})" for e, t in self.points)

    def _shares(self, power: float) -> tuple[Floats, Floats]:
        """Each point's two terms of the sum, as shares of the largest term of their kind."""
        efficacy, toxicity = np.transpose(self.points)
        return ((1 - efficacy) / (1 - efficacy[0])) ** power, (toxicity / toxicity[2]) ** power

    def _miss(self, power: float) -> float:
        """How far the middle point is from the line through the others, once both are powers."""
        across, up = self._shares(power)
        return float((across[1] - across[2]) / (1 - across[2]) + (up[1] - up[0]) / (1 - up[0]) - 1)

    @cached_property
    def intercepts(self) -> tuple[float, float]:
        """The contour's ends: e0 at toxicity 0, and t1 at efficacy 1. They may lie past 0 or 1."""
        (e0, lowest), _, (highest, t1) = self.points
        across, up = self._shares(self.power)
        whole = 1 - across[2] * up[0]
        if lowest > 0:
            e0 = 1 - (1 - e0) * (whole / (1 - up[0])) ** (1 / self.power)
        if highest < 1:
            t1 = t1 * (whole / (1 - across[2])) ** (1 / self.power)
        return float(e0), float(t1)

    @cached_property
    def power(self) -> float:
        """The r that takes the contour through the middle point."""
        return float(brentq(self._miss, 0.05, 100))

    def _distance(self, efficacy: ArrayLike, toxicity: ArrayLike) -> Floats:
        e0, t1 = self.intercepts
        across, up = (1 - np.asarray(efficacy)) / (1 - e0), np.asarray(toxicity) / t1
        return (np.abs(across) ** self.power + np.abs(up) ** self.power) ** (1 / self.power)

    def __call__(self, efficacy: ArrayLike, toxicity: ArrayLike) -> Floats:
        scale = self._distance(0, 1) if self.rescale else 1
        return 1 - self._distance(efficacy, toxicity) / scale

    def score(self, posterior: Posterior) -> Floats:
        """Desirability at the posterior means: EffTox takes no expectation."""
        return self(posterior.efficacy.mean(), posterior.toxicity.mean())


# The utilities that a study file can name.
UtilityKind = Annotated[R2DTUtility | EffToxU | EffToxContour, Field(discriminator="kind")]
