"""Which column plays which part. Where two could, the user is asked."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lifecast.errors import InputError, Message, Option
from lifecast.reading import clues, headings, labels, languages
from lifecast.reading.cells import is_date
from lifecast.reading.request import Request, Roles, find_column
from lifecast.reading.states import Coding, holds_values, read_marks, read_status
from lifecast.reading.table import Column, listing, matching
from lifecast.support.validation import show


class Search:
    """Moves columns from ``free`` to ``roles`` as their parts become clear.

    Beside the options' own roles there are two. ``survivors`` counts the units of a row that did not fail,
    and ``cause`` holds the modes among which ``failed`` chooses, where another column gives the status.
    """

    def __init__(self, columns: list[Column], request: Request) -> None:
        self.columns, self.request = columns, request
        self.roles: Roles = dict(request.roles)
        self.free = request.unclaimed(columns)
        self.coding = Coding(request.failed, request.running, request.retired)
        self.warnings: list[str] = []
        names = [column.name for column in columns]
        if any(names) and not names[0] and columns[0] in self.free and clues.numbers_the_rows(columns[0]):
            self.free.remove(columns[0])  # the index that pandas and R write
        for role in ("running", "retired"):
            if matching(names, getattr(request, role)) and getattr(request, role) is not None:
                self.take_as_column(role)

    def named(self, heading_fits: Callable[[str], bool]) -> list[Column]:
        return [column for column in self.free if heading_fits(column.name)]

    def numeric(self, heading_fits: Callable[[str], bool]) -> list[Column]:
        return [column for column in self.named(heading_fits) if clues.holds_numbers(column)]

    def amounts(self, heading_fits: Callable[[str], bool]) -> list[Column]:
        """Under "n" or "Entry", 1, 2, 3 may only number the rows."""
        return [column for column in self.numeric(heading_fits) if not clues.numbers_the_rows(column)]

    def take(self, role: str, candidates: list[Column]) -> None:
        candidates = [column for column in candidates if column in self.free]
        candidates = [c for c in candidates if not languages.is_translated(c.name)] or candidates
        if role in self.roles or not candidates:
            return
        if len(candidates) > 1:
            raise InputError(
                f"Each of {listing(candidates)} could be the {role} column.",
                "Choose one: ",
                Message.joined(" or ", (Option(role, column.argument) for column in candidates[:4])),
                ".",
            )
        self.roles[role] = candidates[0]
        self.free.remove(candidates[0])

    def find_entry(self) -> None:
        if column := next(filter(clues.marks_other_truncation, self.free), None):
            raise InputError(
                f"{column} marks right or interval truncation, and only late entry can be modelled.",
                "Remove those rows, or pass ",
                Option("ignore", column.argument),
                " if it means something else.",
            )
        self.take("entry", self.amounts(headings.is_entry))

    def find_status(self) -> None:
        if "status" not in self.roles and not {"claims", "running"} & self.roles.keys():
            self._find_status_column()
        status, failed = self.roles.get("status"), self.coding.failed
        if status and failed is not None and not holds_values(status, failed) and (cause := self._cause()):
            self.roles["cause"] = cause
            self.free = [column for column in self.free if column is not cause]
            self.coding = replace(self.coding, failed=None)
        self.coding = replace(self.coding, of_modes=status is not None and status is self.roles.get("mode"))
        for role in ("running", "retired"):
            given = getattr(self.coding, role)
            if given is not None and not (
                status and (holds_values(status, given) or not str(given).isdecimal())
            ):
                self.take_as_column(role)

    def find_retired(self) -> None:
        """A column that marks or dates the units that have left service, where the states are known."""
        if {"status", "lower", "start"} & self.roles.keys():
            self.take("retired", [c for c in self.named(headings.is_retirement) if _marks_units(c)][:1])

    def _find_status_column(self) -> None:
        failed = self.coding.failed
        candidates = list(filter(clues.is_status, self.free))
        mode = self.roles.get("mode")
        if not candidates and mode and (failed is not None or ("time" in self.roles and not self.marked())):
            self.roles["status"] = mode
            return
        if not candidates:
            timed = not {"lower", "start"} & self.roles.keys()
            candidates = [
                column
                for column in filter(clues.serves_as_status, self.free)
                if timed or not column.blank.any()
            ]
            candidates = [c for c in candidates if not labels.is_mode(c.name)] or candidates
        for given in (self.coding.running, self.coding.retired):
            if given is not None and not str(given).isdecimal():
                candidates = candidates or [column for column in self.free if holds_values(column, given)]
        if failed is not None:
            candidates = candidates or [
                c for c in self.free if clues.may_be_status(c) or headings.may_be_status(c.name)
            ]
            if not candidates:
                raise InputError(
                    f"failed is {show(failed)}, but no column clearly holds states.",
                    "Pass ",
                    Option("status"),
                    ".",
                )
        interchangeable = len(candidates) > 1 and _agree(candidates, self.coding)
        self.take("status", candidates[:1] if interchangeable else candidates)

    def marked(self) -> bool:
        """Whether some times carry a +."""
        return "time" in self.roles and bool(self.roles["time"].cells.ending("+").any())

    def _cause(self) -> Column | None:
        modes = [self.roles["mode"]] if "mode" in self.roles else self.named(labels.may_be_mode)
        return next((column for column in modes if holds_values(column, self.coding.failed)), None)

    def take_as_column(self, role: str) -> None:
        column = find_column(self.columns, getattr(self.coding, role), role)
        if column not in self.free:
            raise InputError(
                f"{column} is chosen as {role}, but has another part.", "Give each option its own column."
            )
        self.take(role, [column])
        self.coding = replace(self.coding, **{role: None})  # type: ignore[arg-type]


def _marks_units(column: Column) -> bool:
    try:
        return (not column.varied and bool(read_marks(column).any())) or column.holds(is_date)
    except InputError:
        return False


def _agree(columns: list[Column], coding: Coding) -> bool:
    try:
        first, *others = (read_status(column, coding).states for column in columns)
    except InputError:
        return False
    return all(np.array_equal(first, other) for other in others)
