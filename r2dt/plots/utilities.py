"""Pictures of utilities."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from r2dt.designs.dose_finder import DoseFinder
from r2dt.elicitation.answers import percent, predicted_trade_off
from r2dt.elicitation.fit import Elicited
from r2dt.plots.fitting import FittedFigure
from r2dt.plots.style import INK, OUTCOMES, ems, ink, named_panels, points, resize
from r2dt.stopping import Admissibility, ContourRule, StoppingRule
from r2dt.utility import R2DTUtility, Utility

PROBABILITIES = np.linspace(0, 1, 401)
RATES = {"efficacy": "Response rate", "toxicity": "Toxicity rate"}


def draw_marginal(axes: Axes, utility: R2DTUtility, outcome: str) -> None:
    """One marginal utility, with its reference point and the risk-neutral line."""
    reference, rising = getattr(utility, outcome).reference, outcome == "efficacy"
    curve = getattr(utility, f"of_{outcome}")
    axes.plot([0, 1], curve([0, 1]), color=ink(0.3), lw=points(1))
    axes.plot(PROBABILITIES, curve(PROBABILITIES), color=OUTCOMES[outcome])
    axes.axvline(reference, color=ink(0.6), linestyle=":", lw=points(1))
    left, right = ("Loss", "Gain") if rising else ("Gain", "Loss")
    axes.text(reference - 0.02, 1.03, left, ha="right", color=ink(0.6))
    axes.text(reference + 0.02, 1.03, right, color=ink(0.6))
    axes.set(xlabel=f"Probability of {outcome}", ylabel="Utility", xlim=(0, 1), ylim=(0, 1.15))


def draw_level(axes: Axes, utility: Utility, level: float, colour: str = INK) -> None:
    """One contour, in bold: by default in the style's ink."""
    heights = utility(PROBABILITIES, PROBABILITIES[:, None])
    colour = ink() if colour is INK else colour
    axes.contour(PROBABILITIES, PROBABILITIES, heights, [level], colors=colour, linestyles="-")


def _wash() -> LinearSegmentedColormap:
    return LinearSegmentedColormap.from_list("utility", [ink(0), "C0"])


def draw_contours(axes: Axes, utility: Utility, rule: StoppingRule | None = None) -> None:
    """Lines of equal utility, shaded more strongly where it is higher, with a rule's limits."""
    grid = PROBABILITIES, PROBABILITIES, utility(PROBABILITIES, PROBABILITIES[:, None])
    lowest = grid[2].min()
    step = 0.1 if lowest > -0.2 else np.ceil(1 - lowest) / 10
    levels = np.arange(np.floor(lowest / step + 1e-9) + 1, 1 / step - 1e-9) * step
    bands = [lowest - 1e-9, *levels, max(grid[2].max(), 1) + 1e-9]
    axes.contourf(*grid, bands, cmap=_wash(), vmin=lowest, vmax=2.2 - 1.2 * lowest)
    lines = axes.contour(*grid, levels, colors="C0", linewidths=points(0.7), linestyles="-")
    # Every contour crosses the diagonal from the worst corner to the best, so labels go there.
    diagonal = utility(PROBABILITIES, 1 - PROBABILITIES)
    places = [(e, 1 - e) for e in np.interp(levels, diagonal, PROBABILITIES) if 0.04 < e < 0.96]
    axes.clabel(lines, fmt=lambda x: f"{x + 1e-9:.1f}", fontsize="small", manual=places or False)
    if isinstance(rule, Admissibility):
        axes.axvline(rule.min_efficacy, color=ink(), linestyle="--", lw=points(1))
        axes.axhline(rule.max_toxicity, color=ink(), linestyle="--", lw=points(1))
    if isinstance(rule, ContourRule):
        draw_level(axes, utility, rule.threshold(utility))
        axes.plot(rule.efficacy, rule.toxicity, "o", color=ink())
    axes.set(xlabel="Probability of efficacy", ylabel="Probability of toxicity", aspect=1)
    ticks = np.linspace(0, 1, 5 if ems() > 45 else 3)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])


def utility_contours(designs: Mapping[str, DoseFinder]) -> Figure:
    """Each design's contours, with its admissibility limits dashed or its stopping contour bold."""
    columns = 2 if len(designs) in (1, 2, 4) else 3
    figure, axes = named_panels(designs, columns, height=0.135 * ems() / columns)  # square
    for panel, design in zip(axes, designs.values(), strict=True):
        draw_contours(panel, design.utility, design.stopping)
        panel.set(xlabel="", ylabel="", aspect="auto")  # a fixed one would push a long title off
    if len(axes) == 1:
        figure.set_figwidth(figure.get_figwidth() * 0.6)
    figure.supxlabel("Probability of efficacy")
    figure.supylabel("Probability of toxicity")
    return figure


def elicited_fit(fit: Elicited) -> Figure:
    """The fit as a clinician can check it: each answer, by its number, on the fitted curves."""
    resize(figure := FittedFigure(), 8.6)
    rows = figure.add_gridspec(2, height_ratios=[1, 1.75])
    top, bottom = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
    for axes, outcome in zip(top.subplots(1, 2, sharey=True), OUTCOMES, strict=True):
        _draw_coin_tosses(axes, fit, outcome)
    top.suptitle("Your coin tosses: each answer should lie close to its curve", weight="bold")
    _draw_trade_offs(bottom.subplots(), fit)
    bottom.suptitle("Your trade-offs: treatments on one line are equally good", weight="bold")
    return figure


def _draw_answers(axes: Axes, places: Mapping[int, tuple[float, float]], colour: str) -> None:
    """A ring for each question's number. Close answers share one, so that none is hidden."""
    ring = {"boxstyle": "circle,pad=0.15", "facecolor": ink(0), "edgecolor": colour}
    groups: dict[tuple[float, float], list[int]] = {}
    for number, place in sorted(places.items(), key=lambda each: -each[1][1]):
        near = next((at for at in groups if math.dist(at, place) < 0.035), place)
        groups.setdefault(near, []).append(number)
    for numbers in groups.values():
        x, y = np.mean([places[number] for number in numbers], axis=0)
        label = "\n".join(f"{number:^3}" for number in numbers)
        axes.text(x, y, label, ha="center", va="center", size=points(7.5), bbox=ring, zorder=5)


def _in_percent(axis: Axis, outcome: str) -> None:
    axis.set_ticks(np.linspace(0, 1, 6), [f"{rate}%" for rate in range(0, 101, 20)])
    axis.set_label_text(RATES[outcome])


def _draw_coin_tosses(axes: Axes, fit: Elicited, outcome: str) -> None:
    curve, part = getattr(fit.utility, f"of_{outcome}"), getattr(fit.answers, outcome)
    colour, numbers = OUTCOMES[outcome], fit.answers.numbered()
    axes.plot(PROBABILITIES, curve(PROBABILITIES), color=colour)
    axes.axvline(part.reference, color=ink(0.6), linestyle=":", lw=points(1))
    words = f"Reference: {percent(part.reference)}"
    axes.text(np.clip(part.reference, 0.2, 0.8), 1.03, words, ha="center", color=ink(0.6))
    places = {}
    for index, lottery in enumerate(part.lotteries):
        worth = curve(lottery.between) @ [lottery.chance, 1 - lottery.chance]
        places[numbers[outcome, "lotteries", index]] = lottery.certain, worth
    _draw_answers(axes, places, colour)
    _in_percent(axes.xaxis, outcome)
    axes.set_yticks([0, 1], ["Worst", "Best"])
    axes.set(xlim=(0, 1), ylim=(0, 1), ylabel="Worth to you" if outcome == "efficacy" else "")


def _draw_trade_offs(axes: Axes, fit: Elicited) -> None:
    utility, red = fit.utility, OUTCOMES["toxicity"]
    heights = utility(PROBABILITIES, PROBABILITIES[:, None])
    grid = PROBABILITIES, PROBABILITIES, heights, np.linspace(0, 1, 11)
    axes.contourf(*grid, cmap=_wash(), vmin=0, vmax=2.2)
    axes.contour(*grid, colors="C0", linewidths=points(0.5))
    numbers, places = fit.answers.numbered(), {}
    for index, (first, (efficacy, answer)) in enumerate(fit.answers.trade_offs):
        rates = np.linspace(first[0], efficacy, 60)
        equal = np.clip([predicted_trade_off((first, (rate, 0)), utility) for rate in rates], 0, 1)
        axes.plot(rates, equal, "o-", color=red, lw=points(1.2), ms=points(4), markevery=[0])
        axes.plot([efficacy] * 2, [equal[-1], answer], color=ink(), lw=points(1), linestyle=":")
        places[numbers["trade_offs", index]] = efficacy, answer
    _draw_answers(axes, places, red)
    ring = {"marker": "o", "ms": points(11), "mfc": ink(0), "mec": red, "linestyle": ""}
    key: dict[str, dict[str, Any]] = {
        "Treatment A": {"color": red, "marker": "o", "ms": points(4), "linestyle": ""},
        "As good as A,\nby the fit": {"color": red, "lw": points(1.2)},
        "Your answer for B,\nwith its question's\nnumber": ring,
        "Other equally\ngood treatments": {"color": "C0", "lw": points(0.5)},
    }
    if fit.threshold is not None:
        draw_level(axes, utility, fit.threshold)
        key["The least that you\nwould accept"] = {"color": ink()}
    handles = [Line2D([], [], label=label, **look) for label, look in key.items()]
    axes.legend(handles=handles, loc="center left", bbox_to_anchor=(1.03, 0.5), labelspacing=1.2)
    axes.text(0.98, 0.02, "Best", ha="right")
    axes.text(0.02, 0.98, "Worst", va="top")
    _in_percent(axes.xaxis, "efficacy")
    _in_percent(axes.yaxis, "toxicity")
    axes.set(xlim=(0, 1), ylim=(0, 1))
