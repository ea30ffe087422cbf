"""Figures in one style. Each function returns a Matplotlib figure. They need the book extra."""

from r2dt.plots.beliefs import beliefs
from r2dt.plots.pathways import pathway_grid
from r2dt.plots.results import differences, scenario_curves, selection_bars, selection_by_size
from r2dt.plots.tuning import stopping_trade
from r2dt.plots.utilities import elicited_fit, utility_contours

__all__ = [
    "beliefs",
    "differences",
    "elicited_fit",
    "pathway_grid",
    "scenario_curves",
    "selection_bars",
    "selection_by_size",
    "stopping_trade",
    "utility_contours",
]
