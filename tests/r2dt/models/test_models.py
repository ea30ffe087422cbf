"""The increasing and plateau models, their calibration, and their study-file forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate
from scipy.special import expit

import r2dt
from benchmarks import accuracy
from r2dt import Counts, IncreasingPrior, Normal, PlateauPrior, Prior, PriorMeaning, Trial
from r2dt.models.logistic import centred_log_doses
from r2dt.models.posterior import Posterior
from r2dt.numerics.monotone import Line, monotone_grid, monotone_masses
from r2dt.numerics.monotone_factored import quick_masses
from tests.slow_models import SlowRising

DESIGN = r2dt.load_study("paper").design()
DOSES, UTILITY = DESIGN.trial.doses, DESIGN.utility
INCREASING = IncreasingPrior(Normal(-2.6, 2.9), Normal(0.5, 2.9))
PLATEAU = PlateauPrior(Normal(1.7, 2.35), Normal(4.6, 2.35))
RISING = replace(DESIGN, prior=Prior(PLATEAU, INCREASING))
TOLERANCES = [2e-4, 1e-3]  # those of the paper's model


@pytest.fixture
def errors(monkeypatch):
    """The largest errors of a design's expectations and stopping probabilities at one dose."""
    monkeypatch.setattr(accuracy, "SlowMarginal", lambda *case: SlowRising(*case[:5]))
    return lambda *case: accuracy.fast_answers(*case).errors(accuracy.slow_answers(*case))


def test_the_reference_values():
    toxicity = [RISING.posterior(outcomes).toxicity.mean()[0] for outcomes in ("", "1TTT")]
    assert toxicity[0] == pytest.approx([0.1364, 0.2012, 0.2664, 0.3255], abs=1e-4)
    assert toxicity[1] == pytest.approx([0.7911, 0.8638, 0.8950, 0.9119], abs=1e-4)
    assert PLATEAU.means(DOSES) == pytest.approx([0.4136, 0.6008, 0.6742, 0.6923], abs=1e-4)


def test_increasing_toxicity_stops_after_three_toxicities_but_not_after_two():
    design = replace(DESIGN, prior=Prior(DESIGN.prior.efficacy, INCREASING))
    assert [design.decide(each).next_dose for each in ("1BBB", "1TTT", "1NTT")] == [None, None, 30]


@pytest.mark.full
def test_the_slow_quadrature_agrees_with_scipy():
    x, patients, events = np.log([0.5, 2]), np.array([3, 4]), np.array([2, 1])

    def integral(function, shape):
        def integrand(slope, intercept):
            p = expit(intercept + slope * shape)
            density = np.exp(-((intercept - 1.7) ** 2 + (slope - 4.6) ** 2) / 2 / 2.35**2)
            return function(p[1]) * density * np.prod(p**events * (1 - p) ** (patients - events))

        return integrate.dblquad(integrand, -10, 12, 0, 16, epsabs=1e-9)[0]

    top, bottom = (sum(integral(f, s) for s in (x, x[[0, 0]])) for f in (float, np.ones_like))
    slow = SlowRising(PLATEAU, [1, 4], patients, events, dose=1)
    assert slow.mean() == pytest.approx(top / bottom, abs=1e-6)


def rising(doses, patients, sd, intercept=0.0, slope=0.0):
    terms = Normal(intercept, sd), Normal(slope, sd)
    prior = Prior(PlateauPrior(*terms), IncreasingPrior(*terms))
    return replace(DESIGN, trial=Trial(doses, 1, patients), prior=prior)


HARD = {
    "the paper's size": (RISING, [6, 12, 15, 12], [1, 5, 9, 6], 2),
    "data against the edge": (rising([1, 300], 500, 2.5), [250, 250], [245, 5], 1),
    "prior against the edge": (rising([1, 2, 4], 30, 0.5, slope=-10), [9, 9, 9], [1, 4, 8], 0),
    "500 patients at one end": (rising([1, 20, 300], 500, 2.5), [500, 0, 0], [200, 0, 0], 1),
    "narrow, in conflict": (rising([1, 2], 500, 0.1, intercept=-4), [250, 250], [250, 240], 1),
    "very narrow": (rising([1, 2], 30, 0.001, slope=1), [9, 9], [1, 9], 0),
    "vague, separated": (rising([1, 3, 9], 12, 10), [3, 0, 3], [0, 0, 3], 1),
    "far in a tail": (rising([1, 2], 6, 0.5, intercept=-25), [3, 3], [1, 0], 0),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_cases_against_slow_quadrature(name, errors):
    design, patients, events, dose = HARD[name]
    assert np.all(errors(design, Counts(*np.array([patients, events, events])), dose) < TOLERANCES)


@pytest.mark.full
@pytest.mark.parametrize("case", list(accuracy.far_cases(DESIGN, 12, seed=13)))
def test_random_problems_against_slow_quadrature(case, errors):
    design, counts, dose = case
    efficacy, toxicity = design.prior.efficacy, design.prior.toxicity
    prior = Prior(
        PlateauPrior(efficacy.intercept, efficacy.slope),
        IncreasingPrior(toxicity.intercept, toxicity.slope),
    )
    assert np.all(errors(replace(design, prior=prior), counts, dose) < TOLERANCES)


@pytest.mark.parametrize(("sd", "slope"), [(0.05, 1), (3, -12), (3, 2), (12, 0)])
def test_prior_moments_are_those_of_the_posterior_with_no_data(sd, slope):
    design = rising([1, 5, 100], 9, sd, intercept=-1, slope=slope)
    for outcome in "efficacy", "toxicity":
        mean, variance = getattr(design.prior, outcome).moments(design.trial.doses)
        belief = getattr(design.posterior(), outcome)
        assert mean == pytest.approx(belief.mean()[0], abs=1e-4)
        assert variance + mean**2 == pytest.approx(belief.expect(np.square)[0], abs=1e-4)


def test_a_posterior_never_falls_and_does_not_depend_on_its_company():
    rng = np.random.default_rng(3)
    counts = Counts(*np.stack([accuracy.random_counts(rng, 4, 30).arrays for _ in range(900)], 1))
    posterior = Posterior.fit(RISING.prior, RISING.trial, counts)
    assert np.diff([posterior.efficacy.mean(), posterior.toxicity.mean()]).min() > -1e-5
    alone = [UTILITY.score(RISING.posterior(counts[row]))[0] for row in range(0, 900, 20)]
    assert np.abs(UTILITY.score(posterior)[::20] - alone).max() < 1e-12


@pytest.mark.parametrize("doses", [DOSES, (1, 2, 5, 10)])
def test_the_quick_route_agrees_with_the_lattice_that_follows_the_data(doses):
    rng = np.random.default_rng(4)
    counts = [accuracy.random_counts(rng, 4, size).arrays for size in rng.integers(0, 46, 300)]
    patients, events, _ = np.stack(counts, axis=1)
    line = Line(centred_log_doses(doses), np.array([-2.6, 0.5]), np.array([2.9, 2.9]))
    grids = [monotone_grid(line, x, 45) for x in line.x]
    quick, slow = (
        route(line, grids, patients, events) for route in (quick_masses, monotone_masses)
    )
    gaps = [
        np.abs((a - b).cumsum(axis=1)).max(axis=1) for a, b in zip(quick[0], slow[0], strict=True)
    ]
    assert np.max(gaps) < 1e-4
    assert np.mean(np.array(gaps) > 1e-9) > 0.3  # many did take the quick route
    assert quick[1] == pytest.approx(slow[1], abs=2e-4)


def test_an_impossible_lattice_is_an_error():
    with pytest.raises(r2dt.AccuracyError, match="smaller standard deviations"):
        rising([1, 20, 300], 500, 1000).decide("1NNN 2NNN 3NNN")


@pytest.mark.parametrize(
    ("expected", "means"),
    [(INCREASING, [0.14, 0.2, 0.26, 0.33]), (PLATEAU, [0.42, 0.57, 0.67, 0.72])],
)
def test_calibration_gives_the_reference_priors(expected, means):
    prior = PriorMeaning(means, 1).calibrate(DOSES, model=type(expected)).prior
    assert type(prior) is type(expected)
    for ours, theirs in (prior.intercept, expected.intercept), (prior.slope, expected.slope):
        assert (ours.mean, ours.sd) == pytest.approx((theirs.mean, theirs.sd), abs=0.02)


def study(tmp_path, efficacy, toxicity, doses=(1, 2, 4)):
    (tmp_path / "study.yml").write_text(
        f"""doses: {list(doses)}
cohort_size: 3
max_patients: 30
prior:
  efficacy: {{{efficacy}}}
  toxicity: {{{toxicity}}}
designs:
  EffTox:
    utility: {{kind: efftox, points: [[0.5, 0], [0.7, 0.25], [1, 0.65]]}}
    stopping: {{kind: admissibility, min_efficacy: 0.5, max_toxicity: 0.3,
                p_efficacy: 0.1, p_toxicity: 0.1}}
"""
    )
    return r2dt.load_study(tmp_path / "study.yml")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("flag", ["", ", increasing: true"])
def test_a_wide_ladder_meets_its_means_and_stops_after_three_toxicities(tmp_path, flag):
    doses = 1, 3, 9, 20, 30, 45, 60, 80, 100
    efficacy = [0.05, 0.1, 0.2, 0.3, 0.38, 0.45, 0.5, 0.55, 0.6]
    toxicity = [0.01, 0.02, 0.06, 0.12, 0.17, 0.23, 0.28, 0.34, 0.4]
    entries = f"means: {efficacy}, ess: 1", f"means: {toxicity}, ess: 1{flag}"
    design = study(tmp_path, *entries, doses).design()
    assert design.prior.efficacy.means(doses) == pytest.approx(efficacy, abs=0.011)
    assert design.prior.toxicity.means(doses) == pytest.approx(
        toxicity, abs=0.05 if flag else 0.011
    )
    assert design.prior.toxicity.ess(doses) == pytest.approx(1, abs=0.01)
    assert design.decide("1TTT").next_dose is None


@pytest.mark.filterwarnings("error")
def test_the_quadratic_term_narrows_where_it_alone_would_spoil_the_means():
    doses, means = [1, 10, 100, 1000, 10000], [0.02, 0.1, 0.3, 0.6, 0.85]
    fit = PriorMeaning(means, 4).calibrate(doses, quadratic=True)
    assert fit.means == pytest.approx(means, abs=0.02)
    assert fit.prior.quadratic.sd < 0.2


# What the first release gave. The third only just meets its targets, and no prior meets the last.
@pytest.mark.filterwarnings("ignore::r2dt.errors.FitWarning")
@pytest.mark.parametrize(
    ("doses", "means", "ess", "quadratic", "released"),
    [
        (
            [20, 30, 40, 50],
            [0.14, 0.2, 0.26, 0.33],
            1,
            False,
            [-2.6043629, 2.8154094, 2.5362694, 2.8144956],
        ),
        (
            [7.5, 15, 30, 45],
            [0.2, 0.3, 0.5, 0.6],
            1.3,
            True,
            [-0.8444383, 1.977321, 1.9870458, 1.9796432],
        ),
        (
            [1, 3, 9, 27],
            [0.03, 0.08, 0.2, 0.4],
            1,
            False,
            [-4.0970617, 2.4517053, 1.8795283, 2.3652192],
        ),
        ([1, 2, 4], [0.1, 0.8, 0.1], 1, False, [-1.2427532, 2.4201621, -0.0, 2.1140788]),
    ],
)
def test_a_calibration_that_was_as_good_as_it_could_be_has_not_moved(
    doses, means, ess, quadratic, released
):
    prior = PriorMeaning(means, ess).calibrate(doses, quadratic=quadratic).prior
    ours = [prior.intercept.mean, prior.intercept.sd, prior.slope.mean, prior.slope.sd]
    assert ours == pytest.approx(released, abs=1e-6)


LINE = "intercept: {mean: -1, sd: 2}, slope: {mean: 1, sd: 3}"
MEANING = "means: [0.2, 0.3, 0.4], ess: 2"


def test_a_study_file_names_each_model(tmp_path):
    terms, meaning = (Normal(-1, 2), Normal(1, 3)), PriorMeaning([0.2, 0.3, 0.4], 2)
    for entry, expected in {
        f"{LINE}, increasing: false": r2dt.LogisticPrior(*terms),
        f"{LINE}, increasing: true": IncreasingPrior(*terms),
        f"{LINE}, plateau: true": PlateauPrior(*terms),
        f"{MEANING}, plateau: true": meaning.calibrate([1, 2, 4], model=PlateauPrior).prior,
        f"{MEANING}, independent: true": r2dt.BetaPrior([0.2, 0.3, 0.4], 2),
    }.items():
        assert study(tmp_path, entry, LINE).design().prior.efficacy == expected


@pytest.mark.parametrize(
    ("toxicity", "message"),
    [
        (f"{MEANING}, plateau: true", "a plateau is a model of efficacy"),
        (f"{MEANING}, increasing: true, independent: true", "keep only one"),
        (f"{LINE}, quadratic: {{mean: 0, sd: 1}}, increasing: true", "a quadratic term could"),
        (f"{LINE}, independent: true", "give 'means' and 'ess'"),
        ("means: [0.3, 0.2, 0.4], ess: 1, increasing: true", "the means fall"),
        ("means: [0.2, 0.3], ess: 1, independent: true", "2 prior means for 3 doses"),
        ("means: [0.2, 0.3, 0.4], ess: 5000, independent: true", "0.01 to 1000"),
        (f"{MEANING}, increasng: true", "did you mean 'increasing'"),
        (f"{MEANING}, increasing: maybe", "maybe"),
        (f"{MEANING}, {LINE}", "either 'means' and 'ess', or"),
    ],
)
def test_a_contradictory_prior_is_refused_at_its_place(tmp_path, toxicity, message):
    with pytest.raises(r2dt.InputError, match=f"line 6 .prior > toxicity.*{message}"):
        study(tmp_path, LINE, toxicity)


def test_each_model_describes_its_parameters():
    assert DESIGN.prior.toxicity.parameters() == {
        "Intercept": "Normal(mean -3.17, sd 2.88)",
        "Slope": "Normal(mean -3.56, sd 2.79)",
    }
    assert PLATEAU.parameters()["Slope"] == "Normal(mean 4.6, sd 2.35), truncated at 0"
    assert r2dt.BetaPrior([0.25], 2).parameters() == {"Dose level 1": "Beta(0.5, 1.5)"}
