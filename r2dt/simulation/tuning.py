"""Choose a stopping rule's thresholds for a stated rate of wrong stops.

A scenario is *hopeless* if it has no acceptable dose. Selecting no dose is a right stop there, and
a wrong stop anywhere else. Both rates are averages over scenarios, which count equally.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter, ValidationError

from r2dt.designs.dose_finder import DoseFinder
from r2dt.errors import InputError
from r2dt.limits import DEFAULT_SEED
from r2dt.scenario import Scenario
from r2dt.simulation.many_trials import check_run, simulate
from r2dt.simulation.results import Results
from r2dt.values import Probability, suggest

COARSE = (0.001, 0.01, 0.04, 0.1, 0.2, 0.35, 0.5)
# A candidate must be under the target by this many standard errors, as the best of many is lucky.
MARGIN = 2


@dataclass(frozen=True, repr=False)
class Tuning:
    """What :func:`tune` returns. Rates are percentages.

    ``candidates`` has a row for each set of thresholds tried. ``confirmation`` has the chosen
    ``thresholds`` and then the design's own, on patients that the search never saw. If no candidate
    kept to the ``target``, the one with the fewest wrong stops is chosen.
    """

    design: DoseFinder
    thresholds: dict[str, float]
    target: float
    candidates: pd.DataFrame
    confirmation: pd.DataFrame

    @property
    def met(self) -> bool:
        """Whether the chosen thresholds kept to the target on the fresh patients."""
        return bool(self.confirmation["wrong_stops"].iloc[0] <= self.target)

    @property
    def warnings(self) -> list[str]:
        """What to weigh before taking the thresholds."""
        found = [] if self.met else [f"The target of {self.target:g}% wrong stops is not met."]
        if "p_toxicity" in self.thresholds:
            tuned, before = self.confirmation["p_toxicity"]
            if tuned < before:
                found.append(
                    f"p_toxicity falls from {before:g} to {tuned:g}, so a toxic dose is excluded "
                    "later. To leave it alone, tune again with --keep p_toxicity."
                )
        return found

    def __str__(self) -> str:
        tuned, before = (row for _, row in self.confirmation.iterrows())
        values = " and ".join(f"{name}: {p:g}" for name, p in self.thresholds.items())
        target = f"The target of {self.target:g}% wrong stops"
        if self.met:
            lead = f"Use {values}."
        elif self.candidates["wrong_stops"].min() > self.target:
            lead = f"{target} cannot be met by any thresholds tried. The nearest is {values}."
        else:
            lead = f"{target} was not confirmed for {values}; run more trials, or relax it."
        return (
            f"{lead} On fresh patients the design then stops {tuned['right_stops']:.1f}% of "
            f"hopeless trials and {tuned['wrong_stops']:.1f}% of the others, against "
            f"{before['right_stops']:.1f}% and {before['wrong_stops']:.1f}% as it stands. Wrong "
            f"stops are commonest in scenario {tuned['worst_scenario']!r}, at "
            f"{tuned['worst_wrong_stops']:.1f}%."
        )

    def to_dict(self) -> dict[str, Any]:
        """The form that ``r2dt tune --format json`` prints."""
        tuned, before = self.confirmation.to_dict("records")
        return {
            "thresholds": self.thresholds,
            "target": self.target,
            "met": self.met,
            "warnings": self.warnings,
            "confirmed": tuned,
            "before": before,
            "candidates": self.candidates.to_dict("records"),
        }


def tune(
    design: DoseFinder,
    scenarios: Mapping[str, Scenario] | Sequence[Scenario],
    wrong_stops: float | str = 0.1,
    trials: int = 2000,
    seed: int = DEFAULT_SEED,
    keep: Collection[str] = (),
) -> Tuning:
    """Find the thresholds that stop hopeless trials most often, within a rate of wrong stops.

    A coarse grid is refined once around its best point, all on the same patients. The choice is
    then confirmed on new patients, from ``seed + 1``. Thresholds named in ``keep``, such as
    ``p_toxicity``, stay as they are. None is tried that excludes the starting dose on the prior.
    """
    check_run(trials, seed)
    if not isinstance(scenarios, Mapping):
        scenarios = {str(number): each for number, each in enumerate(scenarios, start=1)}
    target = round(100 * _read_rate(wrong_stops), 10)
    own = design.stopping.thresholds()
    for name in keep:
        if name not in own:
            raise InputError(f"this design has no threshold {name!r} to keep; {suggest(name, own)}")
    own = {name: p for name, p in own.items() if name not in keep}
    if not own:
        raise InputError("this design's stopping rule has no threshold, p or p_..., left to tune")
    for name, scenario in scenarios.items():
        scenario.check_fits(design.trial, f"scenario {name!r}")
    hopeless = [design.correct_results(scenario)[-1] for scenario in scenarios.values()]
    if all(hopeless) or not any(hopeless):
        lacking = "with an acceptable dose" if any(hopeless) else "with no acceptable dose"
        raise InputError(f"tuning weighs right stops against wrong ones; add a scenario {lacking}")

    def measure(points: Any, patients: int = seed) -> pd.DataFrame:
        settings = [dict(zip(own, point, strict=True)) for point in points]
        designs = [design.with_thresholds(**setting) for setting in settings]
        results = simulate(
            designs, scenarios, trials, patients, independent_scenarios=True, by_sample_size=False
        )
        return _stop_rates(settings, results, np.array(hopeless))

    def can_start(point: tuple[float, ...]) -> bool:
        varied = design.with_thresholds(**dict(zip(own, point, strict=True)))
        return varied.decide().doses[design.trial.start_index].admissible

    if not (coarse := list(filter(can_start, product(COARSE, repeat=len(own))))):
        raise InputError("the prior alone excludes the starting dose; change it, or the limits")
    tried = measure(coarse)
    finer = measure(filter(can_start, product(*map(_around, _best(tried, target)[list(own)]))))
    tried = pd.concat([tried, finer]).drop_duplicates(list(own), ignore_index=True)
    chosen = {name: float(_best(tried, target)[name]) for name in own}
    confirmation = measure([chosen.values(), own.values()], seed + 1)
    return Tuning(design.with_thresholds(**chosen), chosen, target, tried, confirmation)


def _read_rate(given: float | str) -> float:
    try:
        rate = TypeAdapter(Probability).validate_python(given)
    except ValidationError:
        rate = 1
    if rate == 1:  # which could as well mean 1%
        raise InputError(f"wrong stops is {given!r}; give a share below 100%, such as 10% or 0.1")
    return float(rate)


def _around(threshold: float) -> list[float]:
    """Five values that reach most of the way to its neighbours on the coarse grid."""
    places = COARSE.index(threshold) + np.arange(-2, 3) / 3
    return sorted({float(f"{p:.2g}") for p in np.interp(places, range(len(COARSE)), COARSE)})


def _best(rates: pd.DataFrame, target: float) -> pd.Series:
    within = rates[rates["wrong_stops"] + MARGIN * rates["wrong_stops_se"] <= target]
    if within.empty:
        return rates.sort_values(["wrong_stops", "right_stops"], ascending=[True, False]).iloc[0]
    return within.sort_values(["right_stops", "wrong_stops"], ascending=[False, True]).iloc[0]


def _stop_rates(settings: list[dict], results: Results, hopeless: np.ndarray) -> pd.DataFrame:
    summary, scenarios = results.summary(), np.array(list(results.scenarios))
    stops, errors, correct = (
        summary[name].to_numpy().reshape(len(settings), -1)
        for name in ("no_dose", "no_dose_se", "correct")
    )
    rates = pd.DataFrame(settings)
    for name, some in ("right_stops", hopeless), ("wrong_stops", ~hopeless):
        rates[name] = stops[:, some].mean(axis=1)
        rates[f"{name}_se"] = np.linalg.norm(errors[:, some], axis=1) / some.sum()
    return rates.assign(
        correct_dose=correct[:, ~hopeless].mean(axis=1),
        worst_wrong_stops=stops[:, ~hopeless].max(axis=1),
        worst_scenario=scenarios[~hopeless][stops[:, ~hopeless].argmax(axis=1)],
    )
