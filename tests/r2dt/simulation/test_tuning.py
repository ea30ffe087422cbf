import json
from dataclasses import replace

import pytest
from scipy import stats

import r2dt

TRIAL = r2dt.Trial([1, 2, 3], 3, 12)
DESIGN = r2dt.UBOIN(TRIAL, 0.6, 0.4, min_efficacy=0.4, max_toxicity=0.35)
SCENARIOS = {
    "good": r2dt.Scenario([0.3, 0.5, 0.6], [0.05, 0.15, 0.3]),
    "toxic": r2dt.Scenario([0.5, 0.6, 0.7], [0.6, 0.7, 0.8]),
    "inactive": r2dt.Scenario([0.05, 0.1, 0.1], [0.05, 0.1, 0.2]),
}
STUDY = """
doses: [1, 2]
cohort_size: 3
max_patients: 9
designs:
  B: {kind: boin12, both: 0.6, neither: 0.4, min_efficacy: 0.3, max_toxicity: 0.35}
scenarios:
  good: {efficacy: [0.5, 0.6], toxicity: [0.2, 0.3]}
  bad: {efficacy: [0.1, 0.1], toxicity: [0.6, 0.7]}
"""


def test_the_choice_is_the_best_within_the_target_and_is_confirmed_on_new_patients():
    tuning = r2dt.tune(DESIGN, SCENARIOS, "10%", trials=500, seed=3)
    tried, confirmed = tuning.candidates, tuning.confirmation.iloc[0]
    chosen = tried.set_index(list(tuning.thresholds)).loc[tuple(tuning.thresholds.values())]
    within = tried[tried["wrong_stops"] + 2 * tried["wrong_stops_se"] <= 10]
    assert chosen["right_stops"] == within["right_stops"].max() < tried["right_stops"].max()
    again = r2dt.simulate(tuning.design, SCENARIOS, 500, 4, independent_scenarios=True).summary()
    assert confirmed["wrong_stops"] == again["no_dose"][0] <= 10 and tuning.met
    assert confirmed["right_stops"] == pytest.approx(again["no_dose"][1:].mean())
    assert confirmed["right_stops"] != chosen["right_stops"]


def test_a_laxer_toxicity_threshold_draws_a_warning_and_can_be_refused():
    strict = DESIGN.with_thresholds(p_toxicity=0.6)
    assert "p_toxicity falls from 0.6" in r2dt.tune(strict, SCENARIOS, 0.1, 200).warnings[-1]
    kept = r2dt.tune(DESIGN, SCENARIOS, 0.1, 200, keep=["p_toxicity"])
    assert list(kept.thresholds) == ["p_efficacy"] and kept.design.p_toxicity == 0.05
    with pytest.raises(r2dt.InputError, match="did you mean 'p_toxicity'"):
        r2dt.tune(DESIGN, SCENARIOS, keep=["p_tox"])


def test_a_utility_rule_has_one_threshold(paper):
    design = replace(paper.design("R2DT (4ii)"), trial=replace(paper.trial, max_patients=9))
    tuning = r2dt.tune(design, paper.pick_scenarios([1, 9]), 0.2, trials=200)
    assert tuning.design.stopping == r2dt.UtilityStop(0.7, 0.4, tuning.thresholds["p"])


def test_a_target_that_cannot_be_met_is_reported():
    unlucky = SCENARIOS | {"good": r2dt.Scenario([0.4, 0, 0], [0.35, 1, 1])}
    tuning = r2dt.tune(
        replace(DESIGN, trial=replace(TRIAL, max_patients=30)), unlucky, 0, trials=2000
    )
    assert not tuning.met and "cannot be met" in str(tuning)


@pytest.mark.parametrize(
    ("names", "rate", "message"),
    [
        (["good"], 0.1, "add a scenario with no acceptable dose"),
        (["toxic"], 0.1, "add a scenario with an acceptable dose"),
        (SCENARIOS, "10", "such as 10% or 0.1"),
        (SCENARIOS, 1, "such as 10% or 0.1"),
    ],
)
def test_refusals(names, rate, message):
    with pytest.raises(r2dt.InputError, match=message):
        r2dt.tune(DESIGN, {name: SCENARIOS[name] for name in names}, rate)


def test_the_commands(tmp_path, cli):
    (study := tmp_path / "study.yml").write_text(STUDY)
    tune = "tune", study, "--wrong-stops", "10%", "--trials", 200
    found = json.loads(cli(*tune, "--format", "json", "--figure", tmp_path / "trade.png")[1])
    assert f"p_toxicity: {found['thresholds']['p_toxicity']:g}" in cli(*tune)[1]
    assert (tmp_path / "trade.png").read_bytes().startswith(b"\x89PNG")

    header, _, bad = cli("simulate", study, "--trials", 200)[1].splitlines()[:3]
    loaded = r2dt.load_study(study)
    reasons = r2dt.simulate(loaded.designs, loaded.scenario("bad"), 200).stop_reasons()
    reasons = reasons.query("pct > 0")["pct"]
    assert "toxic " in header and set(bad.split()) >= {f"{pct:.1f}" for pct in reasons}


def test_scenarios_may_come_in_a_list():
    tuning = r2dt.tune(DESIGN, list(SCENARIOS.values()), trials=50, keep=["p_toxicity"])
    assert set(tuning.candidates["worst_scenario"]) == {"1"}


def test_no_threshold_is_advised_that_excludes_the_starting_dose_on_the_prior():
    prior = r2dt.Prior(r2dt.BetaPrior([0.1, 0.4, 0.6], 1), r2dt.BetaPrior([0.1, 0.2, 0.3], 1))
    design = r2dt.Design(TRIAL, prior, DESIGN.utility, DESIGN.stopping)
    largest = stats.beta.sf(0.4, 0.1, 0.9)  # any larger p_efficacy excludes the first dose
    tuning = r2dt.tune(design, SCENARIOS, "90%", trials=50, keep=["p_toxicity"])
    assert 0.04 <= tuning.candidates["p_efficacy"].max() <= largest < 0.11
    with pytest.raises(r2dt.InputError, match="the prior alone excludes the starting dose"):
        r2dt.tune(design.with_thresholds(p_efficacy=0.3), SCENARIOS, keep=["p_efficacy"])
