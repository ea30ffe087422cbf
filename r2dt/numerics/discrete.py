"""The chance of a low utility, when an outcome's probability takes only listed values.

Such a distribution has no smooth density to interpolate. But each listed value of one outcome
fixes the point at which the other crosses the contour, and the chances of that add up exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from r2dt.numerics.grid import Grid, first_true, kernel_area
from r2dt.numerics.remembering import remembered
from r2dt.values import Floats, Integers

Utility = Callable[[Floats, Floats], Floats]
LOGIT_ENDS = np.array([-40.0, 40.0])
CACHE_CELLS = 100_000


@dataclass(frozen=True)
class Atoms:
    """The ``probabilities`` on which one dose's masses lie, in place of a grid."""

    probabilities: tuple[float, ...]


@remembered(32)
def _chance_given_atom(
    utility: Utility, level: float, atoms: Atoms, other: Grid | Atoms
) -> Callable[[Floats], Floats]:
    """From masses of the other outcome to the chance, at each atom, of falling short.

    Here ``utility`` takes the other outcome first, and rises with it.
    """
    given = np.array(atoms.probabilities)
    if isinstance(other, Grid):
        contour = first_true(lambda p: utility(p, given) >= level, len(given), LOGIT_ENDS, 40)
        weights = kernel_area((contour - other.logits[:, None]) / other.step)
        return lambda masses: masses @ weights

    order = np.argsort(other.probabilities)
    ranked = np.array(other.probabilities)[order]
    short = np.zeros(len(given), dtype=np.intp)  # how many of the other's atoms fall short
    for bit in reversed(range(len(ranked).bit_length())):
        more = np.minimum(short + 2**bit, len(ranked))
        short = np.where(utility(ranked[more - 1], given) < level, more, short)
    return lambda masses: np.pad(masses[:, order].cumsum(axis=1), [(0, 0), (1, 0)])[:, short]


@dataclass(frozen=True)
class _ByToxicity:
    """A utility turned so that it takes toxicity first, and rises with it."""

    utility: Utility

    def __call__(self, toxicity: Floats, efficacy: Floats) -> Floats:
        return -self.utility(efficacy, toxicity)


def weigh_atoms(
    utility: Utility,
    level: float,
    efficacy: tuple[Grid | Atoms, Floats, Integers],
    toxicity: tuple[Grid | Atoms, Floats, Integers],
) -> Floats:
    """Pr(utility < level) for pairs of posteriors, each as (support, masses, rows of them)."""
    if not isinstance(toxicity[0], Atoms):
        assert isinstance(efficacy[0], Atoms)
        # A utility exactly on the level is not below it, whichever way round it is asked.
        turned = float(np.nextafter(-level, np.inf))
        return 1 - weigh_atoms(_ByToxicity(utility), turned, toxicity, efficacy)
    (other, other_masses, other_rows), (atoms, masses, rows) = efficacy, toxicity
    given_atom = _chance_given_atom(utility, level, atoms, other)
    chances = np.empty(len(rows))
    order = np.argsort(other_rows)  # so that each batch needs few of the other's rows
    batch = max(16, CACHE_CELLS // max(masses.shape[1], other_masses.shape[1]))
    for start in range(0, len(rows), batch):
        some = order[start : start + batch]
        needed, copies = np.unique(other_rows[some], return_inverse=True)
        chances[some] = np.vecdot(given_atom(other_masses[needed])[copies], masses[rows[some]])
    return chances
