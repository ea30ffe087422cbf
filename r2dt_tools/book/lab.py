"""Open JupyterLab in a folder of handed-out notebooks, ready to work in.

Run ``python -m r2dt_tools.book.lab FOLDER``. Any further arguments go to JupyterLab.
"""

import json
import os
import shlex
import sys
import sysconfig
import tempfile
from importlib.util import find_spec
from pathlib import Path

# These are defaults, so a user's own settings still win.
SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {"defaultViewers": {"markdown": "Markdown Preview"}},
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false"},
}


def open_lab(arguments: list[str]) -> None:
    """Start on the folder's README, with terminals that begin there and can find ``r2dt``."""
    folder, *options = arguments or ["."]
    if not Path(folder, "README.md").is_file():
        sys.exit(f"{folder}: has no README.md; give a folder that `r2dt notebooks` wrote")
    if not find_spec("jupyterlab"):
        sys.exit(f"JupyterLab is not installed; run: {sys.executable} -m pip install jupyterlab")
    from jupyterlab.labapp import LabApp

    os.chdir(folder)
    _put_first("PATH", sysconfig.get_path("scripts"))
    ours = ["--ServerApp.root_dir=.", "--LabApp.default_url=/lab/tree/README.md"]
    if os.name != "nt":  # left to itself, Jupyter may start a login shell, which resets PATH
        shell = shlex.quote(os.environ.get("SHELL") or "sh")
        ours.append(f"--ServerApp.terminado_settings=shell_command={shell}")
    with tempfile.TemporaryDirectory(prefix="r2dt-") as config:
        overrides = Path(config, "labconfig", "default_setting_overrides.json")
        overrides.parent.mkdir()
        overrides.write_text(json.dumps(SETTINGS), encoding="utf-8")
        _put_first("JUPYTER_CONFIG_PATH", config)
        LabApp.launch_instance([*ours, *options])


def _put_first(variable: str, folder: str) -> None:
    os.environ[variable] = os.pathsep.join(filter(None, [folder, os.environ.get(variable)]))


if __name__ == "__main__":
    open_lab(sys.argv[1:])
