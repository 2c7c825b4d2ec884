"""What a column's cells, taken with its heading, suggest about its role."""

from lifecast.reading import headings
from lifecast.reading.cells import Cell, is_date, is_numeric, is_value, words
from lifecast.reading.states import code, is_state_word
from lifecast.reading.table import Column

_FLAG_CODES = ({"0", "1", "2"}, {"yes", "y", "no", "n"})


def holds_numbers(column: Column) -> bool:
    """Damaged numbers count too, so that they are reported and their column is not passed over."""

    def is_number(cell: Cell) -> bool:
        return not is_date(cell) and (is_value(cell) or str(cell)[0].isdecimal())

    return not column.sample or column.holds(is_number)


def exceeds(column: Column, limit: int) -> bool:
    """Whether a column holds a number other than the codes from 0 to the limit."""
    codes = {str(number) for number in range(limit + 1)}
    return any(is_numeric(cell) and code(cell) not in codes for cell in column.sample)


def numbers_the_rows(column: Column) -> bool:
    """Whether a column counts up from 0 or 1. Under a heading, two such rows are put down to chance."""
    first = code(column.cells[0])
    if first not in ("0", "1") or (column.name and len(column.cells) < 3):
        return False
    return all(code(cell) == str(number) for number, cell in enumerate(column.cells, int(first)))


def marks_other_truncation(column: Column) -> bool:
    said = {word for text in (column.name, *column.sample) for word in words(str(text))}
    return headings.is_truncation(column.name) and bool(said & {"right", "interval"})


def may_be_time(column: Column) -> bool:
    other_roles = (headings.is_label, headings.is_lower, headings.is_upper, headings.may_be_entry)
    # A "heading" with a digit in it may be the first time, mistyped.
    if any(map(str.isdecimal, column.name)) or any(role(column.name) for role in other_roles):
        return False
    return holds_numbers(column) and not (column.name and numbers_the_rows(column))


def is_status(column: Column) -> bool:
    if _is_label(column) or column.holds(is_date):
        return False
    return headings.is_status(column.name) or (bool(column.sample) and all(map(is_state_word, column.sample)))


def may_be_status(column: Column) -> bool:
    if _is_label(column) or numbers_the_rows(column):
        return False
    codes = set(map(code, column.sample))
    flags = bool(codes) and any(codes <= flag_codes for flag_codes in _FLAG_CODES)
    two_kinds = len(column.distinct) == 2 < len(column.cells) and not column.holds(is_value)
    return headings.may_be_status(column.name) or flags or two_kinds or column.holds(is_state_word)


def _is_label(column: Column) -> bool:
    return headings.is_label(column.name) or headings.is_truncation(column.name)
