"""Pictures of utilities."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from r2dt.designs.dose_finder import DoseFinder
from r2dt.elicitation.fit import Elicited
from r2dt.plots.style import BLUE, GREY, INK, OUTCOME_COLOURS, PALE, WIDTH, literal, panels
from r2dt.stopping import Admissibility, ContourRule, StoppingRule
from r2dt.utility import R2DTUtility, Utility

PROBABILITIES = np.linspace(0, 1, 401)
TICKS = [0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"]


def draw_marginal(axes: Axes, utility: R2DTUtility, outcome: str) -> None:
    """One marginal utility, with its reference point and the risk-neutral line."""
    reference, rising = getattr(utility, outcome).reference, outcome == "efficacy"
    curve = getattr(utility, f"of_{outcome}")
    axes.plot([0, 1], curve([0, 1]), color=PALE, linewidth=1)
    axes.plot(PROBABILITIES, curve(PROBABILITIES), color=OUTCOME_COLOURS[outcome])
    axes.axvline(reference, color=GREY, linestyle=":", linewidth=1)
    left, right = ("Loss", "Gain") if rising else ("Gain", "Loss")
    axes.text(reference - 0.02, 1.03, left, ha="right", color=GREY)
    axes.text(reference + 0.02, 1.03, right, color=GREY)
    axes.set(xlabel=f"Probability of {outcome}", ylabel="Utility", xlim=(0, 1), ylim=(0, 1.15))


def draw_level(axes: Axes, utility: Utility, level: float, colour: str = INK) -> None:
    """One contour, in bold."""
    heights = utility(PROBABILITIES, PROBABILITIES[:, None])
    axes.contour(PROBABILITIES, PROBABILITIES, heights, [level], colors=colour, linestyles="-")


def draw_contours(axes: Axes, utility: Utility, rule: StoppingRule | None = None) -> None:
    """Lines of equal utility, shaded darker where it is higher, with a rule's limits."""
    grid = PROBABILITIES, PROBABILITIES, utility(PROBABILITIES, PROBABILITIES[:, None])
    lowest = grid[2].min()
    step = 0.1 if lowest > -0.2 else np.ceil(1 - lowest) / 10
    levels = np.arange(np.floor(lowest / step + 1e-9) + 1, 1 / step - 1e-9) * step
    bands = [lowest - 1e-9, *levels, max(grid[2].max(), 1) + 1e-9]
    axes.contourf(*grid, bands, cmap="Blues", vmin=lowest, vmax=2.2 - 1.2 * lowest)
    lines = axes.contour(*grid, levels, colors=BLUE, linewidths=0.7, linestyles="-")
    # Every contour crosses the diagonal from the worst corner to the best, so labels go there.
    diagonal = utility(PROBABILITIES, 1 - PROBABILITIES)
    places = [(e, 1 - e) for e in np.interp(levels, diagonal, PROBABILITIES) if 0.04 < e < 0.96]
    axes.clabel(lines, fmt=lambda level: f"{level + 1e-9:.1f}", fontsize=8, manual=places or False)
    if isinstance(rule, Admissibility):
        axes.axvline(rule.min_efficacy, color=INK, linestyle="--", linewidth=1)
        axes.axhline(rule.max_toxicity, color=INK, linestyle="--", linewidth=1)
    if isinstance(rule, ContourRule):
        draw_level(axes, utility, rule.threshold(utility))
        axes.plot(rule.efficacy, rule.toxicity, "o", color=INK)
    axes.set(xlabel="Probability of efficacy", ylabel="Probability of toxicity", aspect=1)
    axes.set_xticks(*TICKS)
    axes.set_yticks(*TICKS)


def utility_contours(designs: Mapping[str, DoseFinder]) -> Figure:
    """Each design's contours, with its admissibility limits dashed or its stopping contour bold."""
    columns = 2 if len(designs) in (1, 2, 4) else 3
    figure, axes = panels(len(designs), columns, height=7.2 / columns, sharex=True, sharey=True)
    for panel, (name, design) in zip(axes, designs.items(), strict=True):
        draw_contours(panel, design.utility, design.stopping)
        panel.set(title=literal(name), xlabel="", ylabel="")
    if len(axes) == 1:
        figure.set_figwidth(WIDTH * 0.6)
    figure.supxlabel("Probability of efficacy")
    figure.supylabel("Probability of toxicity")
    return figure


def elicited_fit(fit: Elicited) -> Figure:
    """The fitted curves and contours, with every answer drawn on them."""
    figure = Figure(figsize=(WIDTH, 4.4), layout="constrained")
    mosaic = figure.subplot_mosaic("EJ;TJ", width_ratios=[1, 1.6])
    axes = [mosaic[key] for key in "ETJ"]
    for panel, outcome in zip(axes, OUTCOME_COLOURS, strict=False):
        draw_marginal(panel, fit.utility, outcome)
        curve = getattr(fit.utility, f"of_{outcome}")
        for lottery in getattr(fit.answers, outcome).lotteries:
            worth = curve(lottery.between) @ [lottery.chance, 1 - lottery.chance]
            panel.plot(lottery.certain, worth, "o", color=INK, markersize=4)
    draw_contours(axes[2], fit.utility, fit.stopping)
    for pair in fit.answers.trade_offs:
        axes[2].plot(*np.transpose(pair), "s:", color=OUTCOME_COLOURS["toxicity"], markersize=4)
    return figure
