import io
import json
import os
import sys

import pandas as pd
import pytest
import yaml

import r2dt
from r2dt.files.answers_file import elicit_file
from r2dt_tools.cli import main
from tests.conftest import ROOT, run

DATA = ROOT / "data"
SMALL = "simulate", "--trials", 20, "--design", "R2DT (1)", "--scenario", 3


def test_simulate_csv_and_json(cli, paper):
    status, text, _ = cli(*SMALL, "--format", "csv")
    assert status == 0 and text.splitlines()[0] == (
        "design,scenario,sample_size,dose,true_efficacy,true_toxicity,utility,"
        "selected_pct,selected_se,mean_patients"
    )
    table = pd.read_csv(io.StringIO(text))
    assert table["dose"].tolist() == ["20", "30", "40", "50", "none"]
    expected = r2dt.simulate(paper.design(), paper.scenario(3), 20).selection()
    for column in "utility", "selected_pct", "mean_patients":
        assert table[column].to_numpy() == pytest.approx(expected[column], abs=1e-7, nan_ok=True)
    rows = json.loads(cli(*SMALL, "--format", "json", "--by-sample-size")[1])
    assert [row["sample_size"] for row in rows[::5]] == list(range(3, 46, 3))
    assert (rows[-1]["dose"], rows[-1]["utility"]) == ("none", None)


def test_simulate_runs_the_whole_paper_by_default(cli):
    lines = cli("simulate", "--trials", 2)[1].split("\n\n")[0].splitlines()
    assert len(lines) == 1 + 12 * 10 and all(line.count("*") == 1 for line in lines[1:])


def test_next_json(cli):
    status, text, errors = cli("next", "--outcomes", "1BBB", "--format", "json")
    decision = json.loads(text)
    assert (status, decision["next_dose"], errors.count("warning: ")) == (0, 30, 3)
    first = decision["doses"][0]
    assert list(first) == [
        *("dose", "patients", "responses", "toxicities", "mean_efficacy", "mean_toxicity"),
        *("utility", "prob_low_efficacy", "prob_high_toxicity", "prob_low_utility", "admissible"),
        *("optimistic_utility", "prob_acceptable", "efficacy_interval", "toxicity_interval"),
    ]
    assert (first["toxicities"], first["prob_low_utility"], first["admissible"]) == (3, None, False)


def test_a_patient_file_and_an_outcome_string_agree(cli):
    from_file = cli("next", "matchpoint", "--patients", DATA / "matchpoint-patients.csv")
    opening, decision = from_file[1].split("\n\n", 1)
    assert (0, decision, from_file[2]) == cli("next", "matchpoint", "--outcomes", "3NTT 3ETT 2TTT")
    assert opening == (
        "Read 9 patients from the bundled matchpoint-patients.csv, a row for each: dose from "
        "'dose' (as amounts), efficacy from 'efficacy', toxicity from 'toxicity' and labels from "
        "'patient'."
    )
    assert decision.startswith(
        str(r2dt.load_study("matchpoint").design().decide("3NTT 3ETT 2TTT").reason)
    )
    assert cli("next", "--outcomes", "")[1].startswith("Give 20 mg/kg: it is the starting dose")


@pytest.mark.parametrize(("form", "rounding"), [("yaml", 1e-4), ("json", 1e-6)])
def test_elicited_output_pastes_into_a_study(cli, tmp_path, form, rounding):
    _, text, errors = cli("elicit", DATA / "example-answers.yml", "--format", form)
    assert "question 8" in errors and "Questions to check" in errors
    study = yaml.safe_load((DATA / "paper-study.yml").read_text())
    study["designs"] = {"Mine": yaml.safe_load(text)}
    (tmp_path / "study.yml").write_text(yaml.safe_dump(study))
    design = r2dt.load_study(tmp_path / "study.yml").design()
    fitted = elicit_file(DATA / "example-answers.yml").threshold
    assert fitted == pytest.approx(0.6233, abs=2e-4)
    assert design.stopping.threshold(design.utility) == pytest.approx(fitted, abs=rounding)


def test_a_bad_answer_is_given_its_line(cli, edited):
    status, _, errors = cli("elicit", edited("example-answers.yml", ("0.4257", "0.55")))
    assert status == 2 and "line 6: question 2: " in errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["simulate", "papr"], "did you mean 'paper'"),
        (["simulate", "--design", "R2DT(1)"], "did you mean 'R2DT (1)'"),
        (["simulate", "--scenario", "eleven"], "no scenario 'eleven'"),
        (["simulate", "--trials", 2_000_000], "limit of 1,000,000"),
        (["simulate", "--out", "missing/results.csv"], "does not exist"),
        (["next", "--outcomes", "1NXE"], "E efficacy only"),
        (["next", "--patients", DATA], "cannot be read"),
        (["paths", "--cohorts", 4], "limit of 3"),
        (["paths", "--figure", "paths.doc"], ".png"),
        (["elicit", DATA / "paper-study.yml"], "unknown key 'doses'"),
        (["book", "--only", "elicitaton"], "did you mean 'elicitation'"),
        (["report", DATA / "example-answers.yml", "--out", "report"], "unknown key"),
    ],
)
def test_bad_input_gives_one_message_and_status_2(cli, arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, text, errors = cli(*arguments)
    assert (status, text, errors.count("\n")) == (2, "", 1) and message in errors
    assert not list(tmp_path.iterdir())


def test_an_input_is_never_overwritten(cli, edited):
    study = edited("paper-study.yml")
    assert "also an input" in cli("simulate", study, "--out", study)[2]
    assert study.read_text() == (DATA / "paper-study.yml").read_text()


def test_an_interrupted_write_leaves_the_old_result(cli, tmp_path, monkeypatch):
    (out := tmp_path / "results.csv").write_text("old")

    def interrupted(path, data):
        path.write_text("half")
        raise KeyboardInterrupt

    monkeypatch.setattr("r2dt_tools.output._write", interrupted)
    assert cli(*SMALL, "--out", out)[0] == 130
    assert list(tmp_path.iterdir()) == [out] and out.read_text() == "old"


@pytest.mark.skipif(sys.platform == "win32", reason="needs symbolic links and named pipes")
def test_a_link_or_a_pipe_is_written_through_and_not_replaced(cli, tmp_path):
    command = "next", "--outcomes", "1NNE"
    expected = cli(*command)[1]
    link, target, pipe = (tmp_path / name for name in ("link", "target", "pipe"))
    link.symlink_to(target)
    assert cli(*command, "--out", link)[0] == 0
    assert link.is_symlink() and target.read_text() == expected
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        assert cli(*command, "--out", pipe)[0] == 0
        assert pipe.is_fifo() and reader.read() == expected


def test_names_stay_text_in_a_spreadsheet(cli, edited):
    study = edited(
        "matchpoint-study.yml", ("  Matchpoint:", "  '=SUM(1,2)':"), ("As expected", "'@a'")
    )
    row = cli("simulate", study, "--trials", 1, "--format", "csv")[1].splitlines()[1]
    assert row.startswith("\"'=SUM(1,2)\",'@a,30,7.5,")


def test_help_loads_no_heavy_library(tmp_path):
    probe = (
        "import sys, r2dt_tools.cli as cli; cli.build_parser().format_help(); print(*sys.modules)"
    )
    assert not {"numpy", "pydantic"} & set(run([sys.executable, "-c", probe], tmp_path).split())


@pytest.mark.skipif(sys.platform == "win32", reason="needs file modes")
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode(cli, tmp_path, mode):
    (out := tmp_path / "decision.txt").touch()
    out.chmod(mode)
    assert cli("next", "--outcomes", "1NNE", "--out", out)[0] == 0
    assert out.stat().st_mode & 0o777 == mode and out.read_text().startswith("Give")


def test_a_name_outside_the_terminals_code_page(tmp_path, monkeypatch):
    class Terminal(io.BytesIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(shown := Terminal(), encoding="cp1252"))
    assert main(["notebooks", str(tmp_path / "Łódź")]) == 0
    sys.stdout.flush()
    assert "\\u0141ód\\u017a" in shown.getvalue().decode("cp1252")


@pytest.mark.parametrize("form", ["csv", "json", "table"])
def test_redirected_output_keeps_names_whatever_the_code_page(edited, form):
    study = edited("matchpoint-study.yml", ("  Matchpoint:", "  Łódź:"))
    command = [sys.executable, "-m", "r2dt", "simulate", study, "--trials", "1", "--format", form]
    text = run(command, ROOT, PYTHONIOENCODING="cp1252")
    assert "Łódź" in (json.loads(text)[0]["design"] if form == "json" else text)


def test_redirected_messages_keep_names_too(monkeypatch):
    monkeypatch.setattr(sys, "stderr", io.TextIOWrapper(log := io.BytesIO(), encoding="cp1252"))
    assert main(["simulate", "Łódź.yml"]) == 2
    sys.stderr.flush()
    assert "Łódź.yml" in log.getvalue().decode("utf-8")


def test_next_gives_the_verdict_in_its_first_lines_and_draws(cli, tmp_path):
    outcomes = "1EBN 1NNN 2NTN 3NEN 4NNB 4NET 3NNT 1NNN 2EEN 2NNN 3NNE 4NET 4NEE 4BNN 4TNT"
    given = "next", "recommended", "--outcomes", outcomes
    lines = cli(*given, "--figure", tmp_path / "a.svg", "--style", "dark_background")[
        1
    ].splitlines()
    expected = "selects 50 mg/kg", "is 7.3%", "no-go", "to be worse than the reference"
    assert all(words in line for words, line in zip(expected, lines, strict=False))
    assert "fill: #ffffff" in (tmp_path / "a.svg").read_text("utf-8").split('id="text_1"')[1][:200]
    decision = json.loads(cli(*given, "--format", "json")[1])
    low, high = decision["doses"][3]["toxicity_interval"]
    assert decision["go"] is False and lines[-1].split()[4:7] == [f"{low:.3f}", "to", f"{high:.3f}"]
