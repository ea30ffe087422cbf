"""Warnings that one trial's record does not follow its plan, or may be out of order."""

from collections.abc import Collection, Iterator
from itertools import pairwise, takewhile

import numpy as np

from r2dt.trial import Counts, Trial


def record_warnings(trial: Trial, counts: Counts, needs: Collection[str]) -> list[str]:
    """``needs`` is the design's: the order matters most to one that needs ``"current"``."""
    needs_current = "current" in needs
    doubt = [counts.current_doubt] if needs_current and counts.current_doubt else []
    return [*doubt, *_misplaced(trial, counts), *_short_cohort(trial, counts, needs_current)]


def _misplaced(trial: Trial, counts: Counts) -> Iterator[str]:
    """A start at the wrong dose, and the first jump over an untried one."""
    given = np.flatnonzero(counts.patients).tolist()
    first = counts.history[:1] if counts.history else given
    if first and trial.start_index not in first:
        yield (
            f"The first cohort is not at the starting dose, {trial.labels[trial.start_index]}. "
            f"Check the doses and their order: level 1 is the lowest dose, {trial.labels[0]}, "
            "even where the protocol calls it level -1."
        )
    order = counts.history or [dose for dose in given if dose >= trial.start_index]
    for top, dose in pairwise(np.maximum.accumulate(order)):
        if dose > top + 1:
            yield (
                f"The record jumps to {trial.labels[dose]} with "
                f"{' and '.join(trial.labels[top + 1 : dose])} untried, which may be a slip. "
                "Check the doses and their order."
            )
            break


def _short_cohort(trial: Trial, counts: Counts, needs_current: bool) -> list[str]:
    size, total, history = trial.cohort_size, int(counts.patients.sum()), counts.history
    wait = "If more are to come, wait for them."
    if total == trial.max_patients:
        return []
    if not history:
        short = f"The latest cohort may be short: cohorts of {size} do not add up to {total}."
        return [f"{short} {wait}"] if total % size else []
    dose = history[-1]
    run = len(list(takewhile(lambda given: given == dose, reversed(history))))
    # A design that ignores the order can be given its rows in any order.
    if run % size == 0 or (not needs_current and history.count(dose) % size == 0):
        return []
    earlier = f", after {run - run % size} others at that dose" if run > size else ""
    return [
        f"The latest cohort, at {trial.labels[dose]}, has {run % size} of its {size} patients"
        f"{earlier}. {wait} If it is backfill, mark it in a patient file, and declare "
        "'backfill' in the study's patient_file section."
    ]
