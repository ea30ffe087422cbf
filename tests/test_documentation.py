"""Run what the README and the reference pages tell a reader to run."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

import r2dt
from r2dt_tools.book import chapters
from r2dt_tools.book.editions import WholeBook
from tests.conftest import ROOT, copy_sources, need, run
from tests.jupyter_lab import opened_by

pytestmark = pytest.mark.full
ACTIVE = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
MAKE = {"MAKEFLAGS": "", "ARGS": "", "PYTHON": sys.executable}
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
            (tmp_path / "sample.py").write_text(code, encoding="utf-8")
            run([sys.executable, "sample.py"], tmp_path, **ACTIVE)
        else:  # a file, which its first line names and a later command reads
            (tmp_path / code.split()[1]).write_text(code, encoding="utf-8")


@pytest.mark.parametrize("name", chapters.chapter_names(ROOT))
def test_every_conclusion_holds_at_the_defaults(full_site, name):
    record = chapters.read(full_site / "_sources" / f"{name}.ipynb").metadata.r2dt
    source = "".join(cell.source for cell in WholeBook(ROOT, 1, 1, None).notebook(name).cells)
    assert len(record.conclusions) == source.count("page.conclude(")
    assert [each.claim for each in record.conclusions if not each.holds] == []
    assert record.parameters.get("trials", 10_000) == 10_000


def test_the_readme_repeats_the_builds_findings(full_site):
    pages = [full_site / "_sources" / f"{name}.ipynb" for name in chapters.chapter_names(ROOT)]
    found = [each for page in pages for each in chapters.read(page).metadata.r2dt.conclusions]
    built = [f"**{each.claim}** {each.evidence}" for each in found if each.headline]
    section = README.split("## Findings")[1].split("\n## ")[0]
    assert [" ".join(item.split()) for item in section.split("\n- ")[1:]] == built
    assert 0 < len(built) <= 5


@pytest.fixture(scope="module")
def clone(tmp_path_factory, package_index, full_site):
    """A fresh copy with no environment, after the README's first commands.

    With the pinned versions, its book comes from the store that ``full_site`` filled.
    """
    need(shutil.which("make"), "make")
    folder = copy_sources(tmp_path_factory.mktemp("fresh") / "r2dt")
    commands = re.sub(r"(?m)^make lab.*", "", blocks(README)[0][1])  # it never ends; see below
    # Collecting is as far as the tests can go inside themselves.
    printed = run(["bash", "-e", "-c", commands], folder, PYTEST_ADDOPTS="--collect-only", **MAKE)
    assert "tests collected" in printed
    return folder


def test_make_book_gives_the_book_that_was_checked(clone, full_site):
    for path in full_site.glob("tables/*"):
        assert (clone / "_build/html/tables" / path.name).read_bytes() == path.read_bytes()
    assert (clone / "_build/html/index.html").exists()


def test_the_commands_without_make(clone):
    """The Windows commands, with this system's paths and one chapter to keep them short."""
    commands = blocks(README)[1][1].replace(".venv\\Scripts\\", ".venv/bin/")
    commands = commands.replace("r2dt book", "r2dt book --out other --only elicitation")
    run(["bash", "-e", "-c", commands], clone, PYTEST_ADDOPTS="--collect-only", **ACTIVE)
    assert (clone / "other" / "figures" / "rounding.png").exists()


def typed(page):
    """The commands that a page of the book tells a student to type, as a list for each block."""
    text = (ROOT / "book" / page).read_text(encoding="utf-8")
    found = re.findall(r"(?ms)^ *```console\n(.*?)^ *```", text)
    return [[line.strip() for line in block.splitlines()] for block in found]


@pytest.mark.parametrize("way", [0, 1], ids=["make", "without make"])
def test_jupyterlab_opens_ready_to_work_in_and_keeps_a_students_work(clone, browser, tmp_path, way):
    shutil.rmtree(folder := clone / "my-notebooks", ignore_errors=True)
    folder.mkdir()
    (work := folder / "elicitation.ipynb").write_text("my work", encoding="utf-8")
    *before, last = typed("run-it-yourself.md")[way]
    for command in before:
        run(command.replace(".venv\\Scripts\\", ".venv/bin/"), clone, **ACTIVE)
    with opened_by(last.replace(".venv\\Scripts\\", ".venv/bin/"), clone, browser, tmp_path) as lab:
        assert "your copy of the notebooks" in lab.page.inner_text(".jp-MarkdownViewer h1")
        assert lab.type("r2dt next safeguarded --outcomes 1NNE --out next.txt") == 0
    assert "Give " in (folder / "next.txt").read_text(encoding="utf-8")
    chapter = (folder / "one-trial.ipynb").read_text(encoding="utf-8")
    assert "**Exercise" in chapter and "**Solution" not in chapter
    assert work.read_text(encoding="utf-8") == "my work"


def fill_in_the_answers(folder):
    """Type the illustrative clinician's answers over the nulls."""
    given = iter(r2dt.load_answers(folder / "data" / "interview-answers.yml").given())
    path = folder / "interview" / "answers.yml"
    text = re.sub(r"null(?=[]}])", lambda _: f"{next(given):.0%}", path.read_text(encoding="utf-8"))
    path.write_text(text, encoding="utf-8")


def edit_the_study(path):
    """Make the two changes that the teachers' page prints."""
    page = (ROOT / "book" / "teachers.md").read_text(encoding="utf-8")
    utility, scenario = re.findall(r"```yaml\n *(.*)\n *```", page)
    lines = path.read_text(encoding="utf-8").splitlines()
    place = lines.index("    utility:")
    lines[place : place + 6] = [f"    {utility}"]
    path.write_text("\n".join([*lines, f"  {scenario}"]), encoding="utf-8")


def test_the_workshop_goes_from_interview_to_report_as_printed(tmp_path):
    opening, *commands = (command for block in typed("teachers.md") for command in block)
    assert [opening] == typed("run-it-yourself.md")[0]  # which is tested above
    r2dt.hand_out(tmp_path, solutions=False)
    said = {}
    for command in commands:
        said[command.split()[1]] = run(f"{command} 2>&1", tmp_path, **ACTIVE)
        if command.startswith("r2dt interview"):
            fill_in_the_answers(tmp_path)
        if command.startswith("cp"):
            edit_the_study(tmp_path / command.split()[-1])
        if command.startswith("r2dt tune"):
            path, tuned = tmp_path / "our-study.yml", re.search(r"p_efficacy: 0\.\d+", said["tune"])
            text = path.read_text(encoding="utf-8")
            path.write_text(text.replace("p_efficacy: 0.05", tuned[0]), encoding="utf-8")

    # What the page says that each group should find.
    study = r2dt.load_study(tmp_path / "our-study.yml")
    report = (tmp_path / "our-study-report" / "report.html").read_text(encoding="utf-8")
    page = BeautifulSoup(report, "html.parser")
    text, sentences = page.get_text(), study.interviews["R2DT"].summary()
    assert sentences and all(each in text for each in sentences)
    assert all(each in " ".join(said["elicit"].split()) for each in sentences)
    assert (tmp_path / "interview" / "fit.png").read_bytes().startswith(b"\x89PNG")
    assert "Stop the trial" in said["next"] and "R2DT: none of the" in text

    def second_column(table):
        rows = page.select(f"#table-{table} tbody tr:not(.group)")
        return [float(row("td")[1].get_text().split()[0]) for row in rows]

    assert [count > 0 for count in second_column("refusable")] == [False, True, False]
    correct = dict(zip(study.scenarios, second_column("summary"), strict=True))
    assert min(correct, key=correct.get) == "10" and correct["Peak"] > 75
    assert study.design().stopping.p_efficacy > 0.05
    assert float(re.search(r"\* *(\d+\.\d)", said["simulate"])[1]) > correct["10"] + 10
