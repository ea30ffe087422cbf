"""Reasons to doubt that a patient file's last row gives the current dose.

``doses`` is each row's dose position, in the order taken, without the rows declared as backfill.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from r2dt.declaration import key
from r2dt.trial import Counts, Trial
from r2dt_tools.patients import times
from r2dt_tools.patients.columns import Column, having
from r2dt_tools.patients.headings import NEEDED, letters
from r2dt_tools.patients.patient_checks import DECLARE, NO_LABEL, is_yes_or_no, label_columns

LABEL = re.compile(r"\D*(\d+|\d\d?\D\d+[-_]\d\d?)")  # 1012001 or 44-01-02: a site and a patient


def check_current(
    counts: Counts,
    named: dict[str, Column],
    unused: list[Column],
    doses: dict[int, int],
    trial: Trial,
) -> Counts:
    """The counts with their ``current_doubt``, and with no current dose if the doubt is grave."""
    if counts.history is None or len(set(doses.values())) < 2:
        return counts
    if "order" not in named:
        labels = [named["patient"]] if "patient" in named else []
        counts = _check_order(counts, unused + labels, doses, trial)
    elif len(_latest(times.dates_or_numbers(named["order"].cells)[0], doses)) > 1:
        doubt = f"The latest rows by {named['order']} tie, and have different doses; break the tie."
        counts = replace(counts, current=None, current_doubt=doubt)
    if counts.current_doubt or "backfill" in named:
        return counts
    doubts = (_backfill_doubt(column.only(doses), doses) for column in unused)
    return replace(counts, current_doubt=next(filter(None, doubts), ""))


def _check_order(
    counts: Counts, columns: list[Column], doses: dict[int, int], trial: Trial
) -> Counts:
    """A heading that is guessed to give the order withholds the dose; cells alone only warn."""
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
        f"The rows of {Path(columns[0].source).name} are not in the order of "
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


def _backfill_doubt(column: Column, doses: dict[int, int]) -> str:
    """A warning if the last row's word sets apart patients who all went below the highest dose."""
    *_, mark = cells = list(column.cells.values())
    steps = zip(cells, doses.values(), accumulate(doses.values(), max), strict=True)
    are_below = [dose < highest for cell, dose, highest in steps if key(cell) == key(mark)]
    is_word = letters(mark).isalpha() and (len(mark) > 1 or column.role != "cohort")
    is_group = len(are_below) > 1 and 2 * len(column.values) <= len(cells)
    if not (all(are_below) and is_group and (is_word or is_yes_or_no(column))):
        return ""
    return (
        f"The last row has {mark!r:.60} in {column}, as do only patients below the highest dose "
        f"so far. If it means backfill, declare 'backfill' {DECLARE}."
    )
