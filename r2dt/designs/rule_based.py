"""Designs written as a plain rule for one trial at a time, such as 3+3."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from r2dt.designs.choices import NO_DOSE, Choices
from r2dt.designs.dose_finder import DoseByDose
from r2dt.errors import InputError
from r2dt.models.posterior import Posterior
from r2dt.stopping import Admissibility, StoppingRule
from r2dt.trial import Counts
from r2dt.utility import EffToxU, Utility


class Step(NamedTuple):
    """A dose's position from 0, or ``None`` to stop. If ``final``, the trial selects it."""

    dose: int | None
    reason: str = "the design's rule says so"
    final: bool = False


@dataclass(frozen=True)
class RuleDesign(DoseByDose):
    """Write ``step``, and the design works in decisions, pathways, simulations and plots.

    Parameters
    ----------
    trial
        The plan.
    utility, stopping
        Used only to score the results. By default the correct dose is the most effective of those
        whose toxicity is at most a third.
    """

    utility: Utility = EffToxU(both=1, neither=0)
    stopping: StoppingRule = Admissibility(0, 1 / 3, p_efficacy=0, p_toxicity=0)

    @abstractmethod
    def step(self, counts: Counts) -> Step:
        """The decision for one trial that has treated at least one patient."""

    @property
    def needs(self) -> tuple[str, ...]:
        return "both", "current"

    def choose(self, counts: Counts, posterior: Posterior) -> Choices:
        start = Step(self.trial.start_index)
        started = map(np.any, counts.patients)
        steps = [self.step(counts[row]) if begun else start for row, begun in enumerate(started)]
        for step in steps:
            if step.dose is not None and step.dose not in range(len(self.trial.doses)):
                raise InputError(
                    f"{type(self).__name__}.step chose the dose {step.dose}; give a position from "
                    f"0 to {len(self.trial.doses) - 1}, or None to stop"
                )
        dose = np.array([NO_DOSE if step.dose is None else step.dose for step in steps])
        verdict = self.stopping.judge(posterior, self.utility)
        scores = self.utility.score(posterior)
        final = np.array([step.final for step in steps])
        reasons = np.array([step.reason for step in steps])
        return Choices(dose, dose, scores, ~verdict.excluded, verdict, final=final, rule=reasons)

    def reason(self, counts: Counts, choices: Choices) -> str:
        assert choices.rule is not None
        return str(choices.rule[0])

    why_it_stops = reason

    def rules(self) -> list[str]:
        return [type(self).__name__]
