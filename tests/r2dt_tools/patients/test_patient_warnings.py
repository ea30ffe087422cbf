"""Records that could give a wrong dose, and what is said of them. All patients are illustrative."""

import json
import warnings
from dataclasses import replace

import pytest

import r2dt
from r2dt import InputError, Trial
from r2dt.designs.record_warnings import record_warnings
from tests.r2dt_tools.patients.test_patient_layouts import facts

TRIAL = Trial([10, 20, 40, 80, 160], 3, 36, dose_unit="mg")
NAMES = "dose,efficacy,toxicity"
BARE = {name: name for name in NAMES.split(",")}
# In the order treated, this is 1NNN 2NNN 3BBE.
BY_SITE = [
    *("2025-03-03,10,0,0", "2025-03-05,10,0,0", "2025-04-14,20,0,0", "2025-05-26,40,1,1"),
    *("2025-05-27,40,1,1", "2025-06-02,40,1,0", "2025-03-10,10,0,0", "2025-04-16,20,0,0"),
    "2025-04-22,20,0,0",
]


def boin(trial=TRIAL):
    return r2dt.BOIN12(trial, 0.6, 0.4, 0.25, 0.35)


def doubts(outcomes, trial=TRIAL, needs=("current",)):
    return record_warnings(trial, trial.counts(outcomes), needs)


@pytest.fixture
def decide(tmp_path):
    """BOIN12's next dose, everything that was said on the way, and the record."""

    def decide(header, rows, **declared):
        (tmp_path / "log.csv").write_text("\n".join([header, *rows]), "utf-8")
        trial = replace(TRIAL, patient_file=BARE | declared if declared else None)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            record = r2dt.read_patients(tmp_path / "log.csv", trial)
        decision = boin(trial).decide(record.counts)
        said = [*(str(each.message) for each in caught), *doubts(record.counts, trial)]
        assert set(said[len(caught) :]) <= set(decision.warnings)
        return decision.next_dose, " ".join(said), record

    return decide


def test_dates_under_any_heading_are_set_against_the_rows(decide):
    dose, said, record = decide(f"RFXSTDTC,{NAMES}", BY_SITE)
    assert dose == 40 and "order of 'RFXSTDTC', by which the latest patient had 40 mg" in said
    assert "Not used: 'RFXSTDTC'." in record.summary
    assert doubts(record.counts, needs=()) == []  # the order changes no model's dose
    assert "'RFXSTDTC'" in decide(f"RFXSTDTC,{NAMES}", BY_SITE, dose="dose")[1]
    assert decide(f"RFXSTDTC,{NAMES}", BY_SITE, order="RFXSTDTC")[:2] == (20, "")
    assert decide(f"RFXSTDTC,{NAMES}", sorted(BY_SITE))[:2] == (20, "")
    with pytest.raises(
        InputError, match="dose. The rows of log.csv are not in the order of 'date'"
    ):
        decide(f"date,{NAMES}", BY_SITE)


@pytest.mark.parametrize(
    "cells",
    [
        "06JAN2025 03MAR2025 unknown 03FEB2025",
        "1/6/25 3/13/25 2/1/25 2/3/25",
        "20250106 20250303 20250201 20250203",
        "45663 45719 45689 45691",
        "23747 23803 23773 23775",
        "06-Jan 03-Mar 01-Feb 03-Feb",
        "2024-12 2025-03 2025-01 2025-02",
        "2025-01-06T09 2025-03-03T10 2025-02-01(est.) 2025-02-03T09",
        "1 4 2 3",
    ],
)
def test_an_order_is_known_by_its_cells(decide, cells):
    rows = [
        f"{cell},{dose},0,0" for cell, dose in zip(cells.split(), (10, 40, 20, 20), strict=True)
    ]
    assert "order of 'V1', by which the latest patient had 40 mg" in decide(f"V1,{NAMES}", rows)[1]


def test_dates_of_birth_do_not_hide_those_of_treatment(decide):
    rows = [f"{1990 - i}-01-01,{row}" for i, row in enumerate(BY_SITE)]
    said = decide(f"born,began,{NAMES}", rows)[1]
    assert "had 10 mg, or of 'began', by which the latest patient had 40 mg" in said


def test_dates_under_a_heading_that_could_count_patients(decide):
    rows = "05/08/24,10,0,0", "12/21/24,10,0,0", "06/21/24,20,0,0"
    with pytest.raises(InputError, match="not in the order of 'Enrolled'"):
        decide(f"Enrolled,{NAMES}", rows)


def test_labels_are_not_taken_for_dates(decide):
    labels = "44-02-01", "44-03-02", "44-01-03", "44-01-04", "44-02-05", "44-02-06"
    rows = [f"{label},{10 if i < 3 else 20},0,0" for i, label in enumerate(labels)]
    assert decide(f"Subject,{NAMES}", rows)[:2] == (40, "")


def test_dates_with_no_year_withhold_no_dose(decide):
    rows = [f"{day},{dose},0,0" for day, dose in (("2-Dec", 10), ("6-Jan", 20)) for _ in range(3)]
    assert decide(f"date,{NAMES}", rows)[0] == 40


@pytest.mark.parametrize(
    "flags",
    [
        "Y,Y,N",
        "1,1,0",
        "TRUE,true,FALSE",
        "Y,Y,",
        "yes,NA,no",
        "Y,U,N",
        "Y,Y,NE",
        "Yes,Yes,No (PD)",
    ],
)
def test_an_unused_yes_or_no_column(decide, flags):
    rows = [f"10,0,{t},{flag}" for t, flag in zip((1, 0, 0), flags.split(","), strict=True)]
    dose, said, _ = decide(f"{NAMES},PPROTFL", rows)
    assert dose == 20 and "'PPROTFL' sorts the patients" in said
    leave_out = {"column": "PPROTFL", "values": flags.split(",")[-1]}
    dose, said, record = decide(f"{NAMES},PPROTFL", rows, leave_out=leave_out)
    assert dose == 10 and "sorts the" not in said and "1 row left out, by 'PPROTFL'" in str(record)


@pytest.mark.parametrize("backfilled", [1, 3])
def test_backfill(decide, backfilled):
    rows = [f"A,{dose},0,0" for dose in (10, 20, 40) for _ in range(3)] + ["B,10,0,0"] * backfilled
    dose, said, _ = decide(f"kind,{NAMES}", rows)
    assert dose == 20 and "'kind' sorts the patients by 'A', 'B'" in said and "'backfill'" in said
    assert ("has 1 of its 3 patients" in said) == (backfilled == 1)
    dose, said, record = decide(f"kind,{NAMES}", rows, backfill={"column": "kind", "values": "B"})
    assert (dose, said, record.counts.patients[0]) == (80, "", 3 + backfilled)


def test_leaving_some_out_settles_no_other_patient(decide):
    rows = ["10,0,0,Y,", "10,0,0,N,Withdrawn", "10,0,0,Y,", "10,0,0,Y,Withdrawn"]
    said = decide(f"{NAMES},flag,status", rows, leave_out={"column": "flag", "values": "N"})[1]
    assert "'status' has 'Withdrawn' in row 5." in said and "row 3" not in said


def test_a_plain_file_of_full_cohorts_draws_no_warning(decide):
    doses = [10] * 3 + [20] * 3 + [10] * 3
    rows = [f"P{i},C{i // 3},{50 + i},Y,{dose},0,0" for i, dose in enumerate(doses)]
    _, said, record = decide(f"patient,cohort,age,SAFFL,{NAMES}", rows)
    assert said == "" and record.summary.endswith("Not used: 'cohort', 'age', 'SAFFL'.")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["example", "matchpoint"])
def test_the_bundled_files_draw_no_warning(name):
    trial = r2dt.load_study(name).trial
    record = r2dt.read_patients(r2dt.data_file(f"{name}-patients.csv"), trial)
    assert doubts(record.counts, trial) == [] and "Not used" not in record.summary


@pytest.mark.parametrize(
    ("note", "result"),
    [
        *[(note, "refused") for note in ("0=present; 1=absent", "1: absent", "no=1, yes=0")],
        *[(note, "warned") for note in ("0=ja, 1=nein", "1=tolerated", "0 if seen, 1 if not")],
        *[(note, "read") for note in ("1=present; 0=absent", "no=0 yes=1", "0/1", "cycle 1")],
        *[(note, "read") for note in ("grade >=3", "CTCAE 5.0", "0=none, 1=DLT")],
    ],
)
def test_codes_in_a_heading(decide, note, result):
    header, rows = f'dose,efficacy,"toxicity ({note})"', ["10,0,0"] * 3
    if result == "refused":
        with pytest.raises(InputError, match=r"(?s)does not count events.*event: \[\]"):
            decide(header, rows)
    else:
        assert ("words that are not known" in decide(header, rows)[1]) == (result == "warned")
    column = f"toxicity ({note})"
    said = decide(header, rows, toxicity=column)[1]
    assert ("1 or yes was taken as the event" in said) == (result != "read")
    reversed_codes = {"column": column, "event": 0, "no_event": 1}
    assert decide(header, rows, toxicity=reversed_codes)[:2] == (None, "")


@pytest.mark.parametrize("name", ["No DLT", "no_tox"])
def test_a_heading_that_may_be_negated(decide, name):
    said = decide(f"dose,efficacy,{name}", ["10,N,N"] * 3)[1]
    assert f"in {name!r}, 1 or yes was taken as the event, but this row may say the opp" in said
    assert decide("dose,efficacy,No. of DLTs", ["10,0,0"] * 3)[1] == ""


def test_a_declaration_with_no_labels_does_not_hide_a_second_row(decide):
    rows = ["A,1,10,0,1", "B,1,10,0,0", "B,2,10,0,0"]
    assert "patient B has two rows" in decide(f"USUBJID,cycle,{NAMES}", rows, dose="dose")[1]
    assert "two rows" not in decide(f"USUBJID,site,{NAMES}", rows, dose="dose")[1]


def test_codes_in_a_title(decide):
    said = decide(f"Toxicity: 0 = present; 1 = absent\n{NAMES}", ["10,0,0"] * 3)[1]
    assert "row 1: in 'toxicity', 1 or yes was taken as the event, but this row says" in said


def read(path, text):
    path.write_text(text.replace(" | ", "\n"), "utf-8")
    return r2dt.load_patients(path, TRIAL)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "cohort,dose,n,responses,DLTs | 1,10,4,1,0 | 2,20,2,1,1 | 3,20,3,1,0",
        "dose,n,eff,DLTs | 10,4,1 (25%),0 (0%) | 20,5,2 (40%),1 (20%) | All,9,3 (33%),1 (11%)",
        'dose,n,"Responses, n (%)","DLTs, n (%)" | 10,4,1 (25.0),0 | 20,5,2 (40.0),1 (20.0)',
        "dose,n,eff,tox | 10,4,1/4,0/4 | 20,5,2/5 (40%),1 of 5",
    ],
)
def test_counts_as_reports_print_them(tmp_path, text):
    counts = read(tmp_path / "log.csv", text)
    assert facts(counts)[:3] == facts(TRIAL.counts("1ENNN 2EETNN"))[:3]


@pytest.mark.parametrize("cell", ["1 (50%)", "1/2", "33 (1)"])
def test_a_share_of_other_patients_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match="row 2: .* is not out of this row's 3 patients"):
        read(tmp_path / "log.csv", f"dose,n,eff,tox | 10,3,{cell},0")


@pytest.mark.parametrize(("name", "sizes"), [("n", (3, 4, 2)), ("Anzahl", (3, 3, 2))])
def test_a_column_that_could_be_the_counts_is_spoken_of(tmp_path, name, sizes):
    rows = " | ".join(f"{n},{dose},0,0" for n, dose in zip(sizes, (10, 20, 20), strict=True))
    with pytest.warns(UserWarning, match=f"'{name}'"):
        assert read(tmp_path / "log.csv", f"{name},{NAMES} | {rows}").patients.sum() == 3


def test_patients_that_were_taken_for_counts_are_spoken_of(tmp_path):
    with pytest.warns(UserWarning, match="counts out of 'cohort size'; if a row is one patient"):
        read(tmp_path / "log.csv", "cohort size,dose,response,DLTs" + " | 3,10,0,1" * 3)


def test_uneven_counts_under_an_unknown_heading(tmp_path):
    with pytest.warns(UserWarning, match="counts out of 'Anzahl'"):
        read(tmp_path / "log.csv", "Anzahl,dose,responses,DLTs | 3,10,0,0 | 4,10,1,0 | 2,10,1,1")


def test_an_overrun_is_told_to_raise_the_limit(tmp_path):
    for text in NAMES + " | 10,0,0" * 37, "dose,n,eff,tox | 10,37,2,0":
        with pytest.raises(InputError, match="raise max_patients") as refusal:
            read(tmp_path / "log.csv", text)
        assert "remove" not in str(refusal.value)


def test_levels_from_minus_one_are_told_how_to_start():
    with pytest.raises(
        ValueError, match="levels 1 to 4, with start_dose: 2 .* or give the amounts"
    ):
        Trial([-1, 1, 2, 3], 3, 30)


@pytest.mark.parametrize(
    ("outcomes", "changes", "message"),
    [
        ("1N", {}, "at 10 mg, has 1 of its 3 patients."),
        ("1NNN 2NNN 2NT", {}, "at 20 mg, has 2 of its 3 patients, after 3 others"),
        ("1NNN 2NEN", {"start_dose": 20}, "starting dose, 20 mg. Check the doses and their order"),
        ("2NNN", {}, "level 1 is the lowest dose, 10 mg"),
        ("", {"start_dose": 20}, None),
        ("2NNN 1NNN", {"start_dose": 20}, None),
        ("1NNN 2NN", {"max_patients": 5}, None),
        ("1NN 2NNN", {}, None),
    ],
)
def test_outcomes_that_leave_the_plan(outcomes, changes, message):
    trial = replace(TRIAL, **changes)
    found = doubts(outcomes, trial)
    assert [message in doubt for doubt in found] == ([True] if message else [])
    assert set(found) <= set(boin(trial).decide(outcomes).warnings)


def test_counts_with_no_order_can_still_be_short():
    counts = replace(TRIAL.counts("2NNN 3N"), history=None, current=None)
    start, short = doubts(counts)
    assert "not at the starting dose" in start and "cohorts of 3 do not add up to 4" in short


def test_both_commands_and_the_pathways_warn(cli):
    _, text, errors = cli("next", "example", "--outcomes", "1N", "--format", "json")
    assert "1 of its 3" in json.loads(text)["warnings"][0] and errors.count("1 of its 3") == 1
    assert cli("paths", "example", "--outcomes", "1N")[2].count("1 of its 3") == 1
    with pytest.warns(UserWarning, match="1 of its 3"):
        paths = r2dt.pathways(boin(), "1N")
    assert not paths["warning"].str.contains("of its 3").any()
