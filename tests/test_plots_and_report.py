import shutil

import numpy as np
import pandas as pd
import pytest
import yaml

import r2dt
from r2dt import plots
from r2dt.plots.style import dose_colours, render
from r2dt.publishing.result_tables import design_table, selection_table, summary_table
from r2dt.publishing.table import Table
from tests.conftest import ROOT, need, run

DESIGN = '[1] <script>alert("x")</script> $\\frac & 50% _#{~^'
SCENARIO = "_**bold** $x^$ \\(y\\) é 日本 </td>"
pytestmark = pytest.mark.filterwarnings("ignore:Glyph")


@pytest.fixture(params=[2, 4, 7])
def study_file(request, tmp_path):
    """A study with awkward names, and 2, 4 or 7 doses."""

    def line(low, high):
        return np.linspace(low, high, request.param).round(2).tolist()

    study = yaml.safe_load((ROOT / "data" / "example-study.yml").read_text())
    study |= {"doses": np.geomspace(5, 20, request.param).round(1).tolist(), "dose_unit": "$µg<b>"}
    study |= {
        "cohort_size": 2,
        "max_patients": 11,
        "designs": {DESIGN: study["designs"]["Elicited"]},
    }
    study["prior"] = {
        "efficacy": {"means": line(0.3, 0.6), "ess": 1},
        "toxicity": {"means": line(0.15, 0.35), "ess": 1},
    }
    study["scenarios"] = {SCENARIO: {"efficacy": line(0, 1), "toxicity": line(0.3, 0.9)}}
    (tmp_path / "my study.yml").write_text(yaml.safe_dump(study))
    return tmp_path / "my study.yml"


def test_every_plot_draws_the_right_numbers(study_file):
    study = r2dt.load_study(study_file)
    design, results = study.design(), r2dt.simulate(study.designs, study.scenarios, 50)
    shares = results.selection()["selected_pct"].tolist()
    figures = {
        "bars": plots.selection_bars(results),
        "sizes": plots.selection_by_size(results),
        "beliefs": plots.beliefs(design, "1EN"),
        "scenarios": plots.scenario_curves(study.scenarios, design),
        "paths": plots.pathway_grid(r2dt.pathways(design, cohorts=3), study.trial),
        "contours": plots.utility_contours(study.designs),
        "differences": plots.differences(
            dict.fromkeys([DESIGN, "b"], results.difference(DESIGN, DESIGN)), ""
        ),
    }
    assert all(render(figure).startswith(b"\x89PNG") for figure in figures.values())
    axes = {name: figure.axes[0] for name, figure in figures.items()}
    assert [bar.get_width() for bar in axes["bars"].patches] == pytest.approx(shares)
    assert [line.get_ydata()[-1] for line in axes["sizes"].lines] == pytest.approx(shares)
    means = [dose.mean_efficacy for dose in design.decide("1EN").doses]
    assert axes["beliefs"].lines[0].get_ydata() == pytest.approx(means)
    assert tuple(axes["scenarios"].lines[1].get_ydata()) == study.scenario(SCENARIO).toxicity
    colour_of = dict(zip([*study.trial.doses, None], dose_colours(study.trial), strict=True))
    for outcomes, square in {"1EE": (0, 2), "1TT": (2, 0), "1BN": (1, 1)}.items():
        expected = colour_of[design.decide(outcomes).next_dose]
        assert tuple(axes["paths"].images[0].get_array()[square]) == pytest.approx(expected)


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


@pytest.mark.slow
def test_the_report_is_one_file_with_names_as_text(study_file, tmp_path, cli, browser):
    assert cli("report", study_file, "--out", tmp_path / "out", "--trials", 40, "--seed", 9)[0] == 0
    (report,) = (tmp_path / "out").iterdir()
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    text = page.inner_text("body")
    assert requests == [report.as_uri()] and page.locator("script").count() == 0
    assert DESIGN in text and SCENARIO in text and str(tmp_path) not in text
    assert "r2dt report 'my study.yml' --out report --trials 40 --seed 9" in text
    assert "Why trials end with no dose" in text
    assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 5
    study = r2dt.load_study(study_file)
    first = r2dt.simulate(study.designs, study.scenarios, 40, 9).selection().iloc[0]
    assert f"{first['selected_pct']:.1f} ({first['mean_patients']:.1f})" in text


@pytest.mark.slow
def test_a_report_needs_no_scenarios_and_no_folder(tmp_path, monkeypatch, cli):
    text = (ROOT / "data" / "matchpoint-study.yml").read_text()
    (study := tmp_path / "plans" / "v1.2.yml").parent.mkdir()
    study.write_text(text[: text.index("scenarios:")])
    monkeypatch.chdir(tmp_path)
    assert cli("report", study)[0] == 0
    assert "nothing was simulated" in (tmp_path / "v1.2-report" / "report.html").read_text("utf-8")
