"""Figures, and the parts from which to draw your own. They need the book extra."""
# ruff: noqa: F401

from r2dt._forwarded import __getattr__  # styled and use_style
from r2dt.plots.beliefs import beliefs, draw_belief, draw_observed, draw_ranges
from r2dt.plots.pathways import draw_pathways, pathway_grid
from r2dt.plots.results import differences, scenario_curves, selection_bars, selection_by_size
from r2dt.plots.style import (
    dose_axis,
    dose_colours,
    dose_label,
    dose_legend,
    ink,
    literal,
    look,
    panels,
    resize,
    scenario_title,
)
from r2dt.plots.tuning import stopping_trade
from r2dt.plots.utilities import (
    draw_contours,
    draw_level,
    draw_marginal,
    elicited_fit,
    utility_contours,
)

__all__ = [name for name, thing in list(vars().items()) if name[0] != "_" and callable(thing)]
