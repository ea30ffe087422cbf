"""Find the table in a patient file, and split it into columns."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path

from r2dt.declaration import PatientFile, key, plain
from r2dt.errors import InputError
from r2dt.limits import MAX_PATIENTS
from r2dt.trial import Trial
from r2dt_tools.patients.cells import WORDS, amount, can_read
from r2dt_tools.patients.columns import Column, having
from r2dt_tools.patients.headings import NEEDED, heading, is_unit, letters
from r2dt_tools.patients.section_to_paste import section_to_paste
from r2dt_tools.patients.sheets import Sheet, readings

TOTALS = ("total", "totals", "all", "overall", "sum", "alldoses")
Reading = Callable[[str], str | None]  # what a cell would mean as a heading


@dataclass(frozen=True)
class Table:
    """The ``columns`` under a header, their ``rows``, and any row of ``units`` or ``total``."""

    sheet: Sheet
    columns: list[Column]
    rows: list[int]
    units: int | None
    total: int | None

    def column(self, name: str) -> Column:
        first, *others = (each for each in self.columns if key(each.heading.typed) == key(name))
        if any(other.cells != first.cells for other in others):
            raise first.error(None, f"the column {first} appears twice; rename or remove one")
        return first

    def besides(self, used: Iterable[Column]) -> list[Column]:
        places = {column.position for column in used}
        return [each for each in self.columns if each.position not in places]


def open_table(path: str | Path, trial: Trial, declared: PatientFile) -> Table:
    """The table whose header has the declared columns, or else ones that can be guessed."""
    wanted = [key(name) for name in declared.headings().values()]
    guesses: list[Reading] = [lambda cell: heading(cell).name, lambda cell: heading(cell).role]
    wanted, ways = (wanted, [key]) if wanted else (list(NEEDED), guesses)
    files = readings(path)
    for sheets, read in product(files, ways):
        if found := [each for sheet in sheets if (each := _headed(sheet, read, wanted))]:
            sheet, *twins = [each for each in found if not declared.ignores(each.title)] or found
            if twins:
                cause = f"the sheets {[each.title for each in (sheet, *twins)]} all list patients"
                raise InputError(f"{path}: {cause}; keep only one, or 'ignore' the others")
            places = [list(map(ways[-1], sheet.header)).index(name) for name in wanted[:3]]
            return _table(sheet, places, trial, declared)
    raise _lacks([sheet for sheets in files for sheet in sheets], ways[-1], wanted, trial, declared)


def _headed(sheet: Sheet, read: Reading, wanted: list[str]) -> Sheet | None:
    """The sheet with its first header marked, if it has one."""
    rows = (row for row, cells in sheet.rows.items() if {*wanted} <= {read(c) for c in cells if c})
    return replace(sheet, header_row=row) if (row := next(rows, None)) else None


def _table(sheet: Sheet, places: list[int], trial: Trial, declared: PatientFile) -> Table:
    """``places`` are the positions of the dose and the two outcomes."""
    header, body, units, total = sheet.header, _body(sheet), None, None
    if sheet.fault:
        raise InputError(sheet.fault)
    if len(body) > 2 * MAX_PATIENTS:
        cause = f"has {len(body)} rows; the limit is {MAX_PATIENTS} patients"
        raise InputError(f"{sheet.source}: {cause}")
    if not sheet.title and _has_row_names(sheet, body, places[0], trial):
        header, places = ["", *header], [place + 1 for place in places]
    for row in body:
        if any(sheet.rows[row][len(header) :]) and not sheet.title:
            cause = "has more cells than the header, so its columns are unclear"
            fix = "put quotes around a value that contains the separator"
            raise InputError(sheet.at(row, f"{cause}; {fix}"))
    if body and is_unit(sheet.cell(body[0], places[0]), trial.dose_unit):
        codes = {*WORDS, *declared.meanings("efficacy"), *declared.meanings("toxicity")}
        outcomes = [key(sheet.cell(body[0], place)) for place in places[1:]]
        if not any(cell and (cell in codes or cell.isdigit()) for cell in outcomes):
            units = body.pop(0)
    if body and letters(sheet.cell(body[-1], places[0])) in TOTALS:
        total = body.pop()
    return Table(sheet, _columns(sheet, header, body, units, declared), body, units, total)


def _body(sheet: Sheet) -> list[int]:
    """The rows below the header that do not repeat it."""
    header = list(map(plain, sheet.header))
    below = (row for row in sheet.rows if row > sheet.header_row)
    return [row for row in below if list(map(plain, sheet.rows[row])) != header]


def _columns(
    sheet: Sheet, header: list[str], body: list[int], units: int | None, declared: PatientFile
) -> list[Column]:
    """Those that have a heading, or anything in them."""
    filled = {i for row in (header, *(sheet.rows[r] for r in body)) for i, c in enumerate(row) if c}
    columns = []
    for i in sorted(filled):
        typed = header[i] if i < len(header) else ""
        named = heading(typed, sheet.cell(units or 0, i))
        cells = {row: sheet.cell(row, i) for row in body}
        columns.append(Column(sheet, i, named, cells, declared.ignores(typed or f"column {i + 1}")))
    return columns


def _has_row_names(sheet: Sheet, body: list[int], dose: int, trial: Trial) -> bool:
    """Whether each row opens with a name that has no heading, as R's write.table has it."""
    rows = [sheet.rows[row] for row in body]
    if {len(row) for row in rows} != {len(sheet.header) + 1} or not any(row[-1] for row in rows):
        return False
    # The extra cell may be half of a dose with a decimal comma.
    is_split = all(can_read(partial(amount, trial), ",".join(row[dose : dose + 2])) for row in rows)
    return not is_split and len({cells[0] for cells in rows}) == len(rows)


def _lacks(
    sheets: list[Sheet], read: Reading, wanted: list[str], trial: Trial, declared: PatientFile
) -> InputError:
    """The refusal of a file with no header, about the row that comes nearest to one."""

    def nearness(sheet: Sheet) -> tuple[int, int]:
        cells = [cell for cell in sheet.header if cell]  # a sentence has many words
        return len({*wanted} & {*map(read, cells)}), len(cells) if sheet.separator != " " else 2

    options = [replace(sheet, header_row=row) for sheet in sheets for row in [*sheet.rows][:50]]
    sheet = max(options, key=nearness, default=sheets[0])
    if sheet.fault or not options:
        empty = f"{sheet.source}: holds no table; give a header, and a row for each patient"
        return InputError(sheet.fault or empty)
    header, body = sheet.header[:100], _body(sheet)[: 2 * MAX_PATIENTS]
    columns = [c for c in _columns(sheet, header, body, None, declared) if c.heading.typed]
    among = f"among {', '.join(map(str, columns))}"
    if names := declared.headings():
        lacking = (part for part in names if key(names[part]) not in map(key, header))
        missing = " or ".join(f"{names[part]!r} (declared as {part})" for part in lacking)
        fix = "correct the file, or the study's patient_file"
        return InputError(sheet.at(None, f"there is no column {missing} {among}; {fix}"))
    missing = " or ".join(name for name in NEEDED if not having(columns, name)) or "the patients"
    fix = f"head the columns dose, efficacy and toxicity{section_to_paste(columns, trial)}"
    return InputError(sheet.at(None, f"no column is known to hold {missing}, {among}; {fix}"))
