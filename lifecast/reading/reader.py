"""Read life data from a file, and say how it was read."""

import os
import sys
from collections.abc import Iterable
from datetime import date
from typing import IO, TYPE_CHECKING, Any

from lifecast.data.life_data import LifeData
from lifecast.errors import InputError
from lifecast.reading import chart_shapes, lists, nevada, options
from lifecast.reading.assembly import assemble
from lifecast.reading.cells import is_date, to_cell
from lifecast.reading.request import Request, choose_columns, choose_several
from lifecast.reading.sources import file_name, load_table
from lifecast.reading.summaries import without_totals
from lifecast.reading.units import read_units
from lifecast.support.progress import is_interactive, stage

if TYPE_CHECKING:
    import pandas as pd


def read(
    source: "str | os.PathLike[str] | IO[Any] | pd.DataFrame",
    *,
    time: str | int | None = None,
    status: str | int | None = None,
    failed: str | float | Iterable[str | float] | None = None,
    running: str | float | Iterable[str | float] | None = None,
    retired: str | float | Iterable[str | float] | None = None,
    mode: str | int | None = None,
    covariates: str | int | Iterable[str | int] | None = None,
    count: str | int | None = None,
    claims: str | int | None = None,
    lower: str | int | None = None,
    upper: str | int | None = None,
    entry: str | int | None = None,
    removals: str | int | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    as_of: str | date | None = None,
    layout: str | None = None,
    exact_returns: str | bool | None = None,
    ignore: str | int | Iterable[str | int] | None = None,
    sheet: str | int | None = None,
    header: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dayfirst: str | bool | None = None,
    encoding: str | None = None,
    echo: str | bool = True,
) -> LifeData:
    r"""Read life data from CSV or other text, a workbook, Parquet or a DataFrame.

    Most files need no options. Where the file can be meant in two ways, an ``InputError`` names the
    options to choose from, and a column left unused that could change the answer is in the result's
    ``warnings``. A column is chosen by its heading or its position from 1, and every option may be
    given as text.
    The limits are 10 million rows and 1 GB unpacked.

    Args:
        source: A path, an open text or binary file, or a pandas or polars frame.
        time: The column of ages at failure or when last seen. ``120+`` marks a running unit.
        status: The column that says which units failed.
        failed: The value or values in that column that mean failed.
        running: The values that mean running; or a column that lists the ages of the survivors.
        retired: The values that mean gone from service; or a column that marks or dates such units.
        mode: The column of failure modes, for `CompetingRisks`.
        covariates: The column or columns of stresses and groups, for a `Regression`.
        count: The column of how many units each row stands for.
        claims: The column of how many of those units have failed.
        lower: The column of ages last known to work, in place of ``time``.
        upper: The column of ages first known to have failed.
        entry: The column of ages at which units came under observation.
        removals: The column of how many survivors were withdrawn at each time or upper end.
        start: The column of dates of entering service, in place of ``time``. Ages are then in days.
        end: The column of failure dates, empty for running units.
        as_of: The date up to which those units have run, or a column of such dates.
        layout: ``"rows"`` of units, a ``"list"`` of times, a ``"nevada"`` chart, or with ``claims``
            either ``"cohorts"`` or a ``"life-table"``.
        exact_returns: Whether a failure counted in period k came at exactly k, and not between k - 1 and k.
        ignore: A column or columns to leave out, whatever they look like.
        sheet: The sheet of a workbook, by name or position.
        header: The row of the headings, from 1, or 0 if every row is data.
        separator: The character between cells, or ``"tab"`` or ``"space"``.
        decimal: The decimal mark, ``"."`` or ``","``.
        dayfirst: Whether 01/02/2024 is the first of February.
        encoding: The encoding of a text file, such as ``"cp1251"``.
        echo: Whether to write the reading and its warnings to standard error.

    >>> from io import StringIO
    >>> print(read(StringIO("Hours;State;Qty\n12,5;F;1\n40;S;9"), echo=False))
    10 units: 1 failed, 9 running; time from 'Hours'; status from 'State'; count from 'Qty'; decimal comma
    """
    echo = options.switch(echo, "echo")
    decimal = options.decimal(decimal)
    layout = options.layout(layout)
    as_of_date = to_cell(as_of) if is_date(to_cell(as_of)) else None
    with stage("Reading", echo and is_interactive(), delay=2):
        table = load_table(
            source,
            sheet=sheet,
            header=options.header(header),
            separator=options.separator(separator),
            decimal=decimal,
            encoding=encoding,
        )
    if layout in (None, "nevada") and all(name is None for name in (time, lower, upper, start)):
        table = chart_shapes.turn_upright(table)
    table = without_totals(table)
    chosen = {
        "time": time,
        "status": status,
        "mode": mode,
        "count": count,
        "claims": claims,
        "lower": lower,
        "upper": upper,
        "entry": entry,
        "removals": removals,
        "start": start,
        "end": end,
        "as_of": None if as_of_date else as_of,
    }
    if layout == "list":
        table = lists.as_one_list(table)
    elif layout is None and all(name is None for name in chosen.values()):
        table = lists.stand_up(table)
    request = Request(
        roles=choose_columns(table.columns, chosen),
        ignored=list(choose_several(table.columns, ignore, "ignore").values()),
        covariates=choose_several(table.columns, covariates, "covariates"),
        failed=failed,
        running=running,
        retired=retired,
        layout=layout,
        exact=None if exact_returns is None else options.switch(exact_returns, "exact_returns"),
        as_of=as_of_date,
        decimal=decimal,
        dayfirst=None if dayfirst is None else options.switch(dayfirst, "dayfirst"),
    )
    chart = nevada.find_chart(table, request)
    try:
        reading = nevada.read_chart(chart, table, request) if chart else read_units(table, request)
    except InputError:
        if not chart and not layout:
            chart_shapes.refuse_long_form([c for c in table.columns if c not in request.ignored])
        raise
    data = assemble(reading, table, request, file_name(source))
    if echo:
        print(data, *(f"Warning: {warning}" for warning in data.warnings), sep="\n", file=sys.stderr)
    return data
