"""Compare the package's posteriors with slow quadrature, on the paper's study and far from it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from benchmarks.quadrature import SlowMarginal, slow_utility_below
from r2dt.designs.model_based import Design
from r2dt.models.logistic import LogisticPrior, Normal
from r2dt.models.prior import Prior
from r2dt.trial import Counts, Trial
from r2dt.utility import Attitude, R2DTUtility
from r2dt.values import Floats

MIN_EFFICACY, MAX_TOXICITY, CONTOUR_POINT = 0.5, 0.4, (0.7, 0.4)


class Answers(NamedTuple):
    """One dose's two means and expected utility, and its three stopping probabilities."""

    expectations: Floats
    probabilities: Floats

    def errors(self, truth: "Answers") -> Floats:
        """The largest error in an expectation, and in a probability."""
        return np.array([np.abs(a - b).max() for a, b in zip(self, truth, strict=True)])


def fast_answers(design: Design, counts: Counts, dose: int) -> Answers:
    posterior, utility = design.posterior(counts), design.utility
    means = [posterior.efficacy.mean(), posterior.toxicity.mean(), utility.score(posterior)]
    chances = [
        posterior.efficacy.below(MIN_EFFICACY),
        posterior.toxicity.below(MAX_TOXICITY),
        posterior.utility_below(utility, float(utility(*CONTOUR_POINT))),
    ]
    return Answers(np.array(means)[:, 0, dose], np.array(chances)[:, 0, dose])


def slow_answers(design: Design, counts: Counts, dose: int, resolution: float = 1) -> Answers:
    utility, doses, patients = design.utility, design.trial.doses, counts.patients.tolist()
    assert isinstance(utility, R2DTUtility)
    efficacy, toxicity = (
        SlowMarginal(prior, doses, patients, events.tolist(), dose, resolution)
        for prior, events in [
            (design.prior.efficacy, counts.responses),
            (design.prior.toxicity, counts.toxicities),
        ]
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
