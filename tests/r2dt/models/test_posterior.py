from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import expit

from benchmarks import accuracy
from benchmarks.quadrature import SlowMarginal
from r2dt import AccuracyError, Counts, LogisticPrior, Normal, Prior, Trial, load_study
from r2dt.models.posterior import Posterior
from r2dt.numerics.distinct import distinct_rows

DESIGN = load_study("paper").design()
TOLERANCES = [2e-4, 1e-3]


def with_prior(doses, sd, patients, mean=0.0, curvature=0.2):
    line = Normal(mean, sd), Normal(0, sd)
    prior = Prior(LogisticPrior(*line, Normal(0, curvature)), LogisticPrior(*line))
    return replace(DESIGN, trial=Trial(doses, 1, patients), prior=prior)


def test_the_slow_quadrature_agrees_with_scipy():
    prior, x = DESIGN.prior.toxicity, np.log([20, 30]) - np.log([20, 30, 40, 50]).mean()

    def integral(function):
        def integrand(b, a):
            p = expit(a + b * x)
            density = np.exp(-(((a + 3.17) / 2.88) ** 2) / 2 - ((b + 3.56) / 2.79) ** 2 / 2)
            return function(p[1]) * density * (1 - p[0]) ** 3 * p[1] ** 2 * (1 - p[1])

        return integrate.dblquad(integrand, -25, 20, -25, 20, epsabs=1e-10)[0]

    slow = SlowMarginal(prior, DESIGN.trial.doses, [3, 3, 0, 0], [0, 2, 0, 0], dose=1)
    assert slow.mean() == pytest.approx(integral(lambda p: p) / integral(lambda p: 1), abs=1e-6)


def test_with_no_data_each_logit_is_normal():
    mean, sd = DESIGN.prior.efficacy.logits(DESIGN.trial.doses)
    belief = DESIGN.posterior().efficacy
    assert belief.below(0.5)[0] == pytest.approx(stats.norm.cdf(0, mean, sd), abs=1e-4)
    assert belief.quantile(0.25)[0] == pytest.approx(
        expit(stats.norm.ppf(0.25, mean, sd)), abs=2e-3
    )


def test_the_near_tie():
    utilities = [dose.utility for dose in DESIGN.decide("1EEN").doses[:2]]
    assert utilities == pytest.approx([0.76274, 0.76354], abs=5e-5)


@pytest.mark.parametrize("case", list(accuracy.paper_cases(DESIGN, 12, seed=11)))
def test_the_papers_model_against_slow_quadrature(case):
    assert np.all(accuracy.fast_answers(*case).errors(accuracy.slow_answers(*case)) < TOLERANCES)


WIDE = np.geomspace(1, 300, 12)
STEEP = replace(
    with_prior([1, 300], 2, 200),
    prior=Prior(*[LogisticPrior(Normal(-7, 2), Normal(2.63, 0.01))] * 2),
)
HARD = {
    "500 patients at one end": (with_prior(WIDE, 2.5, 500), [500] + [0] * 11, [250] + [0] * 11, 11),
    "12 doses": (with_prior(WIDE, 2.5, 500), [41] * 12, range(2, 38, 3), 5),
    "narrow, in conflict": (with_prior([1, 2], 0.1, 500, mean=-4), [250, 250], [250, 240], 1),
    "very narrow": (with_prior([1, 2, 4], 0.001, 30, curvature=0.001), [9, 9, 9], [1, 5, 9], 1),
    "vague, no events": (with_prior([1, 2, 4], 10, 90), [30, 30, 30], [0, 0, 0], 2),
    "vague, separated": (with_prior([1, 3, 9], 10, 12, curvature=2), [3, 0, 3], [0, 0, 3], 1),
    "far in a tail": (with_prior([1, 2], 0.5, 6, mean=-25), [3, 3], [1, 0], 0),
    "on the grid's end": (STEEP, [0, 200], [0, 100], 0),
    "peaked": (with_prior([20, 30, 40, 50], 2.5, 450), [150, 150, 0, 150], [5, 145, 0, 5], 1),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_cases_against_slow_quadrature(name):
    design, patients, events, dose = HARD[name]
    case = design, Counts(*np.array([patients, events, events])), dose
    assert np.all(accuracy.fast_answers(*case).errors(accuracy.slow_answers(*case)) < TOLERANCES)


@pytest.mark.full
@pytest.mark.parametrize("case", list(accuracy.far_cases(DESIGN, 40, seed=12)))
def test_random_problems_against_slow_quadrature(case):
    assert np.all(accuracy.fast_answers(*case).errors(accuracy.slow_answers(*case)) < TOLERANCES)


def test_an_impossible_lattice_is_an_error():
    with pytest.raises(AccuracyError, match="smaller standard deviations"):
        with_prior(WIDE, 1000, 500, curvature=1000).decide("1NNN 2NNN 6NNN 12NNN")


def test_a_posterior_does_not_depend_on_its_company():
    rng = np.random.default_rng(3)
    counts = Counts(*np.stack([accuracy.random_counts(rng, 4, 30).arrays for _ in range(900)], 1))
    together = DESIGN.utility.score(Posterior.fit(DESIGN.prior, DESIGN.trial, counts))
    alone = [DESIGN.utility.score(DESIGN.posterior(counts[row]))[0] for row in range(0, 900, 20)]
    assert np.abs(together[::20] - alone).max() < 1e-12


def test_distinct_rows_survive_keys_too_large_for_one_integer():
    table = np.random.default_rng(0).integers(0, 500, (50, 36))[np.arange(200) % 50]
    examples, copy_of = distinct_rows(table)
    assert np.array_equal(table[examples], np.unique(table, axis=0))
    assert np.array_equal(table[examples][copy_of], table)
