"""Decide for many trials at once, computing each distinct posterior only once."""

from collections.abc import Sequence

import numpy as np

from r2dt.designs.batch import NO_DOSE
from r2dt.designs.dose_finder import DoseFinder
from r2dt.models.posterior import Posterior
from r2dt.numerics.distinct import distinct_rows
from r2dt.simulation.screening import can_screen, close_calls, sketch
from r2dt.trial import Counts
from r2dt.values import Integers

POSTERIOR_CELLS = 10_000_000  # roughly how many numbers the posteriors in memory may hold


def decide_all(designs: Sequence[DoseFinder], counts: Counts, design_of: Integers) -> Integers:
    """Each trial's next dose, selection and reason to stop. Equal data sets share one fit."""
    examples, data_set_of = distinct_rows(counts.table())
    data_sets, reader = counts[examples], designs[design_of[0]]
    undecided = np.zeros((len(designs), len(examples)), dtype=bool)
    undecided[design_of, data_set_of] = True
    decided = np.zeros((3, *undecided.shape), dtype=np.int8)

    # A quick pass settles all but the close calls, and an accurate one settles the rest.
    for quick in (True, False):
        wanted = undecided & [[not quick or can_screen(design)] for design in designs]
        for batch in _batches(np.flatnonzero(wanted.any(axis=0)), data_sets, reader):
            some = data_sets[batch]
            fit = sketch(reader, some) if quick else Posterior.fit(reader.prior, reader.trial, some)
            for index, design in enumerate(designs):
                if len(rows := np.flatnonzero(wanted[index, batch])):
                    posterior = fit[rows]
                    choices = design.choose(some[rows], posterior)
                    dose = np.where(choices.ends(), NO_DOSE, choices.dose)
                    results = dose, choices.selection(), choices.stop_reasons()
                    decided[:, index, batch[rows]] = results
                    if quick:
                        undecided[index, batch[rows]] = close_calls(design, choices, posterior)
    return decided[:, design_of, data_set_of]


def _batches(rows: Integers, data_sets: Counts, design: DoseFinder) -> list[Integers]:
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
