"""Nevada charts: a row for each shipment, with its size and its returns in each later period."""

from dataclasses import dataclass

import numpy as np

from lifecast.data.life_data import Calendar
from lifecast.errors import InputError, Message, Option
from lifecast.reading import clues, headings, periods
from lifecast.reading.cells import is_value
from lifecast.reading.numerals import find_decimal, read_counts
from lifecast.reading.periods import Periods
from lifecast.reading.request import Request
from lifecast.reading.rows import Reading, Rows
from lifecast.reading.store import Floats, Indices, Mask
from lifecast.reading.table import Column, Table, listing

_LONG_RISE = 12  # so many steps with no fall suggest running totals


@dataclass(frozen=True)
class Chart:
    size: Column
    returns: list[Column]
    periods: Periods | None
    beside: list[Column]
    """The shipments' names and totals, which add nothing."""


def find_chart(table: Table, request: Request) -> Chart | None:
    asked = request.layout == "nevada"
    if not asked and (request.layout or request.roles.keys() - {"count"} or request.failed is not None):
        return None
    free = request.unclaimed(table.columns)
    returns, named = _find_returns(free, request)
    before = [column for column in free if column not in returns]
    if not asked and (
        not returns or any(map(clues.is_status, (c for c in before if not _is_total(c, returns))))
    ):
        return None
    beside = [column for column in before if _is_total(column, returns) or _names_shipments(column)]
    numeric = [column for column in before if column not in beside and clues.counts_something(column)]
    sizes = (
        [request.roles["count"]]
        if "count" in request.roles
        else [c for c in numeric if headings.may_be_size(c.name)]
    )
    if not sizes and (asked or (named and _is_staircase(returns))):
        sizes = [column for column in numeric if (column.values >= _total(returns)).all()]
    if len(sizes) == 1 and returns:
        return Chart(sizes[0], returns, named, beside)
    if not asked and not sizes:
        return None
    if not returns:
        raise InputError(
            f"Found no columns of returns among {listing(free)}.",
            "Head each with its period, such as 2024-01 or 1, and pass ",
            Option("header"),
            " if the headings were missed.",
        )
    raise InputError(
        f"No one column clearly holds the shipments' sizes, among {listing(sizes or before)}.",
        "Pass ",
        Option("count"),
        " with that column.",
    )


def read_chart(chart: Chart, table: Table, request: Request) -> Reading:
    """The arrays here have a row for each shipment and a column for each period."""
    for each in (chart.size, *chart.returns):
        each.require_whole(may_end_early=each is not chart.size)
    if chart.periods and not chart.periods.even:
        raise InputError(
            f"The periods {listing(chart.returns)} are not evenly spaced.",
            "Add a column for each that is missing.",
        )
    decimal = request.decimal or find_decimal([], [chart.size, *chart.returns], table.separator)
    size = read_counts(chart.size, decimal)
    returns = np.column_stack([read_counts(column, decimal, listed=True) for column in chart.returns])
    filled, warnings = _filled(returns, chart, request)
    returns = np.nan_to_num(returns)
    survivors = size - returns.sum(axis=1)
    chart.size.require(survivors >= 0, "Its row has more returns than that. Give each period's own returns.")
    started = filled.sum(axis=1) > 0
    chart.size.require(
        started | (np.cumsum(started) == started.sum()) | (size == 0),
        "Its row has no returns filled in. Write 0 for each period in which it had none.",
    )
    by_age = bool(filled[started, 0].all()) and not (_is_dated(chart) and filled[started].all())
    first, last = _observed(filled, by_age)
    warnings += _doubts(returns, filled, first[started], last[started], by_age)

    edges = _edges(chart, by_age)
    shipment, column = np.nonzero(returns)
    period = column - first[shipment] + 1
    failures = Rows.of(
        shipment, edges[period - (not request.exact)], edges[period], returns[shipment, column]
    )
    running = Rows.of(np.arange(len(size)), edges[np.where(started, last - first + 1, 0)], count=survivors)
    # By age, each row's last period is the latest.
    ago = (last[shipment] if by_age else len(chart.returns) - 1) - column
    past = np.bincount(ago, failures.count, minlength=len(chart.returns))[::-1]
    dated = chart.periods if chart.periods and not by_age else Periods()
    account = [
        f"Nevada chart{' by age' * by_age}: shipments from {chart.size}",
        f"returns from {chart.returns[0]} to {chart.returns[-1]}",
        f"a return in period k failed {'at exactly k' if request.exact else 'between ages k - 1 and k'}",
    ]
    in_periods = bool((np.diff(edges) == 1).all())
    return Reading(
        failures + running.occupied(),
        {"count": chart.size},
        account,
        decimal,
        label=f"{dated.unit or 'period'}s" if in_periods else "",
        also_used=[*chart.returns, *chart.beside],
        warnings=warnings,
        calendar=Calendar(dated.now, dated.unit * bool(dated.now), tuple(map(int, past)))
        if in_periods
        else None,
    )


def _find_returns(free: list[Column], request: Request) -> tuple[list[Column], Periods | None]:
    """The first run of columns headed by periods, or else those after the sizes if they form a staircase."""
    names = [column.name for column in free]
    for start in range(len(free) - 1):
        if periods.read(names[start : start + 2], request.dayfirst):
            for end in range(len(free), start + 1, -1):
                if named := periods.read(names[start:end], request.dayfirst):
                    return (
                        (free[start:end], named)
                        if all(map(clues.holds_numbers, free[start:end]))
                        else ([], None)
                    )
    size = request.roles.get("count") or next((c for c in free if headings.may_be_size(c.name)), None)
    if size is None:
        return [], None
    after = [
        c for c in free if c.position > size.position and clues.holds_numbers(c) and not _is_named_total(c)
    ]
    if request.layout == "nevada":
        return after, None
    unknown = not any(
        headings.is_known(column.name) or headings.is_condition(column.name) for column in after
    )
    return (after, None) if len(after) > 2 and unknown and _is_staircase(after) else ([], None)


def _is_staircase(columns: list[Column]) -> bool:
    """Whether each column is filled from the top, and one row further or less far than the one before."""
    filled = ~np.column_stack([column.blank for column in columns])
    steps = set(np.diff(filled.sum(axis=0)).tolist())
    return steps in ({1}, {-1}, {0, 1}, {0, -1}) and bool((filled[:-1] >= filled[1:]).all())


def _total(returns: list[Column]) -> Floats:
    return np.nansum([column.values for column in returns], axis=0)


def _is_named_total(column: Column) -> bool:
    return headings.is_total(column.name)


def _is_total(column: Column, returns: list[Column]) -> bool:
    return bool(returns) and column.holds(is_value) and bool((column.values == _total(returns)).all())


def _names_shipments(column: Column) -> bool:
    return clues.numbers_the_rows(column) or (
        (not headings.may_be_size(column.name) or not clues.counts_something(column))
        and (headings.is_period(column.name) or bool(periods.read([str(cell) for cell in column.sample])))
    )


def _is_dated(chart: Chart) -> bool:
    return chart.periods is not None and not chart.periods.ages


def _filled(returns: Floats, chart: Chart, request: Request) -> tuple[Mask, list[str]]:
    """The cells that were observed. A chart with no blanks may have zeros in the corner that was not."""
    filled = ~np.isnan(returns)
    if not filled.all() or len(returns) == 1:
        return filled, []
    rows, columns = np.indices(returns.shape)
    corners = {"before each shipment": columns < rows, "not yet reached": columns + rows >= returns.shape[1]}
    empty = [name for name, corner in corners.items() if not returns[corner].any()]
    if empty and request.layout != "nevada" and (len(empty) == 1 or _is_dated(chart)):
        return ~corners[empty[0]], [
            Message(
                f"The zeros in the corner of the chart were taken for periods {empty[0]}, and not as "
                "observed. Empty those cells to confirm it, or pass ",
                Option("layout", "nevada"),
                " to take every cell as observed.",
            )
        ]
    return filled, [
        "The chart has no empty cell, so every shipment was taken to have run for all its periods. "
        "Empty the cells of any period in which a shipment was not in service."
    ]


def _observed(filled: Mask, by_age: bool) -> tuple[Indices, Indices]:
    """Each shipment's first and last column."""
    final = filled.shape[1] - 1
    first, last = filled.argmax(axis=1), final - filled[:, ::-1].argmax(axis=1)
    # A blank at the end of a calendar row is no return, unless rows stop at one age, as warranties do.
    spans = (last - first)[filled.any(axis=1)]
    stopped = (last - first)[last < final]
    if by_age or (len(stopped) > 1 and (stopped == spans.max()).all()):
        return first, last
    return first, np.full_like(last, final)


def _doubts(returns: Floats, filled: Mask, first: Indices, last: Indices, by_age: bool) -> list[str]:
    doubts = []
    moving = last if by_age else first
    steps = set(np.diff(np.unique(moving)).tolist())
    repeats = (
        np.unique(moving, return_counts=True)[1][:-1]
        if by_age
        else np.unique(moving, return_counts=True)[1][1:]
    )
    if (
        steps - {1}
        or len(set(repeats.tolist())) > 1
        or (not by_age and not filled[:, -1][filled.any(axis=1)].all())
    ):
        end = "its last" if by_age or len(set(last)) > 1 else "the last column"
        doubts.append(
            "The filled cells of the chart are not an even staircase. A row was taken to begin at its first "
            f"filled cell, and to end at {end}. "
            "Write 0 for each period in which a shipment was observed and had no returns."
        )
    changes = np.diff(returns, axis=1)[filled[:, :-1] & filled[:, 1:]]
    if len(changes) >= _LONG_RISE and changes.min() >= 0 and changes.any():
        doubts.append(
            "No row of the chart ever falls, so its cells may be running totals. They were read as each "
            "period's own returns: if they are totals, subtract the period before."
        )
    return doubts


def _edges(chart: Chart, by_age: bool) -> Floats:
    """The ages between the periods, from 0. Headings such as 3, 6, 9 or 30, 60, 90 give their own."""
    ages = np.array(chart.periods.ages if chart.periods and by_age else ())
    if not len(ages) or (np.diff(ages) == 1).all():
        return np.arange(len(chart.returns) + 1.0)
    return np.r_[0, ages] if ages[0] else np.r_[ages, 2 * ages[-1] - ages[-2]]
