"""Advance many simulated trials together, a cohort at a time, fitting each data set once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from r2dt.designs.choices import NO_DOSE, Choices
from r2dt.designs.dose_finder import DoseFinder
from r2dt.errors import InputError
from r2dt.models.posterior import Posterior
from r2dt.numerics.distinct import distinct_rows
from r2dt.numerics.remembering import is_own
from r2dt.simulation.patients import LatentPatients
from r2dt.simulation.screening import can_screen, close_calls, sketch
from r2dt.trial import Counts
from r2dt.values import Integers

POSTERIOR_CELLS = 10_000_000  # roughly how many numbers the posteriors in memory may hold


@dataclass(frozen=True)
class Running:
    """Trials in progress, as (design, scenario, trial) arrays that each cohort updates."""

    counts: Counts
    # Three arrays: the next cohort's dose, or NO_DOSE once the trial has ended; the dose selected,
    # were the trial to end now; and its reason to stop.
    decisions: Integers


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
    decisions = np.full((3, *shape), trial.start_index, dtype=np.int8)
    state = Running(Counts(*tallies[:3].reshape(3, *shape, -1)), decisions)
    # Designs that read the same data through the same prior share their posteriors.
    readers = [None if i in known else (each.prior, each.needs) for i, each in enumerate(designs)]
    distinct_readers = [each for i, each in enumerate(readers) if each and readers.index(each) == i]
    treated = 0
    for stage, sample_size in enumerate(trial.sample_sizes):
        dose, given = decisions[0], decisions[0].flatten()
        open_trials = np.flatnonzero(given != NO_DOSE)
        cohort = [patients.treat(patient, dose) for patient in range(treated, sample_size)]
        events = np.sum([(e, t, e & t) for e, t in cohort], axis=0, dtype=np.int16).reshape(3, -1)
        cells = open_trials * len(trial.doses) + given[open_trials]
        tallies[0].ravel()[cells] += sample_size - treated
        for tally, new in zip(tallies[1:], events, strict=True):
            tally.ravel()[cells] += new[open_trials]
        treated = sample_size

        counts = Counts(tallies[0], tallies[1], tallies[2], tallies[3], given)
        design_of = open_trials // (shape[1] * shape[2])
        for reader in distinct_readers:
            sharing = np.array([each == reader for each in readers])[design_of]
            if sharing.any():
                trials = open_trials[sharing]
                decided = decide_all(designs, counts.keeping(reader[1])[trials], design_of[sharing])
                decisions.reshape(3, -1)[:, trials] = decided
        for index, replayed in known.items():
            decisions[:, index] = replayed[stage]
        yield state


def decide_all(designs: Sequence[DoseFinder], counts: Counts, design_of: Integers) -> Integers:
    """Each trial's next dose, selection and reason to stop. Equal data sets share one fit."""
    examples, data_set_of = distinct_rows(counts.table())
    data_sets, reader = counts[examples], designs[design_of[0]]
    undecided = np.zeros((len(designs), len(examples)), dtype=bool)
    undecided[design_of, data_set_of] = True
    decided = np.zeros((3, *undecided.shape), dtype=np.int8)

    # A quick pass settles all but the close calls, and an accurate one settles the rest.
    screened = np.array([[can_screen(design, len(examples))] for design in designs])
    for quick in (True, False):
        wanted = undecided & screened if quick else undecided.copy()
        for batch in batches(np.flatnonzero(wanted.any(axis=0)), data_sets, reader):
            some = data_sets[batch]
            fit = sketch(reader, some) if quick else Posterior.fit(reader.prior, reader.trial, some)
            for index, design in enumerate(designs):
                if len(rows := np.flatnonzero(wanted[index, batch])):
                    posterior = fit[rows]
                    choices = design.choose(some[rows], posterior)
                    decided[:, index, batch[rows]] = results = _results(choices)
                    if not is_own(design):
                        _check_it_repeats(design, some[rows], posterior, results)
                    if quick:
                        undecided[index, batch[rows]] = close_calls(design, choices, posterior)
    return decided[:, design_of, data_set_of]


def _results(choices: Choices) -> Integers:
    dose = np.where(choices.ends(), NO_DOSE, choices.dose)
    return np.stack([dose, choices.selection(), choices.stop_reasons()])


def _check_it_repeats(design: DoseFinder, counts: Counts, fit: Posterior, first: Integers) -> None:
    """Equal data sets share one decision, so a toss of a coin would be shared by all of them."""
    calls = 6 if counts.patients[0].sum() <= design.trial.cohort_size else 1
    for rows in np.linspace(0, first.shape[1] - 1, 48, dtype=int).reshape(calls, -1):
        if (_results(design.choose(counts[rows], fit[rows])) != first[:, rows]).any():
            raise InputError(
                f"{type(design).__name__} decided differently when given the same patients again; "
                "a design must be a function of its data, so take out anything random"
            )


def batches(rows: Integers, data_sets: Counts, design: DoseFinder) -> list[Integers]:
    """Cut some rows of sorted data sets into runs whose posteriors fit in memory.

    Sorting puts equal allocations of patients together, and only those can share a posterior.
    """
    if not len(rows):
        return []
    patients, responses, toxicities = (each.take(rows, axis=0) for each in data_sets.arrays)
    cells = np.zeros(len(rows), dtype=np.int64)
    for model, events in ((design.prior.efficacy, responses), (design.prior.toxicity, toxicities)):
        distinct, _ = distinct_rows(np.hstack([patients, events]))
        cells[distinct] += model.numbers_held(design.trial)
    return np.split(rows, np.unique(cells.cumsum() // POSTERIOR_CELLS, return_index=True)[1][1:])
