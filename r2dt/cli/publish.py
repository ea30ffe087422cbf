"""The commands that execute notebooks and write pages."""

from pathlib import Path

import r2dt


def run_book(
    out: Path, trials: int, seed: int, only: list[str] | None, fresh: bool, **_: bool
) -> None:
    print(r2dt.build_book(out, trials, seed, only, fresh=fresh))


def run_report(study: str, out: Path, trials: int, seed: int) -> None:
    print(r2dt.write_report(study, out, trials, seed))
