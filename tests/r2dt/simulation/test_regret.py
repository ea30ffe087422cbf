"""Regret, against sums done by hand."""

import numpy as np
import pandas as pd
import pytest

import r2dt
from r2dt.simulation.measures import Ended, regret

ADDITIVE = r2dt.EffToxU(both=0.5, neither=0.5)  # half of (1 + efficacy - toxicity)


def test_each_choice_loses_what_a_hand_calculation_gives():
    good = r2dt.Scenario(efficacy=[0.2, 0.6], toxicity=[0.1, 0.2])  # worth 0.55 and 0.7
    bad = r2dt.Scenario(efficacy=[0.1, 0.2], toxicity=[0.3, 0.6])  # worth 0.4 and 0.3
    ended = Ended([good, bad], 3, None, np.array([[0, 1, -1]] * 2), None)
    by_hand = np.array([[0.15, 0, 0.2], [0.1, 0.2, 0]])
    assert regret(ADDITIVE, nothing=0.5)(ended) == pytest.approx(by_hand, abs=1e-5)


def test_one_utility_judges_every_design_however_the_work_is_divided(paper):
    designs, truth = paper.pick_designs(["R2DT (1)", "EffTox (6)"]), paper.scenario(8)
    measures = {"regret": regret(ADDITIVE, nothing=0.5)}
    whole, parts = (
        r2dt.simulate(designs, truth, 60, measures=measures, chunk_size=size) for size in (60, 7)
    )
    pd.testing.assert_frame_equal(whole.summary(), parts.summary(), check_exact=True)
    losses = 0.625 - np.array([0.54, 0.625, 0.6, 0.54, 0.5])
    for name, rows in whole.selection().groupby("design"):
        share, found = rows["selected_pct"] / 100, whole.estimate(name, "regret")["1"]
        mean = share @ losses
        error = np.sqrt(share @ (losses - mean) ** 2 / 60)
        assert (found.mean, found.se) == pytest.approx((mean, error), abs=1e-5)


@pytest.mark.parametrize("nothing", [58, float("nan")])
def test_a_worth_off_the_scale_is_refused(nothing):
    with pytest.raises(r2dt.InputError, match="utility of selecting no dose"):
        regret(ADDITIVE, nothing)
