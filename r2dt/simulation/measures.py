"""What is measured on each simulated trial.

A measure takes one design's :class:`Ended` trials and gives a flag or a count for each. Flags are
reported as percentages and counts as means. Whole numbers add up exactly in any order, which keeps
results the same however the work is divided.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from r2dt.designs.choices import NO_DOSE
from r2dt.designs.dose_finder import DoseFinder
from r2dt.scenario import Scenario
from r2dt.trial import Counts
from r2dt.values import Flags, Integers


@dataclass(frozen=True)
class Ended:
    """One design's trials, had they ended at this sample size, as (scenario, trial) arrays."""

    scenarios: Sequence[Scenario]
    sample_size: int
    counts: Counts
    selected: Integers  # a dose position, or -1 for none
    correct: Flags  # each scenario's right results under this design, with "none" last

    def selects(self, results: Flags) -> Flags:
        """Whether each trial's result is among those flagged for its scenario."""
        return results[np.arange(len(results))[:, None], self.selected]

    def patients_at(self, doses: Flags) -> Integers:
        """Each trial's patients at the doses flagged for its scenario."""
        return np.einsum("std,sd->st", self.counts.patients, doses)


Measure = Callable[[Ended], Flags | Integers]


@lru_cache(maxsize=64)
def correct_results(design: DoseFinder, scenarios: tuple[Scenario, ...]) -> Flags:
    """A row of :meth:`DoseFinder.correct_results` for each scenario."""
    return np.array([design.correct_results(scenario) for scenario in scenarios])


def _total(counts: Integers) -> Integers:
    return np.einsum("std->st", counts)


STANDARD: dict[str, Measure] = {
    "correct": lambda ended: ended.selects(ended.correct),
    "no_dose": lambda ended: ended.selected == NO_DOSE,
    "stopped_early": lambda ended: _total(ended.counts.patients) < ended.sample_size,
    "wrong_stop": lambda ended: (ended.selected == NO_DOSE) & ~ended.correct[:, -1:],
    "patients": lambda ended: _total(ended.counts.patients),
    "responses": lambda ended: _total(ended.counts.responses),
    "toxicities": lambda ended: _total(ended.counts.toxicities),
}


def correct_under(judge: DoseFinder) -> Measure:
    """Whether the result is right by one design's utility and rule, whichever design ran."""
    return lambda ended: ended.selects(correct_results(judge, tuple(ended.scenarios)))


def patients_above(max_toxicity: float) -> Measure:
    """Patients treated at doses whose true toxicity is above a limit."""
    return lambda ended: ended.patients_at(
        np.array([scenario.toxicity for scenario in ended.scenarios]) > max_toxicity
    )


def patients_below(min_efficacy: float) -> Measure:
    """Patients treated at doses whose true efficacy is below a limit."""
    return lambda ended: ended.patients_at(
        np.array([scenario.efficacy for scenario in ended.scenarios]) < min_efficacy
    )
