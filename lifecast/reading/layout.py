"""Where the headings and the data lie among the rows of a file."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise, takewhile, zip_longest

from lifecast.errors import InputError, Option
from lifecast.reading import headings, measures, periods, tally_headings, terms
from lifecast.reading.cells import Cell, is_date, is_numeric, is_value, spell, words
from lifecast.reading.state_words import is_state_word

# The row's number in the file, and its cells. Blank rows are left out of any list of these.
Row = tuple[int, tuple[Cell, ...]]

# How far down the file the top of the table is looked for.
TOP_ROWS = 300

_RULE = re.compile(r"[-=_+:| ]{3,}")
_BRACKETED = re.compile(r"\(.*\)|\[.*\]")
_UNITS = terms.UNITS | terms.UNITS_WHEN_ALONE | {"unit", "units", "pcs"}


@dataclass(frozen=True)
class Layout:
    """The headings, if any, and the indices of their row and of the first row of data.

    ``given`` is whether the user said where the headings are, and ``stacked`` whether they fill two rows.
    """

    names: tuple[str, ...] | None
    heading: int | None
    start: int
    given: bool = False
    stacked: bool = False


def locate(rows: Sequence[Row], header: int | None) -> Layout:
    """Find the table below any title lines, unless ``header`` gives the row of its headings."""
    if header == 0:
        return Layout(None, None, 0)
    if header is not None:
        heading = next((index for index, (number, _) in enumerate(rows) if number == header), None)
        if heading is None:
            raise InputError(
                f"header is {header}, but that row is empty.", "Pass the row of the headings, from 1."
            )
        return replace(_below(rows, heading), given=True)
    start = _first_data_row(rows[:TOP_ROWS])
    for at in range(1, min(start + 1, len(rows) - 1)):
        if names := _under_a_band(rows[at - 1][1], rows[at][1]):
            return Layout(names, at, at + 1, stacked=True)
    above = [index for index in range(start) if not is_rule(rows[index][1])]
    if not above:
        return Layout(None, None, start)
    if len(above) > 1 and _outranks(rows[above[-2]], rows[above[-1]]):
        return _below(rows, above[-2])
    cells = rows[above[-1]][1]
    too_narrow = all(_width(cells) < _width(body) for _, body in rows[start : start + TOP_ROWS])
    if too_narrow and not _known(cells):  # a title above a table with no headings
        return Layout(None, None, start)
    return _below(rows, above[-1])


def _under_a_band(upper: Sequence[Cell], lower: Sequence[Cell]) -> tuple[str, ...] | None:
    """A chart's headings in two rows: the periods below one such as "Returns", and the others beside that."""
    left = len(list(takewhile(lambda cell: cell == "", lower)))
    beside = [str(cell) for cell in upper[:left]]
    if len(beside) < left or any(map(is_value, upper)) or not any(map(headings.may_be_size, beside)):
        return None
    named = [_to_name(cell) for cell in takewhile(lambda cell: cell != "", lower[left:])]
    named = [name for name in named if not headings.is_total(name)]
    if any(upper[left + 1 : left + len(named)]) or not periods.read(named):
        return None
    band = str(upper[left]) if left < len(upper) else ""
    prefix = "Cumulative " * tally_headings.is_cumulative(band)
    return tuple(
        prefix + _to_name(own) if own != "" else str(above)
        for own, above in zip_longest(lower, upper, fillvalue="")
    )


def is_rule(cells: Sequence[Cell]) -> bool:
    """Whether a row is only a line drawn with dashes or the like."""
    return all(cell == "" or _RULE.fullmatch(str(cell)) for cell in cells)


def is_datum(cell: Cell) -> bool:
    """Ages such as ``36 h`` cannot be read, but must be reported, and not skipped as titles."""
    return is_value(cell) or measures.is_worded(cell)


def _first_data_row(rows: Sequence[Row]) -> int:
    """Titles hold numbers too, so the data begin at the first row shaped like their longest stretch."""
    # Down to the headings, "12 months" is a title or one of them.
    top = max((at for at, (_, cells) in enumerate(rows) if _may_be_headings(cells)), default=len(rows))
    shapes = [_shape(cells, is_datum if at > top else is_value) for at, (_, cells) in enumerate(rows)]
    valued = [
        ("number" in shape or "date" in shape) and not _numbers_as_headings(cells, below)
        for shape, (_, cells), below in zip(shapes, rows, [*shapes[1:], ()], strict=False)
    ]
    stretches = [list(run) for has_value, run in groupby(range(len(rows)), valued.__getitem__) if has_value]
    if not stretches:
        return min(1, len(rows))
    usual = {shapes[index] for index in max(reversed(stretches), key=len)}
    return next(stretch[0] for stretch in stretches if any(shapes[index] in usual for index in stretch))


def _numbers_as_headings(cells: Sequence[Cell], shape_below: Sequence[str]) -> bool:
    """Whether headings only look like data: a chart's periods, or the 0 that pandas puts over group sizes."""
    if _ends_with_sizes(cells):
        return True
    named = [str(cell) for cell in takewhile(lambda cell: not is_datum(cell), cells)]
    over_numbers = bool(named and named[-1]) and "number" in shape_below[len(named) - 1 : len(named)]
    if not over_numbers and not any(map(headings.may_be_size, named)):
        return False
    following = takewhile(is_datum, cells[len(named) :])
    return periods.read([_to_name(cell) for cell in following]) is not None


def _ends_with_sizes(cells: Sequence[Cell]) -> bool:
    if len(cells) < 2 or cells[-1] not in ("0", 0) or any(map(is_value, cells[:-1])):
        return False
    return headings.is_plain_time(str(cells[0]))


def _to_name(cell: Cell) -> str:
    return cell if isinstance(cell, str) else spell(cell)


def _shape(cells: Sequence[Cell], is_number: Callable[[Cell], bool]) -> tuple[str, ...]:
    return tuple(
        "date" if is_date(cell) else "number" if is_number(cell) else "text"
        for cell in cells[: _width(cells)]
    )


def _may_be_headings(cells: Sequence[Cell]) -> bool:
    if any(map(is_value, cells)):
        return False
    names = [str(cell) for cell in cells if not measures.is_worded(cell)]
    return bool(_known(names)) or any(map(headings.may_be_size, names))


def _outranks(upper: Row, lower: Row) -> bool:
    """Whether the headings are the upper row, because the lower one holds units or damaged data."""
    (upper_number, above), (lower_number, below) = upper, lower
    if upper_number + 1 != lower_number or _filled(above) < _filled(below) or not _known(above):
        return False
    return _gives_units(below) or (_width(above) == _width(below) and _known(above) > _known(below))


def _below(rows: Sequence[Row], heading: int) -> Layout:
    start = heading + 1
    while start < len(rows) and (is_rule(rows[start][1]) or _gives_units(rows[start][1])):
        start += 1
    names = tuple(map(_to_name, rows[heading][1]))
    names = (*names[:-1], "size") if _ends_with_sizes(names) else names
    joined = _with_upper_row(names, rows[heading - 1][1]) if heading else names
    names, stacked = joined, joined != names
    # R writes row numbers with no heading, not even an empty one.
    numbered = start < len(rows) and all(
        len(cells) == len(names) + 1 and cells[0] == str(count)
        for count, (_, cells) in enumerate(rows[start : start + TOP_ROWS], 1)
    )
    return Layout(("", *names) if numbered and len(names) > 1 else names, heading, start, stacked=stacked)


def _with_upper_row(names: tuple[str, ...], above: Sequence[Cell]) -> tuple[str, ...]:
    """Headings that repeat, each with the word above or above left of it, if that tells them apart."""
    padded = [*map(_to_name, above), *[""] * len(names)]
    spanning = accumulate(padded, _own_or_left)
    joined = tuple(
        f"{upper} {name}".strip() if name and names.count(name) > 1 else name
        for name, upper in zip(names, spanning, strict=False)
    )
    named = [name for name in joined if name]
    return joined if len(set(named)) == len(named) else names


def _own_or_left(left: str, own: str) -> str:
    return own or left


def _gives_units(cells: Sequence[Cell]) -> bool:
    """Whether a row holds only units, with a dash or nothing for a column that has none."""
    lost_time = len(cells) == 1 and cells[0] == "-"
    return not lost_time and all(cell in ("", "-") or _is_unit(str(cell)) for cell in cells)


def _is_unit(text: str) -> bool:
    unit = " ".join(words(text))
    if _BRACKETED.fullmatch(text):
        return not is_value(unit)
    return (unit in _UNITS or (len(unit) > 1 and bool(measures.named(unit)))) and not is_state_word(text)


def refuse_earlier_table(titles: Sequence[Row]) -> None:
    for (number, above), (_, below) in pairwise(titles):
        headed = _known(above) and not any(map(is_value, above)) and _width(above) == _width(below)
        if headed and is_numeric(next(cell for cell in below if cell != "")):
            raise InputError(
                f"Row {number} heads one table, and another follows it.",
                "Merge the two, or pass ",
                Option("header"),
                " with the row of the last one's headings.",
            )


def _known(cells: Sequence[Cell]) -> int:
    return sum(headings.is_known(str(cell)) and not is_state_word(cell) for cell in cells)


def _filled(cells: Sequence[Cell]) -> int:
    return sum(cell != "" for cell in cells)


def _width(cells: Sequence[Cell]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell != ""), default=0)
