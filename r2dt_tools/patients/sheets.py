"""Read a CSV file or a workbook as numbered rows of text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from r2dt.errors import InputError
from r2dt.files.text import SIZE_LIMIT, decode, read_bytes
from r2dt.limits import MAX_FILE_BYTES

Rows = list[tuple[int, list[str]]]  # the rows that are not empty, with their numbers
IsHeader = Callable[[list[str]], bool]
SEPARATORS = ",;\t| "


@dataclass(frozen=True)
class Sheet:
    """A table's ``rows``. Only a workbook's has a ``title``.

    ``unsure`` holds the row and column of each formula that no spreadsheet has vouched for, and
    whether it has no result at all.
    """

    rows: Rows
    title: str = ""
    unsure: dict[tuple[int, int], bool] = field(default_factory=dict)
    header_row: int = 0

    @property
    def header(self) -> list[str]:
        return next(cells for number, cells in self.rows if number == self.header_row)

    def headed(self, is_header: IsHeader) -> "Sheet | None":
        """This sheet with its first header marked, if it has one."""
        number = next((number for number, cells in self.rows if is_header(cells)), None)
        return replace(self, header_row=number) if number else None


def find_table(path: str | Path, *headers: IsHeader) -> Sheet | None:
    """The sheet that has a header, trying each kind of header in turn."""
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: is an old or password-protected workbook; save it as xlsx or CSV"
        )
    if content.startswith(b"PK\x03\x04"):
        sheets = _worksheets(content, path)
        for is_header in headers:
            found = [headed for sheet in sheets if (headed := sheet.headed(is_header))]
            if len(found) > 1:
                titles = [sheet.title for sheet in found]
                raise InputError(f"{path}: the sheets {titles} all list patients; keep only one")
            if found:
                return found[0]
        return None

    text = decode(content, path)
    for separator in SEPARATORS:
        for is_header in headers:
            if any(map(is_header, _possible_headers(text, separator))):
                return Sheet(_delimited(text, separator, path)).headed(is_header)
    return None


def nearest_table(path: str | Path, score: Callable[[list[str]], int]) -> Sheet:
    """For a refusal: the sheet headed by the row of highest score, or else the fullest row."""
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        sheets = _worksheets(content, path)
    else:
        with warnings.catch_warnings(action="ignore"):  # find_table has spoken of the encoding
            text = decode(content, path)
        sheets = []
        for separator in [each for each in SEPARATORS[:-1] if each in text] or " ":
            with suppress(InputError):
                sheets.append(Sheet(_delimited(text, separator, path)))
    options = [replace(sheet, header_row=row) for sheet in sheets for row, _ in sheet.rows[:50]]
    if not options:
        raise InputError(f"{path}: holds no table; give a header, and a row for each patient")
    return max(options, key=lambda each: (score(each.header), sum(map(bool, each.header))))


def _possible_headers(text: str, separator: str) -> Iterator[list[str]]:
    """The rows, read leniently, so that a fault in the quoting is reported as that."""
    lines = [line for line in text.split("\n") if separator in line]
    if separator == " ":  # as R writes them; a name with a space in it would count as two
        lines = [line for line in lines if re.fullmatch(r'( *("[^"]*"|[\w.]++))++ *', line)]
        yield from csv.reader(lines[:100], delimiter=" ", skipinitialspace=True)
        return
    yield from (line.replace('"', "").split(separator) for line in lines)
    if lines and '"' in text:
        with suppress(csv.Error):
            yield from csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _delimited(text: str, separator: str, path: str | Path) -> Rows:
    rows: Rows = []
    number = 0
    # Spaces after a closing quote are harmless, but an unclosed quote would swallow later rows.
    lines = (_trim_after_quotes(line, separator) for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for number, row in enumerate(reader, start=1):
            if any(cells := [cell.strip() for cell in row]):
                rows.append((number, cells))
    except csv.Error as error:
        raise InputError(
            f"{path}, row {number + 1}: is not valid CSV ({error}); check its quotation marks"
        ) from None
    return rows


def _trim_after_quotes(line: str, separator: str) -> str:
    if separator == " ":
        return line.strip() + "\n"
    return re.sub(f'" +(?=[{separator}\n]|$)', '"', line)


def _worksheets(content: bytes, path: str | Path) -> list[Sheet]:
    import openpyxl  # slow to import, and needed only here

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"{path}: expands past {SIZE_LIMIT}; save the patients as CSV")
            # Programs that cannot calculate set this flag. openpyxl reports it even when absent.
            parts = [archive.read(name) for name in archive.namelist() if "workbook" in name]
            is_stale = any(re.search(rb"fullCalcOnLoad=.(1|true)", part) for part in parts)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other features that are not read
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only)
                for only in (True, False)
            )
            sheets, cells_read = [], 0
            for shown, typed in zip(values.worksheets, formulas.worksheets, strict=True):
                shown.reset_dimensions()  # a wrong stated size would hide rows
                typed.reset_dimensions()
                rows: Rows = []
                results: dict[tuple[int, int], Any] = {}
                for number, (row, sources) in enumerate(zip(shown, typed, strict=True), start=1):
                    if (cells_read := cells_read + len(row) + 1) > MAX_FILE_BYTES:
                        raise InputError(f"{path}: expands past {SIZE_LIMIT}; remove stray cells")
                    cells = ["" if cell.value is None else str(cell.value).strip() for cell in row]
                    if any(cells):
                        rows.append((number, cells))
                    results |= {
                        (number, i): row[i]
                        for i, cell in enumerate(sources)
                        if cell.data_type == "f"
                    }
                sheets.append(
                    _without_stand_ins(Sheet(rows, shown.title, _unsure(results, is_stale)))
                )
        return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in zip or XML parsing
        raise InputError(f"{path}: is not a readable xlsx file ({error}); save it again") from None


def _unsure(results: dict[tuple[int, int], Any], is_stale: bool) -> dict[tuple[int, int], bool]:
    """Which formulas are in doubt, and whether each lacks a result."""
    if is_stale:  # a column of nothing but zeros holds stand-ins, not results
        calculated = {column for (_, column), cell in results.items() if cell.value}
        return {
            place: place[1] not in calculated or (cell.value is None and cell.data_type != "str")
            for place, cell in results.items()
        }
    # A formula may give empty text, but hardly every formula in the sheet.
    has_results = any(cell.value is not None for cell in results.values())
    return {
        place: True
        for place, cell in results.items()
        if cell.value is None and not (cell.data_type == "str" and has_results)
    }


def _without_stand_ins(sheet: Sheet) -> Sheet:
    rows = [
        (number, ["" if sheet.unsure.get((number, i)) else cell for i, cell in enumerate(cells)])
        for number, cells in sheet.rows
    ]
    return replace(sheet, rows=[row for row in rows if any(row[1])])
