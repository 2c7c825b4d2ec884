"""The tabs of an .xls workbook, by xlrd."""

import io
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from lifecast.errors import InputError
from lifecast.reading import durations
from lifecast.reading.cells import Cell, to_cell
from lifecast.reading.workbooks.tab import Merge, SparseRow, Tab

SIGNATURE = b"\xd0\xcf\x11\xe0"

_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)


def tabs(content: bytes) -> list[Tab]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
    except Exception as error:  # xlrd has no one error for a file that it cannot open
        raise InputError(
            f"The file is an old .xls workbook that is damaged, or one locked with a password ({error}).",
            "Save it again as .xlsx or CSV, with no password.",
        ) from error
    return [Tab(sheet.name, not sheet.visibility, partial(_rows, sheet)) for sheet in book.sheets()]


def _rows(sheet: Any, tab: Tab) -> Iterator[SparseRow]:
    tab.merges = [Merge(left + 1, top + 1, right, bottom) for top, bottom, left, right in sheet.merged_cells]
    for number, row in enumerate(sheet.get_rows(), 1):
        cells = {place: _cell(cell, sheet.book) for place, cell in enumerate(row, 1) if cell.value != ""}
        if cells := {place: cell for place, cell in cells.items() if cell != ""}:
            yield number, cells


def _cell(cell: Any, book: Any) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return to_cell(bool(cell.value))
    if cell.ctype not in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
        return to_cell(cell.value)
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    dated = cell.ctype == xlrd.XL_CELL_DATE
    if (style and _ELAPSED.search(style.format_str or "")) or (dated and cell.value < 1):
        return durations.spell(cell.value)
    return to_cell(xlrd.xldate_as_datetime(cell.value, book.datemode) if dated else cell.value)
