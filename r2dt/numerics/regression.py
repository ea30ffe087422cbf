"""Where the posteriors of a logistic regression lie: their modes and outlines.

Coefficients are standardised, so that each has the prior N(0, 1). Rows are data sets.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from r2dt.errors import AccuracyError
from r2dt.values import Floats, Integers

MAX_NODES = 30_000_000


def softplus(logits: Floats) -> Floats:
    """log(1 + exp(x)), several times faster than ``np.logaddexp``."""
    return np.maximum(logits, 0) + np.log(1 + np.exp(-np.minimum(np.abs(logits), 40)))


def chances(logits: Floats) -> Floats:
    """The inverse logit, several times faster than ``scipy.special.expit``."""
    return 0.5 + 0.5 * np.tanh(logits / 2)


def cholesky(matrices: Floats) -> Floats:
    """Lower Cholesky factors of tiny matrices stacked along the *last* axis."""
    factor = np.zeros_like(matrices)
    for k in range(len(matrices)):
        column = matrices[k:, k] - (factor[k:, :k] * factor[k, :k]).sum(axis=1)
        factor[k:, k] = column / np.sqrt(column[0])
    return factor


def _inverse_root(matrices: Floats) -> Floats:
    """The inverse R of each Cholesky factor, so that R'R inverts the matrix."""
    factor = cholesky(matrices)
    inverse = np.zeros_like(factor)
    for k in range(len(factor)):
        inverse[k, k] = 1
        inverse[k] = (inverse[k] - (factor[k, :k, None] * inverse[:k]).sum(axis=0)) / factor[k, k]
    return inverse


@dataclass(frozen=True)
class Regression:
    """The logits ``offset + matrix @ z``. Counts are arranged as (dose, data set)."""

    offset: Floats
    matrix: Floats

    def logits(self, z: Floats) -> Floats:
        return self.offset[:, None] + self.matrix @ z

    def log_density(self, z: Floats, patients: Floats, events: Floats) -> Floats:
        logits = self.logits(z)
        return (events * logits - patients * softplus(logits)).sum(axis=0) - (z**2).sum(axis=0) / 2

    def precision(self, information: Floats) -> Floats:
        """The prior's precision, plus the given information about each dose's logit."""
        outer = self.matrix.T[:, None] * self.matrix.T
        return outer @ information + np.eye(len(outer))[..., None]

    def information(self, z: Floats, patients: Floats) -> Floats:
        chance = chances(self.logits(z))
        return patients * chance * (1 - chance)

    def modes(self, patients: Floats, events: Floats) -> Floats:
        """Newton's method with step halving. The log density is concave, so it converges."""
        z = np.zeros((self.matrix.shape[1], patients.shape[1]))
        height = self.log_density(z, patients, events)
        for _ in range(200):
            slope = self.matrix.T @ (events - patients * chances(self.logits(z))) - z
            root = _inverse_root(self.precision(self.information(z, patients)))
            whitened = (root * slope).sum(axis=1)
            step = (root * whitened[:, None]).sum(axis=0)
            if np.abs(whitened).max() < 1e-6:
                return z + step
            floor = height - 1e-8
            height = self.log_density(z + step, patients, events)
            while len(worse := np.flatnonzero(height < floor)):
                step[:, worse] /= 2
                height[worse] = self.log_density(
                    z[:, worse] + step[:, worse], patients[:, worse], events[:, worse]
                )
            z = z + step
        raise AccuracyError("the posterior's peak could not be found; use a less extreme prior")

    def outlines(
        self, modes: Floats, floors: Floats, depth: float, patients: Floats, events: Floats
    ) -> Floats:
        """Points around each mode, ``depth`` below it, as (data set, point, coefficient)."""
        rays = np.array([ray for ray in product((-1, 0, 1), repeat=len(modes)) if any(ray)])
        rays = rays / np.linalg.norm(rays, axis=1, keepdims=True)
        root = _inverse_root(self.precision(self.information(modes, patients)))
        radius = np.sqrt(2 * depth)
        points = np.empty((len(rays), *modes.shape))
        for point, ray in zip(points, rays, strict=True):
            reach = radius * (ray @ root.reshape(len(ray), -1)).reshape(modes.shape)
            drop = floors + depth - self.log_density(modes + reach, patients, events)
            # The drop grows at least linearly, and the prior alone keeps the mass within `radius`.
            ratio = depth / drop
            stretch = np.where(ratio > 1, ratio**0.75, ratio**0.4)
            point[:] = modes + reach * np.minimum(stretch, radius / np.linalg.norm(reach, axis=0))
        return np.ascontiguousarray(points.transpose(2, 0, 1))


def check_size(nodes: float) -> None:
    if nodes > MAX_NODES:
        raise AccuracyError(
            "the posterior is too wide and too sharp to compute accurately; "
            "give the prior smaller standard deviations"
        )


def blocks(rows: Integers, positions: Floats, most: int, widest: float) -> Iterator[Integers]:
    """Halve the rows along their widest spread until each block is small and compact."""
    own = positions.take(rows, axis=1)
    spread = np.ptp(own, axis=1)
    if len(rows) <= most and spread.max() < widest:
        yield rows
        return
    middle = len(rows) // 2
    rows = rows[np.argpartition(own[spread.argmax()], middle)]
    yield from blocks(rows[:middle], positions, most, widest)
    yield from blocks(rows[middle:], positions, most, widest)
