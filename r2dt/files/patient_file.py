"""Patient files: a row for each patient, or a row of counts for each dose."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from r2dt.errors import InputError
from r2dt.files import patient_checks
from r2dt.files.bundled import DATA
from r2dt.files.columns import (
    Column,
    amount,
    check_coding,
    choose,
    doses,
    foremost,
    outcome,
    whole_number,
)
from r2dt.files.headings import NEEDED, heading, is_header, is_standard_header, letters, plain
from r2dt.files.sheets import Rows, Sheet, find_table
from r2dt.files.table_kind import size_column
from r2dt.limits import MAX_PATIENTS
from r2dt.trial import Counts, Trial

TOTALS = ("total", "totals", "all", "overall", "sum", "alldoses")


@dataclass(frozen=True)
class PatientRecord:
    """A patient file's ``counts``, and a ``summary`` in words of how they were read."""

    counts: Counts
    summary: str

    def __str__(self) -> str:
        return self.summary


def load_patients(path: str | Path, trial: Trial) -> Counts:
    """Count the patients in a CSV or xlsx file. A row that cannot be read is refused by number.

    Examples
    --------
    >>> import r2dt
    >>> trial = r2dt.load_study("example").trial
    >>> load_patients(r2dt.data_file("example-patients.csv"), trial).patients.tolist()
    [3, 3, 6, 0, 0]
    """
    return read_patients(path, trial).counts


def read_patients(path: str | Path, trial: Trial) -> PatientRecord:
    """Count the patients as :func:`load_patients` does, and say what was read.

    Examples
    --------
    >>> import r2dt
    >>> trial = r2dt.load_study("example").trial
    >>> print(read_patients(r2dt.data_file("example-patients.csv"), trial))  # doctest: +ELLIPSIS
    Read 12 patients from the bundled example-patients.csv, a row for each: dose from 'dose' ...
    """
    sheet = find_table(path, is_standard_header, is_header)
    if sheet is None:
        raise InputError(
            f"{path}: no row names all the columns dose, efficacy (or eff, response) and toxicity "
            "(or tox, DLT); add that header, with commas, semicolons or tabs between the columns"
        )
    columns, totals = _columns(sheet, str(path), trial)
    rivals = {name: [each for each in columns if each.heading.role == name] for name in NEEDED}
    standard = is_standard_header(sheet.header)
    best = {name: foremost(rivals[name]) if standard else rivals[name] for name in NEEDED}
    _check_formulas(sheet, [column for name in NEEDED for column in best[name]])
    dose, given = choose(
        best["dose"], rivals["dose"], partial(doses, trial=trial, standard=standard)
    )
    outcomes = [choose(best[name], rivals[name], _events)[0] for name in NEEDED[1:]]
    if len(set(given)) == len(given):  # a column n with no results would hide a table of counts
        _check_formulas(sheet, [each for each in columns if each.heading.role == "size"])
    size = size_column(columns, given, outcomes, trial)

    if size is not None:
        counted = [size, *outcomes, *[each for each in columns if each.heading.role == "both"][:1]]
        _check_formulas(sheet, [size, *counted[3:]])
        counts, remark = _by_dose(given, counted, totals, trial), ""
    elif totals:
        raise InputError(dose.at(totals[0][0], "a total follows single patients; remove it"))
    else:
        counts, remark = _by_patient(columns, given, outcomes, trial)
    total = int(counts.patients.sum())
    are_amounts = dose.attempt(partial(amount, trial)) == given
    return PatientRecord(
        counts,
        f"Read {total} patient{'s' * (total != 1)} from {_name(path, sheet)}, "
        + (
            "a row for each: "
            if size is None
            else f"a table of counts: patients from {size.heading}, "
        )
        + f"dose from {dose.heading} (as {'amounts' if are_amounts else 'levels'}), "
        + f"efficacy from {outcomes[0].heading} and toxicity from {outcomes[1].heading}.{remark}",
    )


def _name(path: str | Path, sheet: Sheet) -> str:
    name = f"the bundled {Path(path).name}" if Path(path).resolve().parent == DATA else str(path)
    return f"{name} (sheet {sheet.title!r})" if sheet.title else name


def _events(column: Column) -> list[int | None]:
    """An outcome's cells as far as they can be read before the kind of table is known."""
    check_coding(column)

    def event(cell: str) -> int | None:
        with suppress(ValueError):
            return whole_number(cell)
        return outcome(str(column.heading.role), cell)

    return column.read(event)


def _columns(sheet: Sheet, source: str, trial: Trial) -> tuple[list[Column], Rows]:
    """The table under the header, column by column, and apart from it any rows of totals."""
    header = sheet.header
    rows = [row for row in sheet.rows if list(map(plain, row[1])) != list(map(plain, header))]
    above = [row for row in rows if row[0] < sheet.header_row]
    body = rows[len(above) :]
    if len(body) > 2 * MAX_PATIENTS:
        raise InputError(f"{source}: has {len(body)} rows; the limit is {MAX_PATIENTS} patients")
    if not sheet.title and _has_row_names(header, body, trial):
        header = ["", *header]
    headings = [heading(cell) for cell in header]
    places = [[i for i, each in enumerate(headings) if each.role == name] for name in NEEDED]

    for number, cells in above:
        if _is_a_patient(*(_cell(cells, place[0]) for place in places)):
            raise InputError(
                f"{source}, row {number}: a patient is listed above the header; move the header up"
            )
    for number, cells in body:
        if any(cells[len(header) :]) and not sheet.title:
            raise InputError(
                f"{source}, row {number}: has more cells than the header, so its columns are "
                "unclear; put quotes around a value that contains the separator"
            )
    if any(each.role == "size" for each in headings):
        totals = [row for row in body[-1:] if letters(_cell(row[1], places[0][0])) in TOTALS]
        body = body[: len(body) - len(totals)]
    else:
        totals = []
    columns = [
        Column(source, sheet.header_row, i, each, {row: _cell(cells, i) for row, cells in body})
        for i, each in enumerate(headings)
    ]
    groups = ("cohort", "site")
    return [each.filled_down() if each.heading.role in groups else each for each in columns], totals


def _cell(cells: list[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def _is_a_patient(dose: str, efficacy: str, toxicity: str) -> bool:
    with suppress(ValueError):
        outcome("efficacy", efficacy)
        outcome("toxicity", toxicity)
        return any(map(str.isdigit, dose))
    return False


def _has_row_names(header: list[str], body: Rows, trial: Trial) -> bool:
    """Whether each row opens with a name that has no heading, as R's write.table has it."""
    rows = [cells for _, cells in body]
    if {len(cells) for cells in rows} != {len(header) + 1} or not any(row[-1] for row in rows):
        return False
    place = [heading(cell).role for cell in header].index("dose")
    names = [cells[0] for cells in rows]
    with suppress(ValueError):  # the extra cell may be half of a dose with a decimal comma
        for cells in rows:
            amount(trial, ",".join(cells[place : place + 2]))
        return False
    return len(set(names)) == len(names)


def _check_formulas(sheet: Sheet, columns: list[Column]) -> None:
    """Refuse a column whose formulas hold no results, or the zeros that stand in for them."""
    for column in columns:
        doubts = {
            row: is_empty
            for (row, position), is_empty in sheet.unsure.items()
            if position == column.position and row > sheet.header_row
        }
        fix = "open the workbook in a spreadsheet, recalculate it and save it"
        if row := next((row for row in doubts if doubts[row]), None):
            name = column.heading.role if column.heading.role in NEEDED else column.heading
            cause = f"{name} is missing, because the formulas were never calculated"
            raise InputError(column.at(row, f"{cause}; {fix}"))
        if doubts:
            column.warn(min(doubts), f"the formulas of {column.heading} may be out of date; {fix}")


def _by_patient(
    columns: list[Column], given: list[int], outcomes: list[Column], trial: Trial
) -> tuple[Counts, str]:
    """The counts, and a remark if the rows are out of order."""
    efficacy, toxicity = (each.read(partial(outcome, str(each.heading.role))) for each in outcomes)
    patient_checks.check_repeats(columns, given)
    if len(given) > trial.max_patients:
        raise InputError(
            columns[0].at(
                list(columns[0].cells)[trial.max_patients],
                f"this is patient {trial.max_patients + 1}, but max_patients is "
                f"{trial.max_patients}; remove the extra rows or raise max_patients",
            )
        )
    patient_checks.check_evaluable(columns)
    counts = trial.tally(zip(given, efficacy, toxicity, strict=True))
    if given and (order := patient_checks.against_the_order(columns, given)):
        remark = (
            f" The rows are not in the order of {order.heading}, so the current dose is unknown."
        )
        return replace(counts, current=None), remark
    return counts, ""


def _by_dose(given: list[int], counted: list[Column], totals: Rows, trial: Trial) -> Counts:
    """Sum the columns of patients, responses, toxicities and, if there is one, both."""
    size = counted[0]
    table = np.array([column.read(whole_number) for column in counted], dtype=np.int64)
    for row, (patients, responses, toxicities, *both) in zip(size.cells, table.T, strict=True):
        if max(responses, toxicities) > patients:
            cause = f"has more events than its {patients} patients; give counts, not percentages"
            raise InputError(size.at(row, cause))
        fewest, most = max(responses + toxicities - patients, 0), min(responses, toxicities)
        if both and not fewest <= both[0] <= most:
            cause = f"{both[0]} cannot have had both outcomes; give from {fewest} to {most}"
            raise InputError(size.at(row, cause))
    for row, cells in totals:
        for column, total in zip(counted, table.sum(axis=1), strict=True):
            stated = _cell(cells, column.position)
            if stated.isdecimal() and int(stated) != total:
                cause = f"{column.heading} adds up to {total}, not {stated}; correct one of them"
                raise InputError(size.at(row, cause))

    # The table fixes the joint outcomes where a row leaves no choice, as with no toxicities.
    most = table[1:3].min(axis=0)
    if len(table) == 3 and np.array_equal(most, np.maximum(table[1] + table[2] - table[0], 0)):
        table = np.vstack([table, most])
    patients, responses, toxicities, *joint = table @ np.eye(len(trial.doses), dtype=int)[given]
    tried = np.flatnonzero(patients) if patients.any() else [trial.start_index]
    current = np.array(tried[0]) if len(tried) == 1 else None
    try:
        return trial.counts(
            Counts(patients, responses, toxicities, next(iter(joint), None), current)
        )
    except InputError as error:
        raise InputError(f"{size.source}: {error}") from None
