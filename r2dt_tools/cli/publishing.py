"""The commands that turn the notebooks into a book, a report or a handout."""

import sys
from argparse import Namespace

import r2dt


def run_book(flags: Namespace) -> None:
    print(first_page := r2dt.build_book(**vars(flags)))
    if flags.pdf:
        print(first_page.with_name("r2dt.pdf"))


def run_figure(flags: Namespace) -> None:
    print(*r2dt.regenerate(**vars(flags)), sep="\n")


def run_report(flags: Namespace) -> None:
    print(r2dt.write_report(**vars(flags)))


def run_notebooks(flags: Namespace) -> None:
    written, kept = r2dt.hand_out(flags.folder, solutions=not flags.no_solutions)
    for path in kept:
        print(f"warning: {path} exists, and was left as it is", file=sys.stderr)
    print(f"Wrote {len(written)} files to {flags.folder}. Begin with README.md there.")
