"""The usual table, with a row for each unit or group of like units."""

import math
from dataclasses import replace

import numpy as np

from lifecast.data.life_data import IN_DAYS
from lifecast.errors import InputError, Option
from lifecast.reading import ages, clues, headings
from lifecast.reading.age_columns import find_ages, find_lone_time
from lifecast.reading.cells import is_duration, is_numeric, spell
from lifecast.reading.count_columns import find_counts, find_loose_count
from lifecast.reading.dates import find_dayfirst
from lifecast.reading.lists import find_list_doubts, rows_are_units
from lifecast.reading.numerals import find_decimal, read_ages, read_counts
from lifecast.reading.one_unit import to_one_unit
from lifecast.reading.questions import ask_about_unused
from lifecast.reading.request import Request, Roles
from lifecast.reading.roles import Search
from lifecast.reading.rows import Reading, Rows
from lifecast.reading.state_words import State, code
from lifecast.reading.states import Status, find_late_modes, read_marks, read_status, values_among
from lifecast.reading.store import Floats
from lifecast.reading.survivor_counts import take_survivor_counts
from lifecast.reading.table import Column, Table, listing
from lifecast.reading.tallies import find_flag_doubts, read_tally

_AGES = ("time", "running", "lower", "upper", "entry")
_COUNTS = ("count", "claims", "survivors", "removals")
_ECHOED = (*_AGES[:-1], "as_of", "status", "cause", *_COUNTS[:-1], "entry", "removals", "retired")
_UNTELLING_LABELS = ("time", "times", "t", "x", "age", "life")


def read_units(table: Table, request: Request) -> Reading:
    search = _find_roles(table, request)
    roles, request = search.roles, search.request
    for role, column in roles.items():
        column.require_whole(
            may_end_early=role in ("running", "retired") or (role == "time" and "running" in roles)
        )
    status = read_status(roles["status"], search.coding) if "status" in roles else None
    states = status.states if status else None
    measured = _columns(roles, *_AGES) + list(filter(clues.is_all_numbers, request.covariates.values()))
    decimal = request.decimal or find_decimal(measured, _columns(roles, *_COUNTS), table.separator)
    in_days = _in_durations(_columns(roles, *_AGES))
    conventions = ["decimal comma"] * (decimal == ",") + [IN_DAYS] * in_days
    conventions += (
        [] if in_days else to_one_unit(_columns(roles, "time", "upper", "lower", "running", "entry"))
    )
    if one_a_row := rows_are_units(roles, table.columns):
        conventions.append("one unit in each row, running if it has no time")
    else:
        search.warnings += find_list_doubts(roles, table.columns)

    record = None
    if "time" in roles:
        lower, upper = ages.from_times(roles, states, decimal)
    elif "lower" in roles:
        lower, upper = ages.from_bounds(roles, states, decimal)
        search.warnings += ages.find_uninspected(roles["lower"], upper)
    else:
        record, remarks = _read_record(roles, request)
        lower, upper = record.ages(states)
        conventions += remarks

    if "claims" in roles:
        _refuse_beside(roles, "claims", "entry", "status", "start", "running", "retired")
        rows, remark = read_tally(lower, upper, roles, request, decimal)
        conventions.append(remark)
    elif request.exact is not None:
        raise InputError(
            "exact_returns is given, but the table does not count failures by period.", "Leave it out."
        )
    else:
        rows = _to_rows(lower, upper, status, roles, request, decimal, one_a_row)
    if status:
        search.warnings += status.warnings or find_late_modes(roles["status"], status, rows)
        search.warnings += find_flag_doubts(roles, request, rows)
    label = "days" if record or in_days else roles["time"].name if "time" in roles else ""
    return Reading(
        rows,
        roles,
        [*_describe(roles, status, request), *conventions],
        decimal,
        label="" if label.lower() in _UNTELLING_LABELS else label,
        warnings=search.warnings,
        calendar=record.calendar(rows) if record else None,
    )


def _find_roles(table: Table, request: Request) -> Search:
    search = Search(table.columns, request)
    take_survivor_counts(search)
    find_ages(search)
    find_counts(search)
    search.find_entry()
    search.find_status()
    search.find_retired()
    if not {"time", "lower", "start"} & search.roles.keys():
        find_loose_count(search)
        find_lone_time(search)
    find_loose_count(search)
    ask_about_unused(search)
    return search


def _columns(roles: Roles, *wanted: str) -> list[Column]:
    return [roles[role] for role in wanted if role in roles]


def _in_durations(columns: list[Column]) -> bool:
    durations = [column for column in columns if column.holds(is_duration)]
    for column in columns if durations else ():
        if column not in durations and column.holds(
            lambda cell: is_numeric(cell) and code(cell) not in ("0", "inf")
        ):
            raise InputError(
                f"{durations[0]} holds durations, but {column} holds numbers with no unit.",
                "Write both in the same way.",
            )
    return bool(durations)


def _read_record(roles: Roles, request: Request) -> tuple[ages.Record, list[str]]:
    if "end" not in request.roles:
        ages.require_failure_dates(roles)
    dayfirst = request.dayfirst
    if dayfirst is None:
        dayfirst = find_dayfirst(_columns(roles, "start", "end", "as_of", "retired"))
    remarks = [f"as of {spell(request.as_of)}"] if request.as_of else []
    remarks += [] if dayfirst is None else ["day first" if dayfirst else "month first"]
    return ages.Record(roles, request.as_of, dayfirst), remarks


def _refuse_beside(roles: Roles, role: str, *others: str) -> None:
    if other := next((other for other in others if other in roles), None):
        raise InputError(
            f"{roles[other]} cannot give the {other} in a table where {roles[role]} gives the {role}.",
            "Write a row for each kind of unit, with its age, its status and its count.",
        )


def _to_rows(
    lower: Floats,
    upper: Floats,
    status: Status | None,
    roles: Roles,
    request: Request,
    decimal: str,
    one_a_row: bool,
) -> Rows:
    """The rows in the order of the file, then the survivors of a second list, then the removals."""
    count = read_counts(roles["count"], decimal) if "count" in roles else 1.0
    entry = read_ages(roles["entry"], decimal) if "entry" in roles else 0.0
    rows = Rows.of(
        np.arange(len(lower)),
        lower,
        upper,
        count,
        entry,
        status is not None and status.states == State.RETIRED,
    )
    if "running" in roles:
        survivors = read_ages(roles["running"], decimal, marked=True, listed=True)
        survivors[~np.isnan(lower) & one_a_row] = math.nan
        if (~np.isnan(lower) & ~np.isnan(survivors)).any():
            _refuse_beside(roles, "running", "count", "entry", "removals", "status")
        listed = Rows.of(
            rows.origin, survivors, math.inf, count, entry, headings.is_withdrawal(roles["running"].name)
        )
        rows = rows.where(~np.isnan(lower)) + listed.where(~np.isnan(survivors))
    if "entry" in roles:
        found_failed = (rows.lower == 0) & (
            (rows.entry < rows.upper) & np.isfinite(rows.upper) | rows.retired
        )
        late = rows.origin[(rows.entry > rows.lower) & ~found_failed]
        roles["entry"].require(
            ~np.isin(np.arange(len(lower)), late),
            "It is later than the age in that row. Give both as ages since the start of life.",
        )
    if "removals" in roles:
        rows += _removals(lower, upper, rows, roles, decimal)
    return _retire(rows, roles, request)


def _removals(lower: Floats, upper: Floats, rows: Rows, roles: Roles, decimal: str) -> Rows:
    removed = read_counts(roles["removals"], decimal)
    roles["removals"].require(
        np.isfinite(upper) | (removed == 0),
        "Units are withdrawn at a failure or an inspection, but that row is of running units. "
        "If the status column counts failures, pass it as ",
        Option("count"),
        ".",
    )
    # Those taken off at the very end are the survivors of the test.
    early = upper < np.where(np.isinf(upper), lower, upper).max()
    retired = early[rows.origin] & headings.retires(roles["removals"].name)
    return Rows.of(
        rows.origin, upper[rows.origin], math.inf, removed[rows.origin], rows.entry, retired
    ).occupied()


def _retire(rows: Rows, roles: Roles, request: Request) -> Rows:
    """Mark the units that have left service. A failure of a mode that is not studied is one of them."""
    upper, retired = rows.upper, rows.retired
    if cause := roles.get("cause"):
        studied = set(map(code, values_among(cause, request.failed)))
        lost = np.isfinite(upper) & ~cause.convert(lambda cell: code(cell) in studied)[rows.origin]
        cause.require(
            ~np.isin(np.arange(len(cause)), rows.origin[lost]) | ~cause.blank, "Fill in that failure's mode."
        )
        upper, retired = np.where(lost, math.inf, upper), retired | lost
    if "retired" in roles:
        retired = retired | (read_marks(roles["retired"])[rows.origin] & np.isinf(upper))
    if not retired.any():
        return rows
    # One found lost to another mode when first seen is known to have lived only until it entered.
    return replace(
        rows,
        lower=np.where(retired, np.maximum(rows.lower, rows.entry), rows.lower),
        upper=upper,
        retired=retired,
    )


def _describe(roles: Roles, status: Status | None, request: Request) -> list[str]:
    parts = [f"days from {roles['start']} to {roles['end']}"] if "start" in roles else []
    remarks = {
        "status": status.legend if status else "",
        "removals": "withdrawn at the upper end" if "upper" in roles else "",
    }
    if cause := roles.get("cause"):
        remarks["cause"] = (
            f"{listing(map(code, values_among(cause, request.failed)))} = failed, other failures = retired"
        )
    for role in _ECHOED:
        if role in roles:
            parts.append(f"{role} from {roles[role]}" + (f" ({remarks[role]})" if remarks.get(role) else ""))
    return parts
