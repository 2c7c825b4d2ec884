"""Read life data from a file, and say how it was read."""

import os
import sys
from collections.abc import Iterable
from datetime import date
from typing import IO, TYPE_CHECKING, Any

from lifecast.data.life_data import LifeData
from lifecast.reading import ages, options
from lifecast.reading.cells import is_date, spell, to_cell
from lifecast.reading.dates import find_dayfirst
from lifecast.reading.echo import describe
from lifecast.reading.numerals import find_decimal
from lifecast.reading.roles import Roles, assign_roles
from lifecast.reading.rows import to_life_data
from lifecast.reading.sources import load_table
from lifecast.reading.states import read_states
from lifecast.reading.table import Column

if TYPE_CHECKING:
    import pandas as pd


def read(
    source: "str | os.PathLike[str] | IO[Any] | pd.DataFrame",
    *,
    time: str | int | None = None,
    status: str | int | None = None,
    failed: str | float | Iterable[str | float] | None = None,
    count: str | int | None = None,
    lower: str | int | None = None,
    upper: str | int | None = None,
    entry: str | int | None = None,
    removals: str | int | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    as_of: str | date | None = None,
    ignore: str | int | Iterable[str | int] | None = None,
    sheet: str | int | None = None,
    header: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dayfirst: str | bool | None = None,
    encoding: str | None = None,
    echo: str | bool = True,
) -> LifeData:
    r"""Read life data from CSV, TSV, aligned text, an .xlsx workbook or a DataFrame.

    Most files need no options. Where a guess could change the answer, an ``InputError`` names the
    option to pass. A column is chosen by its heading or its position from 1, and every option may be
    given as text. The limits are 10 million rows and 1 GB unpacked.

    Args:
        source: A path, an open text or binary file, or a DataFrame.
        time: The column of ages at failure or when last seen. ``120+`` marks a running unit.
        status: The column that says which units failed.
        failed: The value or values in that column that mean failed.
        count: The column of how many units each row stands for.
        lower: The column of ages last known to work, in place of ``time``.
        upper: The column of ages first known to have failed.
        entry: The column of ages at which units came under observation.
        removals: The column of how many survivors were withdrawn at each time or upper end.
        start: The column of dates of entering service, in place of ``time``. Ages are then in days.
        end: The column of failure dates, empty for running units.
        as_of: The date up to which those units have run, or a column of such dates.
        ignore: A column or columns to leave out, whatever they look like.
        sheet: The sheet of a workbook, by name or position.
        header: The row of the headings, from 1, or 0 if every row is data.
        separator: The character between cells, or ``"tab"`` or ``"space"``.
        decimal: The decimal mark, ``"."`` or ``","``.
        dayfirst: Whether 01/02/2024 is the first of February.
        encoding: The encoding of a text file, such as ``"cp1251"``.
        echo: Whether to write the reading to standard error. The result prints it either way.

    >>> from io import StringIO
    >>> print(read(StringIO("Hours;State;Qty\n12,5;F;1\n40;S;9"), echo=False))
    10 units: 1 failed, 9 running; time from 'Hours'; status from 'State'; count from 'Qty'; decimal comma
    """
    echo = options.switch(echo, "echo")
    decimal = options.decimal(decimal)
    dayfirst = None if dayfirst is None else options.switch(dayfirst, "dayfirst")
    as_of_date = to_cell(as_of) if is_date(to_cell(as_of)) else None
    table = load_table(
        source,
        sheet=sheet,
        header=options.header(header),
        separator=options.separator(separator),
        decimal=decimal,
        encoding=encoding,
    )
    chosen = {
        "time": time,
        "status": status,
        "count": count,
        "lower": lower,
        "upper": upper,
        "entry": entry,
        "removals": removals,
        "start": start,
        "end": end,
        "as_of": None if as_of_date else as_of,
    }
    roles = assign_roles(table.columns, chosen, ignore, failed, dated=as_of is not None)
    for column in roles.values():
        column.require_whole()

    states, legend = read_states(roles["status"], failed) if "status" in roles else (None, "")
    decimal = decimal or find_decimal(
        _columns(roles, "time", "lower", "upper", "entry"),
        _columns(roles, "count", "removals"),
        table.separator,
    )
    conventions = ["decimal comma"] if decimal == "," else []
    if "time" in roles:
        bounds = ages.from_times(roles, states, decimal)
    elif "lower" in roles:
        bounds = ages.from_bounds(roles, states, decimal)
    else:
        if end is None:
            ages.require_failure_dates(roles)
        if dayfirst is None:
            dayfirst = find_dayfirst(_columns(roles, "start", "end", "as_of"))
        bounds = ages.from_dates(roles, states, as_of_date, dayfirst)
        conventions += [f"as of {spell(as_of_date)}"] if as_of_date else []
        conventions += [] if dayfirst is None else ["day first" if dayfirst else "month first"]

    data = to_life_data(*bounds, roles, decimal, source=describe(table, roles, legend, conventions))
    if echo:
        print(data, file=sys.stderr)
    return data


def _columns(roles: Roles, *wanted: str) -> list[Column]:
    return [roles[role] for role in wanted if role in roles]
