"""A quick route to the densities of :mod:`r2dt.numerics.lattice`, for many small data sets.

Write each dose's logit as one dose's logit t plus a shift s, which the other coefficients set.
With n patients and y events at a dose, and the surplus r = y - n / 2, its likelihood is

    exp(r s)  *  (2 cosh((t + s) / 2)) ** -n  *  exp(r t).

Only the middle factor needs the whole lattice, and it does not involve the events. So on a lattice
that covers the whole prior, all data sets with one allocation of patients are one matrix product.
"""

from functools import cache

import numpy as np
from scipy.special import chdtrc, xlogy

from r2dt.numerics.grid import LOGIT_LIMIT, Grid
from r2dt.numerics.lattice import SUMMED_STEP, logit_masses
from r2dt.numerics.regression import Regression, softplus
from r2dt.values import Floats, Integers

RADIUS = 7.0  # how far the prior is followed, in standard deviations
LOST_MASS = 2e-5  # the most of a posterior that may lie further out
STEP_RATIO = 1.2  # steps are rounded down to powers of this, so that few lattices are needed
MAX_EXPONENT = 680  # exp() overflows soon after
MAX_WORK = 400_000  # nodes times doses; beyond this, a lattice that follows the data is quicker


def _exp(exponents: Floats) -> Floats:
    """exp() with the speed and accuracy of single precision, and the range of double."""
    powers = np.exp(exponents.astype(np.float32) / 8).astype(float)
    for _ in range(3):
        powers *= powers
    return powers


class _Lattice:
    """One dose's logits, crossed with nodes for the other coefficients."""

    def __init__(self, model: Regression, dose: int, grid: Grid, step: float, most: int) -> None:
        offset, row = model.offset[dose], model.matrix[dose]
        reach = RADIUS * np.linalg.norm(row)
        first = min(grid.first, int(np.floor((offset - reach) / grid.step)))
        last = max(grid.last, int(np.ceil((offset + reach) / grid.step)))
        logits = Grid(grid.step, first, last).logits
        low, high = grid.first - first, grid.last - first
        self.on_grid = slice(low, high + 1)
        places = np.arange(len(logits))
        # The grid's ends collect what lies beyond them.
        self.ends_and_all = np.column_stack([places <= low, places >= high, places >= 0]) * 1.0

        nodes = step * np.arange(-np.ceil(RADIUS / step), np.ceil(RADIUS / step) + 1)[None]
        log_shares = np.log(step) - nodes[0] ** 2 / 2
        if len(row) == 3:
            quadratic, weights = np.polynomial.hermite_e.hermegauss(3)
            nodes = np.vstack([np.tile(nodes, 3), quadratic.repeat(len(log_shares))])
            log_shares = np.add.outer(np.log(weights / weights.sum()), log_shares).ravel()
        intercepts = (logits - offset - (row[1:] @ nodes)[:, None]) / row[0]
        log_cell = np.log(grid.step / row[0] / (2 * np.pi))
        self.log_prior = (log_cell + log_shares[:, None] - intercepts**2 / 2).ravel()

        self.shifts = (model.offset - offset)[:, None] + (model.matrix - row)[:, 1:] @ nodes
        every_logit = (self.shifts[..., None] + logits).reshape(len(self.shifts), -1)
        self.log_cosh = softplus(every_logit) - every_logit / 2
        self.surpluses = np.arange(-most, most + 1) / 2
        self.last_factors = np.exp(np.outer(self.surpluses, logits))

    def integrate(self, allocation: Floats, surplus: Floats) -> tuple[Floats, Floats]:
        """For each row of surpluses, the masses on the grid and the marginal likelihood."""
        middle = _exp(self.log_prior - allocation @ self.log_cosh)
        sums = _exp(surplus @ self.shifts) @ middle.reshape(self.shifts.shape[1], -1)
        sums *= self.last_factors[self.surpluses.searchsorted(surplus.sum(axis=1))]
        low, high, evidence = (sums @ self.ends_and_all).T
        sums[:, self.on_grid.start], sums[:, self.on_grid.stop - 1] = low, high
        sums *= 1 / np.maximum(evidence, 1e-300)[:, None]
        return sums[:, self.on_grid], evidence


class Sketcher:
    """Sketches the posteriors of one model, and keeps its lattices from cohort to cohort."""

    def __init__(self, model: Regression, grids: list[Grid]) -> None:
        self.model, self.grids = model, grids
        logits = np.abs(model.offset) + RADIUS * np.linalg.norm(model.matrix, axis=1)
        shifts = np.ptp(model.offset) + RADIUS * np.ptp(model.matrix, axis=0).sum()
        self.extent = max(LOGIT_LIMIT, logits.max(), shifts)
        self.most_patients = most = int(2 * MAX_EXPONENT / self.extent)
        self._lattice = cache(lambda dose, step: _Lattice(model, dose, grids[dose], step, most))

    def _slope_steps(self, allocations: Floats) -> Floats:
        """For each allocation, each dose's step; NaN where no lattice of this kind will serve."""
        matrix, size = self.model.matrix, allocations.sum(axis=1)
        information = allocations / 4 + 0.3 * (allocations > 0)  # the most that any outcomes give
        steps = np.empty(allocations.shape)
        for dose, (row, grid) in enumerate(zip(matrix, self.grids, strict=True)):
            # The precision of the other coefficients, when this dose's logit is held fixed.
            shifts, lean = (matrix - row)[:, 1:], row[1:] / row[0]
            precision = np.einsum("ad,di,dj->ija", information, shifts, shifts)
            precision += (np.eye(len(lean)) + np.outer(lean, lean))[..., None]
            power = np.floor(np.log(SUMMED_STEP / np.sqrt(precision[0, 0])) / np.log(STEP_RATIO))
            step = STEP_RATIO**power
            nodes = (2 * RADIUS / step) * (2 * self.extent / grid.step) * 3 ** (len(lean) - 1)
            serves = (size <= self.most_patients) & (nodes * len(matrix) <= MAX_WORK)
            if len(lean) == 2:
                # Three nodes suffice while data can neither narrow the quadratic term by 2%,
                # nor move it by more than about sqrt(size * learnt) = 1 standard deviation.
                learnt = precision[1, 1] - precision[0, 1] ** 2 / precision[0, 0] - 1
                serves &= np.maximum(size, 25) * learnt <= 1
            steps[:, dose] = np.where(serves, step, np.nan)
        return steps

    def masses(self, patients: Integers, events: Integers) -> list[Floats]:
        """As ``logit_masses``, which takes over any data set that a sketch cannot vouch for.

        It is quickest when equal allocations are neighbours. Masses are in single precision.
        """
        n, y = patients.astype(float), events.astype(float)
        starts = np.flatnonzero(np.diff(n, axis=0, prepend=-1).any(axis=1))  # of each allocation
        runs = list(map(slice, starts, [*starts[1:], None]))
        steps, surplus, evidence = self._slope_steps(n[starts]), y - n / 2, np.zeros(len(n))
        served = np.flatnonzero(np.isfinite(steps).all(axis=1))
        masses: list = [np.empty((len(n), len(grid.logits)), np.float32) for grid in self.grids]
        for dose, table in enumerate(masses):
            for run in served:
                rows, lattice = runs[run], self._lattice(dose, steps[run, dose])
                table[rows], evidence[rows] = lattice.integrate(n[starts[run]], surplus[rows])
                table[rows] += 1e-15  # numbers that nearly underflow are slow to multiply

        # Beyond the radius, the likelihood is at most that of the observed rates.
        rates = y / np.maximum(n, 1)
        highest = np.exp((xlogy(y, rates) + xlogy(n - y, 1 - rates)).sum(axis=1))
        beyond = chdtrc(self.model.matrix.shape[1], RADIUS**2) * highest
        if len(rest := np.flatnonzero(beyond >= LOST_MASS * evidence)):
            accurate = logit_masses(self.model, self.grids, patients[rest], events[rest])
            for sketched, replacement in zip(masses, accurate, strict=True):
                sketched[rest] = replacement
        return masses
