"""Each added rule: a trial in which it acts, what it says, and what would happen without it."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import r2dt
from r2dt import Design
from r2dt.designs.added_rules import Rule

PAPER, CORRECTED = r2dt.load_study("paper"), r2dt.load_study("recalibrated")
RECOMMENDED = r2dt.load_study("recommended").design()
OFF = {"optimism": 0, "p_elimination": None, "try_next_dose": False, "select_tried": False}
PLAIN = replace(RECOMMENDED, escalation_limit=None, **OFF)
LIMITED = replace(CORRECTED.design(), escalation_limit=0.4)
LIMITED_STOP = replace(CORRECTED.design("R2DT (4iii)"), escalation_limit=0.4)
HIGH_START = replace(PLAIN, trial=replace(PLAIN.trial, start_dose=40))
NINE = replace(PLAIN.trial, max_patients=9)
AWAITED = PLAIN.trial.tally([(1, None, None)] * 3)

# The rule, a design, the outcomes, the dose with the rule and without it, and the rule's words.
CASES = [
    ("StartingDose", HIGH_START, "", 40, 20, "it is the starting dose"),
    ("StartingDose", HIGH_START, AWAITED, 30, 20, "no patient's toxicity is known yet"),
    (
        "NeverAboveToxic",
        replace(PAPER.design(), never_above_toxic=True),
        *("1BBB", None, 30, "no dose may be given at or above 20 mg/kg"),
    ),
    (
        "NoSkipDown",
        replace(HIGH_START, no_skip_down=True),
        *("3BBT", 30, 20, "none may be skipped on the way down"),
    ),
    ("NeverAboveCeiling", LIMITED, "1BBN", 20, 30, "bars every dose above 20 mg/kg, where 2 of 3"),
    ("NeverAToxicDose", LIMITED_STOP, "1BBB 1BBT", None, 20, "20 mg/kg is taken to be too toxic"),
    ("StopUnderAToxicCeiling", LIMITED_STOP, "1TNN 2BBN", None, 20, "every lower dose is very"),
    (
        "WaitAtCeiling",
        r2dt.load_study("safeguarded").design(),
        *("1NNN 2TNT", 30, None, "no dose is admissible for now.*not ruled out 50 mg/kg"),
    ),
    (
        "NeverABarredDose",
        replace(CORRECTED.design(), escalation_limit=1),
        *("1BBB", None, 30, "the step towards it is barred"),
    ),
    (
        "Elimination",
        replace(PAPER.design(), p_elimination=0.05),
        *("1BBB", None, 30, "20 mg/kg is eliminated.*3 of its 3"),
    ),
    (
        "Optimism",
        replace(PLAIN, optimism=1.5),
        *("1NNN 2EEE 3NNE", 50, 30, "optimism changed the dose.*although 30 mg/kg"),
    ),
    ("OneLevelAtATime", RECOMMENDED, "1EEN 2TNN 1TTN", 30, 40, "go to 40 mg/kg.*cohort had 20"),
    (
        "TryNextDose",
        replace(r2dt.load_study("safeguarded").design(), try_next_dose=True),
        *("1NNN 2NNN 3NNN", 50, None, "would stop, but this dose is untried"),
    ),
    (
        "SelectTried",
        replace(PLAIN, trial=NINE, select_tried=True),
        *("1NNN 2NNE 3NNE", 40, 50, "admissible doses that were given"),
    ),
    (
        "SelectTried",
        replace(PLAIN, trial=NINE, select_tried=True),
        *("1NNN 2NNN 3NNN", None, 50, "no dose that was given is admissible"),
    ),
]


@pytest.mark.parametrize(("rule", "design", "outcomes", "dose", "without", "words"), CASES)
def test_a_rule_acts_and_says_so(monkeypatch, rule, design, outcomes, dose, without, words):
    decision = design.decide(outcomes)
    assert decision.next_dose == dose and re.search(words, decision.reason), decision
    others = [each for each in design.added_rules() if type(each).__name__ != rule]
    monkeypatch.setattr(Design, "added_rules", lambda _: others)
    assert design.decide(outcomes).next_dose == without != dose


def test_every_rule_has_a_case():
    def leaves(kind):
        return {name for each in kind.__subclasses__() for name in leaves(each)} or {kind.__name__}

    assert leaves(Rule) == {case[0] for case in CASES}


def test_elimination_is_the_beta_tail_of_a_doses_own_patients():
    patients, toxicities = np.array([(n, t) for n in range(1, 16) for t in range(n + 1)]).T
    at_second = np.array([0, 1, 0, 0])
    counts = r2dt.Counts(*(np.outer(each, at_second) for each in (patients, patients, toxicities)))
    barred = replace(PLAIN, p_elimination=0.05).fit_and_choose(counts).barred()
    toxic = (stats.beta.sf(0.4, 1 + toxicities, 1 + patients - toxicities) > 0.95) & (patients > 2)
    assert np.array_equal(barred, np.outer(toxic, [0, 1, 1, 1]))


@pytest.mark.parametrize("utility", [PLAIN.utility, r2dt.EffToxU(0.25, 0.15)])
def test_optimism_is_for_efficacy_alone(utility):
    """Against a model of a few curves, whose moments are plain sums."""

    class Two(r2dt.CurveModel):
        def curves(self, doses):
            return [[0.2, 0.4, 0.6, 0.7], [0.3, 0.8, 0.7, 0.1]]

    design = replace(PLAIN, prior=r2dt.Prior(Two(), Two()), utility=utility, optimism=2)
    curves = np.array(Two().curves(None))
    u_e, u_t = utility.of_efficacy(curves), utility.of_toxicity(curves).mean(axis=0)
    hoped = u_e.mean(axis=0) + 2 * u_e.std(axis=0)
    shown = [dose.optimistic_utility for dose in design.decide().doses]
    assert shown == pytest.approx(0.25 * hoped + 0.15 * u_t + 0.6 * hoped * u_t)


def test_neither_optimism_nor_trying_a_dose_changes_the_selection():
    hopeful = replace(PLAIN, trial=NINE, optimism=1.5)
    assert hopeful.decide("1NNN 2EEE 3NNE").next_dose == 30
    eager = replace(r2dt.load_study("safeguarded").design(), try_next_dose=True)
    assert replace(eager, trial=NINE).decide("1NNN 2NNN 3NNN").next_dose is None
    assert eager.decide("1TTT").next_dose is None


@pytest.mark.parametrize(
    ("name", "rules", "cause"),
    [
        ("EffTox (6)", {"optimism": 1}, "this utility has none"),
        ("R2DT (1)", {"optimism": -1}, "greater than or equal to 0"),
        ("R2DT (4i)", {"try_next_dose": True}, "would climb past any toxicity"),
        ("R2DT (1)", {"p_elimination": 0.95}, "write 0.05"),
        (
            "R2DT (1)",
            {"p_elimination": 0.05, "stopping": r2dt.Admissibility(0.5, 1, 0.1, 0.1)},
            "sets no limit on toxicity",
        ),
    ],
)
def test_a_combination_that_cannot_work_is_refused(name, rules, cause):
    with pytest.raises(ValueError, match=cause):
        replace(PAPER.design(name), **rules)
