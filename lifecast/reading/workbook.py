"""A table from one sheet of an .xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from lifecast.errors import InputError, Option
from lifecast.reading import options, size_limits
from lifecast.reading.cells import UNCALCULATED, Cell, is_value, to_cell
from lifecast.reading.layout import TOP_ROWS, Row, locate, to_columns
from lifecast.reading.table import Table, listing, matching
from lifecast.support.validation import show

_WORKBOOK_PART = "xl/workbook.xml"


def read_workbook(content: bytes, sheet: object, header: int | None) -> Table:
    try:
        with warnings.catch_warnings():
            # These warn of styles and extensions that would be lost on saving, and nothing is saved.
            warnings.filterwarnings("ignore", module="openpyxl")
            title, rows = _load(content, sheet)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in the zip, XML or openpyxl layer, each its own way
        raise InputError(
            f"The workbook is damaged or cut short ({show(error)}).", "Save it again as .xlsx or CSV."
        ) from error
    columns, notes = to_columns(rows, locate(rows, header), padding="")
    return Table(columns, [f"sheet {show(title)}", *notes])


def _load(content: bytes, sheet: object) -> tuple[str, list[Row]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size_limits.check_bytes(sum(part.file_size for part in archive.infolist()))
        if _WORKBOOK_PART not in archive.namelist():
            raise InputError(
                "The file is a zip archive, .ods or .xlsb, not .xlsx.", "Save it as .xlsx or CSV."
            )
        awaits_calculation = b'fullCalcOnLoad="1"' in archive.read(_WORKBOOK_PART)

    # openpyxl shows either the formulas or their saved values, so a sheet with formulas is read twice.
    with closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)) as book:
        title = _choose_sheet(book.worksheets, sheet)
        grid = {number: list(map(_constant, cells)) for number, cells in _stored_rows(book[title])}
    if any(UNCALCULATED in cells for cells in grid.values()):
        with closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book:
            _fill_in_results(grid, book[title], awaits_calculation)
    return title, [(number, tuple(cells)) for number, cells in grid.items() if set(cells) - {""}]


def _stored_rows(worksheet: Any) -> Iterator[tuple[int, Any]]:
    worksheet.reset_dimensions()  # some programs record too small an extent, which would hide rows
    for number, cells in enumerate(worksheet.iter_rows(), 1):
        size_limits.check_rows(number - 1)
        if cells:
            yield number, cells


def _constant(cell: Any) -> Cell:
    return UNCALCULATED if cell.data_type == "f" else to_cell(cell.value)


def _fill_in_results(grid: dict[int, list[Cell]], worksheet: Any, awaits_calculation: bool) -> None:
    results = {
        (number, index): to_cell(cell.value)
        for number, cells in _stored_rows(worksheet)
        for index, cell in enumerate(cells)
        # A formula that gave "" also has no value, but is typed as text.
        if grid[number][index] == UNCALCULATED and (cell.value is not None or cell.data_type == "str")
    }
    # Libraries that cannot calculate save 0 for every formula, and ask Excel to do it on opening.
    if not (awaits_calculation and set(results.values()) == {0.0}):
        for (number, index), result in results.items():
            grid[number][index] = result


def _choose_sheet(worksheets: list[Any], sheet: object) -> str:
    titles = [worksheet.title for worksheet in worksheets]
    if sheet is None:
        visible = [worksheet for worksheet in worksheets if worksheet.sheet_state == "visible"]
        with_data = [worksheet.title for worksheet in visible if _holds_values(worksheet)]
        if len(with_data) > 1:
            raise InputError(
                f"Several sheets hold data: {listing(map(show, with_data))}.", "Pass ", Option("sheet"), "."
            )
        return with_data[0] if with_data else titles[0]
    if found := matching(titles, sheet):
        return titles[found[0]]
    if (position := options.position(sheet)) and position <= len(titles):
        return titles[position - 1]
    raise InputError(f"There is no sheet {show(sheet)}.", f"Choose from {listing(map(show, titles))}.")


def _holds_values(worksheet: Any) -> bool:
    top = islice(_stored_rows(worksheet), TOP_ROWS)
    return any(is_value(_constant(cell)) for _, cells in top for cell in cells)
