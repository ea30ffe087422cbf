"""The posterior density of each dose's logit, by the trapezoid rule on even lattices.

For one dose, the lattice's first axis is that dose's logit and the others are summed away.
Its steps depend on a data set's own counts alone. Data sets with the same steps share nodes,
which makes their log densities one matrix product. A node far below a data set's peak counts as
exactly zero, so the company that a data set keeps does not change its result.
"""

import numpy as np

from r2dt.numerics.distinct import distinct_rows
from r2dt.numerics.grid import Grid, grid_between, resampler
from r2dt.numerics.regression import Regression, blocks, check_size, cholesky, softplus
from r2dt.values import Flags, Floats, Integers

DEPTH = 12.5  # how far the log density is followed below its peak
LOGIT_STEP = 0.85  # the largest steps, in standard deviations
SUMMED_STEP = 1.45
STEP_RATIO = 1.5  # steps are rounded down to powers of this, so that few lattices are needed
BLOCK_ROWS, BLOCK_SPREAD = 500, 40
CACHE_CELLS = 60_000
SLAB_NODES = 100_000

# Three Gauss-Hermite nodes suffice for a quadratic term that the data barely move.
HERMITE = 1_000  # stands in for a step's power
HERMITE_NODES = np.array([-np.sqrt(3), 0, np.sqrt(3)])
HERMITE_LOG_WEIGHTS = np.log([1 / 4, 1, 1 / 4]) + HERMITE_NODES**2 / 2


def dose_grids(model: Regression, max_patients: int) -> list[Grid]:
    """For each dose, a grid fine and wide enough for any data that the trial can give."""
    covariance = model.matrix @ model.matrix.T
    information = max_patients / 4 + 1
    grids = []
    for offset, variance, row in zip(model.offset, np.diag(covariance), covariance, strict=True):
        # Moving this logit by the intercept alone, or as the prior would, bounds its precision.
        precision = min(
            1 / model.matrix[0, 0] ** 2 + information,
            1 / variance + information * np.max((row / variance) ** 2),
        )
        step = min(0.4, 0.85 / np.sqrt(precision))
        reach = 7 * np.sqrt(variance) + max_patients * np.abs(row).max() + 4 * step
        grids.append(grid_between(offset + np.array([-reach, reach]), step, spare=1))
    return grids


class _Axes:
    """One dose's lattice coordinates: its logit, the quadratic term if any, then the slope."""

    def __init__(self, model: Regression, dose: int) -> None:
        identity = np.eye(model.matrix.shape[1])
        self.origin = identity[0] * model.offset[dose]
        self.from_z = np.vstack([model.matrix[dose], identity[:0:-1]])
        self.to_z = np.linalg.inv(self.from_z)

    def step_powers(self, precision: Floats, modes: Floats) -> Integers:
        """Each axis's step, from its spread given the axes before it, as a power of the ratio."""
        backwards = self.to_z[:, ::-1]
        turned = np.tensordot(np.einsum("ai,bj->ijab", backwards, backwards), precision)
        spreads = 1 / np.diagonal(cholesky(turned))[:, ::-1]
        steps = spreads * np.where(np.arange(len(modes)) == 0, LOGIT_STEP, SUMMED_STEP)
        powers = np.floor(np.log(steps) / np.log(STEP_RATIO)).astype(np.int64)
        if len(modes) == 3:
            powers[(spreads[:, 1] > 0.98) & (np.abs(modes[2]) < 0.4), 1] = HERMITE
        return powers


def _cover(cloud: Floats, powers: Integers, margin: float) -> list[Floats]:
    """Each axis's nodes, for a box that leans with a cloud of points and covers it."""
    centre = cloud.mean(axis=1)
    cloud = cloud - centre[:, None]
    scatter = cloud @ cloud.T
    nodes: list[Floats] = []
    for axis, power in enumerate(powers):
        if power == HERMITE:
            nodes.append(HERMITE_NODES[None])
            continue
        step = STEP_RATIO ** float(power)
        lean = np.linalg.solve(scatter[:axis, :axis], scatter[:axis, axis])
        residual = cloud[axis] - lean @ cloud[:axis]
        low, high = margin * residual.min(), margin * residual.max()
        start = np.asarray(centre[axis] + low)
        for earlier, slope in enumerate(lean):
            start = start.reshape(start.shape + (1,) * (earlier + 1 - start.ndim))
            start = start + slope * (nodes[earlier] - centre[earlier])
        count = int((high - low) / step) + 3
        check_size(count * start.size)
        nodes.append(step * (np.floor(start / step)[..., None] + np.arange(count)))
    return nodes


def _sum_slab(
    model: Regression, axes: _Axes, nodes: list[Floats], hermite: bool, data: Floats
) -> tuple[Floats, Flags]:
    """Sum each data set's density over all axes but the first; flag mass at the box's sides."""
    shape = nodes[-1].shape
    points = np.empty((len(nodes), *shape))
    for axis, values in enumerate(nodes):
        points[axis] = values.reshape(values.shape + (1,) * (len(shape) - values.ndim))
    z = axes.to_z @ (points.reshape(len(nodes), -1) - axes.origin[:, None])
    logits = model.logits(z)
    log_prior = -(z**2).sum(axis=0) / 2
    if hermite:
        log_prior = (log_prior.reshape(shape) + HERMITE_LOG_WEIGHTS[:, None]).ravel()
    terms = np.vstack([-softplus(logits), z, np.ones_like(log_prior), log_prior])
    terms /= np.log(2)  # exp2 is quicker than exp

    width = len(log_prior) // shape[0]
    sides = np.zeros(shape, dtype=bool)
    sides[..., [0, -1]] = True
    if not hermite:
        sides[:, [0, -1]] = True
    side_nodes = np.flatnonzero(sides)
    spills = (data @ terms[:, side_nodes]).max(axis=1) > -0.75

    sums = np.empty((len(data), shape[0]))
    batch = max(4, CACHE_CELLS // len(log_prior))
    for start in range(0, len(data), batch):
        heights = (data[start : start + batch] @ terms).ravel()
        above = np.flatnonzero(heights > 0)  # most nodes are below the floor, and need no exp
        densities = np.exp2(heights.take(above)) - 1  # less the floor, so they start from zero
        totals = np.bincount(above // width, densities, minlength=len(heights) // width)
        sums[start : start + batch] = totals.reshape(-1, shape[0])
    return sums, spills


def _integrate(
    model: Regression, axes: _Axes, powers: Integers, data: Floats, outlines: Floats, grid: Grid
) -> Floats:
    """One block's masses on the grid. Data sets that spill over get a larger box."""
    masses = np.empty((len(data), len(grid.logits)))
    step = STEP_RATIO ** float(powers[0])
    rows, margin = np.arange(len(data)), 1.03
    while len(rows):
        cloud = axes.from_z @ outlines[rows].reshape(-1, len(powers)).T
        nodes = _cover(cloud + axes.origin[:, None], powers, margin)
        count = len(nodes[0])
        thickness = max(1, SLAB_NODES * count // nodes[-1].size)
        slabs = []
        for start in range(0, count, thickness):
            slab = [axis if len(axis) == 1 else axis[start : start + thickness] for axis in nodes]
            slabs.append(_sum_slab(model, axes, slab, HERMITE in powers, data[rows]))
        sums = np.hstack([slab[0] for slab in slabs])
        spills = np.any([slab[1] for slab in slabs], axis=0) | (sums[:, 0] + sums[:, -1] > 0)
        total = np.maximum(sums.sum(axis=1, keepdims=True), 1)
        masses[rows] = sums / total @ resampler(step, round(nodes[0][0] / step), count, grid)
        rows, margin = rows[spills], margin * 1.35
    return masses


def logit_masses(
    model: Regression, grids: list[Grid], patients: Integers, events: Integers
) -> list[Floats]:
    """For each dose, every data set's posterior mass at the points of its grid."""
    n, y = (np.ascontiguousarray(counts.T, dtype=float) for counts in (patients, events))
    modes = model.modes(n, y)
    floors = model.log_density(modes, n, y) - DEPTH
    outlines = model.outlines(modes, floors, DEPTH, n, y)
    # Curvature away from the mode can exceed that at the mode, but never n / 4 at a dose.
    sharpest = np.minimum(n / 4 + 0.3 * (n > 0), 1.15 * model.information(modes, n) + 2)
    precision = model.precision(sharpest)
    # A row of this times a column of `terms` is a log density above the data set's floor.
    data = np.vstack([n, model.matrix.T @ y, model.offset @ y - floors, np.ones_like(floors)]).T

    masses = [np.empty((len(data), len(grid.logits))) for grid in grids]
    for dose, grid in enumerate(grids):
        axes = _Axes(model, dose)
        powers = axes.step_powers(precision, modes)
        positions = axes.from_z @ modes / STEP_RATIO**powers.T
        examples, lattice_of = distinct_rows(powers)
        for lattice, example in enumerate(examples):
            sharing = np.flatnonzero(lattice_of == lattice)
            for rows in blocks(sharing, positions, BLOCK_ROWS, BLOCK_SPREAD):
                masses[dose][rows] = _integrate(
                    model, axes, powers[example], data[rows], outlines[rows], grid
                )
    return masses
