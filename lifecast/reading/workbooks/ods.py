"""The tabs of an OpenDocument spreadsheet, from its XML.

The libraries for it give an error such as #N/A, and the rest of a merged cell, as empty. An empty cell means
a running unit, so they would turn failures into survivors.
"""

import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from lifecast.errors import InputError
from lifecast.reading import size_limits
from lifecast.reading.cells import UNCALCULATED, Cell
from lifecast.reading.workbooks.tab import Merge, SparseRow, Tab

MAIN_PART = "content.xml"

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)


def tabs(archive: zipfile.ZipFile) -> list[Tab]:
    from defusedxml import ElementTree

    document = ElementTree.fromstring(archive.read(MAIN_PART))
    hidden = {
        style.get(f"{_STYLE}name")
        for style in document.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    if not (sheets := document.findall(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")):
        raise InputError("The OpenDocument file holds no sheets.", "Save the data as .ods, .xlsx or CSV.")
    return [
        Tab(
            sheet.get(f"{_TABLE}name", ""),
            sheet.get(f"{_TABLE}style-name") not in hidden,
            partial(_rows, sheet),
        )
        for sheet in sheets
    ]


def _rows(sheet: Any, tab: Tab) -> Iterator[SparseRow]:
    number = 1
    for row in sheet.iter(f"{_TABLE}table-row"):
        cells: dict[int, Cell] = {}
        place = 1
        for element in row:
            repeats = _how_many(element, "columns-repeated")
            if element.tag == f"{_TABLE}table-cell" and (cell := _cell(element)) != "":
                size_limits.check_cells(repeats)
                cells |= dict.fromkeys(range(place, place + repeats), cell)
                across, down = _how_many(element, "columns-spanned"), _how_many(element, "rows-spanned")
                if across * down > 1:
                    tab.merges.append(Merge(place, number, place + across - 1, number + down - 1))
            place += repeats
        repeats = _how_many(row, "rows-repeated")
        if cells:
            yield from ((number + offset, dict(cells)) for offset in range(repeats))
        number += repeats


def _how_many(element: Any, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _is_error(shown: str) -> bool:
    """In any language, as #NV and #¡DIV/0! are. "#2" is a formatted number, and ### one too wide to show."""
    return shown.startswith("Err:") or (shown.startswith("#") and any(map(str.isalpha, shown[1:3])))


def _cell(element: Any) -> Cell:
    kind = element.get(f"{_OFFICE}value-type")
    shown = " ".join("".join(line.itertext()) for line in element.findall(f"{_TEXT}p")).strip()
    if kind in ("float", "percentage", "currency") and not _is_error(shown):
        return float(element.get(f"{_OFFICE}value"))
    if kind in ("date", "time", "boolean"):  # ISO 8601, or true or false
        return element.get(f"{_OFFICE}{kind}-value")
    if kind is None and element.get(f"{_TABLE}formula") and element.find(f"{_TEXT}p") is None:
        return UNCALCULATED
    return shown or element.get(f"{_OFFICE}string-value", "").strip()
