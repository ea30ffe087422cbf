"""The rule of a patient file: every cell is used, or is accounted for.

What is not used is another sheet, row or column, or a line inside a cell. The summary names it.
If it could hold a patient, or change who counts, it draws a warning or is refused.
"""

import re
import warnings
from collections.abc import Iterable, Iterator

from r2dt.declaration import PatientFile, key
from r2dt.errors import InputError
from r2dt_tools.patients.cells import Reader, can_read, count_and_share
from r2dt_tools.patients.columns import DECLARE, RECALCULATE, Column
from r2dt_tools.patients.headings import letters
from r2dt_tools.patients.patient_checks import LEFT_OUT, could_exclude_all, is_status
from r2dt_tools.patients.patient_table import Table
from r2dt_tools.patients.sheets import Sheet

MARK = f"{LEFT_OUT}|^backfill"  # even among many other remarks
Needed = list[tuple[Column, Reader]]  # the dose and the two outcomes, in the rows that count


def account(table: Table, used: list[Column], needed: Needed, declared: PatientFile) -> str:
    """Refuse or warn of the cells that were not used, and name them."""
    sheet, unused = table.sheet, table.besides(used)
    for name in filter(declared.ignores, [sheet.title, *(each.heading.typed for each in used)]):
        raise InputError(f"{sheet.source}: {name!r} is used; take it out of 'ignore' {DECLARE}")
    skipped = sheet.rows.keys() - {*table.rows, sheet.header_row, table.units, table.total}
    heeded = [each.only(sorted(needed[0][0].cells)) for each in unused if not each.is_ignored]

    _refuse_swallowed(sheet, needed)
    doubts = [*_of_rows(sheet, skipped, heeded, needed), *_of_columns(heeded, needed)]
    if stale := [str(each) for each in used if each.unsure]:
        doubts.append(f"the formulas of {', '.join(stale)} may be out of date; {RECALCULATE}")
    if lost := [row for row in table.rows if _is_a_lost_toxicity(sheet, row, *needed[2])]:
        fix = "check that the protocol leaves it out, as the doses may look safer without it"
        doubts.append(f"'leave_out' drops a toxicity in {_rows(lost)}; {fix}")
    if unread := [repr(title) for title in sheet.others if not declared.ignores(title)]:
        read = f"only the {'hidden ' * sheet.is_hidden}sheet {sheet.title!r} was read"
        fix = f"move any patients into it, and list the other sheets under 'ignore' {DECLARE}"
        doubts.append(f"{read}, and not {', '.join(unread)}; {fix}")
    for doubt in doubts:
        warnings.warn(f"{sheet.source}: {doubt}", stacklevel=3)

    names = [*map(str, unused), *(f"sheet {title!r}" for title in sheet.others)]
    names += [_rows(skipped)] if skipped else []
    names += [f"the units in row {table.units}"] if table.units else []
    return f"Not used: {', '.join(names)}." if names else ""


def _is_a_lost_toxicity(sheet: Sheet, row: int, column: Column, read: Reader) -> bool:
    if row in column.cells or not can_read(read, cell := sheet.cell(row, column.position)):
        return False
    return bool(count_and_share(cell)[0] if read is count_and_share else read(cell))


def _refuse_swallowed(sheet: Sheet, needed: Needed) -> None:
    """A stray quotation mark makes one cell of all the lines up to the next."""
    width = 1 + max(column.position for column, _ in needed)

    def is_a_row(cells: list[str]) -> bool:
        dose, *outcomes = (can_read(read, cells[column.position]) for column, read in needed)
        return dose and any(outcomes)

    for row, (place, lines) in sheet.folded.items():
        own = is_a_row([sheet.cell(row, i) for i in range(width)])
        if sum(is_a_row(line) for line in lines if len(line) >= width) > own:
            cause = "a quoted cell has swallowed what looks like a patient's row"
            fix = 'give each patient a row, and remove any " that stands for ditto or inches'
            raise InputError(f"{sheet.source}, {place}: {cause}; {fix}")


def _of_rows(sheet: Sheet, skipped: set[int], rest: list[Column], needed: Needed) -> Iterator[str]:
    (dose, _), *outcomes = needed
    for row in sorted(skipped):
        is_read = all(can_read(read, sheet.cell(row, each.position)) for each, read in outcomes)
        if is_read and re.search(r"\d", sheet.cell(row, dose.position)):
            raise dose.error(row, "a patient is listed above the header; move the header up")
    outside = {row: sheet.rows[row] for row in skipped}
    outside[sheet.header_row] = [each.heading.typed for each in rest]
    if stray := [row for row, cells in outside.items() if _has_a_patient(cells, needed)]:
        yield f"what looks like a patient in {_rows(stray)} was not counted; move it into the table"
    if hidden := sheet.hidden_rows & dose.cells.keys():
        yield f"what is hidden in {_rows(hidden)} was counted; unhide it, and check that it counts"


def _of_columns(unused: list[Column], needed: Needed) -> Iterator[str]:
    """One warning for all the columns that could hold patients, or say who counts."""
    copies = [each for each in unused if any(_repeats(each, *pair) for pair in needed)]
    by_place = {each.position: each for each in unused if each.cells}
    doubts = {}
    for column in unused:
        shift = column.position - needed[0][0].position
        beside = [(by_place.get(each.position + shift), read) for each, read in needed]
        marks = [row for row, cell in column.cells.items() if re.search(MARK, letters(cell))]
        if all(each and each.attempt(read) for each, read in beside):
            doubts[column.name] = f"{column} could begin a second table"
        elif marks:
            doubts[column.name] = f"{column} has {column.cells[marks[0]]!r:.60} in {_rows(marks)}"
        elif column.position and not column.heading.typed and any(column.cells.values()):
            filled = (row for row, cell in column.cells.items() if cell)
            doubts[column.name] = f"{column} has no heading, and is filled in {_rows(filled)}"
        elif is_status(column) and column not in copies:
            doubts[column.name] = f"{column} sorts the patients by {column.listed()}"
        elif could_exclude_all(column):
            doubts[column.name] = f"{column} has {column.listed()} for every patient"
    if doubts:
        yield (
            f"some columns were not used: {'; '.join(doubts.values())}. If one marks patients who "
            f"do not count, or backfill, declare it as 'leave_out' or 'backfill' {DECLARE}. If "
            f"none matters, add this there: ignore: [{', '.join(doubts)}]"
        )


def _repeats(column: Column, used: Column, read: Reader) -> bool:
    """Whether a column says what a used one does, under a heading of the same kind."""
    pairs = {(key(cell), read(used.cells[row])) for row, cell in column.cells.items()}
    is_one_to_one = len(pairs) == len(column.values) == len({meaning for _, meaning in pairs})
    return is_one_to_one and column.role is not None and column.role == used.role


def _has_a_patient(cells: list[str], needed: Needed) -> bool:
    """Whether these cells, in any order, include a dose, and others that give the outcomes."""
    (_, read_dose), *outcomes = needed
    dose = next((i for i, cell in enumerate(cells) if can_read(read_dose, cell)), None)
    others = [cell for i, cell in enumerate(cells) if i != dose]
    return dose is not None and all(any(can_read(r, cell) for cell in others) for _, r in outcomes)


def _rows(numbers: Iterable[int]) -> str:
    first, *others = sorted(numbers)
    return f"row{'s' * bool(others)} {', '.join(map(str, [first, *others]))}"
