"""Signs that a chart's rows are not the shipments that they were taken for."""

import numpy as np

from lifecast.reading import periods
from lifecast.reading.store import Floats, Indices, Mask
from lifecast.reading.table import Column


def find_irregular(filled: Mask, first: Indices, last: Indices, by_age: bool, dated: bool) -> list[str]:
    """``first`` and ``last`` are the columns of the shipments that have begun."""
    if _is_regular(filled, first, last, by_age) and not (by_age and dated):
        return []
    end = "its last" if by_age or len(set(last)) > 1 else "the last column"
    return [
        "The filled cells of the chart are not the usual staircase. A row was taken to begin at its "
        f"first filled cell, and to end at {end}. "
        "Write 0 for each period in which a shipment was in service and had no returns."
    ]


def find_late_starts(names: list[Column], returns: list[Column], first: Indices, started: Mask) -> list[str]:
    """In a chart by months, every shipment begins in its own month, or every one in the next."""
    months = periods.months_of([column.name for column in returns])
    if not months or (np.diff(months) % 12 != 1).any():
        return []
    rows = np.flatnonzero(started).tolist()
    for column in names:
        if not (shipped := periods.months_of([str(column.cells[row]).removesuffix(".0") for row in rows])):
            continue
        lags = np.array(months)[first[rows]] - shipped
        lags = lags % 12 if min(*months, *shipped) < 12 else lags
        if (odd := (lags != lags[0]) | (lags < 0) | (lags > 1)).any():
            row = rows[int(odd.argmax())]
            return [
                f"{column.name_row(row)} was taken to enter service in {returns[first[row]]}, its first "
                f"filled cell, which does not follow from its month under {column}. If it was in service "
                "earlier, fill in each of those months, with 0 for no returns."
            ]
    return []


def find_subtotals(size: Column, table: Floats) -> list[str]:
    """A row that is the sum of a run of rows next to it. ``table`` has the sizes, and then the returns."""
    for step in (1, -1):
        rows = table[::step]
        before = np.cumsum(rows, axis=0) - rows
        start = np.searchsorted(before[:, 0], before[:, 0] - rows[:, 0])
        summed = (before - before[start] == rows).all(axis=1) & rows[:, 1:].any(axis=1)
        if (summed := summed & (np.arange(len(rows)) - start > 1)).any():
            return [
                f"{size.name_row(int(summed[::step].argmax()))} is the sum of the rows "
                f"{'above' if step == 1 else 'below'} it, but was read as a shipment. "
                "If it is a total, remove it."
            ]
    return []


def _is_regular(filled: Mask, first: Indices, last: Indices, by_age: bool) -> bool:
    """Whether as many shipments begin in each period. If not, a blank may stand for no returns."""
    steps, shipments = np.unique(last if by_age else first, return_counts=True)
    if by_age:
        shipments = shipments[:-1]  # any number may have reached the last age
        whole = len(first) == len(filled) or steps[0] == 0
    else:
        reach_the_end = filled[:, -1].sum() == len(first)
        whole = reach_the_end and (len(first) == len(filled) or steps[-1] == filled.shape[1] - 1)
    return bool(whole and (np.diff(steps) == 1).all() and len(set(shipments.tolist())) <= 1)
