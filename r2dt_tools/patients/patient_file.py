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
from r2dt_tools.patients.accounting import Needed, account
from r2dt_tools.patients.cells import amount, count_and_share, level, outcome, whole_number
from r2dt_tools.patients.columns import Named, check_total, events, in_order, marked
from r2dt_tools.patients.current_dose import check_current
from r2dt_tools.patients.patient_table import Table, open_table
from r2dt_tools.patients.proposal import propose
from r2dt_tools.patients.sheets import Sheet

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
ByRow = dict[int, int]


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
    declared = trial.patient_file or PatientFile()
    if not declared.headings():  # it may still list what to ignore
        trial = replace(trial, patient_file=None)
    table = open_table(path, trial, declared)
    named = {part: table.column(name) for part, name in declared.headings().items()}
    named = named or propose(table, trial)
    left_out = marked(named["leave_out"], declared.leave_out) if declared.leave_out else []
    rows = [row for row in table.rows if row not in left_out]
    for column in named.values():
        column.only(rows).check_cells()
    if declared.order:
        rows = in_order(named["order"], rows)
    kept = {part: column.only(rows) for part, column in named.items()}
    backfill = marked(kept["backfill"], declared.backfill) if declared.backfill else []
    if declared.patient:
        patient_checks.refuse_repeats([kept["patient"]])

    dose = kept.get("dose") or kept["level"]
    read_dose = partial(amount if "dose" in kept else level, trial)
    needed: Needed = [(dose, read_dose)]
    for name in "efficacy", "toxicity":
        by_codes = partial(outcome, name, meanings=declared.meanings(name))
        needed.append((kept[name], count_and_share if "count" in kept else by_codes))
        if not ("count" in kept or declared.meanings(name)):
            patient_checks.warn_of_legends(kept[name])
    doses = dict(zip(rows, dose.read(read_dose), strict=True))
    if "count" in kept:
        counts, sizes = _by_dose(table, kept, doses, trial)
    else:
        counts, sizes = _by_patient(table, needed, trial), dict.fromkeys(rows, 1)
    escalation = {row: doses[row] for row in rows if sizes[row] and row not in backfill}
    if declared.order or "count" not in kept:  # a table of counts is often sorted by dose
        history = tuple(dose for row, dose in escalation.items() for _ in range(sizes[row]))
        counts = replace(counts, history=history)
        if history or backfill:  # backfill alone gives no current dose
            counts = replace(counts, current=np.array(history[-1]) if history else None)

    not_used = account(table, list(named.values()), needed, declared)
    unused = [each for each in table.besides(named.values()) if not each.is_ignored]
    if declared.headings() and not (declared.count or declared.patient):
        patient_checks.warn_of_repeats([column.only(sorted(rows)) for column in unused])
    patient_checks.warn_of_other_marks(named, declared)
    counts = check_current(counts, named, unused, escalation, trial)
    marks = {"leave_out": len(left_out), "backfill": len(backfill)}
    doubt = counts.current_doubt if counts.current is None else ""
    sentences = *_summary(table.sheet, named, counts, marks), not_used, doubt
    return PatientRecord(counts, " ".join(filter(None, sentences)))


def _summary(sheet: Sheet, named: Named, counts: Counts, marks: dict[str, int]) -> Iterator[str]:
    path, total = Path(sheet.source), int(counts.patients.sum())
    name = f"the bundled {path.name}" if path.resolve().parent == DATA else sheet.source
    title = f" ({'hidden ' * sheet.is_hidden}sheet {sheet.title!r})" if sheet.title else ""
    kind = "a table of counts" if "count" in named else "a row for each"
    *others, last = (text.format(named[part]) for part, text in USES.items() if part in named)
    yield f"Read {total} patient{'s' * (total != 1)} from {name}{title}, {kind}:"
    yield f"{', '.join(others)} and {last}."
    for part, rows in marks.items():
        if part in named:
            yield f"{rows} row{'s' * (rows != 1)} {MARKS[part]}, by {named[part]}."


def _by_patient(table: Table, needed: Needed, trial: Trial) -> Counts:
    """The counts where each row is a patient."""
    dose = needed[0][0]
    if table.total:
        raise dose.error(table.total, "a total follows single patients; remove it")
    patients = list(zip(*(column.read(reader) for column, reader in needed), strict=True))
    if len(patients) > (most := trial.max_patients):
        cause = f"this is patient {most + 1}, but max_patients is {most}"
        fix = f"raise max_patients to {len(patients)} or more, so that every patient is counted"
        raise dose.error(list(dose.cells)[most], f"{cause}; {fix}")
    return trial.tally(patients)


def _by_dose(table: Table, kept: Named, doses: ByRow, trial: Trial) -> tuple[Counts, ByRow]:
    """The counts where each row holds counts, and the patients in each row."""
    size = kept["count"]
    sizes = dict(zip(doses, size.read(whole_number), strict=True))
    outcomes = [kept[part] for part in ("efficacy", "toxicity", "both") if part in kept]
    numbers = np.array([[*sizes.values()], *(events(each, sizes) for each in outcomes)], dtype=int)
    most, fewest = numbers[1:3].min(axis=0), np.maximum(numbers[1] + numbers[2] - numbers[0], 0)
    for row, low, high, (patients, *had) in zip(doses, fewest, most, numbers.T, strict=True):
        if max(had[:2]) > patients:
            cause = f"has more events than its {patients} patients; give counts, not percentages"
            raise size.error(row, cause)
        if "both" in kept and not low <= had[2] <= high:
            cause = f"{had[2]} cannot have had both outcomes; give from {low} to {high}"
            raise size.error(row, cause)
    if table.total and len(doses) == len(table.rows):  # a total may include rows left out, or not
        for column, total in zip([size, *outcomes], numbers.sum(axis=1), strict=True):
            check_total(column, table.total, total)

    # The table fixes the joint outcomes where a row leaves no choice, as with no toxicities.
    if "both" not in kept and np.array_equal(most, fewest):
        numbers = np.vstack([numbers, most])
    at_dose = np.eye(len(trial.doses), dtype=int)[list(doses.values())]
    patients, responses, toxicities, *joint = numbers @ at_dose
    tried = np.flatnonzero(patients) if patients.any() else [trial.start_index]
    current = np.array(tried[0]) if len(tried) == 1 else None
    counts = Counts(patients, responses, toxicities, next(iter(joint), None), current)
    try:
        return trial.counts(counts), sizes
    except InputError as error:
        raise InputError(f"{table.sheet.source}: {error}") from None
