from dataclasses import replace

import pytest

import r2dt
from r2dt import plots
from r2dt.plots.style import dose_colours
from r2dt.plots.utilities import _draw_answers
from r2dt_tools.book.pictures import render
from tests.awkward_study import DESIGN, SCENARIO


@pytest.mark.filterwarnings("ignore:Figures show")
def test_every_plot_draws_the_right_numbers(study_file):
    study = r2dt.load_study(study_file)
    design, results = study.design(), r2dt.simulate(study.designs, study.scenarios, 50)
    shares = results.selection()["selected_pct"].tolist()
    figures = {
        "bars": plots.selection_bars(results),
        "sizes": plots.selection_by_size(results),
        "beliefs": plots.beliefs(design, "1EN"),
        "scenarios": plots.scenario_curves(study.scenarios, design),
        "paths": plots.pathway_grid(r2dt.pathways(design, cohorts=3), study.trial),
        "contours": plots.utility_contours(study.designs),
        "differences": plots.differences(
            dict.fromkeys([DESIGN, "b"], results.difference(DESIGN, DESIGN)), ""
        ),
    }
    assert all(render(figure).startswith(b"\x89PNG") for figure in figures.values())
    axes = {name: figure.axes[0] for name, figure in figures.items()}
    assert [bar.get_width() for bar in axes["bars"].patches] == pytest.approx(shares)
    assert [line.get_ydata()[-1] for line in axes["sizes"].lines] == pytest.approx(shares)
    means = [dose.mean_efficacy for dose in design.decide("1EN").doses]
    assert axes["beliefs"].lines[0].get_ydata() == pytest.approx(means)
    seen = [label.get_text() for label in axes["beliefs"].child_axes[0].get_xticklabels()]
    assert seen[:2] == ["1/2", ""]
    assert tuple(axes["scenarios"].lines[1].get_ydata()) == study.scenario(SCENARIO).toxicity
    colour_of = dict(zip([*study.trial.doses, None], dose_colours(study.trial), strict=True))
    for outcomes, square in {"1EE": (0, 2), "1TT": (2, 0), "1BN": (1, 1)}.items():
        expected = colour_of[design.decide(outcomes).next_dose]
        assert tuple(axes["paths"].images[0].get_array()[square]) == pytest.approx(expected)


def test_a_correct_result_that_is_never_selected_still_has_its_star(paper):
    # The top dose alone is acceptable, and one cohort cannot reach it.
    design = paper.design("R2DT (1)")
    design = replace(design, trial=replace(design.trial, max_patients=3))
    truth = r2dt.Scenario(efficacy=[0, 0, 0, 0.9], toxicity=[0, 0, 0, 0])
    results = r2dt.simulate({"Short": design}, truth, 5)
    assert results.selection().query("correct")["selected_pct"].tolist() == [0]
    (panel,) = plots.selection_bars(results).axes
    assert [(line.get_marker(), *line.get_xdata()) for line in panel.lines] == [("*", 100)]


def test_close_answers_share_a_ring_with_the_higher_on_top():
    (axes,) = plots.panels()[1]
    _draw_answers(axes, {1: (0.5, 0.83), 2: (0.5, 0.85), 3: (0.5, 0.7)}, "C0")
    rings = {tuple(text.get_text().split()): text.get_position() for text in axes.texts}
    assert rings == {("2", "1"): pytest.approx((0.5, 0.84)), ("3",): (0.5, 0.7)}
