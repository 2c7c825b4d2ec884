"""What every format of workbook is turned into."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from lifecast.reading.cells import Cell

# A row's number, and its filled cells by column. Both count from 1.
SparseRow = tuple[int, dict[int, Cell]]


class Merge(NamedTuple):
    """A merged range. Both ends are included."""

    left: int
    top: int
    right: int
    bottom: int


@dataclass
class Tab:
    """``rows`` yields the rows that hold anything, and is ``None`` for a chart.

    The last two fields are filled in as the rows are read.
    """

    title: str
    visible: bool
    rows: Callable[["Tab"], Iterator[SparseRow]] | None
    merges: list[Merge] = field(default_factory=list)
    doubtful_columns: set[int] = field(default_factory=set)
    """Those whose formulas may never have been calculated."""
