"""What every design has in common. Decisions, pathways, simulations and reports use only this."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from r2dt.designs import pending, safety_warnings
from r2dt.designs.choices import NO_DOSE, STOP_REASONS, Choices, best_of
from r2dt.designs.decision import WHY_IT_STOPS, Decision, evidence, prior_warnings
from r2dt.designs.go import verdict
from r2dt.designs.record_warnings import record_warnings
from r2dt.errors import InputError
from r2dt.models.beta import BetaPrior
from r2dt.models.posterior import Posterior, Prior
from r2dt.scenario import Scenario
from r2dt.stopping import StoppingRule
from r2dt.trial import Counts, Trial
from r2dt.utility import Utility
from r2dt.values import Flags, Value

LACKING = (
    "this design needs to know {}, which this record does not show; "
    "give a row for each patient, in the order treated, or an outcome string"
)


class DoseFinder(Value, ABC):
    """Anything that turns a trial's patients into its next dose.

    It has a ``trial``, a ``prior`` through which it reads the data, and a ``utility`` and a
    ``stopping`` rule, which define its correct result. It writes ``choose`` and ``reason``.
    """

    if TYPE_CHECKING:

        @property
        def trial(self) -> Trial: ...
        @property
        def prior(self) -> Prior: ...
        @property
        def utility(self) -> Utility: ...
        @property
        def stopping(self) -> StoppingRule: ...

    @property
    def needs(self) -> tuple[str, ...]:
        """Which of the counts' ``"both"`` and ``"current"`` the design reads."""
        return ()

    @abstractmethod
    def choose(self, counts: Counts, posterior: Posterior) -> Choices:
        """The decision after a cohort, for each row of counts. Every use of a design comes here."""

    @abstractmethod
    def reason(self, counts: Counts, choices: Choices) -> str:
        """Why one trial got its dose, as a clause that can follow "Give 30 mg:"."""

    def why_it_stops(self, counts: Counts, choices: Choices) -> str:
        """Why one trial got no dose, as a clause that can follow "Stop the trial:"."""
        return WHY_IT_STOPS[STOP_REASONS[choices.stop_reasons()[0]]]

    def rules(self) -> list[str]:
        """The design's rules, each in a few words."""
        return [str(self.stopping)]

    def protocol_tables(self) -> dict[str, list[dict[str, Any]]]:
        """Any look-up tables from which a clinic could run the design, as rows under a title."""
        return {}

    def with_thresholds(self, **thresholds: float) -> Self:
        """This design with other thresholds in its stopping rule, such as ``p_toxicity=0.1``."""
        return replace(self, stopping=replace(self.stopping, **thresholds))  # type: ignore[type-var]

    def toxicity_limit(self) -> float:
        """The observed rate of toxicity past which escalating draws a warning."""
        return self.stopping.toxicity_limit()

    def hazards(self, counts: Counts, choices: Choices, row: int = 0) -> list[str]:
        """Why a clinician would refuse one row of the choices as unsafe, if they would."""
        trial, given = self.trial, int(choices.dose[row])
        return [
            *safety_warnings.excluded_dose(trial, counts, choices, row, toxic=True),
            *safety_warnings.above_excluded_dose(trial, choices, row),
            *safety_warnings.above_the_limit(trial, counts, given, self.toxicity_limit()),
        ]

    def doubts(self, counts: Counts, choices: Choices, row: int = 0) -> list[str]:
        """What else a clinician should know before following that row."""
        trial, given, limit = self.trial, int(choices.dose[row]), self.toxicity_limit()
        if counts.patients.sum() == trial.max_patients or choices.ends()[row]:
            limit = min(limit, self.stopping.toxicity_limit())
            of_the_dose = safety_warnings.about_selection(trial, counts, given, limit)
        else:
            of_the_dose = safety_warnings.about_next_dose(trial, counts, given, limit)
        return [
            *safety_warnings.excluded_dose(trial, counts, choices, row, toxic=False),
            *(of_the_dose if given != NO_DOSE else []),
            *safety_warnings.near_cutoffs(trial, choices, row),
        ]

    def posterior(self, outcomes: str | Counts = "") -> Posterior:
        """The posterior after one trial's outcomes."""
        return Posterior.fit(self.prior, self.trial, self.trial.counts(outcomes))

    def fit_and_choose(self, counts: Counts) -> Choices:
        """The decision for each row of counts."""
        return self.choose(counts, Posterior.fit(self.prior, self.trial, counts))

    def decide(self, outcomes: str | Counts = "") -> Decision:
        """The next dose after one trial's outcomes, and why; at its end, the verdict too."""
        trial, record = self.trial, self.trial.counts(outcomes)
        counts, about_record = self.read(record)
        posterior = self.posterior(counts)
        choices = self.choose(counts[np.newaxis], posterior)
        dose = None if choices.dose[0] == NO_DOSE else trial.doses[choices.dose[0]]
        is_full = counts.patients.sum() == trial.max_patients
        complete = bool(is_full or (dose is not None and choices.ends()[0]))
        awaited = pending.look_ahead(trial, counts, self.fit_and_choose) if counts.pending else None
        outlook, warnings = pending.describe(awaited, trial, dose) if awaited else ([], [])
        acceptable = self.stopping.prob_acceptable(posterior, self.utility)
        doses = evidence(trial, counts, posterior, choices, acceptable)
        go = False if dose is None else None
        if complete and dose is not None:
            go, words = verdict(doses[choices.dose[0]], trial, self.stopping, self.utility)
            outlook += [words, *["Pending outcomes make the verdict provisional."] * bool(awaited)]
        warnings = [*self.hazards(record, choices), *warnings, *self.doubts(record, choices)]
        return Decision(
            next_dose=dose,
            reason=" ".join([self._sentence(counts, choices, complete), *outlook]),
            warnings=(*about_record, *warnings, *prior_warnings(trial, self.prior)),
            complete=complete,
            doses=doses,
            pending=awaited,
            go=go,
        )

    def read(self, record: Counts) -> tuple[Counts, list[str]]:
        """What the design ``needs`` of one trial's record, and any warnings about the record."""
        if "both" in self.needs and record.both is None:
            also = " and which dose was given last" * (record.current is None)
            raise InputError(LACKING.format(f"how many patients had both outcomes{also}"))
        warnings = record_warnings(self.trial, record, self.needs)
        if "current" in self.needs and record.current is None:
            record, more = self.without_current(record)
            warnings += more
        return record.keeping(self.needs), warnings

    def without_current(self, counts: Counts) -> tuple[Counts, list[str]]:
        """Make do without the latest dose, which a finished trial can: try each that was given."""
        if counts.patients.sum() == self.trial.max_patients:
            given = np.flatnonzero(counts.patients)
            stack = replace(counts[np.newaxis][[0] * len(given)], current=given)
            results = self.fit_and_choose(stack.keeping(self.needs)).dose
            if len(set(results) - {NO_DOSE}) <= 1:
                stuck = " or ".join(self.trial.labels[i] for i in given[results < results.max()])
                doubt = f"If the last cohort had {stuck}, the design selects no dose; check that."
                return replace(counts, current=given[results.argmax(), ...]), [doubt] * bool(stuck)
        if counts.current_doubt:
            raise InputError(f"this design needs the current dose. {counts.current_doubt}")
        raise InputError(LACKING.format("which dose was given last"))

    def _sentence(self, counts: Counts, choices: Choices, complete: bool) -> str:
        if choices.dose[0] == NO_DOSE:
            action = "The trial is complete and selects no dose" if complete else "Stop the trial"
            return f"{action}: {self.why_it_stops(counts, choices)}."
        dose = self.trial.labels[choices.dose[0]]
        if not counts.patients.any():
            return f"Give {dose}: it is the starting dose, and no patient has been treated yet."
        action = f"The trial is complete and selects {dose}" if complete else f"Give {dose}"
        return f"{action}: {self.reason(counts, choices)}."

    def correct_results(self, scenario: Scenario) -> Flags:
        """Flag the right result when the truth is known: one flag for each dose, then "none".

        It is the acceptable dose of highest utility. Doses that tie are all right.
        """
        truth = scenario.efficacy, scenario.toxicity
        acceptable = self.stopping.accepts(*truth, self.utility)
        return np.append(best_of(self.utility(*truth), acceptable), not acceptable.any())


@dataclass(frozen=True)
class DoseByDose(DoseFinder):
    """A design with no regression: it judges each dose on its own patients, from Beta(1, 1)."""

    trial: Trial

    @property
    def prior(self) -> Prior:
        uniform = BetaPrior.uniform(len(self.trial.doses))
        return Prior(uniform, uniform)
