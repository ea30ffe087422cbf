"""Patient files as other software and other people keep them. All patients are invented."""

import csv
import io
import json
import re
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import r2dt
from r2dt import InputError, Trial
from r2dt_tools.patients.patient_file import read_patients

TRIAL = Trial([5, 7.5, 10, 15, 20], 3, 36, dose_unit="mg")
SMALL_DOSES = Trial([0.5, 1, 2, 3, 5], 3, 30)  # where 1, 2, 3 and 5 are amounts and levels too
NAMES = "dose,efficacy,toxicity"
COUNTS = "dose,n,efficacy,toxicity/5,3,0,0/7.5,6,1,1/10,6,1,1"

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "log.csv").write_text(text.replace("/", "\n").replace("\\", "/"), "utf-8")
        return tmp_path / "log.csv"

    return write


def facts(counts):
    extras = (None if each is None else each.tolist() for each in (counts.both, counts.current))
    return *(array.tolist() for array in counts.arrays), *extras, counts.pending


def same(path, outcomes, trial=TRIAL):
    return facts(r2dt.load_patients(path, trial)) == facts(trial.counts(outcomes))


@pytest.mark.parametrize(
    ("text", "outcomes"),
    [
        ("ID,Dose,Response,DLT/P1,5,0,0/P2,5,1,0/P3,5,0,0", "1NEN"),
        ("doses,eff,tox/5,0,0/5,1,0/5,0,0", "1NEN"),
        ("doses,eff,tox/1,0,0/1,1,0/2,0,0", "1NE 2N"),
        ('Dose,"Efficacy (1=yes, 0=no)",Toxicity/5,0,0/5,1,0/5,0,0', "1NEN"),
        ('"Dose/(mg)","Efficacy/(yes, no)",Toxicity/5,0,1', "1T"),
        ('"","Dose..mg.","DLT.","Response"/"1",5,1,0/"2",5,0,1', "1TE"),
        ('"dose" "eff" "tox"/"1" 5 0 1/"2" 7.5 1 1', "1T 2B"),
        ("Dose level,Response,DLT/DL1,0,0/Level 2,1,0", "1N 2E"),
        ("Dose level,Response,DLT/5 mg,0,0/7.5 mg,1,0", "1N 2E"),
        ("level,dose_mg,eff,tox/1,5,0,0/2,7.5,1,0", "1N 2E"),
        ("dose,response,eff,tox/5,PR,1,0/5,SD,0,0", "1EN"),
        # Columns that only look as if they changed the kind of table.
        (f"n,{NAMES}/1,5,0,0/2,5,1,0/3,5,0,0/4,7.5,0,1", "1NEN 2T"),
        (f"n,{NAMES}/1,5,0,0/2,5,1,0/1,7.5,0,0/2,7.5,0,1", "1NE 2NT"),
        (f"n,{NAMES}/1,5,0,0/1,7.5,1,0", "1N 2E"),
        (f"patients,{NAMES}/Ann,5,0,0/Bo,7.5,1,0", "1N 2E"),
        (f"patient,n,{NAMES}/A,2,5,0,0/B,2,5,1,0", "1NE"),
        (f"cohort,patient,{NAMES}/1,1,5,0,0/1,2,5,1,0/2,1,5,0,0/2,2,5,0,1", "1NENT"),
        (f"cohort,id,{NAMES}/1,1,5,0,0/,2,5,1,0/2,1,5,0,0/,2,5,0,1", "1NENT"),
        (f"cohort,n,{NAMES}/1,2,5,0,0/1,2,5,1,0/2,1,7.5,0,0", "1NE 2N"),
        (f"size,dose reduction,{NAMES}/12,10,5,0,0/9,25,5,1,0/8,50,7.5,0,0", "1NE 2N"),
        (f"total,{NAMES}/150,5,0,0/150,5,1,0/187.5,7.5,0,0", "1NE 2N"),
        (f"subject,{NAMES}/1012002,5,0,0/1022001,7.5,1,0", "1N 2E"),
        (f"site,patient,{NAMES}/A,1,5,0,0/B,1,5,1,0", "1NE"),
        (f"patient,cycle,evaluable,{NAMES}/A,1,yes,5,0,0/B,2,1,5,1,0", "1NE"),
        (f"{NAMES},toxicity (grade),response/5,1,0,1,PR/5,0,1,3,PD", "1ET"),
        (f"date,{NAMES}/12\\01\\2025,5,0,0/03\\02\\2025,7.5,0,0", "1N 2N"),
    ],
)
def test_layouts(file, text, outcomes):
    assert same(file(text), outcomes)


@pytest.mark.parametrize(
    ("text", "outcomes", "message"),
    [
        (f"evaluable,{NAMES}/1,5,0,1/1,5,0,1/0,5,0,0", "1TTN", "'evaluable' sorts the patients"),
        (f"DLT evaluable?,{NAMES}/Y,5,0,1/,5,0,0", "1TN", "'DLT evaluable.' sorts the patients"),
        (f"Withdrawn,{NAMES}/,5,0,1/yes,5,0,0", "1TN", "'Withdrawn' sorts the patients"),
        (f"{NAMES},status/5,0,1,on study/5,0,0,Not evaluable", "1TN", "'Not evaluable' in row 3"),
        (f"patient,{NAMES}/1,5,0,0/2,5,1,0/1,7.5,0,0/2,7.5,0,1", "1NE 2NT", "patient 1 has two"),
        (f"dose reduction,{NAMES}/0,5,0,0/0,7.5,1,0", "1N 2E", "has '0' for every patient"),
        (f"cycle,{NAMES}/1,5,0,1/2,5,0,0", "1TN", "counted as a new patient"),
        (f"{NAMES},DLT/5,0,1,0", "1T", "row 2: the columns 'toxicity' and 'DLT' disagree"),
        (f"n,{NAMES}/1,5,0,0/2,5,0,0/4,5,0,1", "1NNT", "taken to number the rows"),
        (f"Anzahl,{NAMES}/3,5,0,0/6,7.5,1,1", "1N 2B", "each row was taken as one patient"),
    ],
)
def test_doubts_are_spoken(file, text, outcomes, message):
    with pytest.warns(UserWarning, match=message):
        assert same(file(text), outcomes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"patient,cycle,{NAMES}/P1,1,5,0,1/P2,1,5,0,1/P1,2,5,0,0", "row 4: patient P1 has two"),
        (f"Subject ID,cycle,{NAMES}/1,1,5,0,1/2,1,5,0,1/1,2,5,0,0/2,2,5,0,0", "patient 1 has two"),
        (f"id,{NAMES}/P1,5,0,1/P2,5,0,1/p1,5,0,0", "patient p1 has two rows, 2 and 4"),
        (f"id,patient,cohort,{NAMES}/1,1,1,5,0,1/2,1,1,5,0,1", "patient 1 has two rows"),
        (f"{NAMES}/5,0,0/7.5,,1", "row 3: efficacy is missing; fill it in, or write pending"),
        (f"{NAMES}/5,NA,0", "or write pending"),
        (f"n,{NAMES}/1,5,0,0/2,7.5,1,0/3,10,0,1", "unclear whether 'n'"),
        (f"{NAMES},Freq/5,0,0,2/5,1,0,4/5,0,1,2", "unclear whether 'Freq'"),
        (f"{NAMES},n/5,no,no,3/7.5,yes,no,3", "unclear whether 'n'"),
        ("dose,treated,evaluable,eff,tox/5,4,3,0,0/7.5,6,6,1,1", "both count patients, and differ"),
        ("dose,n,eff,tox/5,3,0,0/7.5,,1,1", "row 3: '' is not a count"),
        ("dose,n,eff,tox/5,3,33,0", "row 2: has more events than its 3 patients"),
        ("dose,n,eff,tox,both/5,3,1,1,2", "row 2: 2 cannot have had both"),
        ("dose,n,eff,tox/5,3,0,0/7.5,3,2,0/Total,9,2,0", "row 4: 'n' adds up to 6, not 9"),
        ("dose,n,eff,tox/5,30,0,0/7.5,30,2,0", "max_patients is 36"),
        ("dose,eff,tox/5,2,0", "needs a column 'n'"),
        ("dose,eff,tox/1,0,0/2,0,0", "head the column 'dose level'"),
        ("level,eff,tox/0,0,0/1,0,0", "row 2: there is no dose level '0'"),
        ("level,eff,tox/5,0,0", "could hold amounts or levels"),
        ("level,dose (amount),eff,tox/1,5,0,0/2,10,0,0", "row 3: the columns .* disagree"),
        ("dose,eff,tox,DLT/5,0,1,0", "'tox' and 'DLT' disagree"),
        ("dose,eff,tox,DLT/5,0,0,1/5,0,0,", "row 3: toxicity is missing"),
        ("dose,eff,toxicity (grade)/5,0,1", "does not count events"),
        ("dose,eff,tox (0=yes; 1=no)/5,0,1", "does not count events"),
        ("dose_ug,eff,tox/5,0,1", "doses are in 'ug'"),
        (f"{NAMES}/7,5,0,1", "has more cells"),
    ],
)
def test_two_readings_are_refused(file, text, message):
    with pytest.raises(InputError, match=f"log.csv.*{message}"):
        r2dt.load_patients(file(text), TRIAL)


def test_levels_where_they_could_be_amounts(file):
    rows = "/1,0,0/1,0,0/1,0,0/2,1,0/2,0,0/2,0,0"
    path = file(f"dose (level),efficacy,toxicity{rows}")
    assert same(path, "1NNN 2ENN", SMALL_DOSES)
    assert "'dose (level)' (as levels)" in read_patients(path, SMALL_DOSES).summary
    assert same(file(f"dose (amount),eff,tox{rows}"), "2NNN 3ENN", SMALL_DOSES)
    with pytest.warns(UserWarning, match="amounts were taken"):
        assert same(file(NAMES + rows), "2NNN 3ENN", SMALL_DOSES)
    with pytest.raises(InputError, match="could hold amounts or levels"):
        r2dt.load_patients(file(f"doses,eff,tox{rows}"), SMALL_DOSES)
    with pytest.warns(UserWarning, match="level 1 was taken as the lowest dose"):
        assert same(file("level,n,eff,tox/1,3,0,0"), "1NNN", replace(TRIAL, start_dose=7.5))


def test_a_table_of_counts_gives_only_what_it_fixes(file):
    record = read_patients(file(COUNTS), TRIAL)
    assert facts(record.counts) == ([3, 6, 6, 0, 0], *[[0, 1, 1, 0, 0]] * 2, None, None, ())
    assert re.match("Read 15 patients from .*log.csv, a table of counts: .*'n'", str(record))
    with pytest.raises(InputError, match="both outcomes and which dose was given last"):
        r2dt.BOIN12(TRIAL, 0.6, 0.3, 0.25, 0.35).decide(record.counts)
    assert same(file("dose,n,responses,DLTs/5,3,3,1/7.5,0,0,0/Total,3,3,1"), "1EEB")
    assert same(file("dose,n,eff,tox,both/5,3,1,1,0"), "1NET")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("cohort", "1 3 2"),
        ("Cohort", "C8 C10 C9"),
        ("order", "1 10 2"),
        ("n", "1 3 2"),
        ("Enrolled", "2025-01-05 2025-03-01 2025-02-11"),
        ("patient", "P1 P3 P2"),
        ("Date treated", "2025-01-05 2025-03-01 2025-02-11"),
        ("enrolment_date", "05.01.2025 01.03.2025 21.02.2025"),
        ("First dose date", "05-Jan-25 01-Mar-25 21-Feb-25"),
    ],
)
def test_rows_sorted_by_dose_give_no_current_dose(file, name, values):
    first, last, middle = values.split()
    rows = [f"/{first},5,0,0", f"/{last},5,1,0", f"/{middle},7.5,0,1"]
    record = read_patients(file(f"{name},{NAMES}{''.join(rows)}"), TRIAL)
    assert record.counts.current is None and f"not in the order of {name!r}" in record.summary
    assert same(file(f"{name},{NAMES}{rows[0]}{rows[2]}{rows[1]}"), "1N 2T 1E")


def workbook(path, rows, result=None, flagged=True):
    """Write rows, giving each formula a stored result as other programs do."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            if result is not None:
                text = re.sub(r"</f><v ?/>|</f><v></v>", f"</f><v>{result}</v>", text)
            target.writestr(name, text if flagged else text.replace('fullCalcOnLoad="1"', ""))
    return path


def test_formulas(tmp_path):
    path, header = tmp_path / "log.xlsx", [*NAMES.split(","), "grade"]
    graded = [header, *([5, 0, f"=IF(D{row}>=3,1,0)", 4] for row in (2, 3, 4))]
    linked = [header, ["=raw!A2", "=raw!B2", "=raw!C2"]]
    summed = [["dose", "n", "eff", "tox"], [5, "=COUNT(raw!A:A)", 1, 0]]
    for arguments in (graded, 0), (graded, None), (summed, 0), (linked,), (linked, None, False):
        with pytest.raises(InputError, match="row 2: .* the formulas were never calculated"):
            r2dt.load_patients(workbook(path, *arguments), TRIAL)
    assert same(workbook(path, graded, 1, flagged=False), "1TTT")
    assert same(workbook(path, graded, 0, flagged=False), "1NNN")
    assert same(workbook(path, [header, [5, 1, 0, "=1+2"]]), "1E")
    with pytest.warns(UserWarning, match="may be out of date"):
        assert same(workbook(path, graded, 1), "1TTT")


def test_a_macro_workbook_with_a_note_beside_the_table(tmp_path):
    path = workbook(tmp_path / "log.xlsm", [NAMES.split(","), [5, 1, 0, "a note"]])
    with pytest.warns(UserWarning, match="column 4 has no heading, and is filled in row 2"):
        assert same(path, "1E")


def test_pending_outcomes_are_kept_and_shown(cli, file):
    path = file(f"{NAMES}/5,0,0/5,1,0/5,0,0/7.5,1,0/7.5,pending,1/7.5, Pending ,1")
    counts = r2dt.load_patients(path, TRIAL)
    assert (counts.toxicities[1], counts.pending) == (2, ((1, None, 1), (1, None, 1)))
    text = cli("next", "example", "--patients", path)[1]
    assert re.search(r"7\.5 +3 +1 \(2 pending\) +2 ", text) and "2 outcomes are pending" in text


def test_json_stays_json_and_carries_the_doubts(cli, file):
    path = file(f"evaluable,{NAMES}/1,5,0,1/1,5,0,1/0,5,0,0")
    _, text, errors = cli("next", "example", "--patients", path, "--format", "json")
    assert "'evaluable' sorts the patients" in json.loads(text)["warnings"][0]
    assert errors.startswith(f"Read 3 patients from {path}") and "'evaluable'" in errors


@pytest.mark.parametrize("outcomes", ["1NNN TTT", "1NNN 2NNN T", "1 NN E", "1N N N T T T"])
def test_a_cohort_without_a_level_is_refused(outcomes):
    with pytest.raises(InputError, match="has no dose level"):
        TRIAL.counts(outcomes)


@pytest.mark.parametrize("outcomes", ["1 NNE", "1 N N E", "1N N E", " 1nn1 e "])
def test_spaces_within_a_cohort(outcomes):
    assert facts(TRIAL.counts(outcomes)) == facts(TRIAL.counts("1NNE"))


@st.composite
def trials(draw):
    """A ladder, and patients who start at its foot and skip no dose."""
    trial = draw(st.sampled_from([TRIAL, SMALL_DOSES, Trial([1, 2, 4, 1000], 3, 30)]))
    patients, dose = [], 0
    for _ in range(draw(st.integers(1, 6))):
        outcomes = st.tuples(*[st.sampled_from([0, 0, 1, 1, None])] * 2)
        patients += [(dose, *pair) for pair in draw(st.lists(outcomes, min_size=2, max_size=3))]
        dose = min(max(dose + draw(st.integers(-1, 1)), 0), len(trial.doses) - 1)
    return trial, patients


def save(rows, form, folder):
    if form in ("xlsx", "xlsm"):
        return workbook(folder / f"log.{form}", [["A title"], [], *rows])
    header, *body = rows
    separator = {"R csv": ",", "R table": " "}.get(form, form)
    if form.startswith("R"):  # row names; make.names; write.table leaves the names unheaded
        header = [""] * (form == "R csv") + [re.sub(r"\W", ".", name) for name in header]
        body = [[str(number), *row] for number, row in enumerate(body, start=1)]
    if form == ";":
        body = [[str(cell).replace(".", ",") for cell in row] for row in body]
    quoting = csv.QUOTE_NONNUMERIC if form.startswith("R") else csv.QUOTE_MINIMAL
    with (folder / "log.csv").open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, delimiter=separator, quoting=quoting).writerows([header, *body])
    return folder / "log.csv"


@pytest.mark.parametrize("form", [",", ";", "\t", "|", "R csv", "R table", "xlsx", "xlsm"])
@pytest.mark.parametrize("kind", ["patients", "counts"])
@settings(max_examples=15, phases=[Phase.generate])
@given(trials(), st.data())
def test_random_trials_are_read_back_unchanged(tmp_path_factory, form, kind, example, data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    trial, patients = example
    dose_name = pick("Dose (amount)", "dose (level)", "Dose level", "level", "dose")
    label = (lambda i: i + 1) if "level" in dose_name else trial.doses.__getitem__
    header = [dose_name, "efficacy", "toxicity"]
    if dose_name != "dose":
        header[1:] = pick("eff", "Response", "Efficacy (1=yes, 0=no)"), pick("tox", "DLT", "DLTs")
    if kind == "patients":
        no, yes = pick((0, 1), ("no", "Yes"), ("FALSE", "TRUE"), ("N", "Y"))
        words, expected = {0: no, 1: yes, None: "pending"}, trial.tally(patients)
        header.append(pick("n", "patient", "ID", "note"))
        rows = [[label(d), words[e], words[t], n] for n, (d, e, t) in enumerate(patients, start=1)]
    else:
        expected = trial.tally((d, e or 0, t or 0) for d, e, t in patients)
        header += [pick("n", "Patients", "No. treated"), "both"]
        table = zip(*(expected.arrays[i] for i in (1, 2, 0)), expected.both, strict=True)
        rows = [[label(d), *map(int, row)] for d, row in enumerate(table)]
        rows = rows if pick(True, False) else [row for row in rows if row[3]]
        if sum(expected.patients > 0) > 1:
            expected = replace(expected, current=None)
    order = data.draw(st.permutations(range(len(header))))
    rows = [[row[i] for i in order] for row in [header, *rows]]

    found = r2dt.load_patients(save(rows, form, tmp_path_factory.getbasetemp()), trial)
    assert facts(found) == facts(expected)
