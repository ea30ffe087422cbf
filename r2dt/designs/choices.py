"""What a design chose for each of many data sets, and on what evidence."""

from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from r2dt.stopping import GROUNDS, Verdict
from r2dt.trial import Counts
from r2dt.values import Flags, Floats, Integers

NO_DOSE = -1
STOP_REASONS = (*GROUNDS, "mixed", "safeguard")
TIE = 1e-10  # scores this close are equal


@dataclass(frozen=True)
class Choices:
    """A row for each data set. Doses are positions from 0, or ``NO_DOSE``."""

    dose: Integers  # the dose given
    best: Integers  # the best remaining dose, before the rules on skipping
    scores: Floats
    remaining: Flags
    verdict: Verdict
    selected: Integers | None = None  # the result if the trial ended now, where that is not `dose`
    final: Flags | None = None  # where the design ends the trial early, and selects `dose`
    rule: np.ndarray | None = None  # which of the design's rules decided, for its own `reason`
    # What a Design's added rules did, by the class of rule.
    barred_by: dict[type, Flags] = field(default_factory=dict)  # the doses that it forbade
    moved_by: dict[type, Flags] = field(default_factory=dict)  # the trials whose dose it changed
    optimistic: Floats | None = None  # the scores that choose the next dose, if not `scores`
    aim: Integers | None = None  # the dose that it would give, but for rising one level at a time

    def ranking(self) -> Floats:
        """The scores that choose the next dose."""
        return self.scores if self.optimistic is None else self.optimistic

    def failing(self, ground: str) -> Flags:
        """The doses that fail the stopping rule on one ground, such as ``"high_toxicity"``."""
        return self.verdict.fails.get(ground, np.zeros_like(self.remaining))

    def barred(self, apart_from: type | None = None) -> Flags:
        """The doses that some added rule forbids."""
        bars = (doses for rule, doses in self.barred_by.items() if rule is not apart_from)
        return reduce(np.logical_or, bars, np.zeros_like(self.remaining))

    def selection(self) -> Integers:
        """The dose that would be selected if the trial ended now."""
        return self.dose if self.selected is None else self.selected

    def ends(self) -> Flags:
        """Where the design treats no further cohort, whatever the sample size."""
        return (self.dose == NO_DOSE) | (False if self.final is None else self.final)

    def stop_reasons(self) -> Integers:
        """For each data set, a position in ``STOP_REASONS``; it has meaning where no dose is."""
        fails = self.verdict.fails
        no_dose_left = {g: fails[g].all(axis=1) for g in GROUNDS if g in fails}
        no_dose_left["mixed"] = self.verdict.excluded.all(axis=1)
        codes = [STOP_REASONS.index(reason) for reason in no_dose_left]
        return np.select([*no_dose_left.values()], codes, default=STOP_REASONS.index("safeguard"))


def best_of(scores: np.ndarray, allowed: Flags) -> Flags:
    """Flag the allowed doses that have the highest score. Several can tie."""
    top = np.where(allowed, scores, -np.inf).max(axis=-1, keepdims=True)
    return allowed & (scores >= top - TIE)


def best_dose(scores: np.ndarray, allowed: Flags) -> Integers:
    """Each row's allowed dose of highest score, or ``NO_DOSE``. A tie goes to the lower dose."""
    return lowest(best_of(scores, allowed))


def highest_tried(counts: Counts) -> Integers:
    """Each row's highest dose at which some patient's toxicity is known, or ``NO_DOSE``."""
    return highest(counts.known("toxicity") > 0)


def lowest(flags: Flags) -> Integers:
    """The position of each row's lowest flagged dose, or ``NO_DOSE``."""
    return np.where(flags.any(axis=-1), flags.argmax(axis=-1), NO_DOSE)


def highest(flags: Flags) -> Integers:
    """The position of each row's highest flagged dose, or ``NO_DOSE``."""
    return np.where(flags.any(axis=-1), flags.shape[-1] - 1 - lowest(flags[..., ::-1]), NO_DOSE)


def at(values: np.ndarray, doses: Integers) -> np.ndarray:
    """Each row's value at its own dose."""
    return np.take_along_axis(values, doses[..., None], axis=-1)[..., 0]


def and_above(flags: Flags) -> Flags:
    """Flag every dose at or above a flagged one."""
    return np.logical_or.accumulate(flags, axis=-1)
