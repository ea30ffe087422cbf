"""A trial's fixed plan, and the counts that summarise its patients."""

import dataclasses
import re
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator
from pydantic.dataclasses import dataclass

from r2dt.declaration import PatientFile
from r2dt.errors import InputError
from r2dt.limits import MAX_DOSES, MAX_PATIENTS
from r2dt.values import Count, Floats, Integers, Probability, Value, read_number, whole_number

# Each letter's (efficacy, toxicity), as in the R packages trialr and escalation.
LETTERS = {"N": (0, 0), "E": (1, 0), "T": (0, 1), "B": (1, 1)}
# A dose's position, efficacy and toxicity. An outcome that is still awaited is None.
Patient = tuple[int, int | None, int | None]

DOSE_ADVICE = "give each dose's amount, such as 10, or else its level from 1"
START_ADVICE = "give one of the amounts in 'doses'"
Dose = Annotated[float, BeforeValidator(lambda value: read_number(value, DOSE_ADVICE))]
StartDose = Annotated[float, BeforeValidator(lambda value: read_number(value, START_ADVICE))]
SampleSize = Annotated[int, whole_number("write one whole number, such as 30")]


def _ladder(doses: tuple[float, ...]) -> tuple[float, ...]:
    if len(doses) > MAX_DOSES:
        raise ValueError(f"{len(doses)} doses are given, and the limit is {MAX_DOSES} doses")
    if (lowest := min(doses, default=1)) <= 0:
        # Protocols call the dose below the first cohort's level -1, or level 0.
        levels = ""
        if 1 in doses:
            levels = (
                f"number the levels 1 to {len(doses)}, with start_dose: {doses.index(1) + 1} "
                "to start at the one that is called 1 here, or "
            )
        control = " of the active doses, with no control arm" if lowest == 0 else ""
        raise ValueError(
            "a dose must be greater than 0, as the model uses its logarithm; "
            f"{levels}give the amounts{control}, such as [10, 20]"
        )
    if len(doses) < 2:
        raise ValueError("give at least 2 doses, such as [10, 20]")
    for lower, higher in pairwise(doses):
        if lower >= higher:
            raise ValueError(
                f"{higher:g} follows {lower:g}; list the doses once each in increasing order, "
                "and every list of probabilities in that same order"
            )
    return tuple(int(dose) if dose.is_integer() else dose for dose in doses)


def _within_limit(patients: int) -> int:
    if patients > MAX_PATIENTS:
        raise ValueError(f"{patients} is over the limit of {MAX_PATIENTS} patients")
    return patients


@dataclasses.dataclass(frozen=True)
class Counts:
    """What a trial has seen. The last axis is the dose, so many trials can stack.

    Parameters
    ----------
    patients
        The patients treated at each dose.
    responses, toxicities
        The events known among those patients.
    both
        The patients known to have had both outcomes, if the record shows it.
    current
        The position of the latest patient's dose, if the record shows it.
    pending
        The patients, counted above, who still have an outcome of ``None``.
    history
        The position of each patient's dose in the order treated, leaving out backfill, if the
        record shows it. Only warnings use it.
    current_doubt
        Why ``current`` is unknown or may be wrong, if the record gives a reason.
    """

    patients: Integers
    responses: Integers
    toxicities: Integers
    both: Integers | None = None
    current: Integers | None = None
    pending: tuple[Patient, ...] = ()
    history: tuple[int, ...] | None = None
    current_doubt: str = ""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Counts) and all(
            np.array_equal(value, getattr(other, name)) for name, value in vars(self).items()
        )

    def __getitem__(self, trials: Any) -> Self:
        # For an array of positions, take is several times quicker than indexing.
        are_positions = isinstance(trials, np.ndarray) and trials.ndim and trials.dtype.kind in "iu"
        picked: Any = {
            name: array.take(trials, axis=0) if are_positions else array[trials]
            for name, array in self._held().items()
        }
        return dataclasses.replace(self, **picked)

    def _held(self) -> dict[str, Integers]:
        return {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}

    @property
    def arrays(self) -> tuple[Integers, Integers, Integers]:
        """Patients, responses and toxicities, in that order."""
        return self.patients, self.responses, self.toxicities

    def table(self) -> Integers:
        """Stacked trials as rows of numbers, which are equal where the trials are."""
        return np.column_stack(list(self._held().values()))

    def keeping(self, extras: Collection[str]) -> Self:
        """These counts without ``both`` and ``current``, unless they are named."""
        dropped: Any = {name: None for name in ("both", "current") if name not in extras}
        return dataclasses.replace(self, **dropped)

    def known(self, outcome: str) -> Integers:
        """The patients at each dose whose ``"efficacy"``, or ``"toxicity"``, is known."""
        side = 1 + ("efficacy", "toxicity").index(outcome)
        return self._without(self.patients, (each for each in self.pending if each[side] is None))

    def settled(self) -> Self:
        """The counts of the patients whose outcomes are both known."""
        return dataclasses.replace(
            self,
            patients=self._without(self.patients, self.pending),
            responses=self._without(self.responses, (each for each in self.pending if each[1])),
            toxicities=self._without(self.toxicities, (each for each in self.pending if each[2])),
            pending=(),
        )

    def toxicity_rates(self) -> Floats:
        """The observed rate at each dose; 0 where nothing is known."""
        return self.toxicities / np.maximum(self.known("toxicity"), 1)

    @staticmethod
    def _without(counts: Integers, patients: Iterable[Patient]) -> Integers:
        doses = [patient[0] for patient in patients]
        return counts - np.bincount(doses, minlength=counts.shape[-1]) if doses else counts


@dataclass(frozen=True)
class Trial(Value):
    """The doses, and how patients enter.

    Parameters
    ----------
    doses
        The doses, in increasing order.
    cohort_size
        Patients treated between decisions. The last cohort may be short.
    max_patients
        The sample size of a trial that does not stop early.
    start_dose
        The first cohort's dose; by default the lowest.
    dose_unit
        A label, such as ``mg/kg``.
    patient_file
        What the columns of the trial's patient file mean, as a :class:`PatientFile` or its keys.
    p_go
        The verdict at the end is to go forward if the selected dose's chance of being acceptable
        is above this.
    """

    doses: Annotated[tuple[Dose, ...], AfterValidator(_ladder)]
    cohort_size: Count
    max_patients: Annotated[SampleSize, AfterValidator(_within_limit)]
    start_dose: StartDose | None = None
    dose_unit: Annotated[str, BeforeValidator(lambda unit: unit or "")] = ""
    # These change no dose, so trials that differ only here are equal.
    patient_file: PatientFile | None = dataclasses.field(default=None, compare=False, repr=False)
    p_go: Probability = dataclasses.field(default=0.2, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.start_dose is not None and self.start_dose not in self.doses:
            raise ValueError(
                f"start_dose {self.start_dose:g} is not one of {list(self.doses)}; "
                "give one of those amounts"
            )
        if self.cohort_size > self.max_patients:
            raise ValueError(
                f"cohort_size {self.cohort_size} exceeds max_patients {self.max_patients}; "
                "make the cohort smaller"
            )

    @property
    def start_index(self) -> int:
        """The position of the first cohort's dose, counting from 0."""
        return 0 if self.start_dose is None else self.doses.index(self.start_dose)

    @property
    def sample_sizes(self) -> tuple[int, ...]:
        """The number of patients after each cohort."""
        return (*range(self.cohort_size, self.max_patients, self.cohort_size), self.max_patients)

    @property
    def labels(self) -> tuple[str, ...]:
        """Every dose with its unit."""
        return tuple(map(self.label, self.doses))

    def label(self, dose: float) -> str:
        """A dose with its unit."""
        return f"{dose:.10g} {self.dose_unit}".strip()

    def tally(self, patients: Iterable[Patient]) -> Counts:
        """Count patients given in order as (dose index, efficacy, toxicity); None is pending."""
        listed = list(patients)
        totals = np.zeros((4, len(self.doses)), dtype=np.int64)
        for index, efficacy, toxicity in listed:
            if index not in range(len(self.doses)):
                last = len(self.doses) - 1
                raise InputError(f"there is no dose at position {index}; use 0 to {last}")
            totals[:, index] += (1, efficacy or 0, toxicity or 0, bool(efficacy and toxicity))
        history = tuple(int(patient[0]) for patient in listed)
        current = np.array(history[-1] if history else self.start_index)
        pending = tuple(patient for patient in listed if None in patient)
        treated, responses, toxicities, both = totals
        return self.counts(Counts(treated, responses, toxicities, both, current, pending, history))

    def counts(self, outcomes: str | Counts) -> Counts:
        """Check one trial's counts, or read them from an outcome string.

        Examples
        --------
        >>> Trial([20, 30], 3, 12).counts("1NNE 2EEB").responses.tolist()
        [1, 3]
        """
        if isinstance(outcomes, str):
            return self.tally(self._patients_in(outcomes))
        if not isinstance(outcomes, Counts):
            raise InputError(
                f"the outcomes are a {type(outcomes).__name__}; pass a string such as '1NNE 2EEB', "
                "or Counts, such as read_patients(...).counts or trial.tally(...)"
            )
        patients, *events = arrays = [np.asarray(array) for array in outcomes.arrays]
        if any(array.shape != (len(self.doses),) or np.any(array % 1) for array in arrays):
            raise InputError(f"counts need a whole number for each of {len(self.doses)} doses")
        if any(np.any((array < 0) | (array > patients)) for array in events):
            raise InputError("responses and toxicities must lie between 0 and a dose's patients")
        if patients.sum() > self.max_patients:
            raise InputError(
                f"the outcomes hold {patients.sum()} patients, but max_patients is "
                f"{self.max_patients}; raise max_patients, so that every patient is counted"
            )
        patients, responses, toxicities = (array.astype(np.int64) for array in arrays)
        both, current = (
            None if extra is None else np.asarray(extra, dtype=np.int64)
            for extra in (outcomes.both, outcomes.current)
        )
        if both is not None and not np.array_equal(
            both, both.clip(np.maximum(responses + toxicities - patients, 0), np.minimum(*events))
        ):
            raise InputError("the patients with both outcomes do not fit the other counts")
        if current is not None and patients.any() and current not in np.flatnonzero(patients):
            raise InputError(
                "the current dose must be the position, from 0, of a dose that was given"
            )
        record = outcomes.pending, outcomes.history, outcomes.current_doubt
        return Counts(patients, responses, toxicities, both, current, *record)

    def _patients_in(self, outcomes: str) -> Iterable[tuple[int, int, int]]:
        for cohort in re.findall(r"[0-9]+[^0-9]*|[^0-9\s][^0-9]*", outcomes):
            place = f"outcomes, at {cohort.strip()!r:.40}"
            match = re.fullmatch(r"([0-9]{1,4})([NETB]+)", "".join(cohort.upper().split()))
            if not match:
                raise InputError(
                    f"{place}: write a dose level and then a letter for each patient "
                    "(E efficacy only, T toxicity only, B both, N neither), as in 1NNE 2EEB"
                )
            groups = re.findall("[NETB]+", cohort.upper())
            # Letters may be spaced out, as in 1 N N E. Any other gap begins a new cohort.
            is_spaced = len(groups) == len(match[2]) and (
                cohort[len(match[1])].isspace() or len(groups) <= self.cohort_size
            )
            if len(groups) > 1 and not is_spaced:
                raise InputError(
                    f"{place}: the cohort {groups[1]!r:.40} has no dose level; put its level "
                    f"before it, as in {match[1]}{groups[0]:.20} {match[1]}{groups[1]:.20}"
                )
            level = int(match[1])
            if not 1 <= level <= len(self.doses):
                raise InputError(
                    f"{place}: there is no dose level {level}; use 1 to {len(self.doses)}"
                )
            for letter in match[2]:
                yield level - 1, *LETTERS[letter]
