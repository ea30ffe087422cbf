"""What a study says that its patient file means: its ``patient_file`` section."""

import re
import unicodedata
from itertools import combinations
from typing import Annotated, Any

from pydantic import BeforeValidator
from pydantic.dataclasses import dataclass

from r2dt.values import Value


def plain(text: str) -> str:
    """Lower case, without spaces, invisible marks or a spreadsheet's leading apostrophe."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    visible = "".join(c for c in folded if not c.isspace() and unicodedata.category(c) != "Cf")
    return visible.strip("'")


def key(text: str) -> str:
    """The form in which headings and values are matched, where 3.0 is 3."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", plain(text))


def spelled(text: str) -> str:
    """Text without spaces, in which a power of ten has one spelling: ``×10⁶`` is ``x10^6``."""
    joined = "".join(unicodedata.normalize("NFKC", text).split())
    return re.sub(r"[×xX*·]10(\^|\*\*|[eE])?", "x10", joined)


def _read_name(value: Any) -> str:
    if not isinstance(value, str | int | float) or not plain(str(value)):
        raise ValueError("give one column's heading, in quotes if it has punctuation")
    return str(value)


def _read_codes(value: Any) -> tuple[str, ...]:
    codes = value if isinstance(value, list | tuple | set | range) else [value]
    if not codes or not all(isinstance(code, str | int | float) for code in codes):
        raise ValueError("list one or more values, such as [CR, PR]; an empty cell is ''")
    return tuple(map(str, codes))


Name = Annotated[str, BeforeValidator(_read_name)]
Names = Annotated[tuple[Name, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]
Codes = Annotated[tuple[str, ...], BeforeValidator(_read_codes)]


@dataclass(frozen=True)
class Coding(Value):
    """An outcome's ``column``, and its codes. With none, it holds 1 or 0, yes or no, or pending."""

    column: Name
    event: Codes | None = None
    no_event: Codes | None = None
    pending: Codes | None = None

    def __post_init__(self) -> None:
        lists = {"event": self.event, "no_event": self.no_event, "pending": self.pending}
        if any(lists.values()) and not (self.event and self.no_event):
            raise ValueError("list the values of both 'event' and 'no_event'")
        for one, other in combinations(lists, 2):
            for code in lists[one] or ():
                if key(code) in map(key, lists[other] or ()):
                    raise ValueError(f"{code!r} is in both {one!r} and {other!r}; keep it in one")


@dataclass(frozen=True)
class Marking(Value):
    """The rows in which a ``column`` has one of these ``values``."""

    column: Name
    values: Codes


def _read_outcome(value: Any) -> Any:
    if isinstance(value, dict):  # a list left blank must not pass for the usual codes
        return {name: [] if each is None else each for name, each in value.items()}
    return value if isinstance(value, Coding) else {"column": value}


Outcome = Annotated[Coding, BeforeValidator(_read_outcome)]


@dataclass(frozen=True, kw_only=True)
class PatientFile(Value):
    """The columns of a trial's patient file, by their headings. No other column is used.

    Parameters
    ----------
    dose, level
        Give one: the dose as an amount, or as a level from 1.
    efficacy, toxicity
        A heading, or a ``column`` with its codes for ``event``, ``no_event`` and ``pending``.
    patient
        Each patient's label. One that is repeated is refused.
    order
        Dates or numbers, in whose order the rows are put.
    leave_out
        A ``column`` and the ``values`` that mark rows which are not counted.
    backfill
        The same, for rows that are counted but never give the current dose.
    count
        Where each row holds counts, the column of its patients.
    both
        The column that counts those who had both outcomes.
    ignore
        Unused columns and sheets that draw no warning. Given alone, the columns are guessed.

    Examples
    --------
    >>> import dataclasses, r2dt
    >>> grades = {"column": "Worst grade", "event": [3, 4, 5], "no_event": [0, 1, 2]}
    >>> declared = PatientFile(dose="Planned dose", efficacy="Responded", toxicity=grades)
    >>> trial = dataclasses.replace(r2dt.load_study("example").trial, patient_file=declared)
    >>> trial.patient_file.toxicity.event
    ('3', '4', '5')
    """

    dose: Name | None = None
    level: Name | None = None
    efficacy: Outcome | None = None
    toxicity: Outcome | None = None
    patient: Name | None = None
    order: Name | None = None
    leave_out: Marking | None = None
    backfill: Marking | None = None
    count: Name | None = None
    both: Name | None = None
    ignore: Names = ()

    def __post_init__(self) -> None:
        if not (headings := self.headings()):
            return
        for name in filter(self.ignores, headings.values()):
            raise ValueError(f"{name!r} is a column that is used; take it out of 'ignore'")
        for part in sorted({"efficacy", "toxicity"} - headings.keys()):
            raise ValueError(f"{part!r} is missing; add it")
        if (self.dose is None) == (self.level is None):
            raise ValueError("give one of 'dose', for a column of amounts, and 'level'")
        if self.both and not self.count:
            raise ValueError("'both' is for a table of counts; add 'count', or remove it")
        codes = self.meanings("efficacy"), self.meanings("toxicity")
        if self.count and any(codes):
            raise ValueError("with 'count' the outcomes are numbers; give their headings alone")
        names = {part: key(name) for part, name in headings.items()}
        # One column can hold both outcomes, as the letters N, E, T and B do.
        may_share = [("efficacy", "toxicity")] if all(codes) and codes[0] != codes[1] else []
        parts = [part for part in names if part not in ("patient", "leave_out", "backfill")]
        for one, other in combinations(parts, 2):
            if names[one] == names[other] and (one, other) not in may_share:
                raise ValueError(f"{one!r} and {other!r} name the same column; correct one")

    def headings(self) -> dict[str, str]:
        """The heading under each key that is given."""
        given = {part: each for part, each in vars(self).items() if each and part != "ignore"}
        return {part: getattr(each, "column", each) for part, each in given.items()}

    def meanings(self, outcome: str) -> dict[str, int | None]:
        """What each code that is listed for an outcome means: 1, 0, or None for pending."""
        coding = getattr(self, outcome)
        lists = {1: coding.event, 0: coding.no_event, None: coding.pending} if coding else {}
        return {key(code): meaning for meaning, codes in lists.items() for code in codes or ()}

    def ignores(self, name: str) -> bool:
        """Whether a column or sheet of this name is listed under ``ignore``."""
        return key(name) in map(key, self.ignore)
