"""Pictures of scenarios and of simulation results."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from r2dt.designs.dose_finder import DoseFinder
from r2dt.plots import style
from r2dt.plots.style import BLUE, GREY, INK, ORANGE, OUTCOME_COLOURS, literal, panels
from r2dt.scenario import Scenario
from r2dt.simulation.results import Results
from r2dt.stopping import Admissibility


def scenario_curves(scenarios: Mapping[str, Scenario], design: DoseFinder) -> Figure:
    """True efficacy and toxicity by dose, with the design's limits and its correct dose."""
    columns = 2 if len(scenarios) == 4 else 3
    figure, axes = panels(len(scenarios), columns, height=2.1, sharex=True, sharey=True)
    rule = design.stopping
    for panel, (name, scenario) in zip(axes, scenarios.items(), strict=True):
        positions = style.dose_axis(panel, design.trial)
        for (outcome, colour), marker in zip(OUTCOME_COLOURS.items(), "o^", strict=True):
            panel.plot(
                getattr(scenario, outcome), color=colour, marker=marker, label=outcome.title()
            )
        if isinstance(rule, Admissibility):
            limits = rule.min_efficacy, rule.max_toxicity
            # The dashes interleave, so that equal limits both show.
            for limit, colour, offset in zip(limits, OUTCOME_COLOURS.values(), (0, 4), strict=True):
                panel.axhline(limit, color=colour, linestyle=(offset, (4, 4)), linewidth=1)
        for best in positions[design.correct_results(scenario)[:-1]]:
            panel.axvspan(best - 0.25, best + 0.25, color=style.PALE, linewidth=0, zorder=0)
        title = literal(style.scenario_title(name))
        panel.set(title=title, ylim=(-0.03, 1.03), xlim=(-0.4, positions[-1] + 0.4))
    handles = [
        *axes[0].get_legend_handles_labels()[0],
        Patch(color=style.PALE, label="Correct dose"),
    ]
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
    figure, axes = panels(len(scenarios), 2, height, sharex=True, sharey=True)
    figure.set_figheight(figure.get_figheight() + 0.5)
    cells = results.selection().groupby(["design", "scenario"], sort=False)
    colours = style.dose_colours(results.trial)
    for panel, scenario in zip(axes, scenarios, strict=True):
        for place, design in enumerate(designs):
            rows = cells.get_group((design, scenario))
            shares = rows["selected_pct"].to_numpy()
            starts = shares.cumsum() - shares
            panel.barh(place, shares, left=starts, color=colours, height=0.86, linewidth=0.5)
            for start, share, colour, right in zip(
                starts, shares, colours, rows["correct"], strict=True
            ):
                label = ("★" if right and share > 3 else "") + (
                    f"{share:.0f}" if share > 8 + 4 * right else ""
                )
                ink = style.text_colour(colour)
                panel.text(
                    start + share / 2, place, label, ha="center", va="center", size=8, color=ink
                )
        panel.set_yticks(range(len(designs)), labels)
        title = literal(style.scenario_title(scenario), 36)
        panel.set(title=title, xlim=(0, 100), ylim=(len(designs) - 0.5, -0.5))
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
    figure, axes = panels(len(scenarios), 3, height=2.5, sharex=True, sharey=True)
    cells = results.selection(by_sample_size=True).groupby(["design", "scenario"], sort=False)
    colours = [*style.dose_colours(results.trial)[:-1], GREY]
    dashes = {name: style.look(results.designs[name].utility)["linestyle"] for name in designs}
    for panel, scenario in zip(axes, scenarios, strict=True):
        for design, dash in dashes.items():
            doses = cells.get_group((design, scenario)).groupby("dose", sort=False)
            for (_, rows), colour in zip(doses, colours, strict=True):
                (line,) = panel.plot(rows["sample_size"], rows["selected_pct"], c=colour, ls=dash)
                if rows["correct"].all():
                    line.set(linewidth=2.4, marker="*", markersize=11, markevery=[-1])
                else:
                    line.set(linewidth=0.9)
        panel.set(title=literal(style.scenario_title(scenario)), ylim=(0, 100), xlim=(0, None))
    keys = [
        Line2D([], [], color=INK, ls=dash, label=literal(name)) for name, dash in dashes.items()
    ]
    style.dose_legend(figure, results.trial, keys)
    figure.supxlabel("Sample size (patients)")
    figure.supylabel("Trials that select the dose (%); ★ is correct")
    return figure


def differences(
    series: Mapping[str, pd.DataFrame], label: str, rows: str = "scenario", height: float = 0.3
) -> Figure:
    """Differences with their intervals: tables like :meth:`r2dt.Results.difference`, by name."""
    names = list(dict.fromkeys(name for table in series.values() for name in table[rows]))
    figure, (axes,) = panels(height=0.7 + height * len(names) * (1 + 0.25 * (len(series) - 1)))
    axes.axvline(0, color=GREY, linewidth=1)
    looks = [(BLUE, "o"), (ORANGE, "s"), (style.PINK, "^"), (style.GREEN, "D")]
    shifts = (np.arange(len(series)) - (len(series) - 1) / 2) * 0.7 / len(series)
    handles = []
    for index, (table, shift) in enumerate(zip(series.values(), shifts, strict=True)):
        colour, marker = looks[index % len(looks)]
        places = np.array([names.index(name) for name in table[rows]]) + shift
        axes.hlines(places, table["low"], table["high"], color=colour)
        handles += axes.plot(table["difference"], places, marker, color=colour, markersize=5)
    for band in range(0, len(names), 2):
        axes.axhspan(band - 0.5, band + 0.5, color="#f3f3f3", linewidth=0, zorder=0)
    titles = [style.scenario_title(name) if rows == "scenario" else name for name in names]
    axes.set_yticks(range(len(names)), [literal(title, 52) for title in titles])
    axes.set(xlabel=label, ylim=(len(names) - 0.5, -0.5))
    if len(series) > 1:
        columns = 2 if len(series) in (2, 4) else 3
        keys = [literal(name, 80 // columns) for name in series]
        figure.legend(handles, keys, loc="outside upper center", ncols=columns)
    return figure
