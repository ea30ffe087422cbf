"""Regret: the true utility of the best choice, less that of the choice that a trial made."""

import numpy as np

from r2dt.errors import InputError
from r2dt.simulation.measures import Ended, Measure
from r2dt.utility import Utility
from r2dt.values import Floats

STEP = 2.0**-16  # multiples of this add up exactly, however the work is divided


def regret(utility: Utility, nothing: float) -> Measure:
    """A measure for :func:`simulate`, which judges every design by one ``utility``.

    Selecting no dose is a choice too, and is worth ``nothing`` on that utility's scale. The best
    choice is by utility alone, so it may be a dose that a design's limits would refuse.
    """
    if not np.isfinite(nothing) or nothing > 1:
        raise InputError(f"nothing is {nothing}; give the utility of selecting no dose, at most 1")

    def measure(ended: Ended) -> Floats:
        truths = np.array([(each.efficacy, each.toxicity) for each in ended.scenarios])
        worth = np.insert(utility(truths[:, 0], truths[:, 1]), truths.shape[-1], nothing, axis=1)
        loss = worth.max(axis=1, keepdims=True) - worth
        return np.take_along_axis(np.round(loss / STEP) * STEP, ended.selected, axis=1)

    return measure  # type: ignore[return-value]
