"""Numbers from cells, under either decimal mark."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from lifecast.errors import InputError, Option
from lifecast.reading import durations, measures, tally_headings
from lifecast.reading.cells import (
    ABSENT,
    NUMBER_WITH_DECIMAL,
    Cell,
    is_duration,
    is_missing,
    to_number,
    without_plus,
)
from lifecast.reading.store import Floats
from lifecast.reading.table import Column

SPLIT_RANGES = (
    "Give the two ends of each interval in columns headed lower and upper, "
    "with upper empty for units that have not failed."
)
_LARGEST_COUNT = 2**53
_EITHER_WAY = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}\+?$"


def find_decimal(ages: Sequence[Column], counts: Sequence[Column], separator: str) -> str:
    """The decimal mark of a table. One cell such as ``12,5`` settles it; ``1,234`` does not."""
    columns = [column for column in (*ages, *counts) if not column.cells.all_digits()]
    for cell in (without_plus(cell) for column in columns for cell in _telling_cells(column)):
        marks = [mark for mark, number in NUMBER_WITH_DECIMAL.items() if number.fullmatch(str(cell))]
        if isinstance(cell, str) and len(marks) == 1:
            return marks[0]

    usual, other = ",." if separator == ";" else ".,"
    in_doubt = False
    for column in columns:
        doubtful = column.cells.matching(_EITHER_WAY)
        if not doubtful.any():
            continue
        # 950 beside 1.050 looks like thousands, whatever the separator suggests.
        beside_whole = bool((~doubtful & ~column.blank).any())
        as_usual = np.where(
            column.cells.matching(f"[{other}]"), column in counts, separator == "," or not beside_whole
        )
        column.require(
            ~doubtful | as_usual,
            "Its mark could stand before decimals or between thousands. Pass ",
            Option("decimal", "."),
            " or ",
            Option("decimal", ","),
            " to say which is the decimal mark.",
        )
        in_doubt = True
    return usual if in_doubt else "."


def read_ages(column: Column, decimal: str, *, marked: bool = False, listed: bool = False) -> Floats:
    """``marked`` allows a + after an age, and ``listed`` allows blanks, which give NaN."""
    ages = _read_lengths(column, decimal, marked)
    column.require(~np.isnan(ages) | listed, "Fill in the time, or remove the row.")
    column.require(~(ages < 0), "A time cannot be negative: measure it from the start of life.")
    column.require(~np.isinf(ages), "Give a finite time; for a running unit, the age it has reached.")
    return ages


def read_bound(column: Column, decimal: str, open_end: float) -> Floats:
    """One end of each interval, NaN where it is missing or is the infinity that leaves it open."""
    bounds = _read_lengths(column, decimal, marked=False)
    bounds[bounds == open_end] = np.nan
    column.require(~(bounds < 0), "A time cannot be negative: leave the cell empty for an open end.")
    column.require(~np.isinf(bounds), "Only the upper end can be infinite.")
    return bounds


def read_counts(column: Column, decimal: str, *, listed: bool = False) -> Floats:
    """``listed`` allows blanks, which give NaN."""
    column.require_unmerged()
    if tally_headings.is_scaled(column.name) or tally_headings.is_scaled(column.subheading):
        raise InputError(
            f"{column} is headed as shares or multiples, and not as numbers of units.",
            "Give the numbers themselves, under a heading that says so.",
        )
    counts = read_numbers(column, decimal)
    whole = (counts >= 0) & (counts <= _LARGEST_COUNT) & (counts == np.floor(counts))
    column.require(whole | (np.isnan(counts) & listed), "Give a whole number of units, 0 or more.")
    return counts


def read_numbers(column: Column, decimal: str, marked: bool = False) -> Floats:
    """NaN where a cell is blank."""
    cure = f"Write a plain number there, such as 1234{decimal}5, or remove the row."

    def parse(cell: Cell) -> float:
        if (number := to_number(cell, decimal)) is not None:
            return number
        if is_missing(without_plus(cell)) or cell == ABSENT:
            return math.nan
        raise column.fault(cell, SPLIT_RANGES if measures.is_range(cell) else cure)

    if not marked:
        column.require(~column.cells.ending("+"), cure)
    return column.numbers(decimal, parse)


def _read_lengths(column: Column, decimal: str, marked: bool) -> Floats:
    """Plain numbers, or else durations in days. A column cannot hold both, since a number has no unit."""
    if not column.holds(is_duration):
        numbers = read_numbers(column, decimal, marked)
        # Rounding keeps one age equal to itself in another unit.
        return numbers if column.scale == 1 else np.round(numbers * column.scale, 12)

    def parse(cell: Cell) -> float:
        bare = without_plus(cell) if marked else cell
        if (days := durations.to_days(str(bare))) is not None:
            return days
        if is_missing(bare) or bare == ABSENT:
            return math.nan
        if (number := to_number(bare, decimal)) is not None and number in (0, math.inf):
            return number
        raise column.fault(cell, "The column holds durations: write this one like 36:00:00 or 2 days.")

    if _in_minutes(column):
        return column.convert(parse) / 60
    if not column.varied:
        return column.convert(parse)
    parts = column.cells.parts(durations.PLAIN)
    amounts = np.array([cells.plain_numbers(".") / durations.IN_A_DAY[unit] for unit, cells in parts.items()])
    unread = np.isnan(amounts).all(axis=0) | parts["seconds"].matching(",")
    return column.completed(np.where(unread, np.nan, np.nansum(amounts, axis=0)), parse)


def _in_minutes(column: Column) -> bool:
    """Whether 12:30 is minutes and seconds, as only a heading can say."""
    if not re.search(r"(?<![:\w])(m+|mins?):(s+|secs?)\b", f"{column.name} {column.subheading}".lower()):
        return False
    short = column.cells.matching(r"^\d+:\d\d ?\+?$")
    if short.any():
        column.require(short | column.blank, "Write it as minutes and seconds, like the others.")
    return bool(short.any())


def _telling_cells(column: Column) -> Iterator[Cell]:
    """The cells that may settle the mark. The sample nearly always does, and spares a search of the rest."""
    yield from column.sample
    if column.varied:
        marked = column.cells.matching("[.,]") & ~column.cells.matching(_EITHER_WAY)
        yield from map(column.cells.__getitem__, np.flatnonzero(marked).tolist())
