"""The ``patient_file`` section that is offered when a file cannot be guessed."""

from collections.abc import Iterator
from functools import partial

from r2dt.trial import Trial
from r2dt_tools.patients import times
from r2dt_tools.patients.cells import amount, count_and_share, level, outcome, whole_number
from r2dt_tools.patients.columns import Column, having, quoted
from r2dt_tools.patients.headings import NEEDED


def section_to_paste(columns: list[Column], trial: Trial) -> str:
    """The end of a refusal: a declaration, filled in as far as the file allows."""
    columns = [column for column in columns if column.heading.typed]
    lines = [
        *_keys(columns, trial),
        "# If needed: level in place of dose, order, count, leave_out, backfill.",
        *(f"# {each.name} holds {each.listed(quoted) or 'nothing'}" for each in columns),
    ]
    lead = "\nOr say what the file means: add this to the study file, and fill in the gaps."
    return "\n  ".join([f"{lead}\n\npatient_file:", *lines])


def _keys(columns: list[Column], trial: Trial) -> Iterator[str]:
    """A line for each key. What is in doubt is left open, so that pasting it settles nothing."""
    amounts = [each for each in columns if each.attempt(partial(amount, trial))]
    dated = [each for each in columns if times.dates(each.cells)]
    sizes = [each for each in having(columns, "size") if each.attempt(whole_number)]
    if label := _only(having(columns, "patient")):
        yield f"patient: {label.name}"
    yield _dose(_only(having(amounts, "dose") or having(columns, "dose") or amounts), trial)
    for part in NEEDED[1:]:
        column = _only(having(columns, part))
        if column and _needs_no_codes(column, sizes):
            yield f"{part}: {column.name}"
        else:
            yield f"{part}: {{column: {column.name if column else ''}, event: [], no_event: []}}"
    if order := _only(having(dated, "order")):
        yield f"order: {order.name}"
    else:
        yield from (f"# order: {each.name}  # if these are dates of treatment" for each in dated)
    if sizes:
        yield f'count: ""  # {sizes[0].name}, or remove this line'


def _only(columns: list[Column]) -> Column | None:
    return columns[0] if len(columns) == 1 else None


def _dose(column: Column | None, trial: Trial) -> str:
    if column is None:
        return "dose:"
    amounts, levels = (column.attempt(partial(reader, trial)) for reader in (amount, level))
    if column.heading.says_levels and not amounts:
        return f"level: {column.name}"
    if levels and levels != amounts:
        return f"dose:  # {column.name} if it holds amounts; for levels, write level: {column.name}"
    return f"dose: {column.name}"


def _needs_no_codes(column: Column, sizes: list[Column]) -> bool:
    is_usual = column.attempt(partial(outcome, "")) or (sizes and column.attempt(count_and_share))
    return bool(is_usual) and not (column.heading.doubt or "grade" in column.heading.note)
