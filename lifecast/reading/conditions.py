"""The columns that say under what conditions a unit lived, and how it failed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifecast.errors import InputError
from lifecast.reading import clues, headings, labels
from lifecast.reading.cells import (
    ABSENT,
    UNCALCULATED,
    Cell,
    is_date,
    is_missing,
    is_spreadsheet_error,
    spell,
)
from lifecast.reading.mode_words import is_homonym
from lifecast.reading.numerals import read_numbers
from lifecast.reading.rows import Reading, Rows
from lifecast.reading.state_words import State, meaning
from lifecast.reading.table import Column

Values = NDArray[Any]


def read_covariate(column: Column, reading: Reading) -> Values:
    """Numbers if every cell is one, and otherwise the names of levels."""
    column.require_whole()
    cure = "Fill in that unit's condition, or remove the row."
    column.require(~column.blank, cure)
    if lost := next(filter(is_spreadsheet_error, column.distinct), None):
        raise column.fault(lost, cure)
    values = read_numbers(column, reading.decimal) if _is_measured(column) else column.convert(_name)
    return values[reading.rows.origin]


def read_modes(column: Column, rows: Rows) -> Values:
    """The name of each failure's mode, and nothing for the other rows."""
    column.require_whole(may_end_early=True)
    failed = np.isfinite(rows.upper)
    needed = np.isin(np.arange(len(column)), rows.origin[failed & (rows.count > 0)])
    # "Suspension" is a part, unless the running units have it too.
    codes, named = column.cells.encoded[1], column.convert(_names_a_mode)
    for index, cell in enumerate(column.distinct):
        if len(str(cell)) > 1 and is_homonym(str(cell)) and meaning(cell) == State.RUNNING:
            named &= (codes != index) | needed[codes == index].all()
    column.require(~needed | named, "That unit failed: fill in its mode.")
    return np.where(failed, column.convert(_name)[rows.origin], "")


def find_pooled(unused: list[Column], reading: Reading, has_modes: bool) -> dict[Column, Values]:
    """The columns along which lives might differ: stresses, groups and modes."""
    rows, roles = reading.rows, reading.roles
    modes = [column for column in unused if labels.may_be_mode(column.name)]
    if (status := roles.get("cause") or roles.get("status")) and not status.holds(is_date):
        modes.append(status)
    pooled = {}
    for column in () if has_modes else modes:
        # Two spellings of "failed" are not two modes.
        names = [cell for cell in column.sample if _names_a_mode(cell) and _is_no_state(cell, column)]
        if len(names) > 1 and not column.varied and not (column is status and clues.holds_flags(column)):
            named = np.where(np.isfinite(rows.upper), column.convert(_name)[rows.origin], "")
            if len({name.casefold() for name in np.unique(named)} - {""}) > 1:
                pooled[column] = named
    for column in unused:
        if column not in modes and _may_group(column):
            pooled[column] = _as_found(column, reading.decimal)[rows.origin]
    return pooled


def _name(cell: Cell) -> str:
    if is_missing(cell) or cell in (ABSENT, UNCALCULATED):
        return ""
    return cell if isinstance(cell, str) else spell(cell)


def _names_a_mode(cell: Cell) -> bool:
    denied = meaning(cell) in (State.RUNNING, State.RETIRED) and not is_homonym(str(cell))
    return bool(_name(cell)) and not denied and not is_spreadsheet_error(cell)


def _is_no_state(cell: Cell, column: Column) -> bool:
    return meaning(cell) is None or (labels.may_be_mode(column.name) and is_homonym(str(cell)))


def _is_measured(column: Column) -> bool:
    """Lot 007 is a name."""
    return clues.is_all_numbers(column) and not column.cells.matching(r"^0\d").any()


def _may_group(column: Column) -> bool:
    name = column.name
    if len(column.sample) < 2 or column.holds(is_date) or clues.names_the_units(column):
        return False
    if labels.is_condition(name):
        return clues.is_all_numbers(column) or not column.varied
    other_parts = (
        labels.is_note,
        headings.is_truncation,
        headings.is_plain_time,
        headings.may_count_survivors,
    )
    if any(part(name) for part in other_parts) or clues.is_status(column) or clues.serves_as_status(column):
        return False
    repeats = len(column.sample) < int((~column.blank).sum())
    return clues.is_all_numbers(column) or (not column.varied and repeats)


def _as_found(column: Column, decimal: str) -> Values:
    """No fault in a column that is only pooled should stop the reading."""
    if _is_measured(column):
        try:
            return read_numbers(column, decimal)
        except InputError:
            return column.values
    return column.convert(_name)
