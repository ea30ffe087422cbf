"""Advance many simulated trials together, a cohort at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from r2dt.choice import NO_DOSE
from r2dt.design import Design
from r2dt.latent_patients import LatentPatients
from r2dt.model import Prior
from r2dt.numerics.distinct import distinct_rows
from r2dt.posterior import Posterior, numbers_held
from r2dt.trial import Counts, Trial
from r2dt.values import Integers

POSTERIOR_CELLS = 10_000_000  # roughly how many numbers the posteriors in memory may hold


@dataclass(frozen=True)
class Running:
    """Trials in progress, as (design, scenario, trial) arrays that each cohort updates."""

    counts: Counts
    dose: Integers  # the latest decision
    stop_reason: Integers


def run_cohorts(
    designs: Sequence[Design], patients: LatentPatients, shape: tuple[int, int, int]
) -> Iterator[Running]:
    """Treat a cohort, decide, and yield; then again, up to the trial's sample size."""
    trial = designs[0].trial
    counts = Counts(*np.zeros((3, *shape, len(trial.doses)), dtype=np.int16))
    state = Running(counts, np.full(shape, trial.start_index), np.zeros(shape, dtype=np.int8))
    treated = 0
    for sample_size in trial.sample_sizes:
        open_trials = np.flatnonzero(state.dose != NO_DOSE)
        cells = open_trials * len(trial.doses) + state.dose.ravel()[open_trials]
        cohort = [patients.treat(patient, state.dose) for patient in range(treated, sample_size)]
        responses, toxicities = np.sum(cohort, axis=0, dtype=np.int16).reshape(2, -1)
        counts.patients.ravel()[cells] += sample_size - treated
        counts.responses.ravel()[cells] += responses[open_trials]
        counts.toxicities.ravel()[cells] += toxicities[open_trials]
        treated = sample_size

        design_of = open_trials // (shape[1] * shape[2])
        for prior in dict.fromkeys(design.prior for design in designs):
            sharing = np.array([design.prior == prior for design in designs])[design_of]
            if sharing.any():
                _decide(designs, state, open_trials[sharing], design_of[sharing])
        yield state


def _decide(
    designs: Sequence[Design], state: Running, trials: Integers, design_of: Integers
) -> None:
    """Decide for trials that share a prior, fitting each distinct data set once."""
    trial, prior = designs[0].trial, designs[design_of[0]].prior
    table = np.hstack(
        [array.reshape(-1, len(trial.doses))[trials] for array in state.counts.arrays]
    )
    examples, data_set_of = distinct_rows(table)
    data_sets = Counts(*np.hsplit(table[examples], 3))
    wanted = np.zeros((len(designs), len(examples)), dtype=bool)
    wanted[design_of, data_set_of] = True
    doses, reasons = np.zeros((2, *wanted.shape), dtype=np.int8)

    for batch in _batches(data_sets, prior, trial):
        counts = data_sets[batch]
        posterior = Posterior.fit(prior, trial, counts)
        for index, design in enumerate(designs):
            if len(rows := np.flatnonzero(wanted[index, batch])):
                choices = design.choose(counts[rows], posterior[rows])
                doses[index, batch][rows] = choices.dose
                reasons[index, batch][rows] = choices.stop_reasons()
    state.dose.ravel()[trials] = doses[design_of, data_set_of]
    state.stop_reason.ravel()[trials] = reasons[design_of, data_set_of]


def _batches(data_sets: Counts, prior: Prior, trial: Trial) -> list[slice]:
    """Cut sorted data sets into runs whose posteriors fit in memory.

    Sorting puts equal allocations of patients together, and only those can share a posterior.
    """
    cells = np.zeros(len(data_sets.patients), dtype=np.int64)
    for outcome, events in (
        (prior.efficacy, data_sets.responses),
        (prior.toxicity, data_sets.toxicities),
    ):
        distinct, _ = distinct_rows(np.hstack([data_sets.patients, events]))
        cells[distinct] += numbers_held(outcome, trial)
    starts = np.unique(cells.cumsum() // POSTERIOR_CELLS, return_index=True)[1]
    return [slice(*ends) for ends in zip(starts, [*starts[1:], None], strict=True)]
