"""Every figure is measured: no word is clipped, hidden by another, tiny or faint."""

import tempfile
import warnings
from functools import cache
from itertools import combinations
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
import yaml
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex, to_rgb
from matplotlib.text import Text

import r2dt
from r2dt import plots
from r2dt.files.bundled import DATA
from r2dt_tools.book.pictures import render

LONG = " with a name that goes on for very much longer than anyone could have expected"
STYLES = "book", "slides", "dark_background"


@cache
def simulated(doses, scenarios, tail=""):
    """An illustrative study of two designs of one kind, and its results."""

    def line(low, high):
        return np.linspace(low, high, doses).round(2).tolist()

    study = yaml.safe_load((DATA / "example-study.yml").read_text())
    design, tops = study["designs"]["Elicited"], np.linspace(0.2, 0.9, scenarios)
    study |= {
        "doses": np.geomspace(5, 1250, doses).round(1).tolist(),
        "dose_unit": "mg/m² twice daily" if tail else "mg",
        "max_patients": 9,
        "designs": {f"A{tail}": design, f"B{tail}": design | {"escalation_limit": 0.5}},
        "prior": {
            "efficacy": {"means": line(0.3, 0.6), "ess": 1},
            "toxicity": {"means": line(0.15, 0.35), "ess": 1},
        },
        "scenarios": {
            f"{number}{tail}": {"efficacy": line(0.2, 0.7), "toxicity": line(0.05, top)}
            for number, top in enumerate(tops, start=1)
        },
    }
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "study.yml")).write_text(yaml.safe_dump(study, sort_keys=False))
        study = r2dt.load_study(path)
    return study, r2dt.simulate(study.designs, study.scenarios, 12)


def figures_of(study, results):
    first, second = study.designs
    design, gap = study.design(first), results.difference(first, second)
    yield "bars", plots.selection_bars(results)
    yield "sizes", plots.selection_by_size(results)
    yield "scenarios", plots.scenario_curves(study.scenarios, design)
    label = "Correct selection: the first design minus the second (percentage points)"
    yield "differences", plots.differences(dict.fromkeys(study.designs, gap), label)
    if len(study.scenarios) < 50:
        yield "beliefs", plots.beliefs(design, "1ENT 2EEN 2BNN")
        yield "contours", plots.utility_contours(study.designs | {"C": design})
        for cohorts in 1, 2:
            paths = r2dt.pathways(design, cohorts=cohorts)
            yield f"paths{cohorts}", plots.pathway_grid(paths, study.trial)


@cache
def fitted_and_tuned():
    study = r2dt.load_study(DATA / "example-study.yml")
    fit = r2dt.elicit(r2dt.load_answers(DATA / "example-answers.yml"))
    return fit, r2dt.tune(study.design(), study.scenarios, 0.2, trials=10)


def contrast(*colours):
    """The ratio of the Web Content Accessibility Guidelines."""
    rgb = np.array([to_rgb(colour) for colour in colours])
    light = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    luminance = light @ [0.2126, 0.7152, 0.0722] + 0.05
    return luminance.max() / luminance.min()


def faults(figure):
    """What a reader could not read, from the words that are really drawn and the pixels beneath."""
    drawn = {}

    def note_instead(text, renderer):
        if text.get_visible() and text.get_text().strip():
            drawn[text] = text.get_window_extent(renderer).frozen()

    canvas = FigureCanvasAgg(figure)
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="error"):
        patch.setattr(Text, "draw", note_instead)
        canvas.draw()
    pixels, size = np.asarray(canvas.buffer_rgba())[::-1, :, :3] / 255, mpl.rcParams["font.size"]
    assert drawn
    for text, box in drawn.items():
        if (box.min < -1).any() or (box.max > figure.bbox.max + 1).any():
            yield "clipped", text.get_text()
            continue
        left, bottom, right, top = np.maximum(box.extents, 0).astype(int)
        beneath = np.median(pixels[bottom:top, left:right], axis=(0, 1))
        if contrast(text.get_color(), beneath) < 2.5:
            yield "faint", text.get_text()
        if text.get_fontsize() < 0.6 * size:
            yield "tiny", text.get_text()
    # A ring or a contour's label lies where the data put it, and is slanted or round.
    square = [x for x in drawn if not x.get_bbox_patch() and x.get_rotation() % 90 == 0]
    for one, other in combinations(square, 2):
        if drawn[one].padded(-1).overlaps(drawn[other].padded(-1)):
            yield "overlap", one.get_text(), other.get_text()
    for axes in figure.axes:
        if (axes.bbox.size * 72 / figure.dpi < [7 * size, 1.9 * size]).any():
            yield "sliver", axes.get_title()


@pytest.mark.parametrize(
    ("shape", "style"),
    [
        *(((2, 1), style) for style in STYLES),
        *(pytest.param((12, 5, LONG), style, marks=pytest.mark.slow) for style in STYLES),
        pytest.param((5, 50), "slides", marks=pytest.mark.full, id="many"),
    ],
)
def test_a_studys_figures_are_legible(shape, style):
    with plots.styled(style):
        found = [(name, x) for name, made in figures_of(*simulated(*shape)) for x in faults(made)]
    assert not found


@pytest.mark.parametrize("style", STYLES)
def test_the_fit_and_the_tuning_are_legible(style):
    fit, tuning = fitted_and_tuned()
    with plots.styled(style):
        assert not [*faults(plots.elicited_fit(fit)), *faults(plots.stopping_trade(tuning))]


def test_the_measure_finds_each_fault():
    with plots.styled("slides"):
        figure, (axes,) = plots.panels()
        figure.set_layout_engine("none")
        axes.set_position((0.2, 0.2, 0.01, 0.6))
        axes.text(0, 0.5, "a", color="white", size=8)
        figure.text(0.99, 0.5, "beyond the edge")
        assert {fault[0] for fault in faults(figure)} == {
            *("clipped", "faint", "tiny", "overlap", "sliver")
        }


def test_text_on_a_slide_is_larger_beside_its_figure():
    shares = []
    for style in "book", "slides":
        with plots.styled(style):
            figure = plots.selection_bars(simulated(2, 1)[1])
            shares.append(figure.axes[0].title.get_fontsize() / figure.get_figwidth())
    assert shares[1] > 1.3 * shares[0]


def test_marks_show_on_a_dark_background_which_is_saved():
    study, _ = simulated(2, 1)
    with plots.styled("dark_background"):
        figure = plots.beliefs(study.design("A"), "1ENT")
        assert all(contrast(line.get_color(), "black") > 4.5 for line in figure.axes[0].lines)
        assert all(contrast(x, "black") > 1.8 for x in plots.dose_colours(study.trial)[:-1])
        assert b"fill: #ffffff" not in render(figure, "svg").split(b'id="axes_1"')[0]


def test_a_users_colours_are_used_and_each_design_has_its_own_line():
    study, results = simulated(2, 1)
    mine = {"image.cmap": "Set2", "axes.prop_cycle": mpl.cycler(color=["k", "y", "c", "m"])}
    with mpl.rc_context(mine):
        bars = plots.selection_bars(results).axes[0].patches[:2]
        assert [to_hex(bar.get_facecolor()) for bar in bars] == ["#66c2a5", "#fc8d62"]
        curves = plots.scenario_curves(study.scenarios, study.design("A")).axes[0].lines[:2]
        assert [to_rgb(line.get_color()) for line in curves] == [to_rgb("c"), to_rgb("m")]
        lines = plots.selection_by_size(results).axes[0].lines
        assert [line.is_dashed() for line in lines] == [False] * 3 + [True] * 3


@pytest.mark.parametrize("cmap", ["viridis", "Blues", "Blues_r", "tab10", "gray", "coolwarm"])
@pytest.mark.parametrize("style", ["book", "dark_background"])
def test_twelve_doses_have_twelve_colours(cmap, style):
    trial = r2dt.Trial(doses=tuple(range(1, 13)), cohort_size=3, max_patients=9)
    with plots.styled(style), mpl.rc_context({"image.cmap": cmap}):
        colours = plots.dose_colours(trial)
    assert len(set(map(to_hex, colours))) == 13
    assert contrast(colours[0], "black") >= contrast(colours[-2], "black")


def titled(name):
    figure, (axes,) = plots.panels()
    axes.set(title=name, xticks=[0], xticklabels=[name])
    return figure


def test_a_letter_that_the_styles_font_lacks_is_borrowed_from_another():
    letter = "\N{MATHEMATICAL BOLD SCRIPT CAPITAL A}"  # Matplotlib ships it, in STIX
    with plots.styled(), warnings.catch_warnings(action="error"):
        render(figure := titled(letter))
    font = font_manager.findfont(figure.axes[0].title.get_fontfamily()[-1])
    assert font_manager.get_font(font).get_char_index(ord(letter))


def test_chinese_with_no_font_draws_one_warning(monkeypatch):
    manager = font_manager.fontManager
    monkeypatch.setattr(manager, "ttflist", [x for x in manager.ttflist if "DejaVu" in x.name])
    with plots.styled(), warnings.catch_warnings(record=True, action="default") as caught:
        render(titled("日本"))
    assert [str(each.message).split(".")[0] for each in caught] == ["Figures show 日本 as boxes"]
