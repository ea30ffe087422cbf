"""A user's own classes and functions: nothing that they return is remembered."""

import sys
from dataclasses import dataclass, replace

import numpy as np
import pytest

import r2dt
from r2dt.designs.added_rules import Rule
from r2dt.designs.added_rules.optimism import _Squared
from r2dt.models.outcome_model import OutcomePosterior
from r2dt.numerics import grid
from r2dt.numerics.remembering import is_own
from r2dt.simulation import screening

STUDY = r2dt.load_study("recalibrated")
DESIGN, OUTCOMES, power = STUDY.design(), "1NNE 2NEN 3EEB", 0.2


def worth(efficacy):
    return efficacy**power


@dataclass(frozen=True)
class Powered(r2dt.Utility):
    def __call__(self, efficacy, toxicity):
        return worth(np.asarray(efficacy)) - 0.5 * np.asarray(toxicity)

    def score(self, posterior):
        return posterior.efficacy.expect(worth) - 0.5 * posterior.toxicity.mean()


class PoweredR2DT(r2dt.R2DTUtility):
    def of_efficacy(self, probability):
        return worth(np.asarray(probability))


@dataclass(frozen=True)
class Listed(r2dt.CurveModel):
    rows: list

    def curves(self, doses):
        return self.rows


CURVES = Listed([[0.05, 0.1, 0.15, 0.2], [0.2, 0.4, 0.6, 0.8]])


def test_a_function_is_weighed_once_in_a_simulation_and_afresh_in_the_next(monkeypatch):
    design, weighed, convolve = replace(DESIGN, utility=Powered()), [], grid._convolve
    design.decide("1NNE")  # the package's own functions are weighed here
    monkeypatch.setattr(grid, "_convolve", lambda *given: weighed.append(1) or convolve(*given))
    for new_power in 0.2, 3:
        monkeypatch.setattr(sys.modules[__name__], "power", new_power)
        weighed.clear()
        patients = r2dt.simulate(design, STUDY.scenario(3), 1).selection()["mean_patients"]
        assert 0 < len(weighed) <= 4
        *_, last = r2dt.follow_trial(design, STUDY.scenario(3)).values()
        assert patients[:4].tolist() == [dose.patients for dose in last.doses]


def test_a_changed_function_changes_the_dose(monkeypatch):
    design = replace(DESIGN, utility=Powered())
    assert design.decide(OUTCOMES).next_dose == 30
    monkeypatch.setattr(sys.modules[__name__], "power", 3)
    assert design.decide(OUTCOMES).next_dose == 50


@pytest.mark.parametrize("toxicity", [DESIGN.prior.toxicity, CURVES], ids=["grid", "curves"])
def test_no_answer_of_a_posterior_outlives_a_change(monkeypatch, toxicity):
    prior = r2dt.Prior(DESIGN.prior.efficacy, toxicity)
    posterior = replace(DESIGN, prior=prior).posterior(OUTCOMES)
    subclassed = PoweredR2DT(DESIGN.utility.efficacy, DESIGN.utility.toxicity, 0.25, 0.15)

    def answers():
        return posterior.utility_below(Powered(), 0.4), subclassed.score(posterior)

    answers()
    monkeypatch.setattr(sys.modules[__name__], "power", 1)
    below, score = answers()
    assert below == pytest.approx(posterior.utility_below(lambda e, t: e - 0.5 * t, 0.4))
    u_e, u_t = posterior.efficacy.mean(), posterior.toxicity.expect(DESIGN.utility.of_toxicity)
    assert score == pytest.approx(0.25 * u_e + 0.15 * u_t + 0.6 * u_e * u_t, abs=1e-6)


def test_the_packages_own_values_are_told_from_those_that_hold_a_users_code():
    assert all(
        map(is_own, [DESIGN, DESIGN.utility.of_efficacy, _Squared(DESIGN.utility.of_efficacy)])
    )
    assert not any(map(is_own, [worth, _Squared(worth), replace(DESIGN, utility=Powered())]))


def test_a_model_that_cannot_be_hashed_simulates_as_it_decides():
    design = replace(DESIGN, prior=r2dt.Prior(DESIGN.prior.efficacy, CURVES))
    *_, last = r2dt.follow_trial(design, STUDY.scenario(3)).values()
    table = r2dt.simulate(design, STUDY.scenario(3), 1).selection()
    assert table["mean_patients"][:4].tolist() == [dose.patients for dose in last.doses]


@pytest.mark.parametrize("tosses", ["for each trial", "once a call"])
def test_a_design_that_tosses_a_coin_is_refused(tosses):
    coin = np.random.default_rng(1)

    class Tosses(r2dt.Design):
        def choose(self, counts, posterior):
            choices = super().choose(counts, posterior)
            heads = coin.random(len(choices.dose) if tosses == "for each trial" else 1) < 0.5
            return replace(choices, dose=np.where(heads, 0, choices.dose))

    design = Tosses(DESIGN.trial, DESIGN.prior, DESIGN.utility, DESIGN.stopping)
    with pytest.raises(r2dt.InputError, match="a design must be a function of its data"):
        r2dt.simulate(design, STUDY.scenario(1), 400)


def test_a_rule_is_screened_only_if_it_says_that_it_may_be(monkeypatch):
    class New(Rule):
        amend = reason = None

    assert screening.can_screen(DESIGN, 10_000)
    monkeypatch.setattr(r2dt.Design, "added_rules", lambda design: [New(design.trial)])
    assert not screening.can_screen(DESIGN, 10_000)
    New.may_be_screened = True
    assert screening.can_screen(DESIGN, 10_000)


def test_a_rule_with_a_limit_for_each_dose_still_decides_and_says_that_it_has_no_verdict():
    class ByDose(r2dt.Admissibility):
        def accepts(self, efficacy, toxicity, utility):
            return np.asarray(toxicity) <= np.array([0.2, 0.3, 0.4, 0.5])

    trial = replace(DESIGN.trial, max_patients=9)
    design = replace(DESIGN, trial=trial, stopping=ByDose(0.5, 0.4, 0.075, 0.075))
    decision = design.decide(OUTCOMES)
    assert decision.next_dose == replace(DESIGN, trial=trial).decide(OUTCOMES).next_dose
    assert decision.go is decision.doses[0].prob_acceptable is None
    assert decision.complete and "There is no verdict" in decision.reason
    assert r2dt.simulate(design, STUDY.scenario(1), 5).trials == 5
    with pytest.raises(r2dt.InputError, match="gives prob_acceptable"):
        r2dt.simulate(design, STUDY.scenario(1), 5, measures={"go": r2dt.measures.go})


def test_a_posterior_that_answers_without_its_grids_has_quantiles_and_decides():
    class Even(OutcomePosterior):
        """At each dose, the probability is uniform between 0 and a top."""

        tops = np.array([[0.2, 0.4, 0.6, 0.8]])

        def expect(self, function):
            return function(np.linspace(0, self.tops, 1001)).mean(axis=0)

        def below(self, threshold):
            return np.minimum(threshold / self.tops, 1)

    class NeverLearns(r2dt.BetaPrior):
        def update(self, trial, patients, events):
            return Even([None] * 4, [], np.zeros(len(patients), dtype=int))

    design = replace(DESIGN, prior=r2dt.Prior(DESIGN.prior.efficacy, NeverLearns.uniform(4)))
    intervals = [dose.toxicity_interval for dose in design.decide(OUTCOMES).doses]
    assert np.array(intervals) == pytest.approx(Even.tops.T * [0.05, 0.95])
