import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

import r2dt
from r2dt_tools.cli import main
from tests.awkward_study import study_file  # noqa: F401  (a fixture)

ROOT = Path(__file__).parents[1]
FEW_TRIALS = 60
ONLY_IN_MAKE_CHECK = {"browser", "full_site", "package_index"}

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test's fixtures settle its tier, so that none is left in a quick one by mistake."""
    for item in items:
        fixtures = set(getattr(item, "fixturenames", ()))
        if fixtures & ONLY_IN_MAKE_CHECK:
            item.add_marker("full")
        if "site" in fixtures:
            item.add_marker("slow")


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
    built += ("my-notebooks",)
    return shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(*built))


@pytest.fixture(scope="session")
def builds(tmp_path_factory):
    """A folder that every test process shares. R2DT_TEST_BUILDS shares it between runs too."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    (folder := Path(os.environ.get("R2DT_TEST_BUILDS") or shared / "builds")).mkdir(exist_ok=True)
    return folder.resolve()


@pytest.fixture(scope="session", autouse=True)
def own_store(builds):
    """No test reads or writes the user's store."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("R2DT_STORE", str(builds / "store"))
        yield


@pytest.fixture(scope="session")
def paper():
    return r2dt.load_study("paper")


def built_once(folder, *flags):
    """The first process to ask builds the book, and the others wait for it."""
    failure = folder.with_suffix(".failed")
    with FileLock(folder.with_suffix(".lock")):
        if failure.exists():
            pytest.fail(failure.read_text(encoding="utf-8"))
        if not folder.exists():
            try:
                run([sys.executable, "-m", "r2dt", "book", "--out", folder, *flags], ROOT)
            except AssertionError as error:
                failure.write_text(str(error), encoding="utf-8")
                raise
    return folder


@pytest.fixture(scope="session")
def site(builds, own_store):
    """The whole book, built with few trials."""
    return built_once(builds / "small", "--trials", str(FEW_TRIALS))


@pytest.fixture(scope="session")
def full_site(builds, own_store):
    """The whole book, built at its defaults."""
    return built_once(builds / "full")


@pytest.fixture(scope="session")
def package_index():
    probe = [sys.executable, "-m", "pip", "index", "versions", "--retries", "1", "pip"]
    need(subprocess.run(probe, capture_output=True).returncode == 0, "a package index")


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
def chromium():
    from r2dt_tools.book.pdf import find_chromium

    try:
        return find_chromium()
    except r2dt.InputError:
        need(False, "Chromium")


@pytest.fixture(scope="session")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
