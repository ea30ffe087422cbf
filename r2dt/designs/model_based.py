"""The paper's design: a probability model, a utility and a stopping rule."""

from dataclasses import KW_ONLY

import numpy as np
from pydantic import InstanceOf
from pydantic.dataclasses import dataclass

from r2dt.designs import safety_warnings
from r2dt.designs.added_rules import Rule, escalation_limit
from r2dt.designs.added_rules.elimination import Elimination
from r2dt.designs.added_rules.never_above_toxic import NeverAboveToxic
from r2dt.designs.added_rules.one_level import OneLevelAtATime
from r2dt.designs.added_rules.optimism import Optimism
from r2dt.designs.added_rules.reach import NeverABarredDose, NoSkipDown
from r2dt.designs.added_rules.select_tried import SelectTried
from r2dt.designs.added_rules.starting_dose import StartingDose
from r2dt.designs.added_rules.try_next_dose import TryNextDose
from r2dt.designs.choices import Choices, best_dose, highest_tried
from r2dt.designs.dose_finder import DoseFinder
from r2dt.models.posterior import Posterior, Prior
from r2dt.stopping import ContourRule, StoppingRule
from r2dt.trial import Counts, Trial
from r2dt.utility import EffToxU, R2DTUtility, Utility
from r2dt.values import NonNegative, Probability


@dataclass(frozen=True)
class Design(DoseFinder):
    """Everything needed to run a trial. Use :func:`dataclasses.replace` to vary one part.

    Parameters
    ----------
    trial
        The plan.
    prior
        The probability model's prior.
    utility
        What to maximise.
    stopping
        Which doses remain. That completes the paper's design: the parameters below add rules,
        and are off by default.
    no_skip_down
        Descend at most one level below the lowest dose tried.
    never_above_toxic
        Never give a dose at or above one that is excluded for toxicity.
    escalation_limit
        Never go above a dose whose observed rate of toxicity exceeds this, and never give a dose
        that is excluded for toxicity. It works with every stopping rule.
    optimism
        To choose the next dose, add this many standard deviations to the utility of efficacy.
        The dose then rises at most one level above the latest cohort's. That is a correction:
        in version 1.2 it could leap.
    p_elimination
        Bar a dose, and all above it, once its own patients (three or more) leave less than this
        chance that its toxicity is within the stopping rule's limit.
    try_next_dose
        Rather than stop early, give the next untried dose, unless toxicity forbids it.
    select_tried
        At the end, select only among the doses that were given.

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
    _: KW_ONLY
    optimism: NonNegative = 0
    p_elimination: Probability | None = None
    try_next_dose: bool = False
    select_tried: bool = False

    def choose(self, counts: Counts, posterior: Posterior) -> Choices:
        """The decision after a cohort, for many trials at once.

        Arrays have a row for each trial and a column for each dose. A dose is named by its
        position from 0, and ``NO_DOSE``, which is -1, stops the trial.
        """
        # 1. Score every dose by its expected utility (the paper's equation 6).
        scores = self.utility.score(posterior)
        # 2. Exclude the doses that are very probably unacceptable (equation 14, or 20 and 21).
        verdict = self.stopping.judge(posterior, self.utility)
        remaining = ~verdict.excluded
        # 3. Take the best dose that remains, or NO_DOSE if none does.
        best = best_dose(scores, remaining)
        # 4. Skip no untried dose on the way up, even an excluded one, as in the paper's study.
        dose = np.minimum(best, highest_tried(counts) + 1)

        choices = Choices(dose, best, scores, remaining, verdict)
        for rule in self.added_rules():  # the paper's designs have one: it sets the starting dose
            choices = rule.amend(choices, counts, posterior)
        return choices

    def added_rules(self) -> list[Rule]:
        """The rules beyond the four steps, in the order that they act.

        Those that bar doses come first, because each of them chooses afresh. The paper's own
        designs have only the last, which starts the trial.
        """
        trial, limit = self.trial, self.escalation_limit
        rules: list[Rule] = []
        if self.never_above_toxic:
            rules.append(NeverAboveToxic(trial))
        if self.p_elimination is not None:
            rules.append(Elimination(trial, self.stopping.toxicity_limit(), self.p_elimination))
        if limit is not None:
            rules += [rule(trial, limit) for rule in escalation_limit.RULES]

        reach: list[Rule] = [NoSkipDown(trial)] if self.no_skip_down else []
        if rules:
            reach.append(NeverABarredDose(trial, self.no_skip_down))
        rules += reach

        if self.optimism and isinstance(self.utility, R2DTUtility | EffToxU):
            rules.append(Optimism(trial, self.utility, self.optimism, reach))
        if self.try_next_dose:
            rules.append(TryNextDose(trial))
        if self.optimism:
            rules.append(OneLevelAtATime(trial, reach))
        if self.select_tried:
            rules.append(SelectTried(trial))
        return [*rules, StartingDose(trial)]

    @property
    def needs(self) -> tuple[str, ...]:
        return ("current",) if self.optimism else ()

    def without_current(self, counts: Counts) -> tuple[Counts, list[str]]:
        if not self.optimism:  # a subclass needs it for ends of its own
            return super().without_current(counts)
        if counts.patients.sum() == self.trial.max_patients or (counts.patients > 0).sum() < 2:
            return counts, []
        return counts, [
            "This record does not show the latest cohort's dose, so the next may be more than one "
            "level above it. Give a row for each patient, in the order treated, or the outcomes."
        ]

    def __post_init__(self) -> None:
        """Refuse the combinations that cannot work."""
        names_no_cause = isinstance(self.stopping, ContourRule)
        if self.never_above_toxic and names_no_cause:
            raise ValueError(
                "never_above_toxic could never act, because a utility rule excludes no dose for "
                "toxicity alone; use escalation_limit in its place, or the admissibility rule"
            )
        is_unguarded = self.escalation_limit is None and self.p_elimination is None
        if self.try_next_dose and names_no_cause and is_unguarded:
            raise ValueError(
                "try_next_dose would climb past any toxicity, because a utility rule excludes no "
                "dose for toxicity alone; add an escalation_limit, or use the admissibility rule"
            )
        if self.optimism and not isinstance(self.utility, R2DTUtility | EffToxU):
            raise ValueError(
                "optimism adds to the marginal utility of efficacy, and this utility has none; "
                "remove optimism, or use the utility r2dt or efftoxu"
            )
        if self.p_elimination is not None and self.stopping.toxicity_limit() == 1:
            raise ValueError(
                "p_elimination could never act, because the stopping rule sets no limit on "
                "toxicity below 1; give it one, or remove p_elimination"
            )
        if self.p_elimination is not None and self.p_elimination > 0.5:
            raise ValueError(
                f"p_elimination {self.p_elimination:g} would eliminate doses that are probably "
                f"safe; for a cut-off of {self.p_elimination:g}, write {1 - self.p_elimination:.3g}"
            )

    def reason(self, counts: Counts, choices: Choices) -> str:
        if not counts.known("toxicity").any():
            return StartingDose(self.trial).reason(choices, counts)
        moves, bars = self._what_the_rules_did(counts, choices)
        if moves:
            return "; ".join([moves[-1], *bars])
        best = choices.best[0]
        merit = f"has the highest utility of the admissible doses ({choices.scores[0, best]:.3f})"
        if choices.dose[0] == best:
            return "; ".join([f"it {merit}", *bars])
        skipping = "no untried dose may be skipped on the way up"
        return "; ".join([f"{self.trial.labels[best]} {merit}, but {skipping}", *bars])

    def why_it_stops(self, counts: Counts, choices: Choices) -> str:
        if choices.verdict.excluded.all():
            return super().why_it_stops(counts, choices)
        moves, bars = self._what_the_rules_did(counts, choices)
        return "; ".join([moves[-1] if moves else "no acceptable dose is left within reach", *bars])

    def _what_the_rules_did(self, counts: Counts, choices: Choices) -> tuple[list[str], list[str]]:
        """The reasons of those that moved one trial, and of those that barred a passing dose."""
        moves, bars = [], []
        for rule in self.added_rules():
            if np.any(choices.moved_by.get(type(rule), False)):
                moves.append(rule.reason(choices, counts))
            if np.any(choices.barred_by.get(type(rule), False) & ~choices.verdict.excluded):
                bars.append(rule.reason(choices, counts))
        return moves, bars

    def rules(self) -> list[str]:
        summaries = (rule.summary() for rule in self.added_rules())
        return [str(self.stopping), *filter(None, summaries)]

    def toxicity_limit(self) -> float:
        limit = self.escalation_limit
        return self.stopping.toxicity_limit() if limit is None else limit

    def doubts(self, counts: Counts, choices: Choices, row: int = 0) -> list[str]:
        tie = safety_warnings.near_tie(self.trial, counts, choices, row)
        return [*tie, *super().doubts(counts, choices, row)]
