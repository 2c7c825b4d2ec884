"""Nevada charts that are kept in another shape: on their side, or with a row for each cell."""

from dataclasses import replace

import numpy as np

from lifecast.errors import InputError
from lifecast.reading import clues, headings, periods
from lifecast.reading.cells import ABSENT, is_date, spell
from lifecast.reading.store import Cells
from lifecast.reading.table import Column, Table

_MOST_PERIODS = 2_000


def turn_upright(table: Table) -> Table:
    """A chart with a column for each shipment, as one with a row for each. Other tables are kept."""
    first, *shipments = table.columns
    if not shipments or len(first) > _MOST_PERIODS:
        return table
    names = [
        spell(cell) if isinstance(cell := first.cells[row], float) else cell for row in range(len(first))
    ]
    if not any(periods.read(names[at : at + 2]) for at in range(4)):
        return table
    if not any(_holds_sizes(row, names[row], shipments) for row in range(len(first))):
        return table
    rows = [[column.cells[row] for column in shipments] for row in range(len(first))]
    if any(column.name for column in shipments):
        names, rows = [first.name, *names], [[column.name for column in shipments], *rows]
    for column in shipments:
        column.require_whole(may_end_early=True)
        column.require_unmerged()
    turned = [
        Column(
            name,
            position,
            Cells.of(["" if cell == ABSENT else cell for cell in cells]),
            lambda index: f"Shipment {index + 1}",
            likely_decimal=first.likely_decimal,
        )
        for position, (name, cells) in enumerate(zip(names, rows, strict=True), 1)
    ]
    return replace(table, columns=turned, notes=[*table.notes, "each column read as a shipment"])


def _holds_sizes(row: int, name: str, shipments: list[Column]) -> bool:
    if not name[:1].isalpha() or not headings.may_be_size(name) or headings.is_total(name):
        return False
    return all(column.values[row] == np.fmax.reduce(column.values[row:]) for column in shipments)


def refuse_long_form(columns: list[Column]) -> None:
    """Any option would count a shipment once for each of its rows, or leave out its survivors."""
    counts = [column for column in columns if clues.counts_something(column)]
    claims = [c for c in counts if headings.is_claims(c.name) or headings.may_count_failures(c.name)]
    sizes = [c for c in counts if headings.may_be_size(c.name) and c not in claims]
    dated = [
        column
        for column in columns
        if (headings.is_period(column.name) or column.holds(is_date)) and not column.blank.any()
    ]
    dated = [column for column in dated if column not in counts or not headings.is_time(column.name)]
    if not (claims and sizes and dated) or any(clues.is_status(c) for c in columns if c not in claims):
        return
    shipment = dated[0].cells.encoded[1]
    pairs = np.unique(np.c_[shipment, sizes[0].cells.encoded[1]], axis=0)
    aged = any(headings.is_time(column.name) for column in columns if column not in dated)
    if len(pairs) == len(dated[0].distinct) < len(shipment) or (len(dated) > 1 and not aged):
        raise InputError(
            f"This is a Nevada chart in long form: {claims[0]} has a row for each shipment and period.",
            f"Pivot it to one row for each {dated[0]}, with {sizes[0]} once and a column for each period. "
            "Write 0 for a period with no returns.",
        ) from None
