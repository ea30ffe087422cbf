from dataclasses import replace

import pytest

import r2dt
from r2dt import InputError, pathways

STUDY = r2dt.load_study("matchpoint")


def test_each_path_is_the_decision_of_a_single_trial():
    paths = pathways(STUDY.design(), "3TTT", cohorts=2)
    assert len(paths) == 3 + 17 * 20  # three outcomes of the first cohort stop the trial
    assert paths["outcomes"][18:22].tolist() == ["2NNN 3TBB", "2NNN 3BBB", "2NNE 1NNN", "2NNE 1NNE"]
    assert paths.loc[40, ["outcomes", "action", "dose_after_2"]].tolist() == ["2NNT", "stop", None]
    for path in paths[::7].itertuples():
        decision = STUDY.design().decide(f"3TTT {path.outcomes}")
        assert (path.next_dose, path.warning) == (decision.next_dose, " ".join(decision.warnings))


def test_probabilities_by_hand():
    scenario = r2dt.Scenario([0.5] * 4, [0.2] * 4)
    paths = pathways(STUDY.design(), scenario=scenario).set_index("outcomes")["probability"]
    assert paths["3NNN"] == pytest.approx(0.4**3)
    assert paths["3NEB"] == pytest.approx(6 * 0.4 * 0.4 * 0.1)
    linked = pathways(STUDY.design(), "3TTT", 3, replace(scenario, odds_ratio=4))
    assert linked["probability"].sum() == pytest.approx(1)


def test_paths_end_with_the_trial():
    design = replace(STUDY.design(), trial=replace(STUDY.trial, max_patients=4))
    paths = pathways(design, "3EEN", cohorts=3)
    assert [word[1:] for word in paths["outcomes"]] == list("NETB")
    assert set(paths["action"]) == {"select"}


@pytest.mark.parametrize(
    ("outcomes", "cohorts", "message"),
    [("", 4, "limit of 3 cohorts"), ("", 0, "1 or more"), ("3TTT 2TTT", 1, "Stop the trial")],
)
def test_refusals(outcomes, cohorts, message):
    with pytest.raises(InputError, match=message):
        pathways(STUDY.design(), outcomes, cohorts)
