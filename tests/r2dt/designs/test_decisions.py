from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import r2dt
from r2dt import Counts, InputError, Scenario

MATCHPOINT = r2dt.load_study("matchpoint").design()
cohorts = st.builds("{}{}".format, st.integers(1, 4), st.text("NETB", min_size=1, max_size=3))
histories = st.lists(cohorts, min_size=1, max_size=8).map(" ".join)


@given(histories, st.sampled_from(["R2DT (1)", "R2DT (3ii)", "R2DT (4ii)", "EffTox (6)"]))
def test_the_dose_follows_from_the_evidence(paper, outcomes, name):
    decision = paper.design(name).decide(outcomes)
    doses = decision.doses
    if "ii" in name:
        passes = [dose.prob_low_utility <= 0.9 for dose in doses]
        passes = [any(passes)] * 4 if "4" in name else passes
    else:
        passes = [max(dose.prob_low_efficacy, dose.prob_high_toxicity) <= 0.925 for dose in doses]
    assert [dose.admissible for dose in doses] == passes
    best = max((i for i in range(4) if passes[i]), key=lambda i: doses[i].utility, default=None)
    cap = max(i for i in range(4) if doses[i].patients) + 1
    assert decision.next_dose == (None if best is None else doses[min(best, cap)].dose)


@given(histories)
def test_neither_safeguard_is_ever_broken(outcomes):
    decision = replace(MATCHPOINT, never_above_toxic=True).decide(outcomes)
    doses = decision.doses
    lowest = min(i for i in range(4) if doses[i].patients)
    toxic = min((i for i in range(4) if doses[i].prob_high_toxicity > 0.95), default=4)
    assert decision.next_dose in [None, *(dose.dose for dose in doses[max(lowest - 1, 0) : toxic])]


def test_an_empty_trial_gets_the_starting_dose():
    decision = MATCHPOINT.decide("")
    assert (decision.next_dose, decision.complete) == (30, False)
    assert "starting dose" in decision.reason


def test_three_toxicities_escalate_with_warnings(paper):
    decision = paper.design().decide("1BBB")
    assert decision.next_dose == 30 and "skipped" in decision.reason
    above, observed, prior = decision.warnings
    assert "20 mg/kg (3 of 3), where the observed toxicity is above the limit of 0.4" in observed
    assert "above a dose excluded for toxicity (20 mg/kg)" in above and "fall with dose" in prior
    assert replace(paper.design(), never_above_toxic=True).decide("1BBB").next_dose is None


def test_other_warnings(paper):
    assert "nearly tied" in paper.design().decide("1EEN").warnings[0]
    recalibrated = r2dt.load_study("recalibrated").design()
    assert "30 mg/kg is itself excluded (high toxicity)" in recalibrated.decide("1BBB").warnings[0]
    assert recalibrated.decide("1NNE 2EEB").warnings == ()
    assert MATCHPOINT.decide("3NTT 3ETT 2TTT").next_dose is None
    risky = replace(MATCHPOINT, never_above_toxic=False).decide("3NTT 3ETT 2TTT")
    assert risky.next_dose == 45 and "excluded for toxicity (30 mg)" in risky.warnings[0]


def test_no_skip_down():
    assert MATCHPOINT.decide("3TTT").next_dose == 15
    assert "on the way down" in MATCHPOINT.decide("3TTT").reason
    assert replace(MATCHPOINT, no_skip_down=False).decide("3TTT").next_dose == 7.5


def test_the_last_cohort_selects_a_dose_or_none(paper):
    short = replace(paper.design(), trial=replace(paper.trial, max_patients=9))
    chosen, none = short.decide("1NNN 2EEE 3EEE"), short.decide("1NNN 2NNN 3NNN")
    assert (chosen.next_dose, chosen.complete) == (50, True)
    assert (none.next_dose, none.complete) == (None, True)
    assert none.reason == (
        "The trial is complete and selects no dose: every dose is excluded for low efficacy."
    )


def test_exact_ties_go_to_the_lowest_dose(paper):
    class Flat(r2dt.EffToxU):
        def score(self, posterior):
            return 0.5 + 1e-14 * posterior.efficacy.mean().cumsum(axis=1)

    assert replace(paper.design(), utility=Flat(0.3, 0.3)).decide("2ENN").next_dose == 20


def test_correct_results_match_the_papers_table_3(paper):
    for name in "R2DT (1)", "EffToxU (2)":
        found = [paper.design(name).correct_results(s).argmax() for s in paper.scenarios.values()]
        assert found == [3, 3, 2, 2, 0, 0, 2, 1, 4, 4]
    tied_on_the_limits = Scenario([0.5, 0.5, 0.4, 0.9], [0.4, 0.4, 0.1, 0.5])
    assert paper.design().correct_results(tied_on_the_limits).tolist() == [1, 1, 0, 0, 0]


@pytest.mark.parametrize("text", ["1NNE 2EEB", "1NNE2EEB", " 1 nne\t2 eeb ", "2B 1ENN 2EE"])
def test_outcome_strings(paper, text):
    counts = [array.tolist() for array in paper.trial.counts(text).arrays]
    assert counts == [[3, 3, 0, 0], [1, 3, 0, 0], [0, 1, 0, 0]]


@pytest.mark.parametrize(
    ("outcomes", "message"),
    [
        ("1NXE", "'1NXE'"),
        ("NNE", "dose level"),
        ("1NNE 2", "'2'"),
        ("1 2NNE", "'1'"),
        ("5NNN", "no dose level 5"),
        ("0NNN", "no dose level 0"),
        ("1" + "N" * 46, "max_patients is 45"),
        (Counts([3, 0, 0, 0], [4, 0, 0, 0], [0] * 4), "between 0 and"),
        (Counts([3, 0], [1, 0], [0, 0]), "each of 4 doses"),
    ],
)
def test_bad_outcomes(paper, outcomes, message):
    with pytest.raises(InputError, match=message):
        paper.design().decide(outcomes)
