"""The trade between right stops and wrong ones."""

from matplotlib.figure import Figure

from r2dt.plots.style import ink, panels, points
from r2dt.simulation.tuning import Tuning


def stopping_trade(tuning: Tuning) -> Figure:
    """Every set of thresholds tried, the best at each rate of wrong stops, and the choice."""
    figure, (axes,) = panels(height=3.4)
    tried = tuning.candidates.sort_values("wrong_stops")
    best = tried[tried["right_stops"] >= tried["right_stops"].cummax()]
    axes.plot(tried["wrong_stops"], tried["right_stops"], ".", color=ink(0.6), label="Tried")
    axes.plot(best["wrong_stops"], best["right_stops"], color="C0", label="Best trade")
    axes.axvline(tuning.target, color=ink(), linestyle="--", lw=points(1), label="Target")
    looks = ("*", "C3", 15, "Tuned" if tuning.met else "Nearest"), ("s", ink(), 6, "Before")
    for (marker, c, size, label), row in zip(looks, tuning.confirmation.itertuples(), strict=True):
        axes.plot(row.wrong_stops, row.right_stops, marker, c=c, ms=points(size), label=label)
    reach = max(3 * tuning.target, 1.2 * tuning.confirmation["wrong_stops"].max(), 10)
    axes.set(
        xlabel="Wrong stops: no dose selected, though one was acceptable (%)",
        ylabel="Right stops in hopeless trials (%)",
        xlim=(0, min(reach, 100)),
        ylim=(0, 102),
    )
    figure.legend(loc="outside upper center", ncols=5)
    return figure
