"""The flexible model, and the recommended design that is built on it."""

from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit, logit

import r2dt
from r2dt import FlexiblePrior
from r2dt.simulation.measures import REFUSABLE, correct_under

STUDY = r2dt.load_study("recommended")
DESIGN = STUDY.design()
OFF = {"optimism": 0, "p_elimination": None, "try_next_dose": False, "select_tried": False}


def resized(doses, patients, ess=1):
    trial = r2dt.Trial(np.linspace(10, 60, doses), 3, patients)
    efficacy = FlexiblePrior(np.linspace(0.6, 0.3, doses), ess)
    return replace(DESIGN, trial=trial, prior=replace(DESIGN.prior, efficacy=efficacy))


def test_the_priors_constants():
    means, sd = DESIGN.prior.efficacy.logits()
    assert [*means, sd] == pytest.approx([-0.6569, 0.5738, 1.4321, 1.8983, 2.7461], abs=2e-4)


@pytest.mark.parametrize(
    ("outcomes", "means", "weak", "spreads"),
    [
        (
            "1NNE 2EEB",
            [0.4027, 0.8702, 0.8099, 0.7932],
            [0.6668, 0.0297, 0.1385, 0.1629],
            [0.2785, 0.1052, 0.2415, 0.2663],
        ),
        (
            "1NNN 2EEE 3NNE",
            [0.1531, 0.7786, 0.4786, 0.6345],
            [0.9574, 0.0892, 0.5377, 0.3341],
            [0.1860, 0.1552, 0.2748, 0.3346],
        ),
    ],
)
def test_values_from_a_separate_implementation(outcomes, means, weak, spreads):
    belief, u = DESIGN.posterior(outcomes).efficacy, DESIGN.utility.of_efficacy
    spread = np.sqrt(belief.expect(lambda p: u(p) ** 2) - belief.expect(u) ** 2)
    ours = np.vstack([belief.mean(), belief.below(0.5), spread])
    assert np.abs(ours - [means, weak, spreads]).max() < 2e-4


@pytest.mark.parametrize(
    ("means", "ess"), list(product([(0.001, 0.999), (0.5, 0.7, 0.1)], [0.1, 100]))
)
def test_the_stated_means_and_ess_are_met(means, ess):
    prior, doses = FlexiblePrior(means, ess), range(1, len(means) + 1)
    assert prior.means(doses) == pytest.approx(means) and prior.ess(doses) == pytest.approx(ess)


@pytest.mark.parametrize(
    ("ess", "patients", "events"),
    [(1, [250, 250], [20, 240]), (0.3, [500, 0], [0, 0]), (100, [250, 250], [0, 250])],
)
def test_two_doses_against_a_plain_double_sum(ess, patients, events):
    design = resized(2, 500, ess)
    means, sd = design.prior.efficacy.logits()
    x = np.linspace(-1, 1, 1200) * max(7 * sd, 6)
    logits = np.stack(np.meshgrid(x, x, indexing="ij"), axis=-1)
    logs = stats.multivariate_normal(means, sd**2 * np.array([[1, 0.2], [0.2, 1]])).logpdf(logits)
    logs += (events * logits - patients * np.logaddexp(0, logits)).sum(axis=-1)
    weights = np.exp(logs - logs.max())[..., None]
    expected = (weights * expit(logits)).sum(axis=(0, 1)) / weights.sum()
    belief = design.prior.efficacy.update(design.trial, np.array([patients]), np.array([events]))
    assert belief.mean()[0] == pytest.approx(expected, abs=1e-5)


def test_twelve_doses_against_weighted_draws_from_the_prior():
    design = resized(12, 45)
    counts, (means, sd) = design.trial.counts("2NNE 3EN 9EE"), design.prior.efficacy.logits()
    correlations = 0.2 ** (abs(np.subtract.outer(range(12), range(12))) / 11)
    p = expit(np.random.default_rng(1).multivariate_normal(means, sd**2 * correlations, 300_000))
    weights = (p**counts.responses * (1 - p) ** (counts.patients - counts.responses)).prod(axis=1)
    ours = design.posterior(counts).efficacy.mean()[0]
    assert ours == pytest.approx(weights @ p / weights.sum(), abs=0.005)


@pytest.mark.parametrize(
    ("outcomes", "dose"),
    [
        *(("1NNE 2EEB", 30), ("1NNN 2EEE 3NNE", 50), ("1NNN 2BBB", 20), ("1NNN 2NNN 3NNN", 50)),
        *(("1NNN 2TNT", 30), ("1TTN", 20), ("1TTT", None)),
    ],
)
def test_decisions_from_a_separate_implementation(outcomes, dose):
    assert DESIGN.decide(outcomes).next_dose == dose


@pytest.mark.parametrize("size", [45, 9], ids=["going on", "ending"])
def test_every_pathway_of_three_cohorts(size):
    design = replace(DESIGN, trial=replace(DESIGN.trial, max_patients=size))
    words = [*map("".join, combinations_with_replacement("NETB", 3))]
    frontier, seen = [("", 0)], {"eliminated": 0, "stops": 0, "decisions": 0}
    for treated in 3, 6, 9:
        paths = [f"{past} {dose + 1}{word}" for past, dose in frontier for word in words]
        counts = r2dt.Counts(*np.stack([design.trial.counts(p).arrays for p in paths], axis=1))
        n, t = counts.patients, counts.toxicities
        choices = design.fit_and_choose(counts)
        toxic = choices.verdict.chances["high_toxicity"] > 0.95
        over, eliminated = t > 0.4 * n, (n >= 3) & (stats.beta.sf(0.4, 1 + t, 1 + n - t) > 0.95)
        for row, (path, dose) in enumerate(zip(paths, choices.dose, strict=True)):
            untried = np.flatnonzero(n[row]).max() + 1
            if dose >= 0:
                assert not over[row, :dose].any() and dose <= untried, path
                assert not (eliminated | toxic)[row, : dose + 1].any(), path
            elif treated < size:
                assert over[row].any() or eliminated[row].any() or toxic[row, untried], path
            assert (selected := choices.selection()[row]) < 0 or n[row, selected], path
            assert treated < size or dose == selected, path
        seen["eliminated"] += eliminated.sum()
        seen["stops"] += (choices.dose < 0).sum()
        seen["decisions"] += len(paths)
        frontier = [(p, dose) for p, dose in zip(paths, choices.dose, strict=True) if dose >= 0]
    assert seen["decisions"] > 5000 and min(seen.values()) > 50


ALONE = {
    name: replace(DESIGN, escalation_limit=None, **OFF | {name: getattr(DESIGN, name)})
    for name in OFF
}
ALONE["with a regression"] = replace(DESIGN, prior=r2dt.load_study("paper").prior)
ALONE["with a contour"] = replace(DESIGN, stopping=r2dt.UtilityStop(0.7, 0.4, 0.1))


@pytest.mark.parametrize("design", [DESIGN, *ALONE.values()], ids=["all", *ALONE])
def test_simulated_trials_decide_as_single_ones_do(design):
    design, trials = replace(design, trial=replace(design.trial, max_patients=14)), 12
    truth, selected, patients = STUDY.scenario(8), [], 0
    for number in range(trials):
        last = [*r2dt.follow_trial(design, truth, 1, number).values()][-1]
        selected.append(last.next_dose)
        patients += np.array([dose.patients for dose in last.doses])
    table = r2dt.simulate(design, truth, trials, 1).selection()
    counted = [selected.count(dose) for dose in (*design.trial.doses, None)]
    assert (table["selected_pct"] * trials / 100).tolist() == pytest.approx(counted)
    assert (table["mean_patients"][:4] * trials).tolist() == pytest.approx(patients)


@pytest.mark.parametrize(("doses", "patients"), [(2, 500), (12, 500), (12, 20)])
def test_the_smallest_and_largest_trials(doses, patients):
    design = resized(doses, patients)
    good = r2dt.Scenario([0.01] * (doses - 1) + [0.99], [0] * doses)
    if patients == 20:  # too few to reach the top, and it may not select what it has not given
        assert r2dt.simulate(design, good, 5).summary()["correct"].item() == 0
        return
    so_far = " ".join(f"{level}{'N' * 30}" for level in range(1, doses))
    assert design.decide(so_far).next_dose == 60
    ending = design.decide(f"{so_far} {doses}{'E' * (530 - 30 * doses)}")
    assert ending.complete and ending.next_dose == 60


def test_pending_outcomes_are_tried_every_way():
    known = [(0, 0, 0)] * 3 + [(1, 1, 1)] * 2
    decision = DESIGN.decide(DESIGN.trial.tally([*known, (1, 1, None)]))
    assert decision.pending.possible_doses == (20, 30) and "provisional" in decision.reason


def test_refusable_decisions_are_counted_as_a_reader_of_each_trial_would():
    class Reckless(r2dt.RuleDesign):
        def step(self, counts):
            return r2dt.Step(3 if counts.patients.sum() == 9 else int(counts.responses.sum()) % 2)

    design = Reckless(replace(DESIGN.trial, max_patients=9))
    truth, trials, found = r2dt.Scenario([0.3] * 4, [0.7] * 4), 40, []
    for number in range(trials):
        *earlier, last = r2dt.follow_trial(design, truth, 2, number).values()
        given = [d for each in earlier for d in each.doses if d.dose == each.next_dose]
        found.append(
            [
                any(d.toxicities == d.patients == 3 for d in given),
                any(d.patients >= 6 and d.toxicities / d.patients > 0.66 for d in given),
                any(d.dose == last.next_dose and not d.patients for d in last.doses),
            ]
        )
    results = r2dt.simulate(design, truth, trials, 2, measures=REFUSABLE, by_sample_size=False)
    assert np.any(found, axis=0).all()
    assert results.summary()[[*REFUSABLE]].iloc[0].tolist() == pytest.approx(
        100 * np.mean(found, axis=0)
    )


def test_a_correct_result_follows_a_utility_that_reads_a_variable():
    class Net(r2dt.EffToxU):
        def __call__(self, efficacy, toxicity):
            return np.asarray(efficacy) - cost * np.asarray(toxicity)

    design, correct = replace(DESIGN, utility=Net(0.5, 0.5), optimism=0), []
    judged = {"judged": correct_under(design)}
    for cost in 0, 10:  # noqa: B007
        results = r2dt.simulate(design, STUDY.scenario(3), 20, measures=judged)
        correct += results.selection().query("correct")["dose"].tolist()
        assert results.summary().eval("judged == correct > 0").all()
    assert correct == [50, 30]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("ess: 1, flexible", "ess: 500, flexible"), "give 0.1 to 100"),
        (("0.67, 0.72]", "0.67]"), "3 prior means for 4 doses"),
        (("flexible: true", "flexible: true, plateau: true"), "are different models"),
    ],
)
def test_a_flexible_prior_that_cannot_work_is_refused(edited, change, cause):
    with pytest.raises(r2dt.InputError, match=cause):
        r2dt.load_study(edited("recommended-study.yml", change))


def test_emax_scenarios_are_as_stated():
    doses = np.array([20, 30, 40, 50])
    scenarios = r2dt.emax_scenarios(200, doses, seed=3)
    assert [*scenarios.items()][:5] == [*r2dt.emax_scenarios(5, doses, seed=3).items()]
    for truth in scenarios.values():
        assert np.diff([truth.efficacy, truth.toxicity]).min() > 0 and truth.efficacy[-1] < 0.95
        slopes = np.diff(logit(truth.toxicity)) / np.diff(np.log(doses))
        assert np.ptp(slopes) < 1e-9 and 0.02 < truth.toxicity[0] < truth.toxicity[-1] / 2 < 0.35
