"""Lengths of time as pandas, Python, ISO 8601 and a spreadsheet's ``[h]:mm`` write them, in days."""

import re

_SIXTY = r"[0-5]\d"
_CLOCK = rf"(?P<hours>\d+):(?P<minutes>{_SIXTY})(?::(?P<seconds>{_SIXTY}(?:[.,]\d+)?))?"
_AMOUNT = r"\d+(?:[.,]\d+)?(?:e-\d+)?"
_FORMS = (
    re.compile(rf"(?P<days>-?{_AMOUNT}) days?(?:,? \+?{_CLOCK})?", re.IGNORECASE),
    re.compile(_CLOCK),
    re.compile(
        rf"P(?=T?\d)(?:(?P<days>{_AMOUNT})D)?"
        rf"(?:T(?:(?P<hours>{_AMOUNT})H)?(?:(?P<minutes>{_AMOUNT})M)?(?:(?P<seconds>{_AMOUNT})S)?)?"
    ),
)
PLAIN = rf"^(?:(?P<days>\d+(?:\.\d+)?) days?(?:,? |$))?(?:{_CLOCK})?$"
"""The usual forms, for reading a whole column at once."""
IN_A_DAY = {"days": 1, "hours": 24, "minutes": 1_440, "seconds": 86_400}


def to_days(text: str) -> float | None:
    """
    >>> to_days("1 days 12:00:00"), to_days("36:00"), to_days("PT36H"), to_days("36")
    (1.5, 1.5, 1.5, None)
    """
    for form in _FORMS:
        if found := form.fullmatch(text.replace("\xa0", " ")):
            amounts = found.groupdict("0").items()
            return sum(float(amount.replace(",", ".")) / IN_A_DAY[unit] for unit, amount in amounts)
    return None


def spell(days: float) -> str:
    """Text that `to_days` reads back."""
    return f"{days:.20f}".rstrip("0").rstrip(".") + " days"
