"""Chapters 4 to 6 analyse whichever study they are given, and say only what is true of it."""

import re
from dataclasses import replace
from types import SimpleNamespace

import matplotlib as mpl
import numpy as np
import pandas as pd
import papermill
import pytest
import yaml
from bs4 import BeautifulSoup

import r2dt
from r2dt_tools import page
from r2dt_tools.book import chapters, display
from tests.conftest import ROOT
from tests.random_studies import SHAPES, random_study, write_study

METHOD, STOPPING, COMPARATORS = NAMES = (
    "method-comparison",
    "stopping-rules",
    "comparator-sensitivity",
)
FIVE_DOSES = ROOT / "tests" / "five-doses.yml"
EXERCISES = {"exercise", "starter", "solution", "check"}
THE_PAPERS = r"mg/kg|myeloma|[Ss]cenario \d|lenient|Flat EffTox|printed|published|[Tt]he book found"

pytestmark = pytest.mark.filterwarnings("ignore::r2dt.FitWarning")


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Run a chapter's code without its exercises, and give its variables and what it says."""
    monkeypatch.chdir(tmp_path)

    def run(chapter, study, until=None, **parameters):
        shown, names = [], {}
        monkeypatch.setattr(display, "display", lambda output, **_: shown.append(output.data))
        notebook = chapters.read(ROOT / "notebooks" / f"{chapter}.ipynb")
        with mpl.rc_context():
            for cell in notebook.cells:
                tags = set(cell.metadata.get("tags", []))
                if cell.cell_type == "code" and not tags & EXERCISES:
                    exec(cell.source, names)
                if "parameters" in tags:
                    names |= {"study_name": study, "trials": 20} | parameters
                if until in names:
                    break
        html = BeautifulSoup("\n".join(shown), "html.parser")
        alts = [image["alt"] for image in html.select("img")]
        text = " ".join(" ".join([html.get_text(), *alts]).split())
        return SimpleNamespace(**names | {"said": text, "html": html})

    return run


def edited(folder, source, change):
    content = yaml.safe_load(source.read_text(encoding="utf-8"))
    change(content)
    (path := folder / "edited.yml").write_text(yaml.safe_dump(content, sort_keys=False))
    return path


@pytest.mark.full
@pytest.mark.parametrize("chapter", NAMES)
def test_plain_papermill_runs_five_doses_and_the_exercises_still_pass(chapter, tmp_path):
    for folder in "figures", "tables":
        (tmp_path / folder).mkdir()
    executed = papermill.execute_notebook(
        ROOT / "notebooks" / f"{chapter}.ipynb",
        tmp_path / "out.ipynb",
        {"study_name": str(FIVE_DOSES), "trials": "40"},
        cwd=tmp_path,
        progress_bar=False,
    )
    said = ""
    for cell in executed.cells:
        tags, outputs = set(cell.metadata.get("tags", [])), cell.get("outputs", [])
        if "check" in tags:
            assert "".join(output.text for output in outputs) == "Right.\n"
        if not tags & EXERCISES:
            shown = [output.get("data", {}) for output in outputs]
            said += "".join(each.get("text/markdown", each.get("text/html", "")) for each in shown)
    said = BeautifulSoup(said, "html.parser").get_text()
    assert all(word in said for word in ("Ours", "300 mg", "Low dose best", "are left out"))
    assert not re.search(THE_PAPERS, said)
    assert ("BOIN12" in said) == (chapter == COMPARATORS)
    drawn = {path.stem for path in tmp_path.glob("figures/*.png")} - {"figure-a2", "figure-a4"}
    assert drawn and all(len(pd.read_csv(tmp_path / "figures" / f"{name}.csv")) for name in drawn)


@pytest.mark.full
@pytest.mark.parametrize("chapter", NAMES)
@pytest.mark.parametrize("seed", range(len(SHAPES)))
def test_a_random_study_is_analysed_under_its_own_names(run, tmp_path, seed, chapter):
    ran, written = run(chapter, write_study(seed, tmp_path)), random_study(seed)
    for name in *written["scenarios"], *ran.study.trial.labels, list(written["designs"])[-1]:
        assert name in ran.said
    assert not re.search(THE_PAPERS + r"|\bnan\b", ran.said)
    assert not ran.html.select("b, i")  # the tags in its names
    hopeless, count = SHAPES[seed]["hopeless"], SHAPES[seed]["scenarios"]
    if chapter == STOPPING:
        assert ("This part is left out" in ran.said) == (hopeless in (0, count))
    if chapter == COMPARATORS:
        assert ("no right stops to count" in ran.said) == (hopeless == 0)
        assert ran.others == list(written["designs"])[:-1]
    if chapter != METHOD:
        dropped = {"never above": "never_above_toxic", "unguarded": "try_next_dose"}
        dropped |= {"optimism": "optimism"} if chapter == COMPARATORS else {}
        named = re.findall(r"(?:added rule|without) `(\w+)`", ran.said)
        assert named == [rule for added, rule in dropped.items() if added == SHAPES[seed]["added"]]
        assert not any(getattr(each, rule) for each in ran.designs.values() for rule in named)


@pytest.mark.full
def test_chapter_4_sorts_the_scenarios_as_its_selections_do(run):
    ran = run(METHOD, FIVE_DOSES, trials=300)
    table = ran.results.selection()
    ours, theirs = (table[table["design"] == name].set_index("scenario") for name in ran.pair)
    gain = (ours["selected_pct"] - theirs["selected_pct"])[ours["correct"]]
    ahead, behind = (
        re.search(f"in which {who} is ahead: (.*?)\\.", ran.said)[1].split(", ")
        for who in ("R2DT", "EffToxU")
    )
    margin = 1.96 * ran.results.difference(*ran.pair).set_index("scenario")["se"]
    assert ahead == (list(gain.index[gain > margin]) or ["none"])
    assert behind == (list(gain.index[gain < -margin]) or ["none"]) != ahead
    assert f"larger than that in {gain.abs().idxmax()}," in ran.said
    worth = ours["utility"].fillna(ran.u(0.2, 0.25))
    loss = (worth.groupby(level=0).transform("max") - worth) * ours["selected_pct"] / 100
    assert f"regret is {loss.sum() / 6:.3f}" in ran.said


@pytest.mark.full
def test_chapter_5_gives_both_ends_of_what_excluding_doses_changes(run):
    ran = run(STOPPING, FIVE_DOSES, trials=100)
    rates = ran.results.summary().pivot(index="scenario", columns="design", values="no_dose")
    shifts = np.array([rates[f"R2DT (3{i})"] - rates[f"R2DT (4{i})"] for i in ran.points])
    ends = re.search(r"by between (\S+) ± \S+ and (\S+) ±", ran.said.replace("−", "-")).groups()
    assert list(map(float, ends)) == pytest.approx([shifts.min(), shifts.max()])


@pytest.mark.full
def test_chapter_5_says_when_an_added_rule_ends_trials(run, tmp_path):
    def unguard(content):
        content["designs"]["Elicited"].pop("escalation_limit")

    example = r2dt.data_file("example-study.yml")
    ran = run(STOPPING, example, trials=100)
    decision = ran.designs["R2DT (4i)"].decide("1NNT")
    assert decision.next_dose is None and decision.doses[-1].prob_low_utility < 0.9
    assert "It excludes the dose, even under (4)" in ran.said
    most = ran.results.stop_reasons().query("reason == 'safeguard'").sort_values("pct").iloc[-1]
    assert f"as many as {most['pct']:g}% of trials" in ran.said

    said = run(STOPPING, edited(tmp_path, example, unguard), trials=100).said
    assert "even under (4)" not in said and "Not all of these stops" not in said


@pytest.mark.full
def test_chapter_6_gives_wrong_stops_beside_right_ones(run):
    ran = run(COMPARATORS, FIVE_DOSES, trials=100)
    rates = ran.results.summary().pivot(index="scenario", columns="design", values="no_dose")
    wrong = rates.drop(["Inactive", "Too toxic"]).mean()[["EffToxU (5)", "EffToxU (2)"]]
    said = re.search(r"Wrong stops are (\S+) .* for \(5\), and (\S+) ", ran.said).groups()
    assert list(map(float, said)) == pytest.approx(list(wrong), abs=0.051)
    assert "from the contour's point, so it is 0.25 and not 0.3." in ran.said


def test_table_a1_describes_models_that_are_not_the_papers(run):
    said = run(METHOD, FIVE_DOSES, until="parts").said
    assert "Efficacy: correlation of neighbouring logits" in said and "truncated at 0" in said


def test_the_variations_of_the_papers_design_are_the_papers(run, tmp_path, paper):
    def keep_one(content):
        content["designs"] = {"Mine": content["designs"]["R2DT (1)"]}

    study = edited(tmp_path, ROOT / "data" / "paper-study.yml", keep_one)
    built = run(METHOD, study, until="pair").pair
    for chapter in STOPPING, COMPARATORS:
        built |= run(chapter, study, until="designs").designs
    assert built.pop("Mine") == paper.design("R2DT (1)")
    points = [each.utility.points for each in (built.pop("EffTox (6)"), paper.design("EffTox (6)"))]
    assert np.allclose(*points, atol=1e-6)
    # The paper's text has p = 0.1 here, and the study file has what reproduces its table.
    assert built.pop("EffToxU (5)").with_thresholds(p=0.075) == paper.design("EffToxU (5)")
    assert len(built) == 8 and built == paper.pick_designs(built)


def test_the_variations_for_five_doses_by_hand(run):
    ran = run(STOPPING, FIVE_DOSES, until="designs")
    # Odds of 1/4 become 7/12 and 9/4.
    for numeral, point in {"i": (0.2, 0.25), "ii": (0.368, 0.3), "iii": (0.692, 0.3)}.items():
        expected = replace(ran.base, stopping=r2dt.UtilityStop(*point, 0.1))
        assert ran.designs[f"R2DT (4{numeral})"] == expected
    designs = run(COMPARATORS, FIVE_DOSES, until="designs").designs
    assert designs["EffToxU (7)"].utility == r2dt.EffToxU(0.175, 0.1)
    # EffToxU gives (0.2, 0.25) a utility of 0.2875, which is under its 0.35 for both outcomes.
    points = [(0.0875 / 0.8, 0), (0.2, 0.25), (0.2875 / 0.35, 1)]
    assert np.allclose(designs["EffTox (6)"].utility.points, points)
    assert {(each.optimism, each.escalation_limit) for each in designs.values()} == {(0, 0.34)}


def test_design_and_contours_override_the_papers_own_variations(run):
    ran = run(STOPPING, "paper", until="designs", contours="[[60%, 0.3]]")
    assert list(ran.designs) == ["R2DT (1)", "R2DT (3i)", "R2DT (4i)"] and not ran.is_paper
    assert ran.designs["R2DT (4i)"].stopping == r2dt.UtilityStop(0.6, 0.3, 0.1)
    ran = run(METHOD, "paper", until="pair", design="R2DT (4ii)")
    assert {each.stopping for each in ran.pair.values()} == {r2dt.UtilityStop(0.7, 0.4, 0.1)}


def test_a_comparator_that_cannot_exist_is_left_out_and_optimism_stays(run, tmp_path):
    def only_toxicity_counts(content):  # so that EffToxU's contours are level
        content["designs"]["Ours"]["utility"] |= {"k_efficacy": 0, "k_toxicity": 1}

    ran = run(COMPARATORS, edited(tmp_path, FIVE_DOSES, only_toxicity_counts), until="inferred")
    assert "EffTox (6) is left out" in ran.said and "optimism`" not in ran.said
    assert [each.optimism for each in ran.designs.values()] == [1.5] * 4


def test_only_the_papers_study_unchanged_is_the_papers(tmp_path):
    def is_paper(change):
        return page.open_study(edited(tmp_path, ROOT / "data" / "paper-study.yml", change)).is_paper

    assert is_paper(lambda content: None) and page.open_study("paper", "R2DT (1)").is_paper
    assert not is_paper(lambda content: content["scenarios"].pop(10))
    assert not is_paper(lambda content: content["designs"].pop("EffTox (6)"))
    assert not is_paper(lambda content: content.update(max_patients=48))
    assert not page.open_study("recalibrated").is_paper
    assert not page.open_study("paper", "R2DT (3i)").is_paper


@pytest.mark.parametrize("chapter", NAMES)
@pytest.mark.parametrize(
    ("change", "parameters", "cause"),
    [
        (lambda study: study["designs"].pop("Ours"), {}, "has no R2DT design; add one"),
        (lambda study: study.pop("scenarios"), {}, "has no scenarios; add"),
        (
            lambda study: study["designs"].update({"EffTox (6)": study["designs"]["BOIN12"]}),
            {},
            r"'EffTox \(6\)', but the paper has that label .* rename it",
        ),
        (len, {"design": "ours"}, "the parameter design: .* did you mean 'Ours'"),
        (len, {"design": "BOIN12"}, "no R2DT design 'BOIN12'; choose from 'Ours'"),
        (len, {"trials": 0}, "the parameter trials"),
        (len, {"seed": "x"}, "the parameter seed"),
    ],
)
def test_the_first_cell_refuses_and_names_the_cause(
    run, tmp_path, chapter, change, parameters, cause
):
    with pytest.raises(r2dt.InputError, match=cause):
        run(chapter, edited(tmp_path, FIVE_DOSES, change), until="page", **parameters)


@pytest.mark.parametrize("contours", [[], [0.5, 0.35], [[0.5, 0.35]] * 4, [[50, 35]], "[[0.5"])
def test_bad_contours_are_refused_by_name(run, contours):
    for chapter in STOPPING, COMPARATORS:
        with pytest.raises(r2dt.InputError, match="the parameter contours"):
            run(chapter, FIVE_DOSES, until="page", contours=contours)


@pytest.mark.parametrize(
    ("answer", "passes"),
    [((1.118, 40_001), True), ((1.12, 40_141), True), ((1.1, 38_720), True), ((1.12, 8944), False)],
)
def test_exercise_4_1_passes_a_sound_method(answer, passes, capsys):
    cells = chapters.read(ROOT / "notebooks" / f"{METHOD}.ipynb").cells
    check = next(cell for cell in cells if chapters.has_tag(cell, "check"))
    exec(check.source, {"np": np, "page": page, "largest": answer[0], "needed": answer[1]})
    assert (capsys.readouterr().out == "Right.\n") == passes
