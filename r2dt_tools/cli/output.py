"""Where a command's result goes, and in what form."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from r2dt_tools.output import check_writable, to_csv, write_whole

ROWS_AT_ONCE = 50_000


def check_out(out: Path | None, *inputs: str | Path | None) -> None:
    if out:
        check_writable(out, *inputs)


def as_json(content: object) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def records(table: pd.DataFrame, form: str) -> str:
    return "".join(in_pieces(table, form))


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


def emit(text: str | Iterator[str], out: Path | None) -> None:
    if out:
        write_whole(out, text)
    else:
        sys.stdout.writelines([text] if isinstance(text, str) else text)
        sys.stdout.flush()
