"""A student's design through the seam, and the benchmark that no design can run."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import binom

import r2dt
from r2dt import Step


@dataclass(frozen=True)
class ThreePlusThree(r2dt.RuleDesign):
    def step(self, counts):
        dose = int(counts.current)
        if counts.toxicities[dose] >= 2:
            return Step(dose - 1 if dose else None, "two toxicities", final=True)
        if counts.toxicities[dose] == 1 and counts.patients[dose] == 3:
            return Step(dose, "one toxicity in three")
        top = len(self.trial.doses) - 1
        return Step(min(dose + 1, top), "the dose is cleared", final=dose == top)


DESIGN = ThreePlusThree(r2dt.Trial([10, 20, 30], 3, 18))
SCENARIO = r2dt.Scenario([0.2, 0.4, 0.6], [0.1, 0.3, 0.5])


def test_three_plus_three_against_its_closed_form():
    none, one = (binom.pmf(k, 3, SCENARIO.toxicity) for k in (0, 1))
    cleared = np.cumprod([1, *(none + one * none), 0])
    exact = np.roll(100 * -np.diff(cleared), -1)
    table = r2dt.simulate(DESIGN, SCENARIO, 20_000).selection()
    assert (abs(table["selected_pct"] - exact) < 4 * table["selected_se"]).all()
    assert table["correct"].tolist() == [False, True, False, False]
    assert table["mean_patients"][0] == pytest.approx(3 + 3 * one[0], abs=0.04)


def test_a_rule_can_end_a_trial_early_with_a_dose():
    decision = DESIGN.decide("1NNN 2TTN")
    assert (decision.next_dose, decision.complete) == (10, True)
    assert decision.reason.startswith("The trial is complete and selects 10: two toxicities. ")
    assert DESIGN.decide("1TTN").reason == "Stop the trial: two toxicities."
    paths = r2dt.pathways(DESIGN, "1NNN", 2, SCENARIO).set_index("outcomes")
    assert paths.loc["2NTT", ["action", "next_dose"]].tolist() == ["select", 10]
    assert paths["probability"].sum() == pytest.approx(1)


def test_a_rule_that_leaves_the_ladder_is_refused():
    class Down(r2dt.RuleDesign):
        def step(self, counts):
            return Step(int(counts.current) - 1)

    with pytest.raises(r2dt.InputError, match="Down.step chose the dose -1"):
        Down(DESIGN.trial).decide("1NNN")


def test_complete_information(paper):
    found = r2dt.complete_information(paper.design(), paper.scenarios, 4000)["correct"]
    # From a separate implementation, to the nearest point.
    assert found.tolist() == pytest.approx([93, 58, 73, 36, 36, 85, 67, 70, 78, 76], abs=3)
    # With only the top dose able to work, the result is right if 23 of its 45 patients respond.
    alone = {"top": r2dt.Scenario([0, 0, 0, 0.55], [0] * 4)}
    row = r2dt.complete_information(paper.design(), alone, 4000).iloc[0]
    assert abs(row["correct"] - 100 * binom.sf(22, 45, 0.55)) < 4 * row["correct_se"]


def test_beta_posteriors_against_their_closed_forms(paper):
    from scipy.integrate import quad
    from scipy.stats import beta

    model = r2dt.BetaPrior([0.14, 0.2, 0.26, 0.33], 1)
    utility = paper.design().utility
    design = r2dt.Design(paper.trial, r2dt.Prior(model, model), utility, paper.design().stopping)
    posterior = design.posterior("1NNN 2ETB 2EEN")
    shapes = [(0.14, 3.86), (4.2, 2.8), (0.26, 0.74), (0.33, 0.67)]
    for dose, shape in enumerate(shapes):
        exact = quad(lambda q, s=shape: utility.of_efficacy(beta.ppf(q, *s)), 0, 1, epsabs=1e-6)[0]
        assert posterior.efficacy.expect(utility.of_efficacy)[0, dose] == pytest.approx(
            exact, abs=1e-4
        )
        assert posterior.efficacy.below(0.5)[0, dose] == pytest.approx(beta.cdf(0.5, *shape))
        chance = posterior.utility_below(r2dt.EffToxU(1, 0), 0.5)[0, dose]
        assert chance == pytest.approx(beta.cdf(0.5, *shape), abs=2e-4)
