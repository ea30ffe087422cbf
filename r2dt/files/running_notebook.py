"""Find the notebook that this kernel is running.

Jupyter starts a kernel in its notebook's folder. Papermill starts it wherever papermill was run,
and tells it nothing, so the notebook's path has to be read from papermill's command line.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path


def in_a_kernel() -> bool:
    return "ipykernel" in sys.modules and hasattr(sys.modules["__main__"], "get_ipython")


def notebook_folder() -> Path | None:
    """The running notebook's folder; None outside a kernel, or where it cannot be known."""
    if not in_a_kernel():
        return None
    import psutil  # comes with ipykernel

    given = getattr(sys.modules["__main__"], "PAPERMILL_INPUT_PATH", None)
    with suppress(psutil.Error, IndexError):
        # On Windows a virtual environment's launcher stands between the kernel and its starter.
        is_launched = os.name == "nt" and sys.prefix != sys.base_prefix
        starter = psutil.Process().parents()[is_launched]
        given = given or _papermills_input(starter.cmdline())
        # Jupyter names the session. A kernel that another notebook starts only inherits the name.
        session = os.environ.get("JPY_SESSION_NAME")
        if not given and session and session != starter.environ().get("JPY_SESSION_NAME"):
            return Path.cwd()
    # Papermill's --cwd moves the kernel, but the path was typed in the shell's folder.
    places = [Path(given), Path(os.environ.get("PWD", ""), given)] if given else []
    return next((place.absolute().parent for place in places if place.is_file()), None)


def _papermills_input(words: list[str]) -> str | None:
    if "papermill" not in (Path(word).stem for word in words[:4]):
        return None
    flags = ("-p", "-r", "--parameters", "--parameters_raw")  # each takes a name and a value
    arguments = (word for i, word in enumerate(words[2:]) if words[i] not in flags)
    return next((word for word in arguments if word.endswith(".ipynb")), None)
