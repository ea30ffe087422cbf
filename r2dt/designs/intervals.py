"""What BOIN12 and U-BOIN share: toxicity boundaries, patients' scores and admissibility."""

from abc import abstractmethod
from dataclasses import replace
from math import log
from typing import Any, ClassVar, Self

import numpy as np
from pydantic.dataclasses import dataclass

from r2dt.designs.choices import NO_DOSE, Choices, and_above, at
from r2dt.designs.dose_finder import DoseByDose
from r2dt.models.posterior import Posterior
from r2dt.stopping import ROUNDING, Admissibility, Verdict
from r2dt.trial import Counts
from r2dt.utility import EffToxU
from r2dt.values import Floats, Integers, Probability, Value

FEWEST_TO_EXCLUDE = 3  # patients at a dose


def boundaries(target: float) -> tuple[float, float]:
    """The observed toxicity rates at or below which to escalate, and at or above which to descend.

    Examples
    --------
    >>> print(*(f"{boundary:.3f}" for boundary in boundaries(0.35)))
    0.276 0.419
    """

    def between(low: float, high: float) -> float:
        return log((1 - low) / (1 - high)) / log(high * (1 - low) / (low * (1 - high)))

    return between(0.6 * target, target), between(target, 1.4 * target)


@dataclass(frozen=True)
class IntervalSettings(Value):
    """What a study file says of either design."""

    both: Probability
    neither: Probability
    min_efficacy: Probability
    max_toxicity: Probability
    p_efficacy: Probability = 0.1
    p_toxicity: Probability = 0.05


@dataclass(frozen=True)
class IntervalDesign(IntervalSettings, DoseByDose):  # so `trial` comes before the settings
    """A design that steps from the current dose, by where its toxicity rate falls."""

    TARGET_MARGIN: ClassVar[float] = 0  # how far below max_toxicity the boundaries aim
    REASONS: ClassVar[tuple[str, ...]]  # in the order of the rules; the last is the selection

    def __post_init__(self) -> None:
        if not 0 < self.max_toxicity - self.TARGET_MARGIN < 1 / 1.4:
            raise ValueError(
                f"max_toxicity {self.max_toxicity:g} gives this design no boundaries; give a value "
                f"between {self.TARGET_MARGIN:g} and {0.71 + self.TARGET_MARGIN:.2f}, such as 0.35"
            )

    @property
    def utility(self) -> EffToxU:
        return EffToxU(self.both, self.neither)

    @property
    def stopping(self) -> Admissibility:
        return Admissibility(self.min_efficacy, self.max_toxicity, self.p_efficacy, self.p_toxicity)

    @property
    def needs(self) -> tuple[str, ...]:
        is_additive = abs(self.both + self.neither - 1) < ROUNDING
        return ("current",) if is_additive else ("both", "current")

    @property
    def boundaries(self) -> tuple[float, float]:
        """The observed toxicity rates for escalating and for descending."""
        return boundaries(self.max_toxicity - self.TARGET_MARGIN)

    def with_thresholds(self, **thresholds: Any) -> Self:
        return replace(self, **thresholds)

    def total_scores(self, counts: Counts) -> tuple[Floats, Integers]:
        """The sum of scores at each dose, and its patients: those with both outcomes known."""
        n, responses, toxicities = counts.settled().arrays
        total = self.neither * (n - toxicities) + (1 - self.neither) * responses
        if counts.both is not None:
            total = total + (self.both + self.neither - 1) * counts.both
        return total, n

    def judge(self, counts: Counts, posterior: Posterior) -> Verdict:
        """A toxic dose takes every higher dose with it; a futile dose goes alone."""
        tests = self.stopping.judge(posterior, self.utility)
        toxic = tests.fails["high_toxicity"] & (counts.known("toxicity") >= FEWEST_TO_EXCLUDE)
        futile = tests.fails["low_efficacy"] & (counts.known("efficacy") >= FEWEST_TO_EXCLUDE)
        fails = {"high_toxicity": and_above(toxic), "low_efficacy": futile}
        return Verdict(tests.chances, fails, fails["high_toxicity"] | futile, tests.cutoffs)

    @abstractmethod
    def scores(self, counts: Counts) -> Floats:
        """What the design maximises at each dose."""

    @abstractmethod
    def moves(self, counts: Counts, scores: Floats, verdict: Verdict) -> list[tuple[Any, Integers]]:
        """The rules in order, each as where it applies and the dose that it gives."""

    @abstractmethod
    def select(self, counts: Counts, verdict: Verdict, next_dose: Integers) -> Integers:
        """The dose to select if the trial ends now."""

    def choose(self, counts: Counts, posterior: Posterior) -> Choices:
        assert counts.current is not None
        scores, verdict = self.scores(counts), self.judge(counts, posterior)
        applies, doses = zip(*self.moves(counts, scores, verdict), strict=True)
        rule, dose = np.select(applies, range(len(doses))), np.select(applies, doses)
        selected = self.select(counts, verdict, dose)

        treated = counts.patients.sum(axis=1)
        is_blind = (at(counts.known("toxicity"), counts.current) == 0) & (dose != NO_DOSE)
        dose = np.where(is_blind, np.minimum(dose, counts.current), dose)
        dose = np.where(treated == 0, self.trial.start_index, dose)
        is_full = treated == self.trial.max_patients
        dose, rule = np.where(is_full, selected, dose), np.where(is_full, -1, rule)
        return Choices(dose, dose, scores, ~verdict.excluded, verdict, selected, rule=rule)

    def reason(self, counts: Counts, choices: Choices) -> str:
        assert counts.current is not None and choices.rule is not None
        current, known = int(counts.current), counts.known("toxicity")
        if not known[current]:
            return f"no toxicity is known yet at {self.trial.labels[current]}, the current dose"
        return self.REASONS[choices.rule[0]].format(
            seen=f"{counts.toxicities[current]} of {known[current]} had a toxicity at the current "
            f"dose, {self.trial.labels[current]}",
            up=f"{self.boundaries[0]:.3f}",
            down=f"{self.boundaries[1]:.3f}",
            score=f"{choices.scores[0, choices.dose[0]]:.3f}",
        )

    def why_it_stops(self, counts: Counts, choices: Choices) -> str:
        if choices.verdict.excluded.all():
            return super().why_it_stops(counts, choices)
        if counts.patients.sum() == self.trial.max_patients:
            return "the design's rules leave no admissible dose to select"
        assert counts.current is not None
        current = self.trial.labels[int(counts.current)]
        return f"from the current dose, {current}, the design's rules reach no admissible dose"

    def boundary_table(self) -> list[dict[str, Any]]:
        """For each number of patients at a dose, the counts at which each rule acts."""
        rows = []
        for n in self.trial.sample_sizes:
            events = np.repeat(np.arange(n + 1)[:, None], len(self.trial.doses), axis=1)
            counts = Counts(np.full_like(events, n), events, events)
            fails = self.judge(counts, Posterior.fit(self.prior, self.trial, counts)).fails
            toxic, futile = (np.flatnonzero(fails[ground][:, 0]).tolist() for ground in fails)
            rows.append(
                {
                    "Patients": n,
                    "Low: toxicities up to": int(n * self.boundaries[0]),
                    "High: toxicities from": int(np.ceil(n * self.boundaries[1])),
                    "Toxic: toxicities from": str(min(toxic, default="–")),
                    "Futile: responses up to": str(max(futile, default="–")),
                }
            )
        return rows

    def protocol_tables(self) -> dict[str, list[dict[str, Any]]]:
        return {"The boundaries, by the number of patients at a dose": self.boundary_table()}
