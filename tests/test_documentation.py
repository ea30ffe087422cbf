"""Run what the README and the reference pages tell a reader to run."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from r2dt.publishing import chapters
from tests.conftest import ROOT, copy_sources, need, run

pytestmark = pytest.mark.slow
ACTIVE = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
README = (ROOT / "README.md").read_text(encoding="utf-8")


def blocks(text):
    return re.findall(r"(?ms)^```(bash|python|yaml|text|powershell)\n(.*?)^```", text)


SAMPLES = {path.name: blocks(path.read_text(encoding="utf-8")) for path in ROOT.glob("book/*.md")}
SAMPLES["README.md"] = blocks(README)[2:]  # the first two set the project up, and are run below


@pytest.mark.parametrize("name", sorted(name for name in SAMPLES if SAMPLES[name]))
def test_samples(name, tmp_path):
    for language, code in SAMPLES[name]:
        if language == "bash":
            run(["bash", "-e", "-c", code], tmp_path, **ACTIVE)
        elif language == "python":
            (tmp_path / "sample.py").write_text(code)
            run([sys.executable, "sample.py"], tmp_path, **ACTIVE)
        else:  # a file, which its first line names and a later command reads
            (tmp_path / code.split()[1]).write_text(code)


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A fresh copy with no environment, after the README's two commands."""
    need(shutil.which("make"), "make")
    probe = [sys.executable, "-m", "pip", "index", "versions", "--retries", "1", "pip"]
    need(subprocess.run(probe, capture_output=True).returncode == 0, "a package index")
    folder = copy_sources(tmp_path_factory.mktemp("fresh") / "r2dt")
    # Collecting is as far as the tests can go inside themselves.
    quiet = {
        "PYTEST_ADDOPTS": "--collect-only",
        "MAKEFLAGS": "",
        "ARGS": "",
        "PYTHON": sys.executable,
    }
    assert "tests collected" in run(["bash", "-e", "-c", blocks(README)[0][1]], folder, **quiet)
    return folder


@pytest.mark.parametrize("name", chapters.chapter_names(ROOT))
def test_every_conclusion_holds_at_the_defaults(clone, name):
    record = chapters.read(clone / "_build/html/_sources" / f"{name}.ipynb").metadata.r2dt
    source = (ROOT / "notebooks" / f"{name}.ipynb").read_text(encoding="utf-8")
    assert len(record.conclusions) == source.count("page.conclude(")
    assert [each.claim for each in record.conclusions if not each.holds] == []
    assert record.parameters.get("trials", 10_000) == 10_000


def test_the_readmes_findings_are_the_books(clone):
    welcome = (clone / "_build/html/index.html").read_text(encoding="utf-8")
    quoted = re.search(
        r"(?s)to (\S+) points \(root.*from (\d+) points to (\d+)"
        r".*grows to (\d+).*gains (.*?) points",
        README,
    )
    forms = ["by {} points in root", "by +{}, ", "become +{}, ", "becomes −{}.", "+{} points"]
    for form, figure in zip(forms, quoted.groups(), strict=True):
        assert form.format(figure) in welcome


def test_the_commands_without_make(clone):
    """The Windows commands, with this system's paths and one chapter to keep them short."""
    commands = blocks(README)[1][1].replace(".venv\\Scripts\\", ".venv/bin/")
    commands = commands.replace("r2dt book", "r2dt book --out other --only elicitation")
    run(["bash", "-e", "-c", commands], clone, PYTEST_ADDOPTS="--collect-only", **ACTIVE)
    assert (clone / "other" / "figures" / "rounding.png").exists()
