"""Dose pathways: everywhere that a trial can go in its next cohorts."""

import warnings
from dataclasses import replace
from itertools import combinations_with_replacement
from math import comb, prod

import numpy as np
import pandas as pd
from scipy.special import gammaln, xlogy

from r2dt.designs.choices import NO_DOSE
from r2dt.designs.dose_finder import DoseFinder
from r2dt.errors import InputError
from r2dt.limits import MAX_PATHS, MAX_PATHWAY_COHORTS
from r2dt.numerics.distinct import distinct_rows
from r2dt.scenario import Scenario
from r2dt.trial import LETTERS, Counts
from r2dt.values import Floats, Integers


def pathways(
    design: DoseFinder,
    outcomes: str | Counts = "",
    cohorts: int = 1,
    scenario: Scenario | None = None,
) -> pd.DataFrame:
    """Every outcome of the next cohorts, with the decision that follows.

    A row is one path, which ends early if the trial stops. ``outcomes`` holds its new cohorts, and
    ``dose_after_1`` onwards the decision after each; ``next_dose`` is the last of them, or
    ``None`` to stop. With a scenario, ``probability`` is the path's exact chance. ``unsafe``
    marks a last decision that gives a dose excluded for toxicity, or goes above one that is
    excluded or over the design's limit.

    Examples
    --------
    >>> import r2dt
    >>> paths = pathways(r2dt.load_study("matchpoint").design(), "3TTT")
    >>> paths.loc[0, ["outcomes", "next_dose", "action"]].tolist()
    ['2NNN', 30, 'escalate']
    """
    trial = design.trial
    counts = trial.counts(outcomes)
    if scenario is not None:
        scenario.check_fits(trial)
    sizes = _cohort_sizes(design, counts, cohorts)
    start = design.decide(counts)
    if start.next_dose is None or start.complete:
        raise InputError(f"no cohort follows these outcomes; give earlier ones. {start.reason}")
    for doubt in design.read(counts)[1]:
        warnings.warn(doubt, stacklevel=2)

    first_dose = trial.doses.index(start.next_dose)
    paths = pd.DataFrame({"outcomes": [""], "dose": first_dose, "probability": 1.0, "order": 0})
    stack, ended = counts.keeping(design.needs)[np.newaxis], []
    labels = np.array([*trial.doses, None], dtype=object)
    for number, size in enumerate(sizes, start=1):
        paths, stack = _branch(design, paths, stack, size, scenario)
        decided = pd.Series(labels[paths["dose"]], dtype=object)
        paths["next_dose"] = paths[f"dose_after_{number}"] = decided
        going_on = ~paths["action"].isin(["stop", "select"]) & (number < len(sizes))
        later_branches = prod(map(_outcome_count, sizes[number:]))
        ended.append(paths[~going_on].assign(order=lambda p, n=later_branches: p["order"] * n))
        paths, stack = paths[going_on], stack[going_on.to_numpy()]
        if paths.empty:
            break

    paths = pd.concat(ended).sort_values("order", ignore_index=True)
    history = [name for name in paths if name.startswith("dose_after")]
    paths[history] = paths[history].astype(object).where(paths[history].notna(), None)
    chance = ["probability"] if scenario is not None else []
    return paths[["outcomes", *history, "next_dose", "action", *chance, "warning", "unsafe"]]


def _branch(
    design: DoseFinder, paths: pd.DataFrame, stack: Counts, size: int, scenario: Scenario | None
) -> tuple[pd.DataFrame, Counts]:
    """Extend each path, and its row of counts, by every outcome of one more cohort."""
    words = ["".join(letters) for letters in combinations_with_replacement(LETTERS, size)]
    parent, word = np.divmod(np.arange(len(paths) * len(words)), len(words))
    paths, stack = paths.iloc[parent].reset_index(drop=True), stack[parent]
    given = paths["dose"].to_numpy()

    letter_counts = np.array([[*map(each.count, LETTERS)] for each in words])
    tallies = letter_counts @ [(1, e, t, e * t) for e, t in LETTERS.values()]
    for array, new in zip((*stack.arrays, stack.both), tallies[word].T, strict=True):
        if array is not None:
            array[np.arange(len(array)), given] += new
    stack = replace(stack, current=given)
    dose, ends, paths["warning"], paths["unsafe"] = _decide(design, stack)

    steps = zip(paths["outcomes"], given, word, strict=True)
    paths["outcomes"] = [f"{past} {index + 1}{words[w]}".strip() for past, index, w in steps]
    paths["order"] = paths["order"] * len(words) + word
    moves = np.array(["de-escalate", "stay", "escalate"])[np.sign(dose - given) + 1]
    complete = ends | (stack.patients[0].sum() == design.trial.max_patients)
    paths["action"] = np.where(dose == NO_DOSE, "stop", np.where(complete, "select", moves))
    if scenario is not None:
        paths["probability"] *= _chances(letter_counts, scenario)[word, given]
    return paths.assign(dose=dose), stack


def _outcome_count(size: int) -> int:
    """The outcomes of a cohort, when the order of its patients is ignored."""
    return comb(size + 3, 3)


def _cohort_sizes(design: DoseFinder, counts: Counts, cohorts: int) -> list[int]:
    if cohorts not in range(1, MAX_PATHWAY_COHORTS + 1):
        raise InputError(
            f"cohorts is {cohorts}; give 1 or more, up to the limit of "
            f"{MAX_PATHWAY_COHORTS} cohorts of pathways"
        )
    left, size = design.trial.max_patients - int(counts.patients.sum()), design.trial.cohort_size
    sizes = [min(size, left - done) for done in range(0, left, size)][:cohorts]
    if (count := prod(map(_outcome_count, sizes))) > MAX_PATHS:
        raise InputError(
            f"there could be {count:,} pathways, over the limit of {MAX_PATHS:,}; "
            "ask for fewer or smaller cohorts"
        )
    return sizes


def _decide(design: DoseFinder, stack: Counts) -> tuple[np.ndarray, ...]:
    """Each row's dose, whether the trial ends there, its warnings, and whether it is unsafe."""
    examples, copy_of = distinct_rows(stack.table())
    counts = stack[examples]
    choices = design.fit_and_choose(counts.keeping(design.needs))
    notes, unsafe = np.empty(len(examples), dtype=object), np.empty(len(examples), dtype=bool)
    for row in range(len(examples)):
        hazards = design.hazards(one := counts[row], choices, row)
        notes[row] = " ".join([*hazards, *design.doubts(one, choices, row)])
        unsafe[row] = bool(hazards)
    return tuple(each[copy_of] for each in (choices.dose, choices.ends(), notes, unsafe))


def _chances(letter_counts: Integers, scenario: Scenario) -> Floats:
    """The multinomial chance of each row of letter counts, at each dose."""
    chances = np.array([scenario.outcome_chances()[outcome] for outcome in LETTERS.values()])
    log_orders = gammaln(letter_counts[0].sum() + 1) - gammaln(letter_counts + 1).sum(axis=1)
    return np.exp(log_orders[:, None] + sum(map(xlogy, letter_counts.T[..., None], chances)))
