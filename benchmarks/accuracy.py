"""Compare the package's posteriors with slow quadrature, on the paper's study and far from it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import joblib
import numpy as np
from scipy.special import expit

from benchmarks.quadrature import SlowMarginal, slow_utility_below
from benchmarks.sections import table
from r2dt.designs.model_based import Design
from r2dt.errors import AccuracyError
from r2dt.files.study_file import Study, load_study
from r2dt.limits import DEFAULT_SEED
from r2dt.models.logistic import LogisticPrior, Normal
from r2dt.models.posterior import Posterior, Prior
from r2dt.numerics.distinct import distinct_rows
from r2dt.simulation import screening
from r2dt.simulation.cohorts import run_cohorts
from r2dt.simulation.many_trials import simulate
from r2dt.simulation.patients import LatentPatients
from r2dt.trial import Counts, Trial
from r2dt.utility import Attitude, R2DTUtility
from r2dt.values import Floats

DATA_SETS, FAR_CASES, SKETCHES, SMALL_TRIALS = 12, 40, 3000, 20
HEADINGS = (
    *("", "Means and expected utility: median", "Largest"),
    *("Stopping probabilities: median", "Largest"),
)
MIN_EFFICACY, MAX_TOXICITY, CONTOUR_POINT = 0.5, 0.4, (0.7, 0.4)


class Answers(NamedTuple):
    """One dose's two means and expected utility, and its three stopping probabilities."""

    expectations: Floats
    probabilities: Floats

    def errors(self, truth: "Answers") -> Floats:
        """The largest error in an expectation, and in a probability."""
        return np.array([np.abs(a - b).max() for a, b in zip(self, truth, strict=True)])


def every_answer(design: Design, posterior: Posterior) -> tuple[Floats, Floats]:
    """The expectations and the probabilities, as (question, data set, dose)."""
    utility = design.utility
    means = [posterior.efficacy.mean(), posterior.toxicity.mean(), utility.score(posterior)]
    chances = [
        posterior.efficacy.below(MIN_EFFICACY),
        posterior.toxicity.below(MAX_TOXICITY),
        posterior.utility_below(utility, float(utility(*CONTOUR_POINT))),
    ]
    return np.array(means), np.array(chances)


def fast_answers(design: Design, counts: Counts, dose: int) -> Answers:
    return Answers(*(each[:, 0, dose] for each in every_answer(design, design.posterior(counts))))


def sketch_errors(design: Design, counts: Counts) -> Floats:
    """For each data set, how far a sketch is from the lattice: in expectations, and in chances."""
    sketched = every_answer(design, screening.sketch(design, counts))
    accurate = every_answer(design, Posterior.fit(design.prior, design.trial, counts))
    return np.abs(np.subtract(sketched, accurate)).max(axis=(1, 3)).T


def slow_answers(design: Design, counts: Counts, dose: int, resolution: float = 1) -> Answers:
    utility, doses, patients = design.utility, design.trial.doses, counts.patients.tolist()
    assert isinstance(utility, R2DTUtility)
    efficacy, toxicity = (
        SlowMarginal(prior, doses, patients, events.tolist(), dose, resolution)
        for prior, events in zip(vars(design.prior).values(), counts.arrays[1:], strict=True)
    )
    u_e, u_t = efficacy.expect(utility.of_efficacy), toxicity.expect(utility.of_toxicity)
    k_e, k_t = utility.k_efficacy, utility.k_toxicity
    expected = k_e * u_e + k_t * u_t + (1 - k_e - k_t) * u_e * u_t
    poor = slow_utility_below(efficacy, toxicity, utility, float(utility(*CONTOUR_POINT)))
    return Answers(
        np.array([efficacy.mean(), toxicity.mean(), expected]),
        np.array([efficacy.below(MIN_EFFICACY), toxicity.below(MAX_TOXICITY), poor]),
    )


def random_counts(rng: np.random.Generator, doses: int, patients: int) -> Counts:
    """Uneven allocations, with outcomes that are smooth, erratic, all events or no events."""
    treated = rng.multinomial(patients, rng.dirichlet(np.full(doses, rng.choice([0.1, 1]))))

    def events() -> np.ndarray:
        smooth = expit(rng.normal(0, 1) + rng.normal(1, 1.5) * np.linspace(-1, 1, doses))
        shapes = [smooth, rng.random(doses), np.zeros(doses), np.ones(doses)]
        return rng.binomial(treated, shapes[rng.choice(4, p=[0.55, 0.25, 0.1, 0.1])])

    return Counts(treated, events(), events())


def paper_cases(design: Design, count: int, seed: int = 1) -> Iterator[tuple[Design, Counts, int]]:
    rng = np.random.default_rng(seed)
    for _ in range(count):
        yield design, random_counts(rng, 4, 3 * int(rng.integers(1, 16))), int(rng.integers(4))


def far_cases(design: Design, count: int, seed: int = 2) -> Iterator[tuple[Design, Counts, int]]:
    """2 to 12 doses, ladders up to 300-fold, priors with sd 0.1 to 10, up to 500 patients."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        doses, size = int(rng.integers(2, 13)), int(rng.choice([6, 30, 100, 500]))
        trial = Trial(tuple(np.geomspace(1, rng.choice([2, 10, 300]), doses)), 3, size)
        spread = rng.choice([0.1, 0.5, 2.5, 10])
        terms = [Normal(rng.normal(0, 2), spread * rng.uniform(0.7, 1)) for _ in range(4)]
        curvature = Normal(0, rng.choice([0.2, 0.2, 1]))
        prior = Prior(LogisticPrior(terms[0], terms[1], curvature), LogisticPrior(*terms[2:]))
        attitudes = [
            Attitude(rng.uniform(0.1, 0.7), rng.uniform(1, 4), *rng.choice([0, 0.2, 0.7, 1.5], 2))
            for _ in range(2)
        ]
        utility = R2DTUtility(attitudes[0], attitudes[1], 0.25, 0.15)
        counts = random_counts(rng, doses, int(rng.choice([size, int(rng.integers(size + 1))])))
        varied = replace(design, trial=trial, prior=prior, utility=utility)
        yield varied, counts, int(rng.integers(doses))


def small_trials(design: Design, count: int, seed: int = 3) -> Iterator[tuple[Design, Counts]]:
    """30 data sets each, for trials and priors on both sides of what a sketch will take on."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        doses, size = int(rng.integers(2, 7)), int(rng.choice([6, 24, 45, 80]))
        trial = Trial(tuple(np.geomspace(1, rng.choice([1.5, 2.5, 5, 30]), doses)), 3, size)
        spread = rng.choice([0.1, 0.5, 1.5, 2.5, 5])
        terms = [Normal(rng.normal(0, 2), spread * rng.uniform(0.4, 1)) for _ in range(4)]
        curvature = Normal(0, rng.choice([0.05, 0.2, 0.4]))
        prior = Prior(LogisticPrior(terms[0], terms[1], curvature), LogisticPrior(*terms[2:]))
        each = [random_counts(rng, doses, int(rng.integers(size + 1))).arrays for _ in range(30)]
        patients, responses, toxicities = np.stack(each, axis=1)
        yield replace(design, trial=trial, prior=prior), Counts(patients, responses, toxicities)


def data_sets(study: Study, trials: int) -> Counts:
    """Every distinct data set that a study meets."""
    designs = list(study.designs.values())
    patients = LatentPatients(study.scenarios, range(trials), DEFAULT_SEED)
    tables = []
    for state in run_cohorts(designs, patients, (len(designs), len(study.scenarios), trials)):
        rows = np.concatenate(state.counts.arrays, axis=-1).reshape(-1, 3 * len(study.trial.doses))
        tables.append(rows[distinct_rows(rows)[0]])
    rows = np.vstack(tables)
    treated, responses, toxicities = np.hsplit(rows[distinct_rows(rows)[0]], 3)
    return Counts(treated, responses, toxicities)


def met_in_the_study() -> tuple[Design, Counts]:
    """The paper's design, and the data sets of 50 trials of its study, in a random order."""
    study = load_study("paper")
    design, met = study.design(), data_sets(study, 50)
    assert isinstance(design, Design)
    return design, met[np.random.default_rng(0).permutation(len(met.patients))]


def same_on_dask() -> bool:
    from distributed import Client

    study = load_study("paper")
    task = study.designs, study.scenarios, 20
    with (
        Client(n_workers=2, threads_per_worker=1, dashboard_address=None),
        joblib.parallel_config(backend="dask"),
    ):
        clustered = simulate(*task, workers=2, progress=False).selection(True)
    return bool(clustered.equals(simulate(*task, progress=False).selection(True)))


def error_row(label: str, errors: Sequence[Floats] | Floats) -> list[str]:
    figures = [figure(column) for column in np.transpose(errors) for figure in (np.median, np.max)]
    return [label, *(f"{each:.6f}" for each in figures)]


def measure() -> list[str]:
    design, met = met_in_the_study()
    cases = [(design, met[row], dose) for row in range(DATA_SETS) for dose in range(4)]
    near = [fast_answers(*case).errors(slow_answers(*case)) for case in cases]
    far = []
    for case in far_cases(design, FAR_CASES):
        with suppress(AccuracyError):
            far.append(fast_answers(*case).errors(slow_answers(*case)))
    small = [sketch_errors(*case) for case in small_trials(design, SMALL_TRIALS)]
    return [
        "The first two rows are the lattice's errors against slow quadrature. The first is for "
        f"each dose of {DATA_SETS} data sets drawn from the study. The second is for {FAR_CASES} "
        "random problems with 2 to 12 doses, ranges of up to 300-fold, prior standard deviations "
        "from 0.07 to 10, up to 500 patients, step utilities, and data that contradict the prior; "
        f"{FAR_CASES - len(far)} were refused. The last two are the sketch's distance from the "
        f"lattice at its worst dose: for {SKETCHES:,} data sets from the study, and for "
        f"{sum(map(len, small)):,} from {SMALL_TRIALS} random trials and priors.",
        table(
            HEADINGS,
            error_row("Lattice, in the paper's study", near),
            error_row("Lattice, far from the paper", far),
            error_row("Sketch, in the paper's study", sketch_errors(design, met[:SKETCHES])),
            error_row("Sketch, far from the paper", np.vstack(small)),
        ),
        f"Screening allows the sketch {screening.EXPECTATION_ERROR:.5f} in an expectation and "
        f"{screening.CHANCE_ERROR:.4f} in a probability. On a local Dask cluster of two workers, "
        "20 trials of the whole study gave results "
        f"{'identical to' if same_on_dask() else 'DIFFERENT from'} those of one process.",
    ]
