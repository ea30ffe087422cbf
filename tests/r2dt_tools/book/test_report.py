import re
import warnings

import numpy as np
import pytest
import yaml
from bs4 import BeautifulSoup

import r2dt
from r2dt import plots
from tests.awkward_study import DESIGN, SCENARIO
from tests.conftest import ROOT

FIVE_DOSES = ROOT / "tests" / "five-doses.yml"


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
    # The scenario's name has Japanese in it, which few machines can draw.
    with warnings.catch_warnings(record=True, action="always") as caught:
        figure, (axes,) = plots.panels()
        axes.set_title("日本")
        plots.style.render(figure)
    assert bool(re.search("Warning: .*font", text)) == bool(caught)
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


def cells(page, table):
    rows = page.select(f"#table-{table} tbody tr:not(.group)")
    return [[cell.get_text() for cell in row("td")] for row in rows]


@pytest.mark.slow
def test_a_closing_report_judges_every_design_by_one_standard(tmp_path, cli):
    study = yaml.safe_load(FIVE_DOSES.read_text()) | {"title": "A <b>*trial*</b>", "p_go": 0.4}
    study["designs"]["BOIN12"]["max_toxicity"] = 0.45  # its own standard is laxer
    study |= {"max_patients": 9, "scenarios": {"Narrow": study["scenarios"]["Low dose best"]}}
    (path := tmp_path / "study.yml").write_text(yaml.safe_dump(study, sort_keys=False))
    rows = ["25,0,0"] * 3 + ["100,1,0"] * 4 + ["100,0,1"] * 2
    rows = ["dose,efficacy,toxicity,Né", *(f"{row}," for row in rows)]
    (patients := tmp_path / "patients.csv").write_text("\n".join(rows), "cp1252")
    trials = 40
    given = "--patients", patients, "--out", tmp_path, "--trials", trials, "--seed", 3
    assert cli("report", path, *given)[0] == 0
    page = BeautifulSoup((tmp_path / "report.html").read_text("utf-8"), "html.parser")
    text, headings = " ".join(page.body.get_text().split()), [h.get_text() for h in page("h2")]

    assert [page.title.get_text()] == [h.get_text() for h in page("h1")] == [study["title"]]
    assert headings[:3] == ["The designs", "Operating characteristics", "Results"]
    assert headings[-2:] == ["Look-up tables", "Using the software"] and page.select("#results")
    assert "p = " not in text and "more than 95% likely that its toxicity is above 30%" in text
    assert "one standard, that of the design Ours" in text
    assert text.count("After 1NNT it gives 50 mg. It goes above 25 mg") == 2

    loaded = r2dt.load_study(path)
    truth = loaded.scenario("Narrow")
    for row, design in zip(cells(page, "verdicts"), loaded.designs.values(), strict=True):
        ends = [r2dt.follow_trial(design, truth, 3, n).popitem()[1] for n in range(trials)]
        forward = np.array([end.next_dose if end.go else 0 for end in ends])
        overdosed = np.mean([sum(dose.patients for dose in end.doses[2:]) for end in ends])
        shares = [100 * np.mean(each) for each in (forward == 25, forward == 0, forward >= 100)]
        assert [*row[1:3], row[4], row[6]] == [f"{each:.1f}" for each in (*shares, overdosed)]

    decision = loaded.design().decide("1NNN 3EEEETT")
    assert decision.reason.split(". ")[2] in text and "the 40% required" in text
    assert cells(page, "results")[2][:4] == ["100 mg", "6", "4/6 (67%)", "2/6 (33%)"]
    assert "patients 1 to 3 had 25 mg; 4 to 9 had 100 mg" in text
    assert "Warning: patients.csv: is not UTF-8" in text and "Warning: The record jumps" in text
    assert "--patients patients.csv" in text and str(tmp_path) not in text and rows[1] not in text


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"outcomes": "9NNN"}, "no dose level 9"),
        ({"outcomes": "1NNN", "patients": "a.csv"}, "not both"),
        ({"design": "BOIN"}, "did you mean 'BOIN12'"),
    ],
)
def test_bad_results_are_refused_before_anything_runs(tmp_path, given, cause):
    with pytest.raises(r2dt.InputError, match=cause):
        r2dt.write_report(FIVE_DOSES, tmp_path, **given)


@pytest.mark.slow
@pytest.mark.parametrize(("outcomes", "is_doubtful"), [("1NNE", True), ("1EEE", False)])
def test_a_go_that_is_probably_wrong_says_so(tmp_path, outcomes, is_doubtful):
    study = yaml.safe_load(FIVE_DOSES.read_text()) | {"max_patients": 3, "scenarios": None}
    study["designs"]["Ours"]["stopping"]["min_efficacy"] = 0.3
    (path := tmp_path / "study.yml").write_text(yaml.safe_dump(study, sort_keys=False))
    text = r2dt.write_report(path, tmp_path, outcomes=outcomes).read_text("utf-8")
    assert "The verdict is go" in text
    assert ("more likely to be unacceptable than acceptable" in text) == is_doubtful
