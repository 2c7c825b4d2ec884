"""Checks on the options of ``read``, each of which may come as text from a command line."""

from collections.abc import Callable, Iterable

from lifecast.errors import InputError
from lifecast.support.validation import choice, show

_SWITCH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_LAYOUTS = ("rows", "list", "nevada", "cohorts", "life-table")
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


def position(value: object) -> int | None:
    """The whole number that a value spells, if it spells one."""
    text = str(value).strip()
    return int(text) if text.isdecimal() and len(text) < 10 else None


def switch(value: object, name: str) -> bool:
    if (text := str(value).strip().lower()) not in _SWITCH:
        raise InputError(f"{name} is {show(value)}.", "Pass True or False.")
    return _SWITCH[text]


def header(value: object) -> int | None:
    row = 0 if value is False else position(value)
    if row is None and value is not None:
        raise InputError(f"header is {show(value)}.", "Pass the row of the headings, from 1, or 0 for none.")
    return row


def decimal(value: object) -> str | None:
    return None if value is None else choice(value, ".,", "decimal mark")


def layout(value: object) -> str | None:
    name = str(value).strip().lower().replace(" ", "-").replace("_", "-")
    return None if value is None else choice(name, _LAYOUTS, "layout")


def separator(value: object) -> str | None:
    if value is None:
        return None
    character = _SEPARATOR_NAMES.get(str(value).lower(), str(value))
    if len(character) != 1 or character.isalnum() or character in '"\r\n':
        raise InputError(
            f"separator is {show(value)}.", "Pass one character such as ';', or 'tab' or 'space'."
        )
    return character


def several(value: object, occurs: Callable[[str], bool]) -> list[object]:
    """One value or a list of them. Text is split at commas unless it occurs in the file as it is."""
    if isinstance(value, str):
        return [value] if occurs(value) else [part.strip() for part in value.split(",")]
    return list(value) if isinstance(value, Iterable) else [value]
