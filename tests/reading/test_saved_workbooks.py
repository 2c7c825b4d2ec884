"""One workbook, as LibreOffice Calc 7.4 saved it in three formats. The comments give each sheet's cells."""

from pathlib import Path

import numpy as np
import pytest

from lifecast.errors import InputError
from lifecast.reading import read
from tests.reading.examples import INF, rows_of

SHEETS = {
    # 1 January to 3 February 2024, 2 January to 1 June, and noon on 2 January to 18:00 on the 5th
    "dates": [(33, 33, 1), (151, INF, 1), (3.25, 3.25, 1)],
    # [h]:mm of 36:00, 5:30, 2400:00:01.5 and 24:00
    "durations": [(1.5, 1.5, 1), (5.5 / 24, 5.5 / 24, 1), (100 + 1.5 / 86_400, INF, 1), (1, INF, 1)],
    # 1, 2 and 3 January 2024, beside one merged 1 March
    "merged": [(60, 60, 1), (59, 59, 1), (58, 58, 1)],
    # each time doubles the one above, and has failed if below 300
    "formulas": [(100, 100, 2), (200, 200, 1), (400, INF, 7)],
    # the last upper end is a formula that gives ""
    "empty results": [(0, 100, 1), (100, 200, 1), (200, INF, 1)],
    # 1000: 3, 5, 2; 1200: 7, 7; 900: 4, under dates, with sums beside and below
    "chart": [
        *[(0, 1, 3), (1, 2, 5), (2, 3, 2), (0, 1, 7), (1, 2, 7), (0, 1, 4)],
        *[(3, INF, 990), (2, INF, 1186), (1, INF, 896)],
    ],
    # 1000: 3, 3, 2; 1200: 7, 7; 900: 4, by age, under two rows of merged headings
    "banded chart": [
        *[(0, 1, 3), (1, 2, 3), (2, 3, 2), (0, 1, 7), (1, 2, 7), (0, 1, 4)],
        *[(3, INF, 992), (2, INF, 1186), (1, INF, 896)],
    ],
    # three like rows, four blank ones and five like rows
    "repeats": [(100, 100, 1)] * 3 + [(500, INF, 1)] * 5,
    # shown as "100.0 days" and "#2"
    "formats": [(100, 100, 2), (200, INF, 3)],
}


@pytest.fixture(params=["ods", "xls", "xlsx"])
def workbook(request):
    return Path(__file__).parent / "saved" / f"libreoffice.{request.param}"


@pytest.mark.parametrize("sheet", SHEETS)
def test_every_format_reads_alike(workbook, sheet):
    data = read(workbook, sheet=sheet, echo=False)
    np.testing.assert_allclose(rows_of(data), sorted(SHEETS[sheet]), rtol=1e-9)
    assert data.warnings == ()


def test_an_error_is_no_open_end(workbook):
    with pytest.raises(InputError, match="Row 3, column 'upper' is '#N/A'"):
        read(workbook, sheet="errors")
