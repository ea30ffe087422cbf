"""The utility and results explorers against the package, for any setting and any study."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.path import Path

import r2dt
from r2dt import Attitude, R2DTUtility
from r2dt_tools.book import explorers, static_text

PIXEL = 0.006  # of the chart, as a probability
# Each slider's least, most and step: both attitudes, and then the weights.
SLIDERS = [(0.05, 0.95, 0.01), (0, 6, 0.1), (0, 2, 0.05), (0, 2, 0.05)] * 2 + [(0, 1, 0.01)] * 2
SET_EACH = """(root, settings) => settings.map((values) => {
  root.querySelectorAll("input, select").forEach((control, i) => (control.value = values[i]));
  root.dispatchEvent(new Event("input"));
  return {
    status: root.querySelector("[role=status]").textContent,
    contour: [...root.querySelector("polyline[stroke='#3b9ad9']").points].map(({x, y}) => [x, y]),
  };
})"""


@pytest.fixture
def show(browser):
    page, errors = browser.new_page(viewport={"width": 375, "height": 667}), []
    page.on("pageerror", lambda error: errors.append(error.message))

    def open_explorer(explorer):
        page.set_content(f"<!DOCTYPE html><style>{static_text('page.css')}</style>{explorer.data}")
        return page.locator(".r2dt-explorer")

    yield open_explorer
    page.close()
    assert errors == []


def random_setting(rng):
    """A third of the sliders are at an end, where the utility has steps and flat parts."""
    notches = [np.arange(low, high + step / 2, step).round(2) for low, high, step in SLIDERS]
    return [float(rng.choice(n[[0, 0, -1]] if rng.random() < 1 / 3 else n)) for n in notches]


def is_on(outline, points):
    """Whether each point is within a pixel or so of an outline, or inside it."""
    nearest = np.linalg.norm(points[:, None] - outline, axis=-1).min(axis=1)
    return (nearest < 1.5 * PIXEL) | Path(outline).contains_points(points)


def test_the_contour_and_the_best_dose_are_the_packages_at_any_setting(show, paper):
    rng, truths = np.random.default_rng(0), list(paper.scenarios.values())
    settings = [[*random_setting(rng), int(rng.integers(10))] for _ in range(200)]
    settings += [[*ends, 4] for ends in list(zip(*SLIDERS, strict=True))[:2]]
    explorer = show(
        explorers.utility_explorer(paper.design().utility, paper.trial, paper.scenarios)
    )
    grid = np.reshape(np.meshgrid(*[np.linspace(0.01, 0.99, 25)] * 2), (2, -1)).T
    sides = np.array([[1, -1], [-1, 1]])  # towards the best corner, and the worst
    ties = 0
    for values, shown in zip(settings, explorer.evaluate(SET_EACH, settings), strict=True):
        utility = R2DTUtility(Attitude(*values[:4]), Attitude(*values[4:8]), *values[8:10])
        doses = np.transpose([truths[values[10]].efficacy, truths[values[10]].toxicity])
        scores = utility(*doses.T)
        level, best = scores.max(), scores > scores.max() - 1e-12
        assert [label in shown["status"] for label in paper.trial.labels] == list(best), values
        assert ("a tie" in shown["status"]) == (best.sum() > 1), values
        ties += best.sum() > 1

        outline = (np.array(shown["contour"]) - [44, 185]) / [184, -175]
        assert is_on(outline, doses[best]).all(), values
        better, worse = (utility(*(outline + PIXEL / 4 * s).clip(0, 1).T) for s in sides)
        assert (better > level - 1e-9).all() and (worse < level + 1e-9).all(), values
        better, worse = (utility(*(grid + PIXEL / 4 * s).T) for s in sides)
        assert is_on(outline, grid[(better >= level) & (worse <= level)]).all(), values
    assert ties > 10


@pytest.mark.parametrize(("doses", "scenarios"), [(2, 1), (12, 50)])
def test_any_study_is_shown_as_it_is(show, paper, doses, scenarios):
    rng = np.random.default_rng(doses)
    trial = r2dt.Trial(range(1, doses + 1), cohort_size=3, max_patients=6, dose_unit="<b>µg</b>")
    truths = {
        f"</script> $x$ {'long' * 20} {number}": r2dt.Scenario(*rng.random((2, doses)))
        for number in range(scenarios)
    }
    utility = R2DTUtility(Attitude(0.02, 14.37, 0.713, 3.2), Attitude(0.987, 0.04), 0.333, 0.004)
    explorer = show(explorers.utility_explorer(utility, trial, truths))
    name, truth = list(truths.items())[-1]
    for restart in False, True:
        if restart:
            explorer.get_by_role("slider").nth(1).press("Home")
            explorer.get_by_role("button", name="Reset").click()
        explorer.get_by_label("Scenario").select_option(label=name)
        shown = list(map(float, explorer.locator("td:nth-child(4)").all_inner_texts()))
        assert shown == pytest.approx(utility(truth.efficacy, truth.toxicity), abs=5.1e-4)
    assert explorer.locator("td:first-child").all_inner_texts() == list(trial.labels)
    assert explorer.page.evaluate("document.documentElement.scrollWidth") <= 375

    results = r2dt.simulate({name: replace(paper.design(), trial=trial)}, truths, 4)
    explorer = show(explorers.results_explorer(results))
    explorer.get_by_label("Scenario").select_option(label=name)
    shown = list(map(float, explorer.locator("td:nth-child(2)").all_inner_texts()))
    assert shown == results.selection()["selected_pct"].tolist()[-doses - 1 :]
    assert explorer.page.evaluate("document.documentElement.scrollWidth") <= 375
