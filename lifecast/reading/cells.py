"""What a single cell looks like, before its column has been given a meaning."""

import re
import unicodedata
from datetime import date, timedelta

import numpy as np

from lifecast.reading import durations
from lifecast.support.validation import is_number, show

# Workbooks and DataFrames hold true numbers, which no decimal mark can confuse. All else is text.
Cell = str | float

# Stand-ins for cells with no value to read. They are a fault only in a column that is used.
ABSENT = "\0absent"
UNCALCULATED = "\0uncalculated"

MISSING = {"", "na", "n/a", "nan", "nat", "<na>", "null", "*", "-", "\u2013", "\u2014"}
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]?|#{3,}|Err:\d+")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"(?:\d{1,4}([-/.])\d\d?\1\d{1,4}"  # 2024-01-31, 31.01.2024
    rf"|\d\d?[-/. ]+{_MONTH}[-/., ]+\d{{2,4}}"  # 31 Jan 2024
    rf"|{_MONTH}[. ]+\d\d?[, ]+\d{{4}})"  # January 31, 2024
    r"(?:[ T]\d\d?:\d\d[\d:.+-]* ?(?:Z|[AP]M)?)?",  # the time of day
    re.IGNORECASE,
)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{thousands} '\u2019\xa0\u2009\u202f]\d{{3}})+|\d+"
    digits = rf"(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:(?:{digits})(?:e[-+]?\d+)?|inf|infinity|∞)", re.IGNORECASE)


NUMBER_WITH_DECIMAL = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_SPACING = " '\u2019\xa0\u2009\u202f"
_TO_PYTHON = {
    ".": str.maketrans({"∞": "inf"} | dict.fromkeys(_SPACING + ",")),
    ",": str.maketrans({"∞": "inf", ",": "."} | dict.fromkeys(_SPACING + ".")),
}


def to_cell(value: object) -> Cell:
    """A Python value as a cell. Dates and durations become text that can be read in only one way."""
    if value is None:
        return ""
    if isinstance(value, timedelta):
        return durations.spell(value / timedelta(days=1))
    if isinstance(value, np.timedelta64):  # which would pass for a whole number of its ticks
        return durations.spell(float(value / np.timedelta64(1, "D")))
    if is_number(value):
        return float(value)  # type: ignore[arg-type]
    return value.isoformat() if isinstance(value, date) else str(value).strip()


def to_number(cell: Cell, decimal: str) -> float | None:
    """The number in a cell, with or without a + after it."""
    bare = without_plus(cell)
    if isinstance(bare, float):
        return bare
    return (
        float(bare.translate(_TO_PYTHON[decimal])) if NUMBER_WITH_DECIMAL[decimal].fullmatch(bare) else None
    )


def spell(cell: Cell) -> str:
    """A cell as a message quotes it."""
    if isinstance(cell, float):
        return f"{cell:.12g}"
    return "empty" if cell in ("", ABSENT) else show(cell)


def words(text: str) -> list[str]:
    """The words of a heading or a state, whatever their case, width and punctuation."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def without_plus(cell: Cell) -> Cell:
    return cell.removesuffix("+").rstrip() if isinstance(cell, str) else cell


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def is_spreadsheet_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_SPREADSHEET_ERROR.fullmatch(cell))


def is_numeric(cell: Cell) -> bool:
    bare = without_plus(cell)
    return isinstance(bare, float) or any(number.fullmatch(bare) for number in NUMBER_WITH_DECIMAL.values())


def is_date(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_DATE.fullmatch(cell))


def is_duration(cell: Cell) -> bool:
    return isinstance(cell, str) and durations.to_days(str(without_plus(cell))) is not None


def is_value(cell: Cell) -> bool:
    """Whether a cell holds a number, a date or a duration, or stands for a lost one. No heading does."""
    lost = (
        cell == UNCALCULATED
        or is_spreadsheet_error(cell)
        or (is_missing(cell) and cell not in ("", "-", "\u2013", "\u2014"))
    )
    return lost or is_numeric(cell) or is_date(cell) or is_duration(cell)
