"""Dose pathways as a look-up chart."""

import re

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from r2dt.plots import style
from r2dt.plots.style import dose_colours, ink, literal, points, text_colour
from r2dt.trial import Trial

MOST_LABELS = 17  # squares along a side, past which only the colours can be read


def draw_pathways(axes: Axes, paths: pd.DataFrame, trial: Trial, cohort: int = 1) -> None:
    """The decision after a cohort. Each square of one cohort is divided by the next's outcomes."""
    reached = [
        (re.findall(r"\d+([NETB]+)", row.outcomes)[:cohort], row) for row in paths.itertuples()
    ]
    sides = [len(word) + 1 for word in max((words for words, _ in reached), key=len)]
    side = int(np.prod(sides))
    colours, doses = dose_colours(trial), [*trial.doses, None]
    image, squares = np.full((side, side, 3), to_rgb(ink(0))), {}
    for words, row in reached:
        if len(words) == cohort:
            x, y = (
                int(np.ravel_multi_index([w.count(only) + w.count("B") for w in words], sides))
                for only in "ET"
            )
            dose = getattr(row, f"dose_after_{cohort}")
            image[y, x], squares[x, y] = colours[doses.index(dose)], (dose, row)
    axes.imshow(image, origin="lower", interpolation="nearest", aspect="auto")

    detailed = len(paths.filter(like="dose_after").columns) == 1 and side <= 7
    letters = max(11 if detailed else 4, *(len(f"{dose:g}") for dose in trial.doses))
    size = points(min(9 if side <= 7 else 7.5, 15 * (style.ems() - 4) / side / letters))
    for (x, y), (dose, row) in squares.items() if side <= MOST_LABELS and size > points(6) else ():
        label = "stop" if dose is None else f"{dose:g}"
        if detailed and dose is not None:
            label = f"{label}{' !' if row.warning else ''}\n{row.action}"
        axes.text(x, y, label, ha="center", va="center", size=size, color=text_colour(image[y, x]))

    block = side // sides[0]
    for edge in np.arange(1, sides[0]) * block - 0.5:
        axes.axhline(edge, color=ink(0), linewidth=points(2.5))
        axes.axvline(edge, color=ink(0), linewidth=points(2.5))
    counts = np.arange(0, sides[0], 1 + sides[0] // 15)
    ticks = (counts + 0.5) * block - 0.5, list(map(str, counts))
    axes.set_xticks(*ticks)
    axes.set_yticks(*ticks)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    axes.set(xlabel="Responses in the cohort", ylabel="Toxicities in the cohort")


def pathway_grid(paths: pd.DataFrame, trial: Trial) -> Figure:
    """A chart of :func:`r2dt.pathways`: find the responses and toxicities, and read the dose.

    For one cohort, ``!`` marks a decision with a warning.
    """
    cohorts = len(paths.filter(like="dose_after").columns)
    heights = [3.2, 5.4, 5.4][:cohorts]
    figure, axes = style.panels(cohorts, columns=1, height_ratios=heights)
    style.resize(figure, sum(heights) + 0.6)
    level = int(re.findall(r"\d+", paths["outcomes"].iloc[0])[0])
    for cohort, panel in enumerate(axes, start=1):
        draw_pathways(panel, paths, trial, cohort)
        if cohort == 1:
            panel.set_title(f"After a cohort at {literal(trial.label(trial.doses[level - 1]))}")
        else:
            panel.set(
                title=f"After {cohort} cohorts: each square is divided in the same way again\n"
                "(responses across, toxicities up; blank where the trial has stopped)",
                xlabel="Responses in the first cohort",
                ylabel="Toxicities in the first cohort",
            )
    style.dose_legend(figure, trial)
    return figure
