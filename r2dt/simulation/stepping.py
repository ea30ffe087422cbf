"""Advance many simulated trials together, a cohort at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from r2dt.designs.batch import NO_DOSE
from r2dt.designs.dose_finder import DoseFinder
from r2dt.simulation.deciding import decide_all
from r2dt.simulation.patients import LatentPatients
from r2dt.trial import Counts
from r2dt.values import Integers


@dataclass(frozen=True)
class Running:
    """Trials in progress, as (design, scenario, trial) arrays that each cohort updates."""

    counts: Counts
    dose: Integers  # the next cohort's, or NO_DOSE once the trial has ended
    selected: Integers  # the result, were the trial to end now
    stop_reason: Integers

    def decisions(self, design: int) -> Integers:
        """One design's latest decisions, in the form that ``run_cohorts`` can replay."""
        return np.stack([self.dose[design], self.selected[design], self.stop_reason[design]])


def run_cohorts(
    designs: Sequence[DoseFinder],
    patients: LatentPatients,
    shape: tuple[int, int, int],
    known: Mapping[int, Integers] | None = None,
) -> Iterator[Running]:
    """Treat a cohort, decide, and yield; then again, up to the trial's sample size.

    A design whose position is in ``known`` replays the decisions given there for each cohort.
    """
    trial, known = designs[0].trial, known or {}
    tallies = np.zeros((4, np.prod(shape), len(trial.doses)), dtype=np.int16)
    dose, selected, stop_reason = np.full((3, *shape), trial.start_index, dtype=np.int8)
    state = Running(Counts(*tallies[:3].reshape(3, *shape, -1)), dose, selected, stop_reason)
    # Designs that read the same data through the same prior share their posteriors.
    readers = [None if i in known else (each.prior, each.needs) for i, each in enumerate(designs)]
    treated = 0
    for stage, sample_size in enumerate(trial.sample_sizes):
        open_trials = np.flatnonzero(dose != NO_DOSE)
        given = dose.flatten()
        cohort = [patients.treat(patient, dose) for patient in range(treated, sample_size)]
        events = np.sum([(e, t, e & t) for e, t in cohort], axis=0, dtype=np.int16).reshape(3, -1)
        cells = open_trials * len(trial.doses) + given[open_trials]
        tallies[0].ravel()[cells] += sample_size - treated
        for tally, new in zip(tallies[1:], events, strict=True):
            tally.ravel()[cells] += new[open_trials]
        treated = sample_size

        counts = Counts(tallies[0], tallies[1], tallies[2], tallies[3], given)
        design_of = open_trials // (shape[1] * shape[2])
        for reader in filter(None, dict.fromkeys(readers)):
            sharing = np.array([each == reader for each in readers])[design_of]
            if sharing.any():
                trials = open_trials[sharing]
                decided = decide_all(designs, counts.keeping(reader[1])[trials], design_of[sharing])
                for array, values in zip((dose, selected, stop_reason), decided, strict=True):
                    array.ravel()[trials] = values
        for index, decisions in known.items():
            dose[index], selected[index], stop_reason[index] = decisions[stage]
        yield state
