"""The tabs of an .xlsx workbook, by openpyxl."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import Any

from lifecast.reading.cells import UNCALCULATED, to_cell
from lifecast.reading.workbooks.tab import Merge, SparseRow, Tab

MAIN_PART = "xl/workbook.xml"

_FROM_STRICT = {
    b"purl.oclc.org/ooxml/spreadsheetml/main": b"schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
    b"purl.oclc.org/ooxml/drawingml/": b"schemas.openxmlformats.org/drawingml/2006/",
}
_EMPTY_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\br=")[^>]*(?:/>|(?<!/)></(?:\w+:)?c>)')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ />]")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_AWAITS_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
# What a saved 0 becomes under each number format.
_ZEROS = (0, time(), timedelta(), datetime(1899, 12, 30), datetime(1904, 1, 1))


def tabs(archive: zipfile.ZipFile) -> list[Tab]:
    book = _Book(archive)
    return [
        Tab(title, book.values[title].sheet_state == "visible", book.rows if title in book.parts else None)
        for title in book.values.sheetnames
    ]


class _Book:
    """openpyxl shows either the formulas or their saved values, so a sheet with formulas is read twice."""

    def __init__(self, original: zipfile.ZipFile) -> None:
        from openpyxl.reader.excel import ExcelReader

        self.content = _simplified(original)
        reader: Any = ExcelReader(io.BytesIO(self.content), read_only=True, data_only=True, keep_links=False)
        reader.read()
        self.values, self.archive = reader.wb, reader.archive
        sheets = reader.parser.find_sheets()
        self.parts = {sheet.name: link.target for sheet, link in sheets if link.Type.endswith("/worksheet")}

    @cached_property
    def formulas(self) -> Any:
        import openpyxl

        return openpyxl.load_workbook(io.BytesIO(self.content), read_only=True, keep_links=False)

    def rows(self, tab: Tab) -> Iterator[SparseRow]:
        from openpyxl.utils import range_boundaries

        xml = self.archive.read(self.parts[tab.title])
        ranges: list[Any] = [range_boundaries(found.decode()) for found in _MERGE.findall(xml)]
        tab.merges = [Merge(*ends) for ends in ranges]
        lost = self._uncalculated(tab) if _FORMULA.search(xml) else {}
        for number, row in _stored_rows(self.values[tab.title]):
            cells = {
                place: to_cell(cell.value) for place, cell in enumerate(row, 1) if cell.value is not None
            }
            cells |= dict.fromkeys(lost.get(number, ()), UNCALCULATED)
            if cells := {place: cell for place, cell in cells.items() if cell != ""}:
                yield number, cells

    def _uncalculated(self, tab: Tab) -> dict[int, list[int]]:
        """By row, the columns of the formulas that have no true result."""
        lost, zeros, calculated = [], [], set()
        both = zip(_stored_rows(self.formulas[tab.title]), _stored_rows(self.values[tab.title]), strict=True)
        for (number, formulas), (_, results) in both:
            for place, (formula, result) in enumerate(zip(formulas, results, strict=True), 1):
                if formula.data_type != "f":
                    continue
                if result.value in _ZEROS:
                    zeros.append((number, place))
                elif result.value is not None:
                    calculated.add(place)
                elif result.data_type != "str":  # a formula that gave "" has no value, but is typed as text
                    lost.append((number, place))
        # Libraries that cannot calculate save 0 for every formula, and ask Excel to do it on opening.
        if _AWAITS_CALCULATION.search(self.archive.read(MAIN_PART)):
            if calculated:
                tab.doubtful_columns = {place for _, place in zeros} - calculated
            else:
                lost += zeros
        by_row: dict[int, list[int]] = {}
        for number, place in lost:
            by_row.setdefault(number, []).append(place)
        return by_row


def _simplified(original: zipfile.ZipFile) -> bytes:
    """The workbook as openpyxl can take it.

    It knows only the usual namespaces, and not those of strict Open XML. And it pads each row out to its last
    cell, which may be an empty but styled one 16,384 columns away.
    """
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in original.namelist():
            if not name.endswith((".xml", ".rels")):
                continue
            part = original.read(name)
            for strict, usual in _FROM_STRICT.items():
                part = part.replace(strict, usual)
            archive.writestr(name, _EMPTY_CELL.sub(b"", part) if "worksheets/" in name else part)
    return buffer.getvalue()


def _stored_rows(worksheet: Any) -> Iterator[tuple[int, Any]]:
    worksheet.reset_dimensions()  # some programs record too small an extent, which would hide rows
    return ((number, cells) for number, cells in enumerate(worksheet.iter_rows(), 1) if cells)
