"""What one cell of a patient file says. Each reader raises a ValueError that gives the fix."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from r2dt.declaration import key, plain, spelled
from r2dt.trial import Trial

Reader = Callable[[str], Any]
WORDS = {"1": 1, "yes": 1, "y": 1, "true": 1, "0": 0, "no": 0, "n": 0, "false": 0, "pending": None}
# A count as a report prints it: 1, 1/3, 1 (33%) or 1/3 (33%).
COUNT_AND_SHARE = re.compile(r"(.*?)(?:(?:/|of)(\d+))?(?:[(\[](\d+(?:[.,]\d+)?)%?[)\]])?")


def can_read(reader: Callable[[Any], Any], cell: Any) -> bool:
    with suppress(ValueError):
        reader(cell)
        return True
    return False


def whole_number(cell: str) -> int:
    if match := re.fullmatch(r"(?:n=)?(\d{1,9})([.,]0{1,2}|\.0+)?", plain(cell)):
        return int(match[1])
    raise ValueError(f"{cell!r:.60} is not a count; write a whole number, such as 3")


def count_and_share(cell: str) -> tuple[int, str | None, str | None]:
    """A count, and any number of patients and percentage that are printed with it."""
    match = COUNT_AND_SHARE.fullmatch(plain(cell[:60]))
    assert match  # every part is optional
    return whole_number(match[1] if match[2] or match[3] else cell), match[2], match[3]


def outcome(name: str, cell: str, meanings: Mapping[str, int | None] | None = None) -> int | None:
    """One patient's outcome, by the declared codes or else the usual ones; None if pending."""
    text = key(cell)
    if text in (known := meanings or WORDS):
        return known[text]
    leave_out = "; if this patient does not count, see 'leave_out' there"
    if meanings:
        raise ValueError(
            f"{name} is {cell!r:.60}, which the study's patient_file does not list; correct it, "
            f"or add it to the 'event', 'no_event' or 'pending' of {name}{leave_out}"
        )
    pending = "write pending if it is not yet known"
    if not text:
        raise ValueError(f"{name} is missing; fill it in, or {pending}")
    hint = "; a table of counts needs a column 'n' of patients" if text.isdigit() else leave_out
    raise ValueError(
        f"{name} is {cell!r:.60}; write 1 or 0, yes or no, TRUE or FALSE, or {pending}, or list "
        f"the column's codes in the study's patient_file{hint}"
    )


def amount(trial: Trial, cell: str) -> int:
    """The position of the dose whose amount is in the cell."""
    text = spelled(plain(cell)).removesuffix(spelled(plain(trial.dose_unit)))
    if not cell:
        raise ValueError("dose is missing; fill it in, or remove the row if nobody was treated")
    readings = []
    if re.fullmatch(r"\+?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", text):
        readings.append(float(text.replace(",", ".")))
    if grouped := re.fullmatch(r"([1-9]\d{0,2}(?:([.,'])\d{3})+)(?:(?!\2)[.,](\d+))?", text):
        readings.append(float(re.sub(r"\D", "", grouped[1]) + "." + (grouped[3] or "0")))
    matches = [i for i, d in enumerate(trial.doses) if any(math.isclose(d, r) for r in readings)]
    if len(matches) > 1:
        raise ValueError(f"the dose {cell!r} could be either of two; write it without grouping")
    if not matches:
        fix = "declare it as 'level'" if trial.patient_file else "head the column 'dose level'"
        raise ValueError(
            f"the dose {cell!r:.60} is not in the study; use one of {', '.join(trial.labels)}, "
            f"or {fix} if it holds levels"
        )
    return matches[0]


def level(trial: Trial, cell: str) -> int:
    """The position of the dose whose level, from 1, is in the cell."""
    match = re.fullmatch(r"(?:dl|(?:dose)?level)?(\d{1,2})(?:[.,]0+)?", plain(cell))
    if not match or not 1 <= int(match[1]) <= len(trial.doses):
        raise ValueError(
            f"there is no dose level {cell!r:.60}; use 1 for {trial.labels[0]} up to "
            f"{len(trial.doses)} for {trial.labels[-1]}"
        )
    return int(match[1]) - 1
