"""A simulation's results, as tidy tables with Monte Carlo standard errors."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from r2dt.designs.choices import STOP_REASONS
from r2dt.designs.dose_finder import DoseFinder
from r2dt.errors import InputError
from r2dt.scenario import Scenario
from r2dt.simulation.estimates import Z_95 as Z_95  # handed-out notebooks import it from here
from r2dt.simulation.estimates import Estimate
from r2dt.simulation.measures import correct_results
from r2dt.simulation.running_totals import Totals
from r2dt.trial import Trial
from r2dt.values import Floats, suggest


@dataclass(frozen=True, repr=False)
class Results:
    """What :func:`simulate` returns.

    Each table describes the whole trial. With ``by_sample_size=True`` it has rows for a trial
    that ends after each cohort.
    """

    designs: dict[str, DoseFinder]
    scenarios: dict[str, Scenario]
    seed: int
    _totals: Totals = field(compare=False)

    def __repr__(self) -> str:
        sizes = f"{len(self.designs)} designs x {len(self.scenarios)} scenarios"
        return f"<Results: {sizes} x {self.trials} trials, seed {self.seed}>"

    @property
    def trials(self) -> int:
        """The number of trials for each design and scenario."""
        return self._totals.trials

    @property
    def trial(self) -> Trial:
        """The plan that the designs share."""
        return next(iter(self.designs.values())).trial

    def selection(self, by_sample_size: bool = False) -> pd.DataFrame:
        """A row for each dose and one for ``"none"``: how often it was selected, and its patients.

        ``correct`` marks the right result under the row's own design.
        """
        truths = list(self.scenarios.values())
        efficacy = np.array([[*truth.efficacy, np.nan] for truth in truths])
        toxicity = np.array([[*truth.toxicity, np.nan] for truth in truths])
        designs = self.designs.values()
        utility = np.array([design.utility(efficacy, toxicity) for design in designs])
        correct = np.array([correct_results(design, tuple(truths)) for design in designs])
        share = self._totals.selected / self.trials
        padding = [(0, 0)] * 4 + [(0, 1)]
        means = np.pad(self._totals.counts / self.trials, padding, constant_values=np.nan)
        columns = {
            "dose": np.array([*self.trial.doses, "none"], dtype=object),
            "true_efficacy": efficacy[:, None],
            "true_toxicity": toxicity[:, None],
            "utility": utility[:, :, None],
            "selected_pct": 100 * self._totals.selected / self.trials,
            "selected_se": 100 * np.sqrt(share * (1 - share) / self.trials),
            "mean_patients": means[..., 0, :],
            "mean_responses": means[..., 1, :],
            "mean_toxicities": means[..., 2, :],
            "correct": correct[:, :, None],
        }
        return self._table(columns, by_sample_size)

    def summary(self, by_sample_size: bool = False) -> pd.DataFrame:
        """A row for each design and scenario, with every measure and its standard error.

        ``correct``, ``no_dose``, ``stopped_early`` and ``wrong_stop`` are percentages of trials.
        ``patients``, ``responses`` and ``toxicities`` are means per trial.
        """
        columns: dict[str, Floats] = {}
        for name, sums in self._totals.sums.items():
            mean, error = self._estimate(name, sums, self._squares(name))
            columns |= {name: mean[..., None], f"{name}_se": error[..., None]}
        return self._table(columns, by_sample_size)

    def stop_reasons(self, by_sample_size: bool = False) -> pd.DataFrame:
        """The percentage of trials that select no dose, for each reason."""
        share = self._totals.reasons / self.trials
        columns = {
            "reason": np.array(STOP_REASONS),
            "pct": 100 * share,
            "se": 100 * np.sqrt(share * (1 - share) / self.trials),
        }
        return self._table(columns, by_sample_size)

    def difference(
        self, design: str, baseline: str, measure: str = "correct", by_sample_size: bool = False
    ) -> pd.DataFrame:
        """One design less another in each scenario, paired by trial, with a 95% interval."""
        names = list(self.designs)
        for word, known in (design, names), (baseline, names), (measure, list(self._totals.sums)):
            if word not in known:
                raise InputError(f"{word!r} is not in these results; {suggest(word, known)}")
        first, second = names.index(design), names.index(baseline)
        sums, squares = self._totals.sums[measure], self._squares(measure)
        products = self._totals.products[measure][..., second]
        mean, error = self._estimate(
            measure, sums - sums[second], squares + squares[second] - 2 * products
        )
        gap = Estimate(mean, error)
        estimates = {"difference": mean, "se": error, "low": gap.low, "high": gap.high}
        columns = {name: values[[first], ..., None] for name, values in estimates.items()}
        labels = {"baseline": np.array(baseline), "measure": np.array(measure)}
        return self._table(labels | columns, by_sample_size, [design])

    def estimate(self, design: str, measure: str = "correct", less: str | None = None) -> Estimate:
        """A design's measure, indexed by scenario; or its paired lead over the design ``less``."""
        table = self.difference(design, design if less is None else less, measure)
        if less is None:  # that has checked the names
            table = self.summary().query("design == @design")
        table, column = table.set_index("scenario"), measure if less is None else "difference"
        return Estimate(table[column], table[f"{measure}_se" if less is None else "se"])

    def mean_difference(
        self, design: str, baseline: str, measure: str = "correct", by_sample_size: bool = False
    ) -> pd.DataFrame:
        """The difference averaged over scenarios that were drawn at random, with a 95% interval.

        The interval covers both the draw and the simulation, provided that each scenario had its
        own patients (``independent_scenarios``).
        """
        table = self.difference(design, baseline, measure, by_sample_size)
        return average(table, ["design", "baseline", "measure", "sample_size"])

    def _squares(self, measure: str) -> Floats:
        return np.einsum("dsnd->dsn", self._totals.products[measure])

    def _estimate(self, measure: str, sums: Floats, squares: Floats) -> tuple[Floats, Floats]:
        variance = np.maximum(squares / self.trials - (sums / self.trials) ** 2, 0)
        scale = self._totals.scales[measure]
        return scale * sums / self.trials, scale * np.sqrt(variance / self.trials)

    def _table(
        self, columns: dict[str, np.ndarray], by_sample_size: bool, designs: list[str] | None = None
    ) -> pd.DataFrame:
        """Flatten arrays that broadcast to (design, scenario, sample size, row)."""
        if by_sample_size and self._totals.sample_sizes != self.trial.sample_sizes:
            raise InputError(
                "smaller sample sizes were not kept; simulate with by_sample_size=True"
            )
        labels = {
            "design": np.array(designs or list(self.designs), dtype=object)[:, None, None, None],
            "scenario": np.array(list(self.scenarios), dtype=object)[:, None, None],
            "sample_size": np.array(self._totals.sample_sizes)[:, None],
        }
        columns = labels | columns
        stages = slice(None) if by_sample_size else slice(-1, None)
        arrays = (array[:, :, stages].ravel() for array in np.broadcast_arrays(*columns.values()))
        return pd.DataFrame(dict(zip(columns, arrays, strict=True)))


def average(differences: pd.DataFrame, by: str | list[str]) -> pd.DataFrame:
    """Average a table of differences over each group's random scenarios, with a 95% interval."""
    groups = differences.groupby(by, sort=False, observed=True)["difference"]
    table = groups.agg(difference="mean", se="sem", scenarios="size").reset_index()
    gap = Estimate.of_rows(table)
    return table.assign(low=gap.low, high=gap.high)
