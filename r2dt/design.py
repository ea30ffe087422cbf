"""A design: a probability model, a utility and a stopping rule, and the decision they make."""

import numpy as np
from pydantic import InstanceOf
from pydantic.dataclasses import dataclass

from r2dt.choice import NO_DOSE, Choices
from r2dt.decision import Decision, explain
from r2dt.model import Prior
from r2dt.posterior import Posterior
from r2dt.scenario import Scenario
from r2dt.stopping import ContourRule, StoppingRule
from r2dt.trial import Counts, Trial
from r2dt.utility import Utility
from r2dt.values import Flags, Value

TIE = 1e-10  # scores this close are equal, and the lower dose is taken


@dataclass(frozen=True)
class Design(Value):
    """Everything needed to run a trial. Use :func:`dataclasses.replace` to vary one part.

    Parameters
    ----------
    trial, prior, utility, stopping
        The plan, the probability model's prior, what to maximise, and which doses remain.
    no_skip_down
        Descend at most one level below the lowest dose tried.
    never_above_toxic
        Never give a dose at or above one that is excluded for toxicity.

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

    def __post_init__(self) -> None:
        if self.never_above_toxic and isinstance(self.stopping, ContourRule):
            raise ValueError(
                "never_above_toxic could never act, because a utility rule excludes no dose for "
                "toxicity alone; use the admissibility rule or remove never_above_toxic"
            )

    def choose(self, counts: Counts, posterior: Posterior) -> Choices:
        """The decision after a cohort, for each row of counts. Every use of a design comes here."""
        scores = self.utility.score(posterior)
        verdict = self.stopping.judge(posterior, self.utility)
        barred = np.zeros_like(verdict.excluded)
        if self.never_above_toxic:
            barred = np.logical_or.accumulate(verdict.fails["high_toxicity"], axis=1)
        remaining = ~verdict.excluded & ~barred
        best = _best(scores, remaining).argmax(axis=1)

        # The cap comes after the choice, so the dose given may itself be excluded.
        tried = counts.patients > 0
        highest_tried = tried.shape[1] - 1 - tried[:, ::-1].argmax(axis=1)
        dose = np.minimum(best, highest_tried + 1)
        if self.no_skip_down:
            dose = np.maximum(dose, tried.argmax(axis=1) - 1)

        none_left = ~remaining.any(axis=1)
        dose = np.where(none_left | barred[np.arange(len(dose)), dose], NO_DOSE, dose)
        dose = np.where(tried.any(axis=1), dose, self.trial.start_index)
        return Choices(dose, np.where(none_left, NO_DOSE, best), scores, remaining, verdict)

    def posterior(self, outcomes: str | Counts = "") -> Posterior:
        """The posterior after one trial's outcomes."""
        return Posterior.fit(self.prior, self.trial, self.trial.counts(outcomes))

    def decide(self, outcomes: str | Counts = "") -> Decision:
        """The next dose after one trial's outcomes, with the evidence and the reason."""
        counts = self.trial.counts(outcomes)
        posterior = self.posterior(counts)
        choices = self.choose(counts[np.newaxis], posterior)
        return explain(self.trial, self.prior, counts, posterior, choices)

    def correct_results(self, scenario: Scenario) -> Flags:
        """Flag the right result when the truth is known: one flag for each dose, then "none".

        It is the acceptable dose of highest utility. Doses that tie are all right.
        """
        truth = scenario.efficacy, scenario.toxicity
        acceptable = self.stopping.accepts(*truth, self.utility)
        return np.append(_best(self.utility(*truth), acceptable), not acceptable.any())


def _best(scores: np.ndarray, allowed: Flags) -> Flags:
    top = np.where(allowed, scores, -np.inf).max(axis=-1, keepdims=True)
    return allowed & (scores >= top - TIE)
