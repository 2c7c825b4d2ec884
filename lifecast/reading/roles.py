"""Which column plays which part. Where two could, or one only might, the user is asked."""

from collections.abc import Callable, Mapping

import numpy as np

from lifecast.errors import InputError
from lifecast.reading import headings, options
from lifecast.reading.cells import Cell, is_date, is_numeric, is_value, without_plus, words
from lifecast.reading.states import code, is_state_word, looks_like_states, read_states
from lifecast.reading.table import Column, listing, matching
from lifecast.validation import show

# A role is the name of the option that chooses its column.
Roles = dict[str, Column]

_WAYS_TO_GIVE_AGES = (("time",), ("lower", "upper"), ("start", "end", "as_of"))


def assign_roles(
    columns: list[Column], chosen: Mapping[str, object], ignore: object, failed: object, dated: bool
) -> Roles:
    """The columns that the user chose, and those whose headings or cells show their role."""
    roles = {role: find_column(columns, name, role) for role, name in chosen.items() if name is not None}
    names = [column.name for column in columns]
    unwanted = [] if ignore is None else options.several(ignore, lambda text: bool(matching(names, text)))
    ignored = [find_column(columns, name, "ignore") for name in unwanted]
    taken = [*roles.values(), *dict.fromkeys(ignored)]
    if twice := next((column for column in taken if taken.count(column) > 1), None):
        raise InputError(f"{twice} is chosen by two options. Give each option its own column.")

    search = _Search([column for column in columns if column not in taken], roles)
    search.find_ages(dated)
    search.find_counts(failed)
    search.find_entry()
    search.find_status(failed)
    search.find_lone_time()
    search.refuse_doubtful()
    return roles


def find_column(columns: list[Column], name: object, option: str) -> Column:
    found = [columns[index] for index in matching([column.name for column in columns], name)]
    found = found or [column for column in columns if column.position == options.position(name)]
    if not found:
        raise InputError(
            f"{option} is {show(name)}, but there is no such column. Choose from {listing(columns)}."
        )
    if len(found) > 1:
        raise InputError(
            f"{len(found)} columns are called {show(name)}. "
            f"Pass {option}= with a position: {listing(column.position for column in found)}."
        )
    return found[0]


class _Search:
    """Moves columns from ``free`` to ``roles`` as their parts become clear."""

    def __init__(self, free: list[Column], roles: Roles) -> None:
        self.free = free
        self.roles = roles

    def find_ages(self, dated: bool) -> None:
        """A time, two bounds, or dates."""
        dated = dated or bool({"start", "end"} & self.roles.keys())
        candidates = {
            "time": self._numeric(headings.is_time),
            "lower": self._named(headings.is_lower),
            "upper": self._named(headings.is_upper),
            "start": [c for c in self._named(headings.is_start_date) if dated or c.holds(is_date)],
            "end": [c for c in self._named(headings.is_end_date) if c.holds(is_date) or not c.sample],
            "as_of": self._named(headings.is_as_of_date),
        }
        asked = {*self.roles, "as_of"} if dated else {*self.roles}
        ways = [way for way in _WAYS_TO_GIVE_AGES if asked.intersection(way)]
        if len(ways) > 1:
            raise InputError(
                "Pass time=, or lower= and upper=, or start= with end= and as_of=; not a mixture."
            )
        ways = ways or [way for way in _WAYS_TO_GIVE_AGES if all(candidates[role] for role in way[:2])]
        if len(ways) > 1:
            offers = (" and ".join(f"{role}={candidates[role][0].argument}" for role in w[:2]) for w in ways)
            raise InputError(f"The columns give ages in more than one way. Pass {', or '.join(offers)}.")
        for role in ways[0] if ways else ():
            self._take(role, candidates[role])
            if role not in self.roles and role != "as_of":
                raise InputError(
                    f"No column is clearly the {role} one. Pass {role}=, from {listing(self.free)}."
                )

    def find_counts(self, failed: object) -> None:
        counts = self._numeric(headings.is_count)
        self._take("count", [column for column in counts if not _numbers_the_rows(column)])
        self._take("removals", self._numeric(headings.is_removals))
        if failed is not None or {"status", "count"} & self.roles.keys():
            return
        # In a life table "failed" and "suspended" hold numbers of units, not codes for one unit's state.
        failures = self._numeric(headings.may_count_failures)
        survivors = self._numeric(headings.may_count_survivors)
        paired = "removals" in self.roles or bool(survivors)
        if failures and paired and any(_exceeds(column, 1) for column in failures + survivors):
            self._take("count", failures)
            self._take("removals", survivors)
        elif "lower" in self.roles:
            self._take("count", [column for column in failures if _exceeds(column, 2)])

    def find_entry(self) -> None:
        for column in self._named(headings.is_truncation):
            if {"right", "interval"} & {
                word for text in (column.name, *column.sample) for word in words(str(text))
            }:
                raise InputError(
                    f"{column} marks right or interval truncation, and only late entry can be modelled. "
                    f"Remove those rows, or pass ignore={column.argument} if it means something else."
                )
        self._take("entry", [c for c in self._numeric(headings.is_entry) if not _numbers_the_rows(c)])

    def find_status(self, failed: object) -> None:
        if "status" in self.roles:
            return
        candidates = [column for column in self.free if _is_status(column)]
        if failed is not None:
            candidates = candidates or [column for column in self.free if _may_be_status(column)]
            if not candidates:
                raise InputError(
                    f"failed is {show(failed)}, but no column clearly holds states. Pass status=."
                )
        self._take(
            "status", candidates[:1] if len(candidates) > 1 and _agree(candidates, failed) else candidates
        )

    def find_lone_time(self) -> None:
        """A column that no heading describes is the time if nothing else is left."""
        if {"time", "lower", "start"} & self.roles.keys():
            return
        left = [column for column in self.free if column.name or not _numbers_the_rows(column)] or self.free
        named = [column for column in left if headings.is_time(column.name) and not column.holds(is_date)]
        if len(left) == 1 and not named and _could_be_time(left[0]):
            named = left
        self._take("time", named)
        if "time" not in self.roles:
            hint = "" if any(column.name for column in left) else " If 12,5 is one number, pass decimal=','."
            raise InputError(
                f"No column is clearly the time among {listing(self.free or self.roles.values())}. "
                "Pass time=, lower= and upper=, or start= and end= for dates, by name or position from 1; "
                f"or header= if the headings were missed.{hint}"
            )

    def refuse_doubtful(self) -> None:
        """Leaving out a status, a count or an entry age gives a wrong answer that looks right."""
        marked = "time" in self.roles and any(
            cell != without_plus(cell) for cell in self.roles["time"].distinct
        )
        states_known = marked or bool({"lower", "start", "removals"} & self.roles.keys())
        counts = self._numeric(lambda name: headings.is_count(name) or headings.may_be_count(name))
        doubts = {
            "removals": [] if "status" in self.roles else self._numeric(headings.may_be_removals),
            "status": [] if states_known else [column for column in self.free if _may_be_status(column)],
            "count": counts + [c for c in self._numeric(headings.may_count_failures) if _exceeds(c, 1)],
            "entry": self._numeric(headings.may_be_entry),
        }
        for role, columns in doubts.items():
            if role not in self.roles and columns:
                name = columns[0].argument
                raise InputError(
                    f"{columns[0]} may be the {role} column, which would change the answer. "
                    f"Pass {role}={name} if it is, or ignore={name} if it is not."
                )

    def _named(self, heading_fits: Callable[[str], bool]) -> list[Column]:
        return [column for column in self.free if heading_fits(column.name)]

    def _numeric(self, heading_fits: Callable[[str], bool]) -> list[Column]:
        return [column for column in self._named(heading_fits) if _holds_numbers(column)]

    def _take(self, role: str, candidates: list[Column]) -> None:
        candidates = [column for column in candidates if column in self.free]
        if role in self.roles or not candidates:
            return
        if len(candidates) > 1:
            raise InputError(
                f"Each of {listing(candidates)} could be the {role} column. "
                f"Choose one, such as {role}={candidates[0].argument}."
            )
        self.roles[role] = candidates[0]
        self.free.remove(candidates[0])


def _holds_numbers(column: Column) -> bool:
    """Damaged numbers count too, so that they are reported and their column is not passed over."""

    def is_number(cell: Cell) -> bool:
        return not is_date(cell) and (is_value(cell) or str(cell)[0].isdecimal())

    return not column.sample or column.holds(is_number)


def _numbers_the_rows(column: Column) -> bool:
    first = code(column.cells[0])
    if len(column.cells) < 3 or first not in ("0", "1"):
        return False
    return all(code(cell) == str(number) for number, cell in enumerate(column.cells, int(first)))


def _exceeds(column: Column, limit: int) -> bool:
    small = {str(number) for number in range(limit + 1)}
    return any(is_numeric(cell) and code(cell) not in small for cell in column.sample)


def _could_be_time(column: Column) -> bool:
    # A "heading" with a digit in it may be the first time, mistyped.
    plain = not any(map(str.isdecimal, column.name)) and not headings.is_label(column.name)
    bound = headings.is_lower(column.name) or headings.is_upper(column.name)
    return plain and not bound and not headings.may_be_entry(column.name) and _holds_numbers(column)


def _is_status(column: Column) -> bool:
    if headings.is_label(column.name) or headings.is_truncation(column.name) or column.holds(is_date):
        return False
    return headings.is_status(column.name) or (bool(column.sample) and all(map(is_state_word, column.sample)))


def _may_be_status(column: Column) -> bool:
    if headings.is_label(column.name) or headings.is_truncation(column.name):
        return False
    return headings.may_be_status(column.name) or (
        looks_like_states(column) and not _numbers_the_rows(column)
    )


def _agree(columns: list[Column], failed: object) -> bool:
    try:
        first, *others = (read_states(column, failed)[0] for column in columns)
    except InputError:
        return False
    return all(np.array_equal(first, other) for other in others)
