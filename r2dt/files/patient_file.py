"""Patient files: a row for each patient, with a dose, an efficacy and a toxicity."""

import math
import re
import unicodedata
from pathlib import Path

from r2dt.errors import InputError
from r2dt.files.sheets import find_table
from r2dt.trial import Counts, Trial

COLUMNS = ("dose", "efficacy", "toxicity")
WORDS = {"yes": 1, "y": 1, "true": 1, "no": 0, "n": 0, "false": 0}


def load_patients(path: str | Path, trial: Trial) -> Counts:
    """Count the patients in a CSV or xlsx file. A row that cannot be read is refused by number.

    Examples
    --------
    >>> import r2dt
    >>> trial = r2dt.load_study("example").trial
    >>> load_patients(r2dt.data_file("example-patients.csv"), trial).patients.tolist()
    [3, 3, 6, 0, 0]
    """
    rows = find_table(path, _is_header)
    header_number, header = next((row for row in rows if _is_header(row[1])), (0, []))
    if not header:
        raise InputError(
            f"{path}: no row names all the columns dose, efficacy and toxicity; add that header, "
            "with commas, semicolons or tabs between the columns"
        )
    try:
        columns = _columns(header, trial)
    except ValueError as error:
        raise InputError(f"{path}, row {header_number}: {error}") from None

    patients = []
    for number, cells in rows:
        if list(map(_plain, cells)) == list(map(_plain, header)):
            continue
        place = f"{path}, row {number}"
        try:
            patient = _patient(cells, columns, trial)
        except ValueError as error:
            if number < header_number:
                continue  # a title
            raise InputError(f"{place}: {error}") from None
        if number < header_number:
            raise InputError(f"{place}: a patient is listed above the header; move the header up")
        if any(cells[len(header) :]) and Path(path).suffix.lower() != ".xlsx":
            raise InputError(
                f"{place}: has more cells than the header, so its columns are unclear; "
                "put quotes around a value that contains the separator"
            )
        patients.append(patient)
        if len(patients) > trial.max_patients:
            raise InputError(
                f"{place}: this is patient {len(patients)}, but max_patients is "
                f"{trial.max_patients}; remove the extra rows or raise max_patients"
            )
    return trial.tally(patients)


def _plain(text: str) -> str:
    """Lower case, without spaces, invisible marks or a spreadsheet's leading apostrophe."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    visible = "".join(c for c in folded if not c.isspace() and unicodedata.category(c) != "Cf")
    return visible.strip("'")


def _heading(cell: str) -> tuple[str, str]:
    """A column's name, and the note in brackets after it, such as a unit."""
    match = re.fullmatch(r"(\w+)[(\[](.*)[)\]]", _plain(cell))
    return (match[1], match[2]) if match else (_plain(cell), "")


def _is_header(cells: list[str]) -> bool:
    return len(cells) >= 3 and set(COLUMNS) <= {_heading(cell)[0] for cell in cells if cell}


def _columns(header: list[str], trial: Trial) -> list[int]:
    headings = [_heading(cell) for cell in header]
    columns = []
    for name in COLUMNS:
        bare = [index for index, heading in enumerate(headings) if heading == (name, "")]
        found = bare or [index for index, heading in enumerate(headings) if heading[0] == name]
        if len(found) > 1:
            raise ValueError(f"the column {name!r} appears twice; rename or remove one")
        columns.append(found[0])
    unit = headings[columns[0]][1]
    if unit and trial.dose_unit and unit != _plain(trial.dose_unit):
        raise ValueError(f"doses are in {unit!r}; give them in the study's {trial.dose_unit!r}")
    return columns


def _patient(cells: list[str], columns: list[int], trial: Trial) -> tuple[int, int, int]:
    dose, efficacy, toxicity = values = [cells[i] if i < len(cells) else "" for i in columns]
    for name, value in zip(COLUMNS, values, strict=True):
        if not value:
            raise ValueError(f"{name} is missing; fill it in, or remove the row until it is known")
    return _dose_index(dose, trial), _outcome("efficacy", efficacy), _outcome("toxicity", toxicity)


def _dose_index(cell: str, trial: Trial) -> int:
    text = _plain(cell).removesuffix(_plain(trial.dose_unit))
    readings = []
    if re.fullmatch(r"\+?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", text):
        readings.append(float(text.replace(",", ".")))
    if grouped := re.fullmatch(r"([1-9]\d{0,2}(?:([.,'])\d{3})+)(?:(?!\2)[.,](\d+))?", text):
        readings.append(float(re.sub(r"\D", "", grouped[1]) + "." + (grouped[3] or "0")))
    matches = [i for i, d in enumerate(trial.doses) if any(math.isclose(d, r) for r in readings)]
    if len(matches) > 1:
        raise ValueError(
            f"the dose {cell!r} could be either of two doses; write it without grouping"
        )
    if not matches:
        known = ", ".join(map(trial.label, trial.doses))
        raise ValueError(f"the dose {cell!r:.60} is not in the study; use one of {known}")
    return matches[0]


def _outcome(name: str, cell: str) -> int:
    text = _plain(cell)
    if match := re.fullmatch(r"([01])([.,]0+)?", text):
        return int(match[1])
    if text not in WORDS:
        raise ValueError(f"{name} is {cell!r:.60}; write 1 or 0, yes or no, or TRUE or FALSE")
    return WORDS[text]
