"""Read a CSV file or a workbook as numbered rows of text."""

import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from r2dt.errors import InputError
from r2dt.files.text import SIZE_LIMIT, decode, read_bytes
from r2dt.limits import MAX_FILE_BYTES, MAX_PATIENTS

# A header as R writes it. In any other, a name with a space in it would count as two.
SPACED_NAMES = re.compile(r'(?m)^( *("[^"\n]*"|[^\W\d][\w.]*+)){3,}+ *$')


@dataclass
class Sheet:
    """The ``rows`` that are not empty, by number, and what their text does not show."""

    source: str
    title: str = ""  # only a workbook's has one
    separator: str = ","
    rows: dict[int, list[str]] = field(default_factory=dict)
    header_row: int = 0
    fault: str = ""  # why the text cannot be split at this separator
    others: list[str] = field(default_factory=list)  # the workbook's other sheets with data
    is_hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[Any] = field(default_factory=list)  # openpyxl's ranges
    # By position and row, each formula that no spreadsheet vouches for: has it no result at all?
    unsure: dict[int, dict[int, bool]] = field(default_factory=dict)
    # For a row with line breaks and separators in one cell: its place, and its lines as rows.
    folded: dict[int, tuple[str, list[list[str]]]] = field(default_factory=dict)

    @property
    def header(self) -> list[str]:
        return self.rows[self.header_row]

    def add(self, row: int, cells: list[str], place: str) -> None:
        if any(stripped := [cell.strip() for cell in cells]):
            self.rows[row] = stripped
        if any("\n" in cell and cell.count(self.separator) > 1 for cell in cells):
            whole = (cell if "\n" in cell else cell.replace(self.separator, ".") for cell in cells)
            lines = self.separator.join(whole).split("\n")
            self.folded[row] = place, [line.split(self.separator) for line in lines]

    def cell(self, row: int, position: int) -> str:
        cells = self.rows.get(row, [])
        return cells[position] if 0 <= position < len(cells) else ""

    def at(self, row: int | None, text: str) -> str:
        """A message about one row, or about the header."""
        return f"{self.source}, row {row or self.header_row}: {text}"


def readings(path: str | Path) -> list[list[Sheet]]:
    """Each way to read a file: a workbook's sheets, or one sheet for each separator in a text."""
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "is an old or password-protected workbook"
        raise InputError(f"{path}: {cause}; save it as xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        try:
            with warnings.catch_warnings(action="ignore"):  # of styles, which are not read
                return [_worksheets(content, str(path))]
        except InputError:
            raise
        except Exception as error:  # a damaged workbook can fail anywhere in zip or XML parsing
            cause = f"is not a readable xlsx file ({error})"
            raise InputError(f"{path}: {cause}; save it again") from None
    text = decode(content, path)
    separators = [each for each in ",;\t|" if each in text] or [","]
    separators += [" "] if SPACED_NAMES.search(text) else []
    return [[_delimited(text, separator, str(path))] for separator in separators]


def _delimited(text: str, separator: str, source: str) -> Sheet:
    # Spaces after a closing quote are harmless, but an unclosed quote would swallow later rows.
    spare = "^ +|(?<! ) +$" if separator == " " else f'(?<=") +(?=[{separator}]|$)'
    lines = io.StringIO(re.sub(spare, "", text, flags=re.MULTILINE))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    sheet = Sheet(source, separator=separator)
    for row in count(1):
        first = reader.line_num + 1
        try:
            sheet.add(row, next(reader), f"lines {first} to {reader.line_num}")
        except StopIteration:
            break
        except csv.Error as error:  # read on, since the header shows if this is the separator
            cause = f"is not valid CSV ({error}); check its quotation marks"
            sheet.fault = sheet.fault or sheet.at(row, cause)
        if len(sheet.rows) > 10 * MAX_PATIENTS:
            raise InputError(f"{source}: has too many rows; the limit is {MAX_PATIENTS} patients")
    return sheet


def _worksheets(content: bytes, source: str) -> list[Sheet]:
    from openpyxl import load_workbook  # slow to import, and needed only here
    from openpyxl.worksheet.cell_range import CellRange

    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(f"{source}: expands past {SIZE_LIMIT}; save the patients as CSV")
    # Programs that cannot calculate set this flag. openpyxl reports it even when absent.
    parts = [archive.read(name) for name in archive.namelist() if "workbook" in name]
    is_stale = any(re.search(rb"fullCalcOnLoad=.(1|true)", part) for part in parts)
    values, formulas = (
        load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)
    )
    sheets, cells_read = [], 0
    for shown, typed in zip(values.worksheets, formulas.worksheets, strict=True):
        shown.reset_dimensions()  # a wrong stated size would hide rows
        typed.reset_dimensions()
        sheet = Sheet(source, shown.title, is_hidden=shown.sheet_state != "visible")
        results: dict[tuple[int, int], Any] = {}
        for row, (cells, sources) in enumerate(zip(shown, typed, strict=True), start=1):
            if (cells_read := cells_read + len(cells) + 1) > MAX_FILE_BYTES:
                raise InputError(f"{source}: expands past {SIZE_LIMIT}; remove stray cells")
            sheet.add(row, ["" if c.value is None else str(c.value) for c in cells], f"row {row}")
            results |= {(row, i): cells[i] for i, c in enumerate(sources) if c.data_type == "f"}
        _mark_unsure(sheet, results, is_stale)
        # openpyxl gives the layout only in a mode that makes every merged cell, however many.
        layout = ElementTree.fromstring(archive.read(shown._worksheet_path))
        sheet.merged = [CellRange(each.get("ref")) for each in layout.iterfind("*/{*}mergeCell")]
        hidden = (row for row in layout.iterfind("*/{*}row") if row.get("hidden") in ("1", "true"))
        sheet.hidden_rows = {int(row.get("r", 0)) for row in hidden}
        sheets.append(sheet)
    for sheet in sheets:
        sheet.others = [e.title for e in sheets if e is not sheet and (e.rows or e.unsure)]
    return sheets


def _mark_unsure(sheet: Sheet, results: dict[tuple[int, int], Any], is_stale: bool) -> None:
    """Note which formulas are in doubt, and clear what stands in for a missing result."""
    calculated = {position for (_, position), cell in results.items() if cell.value}
    # A formula may give empty text, but hardly every formula in the sheet.
    may_be_text = is_stale or any(cell.value is not None for cell in results.values())
    for (row, i), cell in results.items():
        is_empty = cell.value is None and not (cell.data_type == "str" and may_be_text)
        is_empty |= is_stale and i not in calculated  # a column of nothing but zeros
        if is_empty or is_stale:
            sheet.unsure.setdefault(i, {})[row] = is_empty
        if is_empty and row in sheet.rows:
            sheet.rows[row][i] = ""
    sheet.rows = {row: cells for row, cells in sheet.rows.items() if any(cells)}
