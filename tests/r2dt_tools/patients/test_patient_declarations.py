"""Patient files that their study explains. All patients are illustrative."""

import csv
import random
import warnings
from dataclasses import replace
from datetime import date, timedelta

import pytest
import yaml

import r2dt
from r2dt import InputError, Trial
from tests.r2dt_tools.patients.test_patient_layouts import facts, workbook

TRIAL = Trial([10, 20, 40, 80, 160], 3, 36, dose_unit="mg")
BARE = {"dose": "D", "efficacy": "E", "toxicity": "T"}
STUDY = """\
doses: [10, 20, 40, 80, 160]
dose_unit: mg
cohort_size: 3
max_patients: 36
designs:
  BOIN12: {kind: boin12, both: 0.6, neither: 0.4, min_efficacy: 0.25, max_toxicity: 0.35}
"""
EXPORT = """\
Subject,First dose,Assigned,Tumour response,CTCAE
7-01,03MAR2025,10,PD,0
7-02,05MAR2025,10,CR,2
7-03,14APR2025,20,PR,4
7-04,16APR2025,20,Not yet,1
9-01,10MAR2025,10,SD,1
9-02,22APR2025,20,PR,0
"""

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    def read(rows, **declared):
        (tmp_path / "log.csv").write_text("\n".join(rows.split(" | ")), "utf-8")
        trial = replace(TRIAL, patient_file=BARE | declared)
        return r2dt.read_patients(tmp_path / "log.csv", trial)

    return read


def gives(record, outcomes):
    return facts(record.counts) == facts(TRIAL.counts(outcomes))


def test_the_section_in_a_refusal_reads_the_file_once_it_is_filled_in(cli, tmp_path):
    (study := tmp_path / "study.yml").write_text(STUDY)
    (export := tmp_path / "export.csv").write_text(EXPORT)
    status, _, refusal = cli("next", study, "--patients", export)
    assert status == 2 and "hold dose or efficacy or toxicity, among 'Subject', 'First" in refusal
    assert "# Tumour response holds PD, CR, PR, Not yet, SD" in refusal
    section = refusal[refusal.index("patient_file:") :]
    filled = {"patient": "Subject", "dose": "Assigned", "order": "First dose"}
    assert filled.items() <= yaml.safe_load(section)["patient_file"].items()
    study.write_text(STUDY + section)
    with pytest.raises(InputError, match=r"line 10 \(patient_file > efficacy > column\)"):
        r2dt.load_study(study)

    gap = "column: , event: [], no_event: []"
    for codes in (
        "column: tumour RESPONSE, event: [CR, PR], no_event: [SD, PD], pending: Not yet",
        "column: CTCAE, event: [3, 4, 5], no_event: [0, 1, 2]",
    ):
        section = section.replace(gap, codes, 1)
    study.write_text(STUDY + section)
    counts = r2dt.load_patients(export, r2dt.load_study(study).design().trial)
    expected = [(0, 0, 0), (0, 1, 0), (0, 0, 0), (1, 1, 1), (1, None, 0), (1, 1, 0)]
    assert facts(counts) == facts(TRIAL.tally(expected))
    for command in "next", "paths":
        status, text, _ = cli(command, study, "--patients", export)
        assert status == 0 and "Read 6 patients" in text and "order from 'First dose'." in text


@pytest.mark.parametrize(
    "text",
    [
        "n,dose,eff,tox\n1,10,0,0\n2,20,1,0",
        "dose,eff,tox\n1,0,0\n2,1,0",
        "dose,eff,tox (grade)\n10,0,1",
        "dose,eff,tox (0=yes)\n10,0,1",
        "dose,eff,tox,DLT\n10,0,1,0",
    ],
)
def test_pasting_a_section_unread_settles_no_doubt(tmp_path, text):
    (tmp_path / "log.csv").write_text(text)
    with pytest.raises(InputError) as refusal:
        r2dt.load_patients(tmp_path / "log.csv", TRIAL)
    (tmp_path / "study.yml").write_text(STUDY + str(refusal.value).split("\n\n")[1])
    with pytest.raises(InputError, match=r"study.yml, line \d+ \(patient_file"):
        r2dt.load_study(tmp_path / "study.yml")


def test_a_section_offers_the_dates_that_it_cannot_be_sure_of(tmp_path):
    (tmp_path / "log.csv").write_text("V1,V2,dose,eff\n2025-01-06,Y,10,0\n2025-01-07,N,10,1")
    with pytest.raises(InputError, match="hold toxicity, among") as refusal:
        r2dt.load_patients(tmp_path / "log.csv", TRIAL)
    assert "# order: V1 " in str(refusal.value)


def test_a_typed_no_is_that_word(tmp_path):
    section = "{dose: 1, efficacy: on, toxicity: {column: free, event: [no], no_event: [yes, '']}}"
    (tmp_path / "study.yml").write_text(f"{STUDY}patient_file: {section}")
    (tmp_path / "log.csv").write_text("1,on,free\n10,1,No\n10,0,YES\n10,0,")
    trial = r2dt.load_study(tmp_path / "study.yml").trial
    assert gives(r2dt.read_patients(tmp_path / "log.csv", trial), "1BNN")


def test_a_column_that_is_not_named_is_not_used(read):
    record = read(
        "D,E,T,toxicity,n,Prior therapy | 10,0,0,1,3,Y | 10,1,0,1,3,N", ignore="prior therapy"
    )
    assert gives(record, "1NE")
    assert record.summary.endswith("Not used: 'toxicity', 'n', 'Prior therapy'.")


def test_one_column_can_hold_both_outcomes(read):
    efficacy = {"column": "O", "event": ["E", "B"], "no_event": ["N", "T"]}
    toxicity = {"column": "O", "event": ["T", "B"], "no_event": ["N", "E"]}
    assert gives(read("D,O | 10,E | 10,B | 10,T", efficacy=efficacy, toxicity=toxicity), "1EBT")


def test_counts_in_order_give_the_current_dose(read):
    rows = "C,D,N,E,T,B | 2,20,3,2,2,1 | 3,10,3,1,0,0 | 1,10,3,0,0,0 | ,Total,9,3,2,1"
    assert gives(read(rows, count="N", both="B", order="C"), "1NNN 2BET 1ENN")
    assert read(rows, count="N", ignore="B").counts.current is None


@pytest.mark.parametrize(
    "times",
    [
        "9;10;100",
        "-1;0;1.5",
        "C9;C10;C11",
        "2025-01-06;2025-02-03;2025-02-04",
        "2025-02-03 9:05;2025-02-03T10:00:00;2025-02-03 14:00",
        "2025-02-03T10:00+09:00;2025-02-03T09:00Z;2025-02-03T08:00-05:00",
        "2025-02-03 09:05:00 UTC;2025-02-03 10:00:00 UTC;2025-02-04 08:00:00 UTC",
        "6/1/25;3/2/25;13/2/25",
        "20/01/25;15/02/25;16/02/25",
        "24/12/30;25/01/06;25/02/03",
        "1/6/2025;2/3/2025;2/13/2025",
        "01.02.2025;02.02.2025;03.02.2025",  # either reading gives this order
        "1/13/25 11:00 AM;1/13/25 12:30 PM;1/13/25 1:00 PM",
        "30DEC2024;06jan2025:10:00:00;3-Feb-25",
        "Monday 6th January 2025;Feb 3 2025;1 Sept 2025",
        "20241230;20250106;20250203",
        "45663;45691;45691.5",
    ],
)
def test_rows_are_put_in_order(read, times):
    first, second, third = times.split(";")
    record = read(f"O,D,E,T | {third},20,0,0 | {first},10,0,0 | {second},40,0,0", order="O")
    assert record.counts.history == (0, 2, 1) and record.counts.current == 1


def test_a_row_that_is_left_out_can_settle_the_dates(read):
    rows = "O,D,E,T,X | 03/02/2025,20,0,0, | 06/01/2025,10,0,0, | 20/01/2025,,,,x | ,,,,x"
    assert gives(read(rows, order="O", leave_out={"column": "X", "values": "x"}), "1N 2N")


def test_a_tie_for_the_latest_patient_gives_no_current_dose(read):
    counts = read("O,D,E,T | 1,10,0,0 | 2,20,0,0 | 2,10,0,0", order="O").counts
    assert counts.current is None and "'O'" in counts.current_doubt


CODED = {"efficacy": {"column": "E", "event": ["PR"], "no_event": ["SD"]}}
LEFT_OUT = {"leave_out": {"column": "X", "values": ["N", "non évaluable", "back-fill"]}}


@pytest.mark.parametrize(
    ("rows", "declared", "message"),
    [
        ("D,E,T | 10,PR,0 | 10,NE,0", CODED, "row 3: efficacy is 'NE', which .* does not list"),
        ("D,E,T | 10,1,0", CODED, "row 2: efficacy is '1'"),
        ("D,E,T | 10,,0", CODED, "row 2: efficacy is ''"),
        ("10,PR,0 | D,E,T", CODED, "row 1: a patient is listed above"),
        ("D,E,T | 10,0,3", {}, "row 2: toxicity is '3'"),
        ("D,E,T | 1,0,0", {}, "row 2: the dose '1' .* declare it as 'level'"),
        ("D,E,T | 10,0,0", {"dose": None, "level": "D"}, "no dose level '10'"),
        ("Title | D;E;T;Dates", {"order": "Date"}, "row 2: .* no column 'Date'.* 'T', 'Dates'"),
        ("dose,efficacy,toxicity | 10,0,0", {}, "no column 'D' .declared as dose"),
        ("D,E,T,t | 10,0,0,1", {}, "'T' appears twice"),
        ("P,D,E,T | a,10,0,0 | A,10,0,1", {"patient": "P"}, "row 3: patient A has two rows"),
        ("D,E,T | 10,0,0 | Total,0,0", {}, "row 3: a total follows"),
        ("O,D,E,T | 1,10,0,0 | ,10,0,0", {"order": "O"}, "row 3: 'O' has ''"),
        ("O,D,E,T | 01/02/25,10,0,0 | 31/02/25,10,0,0", {"order": "O"}, "no order with the others"),
        ("O,D,E,T | 13/1/25,10,0,0 | 1/14/25,10,0,0", {"order": "O"}, "no order with the others"),
        ("O,D,E,T | 06/01/2025,10,0,0 | 03/02/2025,20,0,0", {"order": "O"}, "day and month"),
        ("O,D,E,T | 2025-06-01,10,0,0 | 13/02/2025,20,0,0", {"order": "O"}, "day and month"),
        ("O,D,E,T | 20.01,10,0,0 | 13.02,20,0,0", {"order": "O"}, "day and month"),
        ("O,D,E,T | 30122024,10,0,0 | 6012025,20,0,0", {"order": "O"}, "day and month"),
        ("O,D,E,T | 200125,10,0,0 | 130225,20,0,0", {"order": "O"}, "day and month"),
        ("D,E,T,X | 10,0,0,Y | 10,0,0,No", LEFT_OUT, "row 3: 'X' has 'No', but .* lists 'N'"),
        ("D,E,T,X | 10,0,0,Backfill", LEFT_OUT, "row 2: 'X' has 'Backfill'"),
        ("D,E,T,X | 10,0,0,non Žvaluable", LEFT_OUT, "save the file as UTF-8"),
    ],
)
def test_what_is_not_declared_is_refused(read, rows, declared, message):
    with pytest.raises(InputError, match=f"log.csv.*{message}"):
        read(rows, **declared)


@pytest.mark.parametrize("others", ["Y,", "Y,non evaluabel", "Y,NE", "Withdrawn,Withdrawn"])
def test_a_mark_that_may_have_been_meant_draws_a_warning(read, others):
    rows = " | ".join(f"10,0,0,{mark}" for mark in f"N,{others}".split(","))
    with pytest.warns(UserWarning, match="check that none belongs under 'leave_out'"):
        assert gives(read(f"D,E,T,X | {rows}", **LEFT_OUT), "1NN")


def test_one_column_can_hold_both_marks(read):
    marks = {"leave_out": "replaced", "backfill": "backfill"}
    declared = {part: {"column": "X", "values": value} for part, value in marks.items()}
    rows = "D,E,T,X | 20,0,0,ongoing | 20,1,0,completed | 20,1,0,replaced | 10,0,0,backfil"
    assert gives(read(f"{rows}l", **declared), "1N 2NE")
    with pytest.warns(UserWarning, match="'backfil'; .* under 'leave_out' or 'backfill'"):
        read(rows, **declared)


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("efficacy: E, toxicity: T", "give one of 'dose'"),
        ("dose: D, level: L, efficacy: E, toxicity: T", "give one of 'dose'"),
        ("dose: D, efficacy: E", "'toxicity' is missing"),
        ("dose: D, efficacy: E, toxicity: e", "name the same column"),
        ("dose: D, efficacy: E, toxicity: T, leaveout: X", "did you mean 'leave_out'"),
        ("dose: D, efficacy: E, toxicity: T, backfill: X", "'key: value' entries"),
        ("dose: D, efficacy: E, toxicity: T, both: B", "add 'count'"),
        ("dose: D, efficacy: E, toxicity: {column: T, event: [1]}", "both 'event' and 'no_event'"),
        ("dose: D, efficacy: E, toxicity: {column: T, event: , no_event: }", "one or more values"),
        ("dose: D, efficacy: E, toxicity: {column: T, event: 2, no_event: [2.0]}", "is in both"),
        ("dose: D, count: N, efficacy: E, toxicity: {column: T, event: 1, no_event: 0}", "numbers"),
    ],
)
def test_a_faulty_section_is_refused_by_line(tmp_path, section, message):
    (tmp_path / "study.yml").write_text(f"{STUDY}patient_file: {{{section}}}")
    with pytest.raises(InputError, match=f"line 7 .patient_file.*{message}"):
        r2dt.load_study(tmp_path / "study.yml")


@pytest.mark.parametrize("heading", ["Dose (x10^6 cells)", "dose [×10⁶ cells]", "dose"])
def test_a_unit_with_a_power_of_ten(tmp_path, heading):
    study = STUDY.replace("10, 20, 40, 80, 160", "50 ×10⁶ cells, 150×10^6 cells")
    (tmp_path / "study.yml").write_text(study.replace("dose_unit: mg", ""), "utf-8")
    trial = r2dt.load_study(tmp_path / "study.yml").trial
    assert trial.labels == ("50 ×10⁶ cells", "150 ×10⁶ cells")
    log = tmp_path / "log.csv"
    log.write_text(f"{heading},eff,tox\n50,0,0\n150 x 10^6 cells,0,0", "utf-8")
    assert r2dt.load_patients(log, trial).history == (0, 1)
    log.write_text("dose (x10^7 cells),eff,tox\n50,0,0")
    with pytest.raises(InputError, match="doses are in"):
        r2dt.load_patients(log, trial)


CODES = [  # an event, none, and pending
    (["CR", "PR"], ["SD", "PD"], ["Awaited"]),
    ([3, 4, 5], [0, 1, 2], [""]),
    ([0], [1], [9]),
    (["no"], ["yes"], ["?"]),
    (["sévère"], ["légère", "aucune"], ["en attente"]),
]
SPELLINGS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%d%b%Y", "%B %d, %Y", "%Y%m%d"]


def random_export(pick):
    """A trial's patients and its current dose, and shuffled rows with their declaration."""
    codes = {name: pick.choice(CODES) for name in ("efficacy", "toxicity")}
    by_level, spelling = pick.random() < 0.5, pick.choice(SPELLINGS)
    patients, rows, dose, day = [], [], 0, date(2024, 12, 23)  # which settles day and month
    for number in range(pick.randint(1, 30)):
        role = pick.choices(["main", "extra", "écarté"], [4, 1, 1])[0] if number else "main"
        if role == "main" and number:
            dose = min(max(dose + pick.choice([-1, 0, 0, 1]), 0), 4)
        given = dose if role == "main" else pick.randrange(5)
        outcomes = pick.choices([1, 0, None], [3, 5, 1], k=2)
        cells = [
            pick.choice(lists[(1, 0, None).index(outcome)])
            for lists, outcome in zip(codes.values(), outcomes, strict=True)
        ]
        if role == "écarté":
            cells[0] = "not assessed"
        else:
            patients.append((given, *outcomes))
        label = given + 1 if by_level else TRIAL.doses[given]
        decoys = [pick.choice(TRIAL.doses), pick.choice("YN"), pick.randint(1, 3)]
        rows.append([f"S{number}", day.strftime(spelling), label, *cells, role, *decoys])
        day += timedelta(pick.randint(1, 20))
    header = ["Sujet", "Début", "Palier", "Réponse", "Effet", "Rôle", "dose", "toxicity", "n"]
    declared = {
        "patient": "Sujet",
        "order": "Début",
        "level" if by_level else "dose": "Palier",
        "leave_out": {"column": "Rôle", "values": ["écarté"]},
        "backfill": {"column": "Rôle", "values": ["extra"]},
        "ignore": ["dose", "toxicity", "n"],
    }
    for (name, lists), column in zip(codes.items(), header[3:5], strict=True):
        meanings = zip(("event", "no_event", "pending"), lists, strict=True)
        declared[name] = {"column": column, **dict(meanings)}
    pick.shuffle(rows)
    places = pick.sample(range(len(header)), len(header))
    return patients, dose, [[row[i] for i in places] for row in [header, *rows]], declared


@pytest.mark.parametrize("form", [",", ";", "\t", "|", "xlsx"])
def test_a_trial_in_any_layout_comes_back_from_its_declaration(tmp_path, form):
    warnings.filterwarnings("ignore", ".*(Windows-1252|drops a toxicity)")
    pick = random.Random(f"layouts {form}")
    for _ in range(8 if form == "xlsx" else 40):
        patients, current, rows, declared = random_export(pick)
        case = pick.choice([str.upper, str.lower, " {} ".format])
        rows = [[case(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
        if form == "xlsx":
            path = workbook(tmp_path / "log.xlsx", [["A title"], *rows])
        else:
            encoding = pick.choice(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
            with (path := tmp_path / "log.csv").open("w", encoding=encoding, newline="") as file:
                csv.writer(file, delimiter=form).writerows(rows)
        found = r2dt.load_patients(path, replace(TRIAL, patient_file=declared))
        assert facts(found) == facts(replace(TRIAL.tally(patients), current=found.current))
        assert found.current == current
