"""What is measured on each simulated trial.

A measure takes one design's :class:`Ended` trials and gives a flag or a count for each. Flags are
reported as percentages and counts as means. Whole numbers add up exactly in any order, which keeps
results the same however the work is divided.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from r2dt.designs.choices import NO_DOSE, at
from r2dt.designs.dose_finder import DoseFinder
from r2dt.errors import InputError
from r2dt.models.posterior import Posterior
from r2dt.numerics.distinct import distinct_rows
from r2dt.scenario import Scenario
from r2dt.simulation.cohorts import batches
from r2dt.trial import Counts
from r2dt.utility import Utility
from r2dt.values import Flags, Floats, Integers, suggest

REGRET_STEP = 2.0**-16  # multiples of this add up exactly, however the work is divided


@dataclass(frozen=True)
class Ended:
    """One design's trials, had they ended at this sample size, as (scenario, trial) arrays."""

    scenarios: Sequence[Scenario]
    sample_size: int
    counts: Counts
    selected: Integers  # a dose position, or -1 for none
    correct: Flags  # each scenario's right results under this design, with "none" last
    next_dose: Integers | None = None  # the dose of the cohort that follows, or -1 if none does
    design: DoseFinder | None = None

    @cached_property
    def prob_acceptable(self) -> Floats:
        """Each trial's posterior chance that its selected dose is acceptable; 0 with no dose."""
        design, selects = self.design, self.selected != NO_DOSE
        chances = np.zeros(selects.shape)
        assert design is not None
        if selects.any():
            counts = self.counts[selects]
            examples, copy_of = distinct_rows(counts.table())
            by_dose = []
            for batch in batches(examples, counts, design):
                posterior = Posterior.fit(design.prior, design.trial, counts[batch])
                by_dose.append(design.stopping.prob_acceptable(posterior, design.utility))
            chances[selects] = np.vstack(by_dose)[copy_of, self.selected[selects]]
        return chances

    def selects(self, results: Flags) -> Flags:
        """Whether each trial's result is among those flagged for its scenario."""
        return results[np.arange(len(results))[:, None], self.selected]

    def patients_at(self, doses: Flags) -> Integers:
        """Each trial's patients at the doses flagged for its scenario."""
        return np.einsum("std,sd->st", self.counts.patients, doses)


Measure = Callable[[Ended], Flags | Integers]


@dataclass(frozen=True)
class Ever:
    """A measure of a trial's whole course: whether a flag was raised after any of its cohorts."""

    flag: Callable[[Ended], Flags]

    def __call__(self, ended: Ended) -> Flags:
        return self.flag(ended)


def correct_results(design: DoseFinder, scenarios: tuple[Scenario, ...]) -> Flags:
    """A row of :meth:`DoseFinder.correct_results` for each scenario."""
    return np.array([design.correct_results(scenario) for scenario in scenarios])


def _total(counts: Integers) -> Integers:
    return np.einsum("std->st", counts)


STANDARD: dict[str, Measure] = {
    "correct": lambda ended: ended.selects(ended.correct),
    "no_dose": lambda ended: ended.selected == NO_DOSE,
    "stopped_early": lambda ended: _total(ended.counts.patients) < ended.sample_size,
    "wrong_stop": lambda ended: (ended.selected == NO_DOSE) & ~ended.correct[:, -1:],
    "patients": lambda ended: _total(ended.counts.patients),
    "responses": lambda ended: _total(ended.counts.responses),
    "toxicities": lambda ended: _total(ended.counts.toxicities),
}


def go(ended: Ended, p_go: float | None = None) -> Flags:
    """Whether the verdict takes a dose forward. ``p_go`` is by default the trial's."""
    if ended.design is None or np.isnan(ended.prob_acceptable).any():
        raise InputError("a verdict needs a design whose stopping rule gives prob_acceptable")
    return ended.prob_acceptable > (ended.design.trial.p_go if p_go is None else p_go)


def after_verdict(measure: Measure | str, p_go: float | None = None) -> Measure:
    """A measure, or a standard one by name, with every no-go counted as selecting no dose."""
    if isinstance(measure, str) and measure not in STANDARD:
        raise InputError(f"there is no standard measure {measure!r}; {suggest(measure, STANDARD)}")
    read = STANDARD[measure] if isinstance(measure, str) else measure
    return lambda e: read(replace(e, selected=np.where(go(e, p_go), e.selected, NO_DOSE)))


def correct_under(judge: DoseFinder) -> Measure:
    """Whether the result is right by one design's utility and rule, whichever design ran."""
    judged: list = [None, None]  # a run's own list of scenarios, and their right results

    def measure(ended: Ended) -> Flags:
        scenarios, results = judged
        if scenarios is not ended.scenarios:  # so that no answer outlives its run
            results = correct_results(judge, tuple(ended.scenarios))
            judged[:] = ended.scenarios, results
        return ended.selects(results)

    return measure


def patients_above(max_toxicity: float) -> Measure:
    """Patients treated at doses whose true toxicity is above a limit."""
    return lambda ended: ended.patients_at(
        np.array([scenario.toxicity for scenario in ended.scenarios]) > max_toxicity
    )


def patients_below(min_efficacy: float) -> Measure:
    """Patients treated at doses whose true efficacy is below a limit."""
    return lambda ended: ended.patients_at(
        np.array([scenario.efficacy for scenario in ended.scenarios]) < min_efficacy
    )


def _gives_again(is_alarming: Callable[[Integers, Integers], Flags]) -> Ever:
    """Whether a dose was ever given again when its toxicities and patients were alarming."""

    def flag(ended: Ended) -> Flags:
        dose = ended.next_dose
        assert dose is not None
        seen = at(ended.counts.toxicities, dose), at(ended.counts.patients, dose)
        return (dose != NO_DOSE) & is_alarming(*seen)

    return Ever(flag)


# Decisions that a clinician would refuse, and that may come too late in a trial for its pathways.
REFUSABLE: dict[str, Measure] = {
    "Gives a dose again after three toxicities in three": _gives_again(
        lambda toxicities, patients: (toxicities == 3) & (patients == 3)
    ),
    "Gives a dose again after toxicities in two thirds of six or more": _gives_again(
        lambda toxicities, patients: (patients >= 6) & (3 * toxicities >= 2 * patients)
    ),
    "Selects a dose that nobody received": lambda ended: (
        (ended.selected != NO_DOSE) & (at(ended.counts.patients, ended.selected) == 0)
    ),
}


def regret(utility: Utility, nothing: float) -> Measure:
    """The true ``utility`` of the best choice less that of the trial's, whichever design ran.

    Selecting no dose is a choice too, and is worth ``nothing`` on that utility's scale. The best
    choice is by utility alone, so it may be a dose that a design's limits would refuse.
    """
    if not np.isfinite(nothing) or nothing > 1:
        raise InputError(f"nothing is {nothing}; give the utility of selecting no dose, at most 1")

    def measure(ended: Ended) -> Floats:
        truths = np.array([(each.efficacy, each.toxicity) for each in ended.scenarios])
        worth = np.insert(utility(truths[:, 0], truths[:, 1]), truths.shape[-1], nothing, axis=1)
        loss = worth.max(axis=1, keepdims=True) - worth
        return np.take_along_axis(np.round(loss / REGRET_STEP) * REGRET_STEP, ended.selected, 1)

    return measure  # type: ignore[return-value]
