"""What else a patient file shows: repeated patients, exclusions, other codes and the order."""

import difflib
import re
from dataclasses import replace
from itertools import accumulate, pairwise

from r2dt.declaration import PatientFile, key, plain
from r2dt.errors import InputError
from r2dt.files import times
from r2dt.files.columns import WORDS, Column, having
from r2dt.files.headings import NEEDED, codes_doubt, letters
from r2dt.files.patient_table import Table
from r2dt.trial import Counts, Trial

NO_LABEL = ("", "na", "nan", "none", "unknown", "tbc", "tbd")
LEFT_OUT = r"(not|non|in|un)(dlt)?(evaluable|assessable)|^(withdrawn|excluded|replaced|screenfail)"
YES, NO = ("1", "yes", "y", "true", "t", "x"), ("0", "no", "n", "false", "f")
DECLARE = "in the study's patient_file section"


def _labels(columns: list[Column]) -> list[Column]:
    """The columns that name the patient. In a row for each patient, ``patients`` is one."""
    plural = [column for column in columns if column.heading.name in ("patients", "subjects")]
    named = [column for column in plural if column.values != {"1"}]
    return having(columns, "patient") or named or having(columns, "label")


def check_labels(columns: list[Column], doses: list[int]) -> Column | None:
    """The column that tells the patients apart, if one does. Numbers may restart in each cohort."""
    cycles = [column for column in having(columns, "cycle") if len(column.values) > 1]
    labels, sites, cohorts = _labels(columns), having(columns, "site"), having(columns, "cohort")
    if not labels:
        for cycle in cycles:
            cycle.warn(None, f"each row was counted as a new patient, whatever its {cycle}")
        return None
    if repeat := _first_repeat(labels, sites):
        restarts = not cycles and _restarts(labels[0], doses, cohorts)
        if cohorts or not restarts:
            refuse_repeats(labels, sites + cohorts)
        if not (cohorts and restarts):
            row, twice = repeat
            labels[0].warn(row, f"{twice}, which were counted as two patients in different cohorts")
    return None if _first_repeat(labels[:1], []) else labels[0]


def refuse_repeats(labels: list[Column], groups: list[Column] | None = None) -> None:
    if repeat := _first_repeat(labels, groups or []):
        row, twice = repeat
        fix = "give one row for each patient, with the outcomes over the whole assessment period"
        raise InputError(labels[0].at(row, f"{twice}; {fix}, and a different label for each"))


def _first_repeat(labels: list[Column], groups: list[Column]) -> tuple[int, str] | None:
    seen: dict[tuple[str, ...], int] = {}
    for row, name in labels[0].cells.items():
        if any(letters(label.cells[row]) not in NO_LABEL for label in labels):
            first = seen.setdefault(tuple(plain(each.cells[row]) for each in labels + groups), row)
            if first != row:
                return row, f"patient {name:.60} has two rows, {first} and {row}"
    return None


def _restarts(label: Column, doses: list[int], cohorts: list[Column]) -> bool:
    """Whether the labels run 1, 2, 3 and then start again with each cohort."""
    texts = [plain(cell) for cell in label.cells.values()]
    if cohorts:
        groups = list(cohorts[0].cells.values())
        return {texts[groups.index(group)] for group in groups} == {texts[0]}
    numbers = list(times.numbers(label.cells).values())
    if len(numbers) < len(texts) or numbers[0] != 1:
        return False
    # With nothing else to go on, P1 twice at one dose is more likely one patient than two.
    is_bare = all(text.isdigit() for text in texts)
    return (is_bare or len(set(zip(texts, doses, strict=True))) == len(texts)) and all(
        (after, next_dose) == (before + 1, dose)
        or (after == 1 and (before > 1 or next_dose != dose))
        for (before, dose), (after, next_dose) in pairwise(zip(numbers, doses, strict=True))
    )


def describe(unused: Column) -> str:
    return f"{unused} (yes or no)" if _is_yes_or_no(unused) else str(unused)


def _is_yes_or_no(column: Column) -> bool:
    """Whether a column says yes or no, and not the same for everyone. A flag may be left blank."""
    others = column.values - {*YES, *NO}
    answers = {value in YES if value in YES + NO else None for value in column.values}
    return len(answers) > 1 and all(letters(value) in (*NO_LABEL, *WORDS) for value in others)


def warn_of_misreadings(
    table: Table,
    named: dict[str, Column],
    unused: list[Column],
    declared: PatientFile,
    trial: Trial,
) -> None:
    """Warn of what could change the counts, unless the study's declaration settles it."""
    outcomes = [named[name] for name in ("efficacy", "toxicity")]
    legends = [(row, " ".join(cells)) for row, cells in table.titles if "=" in "".join(cells)]
    for column, coding in zip(outcomes, (declared.efficacy, declared.toxicity), strict=True):
        if not coding.event and not declared.count:
            for row, text in [(column.header_row, column.heading.note), *legends]:
                if doubt := codes_doubt(plain(text)):
                    taken = f"in {column}, 1 or yes was taken as the event, but this row {doubt}"
                    column.warn(row, f"{taken}; list 'event' and 'no_event' {DECLARE}")

    for part, marking in ("leave_out", declared.leave_out), ("backfill", declared.backfill):
        if marking and list(named.values()).count(named[part]) == 1:
            _warn_of_other_marks(named[part], part, set(map(key, marking.values)))

    for column in [] if declared.leave_out else unused:
        rows = [row for row, cell in column.cells.items() if _is_marked(column, letters(cell))]
        fix = f"if it marks patients who do not count, declare it as 'leave_out' {DECLARE}"
        is_copy = any(column.cells == each.cells for each in outcomes)
        if rows and not declared.count:
            others = f" (as in row {', '.join(map(str, rows[1:]))})" if rows[1:] else ""
            found = f"the column {column} has {column.cells[rows[0]]!r:.60}{others}"
            column.warn(rows[0], f"{found}, but every row was counted; {fix}")
        elif not trial.patient_file and _is_yes_or_no(column) and not is_copy:
            found = f"the column {column} says yes or no, differs between rows, and was not used"
            column.warn(None, f"{found}; {fix}. Any such section ends this warning")


def _is_marked(column: Column, text: str) -> bool:
    """Whether a cell says that its patient is not evaluable. The protocol says if they count."""
    if column.role == "evaluable":
        return text not in (*YES, "10", "evaluable")
    if column.role == "left out":
        return text not in (*NO, "", "00", "na")
    return bool(re.search(LEFT_OUT, text))


def _warn_of_other_marks(column: Column, part: str, listed: set[str]) -> None:
    """Among several values that are not listed, a blank or a near miss may have been meant."""
    others = column.values - listed
    is_near = any(difflib.get_close_matches(value, others, cutoff=0.8) for value in listed)
    if len(others) > 1 and (is_near or "" in others or others == column.values):
        shown = ", ".join(f"{value!r:.40}" for value in sorted(others)[:8])
        column.warn(None, f"{column} also has {shown}; check that none belongs under {part!r}")


def check_current(
    counts: Counts,
    named: dict[str, Column],
    unused: list[Column],
    doses: dict[int, int],
    trial: Trial,
) -> Counts:
    """The counts, with any reason to doubt that the last of these rows gives the current dose."""
    if counts.history is None or len(set(doses.values())) < 2:
        return counts
    if order := named.get("order"):
        if tied := _latest(times.dates_or_numbers(order.cells)[0], doses)[1:]:
            doubt = f"By {order}, the latest rows tie with {trial.labels[tied[0]]} and another dose"
            return replace(counts, current=None, current_doubt=f"{doubt}; break the tie.")
        return counts

    columns = [*unused, *[named[part] for part in ("patient",) if part in named]]
    # A heading that is known to give the order withholds the dose; cells alone only warn.
    known = (
        [] if trial.patient_file else having(columns, "cohort", "order", "size") + _labels(columns)
    )
    for column in known + columns:
        filled = column.filled_down() if column.role == "cohort" else column
        readings = _readings(filled.only(doses))
        against = [each for each in readings if doses[max(each)] not in _latest(each, doses)]
        if against and not any(sorted(each.values()) == list(each.values()) for each in readings):
            latest = trial.labels[_latest(against[0], doses)[0]]
            is_sure = column in known and against == readings and max(doses) in against[0]
            current = trial.labels[doses[max(doses)]]
            result = "is unknown" if is_sure else f"may not be {current}, which was taken"
            doubt = (
                f"The rows are not in the order of {column}, by which the latest patient had "
                f"{latest}, so the current dose {result}. Sort them, or declare 'order' {DECLARE}."
            )
            counts = replace(counts, current=None, history=None) if is_sure else counts
            return replace(counts, current_doubt=doubt)

    for column in [] if "backfill" in named else unused:
        if mark := _mark_of_backfill(column, doses):
            doubt = (
                f"The last row has {mark!r:.60} in {column}, as do only patients below the highest "
                f"dose so far. If it means backfill, declare 'backfill' {DECLARE}."
            )
            return replace(counts, current_doubt=doubt)
    return counts


def _latest(reading: times.Times, doses: dict[int, int]) -> list[int]:
    """The doses of the rows that come last in a reading."""
    last = max(reading[row] for row in doses if row in reading)
    return sorted({dose for row, dose in doses.items() if reading.get(row) == last})


def _readings(column: Column) -> list[times.Times]:
    """Each way in which a column's cells could give the order."""
    cells = {row: cell for row, cell in column.cells.items() if letters(cell) not in NO_LABEL}
    numbers, is_order = times.numbers(cells), column.role in ("cohort", "order")
    dates = [each for each in times.dates(cells) if 2 * len(each) > len(cells)]
    if dates and not (numbers and column.role in ("patient", "label", "size")):  # as 1012001
        return dates
    if is_order and not numbers and all(len(cell) == 1 for cell in cells.values()):
        return [{row: cell.casefold() for row, cell in cells.items()}] if cells else []
    if not numbers or len(numbers) < len(cells) or column.role in NEEDED:
        return []
    first, last = min(numbers.values()), max(numbers.values())
    # Patients' numbers give the order only if they are consecutive; others may encode a site.
    is_serial = len(set(numbers.values())) == len(column.cells) == last - first + 1
    are_days = first > 40_000 and last < 55_000  # as a spreadsheet counts dates
    return [numbers] if is_order or is_serial or (are_days and not column.role) else []


def _mark_of_backfill(column: Column, doses: dict[int, int]) -> str | None:
    """The last row's cell, if it sets apart some patients who all went below the highest dose."""
    cells = column.only(doses).cells
    mark, highest = cells[max(cells)], accumulate(doses.values(), max)
    are_below = [
        dose < top
        for (row, dose), top in zip(doses.items(), highest, strict=True)
        if key(cells[row]) == key(mark)
    ]
    is_word = any(map(str.isalpha, mark)) or _is_yes_or_no(column)
    is_label = len(column.values) <= 3 and 2 * len(column.values) <= len(cells)
    return mark if is_word and is_label and all(are_below) else None
