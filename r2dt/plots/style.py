"""The shared look: one colour for each dose, and one line style for each kind of design."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_hex, to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from r2dt._forwarded import __getattr__  # noqa: F401 (use_style, render and save)
from r2dt.plots.fitting import FittedFigure
from r2dt.trial import Trial
from r2dt.utility import EffToxContour, EffToxU, Utility

# The book's own colours. To follow the style in force, draw with "C0" to "C5" and ink() instead.
BLUE, ORANGE, GREEN, RED, PINK = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
INK, GREY, PALE = "#222222", "#777777", "#d9d9d9"
OUTCOME_COLOURS = {"efficacy": GREEN, "toxicity": RED}
OUTCOMES = {"efficacy": "C2", "toxicity": "C3"}
WIDTH = 7.4  # inches: a figure's 10-point text then matches the page's
BRIGHTNESS = np.array([0.3, 0.59, 0.11])  # of red, green and blue


def ink(strength: float = 1.0) -> str:
    """The style's colour for text, thinned towards its background, which is ``ink(0)``."""
    text, paper = np.array(to_rgb(mpl.rcParams["text.color"])), mpl.rcParams["axes.facecolor"]
    paper = to_rgb(paper if to_rgba(paper)[3] else text_colour(text))  # if it is transparent
    return to_hex(tuple(paper + strength * (text - paper)))


def points(size: float) -> float:
    """A size that was chosen for 10-point text, under the style in force."""
    return size * mpl.rcParams["font.size"] / 10


def ems() -> float:
    """The width of a page-wide figure, in units of the font's size."""
    return 72 * WIDTH * (1 + points(1)) / 2 / points(10)


def resize(figure: Figure, height: float, width: float = 1.0) -> None:
    """Set a height in inches and a width in pages, as they would be with 10-point text.

    The width grows half as fast as the text, which is therefore larger on a slide.
    """
    figure.set_size_inches(width * WIDTH * (1 + points(1)) / 2, points(height))


def panels(
    count: int = 1, columns: int = 3, height: float = 3.0, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure of ``count`` panels, each ``height`` inches tall."""
    columns = min(columns, count)
    rows = -(-count // columns)
    resize(figure := FittedFigure(), rows * height + 0.4)
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for index in range(count, len(axes)):
        axes[index].remove()
        axes[index - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def named_panels(names: Iterable[str], columns: int, height: float) -> tuple[Figure, list[Axes]]:
    """Panels on one scale, each under a user's name for it."""
    titles = [literal(name, int(1.8 * (ems() / columns - 3))) for name in names]
    height += 0.22 * max(title.count("\n") for title in titles)
    figure, axes = panels(len(titles), columns, height, sharex=True, sharey=True)
    for panel, title in zip(axes, titles, strict=True):
        panel.set_title(title)
    return figure, axes


def literal(text: object, width: int = 26) -> str:
    """A user's text, wrapped, and safe from being read as mathematics."""
    return textwrap.fill(str(text), width, max_lines=3, placeholder="…").replace("$", r"\$")


def scenario_title(name: str) -> str:
    return f"Scenario {name}" if name.isdigit() else name


def dose_colours(trial: Trial) -> list[Any]:
    """The style's ``image.cmap``, from light to dark as the dose rises, then grey for no dose."""
    cmap, count = mpl.colormaps[mpl.rcParams["image.cmap"]], len(trial.doses)
    if count <= cmap.N <= 20:  # a list of distinct colours, such as tab10
        return [*map(to_rgb, cmap(range(count))), to_rgb(ink(0.17))]
    shades = cmap(np.linspace(0.9, 0.05, min(cmap.N, 256)))[:, :3]
    seen = shades[abs((shades - to_rgb(ink(0))) @ BRIGHTNESS) > 0.24]  # against the background
    shades = seen if len(seen) > len(shades) / 3 else shades
    step = 1 if (shades[0] - shades[-1]) @ BRIGHTNESS > 0 else -1
    ramp = LinearSegmentedColormap.from_list("doses", shades[::step])
    return [*map(to_rgb, ramp(np.linspace(0, 1, count))), to_rgb(ink(0.17))]


def text_colour(background: Any) -> str:
    return INK if np.dot(to_rgb(background), BRIGHTNESS) > 0.5 else "white"


def look(utility: Utility) -> dict[str, Any]:
    """The colour, line style and marker of a kind of design."""
    if isinstance(utility, EffToxU):
        return {"color": "C1", "linestyle": "--", "marker": "s"}
    if isinstance(utility, EffToxContour):
        return {"color": "C4", "linestyle": ":", "marker": "^"}
    return {"color": "C0", "linestyle": "-", "marker": "o"}


def dose_legend(figure: Figure, trial: Trial, extra: Sequence[Artist] = ()) -> None:
    labels = [*(literal(trial.label(dose)) for dose in trial.doses), "No dose"]
    patches = [Patch(color=c, label=x) for c, x in zip(dose_colours(trial), labels, strict=True)]
    handles = [*patches, *extra]
    figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))


def dose_axis(axes: Axes, trial: Trial) -> np.ndarray:
    """Space the doses evenly along the x axis, and return their positions."""
    positions = np.arange(len(trial.doses))
    labels = [f"{dose:g}" for dose in trial.doses]
    axes.set_xticks(positions, labels, rotation=90 if len("".join(labels)) > 16 else 0)
    return positions


def dose_label(trial: Trial) -> str:
    return f"Dose ({literal(trial.dose_unit)})" if trial.dose_unit else "Dose"
