"""Execute a notebook with papermill, and stop on anything that goes wrong."""

import logging
import os
import re
import tempfile
import uuid
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode
from traitlets import default

from r2dt.errors import BuildError, InputError
from r2dt.values import suggest


class _OwnInterpreter(AsyncKernelManager):
    """Ignores installed kernels, any of which could point at another environment."""

    @default("kernel_spec_manager")
    def _only_the_native_kernel(self) -> KernelSpecManager:
        return KernelSpecManager(kernel_dirs=[])

    @default("transport")
    def _off_the_network(self) -> str:
        return "tcp" if os.name == "nt" else "ipc"

    @default("ip")
    def _own_address(self) -> str:
        if self.transport == "tcp":
            return "127.0.0.1"
        return str(Path(tempfile.gettempdir(), f"r2dt-{uuid.uuid4().hex[:12]}"))


def parameter_names(notebook: Path) -> list[str]:
    return list(papermill.inspect_notebook(str(notebook)))


def execute(notebook: Path, parameters: dict[str, Any], folder: Path) -> NotebookNode:
    """Run a notebook in a working folder, and return it with its outputs."""
    known = parameter_names(notebook)
    for name in parameters:
        if name not in known:  # papermill itself would only warn
            raise InputError(f"{notebook.name} has no parameter {name!r}; {suggest(name, known)}")
    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        return papermill.execute_notebook(
            str(notebook.resolve()),
            None,
            parameters,
            kernel_name="python3",
            kernel_manager_class=_OwnInterpreter,
            cwd=str(folder),
            progress_bar=False,
            start_timeout=180,
            extra_arguments=["--log-level=CRITICAL"],  # a cell's errors are raised, not logged
        )
    except papermill.PapermillExecutionError as error:
        # Papermill adds a cell after the parameters, which the source does not have.
        number = error.cell_index + (0 if parameters and error.exec_count > 1 else 1)
        first_line = next(iter(error.source.strip().splitlines()), "")
        cause = re.sub(r"\x1b\[[0-9;]*m", "", f"{error.ename}: {error.evalue}")
        raise BuildError(f"{notebook.name}, cell {number} ({first_line}): {cause}") from None
    except RuntimeError as error:
        raise BuildError(f"{notebook.name}: the kernel failed ({error})") from None
