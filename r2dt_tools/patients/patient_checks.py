"""What else a patient file shows: repeated patients, other codes, and statuses."""

import difflib
import re
from itertools import pairwise

from r2dt.declaration import PatientFile, key, plain
from r2dt_tools.patients import times
from r2dt_tools.patients.cells import WORDS
from r2dt_tools.patients.columns import DECLARE, Column, Named, having
from r2dt_tools.patients.headings import codes_doubt, letters

NO_LABEL = ("", "na", "nan", "none", "unknown", "tbc", "tbd")
LEFT_OUT = r"(not|non|in|un)(dlt)?(evaluable|assessable)|^(withdrawn|excluded|replaced|screenfail)"
OUT_HEADING = rf"{LEFT_OUT}|(not|non|in)eligible|^(exclude|withdrew|dropout|discontinued|backfill)"
ANSWERS = {"1", "0", "x", "t", "f", *WORDS} - {"pending"}


def label_columns(columns: list[Column]) -> list[Column]:
    """The columns that name the patient. In a row for each patient, ``patients`` is one."""
    plural = [column for column in columns if column.heading.name in ("patients", "subjects")]
    named = [column for column in plural if column.values != {"1"}]
    return having(columns, "patient") or named or having(columns, "label")


def check_labels(columns: list[Column], doses: list[int]) -> Column | None:
    """The column that tells the patients apart, if one does. Numbers may restart in each cohort."""
    cycles = [column for column in having(columns, "cycle") if len(column.values) > 1]
    labels = label_columns(columns)
    sites, cohorts = having(columns, "site"), having(columns, "cohort")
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
        raise labels[0].error(row, f"{twice}; {fix}, and a different label for each")


def warn_of_repeats(unused: list[Column]) -> None:
    """A declaration that names no labels does not say that each patient has one row."""
    labels = label_columns(unused)
    if labels and (repeat := _first_repeat(labels, having(unused, "site", "cohort"))):
        row, twice = repeat
        labels[0].warn(row, f"by {labels[0]}, {twice}, and both were counted; keep one for each")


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


def is_status(column: Column) -> bool:
    """Whether a column's cells split the patients into two or three groups, or say yes and no."""
    cells = (column.filled_down() if column.role == "cohort" else column).cells.values()
    groups = {_group(cell, column.role) for cell in cells}
    if {0, 1} <= {WORDS.get(group) for group in groups if group.isalpha()}:
        return True
    # A few patients' names also make a few groups, and their ages or dates can be shared.
    are_codes = len(groups) < len(cells) and not all(re.search(r"\d\d", each) for each in groups)
    has_answer = bool(groups & {"", *ANSWERS} - {"1"})
    return len({WORDS.get(each, each) for each in groups}) in (2, 3) and (are_codes or has_answer)


def could_exclude_all(column: Column) -> bool:
    """Whether every cell says no, or says yes under a heading such as ``withdrawn``."""
    answers = {WORDS.get(each := _group(cell, None), each) for cell in column.cells.values()}
    if re.search(OUT_HEADING, letters(column.heading.name)):
        return bool(answers & {1, "x", "t"})
    if column.role == "evaluable":
        return answers in ({0}, {"f"}, {"ne"}, {""})
    return column.role is None and answers == {0}


def _group(cell: str, role: str | None) -> str:
    """A cell without any reason after it. Remarks count as blank, and serial numbers as alike."""
    text = key(re.split(r" \(|[,;:] ", cell)[0])
    is_remark = role == "note" and not (key(cell).isdigit() or key(cell) in ANSWERS)
    if is_remark or letters(text) in NO_LABEL[1:]:
        return ""
    is_serial = text != "0" and re.search(r"\d|^[a-m]$", text)
    return "#" if is_serial and role in ("patient", "label", "size", "cohort", "order") else text


def warn_of_legends(outcome: Column) -> None:
    """Warn if the heading, or a title above it, may give 1 and 0 other meanings."""
    sheet = outcome.sheet
    titles = {row: plain("".join(sheet.rows[row])) for row in sheet.rows if row < sheet.header_row}
    doubts = {row: codes_doubt(text) for row, text in titles.items() if "=" in text}
    for row, doubt in {sheet.header_row: outcome.heading.doubt, **doubts}.items():
        if doubt:
            taken = f"in {outcome}, 1 or yes was taken as the event, but this row {doubt}"
            outcome.warn(row, f"{taken}; list 'event' and 'no_event' {DECLARE}")


def warn_of_other_marks(named: Named, declared: PatientFile) -> None:
    """Warn if a column for marks alone has a value that is not listed, and may have been meant."""
    for column in {each.position: each for each in named.values()}.values():
        parts = [part for part in named if named[part].position == column.position]
        if not {*parts} <= {"leave_out", "backfill"}:
            continue
        listed = {key(value) for part in parts for value in getattr(declared, part).values}
        others = column.values - listed
        is_near = any(difflib.get_close_matches(value, others, cutoff=0.8) for value in listed)
        is_third_answer = listed & ANSWERS and others - ANSWERS
        is_odd = is_near or is_third_answer or "" in others or others == column.values
        if (is_odd and len(others) > 1) or any(re.search(LEFT_OUT, letters(e)) for e in others):
            shown = column.only(r for r, c in column.cells.items() if key(c) in others).listed()
            keys = " or ".join(map(repr, parts))
            column.warn(None, f"{column} also has {shown}; check that none belongs under {keys}")
