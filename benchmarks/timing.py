"""Time fresh processes, in this checkout and in the previous release."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "39ea6a7"


class Run(NamedTuple):
    elapsed: float
    processor: float
    megabytes: float  # at the peak; never less than the measuring process's own
    printed: str


@contextmanager
def release() -> Iterator[Path]:
    """The previous release's files, from the repository's history."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"The benchmark needs commit {RELEASE}: run it in a full git clone.")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield Path(folder)


def run(checkout: Path, *arguments: str, store: Path | None = None) -> Run:
    """Run Python on one checkout's package. Unless a store is given, it has an empty one."""
    print(f"{'now' if checkout == ROOT else RELEASE}: {' '.join(arguments)}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryFile("w+") as errors:
        settings = os.environ | {"PYTHONPATH": str(checkout), "R2DT_STORE": str(store or empty)}
        command, start = [sys.executable, *arguments], time.perf_counter()
        with subprocess.Popen(
            command, cwd=checkout, env=settings, stdout=subprocess.PIPE, stderr=errors, text=True
        ) as process:
            assert process.stdout
            printed = process.stdout.read()
            _, status, used = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
        if status:
            errors.seek(0)
            raise SystemExit(f"{' '.join(command)} failed:\n{errors.read()[-3000:]}")
    peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Run(elapsed, used.ru_utime + used.ru_stime, peak, printed)


def seconds(time: float) -> str:
    return f"{time:.2f}" if time < 1 else f"{time:,.1f}"


def beside(label: str, time: float, rival: float) -> list[str]:
    """A row of a table: the ratio, then the two times."""
    return [label, f"**{time / rival:.2f}**", seconds(time), seconds(rival)]
