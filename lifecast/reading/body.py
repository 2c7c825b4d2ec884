"""The rows of data below the headings, turned into columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Self

import numpy as np

from lifecast.errors import InputError
from lifecast.reading import size_limits
from lifecast.reading.cells import ABSENT, Cell
from lifecast.reading.layout import Layout, Row, is_rule, refuse_earlier_table
from lifecast.reading.store import Cells, Indices
from lifecast.reading.table import Column


@dataclass(frozen=True)
class Body:
    """Each row's number in the file, and the cells of each column. No row is blank."""

    numbers: Indices
    columns: list[Cells]

    @classmethod
    def of(cls, rows: Sequence[Row], padding: Cell, width: int = 0) -> Self:
        """Short rows are padded, to ``width`` at least."""
        size_limits.check_cells(len(rows) * max((len(cells) for _, cells in rows), default=0))
        columns = list(zip_longest(*(cells for _, cells in rows), fillvalue=padding))
        columns += [(padding,) * len(rows)] * (width - len(columns))
        return cls(np.array([number for number, _ in rows], np.intp), list(map(Cells.of, columns)))

    def row(self, index: int) -> tuple[Cell, ...]:
        return tuple(cells[index] for cells in self.columns if cells[index] != ABSENT)

    def take(self, rows: Indices) -> "Body":
        return Body(self.numbers[rows], [cells.take(rows) for cells in self.columns])


def to_titles(above: Sequence[Row], layout: Layout) -> list[str]:
    return [" ".join(str(cell) for cell in cells if cell != "") for _, cells in above[: layout.heading]]


def to_columns(above: Sequence[Row], layout: Layout, body: Body) -> tuple[list[Column], list[str]]:
    """The columns, and notes for the echo on the rows left out. ``above`` are the rows before the body."""
    numbers = body.numbers
    if not len(numbers):
        raise InputError("There are no rows of data.", "Check that the file was saved whole.")
    if not layout.given:
        refuse_earlier_table(above)
    names = dict(enumerate(layout.names or ()))
    below = [] if layout.heading is None else above[layout.heading + 1 :]
    units = {index: str(cell) for _, cells in below if not is_rule(cells) for index, cell in enumerate(cells)}
    columns = [
        Column(
            names.get(index, ""),
            index + 1,
            cells,
            lambda row: f"Row {numbers[row]}",
            subheading=units.get(index, ""),
        )
        for index, cells in enumerate(body.columns)
        if names.get(index) or not (cells.empty() | cells.ending(ABSENT)).all()
    ]
    first = numbers[0] if layout.heading is None else above[-1][0] + 1
    skipped = {
        "title or unit": sum(not is_rule(cells) for _, cells in above) - bool(names) - layout.stacked,
        "blank": numbers[-1] - first + 1 - len(numbers),
    }
    return columns, [f"{n:,} {kind} row{'s' * int(n > 1)} skipped" for kind, n in skipped.items() if n > 0]
