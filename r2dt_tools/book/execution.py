"""Execute a notebook with papermill, and stop on anything that goes wrong."""

import copy
import json
import logging
import os
import re
import tempfile
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from r2dt.errors import BuildError, InputError
from r2dt.simulation.replay import Replay
from r2dt.values import suggest
from r2dt_tools.book import inputs
from r2dt_tools.book.chapters import read
from r2dt_tools.book.contents import has_tag
from r2dt_tools.store.folder import Store

MAX_SOCKET_PATH = 100  # bytes; systems allow 103 to 107
# The same numbers and pictures whatever the machine's cores and the user's own settings.
SETTINGS = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
SETTINGS |= {"MATPLOTLIBRC": os.devnull, "PYTHONSTARTUP": "", "R2DT_STYLE": "", "R2DT_SVG": ""}
SETTINGS["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # or older kernels warn about their debugger
# The cells that the builder puts around a chapter's own. They bind no name.
OPENING = "__import__('r2dt_tools.book.inputs').book.inputs.begin({!r}, {!r}, {!r})"
CLOSING = "__import__('r2dt_tools.book.inputs').book.inputs.end()"


def parameter_names(notebook: Path | NotebookNode) -> list[str]:
    """Papermill's own inspection would skip a line with an ``=`` in its comment."""
    cells = (read(notebook) if isinstance(notebook, Path) else notebook).cells
    source = next((cell.source for cell in cells if has_tag(cell, "parameters")), "")
    return re.findall(r"(?m)^(\w+) *(?::[^=\n]*)?=(?!=)", source)


def execute(notebook: Path, parameters: dict[str, Any], folder: Path) -> NotebookNode:
    """Run a notebook in a working folder, and return it with its outputs."""
    return Execution(read(notebook), notebook.name, parameters).run(folder, Replay.default_store)


def place(name: str, notebook: NotebookNode, cell: NotebookNode) -> str:
    """Where a cell is, for an error message."""
    number = [each.id for each in notebook.cells].index(cell.id) + 1
    return f"{name}, cell {number} ({next(iter(cell.source.strip().splitlines()), '')})"


class Execution:
    """One run of a notebook, which another thread may watch or cancel."""

    def __init__(self, notebook: NotebookNode, name: str, parameters: dict[str, Any]) -> None:
        known = parameter_names(notebook)
        for key in parameters:
            if key not in known:  # papermill itself would only warn
                raise InputError(f"{name} has no parameter {key!r}; {suggest(key, known)}")
        self.notebook, self.name, self.parameters = notebook, name, parameters
        self.cells_begun = 0
        self._ids = {cell.id for cell in notebook.cells}
        self._kernels: list[AsyncKernelManager] = []
        self._is_cancelled = False

    def run(self, folder: Path, store: Store | None, **variables: str) -> NotebookNode:
        """Return the notebook with its outputs. Its simulations use the store, if there is one."""
        notebook = copy.deepcopy(self.notebook)
        if store:
            opening = OPENING.format(str(store.folder), store.fresh, store.run)
            notebook.cells = [new_code_cell(opening), *notebook.cells, new_code_cell(CLOSING)]
        logging.getLogger("papermill").setLevel(logging.CRITICAL)
        with tempfile.TemporaryDirectory(prefix="r2dt-", ignore_cleanup_errors=True) as scratch:
            try:
                executed = papermill.execute_notebook(
                    notebook,  # a path would be read as a template, and braces in it would fail
                    None,
                    self.parameters,
                    kernel_name="python3",
                    kernel_manager_class=self._manager(folder, Path(scratch), variables),
                    progress_bar=False,
                    start_timeout=180,
                    extra_arguments=["--log-level=CRITICAL"],  # errors are raised, not logged
                    on_cell_start=self._begin_cell,
                    on_cell_error=self._fail,
                    shutdown_kernel="immediate",
                )
            except BuildError:
                raise
            except RuntimeError as error:
                raise BuildError(f"{self.name}: the kernel failed ({error})") from None
        executed.metadata.papermill.input_path = self.name
        if store:
            _, *executed.cells, last = executed.cells
            executed.metadata.update(json.loads(_printed(last).splitlines()[-1]))
            inputs.include(executed.metadata.inputs)
        return executed

    def cancel(self) -> None:
        self._is_cancelled = True
        for kernel in self._kernels:
            if kernel.provisioner:
                run_sync(kernel.provisioner.kill)()

    def _begin_cell(self, cell: NotebookNode, **_: Any) -> None:
        if self._is_cancelled:
            raise BuildError(f"{self.name}: cancelled")
        self.cells_begun += cell.id in self._ids

    def _fail(self, cell: NotebookNode, execute_reply: dict[str, Any], **_: Any) -> None:
        """Raise for any error. Papermill would take ``sys.exit()`` for success."""
        where = place(self.name, self.notebook, cell) if cell.id in self._ids else self.name
        cause = "{ename}: {evalue}".format_map(execute_reply["content"])
        raise BuildError(f"{where}: " + re.sub(r"\x1b\[[0-9;]*m", "", cause))

    def _manager(self, folder: Path, scratch: Path, variables: dict) -> type[AsyncKernelManager]:
        """A kernel that leaves files only in ``scratch``, however it ends."""
        kernels, sockets = self._kernels, str(scratch / "k")
        has_sockets = os.name != "nt" and len(os.fsencode(sockets)) < MAX_SOCKET_PATH
        transport, address = ("ipc", sockets) if has_sockets else ("tcp", "127.0.0.1")
        environment = os.environ | SETTINGS | variables
        environment |= {"TMPDIR": str(scratch), "IPYTHONDIR": str(scratch)}

        class Manager(AsyncKernelManager):
            def __init__(self, **options: Any) -> None:
                super().__init__(**options, transport=transport, ip=address)
                # An installed kernel could point at another environment.
                self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
                self.connection_file = str(scratch / "kernel.json")
                kernels.append(self)

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                await super().start_kernel(**options | {"cwd": str(folder), "env": environment})

        return Manager


def check_answers(name: str, notebook: NotebookNode) -> None:
    """Refuse an executed chapter in which an exercise's own check rejects its solution."""
    for cell in notebook.cells:
        if has_tag(cell, "check"):
            said = _printed(cell).strip()
            if "Right." not in said.splitlines() or re.search(r"(?m)^Not ", said):
                where = place(name, notebook, cell)
                raise BuildError(f'{where}: the check must print "Right.", but printed {said!r}')


def _printed(cell: NotebookNode) -> str:
    return "".join(each.text for each in cell.get("outputs", []) if each.get("name") == "stdout")
