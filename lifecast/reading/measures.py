"""The units in which ages are measured, as headings and cells name them."""

import re
from typing import NamedTuple

from lifecast.reading.cells import to_number
from lifecast.reading.languages import in_english
from lifecast.reading.terms import words_of


class Unit(NamedTuple):
    """Units of one ``kind`` convert by their ``size``, a whole number so that 12 months are just 1 year."""

    name: str
    kind: str
    size: int


_YEAR = 31_557_600  # seconds in 365.25 days
_SPELLINGS = {
    Unit("seconds", "time", 1): "s sec secs second",
    Unit("minutes", "time", 60): "min mins minute",
    Unit("hours", "time", 3_600): "h hr hrs hour std",
    Unit("days", "time", 86_400): "d day",
    Unit("weeks", "time", 604_800): "w wk wks week",
    Unit("months", "time", _YEAR // 12): "mo mos mth mths month mis",
    Unit("quarters", "time", _YEAR // 4): "quarter",
    Unit("years", "time", _YEAR): "y yr yrs year jahr ano",
    Unit("km", "distance", 1_000_000): "kms kilometer kilometers kilometre kilometres",
    Unit("miles", "distance", 1_609_344): "mi mile",
    Unit("cycles", "cycles", 1): "cycle",
    Unit("kilocycles", "cycles", 1_000): "kcycles",
    Unit("megacycles", "cycles", 1_000_000): "mcycles",
    Unit("revolutions", "cycles", 1): "revs",
}
_UNITS = {word: unit for unit, others in _SPELLINGS.items() for word in (unit.name, *others.split())}
# Outside brackets these mean something else: "Time min", "Month of sale".
_AMBIGUOUS = {"s", "d", "w", "y", "min", "std", "second", "day", "week", "month", "quarter", "year", "cycle"}
_BRACKETED = re.compile(r"(?!(?<=\w)\(s\))[(\[]([^)\]]*)[)\]]")  # but not the plural of "Hour(s)"
_MULTIPLES = {"hundred": 100, "thousand": 1_000, "1000": 1_000, "million": 1_000_000}
_AMOUNT = re.compile(r"\d[\d.,]* ?([^\W\d]+)\.?\+?")
_RANGE = re.compile(
    r"[(\[]?(\d[\d.,]*) ?(?:[-\u2013]|to|\.\.) ?(\d[\d.,]*)[)\]]?(?: ?[^\W\d]+)?"  # 0-100
    r"|[(\[]\d[\d.]*[,;] ?(?:\d[\d.]*|inf)[)\]]"  # (0, 100]
    r"|[<>\u2264\u2265]=? ?\d[\d.,]*(?: ?[^\W\d]+)?"  # >200
)


def named(text: str) -> Unit | None:
    """The unit that is the whole of a text."""
    return _UNITS.get(" ".join(in_english(text)))


def in_heading(heading: str) -> Unit | None:
    """
    >>> in_heading("Entry (y)").name, in_heading("age_months").name, in_heading("Time min")
    ('years', 'months', None)
    """
    found = {unit for text in _BRACKETED.findall(heading) if (unit := named(text))}
    found |= {_UNITS[word] for word in words_of(heading) - _AMBIGUOUS if word in _UNITS}
    if len(found) != 1:
        return None
    (unit,) = found
    for word in {word.removesuffix("s") for word in words_of(heading)} & _MULTIPLES.keys():
        unit = Unit(f"{word}s of {unit.name}", unit.kind, unit.size * _MULTIPLES[word])
    return unit


def is_range(cell: object) -> bool:
    """Whether a cell is an interval written out, such as ``0-100`` or ``>200``."""
    if not (found := _RANGE.fullmatch(str(cell))) or not found[1]:
        return bool(found)
    lower, upper = (to_number(end, ".") or to_number(end, ",") or 0 for end in found.groups())
    return lower < upper  # 2024-01 is a month


def is_worded(cell: object) -> bool:
    """Whether a cell gives an age, though not as a number: ``36 h``, or an interval."""
    amount = _AMOUNT.fullmatch(str(cell))
    return bool(amount and named(amount[1])) or is_range(cell)
