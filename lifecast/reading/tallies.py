"""Tables that give, at each age, a number of units and how many of them failed.

As *cohorts* each row is its own group of units, with its failures to date. As a *life table* the rows follow
one group, and each has the failures since the row above.
"""

import math

import numpy as np

from lifecast.errors import InputError, Message, Option, Part
from lifecast.reading import clues, headings
from lifecast.reading.numerals import read_counts
from lifecast.reading.request import Request, Roles
from lifecast.reading.rows import Rows
from lifecast.reading.store import Floats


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
    if follows_one_group:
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
