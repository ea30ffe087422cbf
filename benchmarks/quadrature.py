"""Slow reference posteriors by brute force. They share no numerical code with the package."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize
from scipy.special import expit, log_expit, logit

from r2dt.models.logistic import LogisticPrior
from r2dt.values import Floats

FINE_POINTS = 200_001


class SlowMarginal:
    """The posterior of one dose's probability, as masses on a very fine grid of logits.

    The coefficients are turned so that the first axis is this dose's logit. Each axis is stretched
    by a sinh, to be dense at the mode and to reach far into the tails.
    """

    def __init__(
        self,
        prior: LogisticPrior,
        doses: Sequence[float],
        patients: Sequence[int],
        events: Sequence[int],
        dose: int,
        resolution: float = 1,
    ) -> None:
        terms = [term for term in (prior.intercept, prior.slope, prior.quadratic) if term]
        means, sds = np.array([[term.mean, term.sd] for term in terms]).T
        x = np.log(doses) - np.mean(np.log(doses))
        design = np.column_stack([x**power for power in range(len(terms))])
        n, y = np.array(patients), np.array(events)
        seen = n > 0

        def log_density(theta: Floats) -> Floats:
            logits = theta @ design[seen].T
            likelihood = log_expit(logits) @ n[seen] - logits @ (n - y)[seen]
            return likelihood - (((theta - means) / sds) ** 2).sum(axis=-1) / 2

        mode = means + sds * minimize(lambda z: -log_density(means + sds * z), 0 * means).x
        chance = expit(design @ mode)
        precision = design.T * (n * chance * (1 - chance)) @ design + np.diag(sds**-2)
        turn = np.vstack([design[dose], np.eye(len(terms))[1:]])
        root = np.linalg.cholesky(turn @ np.linalg.inv(precision) @ turn.T)
        basis = np.linalg.solve(turn, root)

        # The posterior's mass lies within seven prior standard deviations of its mode.
        reaches = np.arcsinh(
            np.minimum(7 * np.linalg.norm(np.linalg.inv(basis) * sds, axis=1), 90) / 2
        )
        sizes = [int(size * resolution) for size in (161, 121, 41)]
        axes = [
            np.linspace(-reach, reach, size) for reach, size in zip(reaches, sizes, strict=False)
        ]
        inner = np.stack(np.meshgrid(*axes[1:]), axis=-1).reshape(-1, len(terms) - 1)
        around, volume = mode + 2 * np.sinh(inner) @ basis[:, 1:].T, np.cosh(inner).prod(axis=1)
        peak, outer = log_density(mode), 2 * np.sinh(axes[0])
        density = [np.exp(log_density(around + t * basis[:, 0]) - peak) @ volume for t in outer]

        fine = np.linspace(axes[0][0], axes[0][-1], FINE_POINTS)
        self.logits = design[dose] @ mode + root[0, 0] * 2 * np.sinh(fine)
        self.masses = CubicSpline(axes[0], density)(fine) * np.cosh(fine)
        self.masses /= self.masses.sum()

    def expect(self, function: Callable[[Floats], Floats]) -> float:
        return float(self.masses @ function(expit(self.logits)))

    def mean(self) -> float:
        return self.expect(lambda probability: probability)

    def below(self, probability: float | Floats) -> Floats:
        return np.interp(logit(probability), self.logits, self.masses.cumsum() - self.masses / 2)


def slow_utility_below(
    efficacy: SlowMarginal,
    toxicity: SlowMarginal,
    utility: Callable[[Floats, Floats], Floats],
    level: float,
) -> float:
    """Pr(u < level), as the mean over toxicity of the chance that efficacy falls short."""
    toxicities = expit(toxicity.logits[::10])
    low, high = np.zeros_like(toxicities), np.ones_like(toxicities)
    for _ in range(54):
        middle = (low + high) / 2
        short = utility(middle, toxicities) < level
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    needed = np.where(utility(np.ones_like(low), toxicities) < level, 1, low)
    return float(np.average(efficacy.below(needed), weights=toxicity.masses[::10]))
