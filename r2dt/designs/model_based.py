"""The paper's design: a probability model, a utility and a stopping rule."""

import numpy as np
from pydantic import InstanceOf
from pydantic.dataclasses import dataclass

from r2dt.designs import safety_warnings
from r2dt.designs.choices import NO_DOSE, Choices, and_above, at, best_of, highest, lowest
from r2dt.designs.dose_finder import DoseFinder
from r2dt.models.posterior import Posterior, Prior
from r2dt.stopping import ROUNDING, ContourRule, StoppingRule, Verdict
from r2dt.trial import Counts, Trial
from r2dt.utility import Utility
from r2dt.values import Flags, Probability


@dataclass(frozen=True)
class Design(DoseFinder):
    """Everything needed to run a trial. Use :func:`dataclasses.replace` to vary one part.

    Parameters
    ----------
    trial, prior, utility, stopping
        The plan, the probability model's prior, what to maximise, and which doses remain.
    no_skip_down
        Descend at most one level below the lowest dose tried.
    never_above_toxic
        Never give a dose at or above one that is excluded for toxicity.
    escalation_limit
        Never go above a dose whose observed rate of toxicity exceeds this, and never give a dose
        that is excluded for toxicity. It works with every stopping rule.

    Examples
    --------
    >>> import r2dt
    >>> r2dt.load_study("paper").design("R2DT (1)").decide("1NNE 2EEB").next_dose
    40
    """

    trial: Trial
    prior: Prior
    utility: InstanceOf[Utility]
    stopping: InstanceOf[StoppingRule]
    no_skip_down: bool = False
    never_above_toxic: bool = False
    escalation_limit: Probability | None = None

    def __post_init__(self) -> None:
        if self.never_above_toxic and isinstance(self.stopping, ContourRule):
            raise ValueError(
                "never_above_toxic could never act, because a utility rule excludes no dose for "
                "toxicity alone; use escalation_limit in its place, or the admissibility rule"
            )

    def choose(self, counts: Counts, posterior: Posterior) -> Choices:
        """The decision after a cohort, for each row of counts. Every use of a design comes here."""
        scores = self.utility.score(posterior)
        verdict = self.stopping.judge(posterior, self.utility)
        barred, last_resort = self._safeguards(counts, verdict)
        remaining = ~verdict.excluded & ~barred
        best = lowest(best_of(scores, remaining))

        # The cap comes after the choice, so the dose given may itself be excluded.
        tried = counts.known("toxicity") > 0
        floor = lowest(tried) - 1 if self.no_skip_down else np.zeros_like(best)
        cap = highest(tried) + 1
        aim = np.where(best == NO_DOSE, lowest(last_resort), best)
        dose = np.where(aim == NO_DOSE, NO_DOSE, aim.clip(floor, cap))

        if len(rows := np.flatnonzero(at(barred, dose) & (dose != NO_DOSE))):
            levels = np.arange(tried.shape[1])
            lower = (floor[rows, None] <= levels) & (levels < dose[rows, None])
            dose[rows] = lowest(best_of(scores[rows], remaining[rows] & lower))
        first = np.where(counts.patients.any(axis=1), lowest(counts.patients > 0), NO_DOSE)
        dose = np.where(tried.any(axis=1), dose, np.where(first < 0, self.trial.start_index, first))
        return Choices(dose, best, scores, remaining, verdict)

    def _safeguards(self, counts: Counts, verdict: Verdict) -> tuple[Flags, Flags]:
        """The doses that may not be given, and where to wait while the limit hides better ones."""
        nowhere = np.zeros_like(verdict.excluded)
        toxic = verdict.fails.get("high_toxicity", nowhere)
        barred = and_above(toxic) if self.never_above_toxic else nowhere
        if self.escalation_limit is None:
            return barred, nowhere
        over = counts.toxicity_rates() > self.escalation_limit + ROUNDING
        ceiling = over & (over.cumsum(axis=1) == 1)
        # A utility rule does not say why a dose fails, so one over the limit is taken to be toxic.
        poor = verdict.fails.get("low_utility", nowhere)
        barred = barred | toxic | (ceiling & poor)
        worth_waiting = (~verdict.excluded & ~barred).any(axis=1, keepdims=True)
        barred |= and_above(over) & ~ceiling
        # Under a toxic ceiling nothing higher can be reached, so the lower doses must pass alone.
        is_shut = (ceiling & barred).any(axis=1) & (barred | poor).all(axis=1)
        barred[is_shut] = True
        return barred, ceiling & ~barred & worth_waiting

    def reason(self, counts: Counts, choices: Choices) -> str:
        given, best, labels = choices.dose[0], choices.best[0], self.trial.labels
        if not counts.known("toxicity").any():
            return "no patient's toxicity is known yet, so the dose cannot change"
        limit = self._ceiling(counts)
        if best == NO_DOSE:
            return f"only higher doses are admissible, but {limit}"
        merit = f"has the highest utility of the admissible doses ({choices.scores[0, best]:.3f})"
        if given == best:
            return f"it {merit}" + (f", and {limit}" if limit else "")
        way = "up" if given < best else "down"
        return f"{labels[best]} {merit}, but no untried dose may be skipped on the way {way}"

    def why_it_stops(self, counts: Counts, choices: Choices) -> str:
        if choices.verdict.excluded.all():
            return super().why_it_stops(counts, choices)
        if limit := self._ceiling(counts):
            return f"{limit}, and no acceptable dose is left within reach"
        return "every dose that could be given lies at or above one excluded for toxicity"

    def _ceiling(self, counts: Counts) -> str:
        """The escalation limit in words, where it holds the trial down."""
        limit = 1 if self.escalation_limit is None else self.escalation_limit
        index = lowest(counts.toxicity_rates()[:-1] > limit + ROUNDING)
        if index == NO_DOSE:
            return ""
        return (
            f"the escalation limit of {limit:g} bars every dose above {self.trial.labels[index]}, "
            f"where {counts.toxicities[index]} of {counts.known('toxicity')[index]} had a toxicity"
        )

    def rules(self) -> list[str]:
        rules = [str(self.stopping)]
        rules += ["skip no dose downwards"] * self.no_skip_down
        rules += ["never go above a toxic dose"] * self.never_above_toxic
        if self.escalation_limit is not None:
            rules.append(f"never escalate past an observed toxicity over {self.escalation_limit:g}")
        return rules

    def toxicity_limit(self) -> float:
        limit = self.escalation_limit
        return self.stopping.toxicity_limit() if limit is None else limit

    def doubts(self, counts: Counts, choices: Choices, row: int = 0) -> list[str]:
        tie = safety_warnings.near_tie(self.trial, counts, choices, row)
        return [*tie, *super().doubts(counts, choices, row)]
