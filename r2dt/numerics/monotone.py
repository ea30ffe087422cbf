"""The posterior of a logistic line whose slope cannot be negative.

As in :mod:`r2dt.numerics.lattice`, one axis of a lattice is a dose's logit and the slope is summed
away. The density ends abruptly at a slope of 0, where an even rule would lose its accuracy, so the
slope's nodes crowd towards that edge. The logit's nodes are those of the dose's own grid.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from r2dt.numerics.grid import Grid, grid_between
from r2dt.numerics.regression import Regression, blocks, chances, check_size, softplus
from r2dt.values import Floats, Integers

DEPTH = 13.0  # how far the log density is followed below its peak
SLOPE_STEP = 1.4  # the largest step, in standard deviations given a dose's logit
STEP_RATIO = 1.4  # steps are rounded down to powers of this, so that few lattices are needed
CROWDING = 0.7  # a step of the variable that is stretched into the slope
FIRST_NODE = -3  # the nodes before it weigh less than 1e-7
BLOCK_ROWS, BLOCK_SPREAD = 400, 60
CACHE_CELLS = 40_000
SLAB_NODES = 5_000

_PANEL_NODES, _PANEL_WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True)
class Line:
    """The logits ``intercept + slope * x``, with the two priors' means and standard deviations."""

    x: Floats
    means: Floats
    sds: Floats

    def modes(self, patients: Floats, events: Floats) -> Floats:
        """Each data set's most probable intercept and slope. Counts are (dose, data set)."""
        matrix = np.vander(self.x, 2, increasing=True)
        free = Regression(matrix @ self.means, matrix * self.sds).modes(patients, events)
        modes = self.means[:, None] + self.sds[:, None] * free
        if (edge := modes[1] < 0).any():  # the density is log concave, so the peak is on the edge
            modes[0, edge], modes[1, edge] = self.level_modes(patients[:, edge], events[:, edge]), 0
        return modes

    def level_modes(self, patients: Floats, events: Floats) -> Floats:
        """Each data set's most probable intercept, if the slope is 0."""
        pooled = (counts.sum(axis=0, keepdims=True) for counts in (patients, events))
        z = Regression(self.means[:1], self.sds[:1, None]).modes(*pooled)
        return self.means[0] + self.sds[0] * z[0]

    def terms(self, intercepts: Floats, slopes: Floats) -> Floats:
        """A row for each point. Times (patients, events, 1), it gives the log density there."""
        logits = intercepts + self.x[:, None] * slopes
        z = (np.array([intercepts, slopes]) - self.means[:, None]) / self.sds[:, None]
        return np.vstack([-softplus(logits), intercepts, slopes, -(z**2).sum(axis=0) / 2]).T


def prior_nodes(line: Line) -> tuple[Floats, Floats, Floats]:
    """Intercepts, slopes and weights that integrate a smooth function against the prior."""
    (intercept, slope), (intercept_sd, slope_sd) = line.means, line.sds
    z = np.linspace(-7, 7, 21 + 16 * int(intercept_sd + 0.5))
    low = max(-slope / slope_sd, -7)  # in standard deviations
    high = np.hypot(max(low, 0), 7)
    # The intercept blurs each probability, so that panels may be as wide as its spread.
    panels = 2 + int((high - low) * slope_sd * np.abs(line.x).max() / max(intercept_sd, 1) / 5)
    t = (np.arange(panels)[:, None] + (_PANEL_NODES + 1) / 2).ravel() * (high - low) / panels
    weights = np.outer(
        np.exp(-(z**2) / 2), np.tile(_PANEL_WEIGHTS, panels) * np.exp(-t * (low + t / 2))
    ).ravel()
    slopes = slope + slope_sd * (low + t)
    intercepts = intercept + intercept_sd * z
    return intercepts.repeat(len(t)), np.tile(slopes, len(z)), weights / weights.sum()


def monotone_grid(line: Line, x: Floats, max_patients: int) -> Grid:
    """A grid for the logits at ``x``, fine and wide enough for any data that the trial can give."""
    step = min(0.4, 0.85 / np.sqrt(1 / line.sds[0] ** 2 + max_patients / 4 + 1))
    pull = max_patients * np.array([1, np.abs(line.x).max()])
    reach = np.outer(7 * line.sds + pull * line.sds**2, [-1, 1])
    rises = np.outer(x, (max(line.means[1], 0) + reach[1]).clip(0))
    return grid_between(line.means[0] + reach[0] + [rises.min(), rises.max()], step, spare=4)


def slope_nodes(step: float, low: float, high: float) -> tuple[Floats, Floats]:
    """Nodes and weights that are even far from 0, and close in on it double exponentially."""
    first = int(low / step) - 1 if low > 2 * step else FIRST_NODE
    t = CROWDING * np.arange(first, int(high / step) + 2)
    bend = np.exp(-t)
    return step / CROWDING * softplus(t - bend), step * chances(t - bend) * (1 + bend)


def _enclose(line: Line, data: Floats, pivot: float, box: Floats, steps: Floats) -> Floats:
    """Grow a box until every density is below its floor on the sides, and so beyond them.

    The box's rows are the ranges of the logit at ``x = pivot`` and of the slope.
    """
    while True:
        box[1, 0] = max(box[1, 0], 0)
        widths = box[:, 1] - box[:, 0]
        check_size((widths / steps).prod())
        counts = (widths / steps).astype(int) + 3
        levels, slopes = map(np.linspace, box[:, 0], box[:, 1], counts)
        levels = np.concatenate([box[0].repeat(counts[1]), levels, levels])
        slopes = np.concatenate([slopes, slopes, box[1].repeat(counts[0])])
        heights = (line.terms(levels - pivot * slopes, slopes) @ data[:-1] + data[-1]).max(axis=1)
        starts = np.cumsum([0, counts[1], counts[1], counts[0]])
        excess = np.maximum.reduceat(heights, starts).reshape(2, 2) + 0.4
        if box[1, 0] == 0:
            excess[1, 0] = 0
        if (excess <= 0).all():
            return box
        box += (excess > 0) * (0.03 + 0.03 * excess) * np.outer(widths, [-1, 1])


def _sum_block(
    line: Line, data: Floats, pivot: float, box: Floats, step: float, x: float, grid: Grid
) -> Floats:
    """The density at each point of one dose's grid, whose ends collect what lies beyond."""
    all_slopes, all_weights = slope_nodes(step, *box[1])
    width = int((box[0, 1] - box[0, 0]) / grid.step) + 1
    sums = np.zeros((data.shape[1], len(grid.logits)))
    thickness = max(1, SLAB_NODES // width)
    for slab in range(0, len(all_slopes), thickness):
        slopes, weights = (each[slab : slab + thickness] for each in (all_slopes, all_weights))
        firsts = np.ceil((box[0, 0] + (x - pivot) * slopes) / grid.step).astype(np.int64)
        places, slopes = (firsts[:, None] + np.arange(width)).ravel(), slopes.repeat(width)
        terms = line.terms(grid.step * places - x * slopes, slopes)
        terms = np.column_stack([terms, np.ones(len(terms))]) / np.log(2)  # exp2 is quicker
        places = places.clip(grid.first, grid.last) - grid.first
        low, high = places.min(), places.max() + 1
        gather = csc_array(
            (weights.repeat(width), places - low, np.arange(len(places) + 1)),
            shape=(high - low, len(places)),
        )
        batch = max(16, CACHE_CELLS // len(places))
        for start in range(0, len(sums), batch):
            heights = terms @ data[:, start : start + batch]
            np.exp2(np.maximum(heights, 0, out=heights), out=heights)
            heights -= 1  # less the floor, so that a node below it counts as exactly zero
            sums[start : start + batch, low:high] += (gather @ heights).T
    return sums


def monotone_masses(
    line: Line, grids: list[Grid], patients: Integers, events: Integers
) -> tuple[list[Floats], Floats]:
    """Every data set's masses on each dose's grid, and its log marginal likelihood.

    The likelihood omits a constant that depends on the two priors alone.
    """
    n, y = (np.ascontiguousarray(counts.T, dtype=float) for counts in (patients, events))
    x, (intercept_precision, slope_precision) = line.x, line.sds**-2
    intercepts, slopes = line.modes(n, y)
    data = np.vstack([n, y.sum(axis=0), x @ y, np.ones_like(slopes)])
    floors = np.vecdot(line.terms(intercepts, slopes), data.T) - DEPTH
    data = np.vstack([data, -floors])

    chance = chances(intercepts + x[:, None] * slopes)
    information = n * chance * (1 - chance)
    level_precision = intercept_precision + information.sum(axis=0)
    pivots = x @ information / level_precision  # where the logit and the slope are uncorrelated
    slope_sds = (slope_precision + x**2 @ information - pivots**2 * level_precision) ** -0.5
    # Data that push against the edge make the density decay from it at this rate.
    push = np.abs(x @ (y - n * chance) + (line.means[1] - slopes) * slope_precision)
    # Curvature away from the mode can exceed that at the mode, but never n / 4 at a dose.
    sharpest = np.minimum(n / 4 + 0.3 * (n > 0), 1.15 * information + 2)
    curvature = (x[:, None] - x) ** 2 @ sharpest + intercept_precision * x[:, None] ** 2
    steps = SLOPE_STEP / np.sqrt(curvature.max(axis=0) + slope_precision + push**2)
    powers = np.floor(np.log(steps) / np.log(STEP_RATIO))
    reaches = np.sqrt(2 * DEPTH) * np.array(
        [level_precision**-0.5, 1 / (1 / slope_sds + push / np.sqrt(DEPTH / 2))]
    )
    places = np.array([intercepts + pivots * slopes, pivots * reaches[1]]) / grids[0].step
    positions = np.vstack([places, slopes / STEP_RATIO**powers])  # in steps

    masses = [np.empty((len(slopes), len(grid.logits))) for grid in grids]
    evidence = np.empty_like(slopes)
    for power in np.unique(powers):
        step = STEP_RATIO**power
        for rows in blocks(np.flatnonzero(powers == power), positions, BLOCK_ROWS, BLOCK_SPREAD):
            block, pivot = data[:, rows], pivots[rows].mean()
            peaks = np.array([intercepts[rows] + pivot * slopes[rows], slopes[rows]])
            reach = reaches[:, rows]
            box = np.column_stack([(peaks - reach).min(axis=1), (peaks + reach).max(axis=1)])
            box = _enclose(line, block, pivot, box, np.array([grids[0].step, step]))
            for dose, grid in enumerate(grids):
                sums = _sum_block(line, block, pivot, box, step, x[dose], grid)
                totals = sums.sum(axis=1)
                masses[dose][rows] = sums / totals[:, None]
            evidence[rows] = np.log(totals * grids[-1].step) + floors[rows]
    return masses, evidence
