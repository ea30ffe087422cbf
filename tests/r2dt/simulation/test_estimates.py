"""A mean with its error, and how a chapter words what the run can and cannot say."""

import numpy as np
import pytest

import r2dt
from r2dt import Estimate
from r2dt.simulation.estimates import Support
from r2dt_tools.book import display as page
from r2dt_tools.book.table import minus

CLEAR, VAGUE, OPPOSITE = Estimate(5, 1), Estimate(-1, 3), Estimate(-5, 1)


def test_means_and_errors_by_hand():
    assert vars(Estimate.of([2, 4, 6])) == pytest.approx({"mean": 4, "se": 2 / 3**0.5})
    pair = Estimate(np.array([1.0, 5.0]), np.array([3.0, 4.0]))
    assert vars(pair.average()) == {"mean": 3, "se": 2.5}
    assert vars(pair.average(independent=False)) == {"mean": 3, "se": 3.5}
    assert vars(pair[1] - pair[0]) == {"mean": 4, "se": 5}
    assert f"{CLEAR:+.2f}" == "+5.00 ± 1.96"


def test_rows_take_their_own_errors(paper):
    results = r2dt.simulate(paper.design(), paper.scenario(3), 50)
    for table, column in (results.summary(), "correct"), (results.selection(), "selected_pct"):
        share = Estimate.of_rows(table, column)
        assert share.se == pytest.approx(np.sqrt(share.mean * (100 - share.mean) / 50))


def test_an_array_of_estimates_prints_a_line_for_each(paper):
    pair = Estimate(np.array([1.0, -5.0]), np.array([1.0, 2.0]))
    assert (str(pair), f"{pair:+.0f}") == ("0: 1.0 ± 2.0\n1: -5.0 ± 3.9", "0: +1 ± 2\n1: -5 ± 4")
    names = ["R2DT (1)", "EffToxU (2)"]
    results = r2dt.simulate(paper.pick_designs(names), paper.pick_scenarios([9, 3]), 40)
    rows, named = (
        Estimate.of_rows(results.difference(*names)),
        results.estimate(names[0], less=names[1]),
    )
    assert str(rows) == f"0: {rows[0]}\n1: {rows[1]}"
    columns = ["scenario", "difference", "se", "low", "high"]
    assert named.table().equals(results.difference(*names)[columns])
    assert str(named) == f"9: {rows[0]}\n3: {rows[1]}"


def test_results_give_one_measure_by_scenario(paper):
    names = ["R2DT (1)", "EffToxU (2)"]
    results = r2dt.simulate(paper.pick_designs(names), paper.pick_scenarios([9, 3]), 40)
    none = results.selection().query("design == 'EffToxU (2)' and dose == 'none'").iloc[0]
    stops = results.estimate("EffToxU (2)", "no_dose")["9"]
    assert (stops.mean, stops.se) == pytest.approx((none["selected_pct"], none["selected_se"]))
    with pytest.raises(r2dt.InputError, match="'R2DT' is not in these results"):
        results.estimate("R2DT")


@pytest.mark.parametrize(
    ("holds", "words"),
    [
        ([CLEAR.above(0), OPPOSITE.below(0), CLEAR.between(2, 8), True], "**It wins.**"),
        ([CLEAR.above(0), VAGUE.above(0)], "too small to tell"),
        (CLEAR.between(4, 8), "too small to tell"),
        (Estimate.of([1]).above(0), "too small to tell"),
        (Estimate(np.array([]), np.array([])).above(0), "too small to tell"),
        ([VAGUE.above(0), OPPOSITE.above(0)], "disagrees"),
        (np.False_, "disagrees"),
        (None, "did not test"),
    ],
)
def test_a_conclusion_says_why_it_is_not_borne_out(monkeypatch, holds, words):
    shown = []
    monkeypatch.setattr(page, "display", lambda text, metadata: shown.append(text.data))
    page.conclude("It wins.", holds, "By so much.", then="So use it.")
    assert words in shown[0] and "By so much." in shown[0]
    assert ("So use it." in shown[0]) == (words == "**It wins.**") == bool(Support.of(holds))


def test_prose_keeps_a_number_with_its_margin_and_gives_zero_no_sign(monkeypatch):
    shown = []
    monkeypatch.setattr(page, "display", lambda text, metadata: shown.append(text.data))
    page.conclude("So.", True, f"It is {OPPOSITE:+.0f},\n or {-0.01:+.1f} or -0.05, but $a -1$.")
    assert shown == ["**So.** It is −5\u00a0±\u00a02, or 0.0 or −0.05, but $a -1$."]


def test_a_table_gives_zero_no_sign_before_its_margin():
    assert [minus(each) for each in ("-0.0 ± 0.4", "-0.05 ± 0.4")] == ["0.0 ± 0.4", "−0.05 ± 0.4"]
