"""Where a command's result goes, and in what form."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

import r2dt_tools
from r2dt_tools.output import check_writable, to_csv, write_whole

ROWS_AT_ONCE = 50_000


def check(flags: Namespace, *inputs: str | Path | None) -> None:
    """Refuse a bad ``--out``, ``--figure`` or ``--style`` before the long work."""
    if flags.out:
        check_writable(flags.out, *inputs)
    if getattr(flags, "figure", None):
        check_writable(flags.figure, *inputs, flags.out)
        with r2dt_tools.styled(flags.style):
            pass


def draw(flags: Namespace, plot: str, *arguments: object) -> None:
    """Save the plot of this name, if a figure was asked for."""
    if flags.figure:
        from r2dt import plots  # only now, as it needs the book extra

        with r2dt_tools.styled(flags.style):
            r2dt_tools.save(getattr(plots, plot)(*arguments), flags.figure)


def as_json(content: object) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def in_pieces(table: pd.DataFrame, form: str) -> Iterator[str]:
    """CSV or JSON, in pieces, since the whole text of a large sweep would not fit in memory."""
    for start in range(0, len(table), ROWS_AT_ONCE):
        rows = table[start : start + ROWS_AT_ONCE]
        if form == "csv":
            yield to_csv(rows).removeprefix(to_csv(rows[:0]) if start else "")
        else:
            text = rows.to_json(orient="records", indent=2, double_precision=10)
            yield ("," if start else "[") + text[1:-2]
    yield "" if form == "csv" else "\n]\n"


def emit(text: str | Iterator[str], out: Path | None, warnings: Iterable[str] = ()) -> None:
    if out:
        write_whole(out, text)
    else:
        sys.stdout.writelines([text] if isinstance(text, str) else text)
        sys.stdout.flush()
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
