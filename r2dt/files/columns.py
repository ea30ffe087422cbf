"""The columns of a patient file, and the values in them."""

import math
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from r2dt.errors import InputError
from r2dt.files.headings import Heading, letters, plain
from r2dt.trial import Trial

T = TypeVar("T")
WORDS = {"yes": 1, "y": 1, "true": 1, "no": 0, "n": 0, "false": 0, "pending": None}
PENDING = "write pending if it is not yet known"


@dataclass(frozen=True)
class Column:
    """The cells under one heading, by row number."""

    source: str
    header_row: int
    position: int
    heading: Heading
    cells: dict[int, str]

    def at(self, row: int | None, text: str) -> str:
        """A message about one row, or about the heading."""
        return f"{self.source}, row {row or self.header_row}: {text}"

    def read(self, reader: Callable[[str], T]) -> list[T]:
        """Every cell's value. One that cannot be read is refused by its row."""
        values = []
        for row, cell in self.cells.items():
            try:
                values.append(reader(cell))
            except ValueError as error:
                raise InputError(self.at(row, str(error))) from None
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

    def warn(self, row: int | None, text: str) -> None:
        warnings.warn(self.at(row, text), stacklevel=2)


def foremost(rivals: list[Column]) -> list[Column]:
    """Of columns with the same role, those with the standard name, bare if possible."""
    standard = [column for column in rivals if column.heading.is_standard]
    return [column for column in standard if not column.heading.note] or standard


def choose(
    best: list[Column], rivals: list[Column], read: Callable[[Column], list[T]]
) -> tuple[Column, list[T]]:
    """The one column to take of those with the same role, and its values.

    Those of the ``best`` that can be read must agree. Other ``rivals`` that differ draw a warning.
    """
    if len({plain(column.heading.typed) for column in best}) < len(best):
        name = best[0].heading.name
        raise InputError(
            best[0].at(None, f"the column {name!r} appears twice; rename or remove one")
        )
    if len(best) > 1:
        best = [column for column in best if _could_be_meant(column, read)] or best
    chosen, values = best[0], read(best[0])
    for other in rivals:
        if other is chosen or (other not in best and not _can_be_read(other, read)):
            continue
        pairs = zip(chosen.cells, values, read(other), strict=True)
        if row := next((row for row, ours, theirs in pairs if ours != theirs), None):
            clash = f"the columns {chosen.heading} and {other.heading} disagree"
            if other in best:
                raise InputError(chosen.at(row, f"{clash}; rename the one that is not meant"))
            chosen.warn(row, f"{clash}, and {chosen.heading} was taken; check that it is meant")
    return chosen, values


def _can_be_read(column: Column, read: Callable[[Column], list[T]]) -> bool:
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        read(column)
        return True
    return False


def _could_be_meant(column: Column, read: Callable[[Column], list[T]]) -> bool:
    """A column with a gap or a slip is still a rival; one of codes such as PR and SD is not."""
    alone = (replace(column, cells={row: cell}) for row, cell in column.cells.items())
    return any(_can_be_read(each, read) for each in alone)


def whole_number(cell: str) -> int:
    if match := re.fullmatch(r"(?:n=)?(\d{1,9})([.,]0{1,2}|\.0+)?", plain(cell)):
        return int(match[1])
    raise ValueError(f"{cell!r:.60} is not a count; write a whole number, such as 3")


def outcome(name: str, cell: str) -> int | None:
    """One patient's outcome; None if it is pending."""
    text = plain(cell)
    if match := re.fullmatch(r"([01])([.,]0+)?", text):
        return int(match[1])
    if not text:
        raise ValueError(f"{name} is missing; fill it in, or {PENDING}")
    if text not in WORDS:
        counts = "; a table of counts needs a column 'n' of patients" if text.isdigit() else ""
        raise ValueError(
            f"{name} is {cell!r:.60}; write 1 or 0, yes or no, TRUE or FALSE, or {PENDING}{counts}"
        )
    return WORDS[text]


def check_coding(column: Column) -> None:
    """Refuse an outcome's column if its heading says that 1 does not mean one event."""
    note = column.heading.note
    is_reversed = re.search(r"0[=:-](yes|y\b|true)|1[=:-](no|n\b|false)", note)
    is_reversed = is_reversed or re.search(r"^(yes=0|no=1)", note)
    if is_reversed or re.fullmatch(r"%|percent|rate|proportion|\D*grades?([01]\W[45])?", note):
        raise InputError(
            column.at(
                None,
                f"the column {column.heading} does not count events; give one that has 1 for a "
                "patient with the event and 0 for a patient without",
            )
        )


def amount(trial: Trial, cell: str) -> int:
    """The position of the dose whose amount is in the cell."""
    text = plain(cell).removesuffix(plain(trial.dose_unit))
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
        raise ValueError(
            f"the dose {cell!r:.60} is not in the study; use one of {', '.join(trial.labels)}, "
            "or head the column 'dose level' if it holds levels"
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


def doses(column: Column, trial: Trial, *, standard: bool) -> list[int]:
    """Each row's dose position.

    A number such as 2 can be an amount or a level. The heading decides, unless only the other
    reading looks like a trial. In a file with the ``standard`` names, ``dose`` is an amount.
    """
    heading = column.heading
    if heading.unit and trial.dose_unit and letters(heading.unit) != letters(trial.dose_unit):
        cause = f"doses are in {heading.unit!r}; give them in the study's {trial.dose_unit!r}"
        raise InputError(column.at(None, cause))
    reader, other_reader = (level, amount) if heading.says_levels else (amount, level)
    stated = column.attempt(lambda cell: reader(trial, cell))
    other = None if heading.says_amounts else column.attempt(lambda cell: other_reader(trial, cell))
    if other is not None and other != stated and _looks_like_a_trial(other, trial):
        # The R package trialr calls its levels "doses".
        if stated is None and (heading.says_levels or heading.name == "doses"):
            return other
        is_stated = standard or heading.says_levels
        if stated is not None and not (is_stated and _looks_like_a_trial(stated, trial)):
            doubt = f"the column {heading} could hold amounts or levels"
            if heading.says_levels or not standard:
                fix = "head it 'dose (amount)', or head it 'dose level' and count from the lowest"
                raise InputError(column.at(None, f"{doubt}, which differ here; {fix}"))
            column.warn(None, f"{doubt}; amounts were taken, so head it 'dose level' for levels")
    values = column.read(lambda cell: reader(trial, cell))
    if heading.says_levels and values and trial.start_index and values[0] == 0:
        column.warn(
            None,
            f"level 1 was taken as the lowest dose, {trial.labels[0]}, but the study starts at "
            f"{trial.labels[trial.start_index]}; if levels count from the start, give amounts",
        )
    return values


def _looks_like_a_trial(positions: list[int], trial: Trial) -> bool:
    """Whether these doses include the starting dose, and skip none."""
    given = set(positions)
    return trial.start_index in given and len(given) == max(given) - min(given) + 1
