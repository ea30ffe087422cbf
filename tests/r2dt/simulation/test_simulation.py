from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest

import r2dt
from r2dt import InputError, Scenario, simulate
from r2dt.simulation import deciding
from r2dt.simulation.measures import correct_under, patients_above, patients_below
from r2dt.simulation.patients import LatentPatients


def resized(design, **changes):
    return replace(design, trial=replace(design.trial, **changes))


def enumerate_trials(design, scenario):
    """The exact chance of each result, and mean patients, one patient's outcome at a time."""
    trial, decide = design.trial, cache(design.decide)
    selected, patients = Counter(), np.zeros(len(trial.doses))

    def walk(outcomes, dose, treated, chance):
        if dose is None or treated == trial.max_patients:
            selected["none" if dose is None else dose] += chance
            return
        index, size = trial.doses.index(dose), min(trial.cohort_size, trial.max_patients - treated)
        patients[index] += chance * size
        e, t = scenario.efficacy[index], scenario.toxicity[index]
        chances = {"N": (1 - e) * (1 - t), "E": e * (1 - t), "T": (1 - e) * t, "B": e * t}
        for letters in product("NETB", repeat=size):
            longer = f"{outcomes} {index + 1}{''.join(sorted(letters))}"
            likely = chance * np.prod([chances[letter] for letter in letters])
            walk(longer, decide(longer).next_dose, treated + size, likely)

    walk("", trial.doses[0], 0, 1.0)
    return selected, patients


@pytest.mark.parametrize("name", ["R2DT (1)", pytest.param("R2DT (3iii)", marks=pytest.mark.full)])
def test_simulation_and_pathways_against_exact_enumeration(paper, name):
    design = resized(paper.design(name), cohort_size=2, max_patients=5)
    scenario, trials = paper.scenario(8), 100_000
    selected, patients = enumerate_trials(design, scenario)
    table = simulate(design, scenario, trials).selection()
    exact = np.array([selected[dose] for dose in table["dose"]])
    errors = np.sqrt(exact * (1 - exact) / trials)
    assert np.all(np.abs(table["selected_pct"] / 100 - exact) <= 4 * errors + 1e-12)
    assert table["selected_se"].to_numpy() == pytest.approx(100 * errors, abs=0.01)
    assert table["mean_patients"][:4].to_numpy() == pytest.approx(patients, abs=0.02)

    paths = r2dt.pathways(design, cohorts=3, scenario=scenario)
    by_dose = paths.groupby(paths["next_dose"].fillna("none"))["probability"].sum()
    assert by_dose.to_dict() == pytest.approx(dict(selected), abs=1e-12)


def test_a_batch_decides_as_single_trials_do(paper):
    designs, scenario, trials = (
        paper.pick_designs(["R2DT (3ii)", "EffTox (6)"]),
        paper.scenario(8),
        25,
    )
    measures = {"high": patients_above(0.4), "low": patients_below(0.5)}
    measures["judged"] = correct_under(paper.design("R2DT (3iii)"))
    results = simulate(designs, scenario, trials, seed=5, measures=measures)
    rows = {}
    for name, design in designs.items():
        last = [[*r2dt.follow_trial(design, scenario, 5, n).values()][-1] for n in range(trials)]
        rows[name] = pd.DataFrame(
            {
                "correct": 100 * (end.next_dose == 30),
                "judged": 100 * (end.next_dose is None),
                "wrong_stop": 100 * (end.next_dose is None),
                "stopped_early": 100 * (not end.complete),
                "responses": sum(dose.responses for dose in end.doses),
                "toxicities": sum(dose.toxicities for dose in end.doses),
                "high": end.doses[2].patients + end.doses[3].patients,
                "low": end.doses[0].patients,
            }
            for end in last
        )
        summary = results.summary().set_index("design").loc[name]
        assert summary[rows[name].columns].to_dict() == pytest.approx(rows[name].mean().to_dict())
    for measure, values in (rows["R2DT (3ii)"] - rows["EffTox (6)"]).items():
        paired = results.difference(*designs, measure).iloc[0]
        assert paired["difference"] == pytest.approx(values.mean())
        assert paired["se"] == pytest.approx(values.std(ddof=0) / 5)
        assert paired["high"] - paired["low"] == pytest.approx(2 * 1.96 * paired["se"], rel=1e-3)


@pytest.mark.parametrize("trials", [12, pytest.param(150, marks=pytest.mark.full)])
def test_results_do_not_depend_on_how_the_work_is_divided(paper, trials, monkeypatch):
    designs, scenarios = (
        paper.pick_designs(["R2DT (1)", "R2DT (4ii)"]),
        paper.pick_scenarios([3, 9]),
    )

    def tables(designs=designs, scenarios=scenarios, **options):
        results = simulate(designs, scenarios, trials, seed=7, **options)
        wanted = "design == 'R2DT (4ii)' and scenario == '9'"
        both = results.selection(True), results.summary(True), results.stop_reasons(True)
        return [table.query(wanted).to_csv(index=False) for table in both]

    expected = tables()
    assert tables(chunk_size=41 if trials > 41 else 7) == expected
    assert tables(workers=2) == expected
    assert tables(paper.pick_designs(["R2DT (4ii)"]), paper.pick_scenarios([9])) == expected
    other_prior = {"Other": r2dt.load_study("recalibrated").design()}
    assert tables(other_prior | designs) == expected
    alone = tables(scenarios=paper.pick_scenarios([9]), independent_scenarios=True)
    assert tables(independent_scenarios=True) == alone != expected
    monkeypatch.setattr(deciding, "POSTERIOR_CELLS", 20_000)
    assert tables() == expected


def test_a_smaller_sample_size_is_a_shorter_trial(paper):
    long = simulate(paper.design(), paper.scenario(9), 200).summary(by_sample_size=True)
    short = simulate(resized(paper.design(), max_patients=18), paper.scenario(9), 200).summary()
    pd.testing.assert_frame_equal(long.query("sample_size == 18").reset_index(drop=True), short)


def test_different_seeds_share_no_patients(paper):
    draws = [
        LatentPatients(paper.scenarios, range(500), seed)._uniforms(0, patient)
        for seed, patient in product([0, 1, 2, 2**32], range(20))
    ]
    assert np.unique(draws).size == np.size(draws)


@pytest.mark.parametrize("ratio", [0.1, 1, 5])
def test_the_odds_ratio_keeps_the_margins(ratio):
    scenario = Scenario([0.6, 0, 1], [0.3, 1, 0], ratio)
    cells = scenario.outcome_chances()
    assert cells[1].sum(axis=0) == pytest.approx(scenario.efficacy)
    assert cells[:, 1].sum(axis=0) == pytest.approx(scenario.toxicity)
    (neither, toxic), (effective, both) = cells[..., 0]
    assert both * neither / (toxic * effective) == pytest.approx(ratio)
    patients = LatentPatients({"": scenario}, range(100_000), seed=1)
    responds, harmed = patients.treat(0, np.zeros((1, 100_000), dtype=int))
    assert [(responds & harmed).mean(), harmed.mean()] == pytest.approx([both, 0.3], abs=0.006)


def test_probabilities_of_0_and_1(paper):
    scenarios = {"inert": Scenario([0] * 4, [0] * 4), "poison": Scenario([1] * 4, [1] * 4)}
    scenarios["perfect"] = Scenario([1] * 4, [0] * 4)
    results = simulate(paper.pick_designs(["R2DT (1)", "R2DT (4i)"]), scenarios, 10)
    assert results.summary()["correct"].tolist() == [100] * 6
    reasons = results.stop_reasons().query("pct > 0")
    assert reasons["reason"].tolist() == ["low_efficacy", "high_toxicity", *["low_utility"] * 2]
    assert reasons["pct"].tolist() == [100] * 4


def test_stopping_at_the_last_cohort_is_not_stopping_early(paper):
    results = simulate(resized(paper.design(), max_patients=9), Scenario([0] * 4, [0] * 4), 5)
    assert results.summary().loc[0, ["no_dose", "stopped_early", "patients"]].tolist() == [
        100,
        0,
        9,
    ]


def test_a_short_last_cohort(paper):
    design = resized(paper.design(), cohort_size=4, max_patients=10)
    summary = simulate(design, Scenario([1] * 4, [0] * 4), 3).summary(by_sample_size=True)
    assert summary["sample_size"].tolist() == summary["responses"].tolist() == [4, 8, 10]


def test_the_mean_difference_is_over_scenarios(paper):
    designs = paper.pick_designs(["R2DT (1)", "EffToxU (2)"])
    results = simulate(designs, r2dt.random_scenarios(9, 4), 20, independent_scenarios=True)
    each, mean = results.difference(*designs)["difference"], results.mean_difference(*designs)
    assert mean.loc[0, ["difference", "se"]].tolist() == pytest.approx(
        [each.mean(), each.std() / 3]
    )


@pytest.mark.parametrize("doses", [2, 3, 8])
def test_random_scenarios_are_as_stated(doses):
    scenarios = r2dt.random_scenarios(600, doses, seed=4)
    for name, scenario in scenarios.items():
        steps, top = np.diff(scenario.efficacy), np.argmax(scenario.efficacy)
        assert np.all(np.diff(scenario.toxicity) > 0) and np.all(steps[:top] > 0)
        after = set(np.sign(steps[top:]))
        assert after == {"rising": set(), "plateau": {0}, "peaked": {-1}}[name.split()[0]]
    tops = np.array([(max(s.efficacy), max(s.toxicity)) for s in scenarios.values()])
    assert np.quantile(tops, [0, 0.5, 1], axis=0).ravel() == pytest.approx(
        [0.4, 0.1, 0.65, 0.4, 0.9, 0.7], abs=0.03
    )
    assert r2dt.random_scenarios(5, doses, seed=4).items() <= scenarios.items()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trials": 0}, "trials is 0"),
        ({"trials": 2.5}, "whole number"),
        ({"trials": 1_000_001}, "limit of 1,000,000"),
        ({"seed": -1}, "seed is -1"),
        ({"workers": 0}, "workers is 0"),
        ({"scenarios": Scenario([0.1], [0.1])}, "1 probabilities for 4 doses"),
        ({"designs": []}, "at least one Design"),
    ],
)
def test_bad_runs(paper, options, message):
    with pytest.raises(InputError, match=message):
        simulate(**{"designs": paper.design(), "scenarios": paper.scenario(1)} | options)
