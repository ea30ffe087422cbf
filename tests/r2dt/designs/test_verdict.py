"""The verdict at a trial's end: its chances, its intervals, its words, and its measure."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import cumulative_simpson
from scipy.interpolate import CubicSpline
from scipy.special import expit

import r2dt
from r2dt import measures

STUDY = r2dt.load_study("recommended")
DESIGN = STUDY.design()
TOXIC = "1NNN 2EBE 2ETN 2TNN 3NTN 2NEN 4BTB 2TBE 2ETT 2EEB 2BTB 2ENB 2NTE 2TEE 2BBT"
WEAK = "1EBN 1NNN 2NTN 3NEN 4NNB 4NET 3NNT 1NNN 2EEN 2NNN 3NNE 4NET 4NEE 4BNN 4TNT"
SHORT = replace(DESIGN.trial, max_patients=11, p_go=0.35)


class EndsEarly(r2dt.RuleDesign):
    def step(self, counts):
        is_toxic = bool(counts.toxicities.any())
        return r2dt.Step(int(counts.current) + (not is_toxic), final=is_toxic)


class Diagonal(r2dt.Admissibility):
    def accepts(self, efficacy, toxicity, utility):
        return np.asarray(efficacy) >= toxicity


def chances(design, outcomes):
    return [dose.prob_acceptable for dose in design.decide(outcomes).doses]


@pytest.mark.parametrize(
    ("outcomes", "expected"),
    [("1NNE 2EEB", [0.3276, 0.8506, 0.56, 0.4135]), (TOXIC, [0.023, 0.2141, 0.0009, 0.0032])],
)
def test_chances_from_a_separate_implementation(outcomes, expected):
    assert chances(DESIGN, outcomes) == pytest.approx(expected, abs=1e-4)


def test_a_design_with_beta_posteriors_has_exact_answers():
    dose = r2dt.BOIN12(SHORT, 0.6, 0.4, 0.5, 0.4).decide("1NEB").doses[0]
    efficacy, toxicity = stats.beta(3, 2), stats.beta(2, 3)
    assert dose.prob_acceptable == pytest.approx(efficacy.sf(0.5) * toxicity.cdf(0.4))
    assert dose.efficacy_interval == pytest.approx(efficacy.interval(0.9))
    assert dose.toxicity_interval == pytest.approx(toxicity.interval(0.9))


def test_a_contour_and_a_users_own_standard_against_an_exact_chance():
    """With Beta(3, 2) and Beta(2, 3), Pr(efficacy >= toxicity) is 53/70."""
    uniform = r2dt.BetaPrior.uniform(4)
    for rule in r2dt.UtilityStop(0.4, 0.4, 0.1), Diagonal(0.9, 0.1, 0.1, 0.1):
        design = r2dt.Design(SHORT, r2dt.Prior(uniform, uniform), r2dt.EffToxU(0.5, 0.5), rule)
        assert chances(design, "1NEB")[0] == pytest.approx(53 / 70, abs=1e-5)
    assert "90%" not in rule.standard()


def test_intervals_against_a_plain_double_integral():
    trial, prior = r2dt.Trial([1, 2], 3, 45), r2dt.FlexiblePrior([0.3, 0.6], 1)
    design = replace(DESIGN, trial=trial, prior=r2dt.Prior(prior, prior))
    (means, sd), x = prior.logits(), np.linspace(-18, 18, 2401)
    low, high = (x[:, None] - means[0]) / sd, (x - means[1]) / sd
    density = np.exp(-(low**2 - 0.4 * low * high + high**2) / (2 * 0.96))
    density *= np.outer(expit(-x) ** 3, expit(x) ** 4 * expit(-x) ** 8)
    for axis, dose in zip((1, 0), design.decide("1NNN 2EEEENNNNNNNN").doses, strict=True):
        area = cumulative_simpson(density.sum(axis=axis), initial=0)
        fine = np.linspace(-18, 18, 500_001)
        smooth = CubicSpline(x, area / area[-1])(fine)
        expected = expit(fine[[np.argmax(smooth >= level) for level in (0.05, 0.95)]])
        assert dose.efficacy_interval == pytest.approx(expected, abs=2e-5)


def test_go_is_unknown_until_the_end_and_false_with_no_dose():
    outcomes = "1NNE", "1TTT", WEAK, TOXIC
    assert [DESIGN.decide(each).go for each in outcomes] == [None, False, False, True]
    assert EndsEarly(DESIGN.trial).decide("1NNT").go is True


def test_the_threshold_changes_the_verdict_and_never_the_dose():
    decision = replace(DESIGN, trial=replace(DESIGN.trial, p_go=0.07)).decide(WEAK)
    assert (decision.next_dose, decision.go) == (DESIGN.decide(WEAK).next_dose, True)
    assert "is 7.3%. The verdict is go" in decision.reason and "the 7% required" in decision.reason


def test_only_r2dts_utility_has_a_reference_to_be_worse_than():
    good, poor = "1EEE" * 15, WEAK
    assert "to be no worse than the reference" in DESIGN.decide(good).reason
    assert "to be worse than the reference" in DESIGN.decide(poor).reason
    assert "reference" not in replace(DESIGN, utility=r2dt.EffToxU(0.25, 0.15)).decide(good).reason


def test_a_verdict_with_outcomes_pending_says_so():
    counts = SHORT.tally([(0, 1, 0)] * 10 + [(0, None, 0)])
    assert "the verdict provisional" in replace(DESIGN, trial=SHORT).decide(counts).reason


@pytest.mark.parametrize(
    "design",
    [
        replace(DESIGN, trial=SHORT),
        replace(r2dt.load_study("paper").design("R2DT (4i)"), trial=SHORT),
        r2dt.BOIN12(SHORT, 0.6, 0.4, 0.5, 0.4),
        EndsEarly(replace(SHORT, max_patients=9)),
    ],
    ids=["recommended", "contour", "BOIN12", "a user's"],
)
def test_the_simulated_verdict_is_what_decide_says(design):
    truth, trials, seen = STUDY.scenario(6), 16, []
    measured = {
        "seen": lambda ended: seen.append(ended) or measures.go(ended),
        "stops": measures.after_verdict("no_dose"),
        "lenient": measures.after_verdict("no_dose", p_go=0),
    }
    summary = r2dt.simulate(design, truth, trials, 1, measures=measured).summary().iloc[0]
    ends = [r2dt.follow_trial(design, truth, 1, n).popitem()[1] for n in range(trials)]
    said = [sum(d.prob_acceptable for d in end.doses if d.dose == end.next_dose) for end in ends]
    assert seen[-1].prob_acceptable[0] == pytest.approx(said, abs=1e-5)
    assert measures.go(seen[-1])[0].tolist() == [end.go for end in ends]
    assert summary["stops"] == 100 - summary["seen"] > summary["lenient"] == summary["no_dose"]
    assert summary["seen"] > 0
