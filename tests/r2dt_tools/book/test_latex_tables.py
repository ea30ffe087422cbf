import shutil

import pandas as pd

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
