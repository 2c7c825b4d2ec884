"""Tables that give, at each age, a number of units and how many of them failed.

As *cohorts* each row is its own group of units, with its failures to date. As a *life table* the rows follow
one group, and each has the failures since the row above.
"""

import math

import numpy as np

from lifecast.errors import InputError, Message, Option, Part
from lifecast.reading import clues, headings, tally_headings
from lifecast.reading.numerals import read_counts
from lifecast.reading.request import Request, Roles
from lifecast.reading.rows import Rows
from lifecast.reading.store import Floats
from lifecast.reading.table import Column

_LARGE_GROUP = 5  # so many hardly ever fail together in every row that has a failure
_WHOLE_TEST = "it is the size of the whole test, add a running row for the units that did not fail"


def read_tally(
    lower: Floats, upper: Floats, roles: Roles, request: Request, decimal: str
) -> tuple[Rows, str]:
    """The rows, and how they were read. With a single column of ages, ``lower`` equals ``upper``."""
    failed = read_counts(roles["claims"], decimal)
    removed = read_counts(roles["removals"], decimal) if "removals" in roles else np.zeros(len(failed))
    if "survivors" in roles:
        size = read_counts(roles["survivors"], decimal) + failed + removed
    else:
        size = read_counts(roles["count"], decimal)
    roles["claims"].require(failed + removed <= size, "That is more than the units in its row. Correct one.")
    roles["claims"].require(np.isfinite(upper) | (failed == 0), "Its row has no upper end: give it one.")
    age = np.where(np.isinf(upper), lower, upper)
    leaving = size - failed - np.r_[size[1:], 0]
    follows_one_group = bool((leaving >= removed).all() and (np.diff(upper) > 0).all())
    layout = request.layout or _find_layout(roles, follows_one_group, (leaving - removed)[:-1], failed)

    exact, entry = request.exact, 0.0
    if layout == "cohorts":
        leaving, since, kind, when = (
            size - failed,
            np.zeros(len(age)),
            "cohorts",
            "at some age up to their row's",
        )
    else:
        roles["claims"].require(
            (leaving >= removed) & np.r_[np.diff(upper) > 0, True],
            "In a life table the next row is older, and holds only units that survived this one.",
        )
        since, kind, when = np.r_[0, age[:-1]], "a life table", "since the row above"
        entry = 0.0 if "time" in roles else lower[0]
        if exact is None and not request.layout and "time" in roles:
            # Uneven ages are those of the failures themselves, as in a Kaplan-Meier table.
            exact = "removals" in roles or not np.allclose(np.diff(age), age[0])
    if "time" not in roles:
        since, when = lower, "between their row's ends"
    roles["claims"].require(
        (age > 0) | (failed == 0), "Its age is 0. Give the age at the end of each period."
    )
    origin = np.arange(len(age))
    retired = removed if "removals" in roles and headings.retires(roles["removals"].name) else 0
    rows = (
        Rows.of(origin, age if exact else since, age, failed, entry)
        + Rows.of(origin, age, math.inf, leaving - retired, entry)
        + Rows.of(origin, age, math.inf, retired, entry, retired=True)
    )
    return rows.occupied(), f"read as {kind}, whose failures came {'at exactly that age' if exact else when}"


def count_offers(column: Column, roles: Roles) -> list[Part]:
    """Each thing that a count could be, with its options. A 1 beside it may be one failure among many."""
    chosen = Option("count", column.argument)
    if tally_headings.is_scaled(column.name):
        return ["it gives shares or multiples of the units, write their numbers in a column of counts"]
    if (status := _flags_or_counts(roles)) is None:
        each = Message("it counts the units in each row, pass ", chosen)
        whole_test = len(column.sample) == 1 and 1 < len(column) < column.values[0] and "status" not in roles
        return [_WHOLE_TEST, each] if whole_test else [each]
    if headings.may_count_survivors(column.name):
        case = f"it counts each row's survivors, and {status} its failures to date, pass "
        return [Message(case, Option("layout", "cohorts"))]
    among = Message(
        f"{status} counts the failures among its units, pass ",
        chosen,
        " and ",
        Option("claims", status.argument),
    )
    if tally_headings.counts_the_exposed(column.name):
        return [among]
    return [Message("it counts units that all share their row's state, pass ", chosen), among]


def dwindling_offers(column: Column, roles: Roles) -> list[Part]:
    """The same for a count that falls with age, in a table that gives no states."""
    left = Message(
        "it counts the units still working at each age, pass ",
        Option("count", column.argument),
        " and ",
        Option("layout", "life-table"),
    )
    named = tally_headings.counts_the_working(column.name) or headings.is_at_risk(column.name)
    return [left] if named or not roles["time"].values[0] else [*count_offers(column, roles), left]


def find_flag_doubts(roles: Roles, request: Request, rows: Rows) -> list[str]:
    """A warning if the rows that were taken to have failed whole are as large as those that survived."""
    status, failed = _flags_or_counts(roles), np.isfinite(rows.upper)
    if not status or "count" not in roles or "status" in request.roles or request.failed is not None:
        return []
    large = max(_LARGE_GROUP, rows.count[~failed].max(initial=0) / 2)
    exposed = tally_headings.counts_the_exposed(roles["count"].name)
    if not failed.any() or not (exposed or rows.count[failed].min() >= large):
        return []
    return [
        Message(
            f"A 1 under {status} was taken to mean that all the units under {roles['count']} failed. "
            "If it is one failure among them, pass ",
            Option("claims", status.argument),
            ". Otherwise pass ",
            Option("status", status.argument),
            ".",
        )
    ]


def _flags_or_counts(roles: Roles) -> Column | None:
    status = roles.get("status")
    in_doubt = status and tally_headings.may_count_or_flag(status.name) and clues.counts_something(status)
    return status if in_doubt and "start" not in roles else None


def _find_layout(roles: Roles, follows_one_group: bool, unexplained: Floats, failed: Floats) -> str:
    size = roles.get("survivors") or roles["count"]
    accounted = len(unexplained) > 0 and not unexplained.any() and failed[:-1].any()
    if headings.is_at_risk(size.name) or (follows_one_group and accounted):
        return "life-table"
    offers: list[Part] = [
        Message(
            "if each row is its own group of units, with its failures to date, pass ",
            Option("layout", "cohorts"),
        )
    ]
    if tally_headings.is_cumulative(roles["claims"].name):
        offers.append("if the rows follow one group, give each only the failures since the row above")
    elif follows_one_group:
        offers.append(
            Message(
                "if the rows follow one group, each with the failures since the row above, pass ",
                Option("layout", "life-table"),
            )
        )
    else:
        offers.append("if the rows follow one group, sort them by age and give each the units still at risk")
    if not follows_one_group and "survivors" in roles and "removals" not in roles:
        offers.append(
            Message(
                f"if the failures came at exactly that age, and {size} were last seen then, pass ",
                Option("removals", size.argument),
            )
        )
    if (
        "count" in roles
        and not clues.exceeds(roles["claims"], 2)
        and not headings.is_claims(roles["claims"].name)
        and not tally_headings.counts_the_exposed(size.name)
    ):
        offers.append(
            Message(
                f"if {roles['claims']} is a code for the state of all its row's units, pass it as ",
                Option("status"),
                " with ",
                Option("failed"),
            )
        )
    raise InputError(
        f"{roles['claims']} counts failures beside the units in {size}, which has more than one meaning.",
        "Say which: ",
        Message.joined("; ", offers),
        ".",
    )
