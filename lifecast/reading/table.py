"""Columns of cells that remember where in the file they came from."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifecast.errors import InputError, Part
from lifecast.reading.cells import ABSENT, UNCALCULATED, Cell, is_missing, spell
from lifecast.support.validation import show

_SAMPLE_SIZE = 100
_MOST_LISTED = 12


@dataclass(eq=False)
class Column:
    """The cells under one heading. The name is empty if there is no heading."""

    name: str
    position: int
    cells: Sequence[Cell]
    name_row: Callable[[int], str]

    def __str__(self) -> str:
        return show(self.name) if self.name else f"column {self.position}"

    @property
    def argument(self) -> str | int:
        """What to pass to choose this column."""
        return self.name or self.position

    @cached_property
    def distinct(self) -> list[Cell]:
        """Each different cell once, in the order of the file."""
        return list(dict.fromkeys(self.cells))

    @cached_property
    def sample(self) -> list[Cell]:
        """Enough of the values to tell what kind of column this is."""
        present = (cell for cell in self.distinct if not is_missing(cell) and cell != ABSENT)
        return list(islice(present, _SAMPLE_SIZE))

    def holds(self, kind: Callable[[Cell], bool]) -> bool:
        return any(map(kind, self.sample))

    def convert(self, parse: Callable[[Cell], Any]) -> NDArray[Any]:
        """Parse every row. Where cells mostly repeat, each different one is parsed once."""
        if 2 * len(self.distinct) < len(self.cells):
            parse = {cell: parse(cell) for cell in self.distinct}.__getitem__
        return np.array(list(map(parse, self.cells)))

    def fault(self, cell: Cell, *cure: Part) -> InputError:
        """An error about the first row that holds this cell."""
        return self._error(self.cells.index(cell), f"is {spell(cell)}.", *cure)

    def require(self, sound: NDArray[np.bool_], *cure: Part) -> None:
        """Name the first row that is not sound."""
        if not sound.all():
            row = int(np.argmin(sound))
            raise self._error(row, f"is {spell(self.cells[row])}.", *cure)

    def require_whole(self) -> None:
        """Refuse cells that would pass for empty ones, though nobody left them empty."""
        faults = {
            ABSENT: (
                "is missing: the row ends before it.",
                "Complete the row, with a separator for each column.",
            ),
            UNCALCULATED: (
                "is a formula with no saved value.",
                "Recalculate the workbook and save it again.",
            ),
        }
        for stand_in, fault in faults.items():
            if stand_in in self.distinct:
                raise self._error(self.cells.index(stand_in), *fault)

    def _error(self, row: int, fault: str, *cure: Part) -> InputError:
        return InputError(f"{self.name_row(row)}, column {show(self.argument)} {fault}", *cure)


@dataclass
class Table:
    """The columns of a file, with notes for the echo on how they were found."""

    columns: list[Column]
    notes: list[str]
    separator: str = ""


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
