"""What else a patient file shows: repeated patients, other codes, and exclusions."""

import difflib
import re
from itertools import pairwise

from r2dt.declaration import Marking, key, plain
from r2dt.errors import InputError
from r2dt_tools.patients import times
from r2dt_tools.patients.columns import WORDS, Column, having
from r2dt_tools.patients.headings import codes_doubt, letters
from r2dt_tools.patients.sheets import Rows

NO_LABEL = ("", "na", "nan", "none", "unknown", "tbc", "tbd")
LEFT_OUT = r"(not|non|in|un)(dlt)?(evaluable|assessable)|^(withdrawn|excluded|replaced|screenfail)"
YES, NO = ("1", "yes", "y", "true", "t", "x"), ("0", "no", "n", "false", "f")
DECLARE = "in the study's patient_file section"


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
        raise InputError(labels[0].at(row, f"{twice}; {fix}, and a different label for each"))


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


def describe(unused: Column) -> str:
    return f"{unused} (yes or no)" if is_yes_or_no(unused) else str(unused)


def is_yes_or_no(column: Column) -> bool:
    """Whether a column says yes or no, and not the same for everyone."""
    words = [re.split(r"[\s,;:(]", cell.casefold())[0] for cell in column.cells.values()]
    # Beside Y and N, other cells may say anything. Beside 1 and 0 or X, they must say nothing.
    is_mostly_words = 2 * sum(word.isalpha() and word in WORDS for word in words) >= len(words)
    if not is_mostly_words:
        words = list(column.values)
        if any(letters(word) not in (*NO_LABEL, *WORDS) for word in {*words} - {*YES, *NO}):
            return False
    return len({word in YES if word in YES + NO else None for word in words}) > 1


def warn_of_legends(outcome: Column, titles: Rows) -> None:
    """Warn if the heading, or a title above it, may give 1 and 0 other meanings."""
    legends = [(row, " ".join(cells)) for row, cells in titles if "=" in "".join(cells)]
    doubts = [
        (outcome.header_row, outcome.heading.doubt),
        *((row, codes_doubt(plain(text))) for row, text in legends),
    ]
    for row, doubt in doubts:
        if doubt:
            taken = f"in {outcome}, 1 or yes was taken as the event, but this row {doubt}"
            outcome.warn(row, f"{taken}; list 'event' and 'no_event' {DECLARE}")


def warn_of_exclusions(unused: Column, *, is_count: bool, is_declared: bool) -> None:
    """Warn if a column that was not used could mark patients who do not count."""
    rows = [row for row, cell in unused.cells.items() if _is_marked(unused, letters(cell))]
    fix = f"if it marks patients who do not count, declare it as 'leave_out' {DECLARE}"
    if rows and not is_count:
        others = f" (as in row {', '.join(map(str, rows[1:]))})" if rows[1:] else ""
        found = f"the column {unused} has {unused.cells[rows[0]]!r:.60}{others}"
        unused.warn(rows[0], f"{found}, but that patient was counted; {fix}")
    elif is_yes_or_no(unused) and not is_declared:
        found = f"the column {unused} says yes or no, differs between rows, and was not used"
        unused.warn(None, f"{found}; {fix} (any such section ends this warning)")


def _is_marked(column: Column, text: str) -> bool:
    """Whether a cell says that its patient is not evaluable. The protocol says if they count."""
    if column.role == "evaluable":
        return text not in (*YES, "10", "evaluable")
    if column.role == "left out":
        return text not in (*NO, "", "00", "na")
    return bool(re.search(LEFT_OUT, text))


def warn_of_other_marks(column: Column, markings: dict[str, Marking]) -> None:
    """Warn if a value that the column's ``markings`` do not list may have been meant."""
    listed = {key(value) for marking in markings.values() for value in marking.values}
    others = column.values - listed
    is_near = any(difflib.get_close_matches(value, others, cutoff=0.8) for value in listed)
    is_third_answer = listed & {*YES, *NO} and others - {*YES, *NO}
    is_odd = is_near or is_third_answer or "" in others or others == column.values
    if (is_odd and len(others) > 1) or any(re.search(LEFT_OUT, letters(each)) for each in others):
        cells = sorted({cell for cell in column.cells.values() if key(cell) in others})
        shown = ", ".join(f"{cell!r:.40}" for cell in cells[:8])
        parts = " or ".join(map(repr, markings))
        column.warn(None, f"{column} also has {shown}; check that none belongs under {parts}")
