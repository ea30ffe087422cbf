"""Where a command's result goes, and in what form."""

import json
from pathlib import Path

import pandas as pd

from r2dt.files.output import check_writable, to_csv, write_whole


def check_out(out: Path | None, *inputs: str | Path | None) -> None:
    if out:
        check_writable(out, *inputs)


def as_json(content: object) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def records(table: pd.DataFrame, form: str) -> str:
    if form == "csv":
        return to_csv(table)
    return f"{table.to_json(orient='records', indent=2, double_precision=10)}\n"


def emit(text: str, out: Path | None) -> None:
    if out:
        write_whole(out, text)
    else:
        print(text, end="", flush=True)
