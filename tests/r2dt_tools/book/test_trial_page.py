"""The trial that runs in the page, against the package. These need no built book."""

import json
import re
import shlex

import numpy as np
import pytest
from playwright.sync_api import expect

import r2dt
from r2dt.designs.safety_warnings import NEAR_CUTOFF, NEAR_TIE
from r2dt_tools.book import explorers, static_text

pytestmark = pytest.mark.full
MARGIN = 0.005
WARNINGS = {
    "above-toxic": "lies above",
    "weak": "is itself excluded",
    "mostly-toxic": "review them",
    "tie": "nearly tied",
    "cutoff": "of its cut-off",
    "start": "not at the starting dose",
    "short": "The latest cohort",
    "jump": "The record jumps",
    "skips": "as yet untried",
    "over-limit": "at the selected dose",
    "untried": "No patient has received",
}
TYPE_EACH = """(root, histories) => histories.map((history) => {
  const box = root.querySelector(".entry input");
  box.value = history;
  box.dispatchEvent(new Event("input"));
  const all = (selector, read) => [...root.querySelectorAll(selector)].map(read);
  return {
    refused: root.querySelector(".board").hidden,
    numbers: all(".numbers tbody tr", (row) => [...row.cells].slice(1).map((e) => +e.textContent)),
    advice: all(".advice strong", (e) => e.textContent),
    words: all(".advice [data-design]", (e) => e.textContent),
    warnings: all(".advice li", (e) => ({ ...e.dataset })),
    letters: all(".treated", (e) => [...e.querySelectorAll(".patient")].map((p) => p.textContent)),
  };
})"""


@pytest.fixture(scope="module")
def designs():
    return explorers.trial_designs()


@pytest.fixture
def open_trial(browser, tmp_path):
    """Open the trial alone in a page. A script error or any request fails the test."""
    path = tmp_path / "trial.html"
    head = f'<!DOCTYPE html><meta charset="utf-8"><style>{static_text("page.css")}</style>'
    path.write_text(head + explorers.trial_explorer(5).data, encoding="utf-8")
    context, faults = browser.new_context(viewport={"width": 375, "height": 667}), []
    context.route(re.compile("^http"), lambda route: (faults.append(route.request), route.abort()))

    def open_page(query=""):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.message))
        page.goto(path.as_uri() + query)
        return page.locator("[data-explorer=trial]")

    yield open_page
    context.close()
    assert faults == []


def click(explorer, *labels):
    for label in labels:
        explorer.get_by_role("button", name=label).click()


def type_each(explorer, histories):
    click(explorer, "Type outcomes")
    return explorer.evaluate(TYPE_EACH, histories)


def random_histories(count, seed):
    """Up to 15 cohorts, at doses that wander or jump, under curves of any shape."""
    rng = np.random.default_rng(seed)
    for number in range(count):
        efficacy, toxicity = rng.uniform(0, 1, 4), rng.uniform(0, 0.8, 4)
        if number % 3:
            efficacy, toxicity = np.sort(efficacy), np.sort(toxicity)
        cohorts, dose = [], 0
        for _ in range(rng.integers(1, 16)):
            codes = (rng.random(3) < efficacy[dose]) + 2 * (rng.random(3) < toxicity[dose])
            cohorts.append(f"{dose + 1}{''.join('NETB'[code] for code in codes)}")
            dose = np.clip(dose + rng.integers(-1, 2), 0, 3) if number % 4 else rng.integers(4)
        yield " ".join(cohorts)


def gaps(design, decision):
    """How far each chance is from its cut-off, and the best dose from the next best."""
    rule, doses = design.stopping, decision.doses
    cutoffs = [each.prob_low_efficacy - 1 + rule.p_efficacy for each in doses]
    cutoffs += [each.prob_high_toxicity - 1 + rule.p_toxicity for each in doses]
    scores = sorted(each.utility for each in doses if each.admissible)
    return np.abs(cutoffs), scores[-1] - scores[-2] if len(scores) > 1 else 1


def is_close(design, decision):
    cutoffs, lead = gaps(design, decision)
    return min(*cutoffs, lead) < MARGIN


def dose_in(text):
    found = re.search(r"(\d+)\smg", text)
    return found and int(found[1])


def check_verdict(words, decision):
    (selected,) = (each for each in decision.doses if each.dose == decision.next_dose)
    chance = float(re.search(r"acceptable is ([\d.]+)%", words)[1]) / 100
    assert chance == pytest.approx(selected.prob_acceptable, abs=MARGIN)
    assert ("so take it" in words) == decision.go or abs(chance - 0.2) < MARGIN


def test_numbers_decisions_and_warnings_are_the_packages(open_trial, designs):
    extremes = ["", "1" + "N" * 45, "4" + "B" * 45, f"3{'N' * 21} 4{'B' * 24}", f"3{'B' * 21} 4NNN"]
    uneven = ["1NNE 2EE", "1NNEE", "1NE 2NNE 1E", "1NNE 2EEN 1E", "2NEE 1ENN", "1NNN 4NEN 1NNN"]
    histories = [*random_histories(200, seed=1), *extremes, *uneven]
    decided, warned = [], set()
    for history, shown in zip(histories, type_each(open_trial(), histories), strict=True):
        decisions = {name: design.decide(history) for name, design in designs.items()}
        expected = [
            [a.mean_efficacy, a.mean_toxicity, a.prob_low_efficacy, a.prob_high_toxicity]
            + [a.utility, b.utility]
            for a, b in zip(*(each.doses for each in decisions.values()), strict=True)
        ]
        assert np.array(shown["numbers"]) == pytest.approx(np.array(expected), abs=MARGIN), history
        for (name, decision), advice in zip(decisions.items(), shown["advice"], strict=True):
            assert ("select" in advice) == decision.complete, history
            if is_close(designs[name], decision):
                continue
            assert dose_in(advice) == decision.next_dose, history
            decided.append(decision.next_dose)
            if decision.complete and decision.next_dose:
                check_verdict(shown["words"][list(designs).index(name)], decision)
            cutoffs, lead = gaps(designs[name], decision)
            if min(*abs(cutoffs - NEAR_CUTOFF), lead - NEAR_TIE) > 0.002:
                kinds = [each["kind"] for each in shown["warnings"] if name in each["designs"]]
                assert len(kinds) == len(decision.warnings), history
                for kind in kinds:
                    assert any(WARNINGS[kind] in text for text in decision.warnings), history
                warned.update(kinds)
    assert len(decided) > 300 and set(decided) == {None, 20, 30, 40, 50}
    assert set(WARNINGS) - {"above-toxic", "tie"} <= warned


def test_typed_outcomes_are_read_or_refused_as_the_package_does(open_trial, designs):
    rng, pieces = np.random.default_rng(0), [*"11245  NNETBe,x", "NNE", " 2"]
    texts = ["1NNN TTT", "1 NNE", "1 N N E", "1N N E", "1N N N T", "1nne2eeb", "NNE", "0NNN", "1"]
    texts += ["1" + "N" * 46, "<b>1NNE</b>", "1NNN T"]
    texts += ["1" + "".join(rng.choice(pieces, rng.integers(1, 7))) for _ in range(200)]
    explorer = open_trial()
    for text, shown in zip(texts, type_each(explorer, texts), strict=True):
        try:
            counts = designs["R2DT"].trial.counts(text)
        except r2dt.InputError:
            assert shown["refused"] and not shown["advice"] and not shown["numbers"], text
            continue
        for kinds, expected in zip(["NETB", "EB", "TB"], counts.arrays, strict=True):
            found = [sum(each in kinds for each in letters) for letters in shown["letters"]]
            assert not shown["refused"] and found == expected.tolist(), text
    explorer.get_by_label("Outcomes").fill("1NNN TTT")
    expect(explorer.get_by_role("status")).to_contain_text("“TTT” has no dose level")


def histories_in(explorer):
    labels = explorer.locator(".path [role=img]").evaluate_all(
        "(all) => all.map((e) => e.ariaLabel)"
    )
    return dict(label.split(": ") for label in labels)


def row(explorer, name):
    return explorer.locator(".runs tr", has_text=name).locator("td").all_inner_texts()[1:]


@pytest.mark.parametrize("seed", ["15", "3", "monday"])
def test_the_reveal_shows_the_truth_and_the_designs_on_the_same_patients(open_trial, designs, seed):
    explorer = open_trial(f"?seed={seed}")
    click(explorer, *(f"Give {dose}" for dose in (20, 30, 40, 50, 30)))
    assert not re.search("scenario|correct|R2DT", explorer.inner_text(), re.IGNORECASE)
    click(explorer, "Stop and select", "Select 30")
    number = re.search(r"scenario (\d+)", explorer.inner_text())[1]
    truth = r2dt.load_study("recalibrated").scenario(number)
    rates = explorer.locator(".truths td:is(:nth-child(2), :nth-child(3))").all_inner_texts()
    assert rates == [f"{p:.0%}" for p in np.ravel([truth.efficacy, truth.toxicity], "F")]

    runs, selections = histories_in(explorer), [dose_in(each) for each in row(explorer, "Selected")]
    assert [cohort[0] for cohort in runs["You"].split()] == list("12342") and selections[0] == 30
    for (name, design), selected in zip(designs.items(), selections[1:], strict=True):
        cohorts = runs[name].split()
        given = [design.trial.doses[int(cohort[0]) - 1] for cohort in cohorts]
        for seen, dose in enumerate([*given, selected]):
            decision = design.decide(" ".join(cohorts[:seen]))
            assert dose == decision.next_dose or is_close(design, decision)
        assert selected is None or len(cohorts) == 15
    correct = dict(zip([20, 30, 40, 50, None], designs["R2DT"].correct_results(truth), strict=True))
    assert row(explorer, "Correct?") == ["Yes" if correct[each] else "No" for each in selections]
    assert row(explorer, "Toxicities") == [str(len(re.findall("[TB]", h))) for h in runs.values()]

    # A patient who has an outcome at one dose has it at any dose where it is at least as likely.
    for name in designs:
        for ours, theirs in zip(runs["You"].split(), runs[name].split(), strict=False):
            for chances, letters in (truth.efficacy, "EB"), (truth.toxicity, "TB"):
                rise = chances[int(ours[0]) - 1] - chances[int(theirs[0]) - 1]
                for a, b in zip(ours[1:], theirs[1:], strict=True):
                    assert (a in letters) - (b in letters) in (0, np.sign(rise))


def test_simulated_patients_follow_the_truth(browser):
    truth = {"efficacy": [0.3], "toxicity": [0.6]}
    data = json.dumps({"scenarios": [truth], "sizes": [10]})
    with browser.new_page() as page:
        letters = page.evaluate(f"""() => {{ {static_text("trial-patients.js")}
          return Array.from({{ length: 1000 }}, (_, seed) =>
            hiddenWorld(`${{seed}}`, {data}).withCohort([], 0).map(letterOf)); }}""")
    shares = [np.mean(np.array(letters) == letter) for letter in "NETB"]
    assert shares == pytest.approx([0.28, 0.12, 0.42, 0.18], abs=0.02)


def test_a_seed_fixes_the_trial_and_the_address_keeps_it(open_trial):
    def play(explorer):
        click(explorer, "Give 20", "Give 30", "Stop and select", "Select no dose")
        return histories_in(explorer)

    explorer = open_trial("?seed=15")
    first = play(explorer)
    click(explorer, "Start again")
    assert play(explorer) == first != play(other := open_trial())
    other.get_by_label("Seed").fill("15")
    other.get_by_label("Seed").press("Enter")
    assert play(other) == first
    click(other, "New trial")
    seed = other.get_by_label("Seed").input_value()
    assert other.page.url.endswith(f"?seed={seed}")
    assert play(other) == play(open_trial(f"?seed={seed}"))


def test_a_double_click_or_a_held_key_is_one_action(open_trial):
    explorer = open_trial()
    explorer.get_by_role("button", name="Give 20").dblclick()
    expect(explorer.locator(".treated .patient")).to_have_count(3)
    for _ in range(3):
        explorer.page.keyboard.down("Enter")
    explorer.page.keyboard.up("Enter")
    expect(explorer.locator(".treated .patient")).to_have_count(6)
    explorer.get_by_role("button", name="Stop and select").dblclick()
    expect(explorer).to_have_attribute("data-stage", "selecting")


def test_every_stage_outlasts_a_reload_and_back(open_trial, tmp_path):
    explorer = open_trial("?seed=15")
    (elsewhere := tmp_path / "elsewhere.html").write_text("Another page", encoding="utf-8")
    steps = ["Give 20", "Give 30"], ["Ask the designs"], ["Stop and select"], ["Select no dose"]
    for labels in *steps, ["Start again", "Give 20", "Stop and select", "Select 30"], ["Type out"]:
        click(explorer, *labels)
        if labels == ["Type out"]:
            explorer.get_by_label("Outcomes").fill("1NNE 2EEB")
        before = explorer.inner_text()
        explorer.page.reload()
        assert explorer.inner_text() == before
        explorer.page.goto(elsewhere.as_uri())
        explorer.page.go_back()
        assert explorer.inner_text() == before
    assert "Read 6 of 45" in before


@pytest.mark.parametrize(
    ("query", "patients", "stage"),
    [
        ("doses=141", 3, "treating"),
        ("doses=0x", 0, "treating"),
        ("doses=" + "1" * 20, 45, "full"),
        ("doses=1&select=4", 3, "selecting"),
        ("select=1", 0, "treating"),
    ],
)
def test_an_edited_address_breaks_no_rule(open_trial, query, patients, stage):
    explorer = open_trial(f"?{query}")
    expect(explorer.locator(".treated .patient")).to_have_count(patients)
    expect(explorer).to_have_attribute("data-stage", stage)


def test_typing_in_the_seed_box_replaces_the_seed(open_trial):
    explorer = open_trial()
    explorer.get_by_label("Seed").click()
    explorer.page.keyboard.type("15\n")
    assert explorer.page.url.endswith("?seed=15")


def test_the_command_that_the_page_names_repeats_its_advice(open_trial, cli):
    explorer = open_trial("?seed=15&doses=1222&ask=yes")  # where the two designs part
    command, flag = map(shlex.split, explorer.locator(".command code").all_inner_texts())
    advised = [dose_in(each) for each in explorer.locator(".advice strong").all_inner_texts()]
    assert advised == [30, 40] and command[0] == "r2dt"
    assert [dose_in(cli(*command[1:], *more)[1]) for more in ([], flag)] == advised


def test_selecting_a_dose_that_nobody_received_draws_a_warning(open_trial):
    explorer = open_trial("?seed=15&doses=1&select=next&ask=yes")
    expect(explorer.locator(".advice")).to_contain_text("No patient has received the selected dose")


def test_the_seeds_on_the_teachers_page_give_the_trials_that_it_describes(open_trial):
    found = {}
    for seed in 15, 3, 7:
        explorer = open_trial(f"?seed={seed}")
        click(explorer, "Give 20", "Stop and select", "Select 20")
        found[seed] = [*map(dose_in, row(explorer, "Selected")[1:]), *row(explorer, "Correct?")]
        if seed == 15:
            _, ours, theirs = (each.split() for each in histories_in(explorer).values())
            assert ours[:4] == theirs[:4] and (ours[4][0], theirs[4][0]) == ("2", "3")
            assert ours[1] == "2BBE"
    assert found[15] == [30, 30, "No", "Yes", "Yes"]
    assert found[3] == [None, None, "No", "Yes", "Yes"]
    assert found[7] == [None, None, "Yes", "No", "No"]


def test_the_reader_is_told_when_they_go_above_a_toxic_dose(open_trial):
    explorer = open_trial("?seed=15")
    click(explorer, "Give 20", "Give 30")
    expect(explorer.locator(".caution")).to_be_empty()
    click(explorer, "Give 40")
    expect(explorer.locator(".caution")).to_contain_text("2 of 3 had a toxicity at 30")


def test_a_whole_trial_on_a_phone(open_trial):
    explorer = open_trial()
    expect(explorer.get_by_role("button", name="Give 30")).to_be_disabled()
    before = explorer.locator(".now").last.get_attribute("d")
    click(explorer, "Give 20", "Ask the designs")
    assert explorer.locator(".now").last.get_attribute("d") != before
    for part in [explorer.locator(".board"), *explorer.locator(".advice strong").all()]:
        expect(part).to_be_in_viewport(ratio=1)
    click(explorer, "Stop and select", "Carry on", *["Give 20"] * 14)
    expect(explorer.get_by_role("button", name="Give 20")).to_be_disabled()
    assert explorer.locator(".treated .patient").count() == 45
    explorer.page.keyboard.press("Enter")  # the focus has moved to Stop and select
    click(explorer, "Select 20")
    assert row(explorer, "Given 20")[0] == "45"
    assert explorer.page.evaluate("document.documentElement.scrollWidth") <= 375


def test_an_explorer_without_its_script_says_to_trust_the_notebook(browser, open_trial):
    assert "Trust Notebook" not in open_trial().inner_text()
    with browser.new_page() as page:
        page.set_content(explorers.trial_explorer(5).data.partition("<script>")[0])
        expect(page.get_by_text("Trust Notebook")).to_be_visible()
