"""Time the book beside the previous release: a cold build, a second build, and one figure."""

import tempfile
from pathlib import Path

from benchmarks.sections import table
from benchmarks.timing import RELEASE, ROOT, beside, release, run

BOOK, FIGURE = ("-m", "r2dt", "book"), ("-m", "r2dt", "figure")


def chapters(checkout: Path) -> int:
    return len([*checkout.glob("notebooks/*.ipynb")])


def measure() -> list[str]:
    with release() as old, tempfile.TemporaryDirectory() as name:
        folder, counts = Path(name), (chapters(ROOT), chapters(old))
        build = *BOOK, "--out", f"{folder}/now"
        cold, again = (run(ROOT, *build, store=folder / "store").elapsed for _ in range(2))
        figure = run(ROOT, *FIGURE, "figure-3", "--out", f"{folder}/figure").elapsed
        old_chapter = run(old, *BOOK, "--only", "utility-theory", "--out", f"{folder}/one").elapsed
        old_cold = run(old, *BOOK, "--out", f"{folder}/before").elapsed
    return [
        "These are elapsed times at the book's default settings, beside the previous release "
        f"(commit {RELEASE}). That had {counts[1]} notebooks where there are now {counts[0]}. It "
        "kept nothing between builds, so its cold build stands for its second, and it could "
        "redraw a figure only by building the figure's chapter.",
        table(
            ["Task", "Ratio", "Now (s)", "Before (s)"],
            beside("`r2dt book`, with nothing stored", cold, old_cold),
            beside("`r2dt book` again, with nothing changed", again, old_cold),
            beside("`r2dt figure figure-3`, with nothing stored", figure, old_chapter),
        ),
        f"The second build takes **{again / cold:.2f}** of the time of the first.",
    ]
