"""Charts whose cells are each shipment's returns to date, and not those of one period."""

import numpy as np

from lifecast.errors import InputError
from lifecast.reading import headings, tally_headings
from lifecast.reading.store import Floats
from lifecast.reading.table import Column, listing

_TELLING = 6  # steps without a fall. An ordinary chart of three periods often has none in its three
_DOUBT = (
    "No row of the chart ever falls, so its cells may be running totals. They were read as each period's own "
    "returns. To settle it, add a column headed Total, with the true number of each shipment's returns."
)


def is_last_total(column: Column, returns: list[Column]) -> bool:
    """Whether a column of totals repeats the last cell of rows that never fall."""
    if not returns or not (headings.is_total(column.name) or tally_headings.is_cumulative(column.name)):
        return False
    cells = np.column_stack([each.values for each in returns])
    return not _falls(cells) and bool((np.nan_to_num(column.values) == _to_date(cells)[:, -1]).all())


def to_own_returns(
    cells: Floats, columns: list[Column], totals: list[Column]
) -> tuple[Floats, str, list[str]]:
    """Each period's own returns, with a remark for the echo and any doubt. Blanks stay NaN."""
    own = np.where(np.isnan(cells), np.nan, np.diff(_to_date(cells), axis=1, prepend=0))
    if np.array_equal(own, cells, equal_nan=True):
        return cells, "", []
    headed = all(tally_headings.is_cumulative(column.name) for column in columns)
    if not headed and any((column.values == np.nansum(cells, axis=1)).all() for column in totals):
        return cells, "", []
    if headed and _falls(cells):
        raise InputError(
            f"{listing(columns)} are headed as running totals, but a row falls.",
            "Correct that row, or the headings.",
        )
    if headed or totals:
        return own, "cells read as running totals", []
    if _falls(cells):
        return cells, "", []
    if np.isfinite(np.diff(cells)).sum() < _TELLING:
        return cells, "cells read as each period's own returns, not as running totals", []
    return cells, "", [_DOUBT]


def _to_date(cells: Floats) -> Floats:
    return np.maximum.accumulate(np.nan_to_num(cells), axis=1)


def _falls(cells: Floats) -> bool:
    return bool((cells < _to_date(cells)).any())
