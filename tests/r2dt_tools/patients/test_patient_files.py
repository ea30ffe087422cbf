import zipfile

import openpyxl
import pytest

from r2dt import InputError, Trial, load_patients

TRIAL = Trial([2.5, 10, 1000], 3, 4, dose_unit="µg/kg")
EXPECTED = [[2, 0, 1], [1, 0, 1], [0, 0, 1]]
PLAIN = "dose,efficacy,toxicity\n2.5,0,0\n2.5,1,0\n1000,1,1\n"


@pytest.fixture
def read(tmp_path):
    def load(content, name="patients.csv"):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return [array.tolist() for array in load_patients(tmp_path / name, TRIAL).arrays]

    return load


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace("2.5", "2.5 µg/kg").encode("cp1252"),
        PLAIN.replace("2.5", "2.5μG/KG").replace("\n", "\r"),
        "sep=;\nDose ; EFFICACY;Toxicity\n2,5;no;No\n2,50;YES;n\n1.000;TRUE;true",
        "Trial 7, cohort log\n\nid,toxicity,note,Dose (µg/kg),efficacy\n,,,,\n"
        'A,0,"a, b\nc","2,5",0\nB,FALSE,,2.5,1.0\n\nC,1,,"1,000",1\n',
        '"dose" , "efficacy" , "toxicity",\n2.5 , 0 , 0,\n2.5,1,0\n1e3,1,1,,\n',
        PLAIN.replace("1000", "dose,efficacy,toxicity\n1000"),
    ],
)
def test_files_as_people_save_them(read, content):
    assert read(content) == EXPECTED


def test_a_header_alone_is_an_empty_trial(read):
    assert read("dose,efficacy,toxicity\n") == [[0] * 3] * 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + "\n10,1,\n", "row 6: toxicity is missing"),
        (PLAIN + "10,1\n", "row 5: toxicity is missing"),
        ("id,dose,efficacy,toxicity\nA,,,\n", "row 2: dose is missing"),
        (PLAIN + "10,NA,0\n", "row 5: efficacy is 'NA'"),
        (PLAIN + "10,2,0\n", "row 5: efficacy is '2'"),
        (PLAIN + "2,0,0\n", "row 5: the dose '2' is not in the study"),
        (PLAIN + "10 mg/kg,0,0\n", "row 5: the dose '10 mg/kg'"),
        (PLAIN + "10,0,0\n10,0,0\n", "row 6: this is patient 5, but max_patients is 4"),
        (PLAIN + "10,0,1,0\n", "row 5: has more cells"),
        ('dose,efficacy,toxicity,note\n10,0,0,"open\n10,0,0,\n', "row 2: is not valid CSV"),
        ("10,0,0\n" + PLAIN, "row 1: a patient is listed above the header"),
        (PLAIN.replace("dose", "dose (mg)"), "row 1: doses are in 'mg'"),
        ("dose,efficacy,toxicity,Dose\n10,0,0,2.5", "row 1: the column 'dose' appears twice"),
        ("dose,outcome,toxicity\n", "no column is known to hold efficacy, among 'dose'"),
        (b"\x89PNG\0\0\xff", "not a text file|damaged"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
        (None, "cannot be read"),
    ],
)
def test_nothing_is_guessed_or_dropped(read, content, message):
    with pytest.raises(InputError, match=f"patients.csv.*({message})"):
        read(content)


def test_workbooks(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Log")
    for row in ["A title"], [], [None, "Dose", "Efficacy", "Toxicity"]:
        sheet.append(row)
    for row in [2.5, False, 0], ["2,5", "yes", "no"], [1000, True, 1.0]:
        sheet.append([None, *row])
    book.save(tmp_path / "log.xlsx")
    with pytest.warns(UserWarning, match="only the sheet 'Log' was read, and not 'Sheet'"):
        assert read(None, "log.xlsx") == EXPECTED

    sheet.append([None, 10, "=1+0", 0])  # a formula that no spreadsheet has calculated
    book.save(tmp_path / "log.xlsx")
    with pytest.raises(InputError, match="row 7: efficacy is missing"):
        read(None, "log.xlsx")

    book.copy_worksheet(sheet)
    book.save(tmp_path / "log.xlsx")
    with pytest.raises(InputError, match="keep only one"):
        read(None, "log.xlsx")

    with zipfile.ZipFile(tmp_path / "log.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding.xml", " " * 5_000_000)
    with pytest.raises(InputError, match="expands past the limit of 5 MB"):
        read(None, "log.xlsx")
