"""A table from one tab of a workbook."""

import io
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from dataclasses import replace
from functools import partial
from itertools import islice

from lifecast.errors import InputError, Option
from lifecast.reading import options, size_limits
from lifecast.reading.body import Body, to_columns, to_titles
from lifecast.reading.cells import Cell, is_value
from lifecast.reading.layout import TOP_ROWS, locate
from lifecast.reading.store import Indices
from lifecast.reading.table import Table, listing, matching
from lifecast.reading.unpacking import ZIP_SIGNATURE
from lifecast.reading.workbooks import ods, xls, xlsx
from lifecast.reading.workbooks.tab import Merge, Tab
from lifecast.support.validation import show

SIGNATURES = (ZIP_SIGNATURE, xls.SIGNATURE)

Grid = dict[int, dict[int, Cell]]


def read_workbook(content: bytes, sheet: object, header: int | None) -> Table:
    try:
        with warnings.catch_warnings():
            # These warn of styles and extensions that would be lost on saving, and nothing is saved.
            warnings.filterwarnings("ignore", module="openpyxl")
            tab = _choose_tab(_open(content), sheet)
            grid = _load(tab)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in the zip, XML or sheet layer, each its own way
        raise InputError(
            f"The workbook is damaged or cut short ({show(error)}).", "Save it again as .xlsx or CSV."
        ) from error
    return _to_table(tab, grid, header)


def _open(content: bytes) -> list[Tab]:
    if content.startswith(xls.SIGNATURE):
        return xls.tabs(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    size_limits.check_bytes(sum(part.file_size for part in archive.infolist()))
    for kind in (xlsx, ods):
        if kind.MAIN_PART in archive.namelist():
            return kind.tabs(archive)
    raise InputError("The file is an .xlsb workbook or another kind of document.", "Save it as .xlsx or CSV.")


def _choose_tab(tabs: list[Tab], sheet: object) -> Tab:
    titles = [tab.title for tab in tabs]
    if sheet is None:
        with_data = [tab for tab in tabs if tab.visible and _holds_values(tab)]
        if len(with_data) > 1:
            raise InputError(
                f"Several sheets hold data: {listing(show(tab.title) for tab in with_data)}.",
                "Pass ",
                Option("sheet"),
                ".",
            )
        return (with_data or [tab for tab in tabs if tab.rows] or tabs)[0]
    if found := matching(titles, sheet):
        return tabs[found[0]]
    if (position := options.position(sheet)) and position <= len(tabs):
        return tabs[position - 1]
    raise InputError(f"There is no sheet {show(sheet)}.", f"Choose from {listing(map(show, titles))}.")


def _holds_values(tab: Tab) -> bool:
    top = islice(tab.rows(tab), TOP_ROWS) if tab.rows else ()
    return any(is_value(cell) for _, cells in top for cell in cells.values())


def _load(tab: Tab) -> Grid:
    if tab.rows is None:
        raise InputError(f"The sheet {show(tab.title)} is a chart.", "Choose the sheet with its data.")
    tab.merges.clear()
    grid, size = {}, 0
    for number, cells in tab.rows(tab):
        size += len(cells)
        size_limits.check_rows(number - 1)
        size_limits.check_cells(size)
        grid[number] = cells
    return grid


def _to_table(tab: Tab, grid: Grid, header: int | None) -> Table:
    # Only the columns in use take room, however far apart they lie.
    used = sorted({place for cells in grid.values() for place in cells})
    size_limits.check_cells(len(used) * len(grid))

    def dense(numbers: list[int]) -> list[tuple[int, tuple[Cell, ...]]]:
        return [(number, tuple(grid[number].get(place, "") for place in used)) for number in numbers]

    numbers = list(grid)
    top = dense(numbers[: (header or 0) + 2 * TOP_ROWS])
    layout = locate(top, header)
    if layout.names and layout.heading is not None:  # a heading may be merged with the cell above it
        _spread(
            [merge for merge in tab.merges if merge.left == merge.right],
            grid,
            [numbers[layout.heading]],
            used,
        )
        above = dense([numbers[layout.heading]])[0][1]
        layout = replace(
            layout, names=tuple(name or str(cell) for name, cell in zip(layout.names, above, strict=True))
        )
    numbers = numbers[layout.start :]
    repeats = _spread(
        [merge for merge in tab.merges if numbers and merge.top >= numbers[0]], grid, numbers, used
    )
    body = Body.of(dense(numbers), padding="")
    columns, notes = to_columns(top[: layout.start], layout, body)
    for column in columns:
        column.position = used[column.position - 1]
        column.name_cell = partial(_address, column.position, body.numbers)
        column.merged = repeats.get(column.position, set())
    doubts = [
        f"Every formula under {column} was saved as 0, so they may never have been calculated. "
        "Recalculate the workbook and save it again."
        for column in columns
        if column.position in tab.doubtful_columns
    ]
    notes += ["merged cells repeated"] if repeats else []
    titles = to_titles(top[: layout.start], layout)
    return Table(columns, [f"sheet {show(tab.title)}", *notes], warnings=doubts, titles=titles)


def _spread(merges: list[Merge], grid: Grid, numbers: list[int], used: list[int]) -> dict[int, set[int]]:
    """Repeat each merged value over those rows. Gives, by column, the rows filled in, as indices."""
    repeats: dict[int, set[int]] = {}
    for left, top, right, bottom in merges:
        if (cell := grid.get(top, {}).get(left)) is None:
            continue
        # Text that runs across columns is a remark, and not a value for each.
        places = used[bisect_left(used, left) : bisect_right(used, right)] if is_value(cell) else [left]
        for index in range(bisect_left(numbers, top), bisect_right(numbers, bottom)):
            for place in places:
                if (numbers[index], place) != (top, left):
                    grid[numbers[index]][place] = cell
                    repeats.setdefault(place, set()).add(index)
    return repeats


def _address(place: int, numbers: Indices, row: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(place)}{numbers[row]}"
