"""The commands that turn the notebooks into a book, a report or a handout."""

import sys
from pathlib import Path
from typing import Any

import r2dt


def run_book(**options: Any) -> None:
    print(first_page := r2dt.build_book(**options))
    if options["pdf"]:
        print(first_page.with_name("r2dt.pdf"))


def run_figure(**options: Any) -> None:
    print(*r2dt.regenerate(**options), sep="\n")


def run_report(**options: Any) -> None:
    print(r2dt.write_report(**{key: value for key, value in options.items() if value is not None}))


def run_notebooks(folder: Path, no_solutions: bool) -> None:
    written, kept = r2dt.hand_out(folder, solutions=not no_solutions)
    for path in kept:
        print(f"warning: {path} exists, and was left as it is", file=sys.stderr)
    print(f"Wrote {len(written)} files to {folder}. Begin with README.md there.")
