"""Find the table in a patient file, and split it into columns."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from r2dt.declaration import key, plain
from r2dt.errors import InputError
from r2dt.limits import MAX_PATIENTS
from r2dt.trial import Trial
from r2dt_tools.patients.columns import Column, amount, count_and_share, having, outcome
from r2dt_tools.patients.headings import NEEDED, heading, is_header, is_standard_header, letters
from r2dt_tools.patients.section_to_paste import section_to_paste
from r2dt_tools.patients.sheets import Rows, Sheet, find_table, nearest_table

TOTALS = ("total", "totals", "all", "overall", "sum", "alldoses")


@dataclass(frozen=True)
class Table:
    """The ``columns`` under a header, and the rows that are no patients: ``titles`` and ``totals``.

    ``title`` is the sheet's, in a workbook.
    """

    source: str
    title: str
    columns: list[Column]
    titles: Rows
    totals: Rows

    @property
    def rows(self) -> list[int]:
        return list(self.columns[0].cells)

    def column(self, name: str) -> Column:
        first, *others = (each for each in self.columns if key(each.heading.typed) == key(name))
        if any(other.cells != first.cells for other in others):
            cause = f"the column {first} appears twice; rename or remove one"
            raise InputError(first.at(None, cause))
        return first

    def besides(self, used: Iterable[Column]) -> list[Column]:
        """The other columns that have a heading, or anything in them."""
        places = {column.position for column in used}
        others = (each for each in self.columns if each.position not in places)
        return [each for each in others if each.heading.typed or any(each.cells.values())]

    def check_total(self, column: Column, total: int) -> None:
        for row, cells in self.totals:
            try:
                stated = count_and_share(_cell(cells, column.position))[0]
            except ValueError:
                continue
            if stated != total:
                cause = f"{column} adds up to {total}, not {stated}; correct one of them"
                raise InputError(column.at(row, cause))


def open_table(path: str | Path, trial: Trial) -> Table:
    """The table whose header has the declared columns, or else ones that can be guessed."""
    source = str(path)
    if trial.patient_file:
        names = trial.patient_file.headings()
        wanted = set(map(key, names.values()))
        sheet = find_table(path, lambda cells: wanted <= set(map(key, cells)))
        if sheet is None:
            raise _lacks_declared(path, names)
        keys = list(map(key, sheet.header))
        places = [keys.index(key(name)) for name in list(names.values())[:3]]
    else:
        sheet = find_table(path, is_standard_header, is_header)
        if sheet is None:
            raise _lacks_known(path, trial)
        places = [[heading(cell).role for cell in sheet.header].index(name) for name in NEEDED]

    header, (titles, body) = sheet.header, _split(sheet)
    if len(body) > 2 * MAX_PATIENTS:
        raise InputError(f"{source}: has {len(body)} rows; the limit is {MAX_PATIENTS} patients")
    if not sheet.title and _has_row_names(len(header), body, places[0], trial):
        header, places = ["", *header], [place + 1 for place in places]
    for number, cells in titles:
        if _is_a_patient(trial, *(_cell(cells, place) for place in places)):
            raise InputError(
                f"{source}, row {number}: a patient is listed above the header; move the header up"
            )
    for number, cells in body:
        if any(cells[len(header) :]) and not sheet.title:
            raise InputError(
                f"{source}, row {number}: has more cells than the header, so its columns are "
                "unclear; put quotes around a value that contains the separator"
            )
    totals = [row for row in body[-1:] if letters(_cell(row[1], places[0])) in TOTALS]
    columns = _columns(source, sheet, header, body[: len(body) - len(totals)])
    return Table(source, sheet.title, columns, titles, totals)


def _split(sheet: Sheet) -> tuple[Rows, Rows]:
    """The rows above the header, and those below that do not repeat it."""
    header = list(map(plain, sheet.header))
    rows = [row for row in sheet.rows if list(map(plain, row[1])) != header]
    above = [row for row in rows if row[0] < sheet.header_row]
    return above, rows[len(above) :]


def _columns(source: str, sheet: Sheet, header: list[str], body: Rows) -> list[Column]:
    beyond = {i for _, cells in body for i in range(len(header), len(cells)) if cells[i]}
    unsure: dict[int, dict[int, bool]] = {}
    for (row, i), is_empty in sheet.unsure.items():
        if row > sheet.header_row:
            unsure.setdefault(i, {})[row] = is_empty
    return [
        Column(
            source,
            sheet.header_row,
            i,
            heading(_cell(header, i)),
            {row: _cell(cells, i) for row, cells in body},
            unsure.get(i, {}),
        )
        for i in (*range(len(header)), *sorted(beyond))
    ]


def _cell(cells: list[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def _is_a_patient(trial: Trial, dose: str, efficacy: str, toxicity: str) -> bool:
    declared = trial.patient_file
    with suppress(ValueError):
        for name, cell in ("efficacy", efficacy), ("toxicity", toxicity):
            if declared and declared.count:
                count_and_share(cell)
            else:
                outcome(name, cell, getattr(declared, name).meanings() if declared else None)
        return any(map(str.isdigit, dose))
    return False


def _has_row_names(width: int, body: Rows, dose: int, trial: Trial) -> bool:
    """Whether each row opens with a name that has no heading, as R's write.table has it."""
    rows = [cells for _, cells in body]
    if {len(cells) for cells in rows} != {width + 1} or not any(row[-1] for row in rows):
        return False
    with suppress(ValueError):  # the extra cell may be half of a dose with a decimal comma
        for cells in rows:
            amount(trial, ",".join(cells[dose : dose + 2]))
        return False
    return len({cells[0] for cells in rows}) == len(rows)


def _lacks_declared(path: str | Path, names: dict[str, str]) -> InputError:
    wanted = set(map(key, names.values()))
    sheet = nearest_table(path, lambda cells: len(wanted & set(map(key, cells))))
    found = [cell[:60] for cell in sheet.header[:100] if cell]
    missing = [
        f"{name!r} (declared as {part})"
        for part, name in names.items()
        if key(name) not in map(key, found)
    ]
    return InputError(
        f"{path}, row {sheet.header_row}: there is no column {' or '.join(missing)} among "
        f"{', '.join(map(repr, found))}; correct the file, or the study's patient_file"
    )


def _lacks_known(path: str | Path, trial: Trial) -> InputError:
    sheet = nearest_table(path, lambda cells: len({*NEEDED} & {heading(c).role for c in cells}))
    columns = _columns(str(path), sheet, sheet.header[:100], _split(sheet)[1][: 2 * MAX_PATIENTS])
    columns = [column for column in columns if column.heading.typed]
    missing = " or ".join(name for name in NEEDED if not having(columns, name))
    return InputError(
        f"{path}, row {sheet.header_row}: no column is known to hold {missing or 'the patients'}, "
        f"among {', '.join(map(str, columns))}; head the columns dose, efficacy and toxicity"
        + section_to_paste(columns, trial)
    )
