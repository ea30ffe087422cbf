"""Where a trial can go next, and where one simulated trial does go."""

from collections import Counter
from itertools import combinations_with_replacement
from math import comb, factorial, prod

import numpy as np
import pandas as pd

from r2dt.choice import NO_DOSE
from r2dt.decision import Decision, dose_warnings
from r2dt.design import Design
from r2dt.errors import InputError
from r2dt.latent_patients import LatentPatients
from r2dt.limits import DEFAULT_SEED, MAX_PATHS, MAX_PATHWAY_COHORTS
from r2dt.numerics.distinct import distinct_rows
from r2dt.posterior import Posterior
from r2dt.scenario import Scenario
from r2dt.simulation import check_run
from r2dt.trial import LETTERS, Counts
from r2dt.values import Floats, Integers


def pathways(
    design: Design, outcomes: str | Counts = "", cohorts: int = 1, scenario: Scenario | None = None
) -> pd.DataFrame:
    """Every outcome of the next cohorts, with the decision that follows.

    A row is one path, which ends early if the trial stops. ``outcomes`` holds its new cohorts, and
    ``dose_after_1`` onwards the decision after each; ``next_dose`` is the last of them, or
    ``None`` to stop. With a scenario, ``probability`` is the path's exact chance.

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

    labels = np.array([*trial.doses, None], dtype=object)
    open_paths = pd.DataFrame({"outcomes": [""], "probability": [1.0], "order": [0]})
    table, dose = np.hstack(counts.arrays)[None], np.array([trial.doses.index(start.next_dose)])
    treated, ended = int(counts.patients.sum()), []
    for number, size in enumerate(sizes, start=1):
        words = ["".join(letters) for letters in combinations_with_replacement(LETTERS, size)]
        parent, word = np.divmod(np.arange(len(dose) * len(words)), len(words))
        table, given, paths = table[parent], dose[parent], open_paths.iloc[parent].copy()
        letter_counts = np.array([[*map(each.count, LETTERS)] for each in words])
        tallies = letter_counts @ [(1, *outcome) for outcome in LETTERS.values()]
        for kind in range(3):
            table[np.arange(len(table)), kind * len(trial.doses) + given] += tallies[word, kind]
        treated += size
        dose, paths["warning"] = _decide(design, table, treated)

        steps = zip(paths["outcomes"], given, word, strict=True)
        paths["outcomes"] = [f"{past} {d + 1}{words[w]}".strip() for past, d, w in steps]
        paths["order"] += word * prod(comb(later + 3, 3) for later in sizes[number:])
        decided = pd.Series(labels[dose], paths.index, dtype=object)
        paths["next_dose"] = paths[f"dose_after_{number}"] = decided
        paths["action"] = np.select(
            [
                dose == NO_DOSE,
                np.full(len(dose), treated == trial.max_patients),
                dose > given,
                dose < given,
            ],
            ["stop", "select", "escalate", "de-escalate"],
            "stay",
        )
        if scenario is not None:
            paths["probability"] *= np.array([_chances(w, scenario) for w in words])[word, given]
        going_on = (dose != NO_DOSE) & (number < len(sizes))
        ended.append(paths[~going_on])
        open_paths, table, dose = (
            paths[going_on].reset_index(drop=True),
            table[going_on],
            dose[going_on],
        )
        if not going_on.any():
            break

    paths = pd.concat(ended).sort_values("order", ignore_index=True)
    history = [name for name in paths if name.startswith("dose_after")]
    paths[history] = paths[history].astype(object).where(paths[history].notna(), None)
    chance = ["probability"] if scenario is not None else []
    return paths[["outcomes", *history, "next_dose", "action", *chance, "warning"]]


def _cohort_sizes(design: Design, counts: Counts, cohorts: int) -> list[int]:
    if cohorts not in range(1, MAX_PATHWAY_COHORTS + 1):
        raise InputError(
            f"cohorts is {cohorts}; give 1 or more, up to the limit of "
            f"{MAX_PATHWAY_COHORTS} cohorts of pathways"
        )
    left, size = design.trial.max_patients - int(counts.patients.sum()), design.trial.cohort_size
    sizes = [min(size, left - done) for done in range(0, left, size)][:cohorts]
    if (count := prod(comb(size + 3, 3) for size in sizes)) > MAX_PATHS:
        raise InputError(
            f"there could be {count:,} pathways, over the limit of {MAX_PATHS:,}; "
            "ask for fewer or smaller cohorts"
        )
    return sizes


def _decide(design: Design, table: Integers, treated: int) -> tuple[Integers, np.ndarray]:
    examples, copy_of = distinct_rows(table)
    counts = Counts(*np.hsplit(table[examples], 3))
    choices = design.choose(counts, Posterior.fit(design.prior, design.trial, counts))
    notes = [
        " ".join(dose_warnings(design.trial, treated, choices, i)) for i in range(len(examples))
    ]
    return choices.dose[copy_of], np.array(notes, dtype=object)[copy_of]


def _chances(word: str, scenario: Scenario) -> Floats:
    """The multinomial chance of a cohort's letters, in any order, at each dose."""
    letters, chances = Counter(word), scenario.outcome_chances()
    orders = factorial(len(word)) / prod(map(factorial, letters.values()))
    return orders * np.prod([chances[LETTERS[each]] ** n for each, n in letters.items()], axis=0)


def follow_trial(
    design: Design, scenario: Scenario, seed: int = DEFAULT_SEED, number: int = 0
) -> dict[str, Decision]:
    """Run one simulated trial: the outcomes so far, and the decision, after each cohort.

    It is trial ``number``, counting from 0, of those that :func:`simulate` runs with this seed.
    """
    trial = design.trial
    scenario.check_fits(trial)
    check_run(number + 1, seed)
    patients = LatentPatients({"": scenario}, range(number, number + 1), seed)
    letter_of = {outcome: letter for letter, outcome in LETTERS.items()}
    outcomes, index, treated, steps = "", trial.start_index, 0, {}
    for size in trial.sample_sizes:
        cohort = [patients.treat(place, np.array([[index]])) for place in range(treated, size)]
        letters = "".join(letter_of[responds.item(), toxic.item()] for responds, toxic in cohort)
        outcomes, treated = f"{outcomes} {index + 1}{letters}".strip(), size
        steps[outcomes] = decision = design.decide(outcomes)
        if decision.next_dose is None:
            break
        index = trial.doses.index(decision.next_dose)
    return steps
