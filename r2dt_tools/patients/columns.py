"""The columns of a patient file, and the counts, marks and order that they give."""

import json
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from r2dt.declaration import Marking, key
from r2dt.errors import InputError
from r2dt_tools.patients import times
from r2dt_tools.patients.cells import WORDS, Reader, can_read, count_and_share
from r2dt_tools.patients.headings import NEEDED, Heading, letters
from r2dt_tools.patients.sheets import Sheet

DECLARE = "in the study's patient_file section"
RECALCULATE = "open the workbook in a spreadsheet, recalculate it and save it"


class BlankCell(InputError):
    """A cell that needs a value has none."""


@dataclass(frozen=True)
class Column:
    """The cells under one heading, by row. One that the study ignores draws no warning."""

    sheet: Sheet
    position: int
    heading: Heading
    cells: dict[int, str]
    is_ignored: bool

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

    @property
    def name(self) -> str:
        """The heading as a study file gives it."""
        return quoted(self.heading.typed or str(self))

    def listed(self, show: Callable[[str], str] = repr) -> str:
        values = [show(value[:30]) for value in dict.fromkeys(self.cells.values())]
        return ", ".join(values[:8] + ["..."] * (len(values) > 8))

    def error(self, row: int | None, text: str) -> InputError:
        return InputError(self.sheet.at(row, text))

    def warn(self, row: int | None, text: str) -> None:
        if not self.is_ignored:
            warnings.warn(self.sheet.at(row, text), stacklevel=2)

    def only(self, rows: Iterable[int]) -> "Column":
        return replace(self, cells={row: self.cells[row] for row in rows})

    def read(self, reader: Reader) -> list[Any]:
        """Every cell's value. One that cannot be read is refused by its row."""
        values = []
        for row, cell in self.cells.items():
            try:
                values.append(reader(cell))
            except ValueError as error:
                raise (InputError if cell else BlankCell)(self.sheet.at(row, str(error))) from None
        return values

    def attempt(self, reader: Reader) -> list[Any] | None:
        """Every cell's value, or None if one cannot be read."""
        return self.read(reader) if all(can_read(reader, c) for c in self.cells.values()) else None

    def filled_down(self) -> "Column":
        """The column with each blank taken from above, as for merged cells."""
        filled, above = {}, ""
        for row, cell in self.cells.items():
            filled[row] = above = cell or above
        return replace(self, cells=filled)

    @property
    def unsure(self) -> dict[int, bool]:
        """Its part of the sheet's formulas that are in doubt."""
        formulas = self.sheet.unsure.get(self.position, {})
        return {row: formulas[row] for row in formulas if row > self.sheet.header_row}

    def check_cells(self) -> None:
        """Refuse cells with no value of their own: formulas with no results, and merged cells."""
        for row in (row for row, is_empty in self.unsure.items() if is_empty):
            name = self.role if self.role in NEEDED else self
            cause = f"{name} is missing, because the formulas were never calculated"
            raise self.error(row, f"{cause}; {RECALCULATE}")
        for area in self.sheet.merged:
            left, top, right, bottom = area.bounds
            if left <= self.position + 1 <= right and self.sheet.cell(top, left - 1):
                for row in self.cells:
                    if top <= row <= bottom and (row, self.position + 1) != (top, left):
                        cause = f"the cells {area} are merged, so {self} has no value of its own"
                        raise self.error(row, f"{cause}; unmerge them, and fill in each")


Named = dict[str, Column]  # the column under each key of a declaration


def quoted(text: str) -> str:
    """Text as YAML will read it back."""
    text = " ".join(text.split())
    is_safe = re.fullmatch(r"\w[\w ./()-]*", text) and text.lower() != "null"
    return text if is_safe else json.dumps(text, ensure_ascii=False)


def having(columns: Iterable[Column], *roles: str | None) -> list[Column]:
    return [column for column in columns if column.role in roles]


def events(column: Column, sizes: Mapping[int, int]) -> list[int]:
    """Each row's count. A share that is printed beside it must be of that row's patients."""
    found = column.read(count_and_share)
    for (row, size), (count, out_of, percent) in zip(sizes.items(), found, strict=True):
        is_off = percent and abs(float(percent.replace(",", ".")) - 100 * count / (size or 1)) > 1
        if is_off or int(out_of or size) != size:
            cause = f"{column.cells[row]!r:.60} is not out of this row's {size} patients"
            raise column.error(row, f"{cause}; correct one of them")
    return [count for count, *_ in found]


def check_total(column: Column, row: int, total: int) -> None:
    cell = column.sheet.cell(row, column.position)
    if can_read(count_and_share, cell) and count_and_share(cell)[0] != total:
        raise column.error(row, f"{column} adds up to {total}, not {cell}; correct one of them")


def marked(column: Column, marking: Marking) -> list[int]:
    """The rows that have a listed value. Another spelling of one is refused, not passed over."""
    listed = set(map(key, marking.values))
    for row, cell in column.cells.items():
        if key(cell) not in listed and (alike := [v for v in marking.values if _is_like(cell, v)]):
            cause = f"{column} has {cell!r:.60}, but the study's patient_file lists {alike[0]!r}"
            fix = "spell them alike, or list both; if letters are garbled, save the file as UTF-8"
            raise column.error(row, f"{cause}; {fix}")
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
            raise column.error(row, f"{cause}; {fix}")
    # Given 06/01 and 13/01, a spreadsheet may make the first 1 June, and keep the other as text.
    starts = (re.match(r"(\d+)\W+\d+\W+\d", column.cells[row]) for row in rows)
    shapes = {len(start[1]) == 4 for start in starts if start}
    orders = {tuple(sorted(rows, key=reading.__getitem__)) for reading in readings}
    if len(orders) > 1 or len(shapes) > 1:
        cause, fix = "day and month could be swapped", "write every date as in 2025-01-31"
        if all(can_read(float, column.cells[row].replace(",", ".")) for row in rows):
            cause = "its cells could be numbers or dates, with day and month either way round"
            fix = f"for numbers, count 1, 2, 3 in the order treated; for dates, {fix}"
        raise column.error(None, f"the order of {column} is unclear, as {cause}; {fix}")
    return list(orders.pop())
