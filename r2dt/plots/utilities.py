"""Pictures of utilities."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from r2dt.designs.dose_finder import DoseFinder
from r2dt.elicitation.answers import percent, predicted_trade_off
from r2dt.elicitation.fit import Elicited
from r2dt.plots.style import BLUE, GREY, INK, OUTCOME_COLOURS, PALE, WIDTH, literal, panels
from r2dt.stopping import Admissibility, ContourRule, StoppingRule
from r2dt.utility import R2DTUtility, Utility

PROBABILITIES = np.linspace(0, 1, 401)
TICKS = [0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"]
RATES = {"efficacy": "Response rate", "toxicity": "Toxicity rate"}
RING = {"marker": "o", "markersize": 11, "markerfacecolor": "white", "linestyle": ""}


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
    """The fit as a clinician can check it: each answer, by its number, on the fitted curves."""
    figure = Figure(figsize=(WIDTH, 8.6), layout="constrained")
    rows = figure.add_gridspec(2, height_ratios=[1, 1.75])
    top, bottom = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
    for axes, outcome in zip(top.subplots(1, 2, sharey=True), OUTCOME_COLOURS, strict=True):
        _draw_coin_tosses(axes, fit, outcome)
    top.suptitle("Your coin tosses: each answer should lie close to its curve", weight="bold")
    _draw_trade_offs(bottom.subplots(), fit)
    bottom.suptitle("Your trade-offs: treatments on one line are equally good", weight="bold")
    return figure


def _draw_answers(axes: Axes, places: Mapping[int, tuple[float, float]], colour: str) -> None:
    """A ring for each question's number. Equal answers share one, so that none is hidden."""
    ring = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": colour}
    for place in dict.fromkeys(places.values()):
        label = "\n".join(f"{number:^3}" for number, at in places.items() if at == place)
        axes.text(*place, label, ha="center", va="center", size=7.5, bbox=ring, zorder=5)


def _in_percent(axis: Axis, outcome: str) -> None:
    axis.set_ticks(np.linspace(0, 1, 6), [f"{rate}%" for rate in range(0, 101, 20)])
    axis.set_label_text(RATES[outcome])


def _draw_coin_tosses(axes: Axes, fit: Elicited, outcome: str) -> None:
    curve, part = getattr(fit.utility, f"of_{outcome}"), getattr(fit.answers, outcome)
    colour, numbers = OUTCOME_COLOURS[outcome], fit.answers.numbered()
    axes.plot(PROBABILITIES, curve(PROBABILITIES), color=colour)
    axes.axvline(part.reference, color=GREY, linestyle=":", linewidth=1)
    words = f"Reference: {percent(part.reference)}"
    axes.text(np.clip(part.reference, 0.2, 0.8), 1.03, words, ha="center", color=GREY)
    places = {}
    for index, lottery in enumerate(part.lotteries):
        worth = curve(lottery.between) @ [lottery.chance, 1 - lottery.chance]
        places[numbers[outcome, "lotteries", index]] = lottery.certain, worth
    _draw_answers(axes, places, colour)
    _in_percent(axes.xaxis, outcome)
    axes.set_yticks([0, 1], ["Worst", "Best"])
    axes.set(xlim=(0, 1), ylim=(0, 1), ylabel="Worth to you" if outcome == "efficacy" else "")


def _draw_trade_offs(axes: Axes, fit: Elicited) -> None:
    utility, red = fit.utility, OUTCOME_COLOURS["toxicity"]
    heights = utility(PROBABILITIES, PROBABILITIES[:, None])
    grid = PROBABILITIES, PROBABILITIES, heights, np.linspace(0, 1, 11)
    axes.contourf(*grid, cmap="Blues", vmin=0, vmax=2.2)
    axes.contour(*grid, colors=BLUE, linewidths=0.5)
    numbers, places = fit.answers.numbered(), {}
    for index, (first, (efficacy, answer)) in enumerate(fit.answers.trade_offs):
        rates = np.linspace(first[0], efficacy, 60)
        equal = np.clip([predicted_trade_off((first, (rate, 0)), utility) for rate in rates], 0, 1)
        axes.plot(rates, equal, color=red, linewidth=1.2, marker="o", markersize=4, markevery=[0])
        axes.plot([efficacy] * 2, [equal[-1], answer], color=INK, linewidth=1, linestyle=":")
        places[numbers["trade_offs", index]] = efficacy, answer
    _draw_answers(axes, places, red)
    key: dict[str, dict[str, Any]] = {
        "Treatment A": {"color": red, "marker": "o", "markersize": 4, "linestyle": ""},
        "As good as A,\nby the fit": {"color": red, "linewidth": 1.2},
        "Your answer for B,\nwith its question's\nnumber": RING | {"markeredgecolor": red},
        "Other equally\ngood treatments": {"color": BLUE, "linewidth": 0.5},
    }
    if fit.threshold is not None:
        draw_level(axes, utility, fit.threshold)
        key["The least that you\nwould accept"] = {"color": INK}
    handles = [Line2D([], [], label=label, **look) for label, look in key.items()]
    axes.legend(handles=handles, loc="center left", bbox_to_anchor=(1.03, 0.5), labelspacing=1.2)
    axes.text(0.98, 0.02, "Best", ha="right")
    axes.text(0.02, 0.98, "Worst", va="top")
    _in_percent(axes.xaxis, "efficacy")
    _in_percent(axes.yaxis, "toxicity")
    axes.set(xlim=(0, 1), ylim=(0, 1))
