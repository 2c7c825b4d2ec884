"""The conditions at which new units work: a value for each of a regression's columns."""

import dataclasses
from collections.abc import Mapping
from typing import Any, TypeAlias

from lifecast.errors import InputError
from lifecast.models.families.base import Family
from lifecast.support import validation

Conditions: TypeAlias = Mapping[str, float | str] | tuple[tuple[str, float | str], ...]
"""Given as a dict, and kept as pairs, so that a target can be hashed."""


def checked_conditions(given: Any, name: str = "at") -> Conditions | None:
    if given is None:
        return None
    try:
        values = {validation.label(column): value for column, value in dict(given).items()}
    except (TypeError, ValueError):
        values = {}
    if not values:
        raise InputError(
            f"{name} is {validation.show(given)}.", 'Give each column a value, as in {"temp_c": 10}.'
        )
    return tuple((column, _checked_value(value, f"{name}[{column!r}]")) for column, value in values.items())


def _checked_value(value: Any, name: str) -> float | str:
    if isinstance(value, str) or getattr(value, "dtype", type(value)) == bool:  # noqa: E721
        return str(value)
    if not validation.is_number(value):
        raise InputError(f"{name} is {validation.show(value)}.", "Pass one number, or the name of one level.")
    return validation.number(value, name)


def family_at(family: Family, conditions: Conditions | None) -> Family:
    return family.at(None if conditions is None else dict(conditions))


def in_words(conditions: Conditions | None, lead: str = " at ") -> str:
    """Such as " at temp_c = 10 and volts = 200", or nothing."""
    pairs = [f"{column} = {_as_typed(value)}" for column, value in dict(conditions or {}).items()]
    return lead + " and ".join(pairs) if pairs else ""


def call_of(target: Any) -> str:
    """The call that makes a dataclass, without the arguments that have their defaults."""
    arguments = []
    for field in dataclasses.fields(target):
        if (value := getattr(target, field.name)) != field.default:
            arguments.append(f"{field.name}={_as_typed(value)!r}")
    return f"{type(target).__name__}({', '.join(arguments)})"


def _as_typed(value: Any) -> Any:
    """A value as it would be typed: 10 for 10.0, a dict for pairs, and a list for any other tuple."""
    if isinstance(value, tuple):
        if isinstance(value[0], tuple):
            return {column: _as_typed(each) for column, each in value}
        return list(value)
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e16 else value
