"""The lower and upper age of each row, from a time, two bounds or dates."""

import math

import numpy as np

from lifecast.errors import InputError, Option
from lifecast.reading import dates, headings
from lifecast.reading.cells import Cell, has_plus, spell, without_plus
from lifecast.reading.numerals import Floats, read_ages, read_bound
from lifecast.reading.roles import Roles
from lifecast.reading.states import State, States

Ages = tuple[Floats, Floats]


def from_times(roles: Roles, states: States | None, decimal: str) -> Ages:
    column = roles["time"]
    times = read_ages(column, decimal, without_plus)
    marked = column.convert(has_plus)
    if states is None:
        states = np.where(marked, State.RUNNING, State.FAILED)
    column.require(
        ~marked | (states == State.RUNNING), "The + says running, but the status says failed. Correct one."
    )
    return _at(times, states, roles)


def from_bounds(roles: Roles, states: States | None, decimal: str) -> Ages:
    lower = read_bound(roles["lower"], decimal, open_end=-math.inf)
    upper = read_bound(roles["upper"], decimal, open_end=math.inf)
    no_lower, no_upper = np.isnan(lower), np.isnan(upper)
    roles["lower"].require(
        ~(no_lower & no_upper), "The upper end is open too. Fill in one, or remove the row."
    )
    roles["upper"].require(~(upper < lower), "It is below the lower end: swap or correct them.")
    lower, upper = np.where(no_lower, 0.0, lower), np.where(no_upper, math.inf, upper)
    if states is None:
        return lower, upper

    # Some tables write a censored unit's one age at both ends, and leave the rest to the status.
    upper = np.where((states == State.RUNNING) & (lower == upper), math.inf, upper)
    lower = np.where((states == State.FAILED_BEFORE) & (lower == upper), 0.0, lower)
    contradicted = (
        ((states == State.RUNNING) != np.isinf(upper))
        | ((states == State.FAILED_BEFORE) & (lower > 0))
        | ((states == State.FAILED_BETWEEN) & (lower == upper))
    )
    roles["status"].require(
        ~contradicted, "That contradicts the lower and upper ends in its row. Correct one."
    )
    return lower, upper


def from_dates(roles: Roles, states: States | None, as_of: Cell | None, dayfirst: bool | None) -> Ages:
    """Ages in days. A unit with no end date has run until ``as_of``."""
    start, end = (dates.read_days(roles[role], dayfirst) for role in ("start", "end"))
    roles["start"].require(~np.isnan(start), "Fill in the date on which the unit entered service.")
    unended = np.isnan(end)
    if states is None:
        states = np.where(unended, State.RUNNING, State.FAILED)
    roles["end"].require(~unended | (states == State.RUNNING), "The status says failed: fill in the date.")

    last_seen = _last_seen(roles, as_of, dayfirst)
    roles["end"].require(
        ~(unended & np.isnan(last_seen)),
        "That unit is still running: give the date of the record, such as ",
        Option("as_of", "2024-01-31"),
        ".",
    )
    roles["end"].require(~(end < start), "It is before the start date: swap or correct them.")
    # A date without a time of day covers that whole day.
    roles["end"].require(~(np.floor(end) > last_seen), "It is after the as_of date. Correct one of them.")
    roles["start"].require(
        ~(unended & (start > last_seen)), "It is after the as_of date. Correct one of them."
    )
    return _at(np.where(unended, last_seen, end) - start, states, roles)


def require_failure_dates(roles: Roles) -> None:
    """A unit may be removed or returned without having failed."""
    end = roles["end"]
    if "status" not in roles and not headings.is_failure_date(end.name):
        raise InputError(
            f"A date under {end} may not mean that the unit failed.",
            "Pass ",
            Option("end", end.argument),
            " if it does, or ",
            Option("status"),
            " with a column that tells.",
        )


def _last_seen(roles: Roles, as_of: Cell | None, dayfirst: bool | None) -> Floats | float:
    if "as_of" in roles:
        if as_of is not None:
            raise InputError(
                f"as_of is {spell(as_of)}, but {roles['as_of']} gives such dates too.",
                "Leave as_of out, or pass ",
                Option("ignore", roles["as_of"].argument),
                ".",
            )
        return dates.read_days(roles["as_of"], dayfirst)
    if as_of is None:
        return math.nan
    if (days := dates.to_days(as_of, dayfirst)) is None:
        raise InputError(f"as_of is {spell(as_of)}.", "Pass a date written like '2024-01-31'.")
    return days


def _at(ages: Floats, states: States, roles: Roles) -> Ages:
    if "status" in roles:
        roles["status"].require(
            states != State.FAILED_BETWEEN,
            "An interval needs both its ends: pass ",
            Option("lower"),
            " and ",
            Option("upper"),
            ".",
        )
    return np.where(states == State.FAILED_BEFORE, 0.0, ages), np.where(
        states == State.RUNNING, math.inf, ages
    )
