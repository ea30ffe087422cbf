"""BOIN12 and U-BOIN against their published values."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression

import r2dt
from r2dt.designs.boin12 import _rising_fit
from r2dt.designs.intervals import boundaries
from r2dt.simulation.measures import patients_above
from tests.conftest import ROOT

TRIAL = r2dt.Trial([1, 2, 3, 4, 5], 3, 36)
LIN = r2dt.BOIN12(TRIAL, both=0.6, neither=0.4, min_efficacy=0.25, max_toxicity=0.35)
ZHOU = r2dt.UBOIN(replace(TRIAL, max_patients=54), 0.5, 0.3, min_efficacy=0.2, max_toxicity=0.3)


def published(name):
    return pd.read_csv(ROOT / "tests" / "comparators" / f"{name}.csv")


def scenarios_of(table):
    return [
        r2dt.Scenario(*(row.filter(regex=rf"^{side}\d").tolist() for side in ("eff", "tox")))
        for _, row in table.iterrows()
    ]


def test_the_boundaries():
    found = [np.round(boundaries(target), 3).tolist() for target in (0.25, 0.35, 0.4)]
    assert found == [[0.197, 0.298], [0.276, 0.419], [0.316, 0.48]]
    with pytest.raises(ValueError, match="no boundaries"):
        replace(LIN, max_toxicity=0.72)


def test_the_published_ranks():
    ours = {
        (row["Patients"], row["Toxicities"], row["Responses"]): row["Rank"].replace("excluded", "E")
        for row in LIN.rank_table()
    }
    theirs = published("boin12-ranks").set_index(["n", "toxicities", "responses"])["score"]
    assert ours == theirs.to_dict()


def test_the_boundary_table_by_hand():
    # Of six patients: 1/6 is under 0.276 and 3/6 over 0.419. Pr(toxicity > 0.35) is 0.944 after
    # four and 0.991 after five, and Pr(efficacy < 0.25) is 0.867 after no response.
    assert list(LIN.boundary_table()[1].values()) == [6, 1, 3, "5", "–"]


def test_the_worked_trial():
    cohorts = ["1NNN", "2NNB", "3NEE", "3NTN", "4ETE", "4NBE", "4BNN", "5BEN", "5NBT", "4NEN"]
    design = replace(LIN, trial=replace(TRIAL, max_patients=30))
    decisions = [design.decide(" ".join(cohorts[:end])) for end in range(1, 11)]
    assert [each.next_dose for each in decisions] == [2, 3, 3, 4, 4, 4, 5, 5, 4, 4]
    assert decisions[-1].complete and "maximum tolerated" in decisions[-1].reason
    assert "3 of 6 had a toxicity at the current dose, 5" in decisions[-2].reason
    assert LIN.decide("1NNN 2ENT 3ETT 2EEN").next_dose == 2


def test_boin12s_published_simulations():
    table = published("boin12-simulations")
    best = np.eye(6, dtype=bool)[table["obd"] - 1]  # 0, for none, wraps round to the last
    measures = {
        "best": lambda ended: ended.selects(best),
        "at_best": lambda ended: ended.patients_at(best[:, :-1]),
        "poor": lambda ended: ended.patients_at(best[:, :-1]) < 7.2,
        "overdosed": patients_above(0.35),
    }
    ours = r2dt.simulate(
        LIN, scenarios_of(table), 10_000, measures=measures, by_sample_size=False
    ).summary()
    for theirs, found, tolerance in [
        ("select_obd_pct", ours["best"], 2.5),
        ("early_stop_pct", ours["no_dose"], 2.5),
        ("poor_allocation_pct", ours["poor"], 4.5),
        ("patients_at_obd", ours["at_best"], 0.8),
        ("patients_overdosed", ours["overdosed"], 0.8),
        ("patients_not_enrolled", 36 - ours["patients"], 0.8),
    ]:
        assert (found - table[theirs]).abs().max() <= tolerance, theirs


def test_uboins_published_simulations():
    table = published("uboin-simulations")
    ours = r2dt.simulate(ZHOU, scenarios_of(table), 10_000, by_sample_size=False).selection()
    selected, patients = (
        ours[name].to_numpy().reshape(-1, 6) for name in ("selected_pct", "mean_patients")
    )
    assert selected == pytest.approx(table.filter(regex=r"select\d|stop").to_numpy(), abs=4.5)
    assert patients[:, :5] == pytest.approx(table.filter(regex=r"^patients\d").to_numpy(), abs=1.5)


@given(st.lists(st.none() | st.floats(0, 1), min_size=2, max_size=8).filter(any))
def test_the_rising_fit_is_scipys(rates):
    tried = np.array([rate is not None for rate in rates])
    values = np.array([rate or 0.0 for rate in rates])
    ours = _rising_fit(values[None], tried[None])[0, tried]
    assert ours == pytest.approx(isotonic_regression(values[tried]).x)


def test_when_stuck():
    strict = replace(LIN, min_efficacy=0.5)  # no response in three now excludes a dose
    assert strict.decide("1NNN 2BBN").next_dose is None
    assert "reach no admissible dose" in strict.decide("1NNN 2BBN").reason
    assert replace(strict, when_stuck="nearest").decide("1NNN 2BBN").next_dose == 2


def test_the_joint_outcomes_matter_unless_the_scores_add_up():
    assert ZHOU.decide("1BNN").doses[0].utility == pytest.approx((0.5 + 0.6 + 0.45) / 4)
    assert ZHOU.decide("1ETN").doses[0].utility == pytest.approx((1 + 0.3 + 0.45) / 4)
    margins = r2dt.Counts(*np.array([[3, 0, 0, 0, 0], [1, 0, 0, 0, 0], [1, 0, 0, 0, 0]]))
    with pytest.raises(r2dt.InputError, match="both outcomes and which dose was given last"):
        ZHOU.decide(margins)
    assert LIN.decide(replace(margins, current=0)) == LIN.decide("1BNN")


@pytest.mark.parametrize("design", [LIN, ZHOU])
def test_a_simulation_follows_the_single_decisions(design):
    scenario = r2dt.Scenario([0.2, 0.4, 0.5, 0.5, 0.6], [0.1, 0.25, 0.4, 0.5, 0.6], odds_ratio=3)
    ends = [[*r2dt.follow_trial(design, scenario, 1, n).values()][-1] for n in range(20)]
    table = r2dt.simulate(design, scenario, 20, seed=1).selection()
    chosen = [sum(end.next_dose == dose for end in ends) for dose in (*TRIAL.doses, None)]
    assert table["selected_pct"].tolist() == [5 * count for count in chosen]
    treated = np.mean([[dose.patients for dose in end.doses] for end in ends], axis=0)
    assert table["mean_patients"][:5].tolist() == pytest.approx(treated)

    by_size = r2dt.simulate(design, scenario, 200).selection(True).query("sample_size == 12")
    short = replace(design, trial=replace(TRIAL, max_patients=12))
    alone = r2dt.simulate(short, scenario, 200).selection()
    assert by_size["selected_pct"].tolist() == alone["selected_pct"].tolist()


def test_a_study_of_interval_designs_needs_no_prior(tmp_path, cli):
    limits = "min_efficacy: 0.25, max_toxicity: 0.35"
    (path := tmp_path / "study.yml").write_text(
        "doses: [1, 2, 3, 4, 5]\ncohort_size: 3\nmax_patients: 36\ndesigns:\n"
        f"  B: {{kind: boin12, both: 0.6, neither: 0.4, {limits}, p_efficacy: 0.1}}\n"
        f"  U: {{kind: uboin, both: 0.5, neither: 0.3, {limits}}}\n"
    )
    assert r2dt.load_study(path).design("B") == LIN
    for name in "BU":
        assert "Give 2:" in cli("next", path, "--design", name, "--outcomes", "1NNN")[1]
        assert cli("paths", path, "--design", name, "--cohorts", 2)[0] == 0
    path.write_text(path.read_text().replace("uboin", "ubion"))
    with pytest.raises(r2dt.InputError, match="did you mean 'uboin'"):
        r2dt.load_study(path)
