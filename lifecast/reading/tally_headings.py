"""Headings that tell a count of a whole group from a count of units in one state."""

import re

from lifecast.reading import headings, terms
from lifecast.reading.terms import words_of

_WORKING = terms.SURVIVORS | {"survival", "operating", "left", "good", "ok", "intact"}


def counts_the_working(heading: str) -> bool:
    filler = terms.NUMBER | terms.COUNT | terms.COUNT_FILLER | {"still"}
    return terms.only(heading, _WORKING | {"service"}, filler)


def is_share_surviving(heading: str) -> bool:
    found = words_of(heading)
    shared = "%" in heading or bool(found & terms.SHARE)
    return "reliability" in found or (shared and bool(found & _WORKING))


def is_scaled(heading: str) -> bool:
    """Whether a column's numbers are shares, or thousands of units. "Failed by 1000 h" is neither."""
    found = words_of(heading)
    multiple = found & {"thousands", "millions"} or re.search(r"\((k|'?000s?|x ?1,?000)\)", heading.lower())
    shared = re.search(r"(?<![\d ]) *%", heading) or found & (terms.SHARE | {"ppm"})
    return bool(shared or (multiple and not found & terms.UNITS))


def counts_the_exposed(heading: str) -> bool:
    """Whether a column counts units whatever became of them, so that its row has no one state."""
    found = words_of(heading)
    return headings.is_at_risk(heading) or bool(found & terms.SIZE) or {"sample", "size"} <= found


def is_cumulative(heading: str) -> bool:
    return bool(words_of(heading) & {"cumulative", "cum", "cumul", "accumulated"})


def may_count_or_flag(heading: str) -> bool:
    """Under "Failed" a 1 may be one failure, or the state of the whole row. Under "event" it is a state."""
    return headings.may_count_failures(heading) and "event" not in words_of(heading)
