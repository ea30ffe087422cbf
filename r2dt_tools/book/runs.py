"""Execute chapters side by side, or take them from the store if nothing they depend on changed."""

import copy
import json
import os
import sys
import tempfile
import time
from base64 import b64decode, b64encode
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path

import nbformat
from joblib import cpu_count
from nbformat import NotebookNode

from r2dt_tools.book.execution import Execution, check_answers, parameter_names
from r2dt_tools.book.inputs import are_unchanged
from r2dt_tools.store.folder import PACKAGES, Store, digest

MAX_KERNELS = 3  # each can need half a gigabyte
ARTIFACTS = ("figures", "tables")
# These start first, so that no core is left to finish a long chapter alone.
LONGEST = ("other-designs", "method-comparison", "replication", "robustness", "corrected-prior")
REPORT_EVERY = 10  # seconds


@dataclass(frozen=True)
class Run:
    """An executed chapter."""

    notebook: NotebookNode
    files: dict[str, bytes]  # such as "figures/figure-1.png"
    is_reused: bool
    simulations: dict[str, int]  # how many designs its execution "simulated" and "reused"


class Chapter:
    """A notebook with this build's parameters, and the variables of its kernel's environment."""

    def __init__(self, name: str, notebook: NotebookNode, settings: dict, **variables: str) -> None:
        self.name, self.notebook, self.variables = name, notebook, variables
        parameters = {key: settings[key] for key in parameter_names(notebook) if key in settings}
        self.execution = Execution(notebook, f"{name}.ipynb", parameters)

    def stored(self, store: Store) -> Run | None:
        """The last run of this code, if all that it read is as it was."""
        archive = store.get(self._key())
        run = self._unpack(archive, is_reused=True) if archive else None
        return run if run and are_unchanged(run.notebook.metadata.inputs) else None

    def execute(self, store: Store) -> Run:
        with tempfile.TemporaryDirectory(prefix="r2dt-", ignore_cleanup_errors=True) as folder:
            for kind in ARTIFACTS:
                Path(folder, kind).mkdir()
            executed = self.execution.run(Path(folder), store, **self.variables)
            saved = (path for kind in ARTIFACTS for path in Path(folder, kind).iterdir())
            files = {f"{p.parent.name}/{p.name}": b64encode(p.read_bytes()).decode() for p in saved}
        own = {cell.id for cell in self.notebook.cells}
        outputs = [cell.outputs for cell in _code(executed) if cell.id in own]
        archive = json.dumps([executed.metadata, outputs, files]).encode()
        run = self._unpack(archive, is_reused=False)
        store.put(self._key(), archive)
        return run

    def _key(self) -> str:
        """The code, its settings and where it finds its files. Prose is left out."""
        code = [(cell.source, cell.metadata.get("tags", [])) for cell in _code(self.notebook)]
        places = str(PACKAGES), sys.prefix, os.environ.get("PYTHONPATH")
        return digest("chapter", code, self.execution.parameters, self.variables, places)

    def _unpack(self, archive: bytes, is_reused: bool) -> Run:
        """Put stored outputs under today's prose."""
        notebook = copy.deepcopy(self.notebook)
        notebook.metadata, outputs, encoded = nbformat.from_dict(json.loads(archive))
        files = {name: b64decode(content) for name, content in encoded.items()}
        for count, (cell, shown) in enumerate(zip(_code(notebook), outputs, strict=True), 1):
            cell.outputs, cell.execution_count = shown, count
        check_answers(f"{self.name}.ipynb", notebook)
        return Run(notebook, files, is_reused, notebook.metadata.pop("simulations"))


def run_all(chapters: list[Chapter], store: Store) -> dict[str, Run]:
    """Each chapter's run, by name. The first failure stops the others."""
    runs = {chapter.name: run for chapter in chapters if (run := chapter.stored(store))}
    if runs:
        say(f"Reusing {', '.join(runs)}")
    rank = {name: position for position, name in enumerate(LONGEST)}
    waiting = [chapter for chapter in reversed(chapters) if chapter.name not in runs]
    waiting.sort(key=lambda chapter: rank.get(chapter.name, len(rank)))
    return runs | _execute(waiting, store) if waiting else runs


def _execute(chapters: list[Chapter], store: Store) -> dict[str, Run]:
    say(f"Executing {', '.join(chapter.name for chapter in chapters)}")
    runs, start = {}, time.monotonic()
    # Threads are enough: the work is done in the kernels.
    with ThreadPoolExecutor(min(cpu_count(), MAX_KERNELS)) as pool:
        jobs = {pool.submit(chapter.execute, store): chapter for chapter in chapters}
        try:
            while jobs:
                for job in wait(jobs, REPORT_EVERY, FIRST_COMPLETED).done:
                    runs[jobs.pop(job).name] = job.result()
                running = [_position(chapter) for job, chapter in jobs.items() if job.running()]
                clock = "{}:{:02}".format(*divmod(int(time.monotonic() - start), 60))
                say("; ".join([f"  {clock}  {len(runs)} of {len(chapters)} done", *running]))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for chapter in jobs.values():
                chapter.execution.cancel()
    return runs


def _position(chapter: Chapter) -> str:
    cell = max(chapter.execution.cells_begun, 1)
    return f"{chapter.name} at cell {cell} of {len(chapter.notebook.cells)}"


def say(progress: str) -> None:
    print(progress, file=sys.stderr, flush=True)


def _code(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]
