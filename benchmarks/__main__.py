"""Run some or all of the benchmark's parts. Each rewrites its own section of the book's figures."""

import argparse
from importlib import import_module

from benchmarks import sections


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    names = ", ".join(sections.TITLES)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {names}; default: all")
    parts = parser.parse_args().parts or list(sections.TITLES)
    if unknown := [part for part in parts if part not in sections.TITLES]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {names}")
    for part in parts:
        print(sections.rewrite(part, import_module(f"benchmarks.{part}").measure()), flush=True)


if __name__ == "__main__":
    main()
