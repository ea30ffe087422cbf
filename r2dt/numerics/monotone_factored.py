"""A quicker route to the densities of :mod:`r2dt.numerics.monotone`, for trials of ordinary size.

It factors the likelihood as :mod:`r2dt.numerics.sketch` does, so that all data sets with one
allocation of patients are one matrix product, but keeps full precision. A data set's route and
nodes depend on its own counts alone.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, xlogy

from r2dt.numerics.distinct import distinct_rows
from r2dt.numerics.grid import Grid
from r2dt.numerics.monotone import SLOPE_STEP, STEP_RATIO, Line, monotone_masses, slope_nodes
from r2dt.numerics.regression import chances, softplus
from r2dt.values import Floats, Integers

RADIUS = 6.5  # how far the prior is followed, in standard deviations
LOST_MASS = 1e-5  # the most of a posterior that may lie further out
MAX_DECAY = 2.0  # the most that the log density may fall from the edge in one step
MAX_EXPONENT = 660  # exp() overflows soon after 700
MAX_NODES = 40_000  # beyond this, a lattice that follows the data is quicker


def _ranges(line: Line, x: float) -> Floats:
    """The prior's range of the logit at ``x``, and of the slope."""
    means = np.array([line.means @ [1, x], line.means[1]])
    sds = np.array([np.hypot(*line.sds * [1, x]), line.sds[1]])
    ranges = means[:, None] + np.outer(sds, [-RADIUS, RADIUS])
    ranges[1] = ranges[1].clip(0)
    return ranges


@lru_cache(maxsize=32)  # the next cohort needs the same ones, which would slow a small job
def _integrator(
    prior: tuple[tuple[float, ...], ...], x: float, grid: Grid, step: float
) -> Callable[[Floats, Floats], Floats]:
    """From an allocation, and rows of events less half the patients, to densities on a grid."""
    line = Line(*map(np.array, prior))
    ranges = _ranges(line, x)
    slopes, weights = slope_nodes(step, *ranges[1])
    ends = ranges[0] / grid.step
    first, last = min(grid.first, int(ends[0]) - 1), max(grid.last, int(ends[1]) + 1)
    logits = Grid(grid.step, first, last).logits
    low, high = grid.first - first, grid.last - first

    z = (logits - x * slopes[:, None] - line.means[0]) / line.sds[0]
    log_shares = np.log(weights * grid.step) - ((slopes - line.means[1]) / line.sds[1]) ** 2 / 2
    log_prior = (log_shares[:, None] - z**2 / 2).ravel()
    shifts = np.outer(line.x - x, slopes)
    every_logit = (shifts[..., None] + logits).reshape(len(shifts), -1)
    log_cosh = softplus(every_logit) - every_logit / 2

    def integrate(allocation: Floats, surplus: Floats) -> Floats:
        middle = np.exp(log_prior - allocation @ log_cosh).reshape(z.shape)
        totals = surplus.sum(axis=1)
        least = totals.min()
        factors = np.exp(np.arange(least, totals.max() + 1)[:, None] * logits)
        sums = np.exp(surplus @ shifts) @ middle
        sums *= factors[(totals - least).astype(np.intp)]
        sums[:, low] = sums[:, : low + 1].sum(axis=1)
        sums[:, high] = sums[:, high:].sum(axis=1)
        return sums[:, low : high + 1]

    return integrate


def quick_masses(
    line: Line, grids: list[Grid], patients: Integers, events: Integers
) -> tuple[list[Floats], Floats]:
    """As ``monotone_masses``, which takes over any data set that this route cannot vouch for."""
    n, y, x = patients.astype(float), events.astype(float), line.x
    logits, (slopes, *_) = np.stack([_ranges(line, each) for each in x], axis=1)
    on_grids = max(np.abs(grid.logits).max() for grid in grids)
    reach = max(np.abs(logits).max(), on_grids, slopes[1] * np.ptp(x))

    examples, allocation_of = distinct_rows(patients)
    allocations = n[examples]
    members = np.split(allocation_of.argsort(), np.bincount(allocation_of).cumsum()[:-1])
    information = allocations / 4 + 0.3 * (allocations > 0)  # the most that any outcomes give
    curvature = information @ (x[:, None] - x) ** 2 + (x / line.sds[0]) ** 2 + line.sds[1] ** -2
    steps = STEP_RATIO ** np.floor(np.log(SLOPE_STEP / np.sqrt(curvature)) / np.log(STEP_RATIO))
    nodes = np.ptp(slopes) / steps.min(axis=1) * 2 * reach / grids[0].step
    served = (nodes <= MAX_NODES) & (allocations.sum(axis=1) * reach / 2 <= MAX_EXPONENT)

    masses, surplus = [np.zeros((len(n), len(grid.logits))) for grid in grids], y - n / 2
    prior = tuple(x), tuple(line.means), tuple(line.sds)
    for dose, grid in enumerate(grids):
        for step in np.unique(steps[served, dose]):
            integrate = _integrator(prior, x[dose], grid, step)
            for index in np.flatnonzero(served & (steps[:, dose] == step)):
                rows = members[index]
                masses[dose][rows] = integrate(allocations[index], surplus[rows])
        evidence = np.maximum(masses[dose].sum(axis=1), 1e-300)
        masses[dose] /= evidence[:, None]

    # Beyond the radius, the likelihood is at most that of the observed rates.
    rates = y / np.maximum(n, 1)
    highest = np.exp((xlogy(y, rates) + xlogy(n - y, 1 - rates)).sum(axis=1))
    beyond = 4 * ndtr(-RADIUS) * 2 * np.pi * line.sds.prod() * highest
    level = chances(line.level_modes(n.T, y.T))[:, None]
    push = -(y - n * level) @ x - line.means[1] / line.sds[1] ** 2
    is_steep = push * steps.max(axis=1)[allocation_of] > MAX_DECAY
    log_evidence = np.log(evidence)
    rest = np.flatnonzero(~served[allocation_of] | is_steep | (beyond >= LOST_MASS * evidence))
    if len(rest):
        slower, log_evidence[rest] = monotone_masses(line, grids, patients[rest], events[rest])
        for table, replacement in zip(masses, slower, strict=True):
            table[rest] = replacement
    return masses, log_evidence
