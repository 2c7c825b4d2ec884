"""Nevada charts: a row for each shipment, with its size and its returns in each later period."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lifecast.data.life_data import Calendar
from lifecast.errors import InputError, Message, Option
from lifecast.reading import chart_doubts, clues, headings, labels, periods, running_totals
from lifecast.reading.cells import is_numeric, is_value
from lifecast.reading.numerals import find_decimal, read_counts
from lifecast.reading.periods import Periods
from lifecast.reading.request import Request
from lifecast.reading.rows import Reading, Rows
from lifecast.reading.store import Floats, Indices, Mask
from lifecast.reading.table import Column, Table, listing


@dataclass(frozen=True)
class Chart:
    size: Column
    returns: list[Column]
    periods: Periods | None
    names: list[Column]
    totals: list[Column]


def find_chart(table: Table, request: Request) -> Chart | None:
    asked = request.layout == "nevada"
    if not asked and (request.layout or request.roles.keys() - {"count"} or request.failed is not None):
        return None
    free = request.unclaimed(table.columns)
    returns, named = _find_returns(free, request)
    before = [column for column in free if column not in returns]
    stepped = bool(returns) and _is_staircase(returns)
    if not asked and (not returns or any(_rules_out_a_chart(c, returns, stepped) for c in before)):
        return None
    totals = [c for c in before if _is_total(c, returns) or running_totals.is_last_total(c, returns)]
    names = [column for column in before if column not in totals and _names_shipments(column, returns)]
    numeric = [c for c in before if c not in totals + names and clues.counts_something(c)]
    sizes = [column for column in numeric if headings.may_be_size(column.name)]
    if "count" in request.roles:
        sizes = [request.roles["count"]]
    elif not sizes and (asked or stepped):
        sizes = [column for column in numeric if (column.values >= _total(returns)).all()]
    if len(sizes) == 1 and returns:
        return Chart(sizes[0], returns, named, names, totals)
    if not asked and not sizes and not (named and not named.ages and stepped):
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
        " with that column, or add one.",
    )


def read_chart(chart: Chart, table: Table, request: Request) -> Reading:
    """The arrays here have a row for each shipment and a column for each period."""
    for each in (chart.size, *chart.returns):
        each.require_whole(may_end_early=each is not chart.size)
    if chart.periods and not chart.periods.even:
        raise InputError(
            f"The periods {listing(chart.returns)} are not evenly spaced.",
            "Put them in order, and add a column for each that is missing.",
        )
    decimal = request.decimal or find_decimal([], [chart.size, *chart.returns], table.separator)
    size = read_counts(chart.size, decimal)
    returns = np.column_stack([read_counts(column, decimal, listed=True) for column in chart.returns])
    filled, warnings = _filled(returns, chart, request)
    returns, remark, cumulative = running_totals.to_own_returns(
        np.where(filled, returns, np.nan), chart.returns, chart.totals
    )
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
    warnings += chart_doubts.find_subtotals(chart.size, np.c_[size, returns])
    warnings += chart_doubts.find_irregular(filled, first[started], last[started], by_age, _is_dated(chart))
    if not warnings and not by_age and _is_dated(chart):
        warnings += chart_doubts.find_late_starts(chart.names, chart.returns, first, started)
    warnings += cumulative

    if (final := chart.returns[-1]).name.endswith("+"):
        warnings.append(
            f"{final} was taken as one period. If it holds later returns too, give each period a column."
        )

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
    in_periods = bool((np.diff(edges) == 1).all())
    unit = chart.periods.unit if chart.periods and by_age == bool(chart.periods.ages) else ""
    label = "km" if unit == "km" else f"{unit or 'period'}s" if unit or in_periods else ""
    account = [
        f"Nevada chart{' by age' * by_age}: shipments from {chart.size}",
        f"{failures.count.sum():,.0f} returns from {chart.returns[0]} to {chart.returns[-1]}",
        _timing(None if in_periods else edges, label, bool(request.exact)),
        *([remark] if remark else []),
        *([f"shipments named by {listing(chart.names)}"] if chart.names else []),
        *([f"totals in {listing(chart.totals)} skipped"] if chart.totals else []),
    ]
    return Reading(
        failures + running.occupied(),
        {"count": chart.size},
        account,
        decimal,
        label=label,
        also_used=[*chart.returns, *chart.names, *chart.totals],
        warnings=warnings,
        calendar=Calendar(dated.now, dated.unit * bool(dated.now), tuple(map(int, past)))
        if in_periods
        else None,
    )


def _timing(edges: Floats | None, unit: str, exact: bool) -> str:
    """When the returns failed. ``edges`` are the ages between the periods, unless those are 0, 1, 2."""
    if edges is None:
        return f"a return in period k failed {'at exactly k' if exact else 'between ages k - 1 and k'}"
    spans = (f"{end:g}" if exact else f"{start:g} to {end:g}" for start, end in pairwise(edges))
    when = f"they failed at {'exactly ' * exact}ages {listing(spans)} {unit}".rstrip()
    return when if exact else f"{when} ('before first seen' is the first period)"


def _find_returns(free: list[Column], request: Request) -> tuple[list[Column], Periods | None]:
    """The first run of columns headed by periods, or else those after the sizes if they form a staircase."""
    names = [column.name for column in free]
    for start in (at for at in range(len(free) - 1) if periods.read(names[at : at + 2], request.dayfirst)):
        for end in range(len(free), start + 1, -1):
            # A period in which nothing is filled in yet has not been observed.
            if free[end - 1].sample and (named := periods.read(names[start:end], request.dayfirst)):
                returns = free[start:end]
                return (returns, named) if all(map(clues.holds_numbers, returns)) else ([], None)
    asked = request.layout == "nevada"
    unknown = [c for c in free if not headings.is_known(c.name) and not labels.is_condition(c.name)]
    if not asked and len(unknown) < 3:
        return [], None
    size = request.roles.get("count") or next((c for c in free if headings.may_be_size(c.name)), None)
    whole = (c for c in unknown if clues.counts_something(c) and not headings.is_period(c.name))
    if (size := size or max(whole, key=lambda column: np.nansum(column.values), default=None)) is None:
        return [], None
    after = [c for c in free if c.position > size.position and c.sample and clues.holds_numbers(c)]
    after = [column for column in after if not headings.is_total(column.name)]
    found = asked or (len(after) > 2 and {*after} <= {*unknown} and _is_staircase(after))
    if found and periods.read([column.name for column in reversed(after)], request.dayfirst):
        raise InputError(f"The periods {listing(after)} run backwards.", "Put the earliest on the left.")
    return after if found else [], None


def _rules_out_a_chart(column: Column, returns: list[Column], stepped: bool) -> bool:
    """A status or an age shows that the rows are units."""
    aged = not stepped and headings.is_plain_time(column.name) and clues.is_all_numbers(column)
    return aged or (clues.is_status(column) and not _is_total(column, returns))


def _is_staircase(columns: list[Column]) -> bool:
    """Whether each column is filled from the top, and one row further or less far than the one before."""
    filled = ~np.column_stack([column.blank for column in columns])
    steps = set(np.diff(filled.sum(axis=0)).tolist())
    return steps in ({1}, {-1}, {0, 1}, {0, -1}) and bool((filled[:-1] >= filled[1:]).all())


def _total(returns: list[Column]) -> Floats:
    return np.nansum([column.values for column in returns], axis=0)


def _is_total(column: Column, returns: list[Column]) -> bool:
    return bool(returns) and column.holds(is_value) and bool((column.values == _total(returns)).all())


def _names_shipments(column: Column, returns: list[Column]) -> bool:
    """Numbers may as well be returns or withdrawals, so they must count up as periods do."""
    if column.blank.any() or any(map(str.isdecimal, column.name)):
        return False
    headed = headings.is_period(column.name)
    in_order = periods.read([str(cell).removesuffix(".0") for cell in column.sample])
    if not clues.is_all_numbers(column):
        return (headed and not column.holds(is_numeric)) or bool(in_order)
    if any(column.position > period.position for period in returns):
        return False
    if headings.may_be_size(column.name) or headings.may_be_retirement(column.name):
        return False
    steps = np.diff(column.values)
    steps = steps[(steps != 0) & (column.values[1:] != 1)]  # a new year begins again at 1
    counts_up = bool(in_order and not in_order.ages) or bool((steps > 0).all())
    return counts_up and (headed or clues.numbers_the_rows(column))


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


def _edges(chart: Chart, by_age: bool) -> Floats:
    """The ages between the periods, from 0. Headings such as 3, 6, 9 or 30, 60, 90 give their own."""
    ages = np.array(chart.periods.ages if chart.periods and by_age else ())
    # 4, 5, 6 may only number the periods, as "4 months" does not.
    if not len(ages) or ((np.diff(ages) == 1).all() and not (chart.periods and chart.periods.unit)):
        return np.arange(len(chart.returns) + 1.0)
    return np.r_[0, ages] if ages[0] else np.r_[ages, 2 * ages[-1] - ages[-2]]
