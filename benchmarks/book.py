"""Time the book: a cold build, a second build, one figure, and the book of one study."""

import tempfile
from functools import cache
from pathlib import Path

from benchmarks.sections import table
from benchmarks.timing import ROOT, Run, run, seconds

STUDY = ROOT / "tests" / "five-doses.yml"


@cache  # the comparison with a release uses the same build
def builds(checkout: Path) -> list[Run]:
    """A build with nothing stored, and then another."""
    with tempfile.TemporaryDirectory() as folder:
        command = "-m", "r2dt", "book", "--out", f"{folder}/book"
        return [run(checkout, *command, store=Path(folder, "store")) for _ in range(2)]


def measure() -> list[str]:
    cold, again = builds(ROOT)
    with tempfile.TemporaryDirectory() as folder:
        figure = run(ROOT, "-m", "r2dt", "figure", "figure-3", "--out", folder)
        own = run(ROOT, "-m", "r2dt", "book", "--study", str(STUDY), "--out", f"{folder}/own")
    return [
        "These are elapsed times at the book's default settings.",
        table(
            ["Task", "Seconds"],
            ["`r2dt book`, with nothing stored", seconds(cold.elapsed)],
            ["`r2dt book` again, with nothing changed", seconds(again.elapsed)],
            ["`r2dt figure figure-3`, with nothing stored", seconds(figure.elapsed)],
            ["`r2dt book --study`, for five doses, with nothing stored", seconds(own.elapsed)],
        ),
        f"That study's book takes **{own.elapsed / cold.elapsed:.2f}** of the whole book's time.",
    ]
