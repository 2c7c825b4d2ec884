"""A table from a pandas DataFrame or Series."""

import re
from typing import Any

from lifecast.errors import InputError
from lifecast.reading import size_limits
from lifecast.reading.cells import to_cell
from lifecast.reading.table import Column, Table
from lifecast.support.validation import show

# What pandas calls a column that had no heading.
_PLACEHOLDER = re.compile(r"\d+|Unnamed: \d+")


def read_frame(source: Any) -> Table:
    import pandas as pd

    if not isinstance(source, pd.DataFrame | pd.Series):
        raise InputError(f"source is {show(source)}.", "Pass a path, an open file or a DataFrame.")
    frame = pd.DataFrame(source)
    size_limits.check_rows(len(frame))
    if frame.empty:
        raise InputError("The DataFrame is empty.", "Pass one with at least one row of data.")
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    every: list[Any] = [
        *(series for _, series in frame.items()),
        *(level for level in levels if level.name is not None),
    ]
    columns = [
        Column(
            "" if _PLACEHOLDER.fullmatch(str(series.name)) else str(series.name).strip(),
            position,
            ["" if lost else to_cell(value) for value, lost in zip(series, series.isna(), strict=True)],
            lambda row: f"The row with index {show(frame.index[row])}",
        )
        for position, series in enumerate(every, 1)
    ]
    return Table(columns, [])
