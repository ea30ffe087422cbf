"""Simulated trials, one at a time or in their thousands, and what is measured on them."""

from r2dt.simulation.many_trials import check_run, check_whole, simulate  # noqa: F401
