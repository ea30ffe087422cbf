"""Integrate rough functions against a smooth density that is known only on an even grid.

A smooth density is recovered between its samples by sinc interpolation. Its integral against any
function is therefore a weighted sum of the samples, the weights being that function convolved
with the sinc kernel. The cusps and steps are dealt with once, in the weights.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.special import expit, logit

from r2dt.errors import AccuracyError
from r2dt.numerics.remembering import remembered
from r2dt.values import Flags, Floats, Integers

# Beyond this logit a probability is within 3e-7 of 0 or 1, and the grid's ends collect the mass.
LOGIT_LIMIT = 15.0
MAX_GRID_POINTS = 3_000
KERNEL_REACH = 20  # in steps
_TABLE_STEP = 1 / 512
_PAGE = 32  # rows of a resampler that are computed and kept together

_offsets = np.arange(-KERNEL_REACH, KERNEL_REACH + _TABLE_STEP, _TABLE_STEP)
_kernel = np.sinc(_offsets) * np.exp(-((_offsets / 4) ** 2) / 2)
_kernel[[0, -1]] = 0
_area = (np.cumsum(_kernel) - _kernel / 2) / _kernel.sum()


def kernel(offset: Floats) -> Floats:
    """A sinc in a Gaussian window, at offsets measured in steps."""
    return np.interp(offset, _offsets, _kernel)


def kernel_area(offset: Floats) -> Floats:
    """The kernel's integral up to each offset: a smoothed step."""
    return np.interp(offset, _offsets, _area)


@dataclass(frozen=True)
class Grid:
    """The logits ``step * first`` to ``step * last``."""

    step: float
    first: int
    last: int

    @cached_property
    def logits(self) -> Floats:
        return self.step * np.arange(self.first, self.last + 1.0)

    def edges(self, parts: int) -> Floats:
        """Each step cut into parts, out to as far as the kernel reaches."""
        low, high = self.first - KERNEL_REACH, self.last + KERNEL_REACH
        return self.step * np.linspace(low, high, (high - low) * parts + 1)


def grid_between(ends: Floats, step: float, spare: int) -> Grid:
    """A grid between two logits, within the limit, with some points to spare at each end."""
    low, high = ends.clip(-LOGIT_LIMIT, LOGIT_LIMIT) / step
    if high - low > MAX_GRID_POINTS:
        raise AccuracyError(
            "the prior is too sharp at one dose to compute accurately; "
            "give the intercept a larger standard deviation"
        )
    return Grid(float(step), int(np.floor(low)) - spare, int(np.ceil(high)) + spare)


def resampler(step: float, first: int, count: int, grid: Grid) -> Floats:
    """The matrix that moves masses at ``step * (first + range(count))`` on to the grid."""
    pages = range(first // _PAGE, (first + count - 1) // _PAGE + 1)
    matrix = np.concatenate([_resampler_page(step, page, grid) for page in pages])
    return matrix[first % _PAGE :][:count]


@lru_cache(maxsize=1024)
def _resampler_page(step: float, page: int, grid: Grid) -> Floats:
    logits = step * (page * _PAGE + np.arange(_PAGE))
    offsets = (grid.logits - logits[:, None]) / step
    matrix = kernel(offsets) * (grid.step / step)
    matrix[:, 0] = kernel_area(offsets[:, 0] + grid.step / step / 2)
    matrix[:, -1] = kernel_area(grid.step / step / 2 - offsets[:, -1])
    # The ends' shares are approximate, so what is left over goes to the nearer end.
    nearer_end = np.where(logits < grid.logits.mean(), 0, -1)
    matrix[np.arange(_PAGE), nearer_end] += 1 - matrix.sum(axis=1)
    return matrix


def first_true(
    holds: Callable[[Floats], Flags], count: int, ends: Floats, halvings: int = 36
) -> Floats:
    """Bisect between two ends for the logits at which ``count`` conditions turn true."""
    low, width = np.full(count, ends[0]), ends[-1] - ends[0]
    for _ in range(halvings):
        width /= 2
        low = np.where(holds(expit(low + width)), low, low + width)
    return low


def _gauss_nodes(*edges: Floats) -> tuple[Floats, Floats]:
    """Two-point Gauss-Legendre nodes and weights on every panel between the edges."""
    cuts = np.unique(np.concatenate(edges))
    half = np.diff(cuts)[:, None] / 2
    nodes = cuts[:-1, None] + half * (1 + np.array([-1, 1]) / np.sqrt(3))
    return nodes.ravel(), np.repeat(half, 2)


def _convolve(
    grid: Grid, nodes: Floats, widths: Floats, heights: Callable[[slice], Floats]
) -> Floats:
    """The kernel's average, around each grid point, of functions known at sorted nodes.

    ``heights`` gives a row for each of some nodes. A few at a time keep the memory small.
    """
    sums = np.zeros((len(grid.logits), heights(slice(1)).shape[1]))
    shares = np.zeros_like(grid.logits)
    reach = np.array([-KERNEL_REACH, KERNEL_REACH]) * grid.step
    for start in range(0, len(nodes), 256):
        some = slice(start, start + 256)
        near = slice(*np.searchsorted(grid.logits, nodes[some][[0, -1]] + reach))
        weights = kernel((nodes[some] - grid.logits[near, None]) / grid.step) * widths[some]
        sums[near] += weights @ heights(some)
        shares[near] += weights.sum(axis=1)
    return sums / shares[:, None]


@remembered(1024)
def monotone_weights(function: Callable[[Floats], Floats], grid: Grid) -> Floats:
    """Weights for the expectation of a monotone function of the probability."""
    start, end = function(np.array([0.0, 1.0]))
    levels = np.linspace(start, end, 257)[1:-1]
    ends = grid.edges(1)
    # Cutting at even levels of the function crowds panels at a cusp and puts an edge on a jump.
    cuts = first_true(lambda p: (function(p) - levels) * (end - start) >= 0, len(levels), ends)
    nodes, widths = _gauss_nodes(grid.edges(4), cuts)
    heights = function(expit(nodes))[:, None]
    return _convolve(grid, nodes, widths, lambda some: heights[some])[:, 0]


def step_weights(probability: float, grid: Grid) -> Floats:
    """Weights for the chance of lying below a probability."""
    if 0 < min(probability, 1 - probability) < 1e-4:
        raise AccuracyError(f"the limit {probability:g} is too near 0 or 1 to judge; round it")
    return kernel_area((logit(probability) - grid.logits) / grid.step)


def quantiles(level: float, grid: Any, masses: Floats) -> Floats:
    """For each row of masses on a grid, the probability below which that much of it lies."""

    def is_reached(p: Floats) -> Flags:
        weights = kernel_area((logit(p)[:, None] - grid.logits) / grid.step)
        return np.vecdot(masses, weights) >= level

    return expit(first_true(is_reached, len(masses), grid.edges(1), 28))


@remembered(64)
def region_weights(
    utility: Callable[[Floats, Floats], Floats], level: float, efficacy: Grid, toxicity: Grid
) -> Floats:
    """Weights, toxicity by efficacy, for the chance that the utility is below a level."""
    # Panels are short along both axes, however steep the contour.
    across = expit(efficacy.edges(6))
    cuts = first_true(lambda p: utility(across, p) < level, len(across), toxicity.edges(1))
    nodes, widths = _gauss_nodes(toxicity.edges(6), cuts)
    up = expit(nodes)
    contour = first_true(lambda p: utility(p, up) >= level, len(up), efficacy.edges(1))

    def short_of_the_contour(some: slice) -> Floats:
        return kernel_area((contour[some, None] - efficacy.logits) / efficacy.step)

    return _convolve(toxicity, nodes, widths, short_of_the_contour)


def weigh_pairs(
    weights: Floats, efficacy: tuple[Floats, Integers], toxicity: tuple[Floats, Integers]
) -> Floats:
    """Apply region weights to pairs of posteriors, each side given as (masses, rows of them)."""
    (efficacy_masses, efficacy_rows), (toxicity_masses, toxicity_rows) = efficacy, toxicity
    needed = np.bincount(toxicity_rows, minlength=len(toxicity_masses)) > 0
    toxicity_rows = needed.cumsum()[toxicity_rows] - 1
    given_efficacy = toxicity_masses[needed] @ weights.astype(toxicity_masses.dtype)
    chances = np.empty(len(efficacy_rows))
    for start in range(0, len(chances), 400):  # a few at a time stay in the cache
        some = slice(start, start + 400)
        chances[some] = np.vecdot(
            efficacy_masses.take(efficacy_rows[some], axis=0),
            given_efficacy.take(toxicity_rows[some], axis=0),
        )
    return chances
