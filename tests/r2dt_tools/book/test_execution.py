"""Executing and reusing chapters, tried on notebooks of a few lines."""

import py_compile
import tempfile
from pathlib import Path

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from r2dt.errors import BuildError
from r2dt_tools.book import runs
from r2dt_tools.book.execution import check_answers, execute
from r2dt_tools.book.items import items_shown, regenerate
from r2dt_tools.book.runs import Chapter, run_all
from r2dt_tools.store.folder import Store

KERNEL = {"kernelspec": {"name": "python3", "language": "python", "display_name": "Python"}}
SETTINGS = {"trials": 5, "seed": 1}
slow = pytest.mark.slow


def notebook(*code):
    first = new_code_cell("trials = 1\nseed = 0", metadata={"tags": ["parameters"]})
    cells = [new_markdown_cell("# Title"), first, *map(new_code_cell, code)]
    return new_notebook(cells=cells, metadata=KERNEL)


def run_file(path, *code):
    nbformat.write(notebook(*code), path)
    return execute(path, {"trials": 7}, path.parent)


@slow
def test_a_chapter_is_reused_until_its_code_or_settings_change(tmp_path, monkeypatch):
    code = "print(trials, file=open('tables/t.csv', 'w'), flush=True); seed"
    store = Store(tmp_path)
    first = run_all([Chapter("a", notebook(code), SETTINGS)], store)["a"]
    assert not first.is_reused and first.files["tables/t.csv"].split() == [b"5"]

    (edited := notebook(code)).cells.insert(2, new_markdown_cell("New prose."))
    again = Chapter("a", edited, SETTINGS).stored(store)
    assert again.is_reused and again.files == first.files
    assert again.notebook.cells[2].source == "New prose."
    assert again.notebook.cells[3].outputs[0].data["text/plain"] == "1"

    assert not Chapter("a", notebook(code + " + 1"), SETTINGS).stored(store)
    assert not Chapter("a", edited, SETTINGS | {"trials": 6}).stored(store)
    assert not Chapter("a", edited, SETTINGS | {"seed": 2}).stored(store)
    assert not Chapter("a", edited, SETTINGS).stored(Store(tmp_path, fresh=True))
    with monkeypatch.context() as patch:
        patch.setattr(runs, "PACKAGES", tmp_path / "another clone, with other data")
        assert not Chapter("a", edited, SETTINGS).stored(store)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "other modules"))
    assert not Chapter("a", edited, SETTINGS).stored(store)


@slow
def test_a_chapter_is_reused_until_anything_that_it_read_changes(tmp_path):
    (mine := tmp_path / "mine").mkdir()
    (mine / "listed").mkdir()
    for name in "plain.py", "compiled.py", "read.csv", "inner.csv":
        (mine / name).write_text("1")
    py_compile.compile(mine / "compiled.py")
    nbformat.write(notebook(f"open({str(mine / 'inner.csv')!r}).read()"), mine / "inner.ipynb")
    code = f"""
import contextlib, pathlib, sys
from r2dt_tools.book.execution import execute
mine = pathlib.Path({str(mine)!r})
sys.path.append(str(mine))
import compiled, plain
(mine / "read.csv").read_text(), list(mine.glob("listed/*"))
with contextlib.suppress(FileNotFoundError):
    open(mine / "absent.csv")
execute(mine / "inner.ipynb", dict(), pathlib.Path.cwd())
"""
    chapter, store = Chapter("a", notebook(code), SETTINGS), Store(tmp_path / "store")
    chapter.execute(store)
    (mine / "unread.csv").touch()
    assert chapter.stored(store)
    for name in "plain.py", "compiled.py", "read.csv", "inner.csv", "inner.ipynb":
        before = (mine / name).read_bytes()
        (mine / name).write_text("2")
        assert not chapter.stored(store), name
        (mine / name).write_bytes(before)
    for name in "absent.csv", "listed/new.csv":
        (mine / name).touch()
        assert not chapter.stored(store), name
        (mine / name).unlink()
    assert chapter.stored(store)


@slow
def test_a_chapter_depends_on_the_data_and_styles_that_it_uses_and_no_others(tmp_path):
    code = """
import r2dt
from r2dt_tools import page
page.begin()
study = r2dt.load_study("example")
r2dt.simulate(study.design(), study.scenarios, 2)
"""
    chapter, store = Chapter("a", notebook(code), SETTINGS), Store(tmp_path)
    read = {Path(name).name for name in chapter.execute(store).notebook.metadata.inputs}
    assert {"page.css", "example-study.yml"} <= read and not {"trial.css", "paper-study.yml"} & read
    assert chapter.stored(store)


@slow
@pytest.mark.parametrize(
    "code",
    [
        "import subprocess, sys; subprocess.run([sys.executable, '-c', ''])",
        "!echo",
        "import joblib; joblib.Parallel(2)([joblib.delayed(abs)(1)])",
        *(
            f"import multiprocessing as m\nwith m.get_context({how!r}).Pool(1) as p: p.apply(int)"
            for how in ("spawn", "forkserver")
        ),
        "import socket; socket.getaddrinfo('127.0.0.1', None)",
    ],
    ids=["a program", "the shell", "workers", "spawn", "forkserver", "the network"],
)
def test_a_chapter_whose_reading_cannot_be_seen_is_never_reused(tmp_path, code):
    chapter, store = Chapter("a", notebook(code), SETTINGS), Store(tmp_path)
    chapter.execute(store)
    assert not chapter.stored(store)


def test_a_parameter_is_obeyed_whatever_its_comment():
    (chapter := notebook()).cells[1].source = "trials = 10000  # SE = 0.5\nseed: int = 0\nx == 1"
    assert Chapter("a", chapter, SETTINGS | {"x": 1}).execution.parameters == SETTINGS


@slow
def test_a_users_ipython_settings_change_nothing(tmp_path, monkeypatch):
    (startup := tmp_path / "profile_default" / "startup").mkdir(parents=True)
    (startup / "mine.py").write_text("import numpy; numpy.set_printoptions(precision=1)")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setenv("PYTHONSTARTUP", str(startup / "mine.py"))
    executed = run_file(tmp_path / "a.ipynb", "import numpy; print(numpy.array([0.125]))")
    assert "".join(output.text for output in executed.cells[-1].outputs) == "[0.125]\n"


@slow
def test_a_file_edited_while_a_chapter_runs_is_not_taken_as_read(tmp_path):
    (file := tmp_path / "doses.txt").write_text("old")
    code = f"import pathlib; f = pathlib.Path({str(file)!r}); f.read_text(); f.write_text('new')"
    chapter, store = Chapter("a", notebook(code), SETTINGS), Store(tmp_path / "store")
    chapter.execute(store)
    assert not chapter.stored(store)


@slow
def test_a_failure_stops_the_other_chapters_and_leaves_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(runs, "REPORT_EVERY", 0.1)
    monkeypatch.setattr(runs, "cpu_count", lambda: 2)
    mark = tmp_path / "pid"
    waits = f"import os, time\nopen({str(mark)!r}, 'w').write(str(os.getpid()))\ntime.sleep(3000)"
    fails = f"import os, time\nwhile not os.path.exists({str(mark)!r}): time.sleep(0.1)"
    chapters = [
        Chapter("waits", notebook(waits), SETTINGS),
        Chapter("fails", notebook(fails, "time.sleep(1); 1 / 0"), SETTINGS),
    ]
    with tempfile.TemporaryDirectory() as short:
        monkeypatch.setattr(tempfile, "tempdir", short)
        with pytest.raises(BuildError, match="fails.ipynb, cell 4"):
            run_all(chapters, Store(tmp_path))
        assert not any(Path(short).iterdir())
    assert not psutil.pid_exists(int(mark.read_bytes()))
    assert "0 of 2 done; fails at cell 4 of 4; waits at cell 3 of 3" in capsys.readouterr().err


@slow
@pytest.mark.parametrize("code", ["import sys; sys.exit()", "import os; os._exit(0)"])
def test_leaving_early_is_a_failure(tmp_path, code):
    with pytest.raises(BuildError, match=r"a.ipynb(, cell 3 .*SystemExit|: the kernel failed)"):
        run_file(tmp_path / "a.ipynb", code, "print('never reached')")


@slow
def test_braces_a_long_temporary_folder_and_a_stray_kernel(tmp_path, monkeypatch):
    (stray := tmp_path / "kernels" / "python3").mkdir(parents=True)
    (stray / "kernel.json").write_bytes(b'{"argv": ["false"], "language": "python"}')
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    (folder := tmp_path / ("{long}" + "g" * 90)).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    executed = run_file(folder / "{a}.ipynb", "print(trials)")
    assert "".join(output.text for output in executed.cells[-1].outputs) == "7\n"
    assert [path.name for path in folder.iterdir()] == ["{a}.ipynb"]


@pytest.mark.parametrize(
    "printed", ["", "Not answered yet.\n", "Not yet. Hint: Right.\n", "Right.\nNot yet.\n"]
)
def test_a_check_that_is_not_right_is_named(printed):
    chapter = notebook("check(worth, 1)")
    chapter.cells[2].metadata.tags = ["check"]
    chapter.cells[2].outputs = [output := nbformat.v4.new_output("stream", text="Right.\n")]
    check_answers("a.ipynb", chapter)
    output.text = printed
    with pytest.raises(BuildError, match=r"a.ipynb, cell 3 \(check\(worth, 1\)\): the check must"):
        check_answers("a.ipynb", chapter)


def test_an_item_is_found_where_it_is_last_shown_and_not_where_it_is_mentioned():
    chapter = notebook(
        "page.table(x, 'twice', '')",
        "%time x = 1\npage.figure(draw('no', 'no'), name='named', caption='', alt='')",
        "a fault",
        "if x:\n    page.figure(x, 'twice', '', '')",
        "page.index({'named': ('', '')}); other.table(x, 'theirs')",
    )
    assert items_shown(chapter) == {"named": 3, "twice": 5}


@slow
def test_an_item_follows_every_cell_before_it_and_none_after(tmp_path):
    chapter = notebook(
        "import pandas as pd\nfrom r2dt_tools import page\nrows = [trials]\nalias = rows",
        "page.table(pd.DataFrame({'n': rows}), 'early', '')",
        "done = alias.append(2)",
        "page.table(pd.DataFrame({'n': rows}), 'late', '')",
        "1 / 0",
    )
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "_toc.yml").write_text("parts: [{chapters: [{file: notebooks/a}]}]")
    nbformat.write(chapter, tmp_path / "notebooks" / "a.ipynb")
    late, _, early, _ = regenerate(["late", "early"], tmp_path / "out", 7, root=tmp_path)
    assert (early.read_bytes(), late.read_bytes()) == (b"n\n7\n", b"n\n7\n2\n")
