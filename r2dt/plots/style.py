"""The shared look: one colour for each dose, and one line style for each kind of design."""

import io
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from r2dt.errors import InputError
from r2dt.files.output import write_whole
from r2dt.plots.sheets import styled, use_style  # noqa: F401
from r2dt.trial import Trial
from r2dt.utility import EffToxContour, EffToxU, Utility

# From the Okabe-Ito palette, which is safe for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PINK = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
INK, GREY, PALE = "#222222", "#777777", "#d9d9d9"
OUTCOME_COLOURS = {"efficacy": GREEN, "toxicity": RED}
WIDTH = 7.4  # inches: a figure's 10-point text then matches the page's
FORMATS = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


def ink(strength: float = 1.0) -> str:
    """The style's colour for text, thinned towards its background, which is ``ink(0)``."""
    text, paper = (np.array(to_rgb(mpl.rcParams[key])) for key in ("text.color", "axes.facecolor"))
    return to_hex(tuple(paper + strength * (text - paper)))


def resize(figure: Figure, height: float, width: float = 1.0) -> None:
    """Set a height in inches and a width in pages, as they would be with 10-point text.

    The width grows half as fast as the text, which is therefore larger on a slide.
    """
    scale = mpl.rcParams["font.size"] / 10
    figure.set_size_inches((1 + scale) / 2 * width * WIDTH, scale * height)


def panels(
    count: int = 1, columns: int = 3, height: float = 3.0, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure of ``count`` panels, each ``height`` inches tall."""
    columns = min(columns, count)
    rows = -(-count // columns)
    resize(figure := Figure(layout="constrained"), rows * height + 0.4)
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for index in range(count, len(axes)):
        axes[index].remove()
        axes[index - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def literal(text: object, width: int = 26) -> str:
    """A user's text, wrapped, and safe from being read as mathematics."""
    return textwrap.fill(str(text), width, max_lines=3, placeholder="…").replace("$", r"\$")


def scenario_title(name: str) -> str:
    return f"Scenario {name}" if name.isdigit() else name


def dose_colours(trial: Trial) -> list[Any]:
    """Light to dark as the dose rises, and then grey for no dose."""
    shades = mpl.colormaps["viridis"](np.linspace(0.9, 0.05, len(trial.doses)))
    return [*map(to_rgb, shades), to_rgb(PALE)]


def text_colour(background: Any) -> str:
    return INK if np.dot(to_rgb(background), [0.3, 0.59, 0.11]) > 0.5 else "white"


def look(utility: Utility) -> dict[str, Any]:
    """The colour, line style and marker of a kind of design."""
    if isinstance(utility, EffToxU):
        return {"color": ORANGE, "linestyle": "--", "marker": "s"}
    if isinstance(utility, EffToxContour):
        return {"color": PINK, "linestyle": ":", "marker": "^"}
    return {"color": BLUE, "linestyle": "-", "marker": "o"}


def dose_legend(figure: Figure, trial: Trial, extra: Sequence[Artist] = ()) -> None:
    labels = [*(literal(trial.label(dose)) for dose in trial.doses), "No dose"]
    patches = [Patch(color=c, label=x) for c, x in zip(dose_colours(trial), labels, strict=True)]
    handles = [*patches, *extra]
    lines = 1 + sum(len(str(handle.get_label())) + 6 for handle in handles) // 90
    figure.legend(handles=handles, loc="outside upper center", ncols=-(-len(handles) // lines))


def dose_axis(axes: Axes, trial: Trial) -> np.ndarray:
    """Space the doses evenly along the x axis, and return their positions."""
    positions = np.arange(len(trial.doses))
    labels = [f"{dose:g}" for dose in trial.doses]
    axes.set_xticks(positions, labels, rotation=90 if len("".join(labels)) > 16 else 0)
    return positions


def dose_label(trial: Trial) -> str:
    return f"Dose ({literal(trial.dose_unit)})" if trial.dose_unit else "Dose"


def render(figure: Figure, form: str = "png") -> bytes:
    """A figure's bytes, the same each time: with no date, and no random names in an SVG."""
    buffer = io.BytesIO()
    with mpl.rc_context({"svg.hashsalt": "r2dt"}):
        figure.savefig(buffer, format=form, metadata=FORMATS[form])
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    """Write a figure in the format of the path's ending."""
    if (form := path.suffix.lower().lstrip(".")) not in FORMATS:
        raise InputError(f"{path}: is not a figure's name; end it in .png, .pdf or .svg")
    write_whole(path, render(figure, form))
