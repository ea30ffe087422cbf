"""Start JupyterLab as a student would, and type into its terminal from a browser."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest

PATIENCE = 900  # seconds; the first start includes an install
OPTIONS = "--no-browser --allow-root --ip=127.0.0.1"


class Lab:
    def __init__(self, page, scratch):
        self.page, self._status = page, scratch / "status"

    def type(self, command):
        """Type a command in the terminal, opening one if need be, and return its exit status."""
        page, status = self.page, self._status
        if not page.locator(".jp-Terminal").count():
            page.get_by_role("menuitem", name="File", exact=True).click()
            for label in "New", "Terminal":
                page.locator(".lm-Menu").get_by_text(label, exact=True).click()
            page.wait_for_timeout(3000)  # keys are lost until the terminal has connected
        status.unlink(missing_ok=True)
        page.click(".jp-Terminal .xterm-screen")
        page.keyboard.type(f"{command}\necho $? > '{status}'\n")
        return int(_wait_for(lambda: status.exists() and status.read_text(), command))


@contextmanager
def opened_by(command, folder, browser, scratch):
    """The page that a command would open in the student's browser."""
    if sys.platform == "win32":
        pytest.skip("needs process groups")
    homes = "JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"
    environment = os.environ | dict.fromkeys(homes, str(scratch))
    # Only the command may put r2dt on the path, and a login shell would take it off again.
    places = os.environ["PATH"].split(os.pathsep)
    path = os.pathsep.join(place for place in places if not os.access(f"{place}/r2dt", os.X_OK))
    environment |= {"PATH": path, "SHELL": "bash", "MAKEFLAGS": "", "PYTHON": sys.executable}
    command += f" ARGS='{OPTIONS}'" if command.startswith("make") else f" {OPTIONS}"
    with subprocess.Popen(
        command, shell=True, cwd=folder, env=environment, start_new_session=True
    ) as server:
        try:
            _wait_for(
                lambda: server.poll() is not None or any(scratch.glob("*-open.html")), command
            )
            assert server.poll() is None, command
            found = json.loads(next(scratch.glob("jpserver-*.json")).read_bytes())
            with browser.new_context() as context:
                context.set_default_timeout(120_000)
                page = context.new_page()
                page.goto(f"http://127.0.0.1:{found['port']}/?token={found['token']}")
                page.wait_for_selector(".jp-MarkdownViewer h1")
                yield Lab(page, scratch)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGTERM)


def _wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"no answer from: {what}"
        time.sleep(0.5)
    return result
