"""The lower and upper age of each row, from a time, two bounds or dates."""

import math
from datetime import date, timedelta

import numpy as np

from lifecast.data.life_data import Calendar
from lifecast.errors import InputError, Option
from lifecast.reading import dates, headings
from lifecast.reading.cells import Cell, is_date, spell
from lifecast.reading.numerals import read_ages, read_bound
from lifecast.reading.request import Roles
from lifecast.reading.rows import Rows
from lifecast.reading.state_words import State
from lifecast.reading.states import States
from lifecast.reading.store import Floats, Mask
from lifecast.reading.table import Column

Ages = tuple[Floats, Floats]

_EPOCH = date(1970, 1, 1)
_NEVER = (date(9000, 1, 1) - _EPOCH).days  # databases write 9999-12-31 for no date


def from_times(roles: Roles, states: States | None, decimal: str) -> Ages:
    """NaN in a row that holds only a survivor of the second list."""
    column = roles["time"]
    times = read_ages(column, decimal, marked=True, listed="running" in roles)
    marked = column.cells.ending("+")
    if states is None:
        return times, np.where(marked, math.inf, times)
    column.require(
        ~marked | _censored(states), "The + says running, but the status says failed. Correct one."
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

    censored = _censored(states)
    if not headings.is_upper(roles["upper"].name) and headings.may_open_interval(roles["lower"].name):
        # Beside a last inspection or a start, the other column is the age that a survivor has reached.
        lower = np.where(censored & ~no_upper, upper, lower)
    # Some tables write a censored unit's one age at both ends, and leave the rest to the status.
    # A unit lost to another mode between two ages is known to have outlived only the first.
    upper = np.where((censored & (lower == upper)) | (states == State.RETIRED), math.inf, upper)
    lower = np.where((states == State.FAILED_BEFORE) & (lower == upper), 0.0, lower)
    contradicted = (
        (censored != np.isinf(upper))
        | ((states == State.FAILED_BEFORE) & (lower > 0))
        | ((states == State.FAILED_BETWEEN) & (lower == upper))
    )
    roles["status"].require(
        ~contradicted, "That contradicts the lower and upper ends in its row. Correct one."
    )
    return lower, upper


def find_uninspected(lower: Column, upper: Floats) -> list[str]:
    """A failure with no last inspection may have been seen as it happened."""
    if not headings.is_last_inspected(lower.name) or not (rows := lower.blank & np.isfinite(upper)).any():
        return []
    return [
        f"{lower.name_row(int(rows.argmax()))} has nothing under {lower}, so it was taken to have failed at "
        "any age up to its time. Write 0 there to confirm that, or the time itself if the failure was seen."
    ]


class Record:
    """The dates of each row, as days since 1970. A unit with no end date has run until ``as_of``."""

    def __init__(self, roles: Roles, as_of: Cell | None, dayfirst: bool | None) -> None:
        self.roles = roles
        self.start, self.end = (dates.read_days(roles[role], dayfirst) for role in ("start", "end"))
        roles["start"].require(~np.isnan(self.start), "Fill in the date on which the unit entered service.")
        roles["end"].require(~(self.end > _NEVER), "That is no real date. Leave it empty for a running unit.")
        self.last_seen = _last_seen(roles, as_of, dayfirst)
        self.left = np.full(len(self.start), math.nan)
        if "retired" in roles and roles["retired"].holds(is_date):
            self.left = dates.read_days(roles["retired"], dayfirst)
            roles["retired"].require(~(self.left < self.start), "It is before the start date: correct one.")
            roles["retired"].require(
                ~(np.floor(self.left) > self.last_seen), "It is after the as_of date. Correct one of them."
            )

    def ages(self, states: States | None) -> Ages:
        roles, start, last_seen = self.roles, self.start, self.last_seen
        if states is None:
            states = np.where(np.isnan(self.end), State.RUNNING, State.FAILED)
        roles["end"].require(
            ~np.isnan(self.end) | _censored(states), "The status says failed: fill in the date."
        )
        end = np.where(np.isnan(self.end), self.left, self.end)
        unended = np.isnan(end)
        roles["end"].require(
            ~(unended & (states == State.RETIRED)),
            "That unit has left service: fill in the date on which it did.",
        )
        roles["end"].require(
            ~(unended & np.isnan(last_seen)),
            "That unit is still running: pass ",
            Option("as_of"),
            " with the date of the record, written like 2024-01-31.",
        )
        roles["end"].require(~(end < start), "It is before the start date: swap or correct them.")
        # A date without a time of day covers that whole day.
        roles["end"].require(~(np.floor(end) > last_seen), "It is after the as_of date. Correct one of them.")
        roles["start"].require(
            ~(unended & (start > last_seen)), "It is after the as_of date. Correct one of them."
        )
        return _at(np.where(unended, last_seen, end) - start, states, roles)

    def calendar(self, rows: Rows) -> Calendar | None:
        """``None`` if running units were last seen on different days, so that they share no present."""
        failed = np.isfinite(rows.upper)
        seen = np.floor(self.start[rows.origin] + np.where(failed, rows.upper, rows.lower) + 1e-9)
        first, last = (
            np.floor(self.start.min()),
            np.fmax(seen.max(), np.floor(np.fmax.reduce(self.last_seen))),
        )
        if (seen[~failed & ~rows.retired] < last).any() or last > _NEVER:
            return None
        past = np.bincount((seen[failed] - first).astype(int), rows.count[failed], int(last - first) + 1)
        return Calendar((_EPOCH + timedelta(last + 1)).isoformat(), "day", tuple(map(int, past)))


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


def _last_seen(roles: Roles, as_of: Cell | None, dayfirst: bool | None) -> Floats:
    if "as_of" in roles:
        if as_of is not None:
            raise InputError(
                f"as_of is {spell(as_of)}, but {roles['as_of']} gives such dates too.",
                "Leave as_of out, or pass ",
                Option("ignore", roles["as_of"].argument),
                ".",
            )
        return dates.read_days(roles["as_of"], dayfirst)
    if (days := math.nan if as_of is None else dates.to_days(as_of, dayfirst)) is None:
        raise InputError(f"as_of is {spell(as_of or '')}.", "Pass a date written like '2024-01-31'.")
    return np.full(len(roles["start"]), days)


def _censored(states: States) -> Mask:
    return (states == State.RUNNING) | (states == State.RETIRED)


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
    return np.where(states == State.FAILED_BEFORE, 0.0, ages), np.where(_censored(states), math.inf, ages)
