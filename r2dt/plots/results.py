"""Pictures of scenarios and of simulation results."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from r2dt.designs.dose_finder import DoseFinder
from r2dt.plots import style
from r2dt.plots.style import OUTCOMES, ink, literal, named_panels, panels, points, scenario_title
from r2dt.scenario import Scenario
from r2dt.simulation.results import Results
from r2dt.stopping import Admissibility


def scenario_curves(scenarios: Mapping[str, Scenario], design: DoseFinder) -> Figure:
    """True efficacy and toxicity by dose, with the design's limits and its correct dose."""
    columns, height = {1: (1, 3.2), 4: (2, 2.1)}.get(len(scenarios), (3, 2.1))
    figure, axes = named_panels(map(scenario_title, scenarios), columns, height)
    rule = design.stopping
    for panel, scenario in zip(axes, scenarios.values(), strict=True):
        positions = style.dose_axis(panel, design.trial)
        for (outcome, colour), marker in zip(OUTCOMES.items(), "o^", strict=True):
            panel.plot(getattr(scenario, outcome), c=colour, marker=marker, label=outcome.title())
        if isinstance(rule, Admissibility):
            limits = rule.min_efficacy, rule.max_toxicity
            # The dashes interleave, so that equal limits both show.
            for limit, colour, offset in zip(limits, OUTCOMES.values(), (0, 4), strict=True):
                panel.axhline(limit, color=colour, linestyle=(offset, (4, 4)), lw=points(1))
        for best in positions[design.correct_results(scenario)[:-1]]:
            panel.axvspan(best - 0.25, best + 0.25, color=ink(0.17), linewidth=0, zorder=0)
        panel.set(ylim=(-0.03, 1.03), xlim=(-0.4, positions[-1] + 0.4))
    handles = [*axes[0].lines[:2], Patch(color=ink(0.17), label="Correct dose")]
    figure.legend(handles=handles, loc="outside upper center", ncols=3)
    figure.supxlabel(style.dose_label(design.trial))
    figure.supylabel("True probability")
    return figure


def selection_bars(
    results: Results, designs: Sequence[str] | Mapping[str, str] = (), scenarios: Sequence[str] = ()
) -> Figure:
    """How often each design selects each dose. A star marks its correct result.

    Give ``designs`` as a dict to show them under other names.
    """
    designs, scenarios = designs or list(results.designs), scenarios or list(results.scenarios)
    labels = list(map(literal, designs.values() if isinstance(designs, Mapping) else designs))
    lines = max(label.count("\n") + 1 for label in labels)
    height = 0.42 + (0.07 + 0.16 * lines) * len(designs)
    figure, axes = named_panels(map(scenario_title, scenarios), 2, height)
    figure.set_figheight(figure.get_figheight() + points(0.5))
    margin = 0.55 * max(len(line) for label in labels for line in label.split("\n"))
    em = 100 / ((style.ems() - margin) / min(len(axes), 2) - 2)  # a letter's size, in per cent
    cells = results.selection().groupby(["design", "scenario"], sort=False)
    colours = style.dose_colours(results.trial)
    for panel, scenario in zip(axes, scenarios, strict=True):
        for place, design in enumerate(designs):
            rows = cells.get_group((design, scenario))
            shares = rows["selected_pct"].to_numpy()
            starts = shares.cumsum() - shares
            panel.barh(place, shares, left=starts, color=colours, height=0.86, lw=0.5, ec=ink(0))
            bars = zip(starts + shares / 2, shares, colours, rows["correct"], strict=True)
            for middle, share, colour, right in bars:
                label = "★" if right and share > 0.7 * em else ""
                label += f"{share:.0f}" if share > (1.6 + 0.8 * right) * em else ""
                if right and not label:  # the bar is too thin to hold its star
                    (star,) = panel.plot(middle, place - 0.25, "*", c=ink(), clip_on=False)
                    star.set(ms=points(10), mec=ink(0), mew=points(0.6), zorder=4)
                words = {"size": points(8), "color": style.text_colour(colour)}
                panel.text(middle, place, label, words, ha="center", va="center")
        panel.set_yticks(range(len(designs)), labels)
        panel.set(xlim=(0, 100), ylim=(len(designs) - 0.5, -0.5))
        panel.spines["left"].set_visible(False)
        panel.tick_params(axis="y", length=0)
    style.dose_legend(figure, results.trial)
    figure.supxlabel("Trials that select each dose (%); ★ is the correct result")
    return figure


def selection_by_size(
    results: Results, designs: Sequence[str] = (), scenarios: Sequence[str] = ()
) -> Figure:
    """How often each dose would be selected, had the trial ended at each sample size.

    Each design's correct result is the thick line that ends in a star.
    """
    designs, scenarios = designs or list(results.designs), scenarios or list(results.scenarios)
    figure, axes = named_panels(map(scenario_title, scenarios), 3, height=2.5)
    cells = results.selection(by_sample_size=True).groupby(["design", "scenario"], sort=False)
    colours = [*style.dose_colours(results.trial)[:-1], ink(0.6)]
    dashes: dict[str, Any] = {}
    for name in designs:  # a second design of one kind gets dashes of its own
        dash = style.look(results.designs[name].utility)["linestyle"]
        dashes[name] = (0, (6, 2, *[1, 2] * len(dashes))) if dash in dashes.values() else dash
    for panel, scenario in zip(axes, scenarios, strict=True):
        for design, dash in dashes.items():
            doses = cells.get_group((design, scenario)).groupby("dose", sort=False)
            for (_, rows), colour in zip(doses, colours, strict=True):
                (line,) = panel.plot(rows["sample_size"], rows["selected_pct"], c=colour, ls=dash)
                if rows["correct"].all():
                    line.set(lw=points(2.4), marker="*", ms=points(11), markevery=[-1])
                else:
                    line.set(lw=points(0.9))
        panel.set(ylim=(0, 100), xlim=(0, None))
    keys = [Line2D([], [], c=ink(), ls=dash, label=literal(name)) for name, dash in dashes.items()]
    style.dose_legend(figure, results.trial, keys)
    figure.supxlabel("Sample size (patients)")
    figure.supylabel("Trials that select the dose (%); ★ is correct")
    return figure


def differences(
    series: Mapping[str, pd.DataFrame], label: str, rows: str = "scenario", height: float = 0.3
) -> Figure:
    """Differences with their intervals: tables like :meth:`r2dt.Results.difference`, by name."""
    names = list(dict.fromkeys(name for table in series.values() for name in table[rows]))
    titles = [scenario_title(name) if rows == "scenario" else name for name in names]
    titles = [literal(title, int(style.ems()) - 1) for title in titles]
    lines = max(title.count("\n") + 1 for title in titles)
    height = max(height * (1 + 0.25 * (len(series) - 1)), 0.16 * lines)
    figure, (axes,) = panels(height=0.7 + height * len(names))
    axes.axvline(0, color=ink(0.6), linewidth=points(1))
    looks = [("C0", "o"), ("C1", "s"), ("C4", "^"), ("C2", "D"), ("C3", "v"), ("C5", "P")]
    shifts = (np.arange(len(series)) - (len(series) - 1) / 2) * 0.7 / len(series)
    handles = []
    for index, (table, shift) in enumerate(zip(series.values(), shifts, strict=True)):
        colour, marker = looks[index % len(looks)]
        places = np.array([names.index(name) for name in table[rows]]) + shift
        axes.hlines(places, table["low"], table["high"], color=colour)
        handles += axes.plot(table["difference"], places, marker, color=colour, ms=points(5))
    for band in range(0, len(names), 2):
        axes.axhspan(band - 0.5, band + 0.5, color=ink(0.06), linewidth=0, zorder=0)
    axes.set_yticks(range(len(names)), titles)
    axes.set(xlabel=label, ylim=(len(names) - 0.5, -0.5))
    if len(series) > 1:
        columns = 2 if len(series) in (2, 4) else 3
        keys = [literal(name, 80 // columns) for name in series]
        figure.legend(handles, keys, loc="outside upper center", ncols=columns)
    return figure
