"""Columns of cells that remember where in the file they came from."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifecast.errors import InputError, Part
from lifecast.reading import measures
from lifecast.reading.cells import ABSENT, MISSING, UNCALCULATED, Cell, is_missing, spell, to_number
from lifecast.reading.store import Cells, Floats, Mask
from lifecast.support.validation import show

_SAMPLE_SIZE = 100
_SAMPLE_ROWS = 2_000
_MOST_LISTED = 12


@dataclass(eq=False)
class Column:
    """The cells under one heading. The name is empty if there is no heading."""

    name: str
    position: int
    cells: Cells
    name_row: Callable[[int], str]
    name_cell: Callable[[int], str] | None = None
    """A row's address in a workbook, such as B2."""
    merged: set[int] = field(default_factory=set)
    """The rows that only repeat a merged cell."""
    likely_decimal: str = "."
    subheading: str = ""
    """Its cell in a row of units below the headings."""
    namesake: bool = False
    """Whether another column has the same heading."""
    scale: float = 1.0
    """What brings its ages to the unit of the others."""

    def __str__(self) -> str:
        return show(self.name) if self.name else f"column {self.position}"

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def argument(self) -> str | int:
        """What to pass to choose this column."""
        return self.position if self.namesake else self.name or self.position

    @property
    def unit(self) -> measures.Unit | None:
        return measures.named(self.subheading) or measures.in_heading(self.name)

    @property
    def distinct(self) -> list[Cell]:
        """Each different cell once, in the order of the file."""
        return self.cells.encoded[0]

    @cached_property
    def sample(self) -> list[Cell]:
        """Enough of the values to tell what kind of column this is."""
        for cells in (self.cells.take(np.arange(min(len(self), _SAMPLE_ROWS))), self.cells):
            filled = (cell for cell in cells.encoded[0] if not is_missing(cell) and cell != ABSENT)
            if len(present := list(islice(filled, _SAMPLE_SIZE))) == _SAMPLE_SIZE:
                break
        return present

    @property
    def varied(self) -> bool:
        """Whether there are more values than the sample shows."""
        return len(self.sample) == _SAMPLE_SIZE

    @cached_property
    def blank(self) -> Mask:
        if not self.varied:
            return self.convert(lambda cell: is_missing(cell) or cell == ABSENT)
        return self.cells.among([*MISSING, ABSENT])

    @cached_property
    def values(self) -> Floats:
        """The numbers as a first look takes them, with NaN for any other cell. Good only as a clue."""

        def either_way(cell: Cell) -> float:
            numbers = (to_number(cell, decimal) for decimal in (self.likely_decimal, ".", ","))
            return next((number for number in numbers if number is not None), math.nan)

        return self.numbers(self.likely_decimal, either_way)

    def holds(self, kind: Callable[[Cell], bool]) -> bool:
        return any(map(kind, self.sample))

    def convert(self, parse: Callable[[Cell], Any]) -> NDArray[Any]:
        """Parse every row, each different cell once."""
        distinct, codes = self.cells.encoded
        return np.array(list(map(parse, distinct))).take(codes)

    def numbers(self, decimal: str, parse: Callable[[Cell], float]) -> Floats:
        """Like `convert`, for a ``parse`` that reads plain numbers as `to_number` does."""
        return (
            self.completed(self.cells.plain_numbers(decimal), parse) if self.varied else self.convert(parse)
        )

    def completed(self, numbers: Floats, parse: Callable[[Cell], float]) -> Floats:
        """What a shortcut made of the rows, with each that it left as NaN parsed in the usual way."""
        if len(rest := np.flatnonzero(np.isnan(numbers))):
            distinct, codes = self.cells.take(rest).encoded
            numbers[rest] = np.array(list(map(parse, distinct))).take(codes)
        return numbers

    def fault(self, cell: Cell, *cure: Part) -> InputError:
        """An error about the first row that holds this cell."""
        row = int(np.argmax(self.cells.encoded[1] == self.distinct.index(cell)))
        return self._error(row, f"is {spell(cell)}.", *cure)

    def require(self, sound: Mask, *cure: Part) -> None:
        """Name the first row that is not sound."""
        if not sound.all():
            row = int(np.argmin(sound))
            raise self._error(row, f"is {spell(self.cells[row])}.", *cure)

    def require_whole(self, may_end_early: bool = False) -> None:
        """Refuse cells that would pass for empty ones, though nobody left them empty."""
        if not may_end_early and (rows := self._standing_in(ABSENT)):
            raise self._error(
                rows[0],
                "is missing: the row ends before it.",
                "Complete the row, with a separator for each column.",
            )
        if self.name_cell and (rows := self._standing_in(UNCALCULATED)):
            raise self._error(
                rows[0],
                f"is a formula with no saved value, in cell {self.name_cell(rows[0])}.",
                "Recalculate the workbook and save it again.",
            )

    def require_unmerged(self) -> None:
        if self.merged:
            raise self._error(
                min(self.merged),
                "is part of a merged cell, whose number may be for each row or for them all.",
                "Unmerge it, and give each cell its own number.",
            )

    def _standing_in(self, stand_in: str) -> list[int]:
        return np.flatnonzero(self.cells.ending(stand_in))[:1].tolist()

    def _error(self, row: int, fault: str, *cure: Part) -> InputError:
        return InputError(f"{self.name_row(row)}, column {show(self.argument)} {fault}", *cure)


@dataclass
class Table:
    """The columns of a file, with notes for the echo on how they were found."""

    columns: list[Column]
    notes: list[str]
    separator: str = ""
    warnings: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    """The lines above the headings."""

    def __post_init__(self) -> None:
        times_used = Counter(column.name for column in self.columns)
        for column in self.columns:
            column.namesake = times_used[column.name] > 1


def listing(items: Iterable[object]) -> str:
    """Items for a message, cut short if there are many."""
    names = list(map(str, items))
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def matching(names: Sequence[str], wanted: object) -> list[int]:
    """Where a name occurs: exactly if it does, or else apart from case and stray spaces."""

    def loose(name: object) -> str:
        return " ".join(str(name).casefold().split())

    exact = [index for index, name in enumerate(names) if name and name == wanted]
    return exact or [index for index, name in enumerate(names) if name and loose(name) == loose(wanted)]
