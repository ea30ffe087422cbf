"""The MCMC baseline: Stan's NUTS at the paper's settings, on data sets that the study meets."""

import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import expit

from benchmarks import accuracy
from benchmarks.accuracy import CONTOUR_POINT, MAX_TOXICITY, MIN_EFFICACY, Answers
from benchmarks.sections import table
from r2dt.designs.model_based import Design
from r2dt.files.study_file import load_study
from r2dt.models.logistic import centred_log_doses
from r2dt.numerics.distinct import distinct_rows
from r2dt.simulation.many_trials import simulate
from r2dt.trial import Counts

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Sampled:
    """Stan's version, its processor seconds for one fit, and each data set's answers by dose."""

    version: str
    seconds: float
    sampler_seconds: float  # without the interface's overhead
    answers: list[list[Answers]]


def sample(design: Design, cases: list[Counts]) -> Sampled:
    if not shutil.which("Rscript"):
        raise SystemExit(
            "The baseline needs R and rstan: apt-get install r-cran-rstan libboost-dev"
        )
    models = [prior.regression(design.trial.doses) for prior in vars(design.prior).values()]
    lines = [
        " ".join(map(str, [len(means), *means, *sds, *counts.patients, *events]))
        for counts in cases
        for (_, means, sds), events in zip(models, counts.arrays[1:], strict=True)
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(HERE / "logistic.stan", folder)
        (folder / "fits.txt").write_text("\n".join(lines) + "\n")
        np.savetxt(folder / "x.txt", centred_log_doses(design.trial.doses))
        subprocess.run(["Rscript", str(HERE / "nuts.R"), name], check=True)
        draws = [
            expit(np.loadtxt(folder / f"draws-{fit + 1}.txt") @ models[fit % 2][0].T)
            for fit in range(len(lines))
        ]
        # The median leaves out R's garbage collections, which favours the baseline.
        seconds, sampler_seconds = np.median(np.loadtxt(folder / "seconds.txt"), axis=0)
        version = (folder / "version.txt").read_text().strip()

    answers = []
    for efficacy, toxicity in zip(draws[::2], draws[1::2], strict=True):
        utility = design.utility(efficacy, toxicity)
        events = efficacy < MIN_EFFICACY, toxicity < MAX_TOXICITY
        chances = np.mean([*events, utility < design.utility(*CONTOUR_POINT)], axis=1)
        means = np.mean([efficacy, toxicity, utility], axis=1)
        answers.append(list(map(Answers, means.T, chances.T)))
    return Sampled(version, seconds, sampler_seconds, answers)


def measure() -> list[str]:
    study, (design, met) = load_study("paper"), accuracy.met_in_the_study()
    cases = [met[row] for row in range(accuracy.DATA_SETS)]
    stan = sample(design, cases)
    errors = [
        sampled.errors(accuracy.slow_answers(design, counts, dose))
        for counts, by_dose in zip(cases, stan.answers, strict=True)
        for dose, sampled in enumerate(by_dose)
    ]
    start = time.process_time()
    simulate(study.designs, study.scenarios, 2000, progress=False)
    own = time.process_time() - start
    patients, *outcomes = accuracy.data_sets(study, 2000).arrays
    posteriors = sum(len(distinct_rows(np.hstack([patients, each]))[0]) for each in outcomes)
    total = stan.seconds * posteriors
    return [
        f"Sampling would take about **{round(total / own, -2):,.0f} times** as long over the "
        f"paper's study, or {round(stan.sampler_seconds * posteriors / own, -2):,.0f} times "
        "counting only the time inside Stan's sampler. That is an **extrapolation**: the median "
        f"of {2 * len(cases)} fits took {stan.seconds:.3f} processor seconds, and the study meets "
        f"{posteriors:,} distinct posteriors, which makes {total / 3600:.1f} hours. The sampler is "
        f"the No-U-Turn Sampler (NUTS) in rstan {stan.version}, at the paper's settings: one "
        "chain, 1,000 warm-up draws and 2,000 kept. Its errors are for the same data sets as the "
        "first row of errors above.",
        table(accuracy.HEADINGS, accuracy.error_row("NUTS", errors)),
    ]
