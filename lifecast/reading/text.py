"""A table from lines of text, whatever separates its cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from lifecast.errors import InputError, Option
from lifecast.reading import size_limits
from lifecast.reading.aligned import cut_at_gutters
from lifecast.reading.body import Body, to_columns, to_titles
from lifecast.reading.bulk import split_at_gaps, split_evenly
from lifecast.reading.cells import ABSENT, is_numeric, is_value
from lifecast.reading.layout import TOP_ROWS, Layout, Row, is_datum, is_rule, locate
from lifecast.reading.store import Cells
from lifecast.reading.table import Column, Table
from lifecast.support.validation import show

_ONE_COLUMN = "\0"  # no line holds this
_WIDE_GAP = "  "
_ANY_GAP = " "
# A gap does not include the no-break space, which groups thousands.
_CELL_BETWEEN_GAPS = {
    _WIDE_GAP: re.compile(r'"[^"]*"|[^ \t]+(?: [^ \t]+)*'),
    _ANY_GAP: re.compile(r'"[^"]*"|[^ \t]+'),
}
# Commas and spaces also occur within cells, so they are tried after the rarer separators.
_SEPARATORS = ("\t", ";", "|", ",", _WIDE_GAP, _ANY_GAP, _ONE_COLUMN)
_TOP_LINES = 10 * TOP_ROWS
_LINE = re.compile(r"^.*$", re.MULTILINE)
_LABEL = re.compile(r"([^\W\d][^,;:=\t]*)[,;:=\t]\s*")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)

# The rows above the data, where the headings are among them, and the data.
_Parts = tuple[list[Row], Layout, Body]


def read_text(text: str, separator: str | None, header: int | None, decimal: str | None) -> Table:
    top = _lines(text, (header or 0) + _TOP_LINES)
    if hint := _EXCEL_HINT.fullmatch(top[0]):
        separator, top[0], text = separator or hint[1], "", text[len(top[0]) :]
    if not separator and not header and (listed := _list_on_one_line(top)):
        return listed
    separator = separator or _find_separator(top, header, decimal)
    above, layout, body = _split_in_bulk(text, top, separator, header) or _split_by_line(
        text, separator, header
    )
    columns, notes = to_columns(above, layout, body)
    for column in columns:
        column.likely_decimal = decimal or ("," if separator == ";" else ".")
    return Table(columns, notes, separator, titles=to_titles(above, layout))


def _lines(text: str, most: int | None = None) -> list[str]:
    lines = [found[0] for found in islice(_LINE.finditer(text), most)]
    return ["" if line.startswith("```") else line for line in lines]


def _split_in_bulk(text: str, top: list[str], separator: str, header: int | None) -> _Parts | None:
    """The top of the file shows where the table begins. The rest is split at once, if it is regular."""
    rows = list(_split(top, separator))
    if len(rows) - (header or 0) <= TOP_ROWS:  # too short to be worth it, or to be sure of the layout
        return None
    layout = locate(rows, header)
    first, cells = rows[min(layout.start, len(rows) - 1)]
    if separator not in _CELL_BETWEEN_GAPS:
        body = split_evenly(text, first, separator, len(layout.names or cells))
    elif body := split_at_gaps(text, first, separator == _WIDE_GAP, len(cells)):
        layout = _line_up(top, rows, layout)[1]
        body = body if len(layout.names or cells) == len(cells) else None
    if body is None or is_rule(body.row(-1)):
        return None
    size_limits.check_rows(len(body.numbers))
    return rows[: layout.start], layout, body


def _split_by_line(text: str, separator: str, header: int | None) -> _Parts:
    size_limits.check_rows(text.count("\n") - 1)  # less the headings
    lines = _lines(text)
    rows = list(_split(lines, separator))
    if rows and is_rule(rows[-1][1]):
        rows.pop()
    layout = locate(rows, header)
    if separator in _CELL_BETWEEN_GAPS:
        rows, layout = _line_up(lines, rows, layout)
    elif layout.names:
        _refuse_overflow(rows[layout.start :], layout.names)
    return rows[: layout.start], layout, Body.of(rows[layout.start :], ABSENT, len(layout.names or ()))


def _split(lines: Sequence[str], separator: str) -> Iterator[Row]:
    if cell_pattern := _CELL_BETWEEN_GAPS.get(separator):
        for number, line in enumerate(lines, 1):
            if any(cells := tuple(cell.strip('"').strip() for cell in cell_pattern.findall(line))):
                yield number, cells
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for number, fields in enumerate(reader, 1):
            if reader.line_num > number:
                _refuse_swallowed_rows(number, fields, separator)
            if any(cells := tuple(map(str.strip, fields))):
                yield number, cells
    except csv.Error as error:
        raise InputError(
            f"Row {number + 1} cannot be split into cells: {error}.", "Check its quotes."
        ) from None


@dataclass(frozen=True)
class _Trial:
    """How well a separator fits the top of the file."""

    separator: str
    rows_with_values: int = 0
    even: bool = False
    headings_lost: bool = False


def _find_separator(top: Sequence[str], header: int | None, decimal: str | None) -> str:
    trials = {separator: _try(top, separator, header) for separator in _SEPARATORS}
    most = max(trial.rows_with_values for trial in trials.values())
    if not most:
        return next((mark for mark in "\t;," if any(mark in line for line in top)), _ONE_COLUMN)
    if decimal == "," and trials[_ONE_COLUMN].rows_with_values == most:
        return _ONE_COLUMN
    fitting = (trial for trial in trials.values() if 2 * trial.rows_with_values > most)
    best = min(fitting, key=lambda trial: (not trial.even, trial.headings_lost))
    if best.separator == _ANY_GAP and sum(map(is_numeric, top[:TOP_ROWS])) >= best.rows_with_values:
        example = next(line for line in reversed(top) if line.strip())
        raise InputError(
            f"A row such as {show(example)} could be several columns, or one number grouped in thousands.",
            "Pass ",
            Option("separator", "space"),
            " for columns, or ",
            Option("separator", ";"),
            " for one number.",
        )
    return best.separator


def _try(lines: Sequence[str], separator: str, header: int | None) -> _Trial:
    if separator in "\t;|," and not any(separator in line for line in lines):
        return _Trial(separator)
    try:
        rows = list(islice(_split(lines, separator), (header or 0) + TOP_ROWS))
        layout = locate(rows, header)
    except InputError:
        return _Trial(separator)
    body = [cells for _, cells in rows[layout.start :] if any(map(is_datum, cells))]
    if separator == _ONE_COLUMN:
        # Under "time,status", "50,1" is two cells although it reads as a number.
        heading = "".join(layout.names or ())
        split = any(mark in heading and mark in str(cell) for mark in ", " for (cell,) in body)
        return _Trial(separator, 0 if split else len(body), even=True)
    widths = {len(cells) for cells in body} | ({len(layout.names)} if layout.names else set())
    return _Trial(
        separator,
        rows_with_values=sum(len(cells) > 1 for cells in body),
        even=len(widths) == 1,
        headings_lost=layout.names is None and layout.start > 0,
    )


def _list_on_one_line(lines: Sequence[str]) -> Table | None:
    """The times of a file that is one line such as ``12, 15, 31+``, perhaps with a name before or above."""
    filled = list(islice(((number, line.strip()) for number, line in enumerate(lines, 1) if line.strip()), 3))
    if len(filled) not in (1, 2):
        return None
    (number, line), name = filled[-1], filled[0][1].rstrip(",;:") if len(filled) == 2 else ""
    if not name and (label := _LABEL.match(line)):
        name, line = label[1].strip(), line[label.end() :]
    line = line.strip("[]()").rstrip(",;")
    times = re.split(r"[,;]?[ \t]+|;" if re.search(r"[ \t;]", line) else ",", line)
    # Three numbers or fewer could as well be the columns of one row.
    if len(times) <= 3 or not all(map(is_numeric, times)):
        return None
    if re.search(r"[,;\t|]|  ", name) or is_value(name) or len(name.split()) == len(times):
        return None
    return Table([Column(name, 1, Cells.of(times), lambda _: f"Row {number}")], [])


def _line_up(lines: Sequence[str], rows: list[Row], layout: Layout) -> tuple[list[Row], Layout]:
    """Gaps show neither an empty cell nor a heading of two words, but fixed-width columns show both."""
    body = rows[layout.start :]
    width = len(layout.names) if layout.names else max((len(cells) for _, cells in body), default=0)
    uneven = next((number for number, cells in body if len(cells) != width), None)
    if layout.heading is not None and body:
        measured = [rows[layout.heading], *(body if uneven else body[:TOP_ROWS])]
        if cut := cut_at_gutters([(number, lines[number - 1].expandtabs()) for number, _ in measured]):
            aligned = replace(layout, names=tuple(map(str, cut[0][1])))
            if uneven:
                return rows[: layout.start] + cut[1:], aligned
            if cut[1:] == measured[1:]:
                return rows, aligned
    if uneven:
        raise InputError(
            f"Row {uneven} is {show(lines[uneven - 1].strip())}, which does not line up with the {width} "
            "columns of the table.",
            "Write NA in each empty cell, or separate the cells with commas.",
        )
    return rows, layout


def _refuse_overflow(body: Sequence[Row], names: Sequence[str]) -> None:
    named = max(index + 1 for index, name in enumerate(names) if name)
    for number, cells in body:
        if len(cells) > len(names) and any(cells[named:]):
            raise InputError(
                f"Row {number} has {len(cells)} cells, {show(cells)}, under {len(names)} headings.",
                "Quote any cell that holds the separator, or pass ",
                Option("header"),
                " if the headings are elsewhere.",
            )


def _refuse_swallowed_rows(number: int, fields: Sequence[str], separator: str) -> None:
    """A quoted cell may span lines, but a stray quote would hide the rows after it in the same way."""
    for line in (line for field in fields for line in field.split("\n")[1:]):
        if separator in line and any(is_value(cell.strip()) for cell in line.split(separator)):
            raise InputError(
                f"Row {number} opens a quote that runs on into {show(line)}.", "Close or remove the quote."
            )
