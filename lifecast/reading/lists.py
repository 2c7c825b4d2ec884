"""Ages kept as lists, and not as a row for each unit: failures beside survivors, or a table on its side."""

from dataclasses import replace

import numpy as np

from lifecast.errors import InputError, Message, Option
from lifecast.reading import clues, headings, tally_headings
from lifecast.reading.cells import ABSENT, Cell, is_duration, is_missing, is_numeric, is_value
from lifecast.reading.request import Roles
from lifecast.reading.store import Cells
from lifecast.reading.table import Column, Table

_MANY_REMOVED = 10  # so many are hardly ever withdrawn at every failure


def find_two_lists(free: list[Column], time: Column | None, running: Column | None) -> Roles:
    """The failures' ages as ``time`` and the survivors' as ``running``, or nothing if the table is not so."""
    listed = [column for column in free if _is_list(column) and not clues.names_the_units(column)]
    survivors = [c for c in listed if headings.may_list_survivors(c.name) and _could_be_ages(c)]
    others = [column for column in listed if column not in survivors]
    failures = [time] if time else [c for c in others if headings.is_time(c.name)]
    failures = failures or [column for column in others if headings.may_count_failures(column.name)]
    failures = failures or [c for c in others if headings.says_failed(c.name) and headings.gives_ages(c.name)]
    if len(failures) > 1:
        failures = [column for column in failures if headings.says_failed(column.name)]
    if len(failures) != 1:
        return {}
    (first,) = failures
    if running:
        return {"time": first}
    others = [column for column in others if column is not first]
    if not survivors and headings.says_failed(first.name):
        survivors = [column for column in others if _take_turns(first, column) and first.blank.any()]
    unsure = not survivors and headings.says_failed(first.name)
    if unsure:  # "Running hours" may be every unit's age
        survivors = [c for c in others if headings.says_running(c.name) and headings.gives_ages(c.name)]
        if not survivors and first.blank.any():
            survivors = [c for c in others if headings.is_time(c.name) and not c.blank.any()]
    counted = any(headings.may_count_failures(column.name) for column in others)  # a life table
    if counted and survivors and headings.says_failed(first.name) and headings.is_time(survivors[0].name):
        raise InputError(
            f"{first} and {survivors[0]} head two tables side by side, with counts of their own.",
            "Put one below the other, in columns of time, status and count.",
        )
    if len(survivors) != 1 or counted or any(map(clues.is_status, set(free) - {first, *survivors})):
        return {}
    (second,) = survivors
    beside = [c for c in free if c not in (first, second) and not clues.numbers_the_rows(c)]
    bounds = not second.blank.any() and not (second.values > first.values).any()
    unsure = unsure or (bounds and headings.is_first_failed(first.name))
    if _take_turns(first, second) or (not beside and not unsure and _holds_ages(second, first)):
        return {"time": first, "running": second}
    if headings.is_removals(second.name) or (
        headings.may_count_suspensions(second.name) and (second.values == 0).any()
    ):
        return {}
    counts = clues.counts_something(second) and not (headings.gives_ages(second.name) or second.blank.any())
    if counts and clues.dwindles(second, first) and tally_headings.counts_the_working(second.name):
        raise InputError(
            f"{second} falls with age, as the number of units still working does.",
            "If it is that, add a first row with the number at age 0; if it counts other units withdrawn "
            "at each failure, pass ",
            Option("removals", second.argument),
            "; if it lists their ages, pass ",
            Option("running", second.argument),
            ".",
        )
    between = Message(
        "If each failure lies between the two ages in its row, pass ",
        Option("lower", second.argument),
        " and ",
        Option("upper", first.argument),
        ". If it does hold those of other units, pass ",
    )
    raise InputError(
        f"{second} may hold the ages of units that have not failed, which would change the answer.",
        between if bounds and not counts else "If it does, pass ",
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
    elif any(map(is_value, names)) or not (any(map(headings.is_time, names)) or _name_two_lists(names)):
        return table
    else:
        rows = [cells[1:] for cells in rows]
    turned = [
        Column(name, position, Cells.of(cells), lambda index: f"Value {index + 1} of its row")
        for position, (name, cells) in enumerate(zip(names, rows, strict=True), 1)
    ]
    return replace(table, columns=turned, notes=[*table.notes, "read across the row"])


def _name_two_lists(names: list[str]) -> bool:
    return (
        len(names) == 2
        and any(map(headings.says_failed, names))
        and any(map(headings.may_list_survivors, names))
    )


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


def rows_are_units(roles: Roles, columns: list[Column]) -> bool:
    """Whether ``running`` is the age that each row's unit has reached, and so void where that unit failed."""
    if "running" not in roles or "time" not in roles or _take_turns(roles["time"], roles["running"]):
        return False
    first, second = roles["time"], roles["running"]
    if headings.may_list_survivors(second.name) and not headings.is_censoring_plan(second.name):
        return False
    for_all = headings.says_running(second.name) or headings.is_censoring_plan(second.name)
    if for_all and any(clues.names_the_units(column) for column in columns if column not in (first, second)):
        return True
    if second.blank.any() or not first.blank.any():
        return False
    return bool(_serials(columns)) or (_has_holes(first) and not (first.values > second.values).any())


def find_list_doubts(roles: Roles, columns: list[Column]) -> list[str]:
    """Signs that two lists have lost a unit, or are not lists at all."""
    if "running" not in roles or "time" not in roles or _take_turns(roles["time"], roles["running"]):
        return []
    doubts = [
        f"{serials} names one unit in each row, but a row with two ages was taken as two units. "
        f"If it is one, empty its cell under {roles['running']}."
        for serials in _serials(columns)[:1]
        if not (roles["time"].blank | roles["running"].blank).all()
    ]
    return doubts + [
        f"{column.name_row(int(column.blank.argmax()))} has no age under {column}, though later rows do. "
        "It was passed over: if it stands for a unit, fill it in."
        for column in (roles["time"], roles["running"])
        if _has_holes(column)
    ]


def _has_holes(column: Column) -> bool:
    return bool((column.blank[:-1] > column.blank[1:]).any())


def _serials(columns: list[Column]) -> list[Column]:
    """Columns with a name of its own for each row. 1, 2, 3 may as well number the lines of two lists."""
    return [
        column
        for column in columns
        if (
            clues.names_the_units(column)
            or (not column.holds(is_value) and len(column.sample) == len(column))
        )
        and not (clues.numbers_the_rows(column) or column.blank.any())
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
    if headings.gives_ages(second.name) or not clues.counts_something(second):
        return True
    ages, others = first.values, clues.numbers(second)
    periods = len(ages) > 2 and np.allclose(np.diff(ages), ages[1] - ages[0]) and ages[1] - ages[0] == 1
    alike = clues.counts_something(first) or ragged or others.min() >= _MANY_REMOVED
    return bool(alike and not periods and others.min() > 0 and np.median(others) >= np.nanmin(ages))
