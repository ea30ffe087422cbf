"""The commands that give a student something to work on."""

import sys
from pathlib import Path

import r2dt


def run_notebooks(folder: Path, no_solutions: bool) -> None:
    written, kept = r2dt.hand_out(folder, solutions=not no_solutions)
    for path in kept:
        print(f"warning: {path} exists, and was left as it is", file=sys.stderr)
    print(f"Wrote {len(written)} files to {folder}. Begin with README.md there.")
