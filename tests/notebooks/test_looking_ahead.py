"""The small trial's arrays agree with reference values, and with a recursion state by state."""

from functools import cache
from itertools import product
from math import comb, prod, sqrt
from types import SimpleNamespace

import pytest
from scipy import integrate, special

import r2dt
from r2dt_tools import page
from r2dt_tools.book import chapters
from tests.conftest import ROOT

POLICIES = "myopic", "slow_to_stop", "optimistic", "best"
DEFAULTS = {
    "efficacy_means": [0.42, 0.57, 0.67],
    "toxicity_means": [0.14, 0.2, 0.26],
    "prior_size": 1,
    "future": 100,
    "optimism": 1.5,
    "toxicity_limit": 0.4,
}


def run(until="no such code", **parameters):
    """Run the chapter as far as the cell that holds some code, and keep what it shows."""
    names, tables, claims = {}, {}, []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(page, "begin", lambda: None)
        patch.setattr(page, "figure", lambda *_, **__: None)
        patch.setattr(page, "table", lambda frame, name, *_, **__: tables.update({name: frame}))
        patch.setattr(page, "conclude", lambda _, holds, *__, **___: claims.append(holds))
        for cell in chapters.read(ROOT / "notebooks" / "looking-ahead.ipynb").cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
                if chapters.has_tag(cell, "parameters"):
                    names.update(parameters)
                if until in cell.source:
                    break
    holds = [all(each) if isinstance(each, list) else each for each in claims]
    return SimpleNamespace(**names | {"tables": tables, "holds": holds})


def utility_of_gain(gain, worst, best):
    low, value, high = (z**0.7 if z > 0 else -2 * (-z) ** 0.7 for z in (worst, gain, best))
    return (value - low) / (high - low)


def u_e(p):
    return utility_of_gain(p - 0.5, -0.5, 0.5)


def u_t(p):
    return utility_of_gain(0.35 - p, -0.65, 0.35)


def joint(e, t):
    return 0.25 * e + 0.15 * t + 0.6 * e * t


@cache
def moment(utility, a, b, power=1):
    area, _ = integrate.quad(lambda p: utility(p) ** power, 0, 1, weight="alg", wvar=(a - 1, b - 1))
    return area / special.beta(a, b)


def chance_of(events, a, b):
    """Of so many events in three patients, who are drawn as from Polya's urn."""
    draws = [*(a + i for i in range(events)), *(b + i for i in range(3 - events))]
    return comb(3, events) * prod(draws) / prod(a + b + i for i in range(3))


def recursion(policy, cohorts, setting):
    """The mean utility of a trial patient and of a future one. A state is (n, e, t) by dose."""
    s, reference = SimpleNamespace(**setting), joint(u_e(0.5), u_t(0.35))

    def shapes(state, dose):
        n, *events = state[dose]
        means = s.efficacy_means[dose], s.toxicity_means[dose]
        return [
            (s.prior_size * mean + y, s.prior_size * (1 - mean) + n - y)
            for mean, y in zip(means, events, strict=True)
        ]

    def score(state, dose, optimism=0):
        if dose is None:
            return reference
        efficacy, toxicity = shapes(state, dose)
        mean = moment(u_e, *efficacy)
        bonus = optimism * sqrt(moment(u_e, *efficacy, 2) - mean**2)
        return joint(mean + bonus, moment(u_t, *toxicity))

    def take(state, dose, left):
        if dose is None:
            return 3 * left * reference, reference
        inside, after = 3 * score(state, dose), 0
        (efficacy, toxicity), (n, e, t) = shapes(state, dose), state[dose]
        for more_e, more_t in product(range(4), repeat=2):
            chance = chance_of(more_e, *efficacy) * chance_of(more_t, *toxicity)
            then = (*state[:dose], (n + 3, e + more_e, t + more_t), *state[dose + 1 :])
            rest, last = value(then, left - 1)
            inside, after = inside + chance * rest, after + chance * last
        return inside, after

    @cache
    def value(state, left):
        doses = [
            dose
            for dose in range(3)
            if all(n and t / n <= s.toxicity_limit for n, _, t in state[:dose])
        ]
        if not left:
            return 0, max([reference, *(score(state, dose) for dose in doses if state[dose][0])])
        hope = s.optimism if policy == "optimistic" else 0
        if policy == "best":
            options = [None, *doses]
        elif policy == "slow_to_stop":
            options = [None, max(doses, key=lambda dose: score(state, dose))]
        else:
            options = [max([None, *doses], key=lambda dose: score(state, dose, hope))]
        results = [take(state, dose, left) for dose in options]
        return max(results, key=lambda result: result[0] + s.future * result[1])

    inside, after = take(((0, 0, 0),) * 3, 0, cohorts)
    return inside / (3 * cohorts), after


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"efficacy_means": [0.6, 0.5, 0.3], "prior_size": 4, "future": 10, "optimism": 0.5},
        {"toxicity_means": [0.3, 0.1, 0.45], "future": 1000, "toxicity_limit": 1 / 3},
        {"efficacy_means": [0.2, 0.45, 0.8], "prior_size": 0.5, "toxicity_limit": 0},
    ],
)
def test_three_cohorts_agree_with_a_plain_recursion(changes):
    setting = DEFAULTS | changes
    chapter, future = run("def split", cohorts=3, **setting), setting["future"]
    for name in POLICIES:
        policy, (inside, after) = getattr(chapter, name), recursion(name, 3, setting)
        mean = (9 * inside + future * after) / (9 + future)
        assert chapter.solved[policy, future][0] == pytest.approx(mean, abs=5e-5), name
        assert chapter.split(policy, future) == pytest.approx((inside, after), abs=5e-5), name


def test_solve_uses_the_prior_that_it_is_given():
    chapter = run("solved =", cohorts=3)
    other = {"efficacy_means": [0.3, 0.6, 0.5], "prior_size": 2, "future": 0}
    prior = chapter.beta_priors(other["efficacy_means"], DEFAULTS["toxicity_means"], 2)
    for name in POLICIES:
        mean, _ = chapter.solve(getattr(chapter, name), prior, future=0)
        assert mean == pytest.approx(recursion(name, 3, DEFAULTS | other)[0], abs=5e-5), name


@pytest.mark.slow
def test_the_tables_meet_values_computed_apart_from_this_project(capsys):
    chapter = run()
    table = chapter.tables["policy-values"].set_index("Policy")
    assert list(table) == ["0", "100", "1,000"]
    for name, row in {
        "Myopic": [0.7010, 0.7631, 0.7729],
        "Slow to stop": [0.7024, 0.7727, 0.7855],
        "Optimistic": [0.6920, 0.7832, 0.7977],
        "Best": [0.7052, 0.7882, 0.8051],
    }.items():
        assert list(table.loc[name]) == pytest.approx(row, abs=0.0005), name
    assert list(chapter.tables["one-more-cohort"]["Mean utility"]) == pytest.approx(
        [0.6635, 0.7334, 0.7714, 0.7808, 0.7854, 0.7882, 0.7901], abs=0.0005
    )
    assert chapter.holds == [True] * 6
    assert capsys.readouterr().out.count("Right.") == 3


@pytest.mark.slow
def test_optimism_in_the_dose_alone_and_other_priors_meet_a_separate_solver():
    chapter = run("by_dose =")
    assert chapter.solve(chapter.dose_only)[0] == pytest.approx(0.7753, abs=0.0002)
    other = chapter.beta_priors([0.3, 0.45, 0.6], [0.1, 0.25, 0.4], 2)
    values = [chapter.solve(each, other, 50, 4)[0] for each in (chapter.best, chapter.myopic)]
    assert values == pytest.approx([0.6668, 0.6096], abs=0.0002)


def test_firm_priors_leave_no_loss_without_the_toxicity_rule():
    losses = run("losses =", toxicity_limit=1).losses
    assert max(losses[100, 0], losses[100, 1000]) < 0.00005 < losses[1, 0]


def test_every_conclusion_can_be_overturned():
    hopeless = run(cohorts=2, future=0, efficacy_means=[0.001] * 3, prior_size=1000)
    assert hopeless.holds[:5] == [False, False, False, False, None]
    hidden_behind_a_poor_dose = run(cohorts=3, efficacy_means=[0.6, 0.3, 0.9])
    assert not hidden_behind_a_poor_dose.holds[5]


def test_states_are_counted_as_a_walk_through_the_trial_finds_them():
    chapter, latest, found = run("def sharings"), {((0, 0, 0),) * 4}, 0
    for _ in range(3):
        latest = {
            (*state[:dose], (n + 3, e + more_e, t + more_t), *state[dose + 1 :])
            for state in latest
            for dose, (n, e, t) in enumerate(state)
            if dose == 0 or state[dose - 1][0]
            for more_e, more_t in product(range(4), repeat=2)
        }
        found += len(latest)
    assert sum(prod(m + 1 for m in n) ** 2 for n in chapter.sharings(3, 4)) == found


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("cohorts", 8), ("cohorts", 1), ("cohorts", 2.5), ("future", -1), ("future", 10**7)),
        *(("efficacy_means", [0.2, 0.4]), ("toxicity_means", [0, 0.2, 0.3]), ("prior_size", 0)),
        *(("prior_size", 10**4), ("optimism", -1), ("toxicity_limit", 40)),
    ],
)
def test_a_bad_parameter_is_refused_by_name(name, value):
    with pytest.raises(r2dt.InputError, match=f"the parameter {name}"):
        run("page.begin()", **{name: value})
