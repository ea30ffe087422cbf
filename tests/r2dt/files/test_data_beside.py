"""A notebook reads the data beside it, or fails. It never reads another file of the same name."""

import shutil
import sys
from pathlib import Path

import nbformat
import pytest

import r2dt
from r2dt import InputError
from r2dt.files import bundled, running_notebook, study_file
from r2dt_tools.book import notebook_data
from tests.conftest import ROOT, run

NAME = "example-patients.csv"


@pytest.fixture
def handout(tmp_path, monkeypatch):
    """An edited class folder, under a working folder."""
    shutil.copytree(ROOT / "data", tmp_path / "class" / "data")
    (tmp_path / "class" / "data" / NAME).write_text("edited")
    cell = nbformat.v4.new_code_cell(f"import r2dt\nprint(r2dt.data_file({NAME!r}).read_text())")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "class" / "own.ipynb")
    monkeypatch.chdir(tmp_path)
    return tmp_path / "class"


def pretend(monkeypatch, folder):
    monkeypatch.setattr(notebook_data, "in_a_kernel", lambda: True)
    for module in notebook_data, study_file:
        monkeypatch.setattr(module, "notebook_folder", lambda: folder)


@pytest.mark.slow
def test_papermill_run_from_a_folder_with_other_data(handout):
    shutil.copytree(ROOT / "data", "data")
    command = "-m", "papermill", "-k", "python3", "class/own.ipynb", "out.ipynb"
    run([sys.executable, *command], handout.parent)
    outputs = nbformat.read("out.ipynb", 4).cells[0].outputs
    assert "".join(output.text for output in outputs) == "edited\n"


def test_a_parameter_is_not_taken_for_the_notebook():
    words = ["python", "/bin/papermill", "-p", "name", "other.ipynb", "in.ipynb", "out.ipynb"]
    assert running_notebook._papermills_input(words) == "in.ipynb"
    assert running_notebook._papermills_input(["python", "grade.py", "in.ipynb"]) is None


def test_a_notebook_that_cannot_tell_where_it_is(handout, monkeypatch):
    assert r2dt.data_file(NAME) == bundled.DATA / NAME  # a script has nothing beside it
    pretend(monkeypatch, None)
    with pytest.raises(InputError, match="may be the example-patients.csv .* cwd="):
        r2dt.data_file(NAME)
    assert r2dt.data_file("paper-study.yml", bundled=False).is_file()  # every copy is the same
    monkeypatch.chdir(handout)
    assert r2dt.data_file(NAME) == Path("data", NAME)
    monkeypatch.chdir(handout / "data")
    with pytest.raises(InputError, match="was not found beside the notebook"):
        r2dt.data_file(NAME, bundled=False)


def test_a_missing_or_bypassed_copy_is_reported(handout, monkeypatch):
    pretend(monkeypatch, handout)
    (handout / "data" / NAME).unlink()
    with pytest.raises(InputError, match="no such file beside the notebook"):
        r2dt.data_file(NAME)
    (handout / "data" / "paper-study.yml").write_text("edited")
    with pytest.warns(UserWarning, match="differs from the bundled study 'paper'"):
        r2dt.load_study("paper")
