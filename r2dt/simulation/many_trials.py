"""Simulate many designs in many scenarios on the same latent patients."""

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from numbers import Integral
from pathlib import Path
from typing import TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from threadpoolctl import threadpool_limits
from tqdm import TqdmWarning

from r2dt import _forwarded as tools
from r2dt.designs.choices import NO_DOSE
from r2dt.designs.dose_finder import DoseFinder
from r2dt.errors import InputError
from r2dt.limits import DEFAULT_SEED, MAX_TRIALS
from r2dt.numerics.remembering import one_run
from r2dt.scenario import Scenario
from r2dt.simulation.cohorts import run_cohorts
from r2dt.simulation.measures import STANDARD, Ended, Ever, Measure, correct_results
from r2dt.simulation.patients import LatentPatients
from r2dt.simulation.replay import Replay
from r2dt.simulation.results import Results
from r2dt.simulation.running_totals import Totals

with warnings.catch_warnings():
    # A notebook without widgets gets the text bar, and needs no warning about it.
    warnings.simplefilter("ignore", TqdmWarning)
    from tqdm.auto import tqdm

CHUNK_CELLS = 3_000_000  # trials in memory at once, times their doses

T = TypeVar("T")


def simulate(
    designs: Mapping[str, DoseFinder] | Sequence[DoseFinder] | DoseFinder,
    scenarios: Mapping[str, Scenario] | Sequence[Scenario] | Scenario,
    trials: int = 2000,
    seed: int = DEFAULT_SEED,
    *,
    workers: int = 1,
    measures: Mapping[str, Measure] | None = None,
    independent_scenarios: bool = False,
    by_sample_size: bool = True,
    chunk_size: int | None = None,
    progress: bool = True,
    store: "tools.Store | str | Path | None" = None,
) -> Results:
    """Run every design in every scenario.

    Parameters
    ----------
    designs, scenarios
        By name, or in a list that is numbered from 1. The designs must share one ``Trial``.
    trials
        The number of trials for each design and scenario.
    seed
        Fixes the patients. No other argument changes a design's result in a scenario,
        apart from ``trials`` and ``independent_scenarios``.
    workers
        Processes to use, through joblib; -1 uses every core.
    measures
        More things to measure on each trial; see :mod:`r2dt.simulation.measures`.
    independent_scenarios
        Give each scenario its own patients, so that errors cancel when scenarios are averaged.
    by_sample_size
        Keep the results after every cohort. Leaving them out saves memory in a large sweep.
    chunk_size
        Trials to advance together. The default bounds the memory.
    progress
        Show a bar on standard error once a run has taken two seconds.
    store
        A folder in which to keep each design's decisions, so that a later call with the same
        scenarios, trials and seed replays them. Without one, nothing is stored.
    """
    named_designs = _named(designs, DoseFinder, "Design")
    named_scenarios = _named(scenarios, Scenario, "Scenario")
    trial = next(iter(named_designs.values())).trial
    if any(design.trial != trial for design in named_designs.values()):
        raise InputError("the designs differ in their doses or sizes; simulate each Trial apart")
    for name, scenario in named_scenarios.items():
        scenario.check_fits(trial, f"scenario {name!r}")
    check_run(trials, seed, workers)
    if chunk_size is None:
        cells = len(named_designs) * len(named_scenarios) * len(trial.doses)
        chunk_size = max(1, CHUNK_CELLS // max(cells, 12))
        chunk_size = min(chunk_size, -(-trials // effective_n_jobs(workers)))
    check_whole("chunk_size", chunk_size, 1)

    all_measures = {**STANDARD, **(measures or {})}
    chunks = [range(trials)[start : start + chunk_size] for start in range(0, trials, chunk_size)]
    steps = len(trial.sample_sizes)
    kept = trial.sample_sizes if by_sample_size else (trial.max_patients,)
    task = named_designs, named_scenarios, all_measures, kept, seed, independent_scenarios
    store = Replay.default_store if store is None else store
    run = list(named_designs.values()), named_scenarios, trials, seed, independent_scenarios
    with (
        nullcontext(Replay({}, {})) if store is None else tools.replaying(store, *run) as replay,
        tqdm(
            total=trials * steps,
            desc="Simulating",
            bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
            delay=2,
            leave=False,
            disable=not progress,
        ) as bar,
    ):
        # The bar cannot leave this process, and a backend such as Dask ignores ``workers``.
        if effective_n_jobs(workers) == 1:
            parts = (_run_chunk(*task, chunk, replay[chunk], bar) for chunk in chunks)
        else:
            with _safe_imports():
                parts = Parallel(n_jobs=workers, return_as="generator")(
                    delayed(_run_chunk)(*task, chunk, replay[chunk], None) for chunk in chunks
                )
        totals = None
        for chunk, (part, recorded) in zip(chunks, parts, strict=True):
            replay[chunk] = recorded
            totals = part if totals is None else totals.add(part)
            bar.update(totals.trials * steps - bar.n)
    assert totals is not None
    return Results(named_designs, named_scenarios, seed, totals)


@contextmanager
def _safe_imports() -> Iterator[None]:
    """Workers started meanwhile will not take a user's random.py, say, for the library."""
    was_set = "PYTHONSAFEPATH" in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    finally:
        if not was_set:
            os.environ.pop("PYTHONSAFEPATH", None)


def check_run(trials: int, seed: int, workers: int = 1) -> None:
    """Refuse settings that no simulation could use."""
    check_whole("trials", trials, 1)
    if trials > MAX_TRIALS:
        raise InputError(f"trials: {trials:,} is over the limit of {MAX_TRIALS:,} trials")
    check_whole("seed", seed, 0)
    if workers != -1:
        check_whole("workers", workers, 1)


def check_whole(name: str, value: object, lowest: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < lowest:
        raise InputError(f"{name} is {value!r}; give a whole number of at least {lowest}")


def _named(given: Mapping[str, T] | Sequence[T] | T, kind: type, noun: str) -> dict[str, T]:
    if isinstance(given, Mapping):
        named = {str(name): item for name, item in given.items()}
    else:
        items = given if isinstance(given, Sequence) else [given]
        named = {str(number): item for number, item in enumerate(items, start=1)}
    if not named or not all(isinstance(item, kind) for item in named.values()):
        raise InputError(f"simulate needs at least one {noun}, in a dict or a list")
    return named


def _run_chunk(
    designs: Mapping[str, DoseFinder],
    scenarios: Mapping[str, Scenario],
    measures: Mapping[str, Measure],
    kept_sizes: tuple[int, ...],
    seed: int,
    independent: bool,
    trials: range,
    replay: Replay,
    bar: tqdm | None,
) -> tuple[Totals, Replay]:
    rules, truths = list(designs.values()), list(scenarios.values())
    patients = LatentPatients(scenarios, trials, seed, independent)
    correct = [correct_results(design, tuple(truths)) for design in rules]
    shape = len(rules), len(truths), len(trials)
    trial = rules[0].trial
    # joblib hands a worker large arrays as read-only maps.
    replay = Replay(replay.known, {index: np.array(each) for index, each in replay.wanted.items()})
    totals = Totals(shape, kept_sizes, len(trial.doses), list(measures))
    ever = {name: np.zeros(shape, bool) for name in measures if isinstance(measures[name], Ever)}
    # The matrices are small, so threads would add processor time and no speed.
    with threadpool_limits(1, user_api="blas"), one_run():
        for cohort, state in enumerate(run_cohorts(rules, patients, shape, replay.known)):
            size = trial.sample_sizes[cohort]
            for index, decisions in replay.wanted.items():
                decisions[cohort] = state.decisions[:, index]
            if bar is not None:
                bar.update(len(trials))
            dose, selected, stop_reason = state.decisions
            next_dose = np.where(size < trial.max_patients, dose, NO_DOSE)
            ended = [
                Ended(truths, size, state.counts[i], selected[i], correct[i], next_dose[i], d)
                for i, d in enumerate(rules)
            ]
            for name, raised in ever.items():
                raised |= np.stack([measures[name](each) for each in ended]).astype(bool)
            if size not in kept_sizes:
                continue
            stage = kept_sizes.index(size)
            reasons = np.where(selected == NO_DOSE, stop_reason, -1)
            totals.record_trials(stage, state.counts, selected, reasons)
            for name, measure in measures.items():
                values = ever[name] if name in ever else np.stack([measure(e) for e in ended])
                totals.record_measure(stage, name, values)
    return totals, Replay({}, replay.wanted)
