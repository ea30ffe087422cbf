"""Propose a declaration for a patient file that has none. Two readings are refused."""

import re
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from r2dt.errors import InputError
from r2dt.trial import Trial
from r2dt_tools.patients import patient_checks
from r2dt_tools.patients.cells import amount, can_read, count_and_share, level, outcome
from r2dt_tools.patients.columns import BlankCell, Column, Named, having
from r2dt_tools.patients.headings import NEEDED, REVERSED, codes_doubt, same_unit
from r2dt_tools.patients.patient_table import Table
from r2dt_tools.patients.section_to_paste import section_to_paste
from r2dt_tools.patients.table_kind import size_column

Reader = Callable[[Column], list[Any]]


def propose(table: Table, trial: Trial) -> Named:
    """The column under each key of a declaration, by what the headings and cells say."""
    columns = [c.filled_down() if c.role in ("cohort", "site") else c for c in table.columns]
    heeded = [column for column in columns if not column.is_ignored]
    standard = {*NEEDED} <= {column.heading.name for column in heeded}
    rivals = {name: having(heeded, name) or having(columns, name) for name in NEEDED}
    best = {name: _foremost(rivals[name]) if standard else rivals[name] for name in NEEDED}
    for column in (column for name in NEEDED for column in best[name]):
        table.column(column.heading.typed).check_cells()
    read_doses = partial(_doses, trial=trial, standard=standard)
    try:
        dose, given = _choose(best["dose"], rivals["dose"], read_doses)
        efficacy, toxicity = (_choose(best[name], rivals[name], _events)[0] for name in NEEDED[1:])
        size = size_column(columns, given, [efficacy, toxicity], trial)
    except BlankCell:  # it needs a value, and not a declaration
        raise
    except InputError as error:
        raise InputError(f"{error}{section_to_paste(columns, trial)}") from None

    kind = "dose" if dose.attempt(partial(amount, trial)) == given else "level"
    named = {kind: dose, "efficacy": efficacy, "toxicity": toxicity}
    if size:
        named["count"] = size
        if both := having(columns, "both"):
            named["both"] = both[0]
        if kind == "level" and trial.start_index and given[:1] == [0]:  # no first cohort to check
            taken = f"level 1 was taken as the lowest dose, {trial.labels[0]}"
            dose.warn(None, f"{taken}; if levels count from the starting dose, give amounts")
    elif label := patient_checks.check_labels(columns, given):
        named["patient"] = label
    return named


def _foremost(rivals: list[Column]) -> list[Column]:
    """Of columns with the same role, those with the standard name, bare if possible."""
    standard = [column for column in rivals if column.heading.name in NEEDED]
    return [column for column in standard if not column.heading.note] or standard


def _choose(best: list[Column], rivals: list[Column], read: Reader) -> tuple[Column, list[Any]]:
    """The one column to take of those with the same role, and its values.

    Those of the ``best`` that can be read must agree. Other ``rivals`` that differ draw a warning.
    """
    if len(best) > 1:  # a column with a gap or a slip is still a rival; one of PR and SD is not
        best = [c for c in best if any(_is_readable(c.only([r]), read) for r in c.cells)] or best
    chosen, values = best[0], read(best[0])
    for other in rivals:
        if other is chosen or (other not in best and not _is_readable(other, read)):
            continue
        pairs = zip(chosen.cells, values, read(other), strict=True)
        if row := next((row for row, ours, theirs in pairs if ours != theirs), None):
            clash = f"the columns {chosen} and {other} disagree"
            if other in best:
                raise chosen.error(row, f"{clash}; rename the one that is not meant")
            other.warn(row, f"{clash}, and {chosen} was taken; check that it is meant")
    return chosen, values


def _is_readable(column: Column, read: Reader) -> bool:
    with warnings.catch_warnings(action="ignore"):
        return can_read(read, column)


def _events(column: Column) -> list[int | None]:
    """An outcome's cells as far as they can be read before the kind of table is known."""
    note, has_shares = column.heading.note, any("(" in cell for cell in column.cells.values())
    is_share = re.fullmatch(r"%|percent|rate|proportion", note) and not has_shares
    if is_share or codes_doubt(note) == REVERSED or re.fullmatch(r"\D*grades?([01]\W[45])?", note):
        fix = "give one that has 1 for a patient with the event and 0 for a patient without"
        raise column.error(None, f"the column {column} does not count events; {fix}")

    def event(cell: str) -> int | None:
        is_count = can_read(count_and_share, cell)
        return count_and_share(cell)[0] if is_count else outcome(str(column.role), cell)

    return column.read(event)


def _doses(column: Column, trial: Trial, *, standard: bool) -> list[int]:
    """Each row's dose position.

    A number such as 2 can be an amount or a level. The heading decides, unless only the other
    reading looks like a trial. In a file with the ``standard`` names, ``dose`` is an amount.
    """
    heading = column.heading
    if heading.unit and trial.dose_unit and not same_unit(heading.unit, trial.dose_unit):
        cause = f"doses are in {heading.unit!r}; give them in the study's {trial.dose_unit!r}"
        raise column.error(None, cause)
    reader, other_reader = (level, amount) if heading.says_levels else (amount, level)
    stated = column.attempt(partial(reader, trial))
    other = None if heading.says_amounts else column.attempt(partial(other_reader, trial))
    if other is not None and other != stated and _looks_like_a_trial(other, trial):
        # The R package trialr calls its levels "doses".
        if stated is None and (heading.says_levels or heading.name == "doses"):
            return other
        is_stated = standard or heading.says_levels
        if stated is not None and not (is_stated and _looks_like_a_trial(stated, trial)):
            doubt = f"the column {column} could hold amounts or levels"
            if heading.says_levels or not standard:
                fix = "head it 'dose (amount)', or head it 'dose level' and count from the lowest"
                raise column.error(None, f"{doubt}, which differ here; {fix}")
            column.warn(None, f"{doubt}; amounts were taken, so head it 'dose level' for levels")
    return column.read(partial(reader, trial))


def _looks_like_a_trial(positions: list[int], trial: Trial) -> bool:
    """Whether these doses include the starting dose, and skip none."""
    given = set(positions)
    return trial.start_index in given and len(given) == max(given) - min(given) + 1
