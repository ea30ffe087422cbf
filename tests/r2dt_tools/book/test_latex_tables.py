import re
import shutil
from dataclasses import replace

import pandas as pd
import pytest

import r2dt
from r2dt_tools.book.result_tables import design_table, selection_table, summary_table
from r2dt_tools.book.table import Table
from tests.awkward_study import DESIGN
from tests.conftest import need, run


def compile_latex(tables, folder):
    need(shutil.which("pdflatex"), "pdflatex")
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{booktabs,longtable}"
    body = "\n".join([preamble, r"\begin{document}", *tables, r"\end{document}"])
    (folder / "tables.tex").write_text(body, encoding="utf-8")
    return run(["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "tables.tex"], folder)


def test_awkward_names_compile_as_text(study_file, tmp_path):
    study = r2dt.load_study(study_file)
    results = r2dt.simulate(study.designs, study.scenarios, 5)
    tables = [selection_table(results), summary_table(results), design_table(study.designs)]
    assert "Output written" in compile_latex([table.latex(DESIGN) for table in tables], tmp_path)
    command = Table.of(pd.DataFrame({"a": [r"\input{x}"], "b": [-0.01]})).latex("")
    assert r"{{\textbackslash}input\{x\}} & {0.0}" in command


@pytest.mark.parametrize(
    ("designs", "tables"), [(["R2DT (1)", "EffToxU (2)"], ["3"]), (["R2DT (1) at p = 0.05"], ["4"])]
)
def test_the_papers_tables_keep_their_published_rows_and_fit(paper, tmp_path, designs, tables):
    results = r2dt.simulate(paper.pick_designs(designs), paper.pick_scenarios(["1", "3"]), 5)
    table = selection_table(results, paper_tables=tables)
    on_the_page = re.findall(r"<small><[^>]*>(.*?)<", table.html())
    assert re.findall(r"\\itshape{(.*?)}", table.latex("")) == on_the_page
    assert on_the_page.count("published") == 2 * len(designs)
    assert "Overfull" not in compile_latex([table.latex("A caption.")] * 2, tmp_path)


def test_twelve_doses_and_long_names_fit(paper, tmp_path):
    trial = r2dt.Trial(range(10, 130, 10), cohort_size=3, max_patients=6, dose_unit="mg")
    designs = {"The one that we mean to use": replace(paper.design(), trial=trial)}
    results = r2dt.simulate(designs, r2dt.Scenario([0.55] * 12, [0.25] * 12), 5)
    tables = selection_table(results), summary_table(results), design_table(designs)
    log = compile_latex([table.latex("") for table in tables], tmp_path)
    # A word may reach into the 4 points between two columns, but not across them.
    assert "in alignment" not in log
    assert all(float(excess) < 3 for excess in re.findall(r"([\d.]+)pt too wide", log))
