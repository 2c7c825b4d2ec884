"""Signs that rows or cells which were read as units and ages are something else."""

import re
from collections.abc import Iterator

import numpy as np

from lifecast.errors import Message, Option
from lifecast.reading import clues, headings, labels
from lifecast.reading.languages import in_english
from lifecast.reading.rows import Reading, Rows
from lifecast.reading.store import Floats
from lifecast.reading.table import Column, Table

_FOOT = 3  # rows in which a summary is looked for
_HEAD = 20_000  # rows in which a serial number is looked for twice
_SAMPLE_SIZE = re.compile(
    r"(?:\bn ?= ?|\bsample size:? )(\d+)(?![.,]?\d)"
    r"|(?<![\d.,#-])\b(\d+) (?:units|specimens|samples|items|devices|parts|pieces)\b",
    re.IGNORECASE,
)


def find_row_doubts(reading: Reading, table: Table, unused: list[Column]) -> list[str]:
    roles, rows = reading.roles, reading.rows
    doubts = list(_of_titles(table.titles, rows))
    if "upper" in roles:
        doubts += _of_open_ends(roles["upper"], rows)
    if "time" in roles:
        doubts += [*_of_calendar(roles["time"]), *_of_remaining(roles["time"])]
    if "time" in roles and not {"status", "count", "claims"} & roles.keys():
        for listed in (roles[role] for role in ("time", "running") if role in roles):
            values = listed.values if "running" in roles else rows.lower[: len(listed)]
            doubts += _of_summaries(listed, values, unused)
    if {"time", "status"} <= roles.keys() and "count" not in roles:
        doubts += [doubt for column in unused for doubt in _of_histories(column, rows)]
    return doubts


def _of_titles(titles: list[str], rows: Rows) -> Iterator[str]:
    for found in filter(None, map(_SAMPLE_SIZE.search, titles)):
        if float(found[1] or found[2]) > (units := rows.count.sum()):
            yield (
                f"A title says '{found[0]}', but the rows hold {units:,.0f}. "
                "If the others have not failed, add them as running rows."
            )
            return


def _of_open_ends(upper: Column, rows: Rows) -> Iterator[str]:
    """Programs that have no infinity write 9999 or 1e30."""
    if not 0 < (top := rows.upper.max(initial=0)) < np.inf:
        return
    at_top = rows.upper == top
    others = max(rows.lower.max(), rows.upper[~at_top].max(initial=0))
    nines = top >= 99 and not f"{top:.12g}".strip("9.")
    if others and top > others * (2 if nines else 100):
        yield (
            f"{upper.name_row(int(rows.origin[at_top][0]))} was taken to have failed by {top:.12g}. "
            f"If that stands for no upper end, empty those cells under {upper}."
        )


def _of_calendar(time: Column) -> Iterator[str]:
    named = headings.is_period(time.name)
    if named and all(re.fullmatch(r"(19|20)\d\d([0-5]\d){1,2}(\.0)?", str(cell)) for cell in time.sample):
        yield f"{time} was read as ages, but looks like dates. If so, give the time since entering service."


def _of_remaining(time: Column) -> Iterator[str]:
    if {"remaining", "residual", "rul"} & set(in_english(time.name)):
        yield f"{time} was read as ages, but may be the time left. If so, give each unit's age instead."


def _of_summaries(time: Column, values: Floats, unused: list[Column]) -> Iterator[str]:
    """A sum at the foot, whatever it is called, or a mean that is named unlike the units."""
    filled = np.flatnonzero(~np.isnan(values))
    ages = values[filled]
    for at in range(max(3, len(ages) - _FOOT), len(ages)):
        row, total = int(filled[at]), ages[:at].sum()
        averaged = abs(ages[at] - total / at) <= 0.005 * ages[at] and any(_stands_out(c, row) for c in unused)
        if averaged or abs(ages[at] - total) < 1e-9 * total:
            yield (
                f"{time.name_row(row)} is the {'mean' if averaged else 'sum'} of the ages above it under "
                f"{time}, but was read as a unit. If it is not one, remove it."
            )
            return


def _stands_out(column: Column, row: int) -> bool:
    def numbered(index: int) -> bool:
        return any(map(str.isdecimal, str(column.cells[index])))

    return not numbered(row) and all(map(numbered, range(max(0, row - 10), row)))


def _of_histories(serial: Column, rows: Rows) -> Iterator[str]:
    """A unit that is running in one row, and older in another, was seen twice. A replacement starts anew."""
    if not labels.is_serial(serial.name) or len(rows.origin) != len(serial):
        return
    head = np.arange(min(len(serial), _HEAD))
    distinct, units = serial.cells.take(head).encoded
    if len(distinct) in (1, len(head)) or clues.holds_flags(serial):
        return
    order = np.argsort(units, kind="stable")
    this, following = order[:-1], order[1:]
    running = np.isinf(rows.upper[head]) & ~rows.retired[head]
    again = (units[this] == units[following]) & running[this] & ~serial.blank[this]
    if (again := again & (running[following] | (rows.lower[following] > rows.lower[this]))).any():
        yield Message(
            f"{serial.name_row(int(following[again].min()))} repeats a running unit's name under {serial}, "
            "but was read as another unit. If the rows follow units over time, keep only each one's latest. "
            "Otherwise pass ",
            Option("ignore", serial.argument),
            ".",
        )
