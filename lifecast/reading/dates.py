"""Dates from cells, as days on one common scale."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import product

from lifecast.errors import Option
from lifecast.reading.cells import ABSENT, Cell, is_date, is_missing
from lifecast.reading.store import Floats
from lifecast.reading.table import Column

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.]\d{2,4}\b")
_CLOCK = re.compile(r"[ T](?=\d\d?:)")
_CLOCK_FORMATS = ("%H:%M", "%H:%M:%S", "%I:%M%p", "%I:%M:%S%p")
_PLAIN_FORMATS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y")
_YEAR_LAST_FORMATS = {True: ("%d %m %Y", "%d %m %y"), False: ("%m %d %Y", "%m %d %y"), None: ()}


def find_dayfirst(columns: Sequence[Column]) -> bool | None:
    """Whether the day comes before the month. ``None`` if no date raises the question."""
    doubt = None
    for column in (_day_and_clock(c)[0] for c in columns if c.cells.iso_days is None):
        for cell in column.distinct:
            if parts := _YEAR_LAST.match(str(cell)):
                first, second = int(parts[1]), int(parts[2])
                if max(first, second) > 12:
                    return first > 12
                doubt = doubt or column.fault(
                    cell,
                    "The day or the month could come first. Pass ",
                    Option("dayfirst", True),
                    " or ",
                    Option("dayfirst", False),
                    ".",
                )
    if doubt:
        raise doubt
    return None


def read_days(column: Column, dayfirst: bool | None) -> Floats:
    """Days since 1970, NaN where the date is missing."""

    def parse(cell: Cell) -> float:
        if is_missing(cell) or cell == ABSENT:
            return math.nan
        if (days := to_days(cell, dayfirst)) is None:
            order = {True: " with the day first", False: " with the month first", None: ""}[dayfirst]
            raise column.fault(cell, f"That is not a date{order}. Write it like 2024-01-31.")
        return days

    if (days := column.cells.iso_days) is not None:
        return days
    day, clock = _day_and_clock(column)
    if clock is None:
        return column.convert(parse)
    # Moments may all differ, but days and times of day recur.
    days = day.convert(lambda cell: _or_nan(to_days(cell, dayfirst)))
    days += clock.convert(lambda cell: _or_nan(to_days(f"1970-01-01 {cell}", None)) if cell else 0.0)
    return column.completed(days, parse)


def to_days(cell: Cell, dayfirst: bool | None) -> float | None:
    moment = to_moment(cell, dayfirst)
    if moment is None:
        return None
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) / timedelta(days=1)


def to_moment(cell: Cell, dayfirst: bool | None) -> datetime | None:
    return _parse(str(cell), dayfirst) if is_date(cell) else None


def _day_and_clock(column: Column) -> tuple[Column, Column | None]:
    if not (column.varied and column.cells.holds_byte(":")):
        return column, None
    parts = column.cells.parts(r"^(?P<day>.*?)(?:[ T](?P<clock>\d\d?:.*))?$")
    return replace(column, cells=parts["day"]), replace(column, cells=parts["clock"])


def _or_nan(days: float | None) -> float:
    return math.nan if days is None else days


def _parse(text: str, dayfirst: bool | None) -> datetime | None:
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    day, *clock = _CLOCK.split(text)
    spaced = " ".join(re.split(r"[-/., ]+", day) + [part.replace(" ", "") for part in clock])
    for formats in product(_YEAR_LAST_FORMATS[dayfirst] + _PLAIN_FORMATS, _CLOCK_FORMATS if clock else [""]):
        with suppress(ValueError):
            return datetime.strptime(spaced, " ".join(formats).strip())
    return None
