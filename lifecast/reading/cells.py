"""What a single cell looks like, before its column has been given a meaning."""

import re
import unicodedata
from datetime import date

from lifecast.support.validation import is_number, show

# Workbooks and DataFrames hold true numbers, which no decimal mark can confuse. All else is text.
Cell = str | float

# Stand-ins for cells with no value to read. They are a fault only in a column that is used.
ABSENT = "\0absent"
UNCALCULATED = "\0uncalculated"

_MISSING = {"", "na", "n/a", "nan", "null", "*", "-"}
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


def to_cell(value: object) -> Cell:
    """A Python value as a cell. Dates become ISO text, which can be read in only one way."""
    if value is None:
        return ""
    if is_number(value):
        return float(value)  # type: ignore[arg-type]
    return value.isoformat() if isinstance(value, date) else str(value).strip()


def spell(cell: Cell) -> str:
    """A cell as a message quotes it."""
    return f"{cell:.12g}" if isinstance(cell, float) else show(cell) if cell else "empty"


def words(text: str) -> list[str]:
    """The words of a heading or a state, whatever their case, width and punctuation."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def has_plus(cell: Cell) -> bool:
    """Whether a time is marked as that of a running unit, as in ``120+``."""
    return isinstance(cell, str) and cell.endswith("+")


def without_plus(cell: Cell) -> Cell:
    return cell.removesuffix("+").rstrip() if isinstance(cell, str) else cell


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def is_spreadsheet_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_SPREADSHEET_ERROR.fullmatch(cell))


def is_numeric(cell: Cell) -> bool:
    bare = without_plus(cell)
    return isinstance(bare, float) or any(number.fullmatch(bare) for number in NUMBER_WITH_DECIMAL.values())


def is_date(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_DATE.fullmatch(cell))


def is_value(cell: Cell) -> bool:
    """Whether a cell holds a number or a date, or stands where one was lost. No heading does."""
    lost = cell == UNCALCULATED or is_spreadsheet_error(cell) or (is_missing(cell) and cell not in ("", "-"))
    return lost or is_numeric(cell) or is_date(cell)
