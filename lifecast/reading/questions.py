"""Columns that so likely change the answer that the user must say what they are."""

from collections.abc import Callable

from lifecast.errors import InputError, Message, Option, Part
from lifecast.reading import clues, headings, labels, languages, tally_headings
from lifecast.reading.cells import is_numeric
from lifecast.reading.doubts import METER_READING
from lifecast.reading.roles import Search
from lifecast.reading.table import Column
from lifecast.reading.tallies import count_offers, dwindling_offers


def ask_about_unused(search: Search) -> None:
    """Leaving out a status, a count or an entry age gives a wrong answer that looks right."""

    def numeric(heading_fits: Callable[[str], bool]) -> list[Column]:
        return [column for column in search.numeric(heading_fits) if not languages.is_translated(column.name)]

    roles = search.roles
    if "claims" in roles:
        return
    has_status = "status" in roles
    states_known = bool({"status", "lower", "start", "removals", "running"} & roles.keys()) or search.marked()
    failures = [] if has_status else numeric(headings.may_count_failures)
    doubts = {
        "removals": numeric(headings.is_removals if has_status else headings.may_be_removals),
        "count": numeric(headings.may_be_count)
        + [c for c in failures if states_known or clues.exceeds(c, 1)],
        "status": []
        if states_known
        else [c for c in search.free if clues.may_be_status(c) and not _lists_modes(c)],
        "entry": [column for column in numeric(headings.may_be_entry) if column.sample],
    }
    for role, columns in doubts.items():
        if role not in roles and columns:
            raise InputError(
                f"The {role} column may be {columns[0]}, which would change the answer.",
                _offer(role, columns[0], search),
                "; if not, pass ",
                Option("ignore", columns[0].argument),
                ".",
            )


def _lists_modes(column: Column) -> bool:
    """Every row names a failure mode, so all have failed."""
    return labels.is_mode(column.name) and not column.blank.any() and not column.holds(is_numeric)


def _offer(role: str, column: Column, search: Search) -> Part:
    """Each meaning that the column could have, with its option."""
    roles, name = search.roles, column.argument
    chosen = Option(role, name)
    as_status = Message(
        Option("status", name), " and ", Option("failed"), " with the value that means failed"
    )
    if tally_headings.is_cumulative(column.name) and clues.counts_something(column):
        return "If it is a running total, give each row its own failures, and the units at risk"
    if role == "status" and labels.is_mode(column.name):
        return Message(
            "If it names each failure's mode, and is empty or 0 for a running unit, pass ",
            Option("mode", name),
        )
    if role == "status":
        return Message("If it is, pass ", as_status)
    if role == "removals" and clues.holds_flags(column):
        if "status" in roles:
            return Message("If it marks units that have left service, pass ", Option("retired", name))
        return Message(
            "If it counts other units withdrawn at each failure, pass ",
            chosen,
            "; if it is a state, pass ",
            as_status,
        )
    if role == "removals":
        listed = Message("If it lists the ages of units that have not failed, pass ", Option("running", name))
        counted = Message("it counts the survivors withdrawn at each age, pass ", chosen)
        may_list = "time" in roles and "status" not in roles and not (column.values == 0).any()
        return Message(listed, "; if ", counted) if may_list else Message("If ", counted)
    if role == "count" and headings.may_count_failures(column.name):
        return Message(
            "If it counts the failures, and no other column counts the survivors, pass ",
            chosen,
            "; if another counts all the units of its row, pass that as ",
            Option("count"),
            " and this as ",
            Option("claims"),
        )
    if (
        role == "count"
        and "time" in roles
        and "status" not in roles
        and clues.dwindles(column, roles["time"])
    ):
        return Message("If ", Message.joined("; if ", dwindling_offers(column, roles)))
    if role == "count":
        return Message("If ", Message.joined("; if ", count_offers(column, roles)))
    if role == "entry" and "time" in roles:
        entered = Message("each unit came under observation at that age, pass ", chosen)
        between = Message(
            "each failure lies between the two ages, pass ",
            Option("lower", name),
            " and ",
            Option("upper", roles["time"].argument),
        )
        return (
            Message("If ", between, "; if ", entered, f"; if {METER_READING}")
            if headings.may_open_interval(column.name)
            else Message("If ", entered)
        )
    return Message("If it is, pass ", chosen)
