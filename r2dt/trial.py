"""A trial's fixed plan, and the counts that summarise its patients."""

import dataclasses
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator
from pydantic.dataclasses import dataclass

from r2dt.errors import InputError
from r2dt.limits import MAX_DOSES, MAX_PATIENTS
from r2dt.values import Count, Integers, Positive, Value

# Each letter's (efficacy, toxicity), as in the R packages trialr and escalation.
LETTERS = {"N": (0, 0), "E": (1, 0), "T": (0, 1), "B": (1, 1)}


def _ladder(doses: tuple[float, ...]) -> tuple[float, ...]:
    if len(doses) > MAX_DOSES:
        raise ValueError(f"{len(doses)} doses are given, and the limit is {MAX_DOSES} doses")
    if len(doses) < 2:
        raise ValueError("give at least 2 doses")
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
    """Patients, responses and toxicities. The last axis is the dose, so many trials can stack."""

    patients: Integers
    responses: Integers
    toxicities: Integers

    def __getitem__(self, trials: Any) -> Self:
        return type(self)(*(array[trials] for array in self.arrays))

    @property
    def arrays(self) -> tuple[Integers, Integers, Integers]:
        """The three arrays, in order."""
        return self.patients, self.responses, self.toxicities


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
    """

    doses: Annotated[tuple[Positive, ...], AfterValidator(_ladder)]
    cohort_size: Count
    max_patients: Annotated[Count, AfterValidator(_within_limit)]
    start_dose: Positive | None = None
    dose_unit: Annotated[str, BeforeValidator(lambda unit: unit or "")] = ""

    def __post_init__(self) -> None:
        if self.start_dose is not None and self.start_dose not in self.doses:
            raise ValueError(f"start_dose {self.start_dose:g} is not one of {list(self.doses)}")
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

    def label(self, dose: float) -> str:
        """A dose with its unit."""
        return f"{dose:.10g} {self.dose_unit}".strip()

    def tally(self, patients: Iterable[tuple[int, int, int]]) -> Counts:
        """Count patients given as (dose index, efficacy, toxicity)."""
        totals = np.zeros((3, len(self.doses)), dtype=np.int64)
        for index, efficacy, toxicity in patients:
            totals[:, index] += (1, efficacy, toxicity)
        return self.counts(Counts(*totals))

    def counts(self, outcomes: str | Counts) -> Counts:
        """Check one trial's counts, or read them from an outcome string.

        Examples
        --------
        >>> Trial([20, 30], 3, 12).counts("1NNE 2EEB").responses.tolist()
        [1, 3]
        """
        if isinstance(outcomes, str):
            return self.tally(self._patients_in(outcomes))
        patients, *events = arrays = [np.asarray(array) for array in outcomes.arrays]
        if any(array.shape != (len(self.doses),) or np.any(array % 1) for array in arrays):
            raise InputError(f"counts need a whole number for each of {len(self.doses)} doses")
        if any(np.any((array < 0) | (array > patients)) for array in events):
            raise InputError("responses and toxicities must lie between 0 and a dose's patients")
        if patients.sum() > self.max_patients:
            raise InputError(
                f"the outcomes hold {patients.sum()} patients, but max_patients is "
                f"{self.max_patients}; remove the extra patients or raise max_patients"
            )
        return Counts(*(array.astype(np.int64) for array in arrays))

    def _patients_in(self, outcomes: str) -> Iterable[tuple[int, int, int]]:
        for cohort in re.findall(r"[0-9]+[^0-9]*|[^0-9\s][^0-9]*", outcomes):
            place = f"outcomes, at {cohort.strip()!r:.40}"
            match = re.fullmatch(r"([0-9]{1,4})([NETB]+)", "".join(cohort.upper().split()))
            if not match:
                raise InputError(
                    f"{place}: write a dose level and then a letter for each patient "
                    "(E efficacy only, T toxicity only, B both, N neither), as in 1NNE 2EEB"
                )
            level = int(match[1])
            if not 1 <= level <= len(self.doses):
                raise InputError(
                    f"{place}: there is no dose level {level}; use 1 to {len(self.doses)}"
                )
            for letter in match[2]:
                yield level - 1, *LETTERS[letter]
