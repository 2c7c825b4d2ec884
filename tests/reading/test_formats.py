"""The same table, as other libraries write it."""

import bz2
import gzip
import io
import lzma
import zipfile
from datetime import date, timedelta

import pandas as pd
import polars as pl
import pytest
import xlwt

from lifecast.errors import InputError
from lifecast.reading import read, size_limits
from tests.reading.examples import INF, rows_of

TABLE = {"Hours": [12.5, 1400], "Failed": [True, False], "Count": [1, 9]}
ROWS = [(12.5, 12.5, 1), (1400, INF, 9)]
CSV = pd.DataFrame(TABLE).to_csv(index=False).encode()


def zipped(parts):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def written(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(rows, style="General", merge=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for number, row in enumerate(rows):
        for place, value in enumerate(row):
            sheet.write(number, place, value, xlwt.easyxf(num_format_str=style))
    if merge:
        sheet.merge(*merge)
    return written(book.save)


def ods(*rows):
    """From the XML of each row's cells."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    padding = '<table:table-cell table:number-columns-repeated="16000"/>'
    body = "".join(f"<table:table-row>{row}{padding}</table:table-row>" for row in rows)
    body += f'<table:table-row table:number-rows-repeated="1048000">{padding}</table:table-row>'
    sheet = f'<office:spreadsheet><table:table table:name="Data">{body}</table:table></office:spreadsheet>'
    content = (
        f"<office:document-content {spaces}><office:body>{sheet}</office:body></office:document-content>"
    )
    return zipped({"content.xml": content})


def ods_row(*values):
    return "".join(
        f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if type(value) in (int, float)
        else f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        for value in values
    )


GRID = [list(TABLE), *zip(*TABLE.values(), strict=True)]
FILES = {
    "gzip": gzip.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "zip": zipped({"data.csv": CSV}),
    "parquet": written(pd.DataFrame(TABLE).to_parquet),
    "parquet by polars": written(pl.DataFrame(TABLE).write_parquet),
    "feather": written(pd.DataFrame(TABLE).to_feather),
    "xls": xls(GRID),
    "ods": ods(*(ods_row(*row) for row in GRID)),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_content_tells_the_format(kind, tmp_path):
    (path := tmp_path / "Prüfung 7.dat").write_bytes(FILES[kind])
    data = read(path)
    assert (rows_of(data), data.file) == (ROWS, "Prüfung 7.dat")


@pytest.mark.parametrize("kind", FILES)
def test_a_file_cut_short_is_refused(kind):
    with pytest.raises(InputError, match="damaged"):
        read(io.BytesIO(FILES[kind][: len(FILES[kind]) // 3]))


def test_the_size_limit_applies_once_unpacked(monkeypatch):
    monkeypatch.setattr(size_limits, "MOST_BYTES", 1000)
    with pytest.raises(InputError, match="1,000 bytes"):
        read(io.BytesIO(gzip.compress(CSV * 100)))


def test_an_archive_of_several_files_is_refused():
    with pytest.raises(InputError, match=r"2 files: 'a\.csv', 'b\.csv'"):
        read(io.BytesIO(zipped({"a.csv": CSV, "b.csv": CSV})))


def test_polars():
    frame = pl.DataFrame(TABLE)
    assert rows_of(read(frame)) == rows_of(read(frame.lazy())) == ROWS
    assert read(pl.Series("life", [timedelta(days=1), timedelta(hours=36)])).lower.tolist() == [1, 1.5]
    dated = pl.DataFrame({"installed": [date(2024, 1, 1)] * 2, "failed": [date(2024, 1, 3), None]})
    assert rows_of(read(dated, as_of="2024-01-06")) == [(2, 2, 1), (5, INF, 1)]


@pytest.mark.parametrize("keep", [lambda sizes: sizes, pd.Series.reset_index])
def test_the_sizes_of_pandas_groups_are_counts(keep):
    units = pd.DataFrame({"hours": [12.5] + [1400] * 9, "failed": [1] + [0] * 9})
    assert rows_of(read(keep(units.groupby(["hours", "failed"]).size()))) == ROWS


def test_xls_dates_durations_and_merged_cells():
    rows = [["Installed", "Failed"], [date(2024, 1, 1), date(2024, 1, 5)], [date(2024, 1, 2)]]
    assert read(io.BytesIO(xls(rows, "yyyy-mm-dd", merge=(1, 2, 1, 1)))).upper.tolist() == [4, 3]
    data = read(io.BytesIO(xls([["Life"], [1.5], [0.25]], "[h]:mm")))
    assert (data.lower.tolist(), data.label) == ([1.5, 0.25], "days")


def test_an_ods_error_or_merged_cell_is_not_an_open_end():
    with pytest.raises(InputError, match="Row 2, column 'upper' is '#N/A'"):
        read(io.BytesIO(ods(ods_row("lower", "upper"), ods_row(1, "#N/A"))))
    merged = ods_row(5).replace("/>", ' table:number-rows-spanned="2"/>')
    book = ods(ods_row("lower", "upper"), ods_row(1) + merged, ods_row(2) + "<table:covered-table-cell/>")
    assert read(io.BytesIO(book)).upper.tolist() == [5, 5]
