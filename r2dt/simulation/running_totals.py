"""Running sums over simulated trials, so that memory does not grow with their number."""

from typing import Self

import numpy as np

from r2dt.designs.choices import STOP_REASONS
from r2dt.errors import InputError
from r2dt.trial import Counts
from r2dt.values import Integers

MAX_CELLS = 40_000_000


class Totals:
    """Arrays shaped (design, scenario, sample size, ...)."""

    def __init__(
        self, shape: tuple[int, ...], sample_sizes: tuple[int, ...], doses: int, measures: list[str]
    ) -> None:
        designs, scenarios, self.trials = shape
        cells = designs, scenarios, len(sample_sizes)
        if np.prod(cells) * (4 * doses + 6 + len(measures) * (designs + 1)) > MAX_CELLS:
            raise InputError(
                f"the results of {designs} designs in {scenarios} scenarios would not fit in "
                "memory; simulate fewer at a time, which changes no result"
            )
        self.sample_sizes = sample_sizes
        self.selected = np.zeros((*cells, doses + 1))  # by dose, then none
        self.counts = np.zeros((*cells, 3, doses))  # patients, responses and toxicities, by dose
        self.reasons = np.zeros((*cells, len(STOP_REASONS)))
        self.sums = {name: np.zeros(cells) for name in measures}
        # Products with every design's values, for variances and paired differences.
        self.products = {name: np.zeros((*cells, designs)) for name in measures}
        self.scales: dict[str, int] = {}  # 100 for a flag, which is reported as a percentage

    def record_trials(self, stage: int, counts: Counts, doses: Integers, reasons: Integers) -> None:
        """Add up (design, scenario, trial) arrays. A dose or a reason of -1 is none."""
        self.selected[:, :, stage] = _frequencies(doses, self.selected.shape[-1])
        self.reasons[:, :, stage] = _frequencies(reasons, len(STOP_REASONS) + 1)[..., :-1]
        for kind, array in enumerate(counts.arrays):
            self.counts[:, :, stage, kind] = np.ones(self.trials) @ array

    def record_measure(self, stage: int, name: str, values: np.ndarray) -> None:
        """Add up one measure's (design, scenario, trial) values."""
        self.scales[name] = 100 if values.dtype == bool else 1
        by_scenario = values.astype(float).swapaxes(0, 1)
        self.sums[name][:, :, stage] = by_scenario.sum(axis=-1).T
        self.products[name][:, :, stage] = (by_scenario @ by_scenario.mT).swapaxes(0, 1)

    def add(self, other: Self) -> Self:
        """Take in another chunk's totals."""
        self.trials += other.trials
        self.selected += other.selected
        self.counts += other.counts
        self.reasons += other.reasons
        for name in self.sums:
            self.sums[name] += other.sums[name]
            self.products[name] += other.products[name]
        return self


def _frequencies(values: Integers, kinds: int) -> Integers:
    """Count each value along the last axis; -1 counts as the last kind."""
    cells = values.shape[:-1]
    offsets = kinds * np.arange(np.prod(cells)).reshape(*cells, 1)
    codes = (np.where(values < 0, kinds - 1, values) + offsets).ravel()
    return np.bincount(codes, minlength=offsets.size * kinds).reshape(*cells, kinds)
