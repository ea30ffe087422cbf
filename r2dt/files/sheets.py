"""Read a CSV file or a workbook as numbered rows of text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path

from r2dt.errors import InputError
from r2dt.files.text import SIZE_LIMIT, decode, read_bytes
from r2dt.limits import MAX_FILE_BYTES

Rows = list[tuple[int, list[str]]]  # the rows that are not empty, with their numbers
SEPARATORS = ",;\t|"


def find_table(path: str | Path, is_header: Callable[[list[str]], bool]) -> Rows:
    """The rows of the sheet that has a header; none if no sheet or separator gives one."""
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: is an old or password-protected workbook; save it as xlsx or CSV"
        )
    if content.startswith(b"PK\x03\x04"):
        sheets = _worksheets(content, path)
        found = [name for name, rows in sheets.items() if any(is_header(row) for _, row in rows)]
        if len(found) > 1:
            raise InputError(f"{path}: the sheets {found} all list patients; keep only one")
        return sheets[found[0]] if found else []

    text = decode(content, path)
    for separator in SEPARATORS:
        if any(is_header(line.replace('"', "").split(separator)) for line in text.split("\n")):
            return _delimited(text, separator, path)
    return []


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
    return re.sub(f'" +(?=[{separator}\n]|$)', '"', line)


def _worksheets(content: bytes, path: str | Path) -> dict[str, Rows]:
    import openpyxl  # slow to import, and needed only here

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"{path}: expands past {SIZE_LIMIT}; save the patients as CSV")
        sheets: dict[str, Rows] = {}
        cells_read = 0
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other features that are not read
            workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()  # a wrong stated size would hide rows
                sheets[sheet.title] = []
                for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
                    if (cells_read := cells_read + len(row) + 1) > MAX_FILE_BYTES:
                        raise InputError(f"{path}: expands past {SIZE_LIMIT}; remove stray cells")
                    if any(cells := ["" if cell is None else str(cell).strip() for cell in row]):
                        sheets[sheet.title].append((number, cells))
        return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in zip or XML parsing
        raise InputError(f"{path}: is not a readable xlsx file ({error}); save it again") from None
