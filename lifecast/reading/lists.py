"""Ages kept as lists, and not as a row for each unit: failures beside survivors, or a table on its side."""

from dataclasses import replace

import numpy as np

from lifecast.errors import InputError, Message, Option
from lifecast.reading import clues, headings
from lifecast.reading.cells import ABSENT, Cell, is_duration, is_missing, is_numeric, is_value
from lifecast.reading.request import Roles
from lifecast.reading.store import Cells
from lifecast.reading.table import Column, Table

_MANY_REMOVED = 10  # so many are hardly ever withdrawn at every failure


def find_two_lists(free: list[Column], time: Column | None) -> Roles:
    """The failures' ages as ``time`` and the survivors' as ``running``, or nothing if the table is not so."""
    listed = [column for column in free if _is_list(column) and not clues.names_the_units(column)]
    survivors = [c for c in listed if headings.may_list_survivors(c.name) and _could_be_ages(c)]
    others = [column for column in listed if column not in survivors]
    failures = [time] if time else [c for c in others if headings.is_time(c.name)]
    failures = failures or [column for column in others if headings.may_count_failures(column.name)]
    if len(failures) > 1:
        failures = [column for column in failures if headings.says_failed(column.name)]
    if len(failures) != 1:
        return {}
    (first,) = failures
    others = [column for column in others if column is not first]
    if not survivors and headings.says_failed(first.name):
        survivors = [column for column in others if _take_turns(first, column) and first.blank.any()]
    unsure = not survivors and headings.says_failed(first.name)
    if unsure:  # "Running hours" may be every unit's age
        survivors = [c for c in others if headings.says_running(c.name) and headings.is_time(c.name)]
    counted = any(headings.may_count_failures(column.name) for column in others)  # a life table
    if len(survivors) != 1 or counted or any(map(clues.is_status, set(free) - {first, *survivors})):
        return {}
    (second,) = survivors
    beside = [c for c in free if c not in (first, second) and not clues.numbers_the_rows(c)]
    if _take_turns(first, second) or (not beside and not unsure and _holds_ages(second, first)):
        return {"time": first, "running": second}
    if headings.is_removals(second.name) or (
        headings.may_count_suspensions(second.name) and (second.values == 0).any()
    ):
        return {}
    counts = clues.counts_something(second) and not headings.is_time(second.name) and not second.blank.any()
    raise InputError(
        f"{second} may hold the ages of units that have not failed, which would change the answer.",
        "If it does, pass ",
        Option("running", second.argument),
        Message("; if it counts such units, pass ", Option("removals", second.argument)) if counts else "",
        "; if not, pass ",
        Option("ignore", second.argument),
        ".",
    )


def stand_up(table: Table) -> Table:
    """A lone row of times, or rows that each begin with a heading, as columns. Other tables are kept."""
    columns = table.columns
    if len(columns) < 3 or len(columns[0]) > 6 or any(column.name for column in columns[1:]):
        return table
    rows = [[column.cells[row] for column in columns] for row in range(len(columns[0]))]
    names = [str(cells[0]) for cells in rows]
    if len(rows) == 1 and all(map(is_numeric, rows[0])):
        names = [columns[0].name]
    elif any(map(is_value, names)) or not any(map(headings.is_time, names)):
        return table
    else:
        rows = [cells[1:] for cells in rows]
    turned = [
        Column(name, position, Cells.of(cells), lambda index: f"Value {index + 1} of its row")
        for position, (name, cells) in enumerate(zip(names, rows, strict=True), 1)
    ]
    return replace(table, columns=turned, notes=[*table.notes, "read across the row"])


def as_one_list(table: Table) -> Table:
    """Every filled cell, row by row, as one column."""
    cells: list[Cell] = []
    origins = []
    for column in table.columns:
        column.require_whole(may_end_early=True)
    for row in range(len(table.columns[0])):
        filled = [cell for c in table.columns if (cell := c.cells[row]) != ABSENT and not is_missing(cell)]
        cells += filled
        origins += [row] * len(filled)
    name_row = table.columns[0].name_row
    listed = Column("", 1, Cells.of(cells), lambda index: name_row(origins[index]))
    return replace(table, columns=[listed], notes=[*table.notes, "every cell read as a time"])


def _is_list(column: Column) -> bool:
    """A damaged cell is reported later, and must not hide what the column is."""
    return 2 * sum(is_numeric(cell) or is_duration(cell) for cell in column.sample) > len(column.sample)


def find_holes(roles: Roles) -> list[str]:
    """A warning for each of two lists that has a blank among its ages, which may be a lost unit."""
    if "running" not in roles or "time" not in roles or _take_turns(roles["time"], roles["running"]):
        return []
    return [
        f"{column.name_row(int(column.blank.argmax()))} has no age under {column}, though later rows do. "
        "It was passed over: if it stands for a unit, fill it in."
        for column in (roles["time"], roles["running"])
        if (column.blank[:-1] > column.blank[1:]).any()
    ]


def _could_be_ages(column: Column) -> bool:
    """A column of nothing but 0, 1 and 2 is a status."""
    return clues.exceeds(column, 2) or column.holds(is_duration)


def _take_turns(first: Column, second: Column) -> bool:
    """Whether each row is one unit, whose age is in one column or the other."""
    return bool((first.blank != second.blank).all())


def _holds_ages(second: Column, first: Column) -> bool:
    """Whether a column is surely a list of ages, and not a count or a second age for each row."""
    if first.blank.any():
        return True
    ragged = bool(second.blank.any())
    if not (headings.says_failed(first.name) or ragged) or headings.is_censoring_plan(second.name):
        return False
    if headings.is_time(second.name) or not clues.counts_something(second):
        return True
    ages, others = first.values, clues.numbers(second)
    periods = len(ages) > 2 and np.allclose(np.diff(ages), ages[1] - ages[0]) and ages[1] - ages[0] == 1
    alike = clues.counts_something(first) or ragged or others.min() >= _MANY_REMOVED
    return bool(alike and not periods and others.min() > 0 and np.median(others) >= np.nanmin(ages))
