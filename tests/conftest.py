import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

import r2dt
from r2dt.cli import main

ROOT = Path(__file__).parents[1]
FEW_TRIALS = 60

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def need(available, what):
    """Skip for want of a tool, except in CI, which must have them all."""
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return available


def run(command, folder, timeout=None, **environment):
    done = subprocess.run(
        command,
        cwd=folder,
        shell=isinstance(command, str),
        env=os.environ | environment,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=timeout,
    )
    assert done.returncode == 0, f"{command}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout


def copy_sources(folder):
    """A copy of the checkout, without anything that was built in it."""
    built = ".venv", "_build", ".git", "__pycache__", ".*_cache", ".hypothesis", "dist"
    return shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(*built))


@pytest.fixture(scope="session", autouse=True)
def own_store(tmp_path_factory):
    """No test reads or writes the user's store."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("R2DT_STORE", str(tmp_path_factory.mktemp("store")))
        yield


@pytest.fixture(scope="session")
def paper():
    return r2dt.load_study("paper")


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The whole book, built with few trials."""
    out = tmp_path_factory.mktemp("book") / "site"
    assert main(["book", "--out", str(out), "--trials", str(FEW_TRIALS)]) == 0
    return out


@pytest.fixture
def cli(capsys):
    """Run a command, and return its status, standard output and standard error."""

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def edited(tmp_path):
    """Write a data file with some of its text replaced."""

    def write(name, *changes):
        text = (ROOT / "data" / name).read_text(encoding="utf-8")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    found = map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])
    path = need(next(filter(None, found), None), "Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
