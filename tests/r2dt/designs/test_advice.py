"""Rising one level at a time, and the warnings about records and advice that skip doses."""

from dataclasses import replace

import numpy as np
import pytest

import r2dt
from r2dt import measures
from tests.conftest import ROOT

STUDY = r2dt.load_study("recommended")
DESIGN = STUDY.design()
FIVE = r2dt.load_study(ROOT / "tests" / "five-doses.yml")
LEAPS = "1EEN 2TNN 1TTN"  # but for the rule, from 20 to 40 mg/kg


def totals(design, outcomes):
    return r2dt.Counts(*design.trial.counts(outcomes).arrays)


def warns(design, outcomes, words):
    return any(words in warning for warning in design.decide(outcomes).warnings)


def test_no_pathway_of_three_cohorts_rises_by_two_levels():
    paths = r2dt.pathways(DESIGN, cohorts=3).filter(like="dose_after")
    levels = np.column_stack([np.full(len(paths), 20), paths.to_numpy(dtype=float)]) / 10
    assert len(paths) > 5000 and np.nanmax(np.diff(levels)) == 1
    assert r2dt.pathways(DESIGN, "1EEN 2TNN")["next_dose"].max() == 30


def test_no_simulated_trial_rises_by_two_levels():
    def rises(levels):
        before = {}

        def flag(ended):
            latest = before.get(id(ended.design), 0)
            before[id(ended.design)] = ended.next_dose
            return (ended.next_dose >= 0) & (ended.next_dose - latest >= levels)

        return measures.Ever(flag)

    designs, measured = [DESIGN, replace(DESIGN, optimism=0)], {"one": rises(1), "two": rises(2)}
    results = r2dt.simulate(designs, STUDY.scenarios, 100, measures=measured, by_sample_size=False)
    shares = results.summary().groupby("design")[["one", "two"]].mean()
    assert shares["two"]["1"] == 0 and shares["two"]["2"] > 3 and shares["one"]["1"] > 50


def test_the_selection_is_not_limited():
    outcomes = "1NNN 2NNN 3EEE 1NNN"
    ending = replace(DESIGN, trial=replace(DESIGN.trial, max_patients=12))
    assert (DESIGN.decide(outcomes).next_dose, ending.decide(outcomes).next_dose) == (30, 40)
    assert ending.decide(totals(DESIGN, outcomes)) == ending.decide(outcomes)


def test_the_shorter_step_never_lands_on_a_barred_dose():
    uniform = r2dt.BetaPrior.uniform(4)
    design = replace(DESIGN, prior=r2dt.Prior(uniform, uniform), escalation_limit=1)
    design = replace(design, p_elimination=None)
    assert design.decide("1ENN 2TTT 1NNN").next_dose == 20
    assert design.decide("1NNN 2TTT 1NNN").next_dose is None


def test_pending_outcomes_keep_the_latest_dose():
    *known, _ = [(0, 1, 0), (0, 1, 0), (0, 0, 0), (1, 0, 1), *[(1, 0, 0)] * 2, *[(0, 0, 1)] * 3]
    decision = DESIGN.decide(DESIGN.trial.tally([*known, (0, None, 0)]))
    assert decision.next_dose == max(decision.pending.possible_doses) == 30


def test_a_record_without_the_latest_dose_is_decided_with_a_warning():
    counts = totals(DESIGN, LEAPS)
    assert DESIGN.decide(counts).next_dose == 40 and warns(DESIGN, counts, "latest cohort's dose")
    assert not warns(DESIGN, LEAPS, "latest cohort's dose")
    with pytest.warns(UserWarning, match="latest cohort's dose"):
        r2dt.pathways(DESIGN, counts)


@pytest.mark.parametrize("design", FIVE.designs.values(), ids=FIVE.designs)
def test_a_record_that_jumps_draws_a_warning(design, tmp_path):
    rows = ["dose,efficacy,toxicity", *["25,0,0"] * 3, *["200,1,0"] * 3]
    (file := tmp_path / "patients.csv").write_text("\n".join(rows))
    for record in "1NNN 4NEN", r2dt.load_patients(file, FIVE.trial):
        assert warns(design, record, "jumps to 200 mg with 50 mg and 100 mg untried")
    assert warns(FIVE.design(), totals(design, "1NNN 4NEN"), "jumps to 200 mg")
    assert not warns(design, "1NNN 2NNN 3NNN 1NNN 4NEN", "jumps")


def test_every_design_warns_of_a_rise_over_an_untried_dose():
    class Leaps(r2dt.RuleDesign):
        def step(self, counts):
            return r2dt.Step(2 if counts.current == 7 else 5)

    trial = r2dt.Trial(range(1, 13), 3, 45, start_dose=8)
    rising = np.linspace(0.2, 0.7, 12)
    prior = r2dt.Prior(r2dt.FlexiblePrior(rising, 1), r2dt.FlexiblePrior(rising / 2, 1))
    plain = r2dt.Design(trial, prior, DESIGN.utility, DESIGN.stopping)
    assert warns(Leaps(trial), "8BNE 3NNE", "The rise to 6 skips 4 and 5, as yet untried")
    assert warns(plain, "8BNE 3NNE", "skips 4 and 5")
    assert r2dt.pathways(Leaps(trial), "8BNE")["warning"].str.contains("skips 4 and 5").all()
    hopeful = replace(plain, optimism=1.5)
    assert hopeful.decide("8BNE 3NNE").next_dose == 4 and not warns(hopeful, "8BNE 3NNE", "skips")


def test_selecting_a_dose_over_the_limit_draws_a_warning():
    toxic = "1NNN 2EBE 2ETN 2TNN 3NTN 2NEN 4BTB 2TBE 2ETT 2EEB 2BTB 2ENB 2NTE 2TEE 2BBT"
    assert warns(DESIGN, toxic, "17 of the 36 patients at the selected dose, 30 mg/kg")
    assert not warns(DESIGN, "1BBEEE" * 9, "selected dose")  # exactly on the limit


def test_selecting_a_dose_that_nobody_received_draws_a_warning():
    assert warns(replace(DESIGN, select_tried=False), "1NNN" * 15, "No patient has received")


def test_a_finished_trial_needs_no_latest_dose(tmp_path):
    rows = "dose,n,efficacy,toxicity\n25,3,0,0\n50,6,1,0\n100,15,6,2\n200,6,3,3\n"
    (file := tmp_path / "counts.csv").write_text(rows)
    design, counts = FIVE.design("BOIN12"), r2dt.load_patients(file, FIVE.trial)
    assert design.decide(counts).next_dose == 100 and not design.decide(counts).warnings
    with pytest.raises(r2dt.InputError, match="which dose was given last"):
        replace(design, trial=replace(FIVE.trial, max_patients=33)).decide(counts)


def test_a_finished_trial_says_if_the_latest_dose_would_have_mattered():
    design = r2dt.BOIN12(replace(DESIGN.trial, max_patients=9), 0.6, 0.4, 0.5, 0.4)
    assert design.decide("2NNN 3EEE 1NNN").next_dose is None
    counts = totals(design, "1NNN 2NNN 3EEE")
    assert design.decide(counts).next_dose == 40
    assert warns(design, counts, "If the last cohort had 20 mg/kg, the design selects no dose")


def test_counts_can_be_compared():
    counts = DESIGN.trial.counts
    assert counts("1NNE 2EEB") == counts("1ENN 2BEE") != counts("2EEB 1NNE")
    assert counts("1NNE") not in (counts("1NNT"), totals(DESIGN, "1NNE"), "1NNE")


@pytest.mark.parametrize("position", [-1, 4, 0.5])
def test_a_position_outside_the_trial_is_refused(position):
    with pytest.raises(r2dt.InputError, match=f"no dose at position {position}; use 0 to 3"):
        DESIGN.trial.tally([(position, 0, 0)])


def test_a_patient_record_is_refused_with_what_to_pass():
    study = r2dt.load_study("example")
    record = r2dt.read_patients(r2dt.data_file("example-patients.csv"), study.trial)
    with pytest.raises(ValueError, match=r"read_patients\(...\).counts"):
        study.design().decide(record)
