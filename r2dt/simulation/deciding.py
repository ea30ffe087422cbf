"""Decide for many trials at once, computing each distinct posterior only once."""

from collections.abc import Sequence

import numpy as np

from r2dt.designs.batch import NO_DOSE
from r2dt.designs.dose_finder import DoseFinder
from r2dt.models.posterior import Posterior
from r2dt.models.prior import Prior
from r2dt.numerics.distinct import distinct_rows
from r2dt.trial import Counts, Trial
from r2dt.values import Integers

POSTERIOR_CELLS = 10_000_000  # roughly how many numbers the posteriors in memory may hold


def decide_all(designs: Sequence[DoseFinder], counts: Counts, design_of: Integers) -> Integers:
    """Each trial's next dose, selection and reason to stop. Equal data sets share one fit."""
    trial, prior = designs[0].trial, designs[design_of[0]].prior
    examples, data_set_of = distinct_rows(counts.table())
    data_sets = counts[examples]
    wanted = np.zeros((len(designs), len(examples)), dtype=bool)
    wanted[design_of, data_set_of] = True
    decided = np.zeros((3, *wanted.shape), dtype=np.int8)

    for batch in _batches(data_sets, prior, trial):
        some = data_sets[batch]
        posterior = Posterior.fit(prior, trial, some)
        for index, design in enumerate(designs):
            if len(rows := np.flatnonzero(wanted[index, batch])):
                choices = design.choose(some[rows], posterior[rows])
                dose = np.where(choices.ends(), NO_DOSE, choices.dose)
                decided[:, index, batch][:, rows] = (
                    dose,
                    choices.selection(),
                    choices.stop_reasons(),
                )
    return decided[:, design_of, data_set_of]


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
        cells[distinct] += outcome.numbers_held(trial)
    starts = np.unique(cells.cumsum() // POSTERIOR_CELLS, return_index=True)[1]
    return [slice(*ends) for ends in zip(starts, [*starts[1:], None], strict=True)]
