"""Life tables that give only how many units still work at each age, so that each fall is the failures."""

from dataclasses import replace

import numpy as np

from lifecast.errors import InputError, Message, Option
from lifecast.reading import clues, headings, tally_headings
from lifecast.reading.numerals import read_counts
from lifecast.reading.roles import Search
from lifecast.reading.store import Cells
from lifecast.reading.table import Column


def take_survivor_counts(search: Search) -> None:
    """Give such a table the column of claims that it lacks."""
    roles, request = search.roles, search.request
    asked = request.layout == "life-table"
    if (request.layout and not asked) or request.failed is not None or roles.keys() - {"time", "count"}:
        return
    times = [roles["time"]] if "time" in roles else search.numeric(headings.is_time)
    others = [c for c in search.columns if c in (*search.free, roles.get("count")) and c not in times]
    others = [c for c in others if clues.is_status(c) or not clues.is_only_a_label(c)]
    if len(times) != 1 or len(others) != 1 or headings.says_failed(times[0].name) or search.marked():
        return
    (time,), (left,) = times, others
    if not clues.dwindles(left, time):
        return
    if tally_headings.is_share_surviving(left.name):
        raise InputError(
            f"{left} gives shares, which do not say how many units there were.",
            "Give the number of units still working at each age, from age 0.",
        )
    if not asked and ("count" in roles or time.values[0] or not tally_headings.counts_the_working(left.name)):
        if not time.values[0] and ("count" in roles or headings.is_count(left.name)):
            search.warnings.append(
                Message(
                    f"{left} was taken to count the failures at each age, and most at age 0. "
                    "If it counts the units still working, pass ",
                    Option("layout", "life-table"),
                    ". Otherwise pass ",
                    Option("layout", "rows"),
                    ".",
                )
            )
        return
    if time.values[0]:
        raise InputError(
            f"{left} does not say how many units there were before age {time.values[0]:g}.",
            "Add a first row with that number at age 0, or a column of each row's failures.",
        )
    working = read_counts(left, request.decimal or left.likely_decimal)
    falls = Cells.of_numbers(np.r_[0.0, -np.diff(working)])
    search.take("time", times)
    search.take("count", others)
    roles["survivors"] = roles.pop("count")
    roles["claims"] = Column(f"each fall in {left.name}", left.position, falls, left.name_row)
    search.request = replace(request, layout="life-table")
    if not asked:
        search.warnings.append(
            Message(
                f"Every fall in {left} was taken as failures. If some units were withdrawn, add a column "
                "of each row's failures. Otherwise pass ",
                Option("layout", "life-table"),
                ".",
            )
        )
