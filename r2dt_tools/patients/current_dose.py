"""Reasons to doubt that a patient file's last row gives the current dose.

``doses`` is each row's dose position, in the order taken, without the rows declared as backfill.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from r2dt.trial import Counts, Trial
from r2dt_tools.patients import times
from r2dt_tools.patients.columns import DECLARE, Column, Named, having
from r2dt_tools.patients.headings import NEEDED, letters
from r2dt_tools.patients.patient_checks import NO_LABEL, label_columns

LABEL = re.compile(r"\D*(\d+|\d\d?\D\d+[-_]\d\d?)")  # 1012001 or 44-01-02: a site and a patient


def check_current(
    counts: Counts, named: Named, unused: list[Column], doses: dict[int, int], trial: Trial
) -> Counts:
    """The counts with their ``current_doubt``, and with no current dose if the doubt is grave."""
    if counts.history is None or len(set(doses.values())) < 2:
        return counts
    if "order" in named:
        if len(_latest(times.dates_or_numbers(named["order"].cells)[0], doses)) == 1:
            return counts
        doubt = f"The latest rows by {named['order']} tie, and have different doses; break the tie."
        return replace(counts, current=None, current_doubt=doubt)
    columns = unused + ([named["patient"]] if "patient" in named else [])
    # A heading that is guessed to give the order withholds the dose; cells alone only warn.
    guessed = having(columns, "cohort", "order", "size") + label_columns(columns)
    taken, found, is_unknown = doses[max(doses)], [], False
    for column in columns:
        cells = (column.filled_down() if column.role == "cohort" else column).only(doses)
        exact = _readings(cells)
        readings = exact or _dated(cells, times.rough_dates)
        against = [each for each in readings if taken not in _latest(each, doses)]
        if not against or any(sorted(each.values()) == list(each.values()) for each in readings):
            continue
        latest = trial.labels[_latest(against[0], doses)[0]]
        found.append(f"{column}, by which the latest patient had {latest}")
        is_sure = against == exact and max(doses) in against[0]
        is_unknown |= is_sure and column in guessed and not trial.patient_file
    if not found:
        return counts
    result = "is unknown" if is_unknown else f"may not be {trial.labels[taken]}, which was taken"
    doubt = (
        f"The rows of {Path(columns[0].sheet.source).name} are not in the order of "
        f"{', or of '.join(found)}, so the current dose {result}. "
        f"Sort them, or declare 'order' {DECLARE}."
    )
    counts = replace(counts, current_doubt=doubt)
    return replace(counts, current=None, history=None) if is_unknown else counts


def _latest(reading: times.Times, doses: dict[int, int]) -> list[int]:
    """The doses of the rows that come last in a reading."""
    last = max(reading[row] for row in doses if row in reading)
    return sorted({dose for row, dose in doses.items() if reading.get(row) == last})


def _given(column: Column) -> dict[int, str]:
    return {row: cell for row, cell in column.cells.items() if letters(cell) not in NO_LABEL}


def _dated(column: Column, read: Callable[..., list[times.Times]]) -> list[times.Times]:
    """The readings in which most of the cells that say anything are dates."""
    cells = _given(column)
    if column.role in ("patient", "label", "size") and all(map(LABEL.fullmatch, cells.values())):
        return []
    return [each for each in read(cells) if 2 * len(each) > len(cells)]


def _readings(column: Column) -> list[times.Times]:
    """Each way in which a column's cells could give the order."""
    cells, is_order = _given(column), column.role in ("cohort", "order")
    dates, numbers = _dated(column, times.dates), times.numbers(cells)
    if dates:
        return dates
    if is_order and not numbers and all(len(cell) == 1 for cell in cells.values()):
        return [{row: cell.casefold() for row, cell in cells.items()}] if cells else []
    if not numbers or len(numbers) < len(cells) or column.role in (*NEEDED, "site", "cycle"):
        return []
    first, last = min(numbers.values()), max(numbers.values())
    # Patients' numbers give the order only if they are consecutive; others may encode a site.
    is_serial = len(set(numbers.values())) == len(column.cells) == last - first + 1
    are_days = first > 18_000 and last < 55_000  # as R, SAS or a spreadsheet counts dates
    return [numbers] if is_order or is_serial or (are_days and not column.role) else []
