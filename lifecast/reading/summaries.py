"""Rows of totals at the foot of a table, which would pass for units."""

from dataclasses import replace

import numpy as np

from lifecast.errors import InputError
from lifecast.reading import languages, periods
from lifecast.reading.cells import ABSENT, is_numeric, spell
from lifecast.reading.table import Column, Table

_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "median"}
_LAST_ROWS = 5


def without_totals(table: Table) -> Table:
    """A chart's totals can be checked against the rows above, and so skipped. Any others are refused."""
    size = len(table.columns[0])
    if size > 2 and _ends_with_totals(table.columns):
        kept = np.arange(size - 1)
        columns = [replace(column, cells=column.cells.take(kept)) for column in table.columns]
        return replace(table, columns=columns, notes=[*table.notes, "row of totals skipped"])
    for row in range(size)[-_LAST_ROWS:]:
        column = next((c for c in table.columns if c.cells[row] not in ("", ABSENT)), table.columns[0])
        first = column.cells[row]
        # A word that recurs names a group, as "Average" does among grades.
        if " ".join(languages.in_english(str(first))) in _SUMMARIES and _is_unique(column, row):
            raise InputError(
                f"{column.name_row(row)} begins with {spell(first)}, so it is not a unit.", "Remove that row."
            )
    return table


def _ends_with_totals(columns: list[Column]) -> bool:
    names = [column.name for column in columns]
    if not any(periods.read(names[start : start + 2]) for start in range(len(names))):
        return False
    numeric = [column.values for column in columns if is_numeric(column.cells[-1])]
    return len(numeric) > 2 and all(values[-1] == np.nansum(values[:-1]) for values in numeric)


def _is_unique(column: Column, row: int) -> bool:
    codes = column.cells.encoded[1]
    return np.count_nonzero(codes == codes[row]) == 1
