"""Install the package as users do, and run it away from the checkout."""

import shutil
import sys
import zipfile
from importlib.metadata import version

import pytest
from uv import find_uv_bin

from r2dt_tools.cli import build_parser
from tests.conftest import ROOT, copy_sources, need, run

pytestmark = pytest.mark.full
COMMANDS = [
    "notebooks class",
    "simulate recommended --trials 20 --workers 2",
    "tune example --wrong-stops 20% --trials 40",
    "next example --patients class/data/example-patients.csv --figure next.png",
    "paths recommended --figure paths.png",
    "interview --efficacy-reference 0.5 --toxicity-reference 0.35 --out interview",
    "elicit class/data/example-answers.yml --figure fit.png",
    "report recommended --trials 20",
    "figure table-a2 figure-3 --trials 20 --study example --style slides",
    "book --only elicitation",
]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], ROOT)
    return next(folder.glob("*.whl"))


def test_the_wheel_has_the_types_and_the_books_sources(wheel):
    names = set(zipfile.ZipFile(wheel).namelist())
    assert {"r2dt/py.typed", "r2dt/__init__.pyi", "r2dt/compendium/_toc.yml"} <= names
    assert {"r2dt_tools/py.typed", "r2dt-stubs/py.typed", "r2dt/plots/slides.mplstyle"} <= names
    static = ROOT.glob("r2dt_tools/book/static/*")
    assert {path.relative_to(ROOT).as_posix() for path in static} <= names


def test_every_command_is_tried():
    commands = build_parser()._subparsers._group_actions[0].choices
    assert sorted(command.split()[0] for command in COMMANDS) == sorted(commands)


@pytest.mark.parametrize("pins", ["requirements.txt", "requirements-lab.txt"])
@pytest.mark.parametrize(
    ("platform", "python"),
    # PyYAML has no wheel for Python 3.11 on ARM Windows.
    [("x86_64-apple-darwin", "3.11"), ("aarch64-pc-windows-msvc", "3.12")],
)
def test_the_pins_need_no_compiler_on_rarer_computers(package_index, pins, platform, python):
    computer = "--python-platform", platform, "--python-version", python
    command = find_uv_bin(), "pip", "compile", pins, "--no-deps", "--only-binary", ":all:"
    assert "nbconvert==" in run([*command, *computer], ROOT)


def install(folder, *arguments):
    """A new environment, and a function that runs one of its programs in an empty folder."""
    uv, environment = find_uv_bin(), folder / "environment"
    run([uv, "venv", "--python", sys.executable, environment], folder)
    run([uv, "pip", "install", "--python", environment, *arguments], folder)
    programs = environment / ("Scripts" if sys.platform == "win32" else "bin")
    (work := folder / "work").mkdir()
    # uv compiles nothing, so without saved bytecode every command would take several times as long.
    settings = {
        "PYTHONPATH": "",
        "PYTHONDONTWRITEBYTECODE": "",
        "R2DT_STORE": str(folder / "store"),
    }
    return lambda program, *words: run([programs / program, *words], work, **settings)


def run_every_command(call, work):
    where = call("python", "-c", "from r2dt.files.bundled import ROOT; print(ROOT)")
    assert where.endswith("compendium\n")
    printed = {command.split()[0]: call("r2dt", *command.split()) for command in COMMANDS}
    assert "Give " in printed["next"] and "utility:" in printed["elicit"]
    for file in "paths.png", "fit.png", "interview/questions.html", "_build/tables/table-a2.csv":
        assert (work / file).stat().st_size > 500
    assert "<table" in (work / "recommended-report/report.html").read_text(encoding="utf-8")
    chapter = (work / "_build/html/elicitation.html").read_text(encoding="utf-8")
    assert "trade-off" in chapter and "<figure" in chapter


def test_from_a_wheel(package_index, wheel, tmp_path):
    call = install(tmp_path, f"r2dt[book] @ {wheel.as_uri()}", "-c", ROOT / "requirements.txt")
    run_every_command(call, tmp_path / "work")


def test_from_a_git_url(package_index, tmp_path):
    need(shutil.which("git"), "git")
    source = copy_sources(tmp_path / "source")
    author = "-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=0"
    for command in ["init"], ["add", "."], [*author, "commit", "-m", "All"]:
        run(["git", *command], source)
    call = install(tmp_path, f"r2dt[book] @ git+{source.as_uri()}", "-c", ROOT / "requirements.txt")
    run_every_command(call, tmp_path / "work")


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the oldest NumPy has no wheel for it")
def test_at_the_lowest_versions(package_index, wheel, tmp_path):
    lowest = "--resolution", "lowest-direct", "-r", ROOT / "pyproject.toml", "--extra", "book"
    call = install(tmp_path, *lowest, wheel)
    oldest = call("python", "-c", "import nbconvert; print(nbconvert.__version__)").strip()
    assert oldest == "7.16.5" != version("nbconvert")
    run_every_command(call, tmp_path / "work")
