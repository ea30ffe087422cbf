"""Read a patient file as its declaration says: the study's, or else one proposed from the file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from r2dt.declaration import PatientFile
from r2dt.errors import InputError
from r2dt.files.bundled import DATA
from r2dt.trial import Counts, Trial
from r2dt_tools.patients import patient_checks
from r2dt_tools.patients.columns import (
    Column,
    amount,
    events,
    in_order,
    level,
    marked,
    outcome,
    whole_number,
)
from r2dt_tools.patients.current_dose import check_current
from r2dt_tools.patients.headings import NEEDED
from r2dt_tools.patients.patient_table import Table, open_table
from r2dt_tools.patients.proposal import propose

Named = dict[str, Column]  # the column under each key of a declaration
USES = {
    "count": "patients from {}",
    "dose": "dose from {} (as amounts)",
    "level": "dose from {} (as levels)",
    "efficacy": "efficacy from {}",
    "toxicity": "toxicity from {}",
    "both": "both outcomes from {}",
    "patient": "labels from {}",
    "order": "order from {}",
}
MARKS = {"leave_out": "left out", "backfill": "counted as backfill"}


@dataclass(frozen=True)
class PatientRecord:
    """A patient file's ``counts``, and a ``summary`` in words of how they were read."""

    counts: Counts
    summary: str

    def __str__(self) -> str:
        return self.summary


def load_patients(path: str | Path, trial: Trial) -> Counts:
    """Count the patients in a CSV or xlsx file. A row that cannot be read is refused by number.

    The file is read as ``trial.patient_file`` declares, so give the study's own trial. With no
    declaration, the columns are guessed from their headings.

    Examples
    --------
    >>> import r2dt
    >>> trial = r2dt.load_study("example").trial
    >>> load_patients(r2dt.data_file("example-patients.csv"), trial).patients.tolist()
    [3, 3, 6, 0, 0]
    """
    return read_patients(path, trial).counts


def read_patients(path: str | Path, trial: Trial) -> PatientRecord:
    """Count the patients as :func:`load_patients` does, and say what was read and what was not.

    Examples
    --------
    >>> import r2dt
    >>> trial = r2dt.load_study("example").trial
    >>> print(read_patients(r2dt.data_file("example-patients.csv"), trial))  # doctest: +ELLIPSIS
    Read 12 patients from the bundled example-patients.csv, a row for each: dose from 'dose' ...
    """
    table = open_table(path, trial)
    if declared := trial.patient_file:
        named = {part: table.column(name) for part, name in declared.headings().items()}
    else:
        declared, named = propose(table, trial)
    for column in named.values():
        column.check_calculated()
        column.warn_if_stale()

    left_out = marked(named["leave_out"], declared.leave_out) if declared.leave_out else []
    rows = [row for row in table.rows if row not in left_out]
    if declared.order:
        rows = in_order(named["order"], rows)
    kept = {part: column.only(rows) for part, column in named.items()}
    backfill = marked(kept["backfill"], declared.backfill) if declared.backfill else []
    dose, reader = (kept["dose"], amount) if declared.dose else (kept["level"], level)
    doses = dict(zip(rows, dose.read(partial(reader, trial)), strict=True))
    if declared.patient:
        patient_checks.refuse_repeats([kept["patient"]])

    count = _by_dose if declared.count else _by_patient
    counts, sizes = count(table, kept, declared, doses, trial)
    escalation = {row: doses[row] for row in rows if sizes[row] and row not in backfill}
    if declared.order or not declared.count:  # a table of counts is often sorted by dose
        history = tuple(dose for row, dose in escalation.items() for _ in range(sizes[row]))
        counts = replace(counts, history=history)
        if history or backfill:  # backfill alone gives no current dose
            counts = replace(counts, current=np.array(history[-1]) if history else None)

    unused = table.besides(named.values())
    _warn(table, kept, [column.only(sorted(rows)) for column in unused], declared, trial)
    counts = check_current(counts, named, unused, escalation, trial)
    marks = {"leave_out": len(left_out), "backfill": len(backfill)}
    return PatientRecord(counts, " ".join(_summary(table, named, counts, marks)))


def _warn(
    table: Table, kept: Named, unused: list[Column], declared: PatientFile, trial: Trial
) -> None:
    """Warn of what could change the counts, unless the study's declaration settles it."""
    is_count, is_declared = bool(declared.count), bool(trial.patient_file)
    for name in "efficacy", "toxicity":
        if not (is_count or getattr(declared, name).event):
            patient_checks.warn_of_legends(kept[name], table.titles)
    if is_declared and not (is_count or declared.patient):
        patient_checks.warn_of_repeats(unused)
    for column in unused:
        is_copy = column.cells in (kept["efficacy"].cells, kept["toxicity"].cells)
        if not (is_copy and column.role in NEEDED):
            patient_checks.warn_of_exclusions(column, is_count=is_count, is_declared=is_declared)
    for column in table.columns:
        parts = [part for part in kept if kept[part].position == column.position]
        if parts and set(parts) <= MARKS.keys():  # a column for marks alone
            markings = {part: getattr(declared, part) for part in parts}
            patient_checks.warn_of_other_marks(column, markings)


def _summary(table: Table, named: Named, counts: Counts, marks: dict[str, int]) -> Iterator[str]:
    """Sentences that account for every column."""
    path, total = Path(table.source), int(counts.patients.sum())
    name = f"the bundled {path.name}" if path.resolve().parent == DATA else table.source
    sheet = f" (sheet {table.title!r})" if table.title else ""
    kind = "a table of counts" if "count" in named else "a row for each"
    *others, last = (text.format(named[part]) for part, text in USES.items() if part in named)
    yield f"Read {total} patient{'s' * (total != 1)} from {name}{sheet}, {kind}:"
    yield f"{', '.join(others)} and {last}."
    for part, rows in marks.items():
        if part in named:
            yield f"{rows} row{'s' * (rows != 1)} {MARKS[part]}, by {named[part]}."
    if unused := table.besides(named.values()):
        yield f"Not used: {', '.join(map(patient_checks.describe, unused))}."
    if counts.current is None and counts.current_doubt:
        yield counts.current_doubt


def _by_patient(
    table: Table, kept: Named, declared: PatientFile, doses: dict[int, int], trial: Trial
) -> tuple[Counts, dict[int, int]]:
    """The counts where each row is a patient, and the patients in each row."""
    for row, _ in table.totals:
        raise InputError(kept["efficacy"].at(row, "a total follows single patients; remove it"))
    efficacy, toxicity = (
        kept[name].read(partial(outcome, name, meanings=getattr(declared, name).meanings()))
        for name in ("efficacy", "toxicity")
    )
    if len(doses) > (most := trial.max_patients):
        cause = f"this is patient {most + 1}, but max_patients is {most}"
        fix = f"raise max_patients to {len(doses)} or more, so that every patient is counted"
        raise InputError(kept["efficacy"].at(list(doses)[most], f"{cause}; {fix}"))
    counts = trial.tally(zip(doses.values(), efficacy, toxicity, strict=True))
    return counts, dict.fromkeys(doses, 1)


def _by_dose(
    table: Table, kept: Named, declared: PatientFile, doses: dict[int, int], trial: Trial
) -> tuple[Counts, dict[int, int]]:
    """The counts where each row holds counts, and the patients in each row."""
    size = kept["count"]
    sizes = dict(zip(doses, size.read(whole_number), strict=True))
    outcomes = [kept[part] for part in ("efficacy", "toxicity", "both") if part in kept]
    numbers = np.array([[*sizes.values()], *(events(each, sizes) for each in outcomes)], dtype=int)
    for row, (patients, responses, toxicities, *both) in zip(doses, numbers.T, strict=True):
        if max(responses, toxicities) > patients:
            cause = f"has more events than its {patients} patients; give counts, not percentages"
            raise InputError(size.at(row, cause))
        fewest, most = max(responses + toxicities - patients, 0), min(responses, toxicities)
        if both and not fewest <= both[0] <= most:
            cause = f"{both[0]} cannot have had both outcomes; give from {fewest} to {most}"
            raise InputError(size.at(row, cause))
    if len(doses) == len(table.rows):  # a total may or may not include rows that are left out
        for column, total in zip([size, *outcomes], numbers.sum(axis=1), strict=True):
            table.check_total(column, total)

    # The table fixes the joint outcomes where a row leaves no choice, as with no toxicities.
    most, fewest = numbers[1:3].min(axis=0), np.maximum(numbers[1] + numbers[2] - numbers[0], 0)
    if not declared.both and np.array_equal(most, fewest):
        numbers = np.vstack([numbers, most])
    at_dose = np.eye(len(trial.doses), dtype=int)[list(doses.values())]
    patients, responses, toxicities, *joint = numbers @ at_dose
    tried = np.flatnonzero(patients) if patients.any() else [trial.start_index]
    current = np.array(tried[0]) if len(tried) == 1 else None
    counts = Counts(patients, responses, toxicities, next(iter(joint), None), current)
    try:
        return trial.counts(counts), sizes
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
