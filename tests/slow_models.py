"""The increasing and plateau posteriors by brute force, sharing no numerics with the package."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import log_expit, softmax

from benchmarks.quadrature import SlowMarginal
from r2dt import PlateauPrior

NODES, WEIGHTS = np.polynomial.legendre.leggauss(48)
DROP = 25  # how far a log density is followed below its peak


def bisect(holds, inside, outside):
    """The last points on the way out at which a condition holds."""
    for _ in range(36):
        middle = (inside + outside) / 2
        good = holds(middle)
        inside, outside = np.where(good, middle, inside), np.where(good, outside, middle)
    return inside


def marginal(prior, x, patients, events, dose):
    """One dose's logits, their masses, and the log of the density's integral."""
    seen = patients > 0
    gaps, n, y = (x - x[dose])[seen], patients[seen], events[seen]
    mu, beta = prior.intercept, prior.slope

    def log_density(logit, slope):
        logits = logit[..., None] + slope[..., None] * gaps
        z = (logit - slope * x[dose] - mu.mean) / mu.sd, (slope - beta.mean) / beta.sd
        return log_expit(logits) @ n - logits @ (n - y) - (z[0] ** 2 + z[1] ** 2) / 2

    def log_marginal(logit):
        """Gauss-Legendre from the slope's peak to each end of its range, given each logit."""
        zero, far, nudge = 0 * logit, np.full_like(logit, 40 * beta.sd + 60), 1e-6 * beta.sd
        peak = bisect(lambda b: log_density(logit, b + nudge) > log_density(logit, b), zero, far)
        top, total = log_density(logit, peak), 1e-300
        for side in zero, far:
            half = (bisect(lambda b: log_density(logit, b) > top - DROP, peak, side) - peak) / 2
            slopes = peak + half * (1 + NODES[:, None])
            total = total + WEIGHTS @ np.exp(log_density(logit, slopes) - top) * np.abs(half)
        return top + np.log(total)

    logits = np.linspace(-1, 1, 81) * (100 + 12 * (mu.sd + beta.sd * abs(x[dose])))
    for _ in range(3):  # close in on the mass
        heights = log_marginal(logits)
        centre, kept = logits[heights.argmax()], np.flatnonzero(heights > heights.max() - DROP)
        logits = np.linspace(logits[max(kept[0] - 1, 0)], logits[min(kept[-1] + 1, 80)], 81)
    scale = (logits[-1] - logits[0]) / 40
    ends = np.arcsinh((logits[[0, -1]] - centre) / scale)
    coarse, fine = np.linspace(*ends, 301), np.linspace(*ends, 200_001)
    heights = log_marginal(centre + scale * np.sinh(coarse))
    masses = CubicSpline(coarse, np.exp(heights - heights.max()))(fine) * np.cosh(fine)
    area = masses.sum() * scale * (fine[1] - fine[0])
    return centre + scale * np.sinh(fine), masses / masses.sum(), heights.max() + np.log(area)


class SlowRising(SlowMarginal):
    def __init__(self, prior, doses, patients, events, dose):
        x = np.log(doses) - np.mean(np.log(doses))
        starts = x if isinstance(prior, PlateauPrior) else x[-1:]
        counts = np.array(patients), np.array(events)
        fits = [marginal(prior, np.minimum(x, start), *counts, dose) for start in starts]
        logits, masses, evidence = map(np.array, zip(*fits, strict=True))
        order = logits.argsort(axis=None)
        self.logits = logits.ravel()[order]
        self.masses = (masses * softmax(evidence)[:, None]).ravel()[order]
