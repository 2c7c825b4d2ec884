import io
import tracemalloc
import zipfile
from datetime import date, timedelta

import openpyxl
import pytest
import xlsxwriter

from lifecast.errors import InputError
from lifecast.reading import read, size_limits

INF = float("inf")
FORMULA = b"<f>A2*2</f><v />"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return io.BytesIO(buffer.getvalue())


def edited(book, old, new):
    """The workbook as another program would have stored its first sheet."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(book) as before, zipfile.ZipFile(buffer, "w") as after:
        for name in before.namelist():
            part = before.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            if name == "xl/worksheets/sheet1.xml":
                assert old in part
                part = part.replace(old, new)
            after.writestr(name, part)
    return io.BytesIO(buffer.getvalue())


def with_formula():
    return workbook(Data=[["lower", "upper"], [4, "=A2*2"]])


def test_the_one_sheet_with_data_is_read_below_its_title():
    rows = [["Pump trial"], [], [None, "Hours", "Failed"], [None, 1.234, True], [None, "950", False]]
    data = read(workbook(Notes=[["Ask the test lab"]], Data=rows))
    assert data.lower.tolist() == [1.234, 950]
    assert data.upper.tolist() == [1.234, INF]
    assert "sheet 'Data'; 1 title or unit row skipped" in data.source


def test_several_sheets_with_data_need_a_choice():
    sheets = {"North": [["time"], [5]], "South": [["time"], [6]]}
    with pytest.raises(InputError, match=r"'North', 'South'\. Pass sheet="):
        read(workbook(**sheets))
    with pytest.raises(InputError, match="no sheet 'East'"):
        read(workbook(**sheets), sheet="East")
    for sheet in ("south", 2, "2"):
        assert read(workbook(**sheets), sheet=sheet).lower.tolist() == [6]


def test_date_cells_need_no_day_order():
    rows = [["Installed", "Failed"], [date(2020, 1, 2), date(2020, 3, 4)], [date(2020, 2, 1), None]]
    assert read(workbook(Data=rows), as_of="2020-04-01").lower.tolist() == [62, 60]


def test_a_formula_gives_its_saved_value():
    assert read(edited(with_formula(), FORMULA, b"<f>A2*2</f><v>8</v>")).upper.tolist() == [8]


def test_a_formula_that_gave_empty_text_is_an_empty_cell():
    assert read(edited(with_formula(), b'<c r="B2"', b'<c t="str" r="B2"')).upper.tolist() == [INF]


@pytest.mark.parametrize("stored", [FORMULA, b"<f>A2*2</f><v>0</v>"])
def test_a_formula_that_was_never_calculated_is_refused(stored):
    with pytest.raises(InputError, match="Row 2, column 'upper' is a formula with no saved value"):
        read(edited(with_formula(), FORMULA, stored))


def test_rows_beyond_the_recorded_extent_are_read():
    book = edited(workbook(Data=[["time"], [5], [6]]), b'ref="A1:A3"', b'ref="A1:A2"')
    assert read(book).lower.tolist() == [5, 6]


def test_a_sheet_with_only_headings_is_refused():
    with pytest.raises(InputError, match="no rows of data"):
        read(workbook(Data=[["time", "status"]]))


def test_a_cut_off_workbook_is_refused():
    with pytest.raises(InputError, match="damaged or cut short"):
        read(io.BytesIO(with_formula().read(900)))


def test_the_size_limit_applies_to_the_unpacked_workbook(monkeypatch):
    book = workbook(Data=[["time"], [5]])
    monkeypatch.setattr(size_limits, "MOST_BYTES", len(book.getvalue()))
    with pytest.raises(InputError, match="bytes that can be read"):
        read(book)


def saved(book):
    book.save(buffer := io.BytesIO())
    return io.BytesIO(buffer.getvalue())


def test_a_merged_failure_date_holds_for_each_of_its_rows():
    rows = [
        ["Installed", "Failed"],
        [date(2024, 1, 1), date(2024, 1, 9)],
        [date(2024, 1, 2)],
        [date(2024, 1, 3)],
    ]
    book = openpyxl.load_workbook(workbook(Data=rows))
    book.active.merge_cells("B2:B4")
    assert read(saved(book), as_of="2024-02-01").upper.tolist() == [8, 7, 6]


def test_a_merged_count_is_refused():
    book = openpyxl.load_workbook(workbook(Data=[["time", "count"], [5, 4], [6]]))
    book.active.merge_cells("B2:B3")
    with pytest.raises(InputError, match="Row 3, column 'count' is part of a merged cell"):
        read(saved(book))


@pytest.mark.parametrize("today", [True, False])
def test_zeros_saved_for_formulas_are_refused_by_cell(today):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["Hours", "Failed", "Printed"], [5, 1], ["=A2*2", "=B2"]]):
            sheet.write_row(number, 0, row)
        if today:
            sheet.write_formula("C2", "=TODAY()", book.add_format({"num_format": "yyyy-mm-dd"}))
    with pytest.raises(InputError, match="formula with no saved value, in cell A3"):
        read(io.BytesIO(buffer.getvalue()))


def test_a_chart_sheet_counts_among_the_tabs():
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Second!$A$2:$A$2"})
        book.add_chartsheet("First").set_chart(chart)
        for title, time in (("Second", 2), ("Third", 3)):
            book.add_worksheet(title).write_column(0, 0, ["time", time])
    assert read(io.BytesIO(buffer.getvalue()), sheet=2).lower.tolist() == [2]
    with pytest.raises(InputError, match="'First' is a chart"):
        read(io.BytesIO(buffer.getvalue()), sheet=1)


def test_strict_open_xml_is_read():
    names = {
        b"schemas.openxmlformats.org/spreadsheetml/2006/": b"purl.oclc.org/ooxml/spreadsheetml/",
        b"schemas.openxmlformats.org/officeDocument/2006/": b"purl.oclc.org/ooxml/officeDocument/",
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(workbook(Data=[["time"], [5]])) as before, zipfile.ZipFile(buffer, "w") as after:
        for name in before.namelist():
            part = before.read(name)
            for usual, strict in names.items():
                part = part.replace(usual, strict)
            after.writestr(name, part)
    assert read(io.BytesIO(buffer.getvalue())).lower.tolist() == [5]


def test_elapsed_times_are_days():
    data = read(workbook(Data=[["Life"], [timedelta(hours=36)], [timedelta(hours=6)]]))
    assert (data.lower.tolist(), data.label) == ([1.5, 0.25], "days")


def test_styled_cells_in_the_last_column_take_no_room():
    book = openpyxl.load_workbook(workbook(Data=[["time"], *([n + 0.5] for n in range(300))]))
    for row in range(1, 302):
        book.active.cell(row, 16_384).number_format = "0.00"
    source = saved(book)
    tracemalloc.start()
    try:
        assert read(source).units == 300
        assert tracemalloc.get_traced_memory()[1] < 10e6  # full rows would take 40 MB
    finally:
        tracemalloc.stop()
