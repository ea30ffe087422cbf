"""A model that a student writes by listing curves, against Bayes' rule written out in full."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

import r2dt
from benchmarks.quadrature import SlowMarginal
from r2dt import Prior, plots

STUDY = r2dt.load_study("paper")
DESIGN = STUDY.design()
DOSES, UTILITY = DESIGN.trial.doses, DESIGN.utility
OUTCOMES, PATIENTS, RESPONSES, TOXICITIES = "1NNE 2EBT", [3, 3, 0, 0], [1, 2, 0, 0], [0, 2, 0, 0]


class Listed(r2dt.CurveModel):
    def __init__(self, rows, shares):
        self.rows, self.shares = rows, shares

    def curves(self, doses):
        return self.rows

    def weights(self, doses):
        return self.shares

    def by_hand(self, events):
        weights = self.shares * stats.binom.pmf(events, PATIENTS, self.rows).prod(axis=1)
        return np.array(self.rows), weights / weights.sum()


# Some values lie exactly on the limits 0.5 and 0.4, and on the contour through (0.5, 0.35).
EFFICACY = Listed([[0.2, 0.3, 0.5, 0.6], [0.5, 0.7, 0.7, 0.7], [0, 0.1, 0.9, 1]], [1, 2, 1])
TOXICITY = Listed([[0.05, 0.1, 0.2, 0.35], [0.1, 0.35, 0.4, 0.6], [0.4, 0.6, 0.7, 0.8]], [3, 2, 1])


def drawn(count, seed):
    rng = np.random.default_rng(seed)
    return Listed(np.sort(rng.random((count, 4))), rng.random(count))


@pytest.mark.parametrize(
    "models", [(EFFICACY, TOXICITY), (drawn(1, 0), drawn(2, 1)), (drawn(2000, 2), drawn(300, 3))]
)
def test_every_answer_is_exact(models):
    (efficacy, w_e), (toxicity, w_t) = models[0].by_hand(RESPONSES), models[1].by_hand(TOXICITIES)
    design = replace(DESIGN, prior=Prior(*models))
    utilities, level = UTILITY(efficacy[:, None], toxicity), UTILITY(0.5, 0.35)
    expected = {
        "mean_efficacy": w_e @ efficacy,
        "mean_toxicity": w_t @ toxicity,
        "prob_low_efficacy": w_e @ (efficacy < 0.5),
        "prob_high_toxicity": w_t @ (toxicity > 0.4),
        "utility": np.einsum("e,t,etd->d", w_e, w_t, utilities),
    }
    doses = design.decide(OUTCOMES).doses
    for name, values in expected.items():
        assert [getattr(dose, name) for dose in doses] == pytest.approx(values, abs=1e-12)
    doses = replace(design, stopping=r2dt.UtilityStop(0.5, 0.35, 0.1)).decide(OUTCOMES).doses
    poor = np.einsum("e,t,etd->d", w_e, w_t, utilities < level)
    assert [dose.prob_low_utility for dose in doses] == pytest.approx(poor, abs=1e-12)
    quartile = np.quantile(toxicity, 0.25, axis=0, weights=w_t, method="inverted_cdf")
    assert design.posterior(OUTCOMES).toxicity.quantile(0.25)[0] == pytest.approx(quartile)


@pytest.mark.parametrize("listed", ["efficacy", "toxicity"])
def test_a_few_curves_join_a_smooth_model_in_the_utility_rules(listed):
    model, level = {"efficacy": EFFICACY, "toxicity": TOXICITY}[listed], UTILITY(0.7, 0.4)
    design = replace(DESIGN, prior=replace(DESIGN.prior, **{listed: model}))
    ours = design.posterior(OUTCOMES).utility_below(UTILITY, level)[0, 2]
    if listed == "efficacy":
        curves, weights = model.by_hand(RESPONSES)
        other = SlowMarginal(DESIGN.prior.toxicity, DOSES, PATIENTS, TOXICITIES, 2)
        utilities = UTILITY(curves[:, 2, None], expit(other.logits))
    else:
        curves, weights = model.by_hand(TOXICITIES)
        other = SlowMarginal(DESIGN.prior.efficacy, DOSES, PATIENTS, RESPONSES, 2)
        utilities = UTILITY(expit(other.logits), curves[:, 2, None])
    assert ours == pytest.approx(weights @ (utilities < level) @ other.masses, abs=2e-4)


@pytest.mark.parametrize("name", ["R2DT (1)", "R2DT (3i)", "R2DT (4ii)", "EffTox (6)"])
def test_decisions_pathways_and_simulations_agree(name):
    design = replace(STUDY.design(name), prior=Prior(EFFICACY, TOXICITY))
    design = replace(design, trial=replace(design.trial, max_patients=6))
    paths = r2dt.pathways(design, "1NNE")
    assert list(paths["next_dose"]) == [
        design.decide(f"1NNE {p}").next_dose for p in paths.outcomes
    ]
    certain = r2dt.Scenario([1, 1, 1, 1], [0, 0, 0, 0])
    level = DOSES.index(design.decide("1EEE").next_dose) + 1
    selected = design.decide(f"1EEE {level}EEE").next_dose
    table = r2dt.simulate(design, [certain, *STUDY.scenarios.values()], 20).selection()
    assert table.query("scenario == '1' and selected_pct == 100")["dose"].tolist() == [selected]


def test_a_plot_shows_the_curves_mean():
    design = replace(DESIGN, prior=Prior(EFFICACY, TOXICITY))
    curves, weights = TOXICITY.by_hand(TOXICITIES)
    line = plots.beliefs(design, OUTCOMES).axes[1].lines[0]
    assert line.get_ydata() == pytest.approx(weights @ curves)


@pytest.mark.parametrize(
    ("rows", "shares", "message"),
    [
        ([0.1, 0.2, 0.3, 0.4], [1], "a list of curves, each a list of 4"),
        ([[0.1, 0.2, 0.3, 0.4], [0.1]], [1, 1], "a list of curves"),
        ([[10, 20, 30, 40]], [1], "gives 10; give probabilities"),
        ([[0.1, 0.2, 0.3, np.nan]], [1], "gives nan"),
        ([[0.1] * 4] * 2, [1], "must give 2 numbers"),
        ([[0.1] * 4] * 2, [2, -1], "none negative"),
        ([[0.1] * 4] * 2, [0, 0], "not all 0"),
    ],
)
def test_a_mistaken_model_is_refused(rows, shares, message):
    with pytest.raises(r2dt.InputError, match=f"Listed.*{message}"):
        replace(DESIGN, prior=Prior(EFFICACY, Listed(rows, shares))).decide("1NNN")
