"""Run every measurement, and write the figures that the book states."""

import os
import platform
import re
import sys
import textwrap
from pathlib import Path

import joblib
import numpy as np
from distributed import Client

from benchmarks import accuracy, baseline, timing
from r2dt.errors import AccuracyError
from r2dt.files.study_file import load_study

SAMPLED_DATA_SETS, FAR_CASES = 100, 300
OUT = Path(__file__).parents[1] / "book" / "_benchmark.md"


def processor_name() -> str:
    info = Path("/proc/cpuinfo")
    match = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return match[1] if match else platform.processor()


def same_on_dask() -> bool:
    with (
        Client(n_workers=2, threads_per_worker=1, dashboard_address=None),
        joblib.parallel_config(backend="dask"),
    ):
        clustered = timing.whole_study(trials=200, workers=2).selection(True)
    return bool(clustered.equals(timing.whole_study(trials=200).selection(True)))


def far_errors() -> tuple[np.ndarray, int]:
    errors, refused = [], 0
    for case in accuracy.far_cases(load_study("paper").design(), FAR_CASES):
        try:
            errors.append(accuracy.fast_answers(*case).errors(accuracy.slow_answers(*case, 2)))
        except AccuracyError:
            refused += 1
    return np.array(errors), refused


def error_row(label: str, errors: np.ndarray) -> str:
    cells = [f"{np.median(column):.6f} | {column.max():.6f}" for column in errors.T]
    return f"| {label} | {' | '.join(cells)} |"


def main() -> None:
    times = {}
    for task in timing.TASKS:
        times[task] = timing.measure(task, 5 if task in ("study", "cell", "decision") else 1)
        print(task, times[task], file=sys.stderr)

    study = load_study("paper")
    design, (met, posteriors) = study.design(), baseline.data_sets(study)
    chosen = np.random.default_rng(0).choice(len(met.patients), SAMPLED_DATA_SETS, replace=False)
    cases = [met[row] for row in chosen]
    stan = baseline.sample(design, cases)
    ours, theirs = [], []
    for counts, by_dose in zip(cases, stan.answers, strict=True):
        for dose, sampled in enumerate(by_dose):
            truth = accuracy.slow_answers(design, counts, dose)
            ours.append(accuracy.fast_answers(design, counts, dose).errors(truth))
            theirs.append(sampled.errors(truth))
    far, refused = far_errors()

    def row(label: str, task: str) -> str:
        run, in_one_process = times[task], task not in ("study_two_workers", "book")
        cost = f"{run['processor']:.2f} | {run['megabytes']:.0f}" if in_one_process else "– | –"
        return f"| {label} | {run['wall']:.2f} | {cost} |"

    total, own = stan.seconds * posteriors, times["study"]["processor"]
    paragraphs = [
        f"Measured on {os.cpu_count()} cores of an {processor_name()} processor, with Python "
        f"{platform.python_version()} and NumPy {np.__version__}. Each task runs in a fresh "
        "process, with nothing stored, and is timed after import. The first, fourth and fifth "
        "are medians of five runs. Single designs are R2DT (3i), which has the costliest rule.",
        [
            "| Task | Elapsed (s) | Processor (s) | Memory (MB) |",
            "| --- | ---: | ---: | ---: |",
            row("12 designs × 10 scenarios × 2,000 trials", "study"),
            row("The same, on two workers", "study_two_workers"),
            row("The same, with ten times the trials, on one worker", "study_tenfold"),
            row("One design, one scenario, 2,000 trials", "cell"),
            row("One decision, with set-up", "decision"),
            row("One design and scenario, with 450 patients", "patients"),
            row("One design and scenario, with 12 doses", "doses"),
            row("The whole book, at 10,000 trials", "book"),
        ],
        f"The baseline is the No-U-Turn Sampler (NUTS) in rstan {stan.version}, at the "
        "paper's settings: one chain, 1,000 "
        f"warm-up draws and 2,000 kept. The median of {2 * len(cases)} fits took "
        f"{stan.seconds:.3f} processor seconds, and the study meets {posteriors:,} distinct "
        f"posteriors. That **extrapolates** to {total / 3600:.1f} processor hours, or "
        f"**{round(total / own, -1):,.0f} times** the first row. Counting only the time inside "
        f"Stan's sampler, it is {round(stan.sampler_seconds * posteriors / own, -1):,.0f} times.",
        f"Errors are against slow quadrature. The first two rows are for each dose of {len(cases)} "
        f"data sets drawn from the study. The third is for {FAR_CASES} random problems with 2 to "
        "12 doses, ranges of up to 300-fold, prior standard deviations from 0.07 to 10, up to 500 "
        f"patients, step utilities, and data that contradict the prior; {refused} were refused.",
        [
            "| | Means and expected utility: median | Largest | Stopping probabilities: median "
            "| Largest |",
            "| --- | ---: | ---: | ---: | ---: |",
            error_row("NUTS", np.array(theirs)),
            error_row("This package", np.array(ours)),
            error_row("This package, far from the paper", far),
        ],
        "On a local Dask cluster of two workers, 200 trials of the whole study gave results "
        f"{'identical to' if same_on_dask() else 'DIFFERENT from'} those of one process.",
    ]
    blocks = [textwrap.fill(p, 100) if isinstance(p, str) else "\n".join(p) for p in paragraphs]
    OUT.write_text(text := "\n\n".join(blocks) + "\n", encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
