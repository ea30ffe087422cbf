"""What a prior or a posterior says about each dose."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from r2dt.designs.dose_finder import DoseFinder
from r2dt.models.outcome_model import OutcomePosterior
from r2dt.plots.style import OUTCOMES, dose_axis, dose_label, ems, ink, panels, points
from r2dt.trial import Counts, Trial


def draw_belief(axes: Axes, trial: Trial, belief: OutcomePosterior, outcome: str) -> None:
    """The mean at each dose, inside central 50% and 90% intervals."""
    positions, colour = dose_axis(axes, trial), OUTCOMES[outcome]
    for tail, label in (0.05, "90% interval"), (0.25, "50% interval"):
        low, high = belief.quantile(tail)[0], belief.quantile(1 - tail)[0]
        axes.fill_between(positions, low, high, color=colour, alpha=0.1 + tail, lw=0, label=label)
    axes.plot(positions, belief.mean()[0], "o-", color=colour, ms=points(4), label="Mean")
    axes.set(ylim=(-0.04, 1.04))


def draw_ranges(axes: Axes, places: np.ndarray, belief: OutcomePosterior, outcome: str) -> None:
    """Each dose's central 90% interval, as a bar."""
    low, high = belief.quantile(0.05)[0], belief.quantile(0.95)[0]
    axes.bar(places, high - low, 0.28, low, color=OUTCOMES[outcome], alpha=0.7, lw=0)


def draw_observed(axes: Axes, patients: np.ndarray, events: np.ndarray) -> None:
    """The observed proportion at each dose that has been tried."""
    tried = np.flatnonzero(patients)
    axes.plot(tried, events[tried] / patients[tried], "x", color=ink(), mew=1.5, label="Observed")


def beliefs(design: DoseFinder, outcomes: str | Counts = "") -> Figure:
    """The probabilities of efficacy and toxicity: the prior, or the posterior after outcomes.

    Above each dose that has been tried are its events and patients.
    """
    counts, posterior = design.trial.counts(outcomes), design.posterior(outcomes)
    figure, axes = panels(2, height=2.7)
    for panel, outcome, events in zip(axes, OUTCOMES, counts.arrays[1:], strict=True):
        draw_belief(panel, design.trial, getattr(posterior, outcome), outcome)
        if counts.patients.any():
            draw_observed(panel, known := counts.known(outcome), events)
            seen = [f"{x}/{n}" if n else "" for x, n in zip(events, known, strict=True)]
            turn = 90 if len(seen) * max(map(len, seen)) > 0.6 * ems() else 0
            panel.secondary_xaxis("top").set_ticks(range(len(seen)), seen, rotation=turn)
        panel.set(xlabel=dose_label(design.trial), ylabel=f"Probability of {outcome}")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
