"""Dates and numbers that put patients in order, in every way that they could be read."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from r2dt.declaration import key

Times = dict[int, Any]  # by row; a cell that cannot be read is absent
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
CLOCK = re.compile(r"[ t:,]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? *(?:([ap])\.?m\.?|utc)?$")
WEEKDAY_OR_ORDINAL = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b")


def dates(cells: dict[int, str]) -> list[Times]:
    """The readings that make dates of most cells. 01/02/2024 has two, unless others settle it."""
    readings = [
        {row: date for row, cell in cells.items() if (date := _date(cell, fields))}
        for fields in ("dmy", "mdy", "ymd")
    ]
    most = max(map(len, readings))
    readings = [each for each in readings if each and 2 * len(each) >= most]
    # Read with the year at the wrong end, 06/01/25 and 24/02/25 are many more years apart.
    days = [(max(each.values()) - min(each.values())).days for each in readings]
    close = [each for each, span in zip(readings, days, strict=True) if span < min(days) + 1000]
    return [each for each in close if len(each) == max(map(len, close))]


def rough_dates(cells: dict[int, str]) -> list[Times]:
    """As ``dates``, for cells such as 06-Jan, 2025-01 or a date with a note. Only for warnings."""

    def completed(cell: str) -> str:
        parts = re.findall(r"\d+|[a-z]+", cell[:60].casefold())
        filler = "2000" if any(part[:3] in MONTHS for part in parts) else "1"
        is_partial = filler == "2000" or re.fullmatch(r"\d{4}\W\d\d", cell)
        return " ".join([*parts, filler][:3] if is_partial else parts[:3])

    return dates({row: completed(cell) for row, cell in cells.items()})


def numbers(cells: dict[int, str]) -> Times:
    """Whole numbers, or those of labels such as P1 and P2 that differ in nothing else."""
    found = {row: re.fullmatch(r"(\D*)(\d{1,15})", key(cell)) for row, cell in cells.items()}
    labels = {row: match for row, match in found.items() if match}
    prefixes = {match[1] for match in labels.values()}
    is_serial = len(prefixes) == 1 and prefixes != {"-"}
    return {row: int(match[2]) for row, match in labels.items()} if is_serial else {}


def dates_or_numbers(cells: dict[int, str]) -> list[Times]:
    """Every reading of a column that is known to give the order. Readings may be incomplete."""
    texts = {row: key(cell) for row, cell in cells.items()}
    decimals = {row: t for row, t in texts.items() if re.fullmatch(r"-?\d+([.,]\d+)?", t)}
    as_dates = dates(cells)
    if as_dates and (not decimals or len(as_dates[0]) > len(decimals)):
        return as_dates
    if not decimals:
        return [numbers(cells)]
    # 1.250 may be a thousand and more, and 17.02, 170225 or 17022025 may be a date.
    grouped = {row: re.sub(r"[.,](?=\d{3}$)", "", text) for row, text in decimals.items()}
    readings: list[Times] = [
        {row: float(text.replace(",", ".")) for row, text in each.items()}
        for each in (decimals, grouped)
    ]
    spelled = {row: re.sub(r"^(\d\d?)(\d\d)(\d\d)$", r"\1 \2 \3", t) for row, t in decimals.items()}
    in_a_year = {row: f"{text} 2000" for row, text in decimals.items()}
    as_dates += dates(spelled) + dates(in_a_year)
    return readings + [each for each in as_dates if len(each) == len(decimals)]


def _date(cell: str, fields: str) -> datetime | None:
    """The date in a cell, whose numbers come in the order of ``fields`` unless it shows another."""
    text = " ".join(cell[:60].casefold().split()).strip("'")
    hour = minute = second = 0
    with suppress(ValueError, OverflowError):
        if re.match(r"\d{4}-\d\d-\d\d.\d\d:\d\d.*(z|[+-][\d:]+)$", text):
            return datetime.fromisoformat(text.upper()).astimezone(UTC).replace(tzinfo=None)
        if clock := CLOCK.search(text):
            hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
            hour = hour % 12 + 12 * (clock[4] == "p") if clock[4] else hour
            text = text[: clock.start()]
        if re.fullmatch(r"\d{7,8}", text):
            cut = r"(....)(..)(..)" if fields == "ymd" else r"(..)(..)(....)"
            text = re.sub(cut, r"\1 \2 \3", text.zfill(8))
        parts = re.findall(r"\d+|[a-z]+", WEEKDAY_OR_ORDINAL.sub("", text))
        first, middle, last = parts
        if len(first) == 4 and first.isdigit():
            fields = "ymd"
        elif first.isalpha() or middle.isalpha():
            fields = "mdy" if first.isalpha() else "dmy"
        year, month, day = (parts[fields.index(field)] for field in "ymd")
        number = int(month) if month.isdigit() else MONTHS.index(month[:3]) + 1
        if re.fullmatch(r"(19|20)?\d\d", year) and len(day) <= 2:  # 01-02-003 is a label
            return datetime(int(f"20{year}"[-4:]), number, int(day), hour, minute, second)
    return None
