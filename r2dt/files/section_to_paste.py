"""The ``patient_file`` section that is offered when a file cannot be guessed."""

import json
import re
from functools import partial

from r2dt.files import times
from r2dt.files.columns import Column, amount, count_and_share, having, level, outcome, whole_number
from r2dt.files.headings import NEEDED, codes_doubt
from r2dt.trial import Trial


def section_to_paste(columns: list[Column], trial: Trial) -> str:
    """The end of a refusal: a declaration, filled in as far as the file allows."""
    columns = [column for column in columns if column.heading.typed]
    amounts = [each for each in columns if each.attempt(partial(amount, trial))]
    found = {
        "patient": having(columns, "patient"),
        "dose": having(amounts, "dose") or having(columns, "dose") or amounts,
        "efficacy": having(columns, "efficacy"),
        "toxicity": having(columns, "toxicity"),
        "order": [each for each in having(columns, "order") if times.dates(each.cells)],
    }
    sure = {part: options[0] for part, options in found.items() if len(options) == 1}
    sizes = [each for each in having(columns, "size") if each.attempt(whole_number)]
    lines = []
    for part in found:
        column = sure.get(part)
        name = _quoted(column.heading.typed) if column else ""
        if part in NEEDED[1:] and not (column and _needs_no_codes(column, sizes)):
            lines.append(f"{part}: {{column: {name}, event: [], no_event: []}}")
        elif part == "dose" and column and column.heading.says_levels and column not in amounts:
            lines.append(f"level: {name}")
        elif part == "dose" and column and _could_be_levels(column, trial):
            lines.append(f"dose:  # {name} if it holds amounts; for levels, write level: {name}")
        elif column or part == "dose":
            lines.append(f"{part}: {name}".strip())
    if sizes:  # left open, since pasting it must not settle the doubt unnoticed
        lines.append(f'count: ""  # {_quoted(sizes[0].heading.typed)}, or remove this line')
    lines.append("# If needed: level in place of dose, order, count, leave_out, backfill.")
    for column in columns:
        values = list(dict.fromkeys(column.cells.values()))
        listed = ", ".join(
            [_quoted(value[:30]) for value in values[:8]] + ["..."] * (len(values) > 8)
        )
        lines.append(f"# {_quoted(column.heading.typed)} holds {listed or 'nothing'}")
    lead = "\nOr say what the file means: add this to the study file, and fill in the gaps."
    return "\n  ".join([f"{lead}\n\npatient_file:", *lines])


def _needs_no_codes(column: Column, sizes: list[Column]) -> bool:
    is_usual = column.attempt(partial(outcome, "")) or (sizes and column.attempt(count_and_share))
    return bool(is_usual) and not (
        codes_doubt(column.heading.note) or "grade" in column.heading.note
    )


def _could_be_levels(column: Column, trial: Trial) -> bool:
    levels = column.attempt(partial(level, trial))
    return bool(levels) and levels != column.attempt(partial(amount, trial))


def _quoted(text: str) -> str:
    """Text as YAML will read it back."""
    text = " ".join(text.split())
    is_safe = re.fullmatch(r"\w[\w ./()-]*", text) and text.lower() != "null"
    return text if is_safe else json.dumps(text, ensure_ascii=False)
