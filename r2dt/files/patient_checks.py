"""What a patient file's other columns show: repeated patients, exclusions and the order."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from typing import Any

from r2dt.errors import InputError
from r2dt.files.columns import Column
from r2dt.files.headings import letters, plain

NO_LABEL = ("", "na", "nan", "none", "unknown", "tbc", "tbd")
LEFT_OUT = r"(not|non|in|un)(dlt)?(evaluable|assessable)|^(withdrawn|excluded|replaced|screenfail)"
DATE_FORMS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y"),
    *("%d %b %Y", "%d %b %y", "%d %B %Y", "%b %d %Y", "%B %d %Y"),
)


def _having(columns: list[Column], *roles: str) -> list[Column]:
    return [column for column in columns if column.heading.role in roles]


def _labels(columns: list[Column]) -> list[Column]:
    """The columns that name the patient. In a row for each patient, ``patients`` is one."""
    plural = [column for column in columns if column.heading.name in ("patients", "subjects")]
    named = [column for column in plural if set(column.cells.values()) != {"1"}]
    return _having(columns, "patient") or named or _having(columns, "label")


def check_repeats(columns: list[Column], doses: list[int]) -> None:
    """Refuse a patient with two rows. Numbers may start again in each cohort or site."""
    cycles = [each for each in _having(columns, "cycle") if len(set(each.cells.values())) > 1]
    labels = _labels(columns)
    if not labels:
        for cycle in cycles:
            cycle.warn(None, f"each row was counted as a new patient, whatever its {cycle.heading}")
        return
    label, sites, cohorts = labels[0], _having(columns, "site"), _having(columns, "cohort")
    repeat = _first_repeat(labels, sites)
    if repeat is None:
        return
    within_cohort = _first_repeat(labels, sites + cohorts)
    restarts = not cycles and _restarts(label, doses, cohorts)
    earlier, row = within_cohort or repeat
    twice = f"patient {label.cells[row]:.60} has two rows, {earlier} and {row}"
    if within_cohort and (cohorts or not restarts):
        fix = "give one row for each patient, with the outcomes over the whole assessment period"
        raise InputError(label.at(row, f"{twice}; {fix}, and a different label for each"))
    if within_cohort or not restarts:
        label.warn(row, f"{twice}, which were counted as two patients in different cohorts")


def _first_repeat(labels: list[Column], groups: list[Column]) -> tuple[int, int] | None:
    seen: dict[tuple[str, ...], int] = {}
    for row in labels[0].cells:
        if any(letters(label.cells[row]) not in NO_LABEL for label in labels):
            key = tuple(plain(column.cells[row]) for column in labels + groups)
            if seen.setdefault(key, row) != row:
                return seen[key], row
    return None


def _restarts(label: Column, doses: list[int], cohorts: list[Column]) -> bool:
    """Whether the labels run 1, 2, 3 and then start again with each cohort."""
    texts = [plain(cell) for cell in label.cells.values()]
    if cohorts:
        groups = list(cohorts[0].cells.values())
        return {texts[groups.index(group)] for group in groups} == {texts[0]}
    numbers = _serial_numbers(label)
    if not numbers or numbers[0] != 1:
        return False
    # With nothing else to go on, P1 twice at one dose is more likely one patient than two.
    is_bare = all(text.isdigit() for text in texts)
    return (is_bare or len(set(zip(texts, doses, strict=True))) == len(texts)) and all(
        (after, next_dose) == (before + 1, dose)
        or (after == 1 and (before > 1 or next_dose != dose))
        for (before, dose), (after, next_dose) in pairwise(zip(numbers, doses, strict=True))
    )


def check_evaluable(columns: list[Column]) -> None:
    """Warn of patients whom the file marks as not evaluable. The protocol says if they count."""
    for column in columns:
        if rows := [row for row, cell in column.cells.items() if _is_marked(column, letters(cell))]:
            others = f" (as in row {', '.join(map(str, rows[1:]))})" if rows[1:] else ""
            column.warn(
                rows[0],
                f"the column {column.heading} has {column.cells[rows[0]]!r:.60}{others}, but every "
                "row was counted; remove a patient whom the protocol replaces, or write pending "
                "for an outcome that is still awaited",
            )


def _is_marked(column: Column, text: str) -> bool:
    if column.heading.role == "evaluable":
        return text not in ("1", "10", "yes", "y", "true", "t", "x", "evaluable")
    if column.heading.role == "left out":
        return text not in ("", "0", "00", "no", "n", "false", "f", "na")
    return bool(re.search(LEFT_OUT, text))


def against_the_order(columns: list[Column], doses: list[int]) -> Column | None:
    """A column by which the latest patient had another dose than the last row's, if any."""
    for column in _having(columns, "cohort", "order", "size") + _labels(columns):
        verdicts = []
        for times in _timings(column):
            known = [
                (time, dose) for time, dose in zip(times, doses, strict=True) if time is not None
            ]
            if times[-1] is not None:
                verdicts.append((max(known)[0], doses[-1]) in known)
        if verdicts and not any(verdicts):
            return column
    return None


def _timings(column: Column) -> Iterator[list[Any]]:
    """Each way of reading a column as times. The date 01/02/2024 has two."""
    cells, numbers = list(column.cells.values()), _serial_numbers(column)
    is_order = column.heading.role in ("cohort", "order")
    # Patients' numbers give the order only if they are consecutive; others may encode a site.
    if numbers and (is_order or len(set(numbers)) == len(cells) == max(numbers) - min(numbers) + 1):
        yield numbers
    elif is_order and all(len(cell) == 1 for cell in cells):
        yield [cell.casefold() for cell in cells]
    parts = [" ".join(re.findall(r"\d+|[^\W\d]+", cell)[:3]) for cell in cells]
    for form in DATE_FORMS + ("",) * is_order:
        with suppress(ValueError):
            yield [_time(part, form) if letters(part) not in NO_LABEL else None for part in parts]


def _time(text: str, form: str) -> datetime | int:
    return datetime.strptime(text, form) if form else int(text)


def _serial_numbers(column: Column) -> list[int]:
    """The numbers of labels such as P1 and P2, which differ in nothing else."""
    found = [re.fullmatch(r"(\D*)(\d{1,9})(\.0)?", plain(cell)) for cell in column.cells.values()]
    labels = [match for match in found if match]
    is_serial = len(labels) == len(found) and len({match[1] for match in labels}) == 1
    return [int(match[2]) for match in labels] if is_serial else []
