"""Headings of columns that describe units, and neither time nor count them: names, conditions, modes."""

from lifecast.reading import terms
from lifecast.reading.terms import only, words_of


def is_label(heading: str) -> bool:
    """Whether a column names a unit or its group, and so says nothing of its life."""
    return bool(words_of(heading) & terms.LABEL)


def is_mode(heading: str) -> bool:
    """An operating mode is not one."""
    filler = terms.FAILED | {"of", "for", "code", "root", "removal"}
    return only(heading, terms.MODE, filler) or words_of(heading) == {"failure", "type"}


def may_be_mode(heading: str) -> bool:
    found = words_of(heading)
    return is_mode(heading) or bool(
        found & terms.FAILED and found & (terms.MODE | {"type", "code", "part", "component"})
    )


def is_serial(heading: str) -> bool:
    found = words_of(heading)
    return bool(found & terms.SERIAL) and not found & (terms.GROUP | terms.LABEL - terms.SERIAL)


def may_be_serial(heading: str) -> bool:
    """Such as "Unit", "Failure no." or "#"."""
    found = words_of(heading)
    numbered = found - terms.ONE_UNIT - {"failure", "test"}
    return (
        bool(found)
        and numbered <= (terms.NUMBER - {"n"}) | {"nr"}
        and bool(numbered or found & terms.ONE_UNIT)
    )


def is_bare_number(heading: str) -> bool:
    """ "No." and "#" may number the units, or count them."""
    return bool(words_of(heading)) and words_of(heading) <= terms.NUMBER | {"nr"}


def is_condition(heading: str) -> bool:
    """Whether a column is a stress or a group. A "Batch size" or "Hours at temperature" is neither."""
    found = words_of(heading)
    counts = found & (terms.COUNT | {"size", "units", "total", "n"}) or (
        found & terms.NUMBER and found & {"in", "per"}
    )
    return (
        bool(found & (terms.LABEL | terms.GROUP | terms.STRESS))
        and not counts
        and not found & (terms.TIME | terms.STATUS)
    )


def is_note(heading: str) -> bool:
    return bool(words_of(heading) & terms.NOTE)
