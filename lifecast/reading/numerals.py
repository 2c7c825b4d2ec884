"""Numbers from cells, under either decimal mark."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from lifecast.errors import Option
from lifecast.reading.cells import NUMBER_WITH_DECIMAL, Cell, is_missing, without_plus
from lifecast.reading.table import Column

Floats = NDArray[np.float64]

_LARGEST_COUNT = 2**53
_SPACING = " '\u2019\xa0\u2009\u202f"
_TO_PYTHON = {
    ".": str.maketrans({"∞": "inf"} | dict.fromkeys(_SPACING + ",")),
    ",": str.maketrans({"∞": "inf", ",": "."} | dict.fromkeys(_SPACING + ".")),
}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}\+?")


def find_decimal(ages: Sequence[Column], counts: Sequence[Column], separator: str) -> str:
    """The decimal mark of a table. One cell such as ``12,5`` settles it; ``1,234`` does not."""
    columns = [*ages, *counts]
    for cell in (without_plus(cell) for column in columns for cell in column.distinct):
        if isinstance(cell, str) and not cell.isdecimal():
            marks = [mark for mark, number in NUMBER_WITH_DECIMAL.items() if number.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]

    usual = "," if separator == ";" else "."
    in_doubt = False
    for column in columns:
        doubtful = [cell for cell in column.distinct if isinstance(cell, str) and _EITHER_WAY.fullmatch(cell)]
        # 950 beside 1.050 looks like thousands, whatever the separator suggests.
        beside_whole = len(doubtful) < sum(not is_missing(cell) for cell in column.distinct)
        for cell in doubtful:
            usual_decimal = usual in cell and (separator == "," or not beside_whole)
            usual_thousands = usual not in cell and column in counts
            if not (usual_decimal or usual_thousands):
                raise column.fault(
                    cell,
                    "Its mark could stand before decimals or between thousands. Pass ",
                    Option("decimal", "."),
                    " or ",
                    Option("decimal", ","),
                    " to say which is the decimal mark.",
                )
            in_doubt = True
    return usual if in_doubt else "."


def read_ages(column: Column, decimal: str, prepare: Callable[[Cell], Cell] = lambda cell: cell) -> Floats:
    ages = _read_numbers(column, decimal, prepare)
    column.require(~np.isnan(ages), "Fill in the time, or remove the row.")
    column.require(ages >= 0, "A time cannot be negative: measure it from the start of life.")
    column.require(np.isfinite(ages), "Give a finite time; for a running unit, the age it has reached.")
    return ages


def read_bound(column: Column, decimal: str, open_end: float) -> Floats:
    """One end of each interval, NaN where it is missing or is the infinity that leaves it open."""
    bounds = _read_numbers(column, decimal)
    bounds[bounds == open_end] = np.nan
    column.require(~(bounds < 0), "A time cannot be negative: leave the cell empty for an open end.")
    column.require(~np.isinf(bounds), "Only the upper end can be infinite.")
    return bounds


def read_counts(column: Column, decimal: str) -> Floats:
    counts = _read_numbers(column, decimal)
    whole = (counts >= 0) & (counts <= _LARGEST_COUNT) & (counts == np.floor(counts))
    column.require(whole, "Give a whole number of units, 0 or more.")
    return counts


def _read_numbers(
    column: Column, decimal: str, prepare: Callable[[Cell], Cell] = lambda cell: cell
) -> Floats:
    number, to_python = NUMBER_WITH_DECIMAL[decimal], _TO_PYTHON[decimal]

    def parse(cell: Cell) -> float:
        bare = prepare(cell)
        if isinstance(bare, float):
            return bare
        if bare.replace(decimal, "", 1).isdecimal():  # most cells, and much quicker than the pattern
            return float(bare.replace(decimal, "."))
        if number.fullmatch(bare):
            return float(bare.translate(to_python))
        if is_missing(bare):
            return math.nan
        raise column.fault(cell, f"Write a plain number there, such as 1234{decimal}5, or remove the row.")

    return column.convert(parse)
