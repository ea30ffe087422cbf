"""A reader must be able to see how each number was made, so hidden cells only draw and write."""

import ast

import pytest
from nbformat.v4 import new_code_cell

from r2dt_tools.book import chapters
from tests.conftest import ROOT

ANALYSIS = {
    *("simulate", "tune", "follow_trial", "complete_information", "pathways", "default_rng"),
    *("random_scenarios", "emax_scenarios", "elicit", "fit_attitude", "calibrate", "polyfit"),
    *("decide", "choose", "fit_and_choose", "posterior", "fit", "score", "judge", "write_report"),
    *("Estimate", "of_rows", "average", "difference", "mean_difference", "compare", "rms"),
    *("compare_selection", "mean", "median", "sem", "std", "var", "quantile", "percentile"),
    *("agg", "pivot_table", "corr", "corrcoef", "estimate"),
}
LONGEST_CELL = 25  # lines


def names_used(code):
    """The functions and methods that some code calls, and any use of ``Estimate``."""
    names = [getattr(node, "attr", getattr(node, "id", None)) for node in ast.walk(code)]
    called = [node.func for node in ast.walk(code) if isinstance(node, ast.Call)]
    return {getattr(each, "attr", getattr(each, "id", None)) for each in called} | (
        {"Estimate"} & set(names)
    )


def is_hidden(cell):
    return any(chapters.has_tag(cell, tag) for tag in ("hide-input", "remove-input", "hide-cell"))


def hidden_analysis(cells):
    """Each hidden cell's first line and its analysis, even through a function of the chapter's."""
    analysis, found = set(ANALYSIS), {}
    for cell in cells:
        code = ast.parse(cell.source)
        for node in ast.walk(code):
            if isinstance(node, ast.FunctionDef) and names_used(node) & analysis:
                analysis.add(node.name)
        if is_hidden(cell) and (used := names_used(code) & analysis):
            found[cell.source.splitlines()[0]] = used
    return found


def test_analysis_is_found_behind_a_function():
    shown = new_code_cell("def run():\n    return r2dt.simulate(design, truth)")
    hidden = [
        new_code_cell(code, metadata={"tags": ["hide-input"]})
        for code in ("axes.plot(run())", "gain = r2dt.Estimate.of(gaps)", "axes.plot(rates)")
    ]
    assert [*hidden_analysis([shown, *hidden]).values()] == [{"run"}, {"Estimate"}]


@pytest.mark.parametrize("name", chapters.chapter_names(ROOT))
def test_only_drawing_and_prose_are_hidden_and_what_is_shown_is_short(name):
    notebook = chapters.read(ROOT / "notebooks" / f"{name}.ipynb")
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert hidden_analysis(cells) == {}
    for cell in cells:
        assert is_hidden(cell) or len(cell.source.splitlines()) <= LONGEST_CELL, cell.source
        assert not any(by_hand in cell.source for by_hand in ("1.96", "Z_95", ".sem(")), cell.source
