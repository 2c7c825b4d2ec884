"""Parameter values that a user states."""

from collections.abc import Mapping
from typing import Any

from lifecast.errors import InputError
from lifecast.models.families.base import Family
from lifecast.support import validation


def stated_values(values: Any, family: Family, argument: str) -> dict[str, float]:
    """Values for some of the family's parameters."""
    if not isinstance(values, Mapping):
        raise InputError(
            f"{argument} is {validation.show(values)}.", f"Pass a dict such as {_example(family)}."
        )
    for name in values:
        validation.choice(name, family.parameters, f"{family.name} parameter")
    return {name: family.checked(name, values[name], name) for name in family.parameters if name in values}


def all_stated_values(values: Any, family: Family) -> dict[str, float]:
    """A value for every parameter, in the family's order."""
    stated = stated_values(values, family, "parameters")
    for name in family.parameters:
        if name not in stated:
            raise InputError(
                f"parameters has no value for {name}.", f"Give each one, as in {_example(family)}."
            )
    return stated


def _example(family: Family) -> str:
    return repr(dict.fromkeys(family.parameters, 2.0))
