"""Arrow's fast split of separated text. It gives up on anything irregular, which `text` then splits."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from lifecast.reading.body import Body
from lifecast.reading.store import Cells

_UNIT_SEPARATOR = "\x1f"  # stands in for a separator that no line holds, which Arrow cannot be given


def split_evenly(text: str, first: int, separator: str, width: int) -> Body | None:
    """The lines from number ``first`` on, if each is one row of ``width`` cells or is empty."""
    # Arrow takes a quote after a space for part of the cell.
    if not separator.isascii() or "`" in text or ('"' in text and ' "' in text):
        return None
    names = list(map(str, range(width)))
    try:
        table = csv.read_csv(
            pa.BufferReader(text.encode()),
            csv.ReadOptions(skip_rows=first - 1, column_names=names, use_threads=False),
            csv.ParseOptions(delimiter=separator.replace("\0", _UNIT_SEPARATOR), ignore_empty_lines=False),
            csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if '"' in text and len(table) != text.count("\n") + (not text.endswith("\n")) - (first - 1):
        return None  # a quoted cell spans lines
    columns = [Cells(column.combine_chunks()).trimmed() for column in table.columns]
    body = Body(np.arange(first, first + len(table)), columns)
    blank = columns[0].empty()
    for cells in columns[1:] if blank.any() else ():
        blank = blank & cells.empty()
    return body.take(np.flatnonzero(~blank)) if blank.any() else body


def split_at_gaps(text: str, first: int, wide: bool, width: int) -> Body | None:
    """The same where white space parts the cells. A single space is no gap if they are ``wide``."""
    if '"' in text or "`" in text:
        return None
    lines = pc.ascii_trim_whitespace(pc.split_pattern(pa.array([text]), "\n").flatten()[first - 1 :])
    filled = np.flatnonzero(pc.binary_length(lines).to_numpy())
    lines = lines.take(filled)
    rows = pc.split_pattern_regex(lines, r"[ \t]{2,}|\t") if wide else pc.ascii_split_whitespace(lines)
    if (rows.value_lengths().to_numpy() != width).any():
        return None
    return Body(first + filled, [Cells(pc.list_element(rows, place)) for place in range(width)])
