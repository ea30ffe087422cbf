"""Thall et al. (2014) and Matchpoint (Brock et al., 2017), as transcribed in clintrials."""

import numpy as np
import pytest

import r2dt
from r2dt import LogisticPrior, Normal, PriorMeaning
from r2dt.models import calibration

THALL_DOSES, MATCHPOINT_DOSES = [1, 2, 4, 6.6, 10], [7.5, 15, 30, 45]
THALL = r2dt.Design(
    r2dt.Trial(THALL_DOSES, 3, 39),
    r2dt.Prior(
        LogisticPrior(Normal(0.7367, 2.5423), Normal(3.4181, 2.4406), Normal(0, 0.2)),
        LogisticPrior(Normal(-7.9593, 3.5487), Normal(1.5482, 3.5018)),
    ),
    r2dt.EffToxContour([(0.5, 0), (0.7, 0.25), (1, 0.65)]),
    r2dt.Admissibility(0.5, 0.3, 0.1, 0.1),
)
THALL_VALUES = {
    "1NNN 2ENN": [
        [0.05, 0.26, 0.72, 0.86, 0.91],
        [0.01, 0.01, 0.02, 0.06, 0.12],
        [-0.91, -0.47, 0.42, 0.64, 0.64],
        [0.01, 0.13, 0.80, 0.91, 0.94],
        [1, 1, 0.98, 0.93, 0.86],
    ],
    "1NNN 2ENN 3ETB": [
        [0.06, 0.24, 0.71, 0.89, 0.94],
        [0.02, 0.06, 0.41, 0.77, 0.87],
        [-0.92, -0.63, -0.24, -0.41, -0.47],
        [0.01, 0.07, 0.84, 0.97, 0.98],
        [1, 0.98, 0.36, 0.08, 0.05],
    ],
}


@pytest.mark.parametrize("outcomes", THALL_VALUES)
def test_thall_2014(outcomes):
    decision = THALL.decide(outcomes)
    ours = [
        (
            d.mean_efficacy,
            d.mean_toxicity,
            d.utility,
            1 - d.prob_low_efficacy,
            1 - d.prob_high_toxicity,
        )
        for d in decision.doses
    ]
    assert np.abs(np.transpose(ours) - THALL_VALUES[outcomes]).max() < 0.03
    assert decision.next_dose == 4


def test_the_20_matchpoint_pathways():
    design = r2dt.load_study("matchpoint").design()
    assert design.decide("3TTT").next_dose == 15
    paths = r2dt.pathways(design, "3TTT").set_index("outcomes")["next_dose"].to_dict()
    assert len(paths) == 20
    special = {"2NNN": 30, "2NNT": None, "2NTT": None, "2TTT": None}
    assert paths == dict.fromkeys(paths, 7.5) | special


@pytest.mark.filterwarnings("ignore::r2dt.errors.FitWarning")
@pytest.mark.parametrize(
    ("doses", "means", "ess", "quadratic", "expected"),
    [
        (THALL_DOSES, [0.02, 0.04, 0.06, 0.08, 0.1], 0.9, False, [-7.9593, 3.5487, 1.5482, 3.5018]),
        (THALL_DOSES, [0.2, 0.4, 0.6, 0.8, 0.9], 0.9, True, [0.7367, 2.5423, 3.4181, 2.4406]),
        (MATCHPOINT_DOSES, [0.025, 0.05, 0.1, 0.25], 1.3, False, [-5.4317, 2.7643, 3.1761, 2.7703]),
        (MATCHPOINT_DOSES, [0.2, 0.3, 0.5, 0.6], 1.3, True, [-0.8442, 1.9786, 1.9857, 1.9820]),
        ([20, 30, 40, 50], [0.14, 0.2, 0.26, 0.33], 1, False, [-2.60, 2.82, 2.54, 2.82]),
        ([20, 30, 40, 50], [0.42, 0.57, 0.67, 0.72], 1, True, [0.81, 2.61, 2.90, 2.61]),
    ],
)
def test_calibration_recovers_published_priors(doses, means, ess, quadratic, expected):
    prior = PriorMeaning(means, ess).calibrate(doses, quadratic=quadratic).prior
    ours = [prior.intercept.mean, prior.intercept.sd, prior.slope.mean, prior.slope.sd]
    assert ours == pytest.approx(expected, abs=0.02)


def test_calibration_warns_when_it_misses():
    with pytest.warns(r2dt.FitWarning, match="not the"):
        fit = PriorMeaning([0.1, 0.8, 0.1], 1).calibrate([1, 2, 4])
    assert any("dose 2" in miss for miss in fit.misses)


def test_calibration_refuses_a_search_that_did_not_converge(monkeypatch):
    monkeypatch.setattr(calibration, "MAX_STEPS", 1)
    with pytest.raises(r2dt.InputError, match="did not converge"):
        PriorMeaning([0.1, 0.2, 0.3], 1).calibrate([1, 2, 4])
