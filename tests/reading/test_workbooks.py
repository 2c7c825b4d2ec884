import io
import zipfile
from datetime import date

import openpyxl
import pytest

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


def test_a_cut_off_workbook_is_refused():
    with pytest.raises(InputError, match="damaged or cut short"):
        read(io.BytesIO(with_formula().read(900)))


def test_the_size_limit_applies_to_the_unpacked_workbook(monkeypatch):
    book = workbook(Data=[["time"], [5]])
    monkeypatch.setattr(size_limits, "MOST_BYTES", len(book.getvalue()))
    with pytest.raises(InputError, match="bytes that can be read"):
        read(book)
