"""The columns of a patient file, and the values in them."""

import math
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from r2dt.declaration import Marking, key, plain
from r2dt.errors import InputError
from r2dt.trial import Trial
from r2dt_tools.patients import times
from r2dt_tools.patients.headings import NEEDED, Heading, letters, spelled

T = TypeVar("T")
WORDS = {"1": 1, "yes": 1, "y": 1, "true": 1, "0": 0, "no": 0, "n": 0, "false": 0, "pending": None}
PENDING = "write pending if it is not yet known"
RECALCULATE = "open the workbook in a spreadsheet, recalculate it and save it"
# A count as a report prints it: 1, 1/3, 1 (33%) or 1/3 (33%).
COUNT_AND_SHARE = re.compile(r"(.*?)(?:(?:/|of)(\d+))?(?:[(\[](\d+(?:[.,]\d+)?)%?[)\]])?")


class BlankCell(InputError):
    """A cell that needs a value has none."""


@dataclass(frozen=True)
class Column:
    """The cells under one heading, by row. ``unsure`` is its part of the sheet's, by row too."""

    source: str
    header_row: int
    position: int
    heading: Heading
    cells: dict[int, str]
    unsure: dict[int, bool]

    def __str__(self) -> str:
        typed = " ".join(self.heading.typed.split())
        return repr(typed[:60]) if typed else f"column {self.position + 1}"

    @property
    def role(self) -> str | None:
        return self.heading.role

    @property
    def values(self) -> set[str]:
        """The different cells, in the form in which they are matched."""
        return set(map(key, self.cells.values()))

    def at(self, row: int | None, text: str) -> str:
        """A message about one row, or about the heading."""
        return f"{self.source}, row {row or self.header_row}: {text}"

    def warn(self, row: int | None, text: str) -> None:
        warnings.warn(self.at(row, text), stacklevel=2)

    def only(self, rows: Iterable[int]) -> "Column":
        return replace(self, cells={row: self.cells[row] for row in rows})

    def read(self, reader: Callable[[str], T]) -> list[T]:
        """Every cell's value. One that cannot be read is refused by its row."""
        values = []
        for row, cell in self.cells.items():
            try:
                values.append(reader(cell))
            except ValueError as error:
                raise (InputError if cell else BlankCell)(self.at(row, str(error))) from None
        return values

    def attempt(self, reader: Callable[[str], T]) -> list[T] | None:
        """Every cell's value, or None if one cannot be read."""
        with suppress(InputError):
            return self.read(reader)
        return None

    def filled_down(self) -> "Column":
        """The column with each blank taken from above, as for merged cells."""
        filled, above = {}, ""
        for row, cell in self.cells.items():
            filled[row] = above = cell or above
        return replace(self, cells=filled)

    def check_calculated(self) -> None:
        """Refuse formulas that hold no results, or the zeros that stand in for them."""
        if row := next((row for row, is_empty in self.unsure.items() if is_empty), None):
            name = self.role if self.role in NEEDED else self
            cause = f"{name} is missing, because the formulas were never calculated"
            raise InputError(self.at(row, f"{cause}; {RECALCULATE}"))

    def warn_if_stale(self) -> None:
        if self.unsure:
            self.warn(min(self.unsure), f"the formulas of {self} may be out of date; {RECALCULATE}")


def having(columns: Iterable[Column], *roles: str) -> list[Column]:
    return [column for column in columns if column.role in roles]


def whole_number(cell: str) -> int:
    if match := re.fullmatch(r"(?:n=)?(\d{1,9})([.,]0{1,2}|\.0+)?", plain(cell)):
        return int(match[1])
    raise ValueError(f"{cell!r:.60} is not a count; write a whole number, such as 3")


def count_and_share(cell: str) -> tuple[int, str | None, str | None]:
    """A count, and any number of patients and percentage that are printed with it."""
    match = COUNT_AND_SHARE.fullmatch(plain(cell[:60]))
    assert match  # every part is optional
    return whole_number(match[1] if match[2] or match[3] else cell), match[2], match[3]


def events(column: Column, sizes: Mapping[int, int]) -> list[int]:
    """Each row's count. A share that is printed beside it must be of that row's patients."""
    found = column.read(count_and_share)
    for (row, size), (count, out_of, percent) in zip(sizes.items(), found, strict=True):
        is_off = percent and abs(float(percent.replace(",", ".")) - 100 * count / (size or 1)) > 1
        if is_off or int(out_of or size) != size:
            cause = f"{column.cells[row]!r:.60} is not out of this row's {size} patients"
            raise InputError(column.at(row, f"{cause}; correct one of them"))
    return [count for count, *_ in found]


def outcome(name: str, cell: str, meanings: Mapping[str, int | None] | None = None) -> int | None:
    """One patient's outcome, by the declared codes or else the usual ones; None if pending."""
    text = key(cell)
    if text in (known := meanings or WORDS):
        return known[text]
    if meanings:
        raise ValueError(
            f"{name} is {cell!r:.60}, which the study's patient_file does not list; correct it, "
            f"or add it to the 'event', 'no_event' or 'pending' of {name}"
        )
    if not text:
        raise ValueError(f"{name} is missing; fill it in, or {PENDING}")
    counts = "; a table of counts needs a column 'n' of patients" if text.isdigit() else ""
    raise ValueError(
        f"{name} is {cell!r:.60}; write 1 or 0, yes or no, TRUE or FALSE, or {PENDING}, or list "
        f"the column's codes in the study's patient_file{counts}"
    )


def amount(trial: Trial, cell: str) -> int:
    """The position of the dose whose amount is in the cell."""
    text = spelled(plain(cell)).removesuffix(spelled(plain(trial.dose_unit)))
    if not cell:
        raise ValueError("dose is missing; fill it in, or remove the row if nobody was treated")
    readings = []
    if re.fullmatch(r"\+?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", text):
        readings.append(float(text.replace(",", ".")))
    if grouped := re.fullmatch(r"([1-9]\d{0,2}(?:([.,'])\d{3})+)(?:(?!\2)[.,](\d+))?", text):
        readings.append(float(re.sub(r"\D", "", grouped[1]) + "." + (grouped[3] or "0")))
    matches = [i for i, d in enumerate(trial.doses) if any(math.isclose(d, r) for r in readings)]
    if len(matches) > 1:
        raise ValueError(
            f"the dose {cell!r} could be either of two doses; write it without grouping"
        )
    if not matches:
        fix = "declare it as 'level'" if trial.patient_file else "head the column 'dose level'"
        raise ValueError(
            f"the dose {cell!r:.60} is not in the study; use one of {', '.join(trial.labels)}, "
            f"or {fix} if it holds levels"
        )
    return matches[0]


def level(trial: Trial, cell: str) -> int:
    """The position of the dose whose level, from 1, is in the cell."""
    match = re.fullmatch(r"(?:dl|(?:dose)?level)?(\d{1,2})(?:[.,]0+)?", plain(cell))
    if not match or not 1 <= int(match[1]) <= len(trial.doses):
        raise ValueError(
            f"there is no dose level {cell!r:.60}; use 1 for {trial.labels[0]} up to "
            f"{len(trial.doses)} for {trial.labels[-1]}"
        )
    return int(match[1]) - 1


def marked(column: Column, marking: Marking) -> list[int]:
    """The rows that have a listed value. Another spelling of one is refused, not passed over."""
    listed = set(map(key, marking.values))
    for row, cell in column.cells.items():
        if key(cell) not in listed and (alike := [v for v in marking.values if _is_like(cell, v)]):
            cause = f"{column} has {cell!r:.60}, but the study's patient_file lists {alike[0]!r}"
            fix = "spell them alike, or list both; if letters are garbled, save the file as UTF-8"
            raise InputError(column.at(row, f"{cause}; {fix}"))
    return [row for row, cell in column.cells.items() if key(cell) in listed]


def _is_like(cell: str, value: str) -> bool:
    """Whether a cell is the value but for punctuation or a code page, or as No is N."""
    if key(cell) in WORDS and key(value) in WORDS:
        return WORDS[key(cell)] == WORDS[key(value)]
    if any(map(str.isalpha, value)) and letters(cell) == letters(value):
        return True
    # A file in an unknown code page is read as Windows-1252, which keeps only ASCII as it was.
    rest = [re.sub(r"[^ -~]|\?", "", text).casefold().split() for text in (cell, value)]
    is_western = all(c == "\ufffd" or c.encode("cp1252", "ignore") for c in cell)
    return bool(cell) and not value.isascii() and is_western and rest[0] == rest[1]


def in_order(column: Column, rows: list[int]) -> list[int]:
    """These rows, sorted by the column's dates or numbers."""
    readings = times.dates_or_numbers(column.cells)
    for row in rows:
        if any(row not in reading for reading in readings):
            cause = f"{column} has {column.cells[row]!r:.60}, which gives no order with the others"
            fix = "give every row a number, or every row a date such as 2025-01-31"
            raise InputError(column.at(row, f"{cause}; {fix}"))
    # Given 06/01 and 13/01, a spreadsheet may make the first 1 June, and keep the other as text.
    shapes = {
        len(match[1]) == 4
        for row in rows
        if (match := re.match(r"(\d+)\W+\d+\W+\d", column.cells[row]))
    }
    orders = {tuple(sorted(rows, key=reading.__getitem__)) for reading in readings}
    if len(orders) > 1 or len(shapes) > 1:
        cause = f"the order of {column} is unclear, as day and month could be swapped"
        raise InputError(column.at(None, f"{cause}; write every date as in 2025-01-31"))
    return list(orders.pop())
