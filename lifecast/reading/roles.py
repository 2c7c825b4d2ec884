"""Which column plays which part. Where two could, or one only might, the user is asked."""

from collections.abc import Callable, Mapping

import numpy as np

from lifecast.errors import InputError, Message, Option
from lifecast.reading import clues, headings, options
from lifecast.reading.cells import has_plus, is_date
from lifecast.reading.states import read_states
from lifecast.reading.table import Column, listing, matching
from lifecast.support.validation import show

# A role is the name of the option that chooses its column.
Roles = dict[str, Column]

_WAYS_TO_GIVE_AGES = (("time",), ("lower", "upper"), ("start", "end", "as_of"))
_BOUNDS = Message(Option("lower"), " and ", Option("upper"))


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
        raise InputError(f"{twice} is chosen by two options.", "Give each option its own column.")

    if any(names) and not names[0] and clues.numbers_the_rows(columns[0]):
        taken.append(columns[0])  # the index that pandas and R write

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
            f"{option} is {show(name)}, but there is no such column.", f"Choose from {listing(columns)}."
        )
    if len(found) > 1:
        raise InputError(
            f"{len(found)} columns are called {show(name)}.",
            "Pass ",
            Option(option),
            f" with a position: {listing(column.position for column in found)}.",
        )
    return found[0]


class _Search:
    """Moves columns from ``free`` to ``roles`` as their parts become clear."""

    def __init__(self, free: list[Column], roles: Roles) -> None:
        self.free = free
        self.roles = roles

    def find_ages(self, dated: bool) -> None:
        """A time, two bounds, or dates."""
        asked = {*self.roles, "as_of"} if dated else {*self.roles}
        ways = [way for way in _WAYS_TO_GIVE_AGES if asked.intersection(way)]
        if len(ways) > 1:
            raise InputError(
                "",
                "Pass ",
                Option("time"),
                ", or ",
                _BOUNDS,
                ", or ",
                Option("start"),
                ", ",
                Option("end"),
                " and ",
                Option("as_of"),
                "; not a mixture.",
            )
        candidates = {
            "time": self._numeric(headings.is_time),
            "lower": self._named(headings.is_lower),
            "upper": self._named(headings.is_upper),
            "start": self._dated(headings.is_start_date),
            "end": self._dated(headings.is_end_date),
            "as_of": self._named(headings.is_as_of_date),
        }
        ways = ways or [way for way in _WAYS_TO_GIVE_AGES if all(candidates[role] for role in way[:2])]
        if len(ways) > 1:
            offers = (
                Message.joined(" and ", (Option(role, candidates[role][0].argument) for role in way[:2]))
                for way in ways
            )
            raise InputError(
                "The columns give ages in more than one way.", "Pass ", Message.joined(", or ", offers), "."
            )
        for role in ways[0] if ways else ():
            self._take(role, candidates[role])
            if role not in self.roles and role != "as_of":
                kind = "dates" if role in ("start", "end") else "ages"
                raise InputError(
                    f"Found no column of {role} {kind}.",
                    "Pass ",
                    Option(role),
                    f", one of {listing(self.free)}.",
                )

    def find_counts(self, failed: object) -> None:
        self._take("count", self._amounts(headings.is_count))
        # In a life table "failed" and "suspended" hold numbers of units, not codes for one unit's state.
        settled = failed is not None or bool({"status", "count"} & self.roles.keys())
        failures = [] if settled else self._numeric(headings.may_count_failures)
        removals = self._numeric(headings.is_removals)
        withdrawn = removals or self._numeric(headings.may_count_suspensions)
        paired = bool(withdrawn) or "removals" in self.roles
        # Another column of numbers might hold the units that did not fail.
        alone = "lower" in self.roles and failures == list(filter(clues.holds_numbers, self.free))
        if failures and paired and any(clues.exceeds(column, 1) for column in failures + withdrawn):
            self._take("count", failures)
            self._take("removals", withdrawn)
        elif alone and any(clues.exceeds(column, 2) for column in failures):
            self._take("count", failures)
        self._take(
            "removals", [c for c in removals if clues.exceeds(c, 1) or not headings.may_flag_removal(c.name)]
        )

    def find_entry(self) -> None:
        if column := next(filter(clues.marks_other_truncation, self.free), None):
            raise InputError(
                f"{column} marks right or interval truncation, and only late entry can be modelled.",
                "Remove those rows, or pass ",
                Option("ignore", column.argument),
                " if it means something else.",
            )
        self._take("entry", self._amounts(headings.is_entry))

    def find_status(self, failed: object) -> None:
        if "status" in self.roles:
            return
        candidates = list(filter(clues.is_status, self.free))
        if failed is not None:
            candidates = candidates or list(filter(clues.may_be_status, self.free))
            if not candidates:
                raise InputError(
                    f"failed is {show(failed)}, but no column clearly holds states.",
                    "Pass ",
                    Option("status"),
                    ".",
                )
        interchangeable = len(candidates) > 1 and _agree(candidates, failed)
        self._take("status", candidates[:1] if interchangeable else candidates)

    def find_lone_time(self) -> None:
        """A column that no heading describes is the time if nothing else is left."""
        if {"time", "lower", "start"} & self.roles.keys():
            return
        # Text under such a heading is taken too, so that the error names its first bad cell.
        named = [column for column in self._named(headings.is_time) if not column.holds(is_date)]
        alone = len(self.free) == 1 and clues.may_be_time(self.free[0])
        self._take("time", self.free if alone else named)
        if "time" not in self.roles:
            hint = (
                ""
                if any(column.name for column in self.free)
                else Message(" If 12,5 is one number, pass ", Option("decimal", ","), ".")
            )
            raise InputError(
                f"No column is clearly the time among {listing(self.free or self.roles.values())}.",
                "Pass ",
                Option("time"),
                ", ",
                _BOUNDS,
                ", or ",
                Option("start"),
                " and ",
                Option("end"),
                " for dates, by name or position from 1; or ",
                Option("header"),
                " if the headings were missed.",
                hint,
            )

    def refuse_doubtful(self) -> None:
        """Leaving out a status, a count or an entry age gives a wrong answer that looks right."""
        has_status = "status" in self.roles
        states_known = bool({"status", "lower", "start", "removals"} & self.roles.keys())
        states_known = states_known or any(map(has_plus, self.roles["time"].distinct))
        failures = [] if has_status else self._numeric(headings.may_count_failures)
        doubts = {
            "removals": self._numeric(headings.is_removals if has_status else headings.may_be_removals),
            "count": self._numeric(headings.may_be_count)
            + [column for column in failures if states_known or clues.exceeds(column, 1)],
            "status": [] if states_known else list(filter(clues.may_be_status, self.free)),
            "entry": self._numeric(headings.may_be_entry),
        }
        for role, columns in doubts.items():
            if role not in self.roles and columns:
                name = columns[0].argument
                coding = (
                    Message(" and ", Option("failed"), " with the value that means failed")
                    if role == "status"
                    else ""
                )
                raise InputError(
                    f"The {role} column may be {columns[0]}, which would change the answer.",
                    "If it is, pass ",
                    Option(role, name),
                    coding,
                    "; if not, pass ",
                    Option("ignore", name),
                    ".",
                )

    def _named(self, heading_fits: Callable[[str], bool]) -> list[Column]:
        return [column for column in self.free if heading_fits(column.name)]

    def _numeric(self, heading_fits: Callable[[str], bool]) -> list[Column]:
        return [column for column in self._named(heading_fits) if clues.holds_numbers(column)]

    def _amounts(self, heading_fits: Callable[[str], bool]) -> list[Column]:
        """Under "n" or "Entry", 1, 2, 3 may only number the rows."""
        return [column for column in self._numeric(heading_fits) if not clues.numbers_the_rows(column)]

    def _dated(self, heading_fits: Callable[[str], bool]) -> list[Column]:
        return [column for column in self._named(heading_fits) if column.holds(is_date) or not column.sample]

    def _take(self, role: str, candidates: list[Column]) -> None:
        candidates = [column for column in candidates if column in self.free]
        if role in self.roles or not candidates:
            return
        if len(candidates) > 1:
            raise InputError(
                f"Each of {listing(candidates)} could be the {role} column.",
                "Choose one, such as ",
                Option(role, candidates[0].argument),
                ".",
            )
        self.roles[role] = candidates[0]
        self.free.remove(candidates[0])


def _agree(columns: list[Column], failed: object) -> bool:
    try:
        first, *others = (read_states(column, failed)[0] for column in columns)
    except InputError:
        return False
    return all(np.array_equal(first, other) for other in others)
