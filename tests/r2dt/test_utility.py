import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from r2dt import Attitude, EffToxContour, EffToxU, R2DTUtility

unit = st.floats(0, 1)
attitudes = st.builds(Attitude, st.floats(0.05, 0.95), st.floats(0, 5), *[st.floats(0, 3)] * 2)
utilities = st.builds(R2DTUtility, attitudes, attitudes, unit, unit)


def test_marginals_by_hand(paper):
    utility = paper.design().utility
    assert utility.of_efficacy(0.7) == pytest.approx((0.2**0.7 + 2 * 0.5**0.7) / (3 * 0.5**0.7))
    worst = 2 * 0.65**0.7
    assert utility.of_toxicity(0.45) == pytest.approx((worst - 2 * 0.1**0.7) / (worst + 0.35**0.7))


def test_the_papers_stopping_contours(paper):
    levels = paper.design().utility([0.5, 0.7, 0.9], [0.35, 0.4, 0.4])
    assert levels == pytest.approx([0.5820, 0.6233, 0.6921], abs=5e-5)


@given(utilities)
def test_corners_and_direction(utility):
    corners = utility([1, 0, 1, 0], [0, 1, 1, 0])
    assert corners == pytest.approx([1, 0, utility.k_efficacy, utility.k_toxicity])
    heights = utility(np.linspace(0, 1, 21), np.linspace(0, 1, 21)[:, None])
    assert np.diff(heights, axis=1).min() > -1e-12 and np.diff(heights, axis=0).max() < 1e-12


@given(unit, unit, unit, unit)
def test_efftoxu_is_a_patients_mean_score_and_risk_neutral_r2dt(both, neither, e, t):
    mean_score = e * (1 - t) + both * e * t + neither * (1 - e) * (1 - t)
    assert EffToxU(both, neither)(e, t) == pytest.approx(mean_score)
    assert R2DTUtility(Attitude(0.3), Attitude(0.6), both, neither)(e, t) == pytest.approx(
        mean_score
    )


def test_powers_of_zero_give_a_step():
    steps = Attitude(0.5, 2, 0, 0).marginal([0, 0.49, 0.5, 0.51, 1], rising=True)
    assert steps == pytest.approx([0, 0, 2 / 3, 1, 1])


def test_efftox_contour(paper):
    rescaled = paper.design("EffTox (6)").utility
    assert rescaled.power == pytest.approx(1.338, abs=5e-4)
    assert rescaled([0, 1], [1, 0]) == pytest.approx([0, 1])
    shuffled = EffToxContour([(0.4, 0), (1, 0.5), (0.6, 0.4)])
    assert shuffled([0.4, 0.6, 1], [0, 0.4, 0.5]) == pytest.approx([0, 0, 0], abs=1e-9)
    assert EffToxContour([(0.5, 0), (0.75, 0.3), (1, 0.6)]).power == pytest.approx(1)


def test_a_contour_through_inner_points():
    inner = EffToxContour([(0.6, 0.13), (0.7, 0.26), (0.9, 0.52)])
    on_axes = EffToxContour([(0.5, 0), (0.7, 0.26), (1, 0.65)])
    grid = np.meshgrid(*[np.linspace(0, 1, 5)] * 2)
    assert inner.intercepts == pytest.approx((0.5, 0.65))
    assert inner(*grid) == pytest.approx(on_axes(*grid), abs=1e-9)


@given(st.floats(-0.1, 0.8), st.floats(0.2, 1), st.floats(0.5, 4))
def test_any_contour_is_found_from_three_of_its_points(e0, t1, power):
    share = np.array([0.3, 0.6, 0.9])
    points = np.column_stack([1 - (1 - e0) * share, t1 * (1 - share**power) ** (1 / power)])
    contour = EffToxContour(points.tolist())
    assert (*contour.intercepts, contour.power) == pytest.approx((e0, t1, power), abs=1e-6)
