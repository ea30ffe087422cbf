"""The MCMC baseline: Stan's NUTS at the paper's settings, on data sets that the study meets."""

import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import expit

from benchmarks.accuracy import CONTOUR_POINT, MAX_TOXICITY, MIN_EFFICACY, Answers
from r2dt.designs.model_based import Design
from r2dt.files.study import Study
from r2dt.limits import DEFAULT_SEED
from r2dt.models.logistic import centred_log_doses
from r2dt.numerics.distinct import distinct_rows
from r2dt.simulation.patients import LatentPatients
from r2dt.simulation.stepping import run_cohorts
from r2dt.trial import Counts

HERE = Path(__file__).parent


def data_sets(study: Study, trials: int = 2000) -> tuple[Counts, int]:
    """Every distinct data set that the study meets, and how many distinct posteriors they need."""
    designs = list(study.designs.values())
    patients = LatentPatients(study.scenarios, range(trials), DEFAULT_SEED)
    tables = []
    for state in run_cohorts(designs, patients, (len(designs), len(study.scenarios), trials)):
        table = np.concatenate(state.counts.arrays, axis=-1).reshape(-1, 3 * len(study.trial.doses))
        tables.append(table[distinct_rows(table)[0]])
    table = np.vstack(tables)
    counts = Counts(*np.hsplit(table[distinct_rows(table)[0]], 3))
    outcomes = (np.hstack([counts.patients, events]) for events in counts.arrays[1:])
    return counts, sum(len(distinct_rows(each)[0]) for each in outcomes)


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
