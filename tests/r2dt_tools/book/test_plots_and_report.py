import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from bs4 import BeautifulSoup

import r2dt
from r2dt import plots
from r2dt.plots.style import dose_colours, render
from r2dt_tools.book.result_tables import design_table, selection_table, summary_table
from r2dt_tools.book.table import Table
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
    assert "r2dt report 'my study.yml' --trials 40 --seed 9" in text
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
    said = (tmp_path / "v1.2-report" / "report.html").read_text("utf-8")
    assert "nothing was simulated" in said and "were not counted" in said
    assert "What the clinician said" not in said


def refusable_in(decisions):
    """Which of the three kinds one trial has, from its decisions as a clinician sees them."""
    *earlier, last = decisions.values()
    given = [d for each in earlier for d in each.doses if d.dose == each.next_dose]
    return [
        any(d.toxicities == d.patients == 3 for d in given),
        any(d.patients >= 6 and d.toxicities / d.patients > 0.66 for d in given),
        any(d.dose == last.next_dose and not d.patients for d in last.doses),
    ]


@pytest.mark.slow
def test_the_report_counts_refusable_decisions_as_a_reader_of_each_trial_would(tmp_path):
    study = yaml.safe_load((ROOT / "data" / "recommended-study.yml").read_text())
    ours = study["designs"]["R2DT"]
    lax = {"utility": ours["utility"], "stopping": ours["stopping"] | {"p_toxicity": 0.001}}
    boin12 = {"kind": "boin12", "both": 0.6, "neither": 0.4}
    study["designs"] |= {"Lax": lax, "BOIN12": boin12 | {"min_efficacy": 0.5, "max_toxicity": 0.4}}
    study["max_patients"] = 9
    study["scenarios"] = {
        "Toxic": {"efficacy": [0.95, 0.2, 0.2, 0.2], "toxicity": [0.7, 0.9, 0.9, 0.9]},
        "Weak": {"efficacy": [0.1] * 4, "toxicity": [0.02] * 4},
    }
    (path := tmp_path / "study.yml").write_text(yaml.safe_dump(study, sort_keys=False))
    study, trials = r2dt.load_study(path), 30
    found = np.array(
        [
            [
                [refusable_in(r2dt.follow_trial(design, truth, 4, n)) for n in range(trials)]
                for truth in study.scenarios.values()
            ]
            for design in study.designs.values()
        ]
    )
    assert found[1].any(axis=(0, 1)).all() and not found[0, ..., [0, 2]].any()

    report = r2dt.write_report(path, tmp_path, trials, 4).read_text("utf-8")
    rows = BeautifulSoup(report, "html.parser").select("#table-refusable tbody tr:not(.group)")
    by_scenario = found.sum(axis=2).transpose(0, 2, 1).reshape(-1, 2)
    for row, counts in zip(rows, by_scenario, strict=True):
        _, count, share, where = (cell.get_text() for cell in row("td"))
        assert (int(count), share) == (counts.sum(), f"{50 * counts.sum() / trials:.2f}")
        commonest = f"{['Toxic', 'Weak'][counts.argmax()]}: {100 * counts.max() / trials:.2f}%"
        assert where == (commonest if counts.any() else "–")


@pytest.mark.slow
def test_a_report_has_the_interview_and_all_that_is_needed_to_repeat_it(tmp_path, monkeypatch):
    answers = (ROOT / "data" / "own-trial-answers.yml").read_text("utf-8")
    study = (ROOT / "data" / "own-trial-study.yml").read_text("utf-8")
    study = study.replace("own-trial-answers.yml", "Zoë/a&lt;b.yml")
    study += "patient_file: {dose: Dose given, efficacy: Responded, toxicity: DLT}\n"
    (tmp_path / "plans" / "Zoë").mkdir(parents=True)
    (tmp_path / "plans" / "Zoë" / "a&lt;b.yml").write_text(answers, "utf-16")
    (tmp_path / "plans" / "study.yml").write_text(study, "cp1252")
    monkeypatch.chdir(tmp_path)
    with pytest.warns(UserWarning, match="Windows-1252"):
        report = r2dt.write_report("plans/study.yml", trials=20).read_text("utf-8")
    page = BeautifulSoup(report, "html.parser")
    text = page.get_text()
    assert page.select("#figure-interview-1 img") and "From Zoë/a&lt;b.yml, for Elicited:" in text
    fit = r2dt.elicit(r2dt.load_answers(ROOT / "data" / "own-trial-answers.yml"))
    assert "What the clinician said" in text and "".join(fit.summary()) in text
    assert [each.get_text() for each in page.select(".r2dt-quote pre")[1:]] == [study, answers]
    assert text.count("Warning: study.yml: is not UTF-8") == 1 and str(tmp_path) not in text
