"""The commands that turn the notebooks into a book, a report or a handout."""

import sys
from pathlib import Path

import r2dt


def run_book(
    out: Path, trials: int, seed: int, only: list[str] | None, fresh: bool, pdf: bool | Path
) -> None:
    print(first_page := r2dt.build_book(out, trials, seed, only, fresh=fresh, pdf=pdf))
    if pdf:
        print(first_page.with_name("r2dt.pdf"))


def run_figure(names: list[str], out: Path, trials: int, seed: int, fresh: bool) -> None:
    print(*r2dt.regenerate(names, out, trials, seed, fresh=fresh), sep="\n")


def run_report(study: str, out: Path, trials: int, seed: int) -> None:
    print(r2dt.write_report(study, out, trials, seed))


def run_notebooks(folder: Path, no_solutions: bool) -> None:
    written, kept = r2dt.hand_out(folder, solutions=not no_solutions)
    for path in kept:
        print(f"warning: {path} exists, and was left as it is", file=sys.stderr)
    print(f"Wrote {len(written)} files to {folder}. Begin with README.md there.")
