"""Tell a row of counts for each dose from a row for each patient."""

import re
from functools import partial
from itertools import pairwise

from r2dt.declaration import plain
from r2dt.errors import InputError
from r2dt.trial import Trial
from r2dt_tools.patients.cells import outcome, whole_number
from r2dt_tools.patients.columns import Column, having


def size_column(
    columns: list[Column], doses: list[int], outcomes: list[Column], trial: Trial
) -> Column | None:
    """The column that counts each row's patients; None if each row is one patient."""
    # With 0 and 1 alone, a row could be one patient. These are the signs that it is not.
    is_binary = all(column.attempt(partial(outcome, "")) is not None for column in outcomes)
    is_plural = any(column.heading.says_counts for column in outcomes)
    is_by_dose = len(set(doses)) == len(doses)
    cohorts = [_texts(column) for column in having(columns, "cohort")]
    is_by_cohort = any(len(set(cohort)) == len(doses) for cohort in cohorts)
    is_by_group, sizes = is_by_dose or is_by_cohort, having(columns, "size")
    for column in sizes if is_by_group else []:
        column.check_cells()  # a column n with no results would hide a table of counts
    # Rows that share a dose are patients if they have labels, or are as many as their cohort.
    are_within = not is_by_dose and (having(columns, "label") or _fill(sizes, cohorts))
    if is_binary and (having(columns, "patient") or (are_within and not is_by_cohort)):
        for column in filter(_many, sizes) if is_by_dose or is_plural else []:
            column.warn(None, f"each row was taken as one patient, whatever its {column}")
        return None
    sizes += filter(_many, having(columns, "evaluable"))
    sizes = [each for each in sizes if any(re.match(r"(n=)?\d", text) for text in _texts(each))]
    if is_binary and not (is_plural and is_by_dose):
        are_cohorts = is_plural and is_by_cohort and trial.cohort_size > 1
        sizes = [each for each in sizes if not _numbers_rows(each, is_by_dose, are_cohorts, trial)]
    if not sizes:
        if is_binary and trial.cohort_size > 1:
            _warn_of_counts(columns, is_by_dose, is_by_group, is_plural, trial)
        return None

    size = sizes[0]
    if other := next((each for each in sizes if _texts(each) != _texts(size)), None):
        cause = f"the columns {size} and {other} both count patients, and differ"
        raise size.error(None, f"{cause}; keep the one that the outcomes are out of")
    # With 0 and 1 alone, a row could also be one patient, or n patients who fared alike.
    has_words = any(text[:1].isalpha() for column in outcomes for text in _texts(column))
    if is_binary and (has_words or not (is_by_group or is_plural)):
        raise _unclear(size)
    if is_binary and not is_by_group:
        fix = "if a row is one patient, remove that column; if not, declare it as 'count'"
        size.warn(None, f"each row was taken to hold counts out of {size}; {fix}")
    return size


def _warn_of_counts(
    columns: list[Column], is_by_dose: bool, is_by_group: bool, is_plural: bool, trial: Trial
) -> None:
    """Warn if rows that were taken as patients could be counts, under a heading of any name."""
    doubt = "each row was taken as one patient; if it holds counts"
    for column in filter(_many, (each for each in having(columns, None) if not each.is_ignored)):
        numbers = column.read(whole_number)
        full = sum(number in (trial.cohort_size, 2 * trial.cohort_size) for number in numbers)
        could_be_sizes = min(numbers) > 0 and (is_plural or 2 * full > len(numbers))
        if is_by_group or could_be_sizes:
            column.warn(None, f"{doubt} out of {column}, head that 'n', or declare it as 'count'")
            return
    if is_by_dose and is_plural:
        having(columns, "dose")[0].warn(None, f"{doubt}, head their number of patients 'n'")


def _fill(sizes: list[Column], cohorts: list[list[str]]) -> bool:
    """Whether a column gives the number of rows in each row's cohort."""
    stated = [column.attempt(whole_number) for column in sizes]
    return any([cohort.count(each) for each in cohort] in stated for cohort in cohorts)


def _numbers_rows(column: Column, is_by_dose: bool, are_cohorts: bool, trial: Trial) -> bool:
    """Whether a column such as ``n`` is something other than a count, beside single patients."""
    values = column.attempt(float)
    if values and min(values) > trial.max_patients:
        if is_by_dose:
            column.warn(None, f"{column} exceeds max_patients, so each row is one patient")
        return True
    numbers = column.attempt(whole_number)
    if numbers is None:  # labels such as 01-003, unless some are counts
        return all(not text.split("(")[0].isdigit() for text in _texts(column))
    if set(numbers) == {1}:
        return True
    steps, serial = list(pairwise(numbers)), list(range(1, len(numbers) + 1))
    if is_by_dose:
        if numbers != serial:  # 3, 6, 3
            return False
        if trial.cohort_size > 1:
            raise _unclear(column)
    elif sorted(numbers) == serial or (numbers[0] == 1 and all(b in (1, a + 1) for a, b in steps)):
        if not are_cohorts and (1, 1) not in steps:  # 1, 2, 3, 4 or 1, 2, 1, 2
            return True
    elif len(set(numbers)) < len(numbers):  # 3, 3, 4
        return False
    elif sum(numbers) > trial.max_patients:  # 21, 22, 24
        return True
    else:  # numbering has gaps or is shuffled, but seldom both
        is_rising, has_gaps = numbers == sorted(numbers), max(numbers) - min(numbers) > len(steps)
        if (has_gaps and not is_rising) or (are_cohorts and not (is_rising and numbers[0] == 1)):
            return False
    column.warn(None, f"{column} was taken to number the rows, and not to count patients")
    return True


def _unclear(size: Column) -> InputError:
    cause = f"it is unclear whether {size} counts each row's patients"
    counts = "give them as numbers under the headings dose, n, responses and toxicities"
    fix = f"if a row is one patient, remove that column, and if it holds counts, {counts}"
    return size.error(None, f"{cause}; {fix}")


def _texts(column: Column) -> list[str]:
    return [plain(cell) for cell in column.cells.values()]


def _many(column: Column) -> bool:
    """Whether a column could count patients: whole numbers that are not 0 and 1, or 1, 2, 3."""
    numbers = column.attempt(whole_number) or [0]
    return 1 < max(numbers) <= 30 and numbers != list(range(1, len(numbers) + 1))
