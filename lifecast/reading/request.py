"""What the user asked for, once each option has been checked."""

from collections.abc import Mapping
from dataclasses import dataclass

from lifecast.errors import InputError, Option
from lifecast.reading import options
from lifecast.reading.cells import Cell
from lifecast.reading.table import Column, listing, matching
from lifecast.support.validation import show

# A role is the name of the option that chooses its column.
Roles = dict[str, Column]


@dataclass(frozen=True)
class Request:
    """``running`` and ``retired`` are as given, since each may be a column or values of the status."""

    roles: Roles
    ignored: list[Column]
    covariates: dict[str, Column]
    failed: object
    running: object
    retired: object
    layout: str | None
    exact: bool | None
    as_of: Cell | None
    decimal: str | None
    dayfirst: bool | None

    def __post_init__(self) -> None:
        # The modes may also tell which units failed, or serve as a covariate.
        taken = [column for role, column in self.roles.items() if role != "mode"]
        taken += [*dict.fromkeys(self.ignored), *self.covariates.values()]
        if twice := next((column for column in taken if taken.count(column) > 1), None):
            raise InputError(f"{twice} is chosen by two options.", "Give each option its own column.")

    def unclaimed(self, columns: list[Column]) -> list[Column]:
        taken = [*self.roles.values(), *self.ignored, *self.covariates.values()]
        return [column for column in columns if column not in taken]


def choose_columns(columns: list[Column], chosen: Mapping[str, object]) -> Roles:
    return {role: find_column(columns, name, role) for role, name in chosen.items() if name is not None}


def choose_several(columns: list[Column], given: object, option: str) -> dict[str, Column]:
    """Each column under the name that the user typed, or under its heading if chosen by position."""
    names = [column.name for column in columns]
    wanted = [] if given is None else options.several(given, lambda text: bool(matching(names, text)))
    found = [(name, find_column(columns, name, option)) for name in wanted]
    return {
        str(name) if matching(names, name) else column.name or str(column): column for name, column in found
    }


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
