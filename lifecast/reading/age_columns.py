"""Finding the ages: a time, two bounds, two lists or dates."""

from collections.abc import Callable
from itertools import permutations

import numpy as np

from lifecast.errors import InputError, Message, Option, Part
from lifecast.reading import clues, headings, measures
from lifecast.reading.cells import is_date
from lifecast.reading.languages import is_translated
from lifecast.reading.lists import find_two_lists
from lifecast.reading.numerals import SPLIT_RANGES
from lifecast.reading.roles import Search
from lifecast.reading.table import Column, listing

_WAYS = (("time",), ("lower", "upper"), ("start", "end", "as_of"))
_BOUNDS = Message(Option("lower"), " and ", Option("upper"))


def find_ages(search: Search) -> None:
    roles = search.roles
    asked = {*roles} if search.request.as_of is None else {*roles, "as_of"}
    ways = [way for way in _WAYS if asked.intersection(way)]
    if len(ways) > 1:
        dates = Message(Option("start"), ", ", Option("end"), " and ", Option("as_of"))
        raise InputError(
            "The options give ages in more than one way.",
            Message("Pass ", Option("time"), ", or ", _BOUNDS, ", or ", dates, "; not a mixture."),
        )
    if _take_last_inspected(search, asked) or _take_two_lists(search, asked):
        return
    candidates = _candidates(search)
    ways = ways or [way for way in _WAYS if all(candidates[role] for role in way[:2])]
    ways = [way for way in ways if any(not is_translated(c.name) for c in candidates[way[0]])] or ways
    if len(ways) > 1:
        offers = (
            Message.joined(" and ", (Option(role, candidates[role][0].argument) for role in way[:2]))
            for way in ways
        )
        raise InputError(
            "The columns give ages in more than one way.", "Pass ", Message.joined(", or ", offers), "."
        )
    for role in ways[0] if ways else ():
        search.take(role, candidates[role])
        if role not in roles and role != "as_of":
            kind = "dates" if role in ("start", "end") else "ages"
            raise InputError(
                f"Found no column of {role} {kind}.",
                "Pass ",
                Option(role),
                f", one of {listing(search.free)}.",
            )


def find_lone_time(search: Search) -> None:
    """A column that no heading describes is the time if nothing else is left."""
    if {"time", "lower", "start"} & search.roles.keys():
        return
    # Text under such a heading is taken too, so that the error names its first bad cell.
    named = [column for column in search.named(headings.is_time) if not column.holds(is_date)]
    alone = len(search.free) == 1 and clues.may_be_time(search.free[0])
    search.take("time", search.free if alone else named or _possible_lives(search))
    if "time" in search.roles:
        return
    for column in search.free:
        if 2 * len(ranges := list(filter(measures.is_range, column.sample))) > len(column.sample):
            raise column.fault(ranges[0], SPLIT_RANGES)
    hint: Part = ""
    if not any(column.name for column in search.free):
        hint = Message(
            " If 12,5 is one number, pass ",
            Option("decimal", ","),
            "; if every cell is a time, pass ",
            Option("layout", "list"),
            ".",
        )
    raise InputError(
        f"No column is clearly the time among {listing(search.free or search.roles.values())}.",
        Message("Pass ", Option("time"), ", ", _BOUNDS, ", or ", Option("start"), " and ", Option("end")),
        Message(
            " for dates, by name or position from 1; or ", Option("header"), " if the headings were missed."
        ),
        hint,
    )


def _candidates(search: Search) -> dict[str, list[Column]]:
    def dated(heading_fits: Callable[[str], bool]) -> list[Column]:
        return [column for column in search.named(heading_fits) if column.holds(is_date) or not column.sample]

    times, ends = search.numeric(headings.is_time), dated(headings.is_end_date)
    if len(times) == 1 and headings.is_bare_age(times[0].name):  # a patient's age, perhaps
        times = _possible_lives(search) + times
    failure_dates = [column for column in ends if headings.is_failure_date(column.name)]
    if failure_dates and all(headings.may_be_retirement(c.name) for c in ends if c not in failure_dates):
        search.take("retired", [column for column in ends if column not in failure_dates])
        ends = failure_dates
    candidates = {
        "time": times,
        "lower": search.named(headings.is_lower),
        "upper": search.named(headings.is_upper),
        "start": dated(headings.is_start_date),
        "end": ends,
        "as_of": search.named(headings.is_as_of_date),
    }
    if not (candidates["lower"] and candidates["upper"]):
        numeric = search.numeric(headings.may_be_bound)
        for lower, upper in permutations(numeric, 2):
            # Beside a time, such a pair is the range of something else.
            if {*times} <= {lower, upper} and _are_bounds(lower, upper, search):
                return candidates | {"time": [], "lower": [lower], "upper": [upper]}
    return candidates


def _are_bounds(lower: Column, upper: Column, search: Search) -> bool:
    """Under looser headings the cells must show it: in order, with an open end, and with no status beside."""
    if headings.are_bounds(lower.name, upper.name):
        return True
    # Minitab's layout, with its * for an open end. Otherwise a start and an end may be those of service.
    minitab = headings.are_start_and_end(lower.name, upper.name) and upper.cells.among(["*"]).any()
    named = minitab or headings.may_be_bounds(lower.name, upper.name)
    if not named or any(map(clues.may_be_status, search.free)):
        return False
    return not (lower.values > upper.values).any() and not np.isfinite(upper.values).all()


def _possible_lives(search: Search) -> list[Column]:
    return list(filter(clues.could_be_a_life, search.named(headings.may_be_life)))


def _take_two_lists(search: Search, asked: set[str]) -> bool:
    if search.request.layout or search.request.failed is not None:
        return False
    if asked - {"time", "running", "count", "entry", "mode", "retired"}:
        return False
    bounded = search.numeric(headings.is_lower) and search.numeric(headings.is_upper)
    if bounded and not asked & {"time", "running"} and not search.numeric(headings.is_time):
        return False
    stated = any(clues.is_status(column) or clues.serves_as_status(column) for column in search.free)
    if str(search.coding.running).isdecimal() and not stated:
        search.take_as_column("running")
    lists = find_two_lists(search.free, search.roles.get("time"), search.roles.get("running"))
    for role, column in lists.items():
        search.take(role, [column])
    return bool(lists)


def _take_last_inspected(search: Search, asked: set[str]) -> bool:
    """Weibull++'s layout: a failure lies between the last inspection and the time."""
    inspected = [column for column in search.numeric(headings.is_last_inspected) if column.sample]
    if len(inspected) != 1 or asked & {"lower", "upper", "start", "end", "as_of", "running"}:
        return False
    times = [search.roles["time"]] if "time" in asked else search.numeric(headings.is_time)
    times = [column for column in times if column not in inspected]
    times = times or list(filter(clues.could_be_a_life, search.named(headings.is_first_failed)))
    if len(times) != 1 or not headings.follows_inspection(times[0].name, inspected[0].name):
        return False
    search.take("lower", inspected)
    search.take("time", times)
    search.roles["upper"] = search.roles.pop("time")
    return True
