"""Run some or all of the benchmark's parts. Each rewrites its own section of the book's figures."""

import argparse
from importlib import import_module

from benchmarks import sections


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    names = ", ".join(sections.TITLES)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {names}; default: all")
    parts = parser.parse_args().parts or list(sections.TITLES)
    if unknown := [part for part in parts if part not in [*sections.TITLES, "release"]]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {names}, or release")
    for part in parts:
        blocks = import_module(f"benchmarks.{part}").measure()
        # The book gives today's figures, so the comparison with a release is only printed.
        text = "\n\n".join(blocks) if part == "release" else sections.rewrite(part, blocks)
        print(text, flush=True)


if __name__ == "__main__":
    main()
