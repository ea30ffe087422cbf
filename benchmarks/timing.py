"""Time one task in a fresh process: ``python -m benchmarks.timing TASK`` prints JSON."""

import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from r2dt.designs.model_based import Design
from r2dt.files.study_file import load_study
from r2dt.scenario import Scenario
from r2dt.simulation.many_trials import simulate


def whole_study(trials: int = 2000, workers: int = 1) -> Any:
    study = load_study("paper")
    return simulate(study.designs, study.scenarios, trials, workers=workers, progress=False)


def one_cell(name: str = "R2DT (3i)", **trial: Any) -> None:
    """One design in scenario 4, which spreads its trials over many data sets."""
    study = load_study("paper")
    design: Design = replace(study.design(name), trial=replace(study.trial, **trial))
    curves = (study.scenario(4).efficacy, study.scenario(4).toxicity)
    truth = [tuple(np.interp(design.trial.doses, study.trial.doses, curve)) for curve in curves]
    simulate(design, Scenario(truth[0], truth[1]), 2000, progress=False)


def whole_book() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "r2dt", "book", "--out", f"{folder}/site"]
        subprocess.run(command, check=True, capture_output=True)


TASKS: dict[str, Callable[[], object]] = {
    "study": whole_study,
    "study_two_workers": lambda: whole_study(workers=2),
    "study_tenfold": lambda: whole_study(trials=20_000),
    "cell": one_cell,
    "decision": lambda: load_study("paper").design("R2DT (3i)").decide("1NNE 2EEB"),
    "patients": lambda: one_cell(max_patients=450),
    "doses": lambda: one_cell(doses=np.linspace(20, 50, 12)),
    "book": whole_book,
}


def measure(task: str, repeats: int = 1) -> dict[str, float]:
    """The median, over fresh processes, of a task's seconds and peak megabytes."""
    command = [sys.executable, "-m", "benchmarks.timing", task]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
    return {key: float(np.median([run[key] for run in runs])) for key in runs[0]}


def peak_megabytes() -> float:
    """This process's peak memory on Linux. ``getrusage`` would count its parent's too."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(peak[1]) * 1024 / 1e6 if peak else float("nan")


if __name__ == "__main__":
    wall, processor = time.perf_counter(), time.process_time()
    TASKS[sys.argv[1]]()
    seconds = {"wall": time.perf_counter() - wall, "processor": time.process_time() - processor}
    print(json.dumps(seconds | {"megabytes": peak_megabytes()}))
