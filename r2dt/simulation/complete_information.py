"""The complete-information benchmark, which tells a weak design from a hard scenario."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from r2dt.designs.choices import best_dose
from r2dt.designs.dose_finder import DoseFinder
from r2dt.limits import DEFAULT_SEED
from r2dt.scenario import Scenario
from r2dt.simulation.many_trials import check_run
from r2dt.simulation.measures import correct_results
from r2dt.simulation.patients import LatentPatients

CELLS = 2_000_000  # trials in memory at once, times their doses and scenarios


def complete_information(
    design: DoseFinder,
    scenarios: Mapping[str, Scenario],
    trials: int = 2000,
    seed: int = DEFAULT_SEED,
    *,
    independent_scenarios: bool = False,
) -> pd.DataFrame:
    """How often the result would be right if every patient could be given every dose.

    The patients are those of :func:`simulate`, and the choice is by the design's own utility and
    limits at the observed rates. No trial can do this. It is no upper bound either: a prior that
    leans the right way can beat it.
    """
    check_run(trials, seed)
    trial = design.trial
    for name, scenario in scenarios.items():
        scenario.check_fits(trial, f"scenario {name!r}")
    right = correct_results(design, tuple(scenarios.values()))
    doses = np.arange(len(trial.doses))[:, None, None]
    hits, size = np.zeros(len(scenarios)), max(1, CELLS // right.size)
    for start in range(0, trials, size):
        patients = LatentPatients(
            scenarios, range(trials)[start : start + size], seed, independent_scenarios
        )
        shape = len(doses), len(scenarios), min(size, trials - start)
        events = np.zeros((2, *shape))
        for patient in range(trial.max_patients):
            events += patients.treat(patient, np.broadcast_to(doses, shape))
        efficacy, toxicity = np.moveaxis(events / trial.max_patients, 1, -1)
        acceptable = design.stopping.accepts(efficacy, toxicity, design.utility)
        selected = best_dose(design.utility(efficacy, toxicity), acceptable)
        hits += right[np.arange(len(right))[:, None], selected].sum(axis=1)
    share = hits / trials
    error = np.sqrt(share * (1 - share) / trials)
    return pd.DataFrame(
        {"scenario": list(scenarios), "correct": 100 * share, "correct_se": 100 * error}
    )
