"""What a column's cells, taken with its heading, suggest about its role."""

from difflib import get_close_matches

import numpy as np

from lifecast.reading import headings, labels, languages
from lifecast.reading.cells import Cell, is_date, is_duration, is_numeric, is_value, words
from lifecast.reading.state_words import (
    CENSORING_WORDS,
    State,
    answer,
    code,
    denies_failure,
    is_state_word,
    meaning,
)
from lifecast.reading.store import Floats
from lifecast.reading.table import Column

_FLAG_CODES = ({"0", "1", "2"}, {"yes", "y", "no", "n"})
_SEVERAL_ROWS = 5
_MANY_ROWS = 10  # so many counts are hardly ever all different


def holds_numbers(column: Column) -> bool:
    """Damaged numbers count too, so that they are reported and their column is not passed over."""

    def is_number(cell: Cell) -> bool:
        return not is_date(cell) and (is_value(cell) or str(cell)[0].isdecimal())

    return not column.sample or column.holds(is_number)


def is_all_numbers(column: Column) -> bool:
    return bool(column.sample) and all(map(is_numeric, column.sample))


def numbers(column: Column) -> Floats:
    """Those that are filled in."""
    return column.values[~np.isnan(column.values)]


def counts_something(column: Column) -> bool:
    """Whether a column holds whole numbers, 0 or more."""
    return is_all_numbers(column) and bool(((values := numbers(column)) == np.abs(np.floor(values))).all())


def exceeds(column: Column, limit: int) -> bool:
    """Whether a column holds a number other than the codes from 0 to the limit."""
    codes = {str(number) for number in range(limit + 1)}
    return any(is_numeric(cell) and code(cell) not in codes for cell in column.sample)


def holds_flags(column: Column) -> bool:
    return bool(column.sample) and all(
        code(cell) in ("0", "1", "x") or answer(cell) is not None for cell in column.sample
    )


def numbers_the_rows(column: Column) -> bool:
    """Whether a column counts up from 0 or 1. Under a heading, two such rows are put down to chance."""
    first = code(column.cells[0])
    if first not in ("0", "1") or (column.name and len(column) < 3) or not is_all_numbers(column):
        return False
    return np.array_equal(column.values, np.arange(len(column)) + int(first))


def names_the_units(column: Column) -> bool:
    """Whether a column is an index or a serial number."""
    if labels.is_serial(column.name):
        return True
    many, serial = len(column) >= _MANY_ROWS, labels.may_be_serial(column.name)
    leads = column.position == 1 and not headings.may_be_count(column.name)
    if (leads or serial or many) and numbers_the_rows(column):
        return True
    if not serial or not _all_differ(column):
        return False
    if labels.is_bare_number(column.name) and counts_something(column):
        return bool(np.ptp(numbers(column)) < len(column)) or (many and column.position == 1) or column.varied
    return True


def is_only_a_label(column: Column) -> bool:
    return labels.is_condition(column.name) or labels.is_note(column.name) or names_the_units(column)


def dwindles(column: Column, ages: Column) -> bool:
    """Whether a column never rises as the ages do, like the number of units that still work."""
    if not (is_all_numbers(column) and is_all_numbers(ages) and exceeds(column, 2)):
        return False
    steps = np.diff(column.values)
    return bool((steps <= 0).all() and steps.any() and (np.diff(ages.values) > 0).all())


def may_be_tally(column: Column, others: list[Column]) -> bool:
    """Whether a column under a loose heading, such as "#", "size" or "n_events", counts its row's units."""
    if not headings.may_be_tally(column.name) or not counts_something(column) or column.blank.any():
        return False
    if column.values.min() < 1 or names_the_units(column):
        return False
    if column.name == "#":
        if _all_differ(column) and (len(column) >= _SEVERAL_ROWS or column.values.min() > 10):
            return False  # as the units' own numbers would
        return column.position > 1 or bool((np.diff(column.values) < 0).any())
    if not headings.is_size(column.name):
        return True
    # The size that pandas gives has one row for each combination of the other columns, in their order.
    if not others or any(map(names_the_units, others)) or not _is_sorted(others[0]):
        return False
    keys = np.column_stack([other.cells.encoded[1] for other in others])
    return len(np.unique(keys, axis=0)) == len(column)


def marks_other_truncation(column: Column) -> bool:
    if not headings.is_truncation(column.name):
        return False
    return any({"right", "interval"} & {*words(str(text))} for text in (column.name, *column.sample))


def may_be_time(column: Column) -> bool:
    other_roles = (labels.is_label, headings.is_lower, headings.is_upper, headings.may_be_entry)
    # A "heading" with a digit in it may be the first time, mistyped.
    if any(map(str.isdecimal, column.name)) or any(role(column.name) for role in other_roles):
        return False
    return holds_numbers(column) and not (column.name and numbers_the_rows(column))


def could_be_a_life(column: Column) -> bool:
    """Codes, shares and negative numbers could not."""
    if column.holds(is_duration):
        return True
    return bool(
        is_all_numbers(column)
        and numbers(column).min() >= 0
        and numbers(column).max() > 1
        and exceeds(column, 2)
    )


def is_status(column: Column) -> bool:
    """By an English heading, or by cells that can be nothing else."""
    if _is_label(column) or column.holds(is_date) or (column.unit and exceeds(column, 2)):
        return False
    if headings.is_status(column.name) and not languages.is_translated(column.name):
        return not (headings.says_how_many(column.name) and exceeds(column, 1))
    return bool(column.sample) and all(map(is_state_word, column.sample))


def serves_as_status(column: Column) -> bool:
    """Whether a column tells which units failed, though another would be preferred to it."""
    if _is_label(column) or not column.sample:
        return False
    if column.holds(is_date):
        return headings.is_failure_date(column.name)
    states = set(map(meaning, column.sample))
    if labels.is_mode(column.name):
        return not column.blank.any() and not column.holds(is_numeric) and column.holds(_denies_in_words)
    if seems_to_list_modes(column):
        return True
    if headings.is_status(column.name):
        return states != {None} or holds_flags(column)
    known = all(meaning(cell) is not None or code(cell) in ("c", "ok") for cell in column.sample)
    return known and State.FAILED in states and not labels.is_condition(column.name)


def seems_to_list_modes(column: Column) -> bool:
    """Whether one word such as "Censored" stands among names, none of which is a state."""
    if column.varied or len(column.sample) < 2 or labels.is_note(column.name) or column.holds(is_value):
        return False
    states = {code(cell) for cell in column.sample if meaning(cell) is not None or denies_failure(cell)}
    names = [code(cell) for cell in column.sample if code(cell) not in states]
    if len(states) != 1 or not states <= CENSORING_WORDS or column.blank.any():
        return False
    return bool(names) and not get_close_matches(states.pop(), names)  # which would be that word, misspelt


def may_be_status(column: Column) -> bool:
    if _is_label(column) or numbers_the_rows(column):
        return False
    codes = set(map(code, column.sample))
    flags = bool(codes) and any(codes <= flag_codes for flag_codes in _FLAG_CODES)
    two_kinds = not column.varied and len(column.distinct) == 2 < len(column) and not column.holds(is_value)
    named = headings.may_be_status(column.name) and not languages.is_translated(column.name)
    return named or flags or two_kinds or column.holds(is_state_word)


def _denies_in_words(cell: Cell) -> bool:
    return denies_failure(cell) and code(cell) != "c"


def _is_label(column: Column) -> bool:
    english = not languages.is_translated(column.name)
    return (english and labels.is_label(column.name)) or headings.is_truncation(column.name)


def _all_differ(column: Column) -> bool:
    return column.varied or len(column.sample) == len(column)


def _is_sorted(column: Column) -> bool:
    order = column.values if is_all_numbers(column) else column.cells.encoded[1]
    return bool((np.diff(order) >= 0).all())
