"""Every cell of a patient file is used, or is accounted for. All patients are illustrative."""

import random
import re
import warnings
from dataclasses import replace

import openpyxl
import pytest

import r2dt
from r2dt import InputError, Trial
from tests.r2dt_tools.patients.test_patient_declarations import STUDY
from tests.r2dt_tools.patients.test_patient_layouts import facts

TRIAL = Trial([20, 30, 40, 50], 3, 30)
BLANK_IS_NONE = {"column": "DLT", "event": ["Y", 1], "no_event": ["N", 0, ""]}
DECLARED = {"dose": "dose", "efficacy": "response", "toxicity": BLANK_IS_NONE}
NAMES = "id,dose,response,DLT"
FIRST = f"{NAMES} | 1,20,0,N | 2,20,1,N | 3,20,0,N"

pytestmark = pytest.mark.filterwarnings("error")


def rows_of(text):
    return [[cell or None for cell in line.split(",")] for line in text.split(" | ")]


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows_of(text) if text else []:
            sheet.append(row)
    return book


@pytest.fixture
def read(tmp_path):
    def read(content, declared=DECLARED, trial=TRIAL, **more):
        if isinstance(content, str):
            (path := tmp_path / "log.csv").write_text(content.replace(" | ", "\n"), "utf-8")
        else:
            content.save(path := tmp_path / "log.xlsx")
        return r2dt.read_patients(path, replace(trial, patient_file=declared | more or None))

    return read


def gives(record, outcomes):
    return facts(record.counts) == facts(TRIAL.counts(outcomes))


@pytest.mark.parametrize("declared", [DECLARED, {}])
@pytest.mark.parametrize("area", ["D5:D7", "B5:B7", "C5:D5"])
def test_merged_cells_in_a_used_column_are_refused(read, declared, area):
    book = book_of(Patients=f"{FIRST} | 4,30,0,Y | 5,30,0,Y | 6,30,0,Y")
    book.active.merge_cells(area)
    with pytest.raises(InputError, match=f"log.xlsx, row .: the cells {area} are merged"):
        read(book, declared)


def test_merged_cells_that_hide_no_value_are_read(read):
    rows = "1,20,0,,1,Y | 2,20,1,,1,Y | 3,20,0,Y,1,Y | 4,20,lost,,2,N"
    book = book_of(Patients=f"A title | {NAMES},cohort,counts | {rows}")
    for area in "A1:F1", "E3:E5", "D3:D4", "C6:D6":
        book.active.merge_cells(area)
    assert gives(read(book, leave_out={"column": "counts", "values": "N"}), "1NET")


@pytest.mark.parametrize("declared", [DECLARED, {}])
def test_each_other_sheet_with_data_is_named(read, declared):
    book = book_of(One=FIRST, Two="id,dose,response,DTL | 4,30,0,Y", Empty="", Key="Y,a DLT")
    with pytest.warns(UserWarning, match="only the sheet 'One' was read, and not 'Two', 'Key';"):
        assert gives(read(book, declared), "1NEN")
    book["One"].sheet_state = "hidden"
    with pytest.warns(UserWarning, match="only the hidden sheet 'One' was read, and not 'Two';"):
        read(book, declared, ignore="key")
    summary = read(book, declared, ignore=["Two", "Key"]).summary
    assert "(hidden sheet 'One')" in summary and "sheet 'Two', sheet 'Key'." in summary


def test_an_ignored_sheet_is_no_rival(read):
    book = book_of(Old=FIRST, New=f"{FIRST} | 4,30,0,Y")
    with pytest.raises(InputError, match="all list patients; keep only one, or 'ignore'"):
        read(book)
    assert gives(read(book, ignore="Old"), "1NEN 2T")
    with pytest.raises(InputError, match="'Old' is used; take it out of 'ignore'"):
        read(book_of(Old=FIRST), ignore="Old")


def test_hidden_rows_are_counted_and_named(read):
    book = book_of(Patients=f"{FIRST} | 4,30,0,Y")
    book.active.row_dimensions[5].hidden = book.active.row_dimensions[9].hidden = True
    with pytest.warns(UserWarning, match="hidden in row 5 was counted"):
        assert gives(read(book), "1NEN 2T")


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (f'{NAMES},notes | A,20,0,0,seen | B,20,1,1," | C,20,0,1," | D,20,0,0,rash', "3 to 4"),
        (f'site,{NAMES} | Leeds,A,20,0,0 | ",B,20,1,1 | ",C,20,0,1', "3 to 4"),
        ('dose,site,response,DLT | 20,Leeds,0,0 | 20,",1,1 | 20,",0,1', "3 to 4"),
        (f'{NAMES},"notes | A,20,0,1,a 2" | B,20,0,0,', "1 to 2"),
    ],
)
@pytest.mark.parametrize("separator", ",;\t")
def test_a_swallowed_row_is_refused(read, text, lines, separator):
    with pytest.raises(InputError, match=f"log.csv, lines {lines}: a quoted cell has swallowed"):
        read(text.replace(",", separator), {})


def test_a_row_that_a_spreadsheet_swallowed_is_refused(read):
    book = book_of(Patients=f"{NAMES},notes | B,20,1,1")
    book.active["E2"] = "\nC,20,0,1,"
    with pytest.raises(InputError, match="row 2: a quoted cell has swallowed"):
        read(book)


@pytest.mark.parametrize("note", ["rash,\nthen fever", "seen on days 1, 8,\n15, 20, 22, 29, 36"])
@pytest.mark.parametrize("place", range(5))
def test_a_real_note_on_two_lines_is_read(read, note, place):
    rows = rows_of(FIRST)
    for row, cell in zip(rows, ["notes", "", f'"{note}"', ""], strict=True):
        row.insert(place, cell)
    assert gives(read(" | ".join(map(",".join, rows))), "1NEN")


@pytest.mark.parametrize("declared", [DECLARED, {}])
@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("SAFFL", "Y,Y,Y,Y,N,N"),
        ("outcomes_complete", "2,2,2,0,0,0"),
        ("Statut", "inclus,inclus,inclus,inclus,inclus,retiré"),
        ("Treated", "1,1,1,1,1,"),
        ("Cohort", "1,1,1,2,2,extra"),
        ("PP", "Y,Y,U,,No (PD),NE"),
        ("notes", ",rash,,,Y,"),
    ],
)
def test_a_status_is_known_by_its_cells(read, declared, name, cells):
    rows = [f"{i},{(20, 30)[i // 3]},0,N,{cell}" for i, cell in enumerate(cells.split(","))]
    text = " | ".join([f"P{NAMES},{name}", *(f"P{row}" for row in rows)])
    with pytest.warns(UserWarning, match=rf"'{name}' sorts the patients .* ignore: \[{name}\]"):
        assert gives(read(text, declared), "1NNN 2NNN")
    assert read(text, declared, ignore=[name]).summary.endswith(f"'{name}'.")


@pytest.mark.parametrize("declared", [DECLARED, {}])
@pytest.mark.parametrize("patients", range(1, 10))
def test_an_ordinary_file_draws_no_warning(read, declared, patients):
    header = "Trial 7,Version 2 | id,initials,cohort,date,age,dose,level,response,DLT,notes"
    rows = [
        f"1-0{i},A{'BCDEFGHJK'[i]},{i // 3 + 1},2025-0{i // 3 + 1}-06,{60 + i // 2},"
        f"{TRIAL.doses[i // 3]},{i // 3 + 1},{i % 2},N,{'' if i % 3 else 'no rash'}"
        for i in range(patients)
    ]
    record = read(" | ".join([header, *rows]), declared)
    assert record.counts.patients.sum() == patients and record.summary.endswith("'notes', row 1.")


@pytest.mark.parametrize("declared", [DECLARED, {}])
@pytest.mark.parametrize(
    "status",
    [
        *("evaluable,no", "DLT evaluable?,0", "evaluable,", "withdrawn,yes", "Withdrawn,1"),
        *("Not evaluable,X", "outcomes_complete,0", "SAFFL,N", "Discontinued,TRUE"),
    ],
)
def test_a_status_that_every_patient_shares_draws_a_warning(read, declared, status):
    name, cell = status.split(",")
    text = f"{NAMES},{name} | 1,20,0,N,{cell} | 2,20,1,N,{cell} | 3,20,0,N,{cell}"
    with pytest.warns(UserWarning, match=f"has '{cell}' for every patient"):
        assert gives(read(text, declared), "1NEN")
    assert gives(read(text, declared, ignore=[name]), "1NEN")


@pytest.mark.parametrize(
    "status",
    ["evaluable,Y", "SAFFL,Y", "withdrawn,no", "withdrawn,", "stage,1", "cohort,0", "drug,A"],
)
def test_a_harmless_column_that_every_patient_shares_draws_none(read, status):
    name, cell = status.split(",")
    assert gives(read(f"{NAMES},{name} | 1,20,0,N,{cell} | 2,20,1,N,{cell}"), "1NE")


def test_a_toxicity_that_is_left_out_draws_a_warning(read):
    rows = "1,20,0,N,Y | 2,20,NE,Y,N | 3,20,NE,N,N | 4,20,NE,?,N | 5,20,NE,1,N | 6,20,0,Y,Y"
    marks = {"column": "PP", "values": ["N"]}
    with pytest.warns(UserWarning, match="'leave_out' drops a toxicity in rows 3, 6;"):
        assert gives(read(f"{NAMES},PP | {rows}", leave_out=marks), "1NT")
    counts = "dose,n,response,DLT,PP | 20,3,1,1,Y | 30,3,0,0,N | 40,3,0,2/3,N"
    with pytest.warns(UserWarning, match="drops a toxicity in row 4;"):
        read(counts, count="n", toxicity="DLT", leave_out=marks)


@pytest.mark.parametrize("row", ["1,20,NE,N", "1,20,0,NE"])
def test_an_unknown_code_is_told_of_leave_out(read, row):
    with pytest.raises(InputError, match="is 'NE'.*if this patient does not count.*'leave_out'"):
        read(f"{NAMES} | {row}")


def test_many_columns_draw_one_warning_whose_advice_ends_it(tmp_path):
    log = tmp_path / "log.xlsx"
    book_of(Log='Sex,dose,eff,tox,Site: "A" | M,10,0,0,a | M,10,0,0,b,x | F,10,1,0,b').save(log)
    (study := tmp_path / "study.yml").write_text(STUDY)
    with pytest.warns(UserWarning) as caught:
        before = r2dt.load_patients(log, r2dt.load_study(study).trial)
    (advice,) = (re.search("ignore: .*", str(each.message))[0] for each in caught)
    assert advice == r'ignore: [Sex, "Site: \"A\"", column 6]'
    study.write_text(f"{STUDY}patient_file:\n  {advice}")
    assert facts(r2dt.load_patients(log, r2dt.load_study(study).trial)) == facts(before)


def test_a_used_column_cannot_be_ignored(read):
    with pytest.raises(ValueError, match="'DLT' is a column that is used; take it out of 'ignore'"):
        read(FIRST, ignore=["Sex", "dlt"])
    with pytest.raises(InputError, match="'n' is used; take it out of 'ignore'"):
        read("dose,n,responses,DLTs | 20,3,1,0", {}, ignore="n")


def test_an_ignored_column_is_no_rival(read):
    assert gives(read("dose,efficacy,toxicity,DLT | 20,0,0,1", {}, ignore="toxicity"), "1T")


def test_an_ignored_column_casts_no_doubt_on_the_order(read):
    text = "date,dose,eff,tox | 2025-03-01,20,0,0 | 2025-01-01,30,0,0"
    assert read(text, {}).counts.current is None
    assert gives(read(text, {}, ignore="date"), "1N 2N")


def test_numbers_that_could_be_dates_are_told_both_ways_out(read):
    text = f"{NAMES} | 101001,20,0,N | 101002,20,0,N | 102001,30,0,N"
    with pytest.raises(
        InputError, match="numbers or dates.*for numbers, count .* for dates, write"
    ):
        read(text, order="id")


@pytest.mark.parametrize("declared", [DECLARED, {}])
@pytest.mark.parametrize("unit", ["", "mg/kg"])
def test_a_row_of_units_is_skipped_and_named(read, declared, unit):
    text = f"{NAMES} | ,mg/kg,0/1,0/1 | 1,20,0,1"
    record = read(text, declared, replace(TRIAL, dose_unit=unit))
    assert gives(record, "1T") and record.summary.endswith("the units in row 2.")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,mg/kg,0,1", "row 2: the dose 'mg/kg' is not in the study"),
        (",µg/kg,0/1,0/1", "row 2: the dose 'µg/kg' is not in the study"),
        ("1,,0/1,0/1", "row 2: dose is missing"),
        (",mg/kg,0/1,0=yes 1=no", "does not count events"),
        (",mg/kg,0/1,grade", "does not count events"),
    ],
)
def test_a_row_of_units_hides_no_patient_and_no_other_meaning(read, row, message):
    with pytest.raises(InputError, match=message):
        read(f"{NAMES} | {row} | 2,20,0,1", {}, replace(TRIAL, dose_unit="mg/kg"))


# Each way hides the last patient, or that patient's toxicity, and gives the place to be named.


def on_another_sheet(sheet, last, pick):
    other = sheet.parent.create_sheet("More")
    other.sheet_state = pick.choice(["visible", "hidden", "veryHidden"])
    other.append(take(sheet, last))
    return "More"


def in_a_merged_cell(sheet, last, pick):
    sheet.merge_cells(area := f"D{last - 1}:D{last}")
    return area


def in_a_hidden_row(sheet, last, pick):
    sheet.row_dimensions[last].hidden = True
    return f"row {last}"


def above_the_table(sheet, last, pick):
    put(sheet, 1, pick.randint(1, 8), take(sheet, last))
    return "row 1"


def below_the_table(sheet, last, pick):
    put(sheet, row := last + pick.randint(1, 5), pick.randint(1, 8), take(sheet, last))
    return f"row {row}"


def beside_the_table(sheet, last, pick):
    put(sheet, row := pick.randint(2, last - 1), pick.randint(6, 9), take(sheet, last))
    return f"row {row}"


def in_a_second_table(sheet, last, pick):
    put(sheet, 2, 7, pick.choice([NAMES, "id.1,dose.1,response.1,DLT.1", "a,b,c,d"]).split(","))
    put(sheet, 3, 7, take(sheet, last))
    return "'(dose|dose.1|b)'"


def in_a_note(sheet, last, pick):
    sheet.cell(last - 1, 5, "\n" + ",".join(map(str, take(sheet, last))) + ",")
    return f"row {last - 1}|lines {last - 1} to {last}"


def in_the_wrong_column(sheet, last, pick):
    sheet.cell(last, column := pick.randint(5, 7), "Y")
    sheet.cell(last, 4).value = None
    return "'notes'" if column == 5 else f"column {column}|row {last}"


def in_a_column_of_its_own(sheet, last, pick):
    sheet.cell(2, 6, name := pick.choice(["Late DLT", "AE3", "Statut"]))
    usual, marked = pick.choice([("N", "Y"), (None, "x"), (0, 2), ("non", "oui")])
    for row in range(3, last + 1):
        sheet.cell(row, 6, marked if row == last else usual)
    sheet.cell(last, 4, "N")
    return name


def take(sheet, row):
    cells = [cell.value for cell in sheet[row][:4]]
    sheet.delete_rows(row)
    return cells


def put(sheet, row, column, cells):
    for offset, cell in enumerate(cells):
        sheet.cell(row, column + offset, cell)


IN_A_WORKBOOK = [on_another_sheet, in_a_merged_cell, in_a_hidden_row]
ANYWHERE = [above_the_table, below_the_table, beside_the_table, in_a_second_table, in_a_note]
ANYWHERE += [in_the_wrong_column, in_a_column_of_its_own]


def as_csv(sheet):
    cells = [["" if cell is None else str(cell) for cell in row] for row in sheet.values]
    return "\n".join(",".join(f'"{c}"' if "\n" in c else c for c in row) for row in cells)


@pytest.mark.parametrize("hide", IN_A_WORKBOOK + ANYWHERE)
def test_nothing_can_be_hidden_in_silence(read, hide):
    pick = random.Random(hide.__name__)
    for _ in range(12):
        size, declared = pick.randint(3, 12), pick.choice([DECLARED, DECLARED, {}])
        patients = [(i // 3, pick.randint(0, 1), pick.randint(0, 1)) for i in range(size)]
        patients[-2:] = [(dose, efficacy, 1) for dose, efficacy, _ in patients[-2:]]
        book = book_of(Log=f", | {NAMES},notes")
        for number, (dose, efficacy, toxicity) in enumerate(patients, start=1):
            book.active.append([f"P{number}", TRIAL.doses[dose], efficacy, "NY"[toxicity]])
        expected = facts(TRIAL.tally(patients))
        assert facts(read(as_csv(book.active), declared).counts) == expected

        place = hide(book.active, size + 2, pick)
        content = as_csv(book.active) if hide in ANYWHERE and pick.random() < 0.6 else book
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                found = facts(read(content, declared).counts)
            except InputError:
                continue
        assert found == expected or any(re.search(place, str(each.message)) for each in caught)
