"""Print one task's processor seconds, after import: ``python benchmarks/tasks.py TASK``.

With a second argument, ``sketch`` or ``factored``, that numerical path is turned off.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import r2dt
from r2dt.models import increasing
from r2dt.numerics.monotone import monotone_masses
from r2dt.simulation import screening

Task = Callable[[], object]


def design(study: str, name: str) -> Any:
    return r2dt.load_study(study).design(name)


def sweep() -> Task:
    designs = [design("recalibrated", name) for name in ("R2DT (1)", "EffToxU (2)")]
    scenarios = r2dt.random_scenarios(1000, 4)
    options: Any = {"independent_scenarios": True, "by_sample_size": False, "progress": False}
    return partial(r2dt.simulate, designs, scenarios, 10, **options)


def one_scenario(trials: int, **changes: Any) -> Task:
    """The costliest rule in scenario 4, which spreads its trials over many data sets."""
    study = r2dt.load_study("paper")
    trial, truth = replace(study.trial, **changes), study.scenario(4)
    efficacy, toxicity = (
        tuple(np.interp(trial.doses, study.trial.doses, curve))
        for curve in (truth.efficacy, truth.toxicity)
    )
    resized = replace(design("paper", "R2DT (3i)"), trial=trial)
    return partial(
        r2dt.simulate, resized, r2dt.Scenario(efficacy, toxicity), trials, progress=False
    )


def with_models(**models: str) -> Task:
    """The recalibrated study's first design, with an outcome's prior means given another model."""
    study, usual = r2dt.load_study("recalibrated"), design("recalibrated", "R2DT (1)")
    means = {"efficacy": (0.42, 0.57, 0.67, 0.72), "toxicity": (0.14, 0.2, 0.26, 0.33)}
    others = {
        outcome: r2dt.PriorMeaning(means[outcome], 1)
        .calibrate(study.trial.doses, model=getattr(r2dt, name))
        .prior
        for outcome, name in models.items()
    }
    varied = replace(usual, prior=replace(usual.prior, **others))
    return partial(r2dt.simulate, varied, study.scenarios, 500, progress=False)


def bundled(name: str, trials: int) -> Task:
    study = r2dt.load_study(name)
    return partial(r2dt.simulate, study.design(), study.scenarios, trials, progress=False)


TURN_OFF = {
    "sketch": lambda: vars(screening).update(MOST_DOSES=0),
    "factored": lambda: vars(increasing).update(quick_masses=monotone_masses),
}
TASKS: dict[str, Callable[[], Task]] = {
    "sweep": sweep,
    "cell": lambda: one_scenario(2000),
    "patients": lambda: one_scenario(50, max_patients=150),
    "doses": lambda: one_scenario(200, doses=np.linspace(20, 50, 12)),
    "decision": lambda: partial(design("paper", "R2DT (3i)").decide, "1NNE 2EEB"),
    "paper": lambda: bundled("paper", 2000),
    "safeguarded": lambda: bundled("safeguarded", 2000),
    "recommended": lambda: bundled("recommended", 2000),
    "few recommended": lambda: bundled("recommended", 20),
    "logistic": with_models,
    "increasing": lambda: with_models(toxicity="IncreasingPrior"),
    "plateau": lambda: with_models(efficacy="PlateauPrior"),
}

if __name__ == "__main__":
    for path in sys.argv[2:]:
        TURN_OFF[path]()
    task, start = TASKS[sys.argv[1]](), time.process_time()
    task()
    print(time.process_time() - start)
