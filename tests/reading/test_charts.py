"""Nevada charts, and the calendar of a record. The expected rows are worked out by hand."""

import io
from datetime import date

import pandas as pd
import pytest

from lifecast.errors import InputError
from lifecast.reading import read
from tests.reading.examples import INF, data_of, rows_of

STAIRCASE = "|1,1000,3,5,8|2,1200,,7,6|3,900,,,4"
SURVIVORS = [(1, INF, 896), (2, INF, 1187), (3, INF, 984)]
RETURNS = [(1, 3), (2, 5), (3, 8), (1, 7), (2, 6), (1, 4)]
ROWS = sorted([(k - 1, k, n) for k, n in RETURNS] + SURVIVORS)


@pytest.mark.parametrize(
    "text",
    [
        f"Month,Quantity,Feb,Mar,Apr{STAIRCASE}",
        f"Month,Pumps,a,b,c{STAIRCASE}",
        f"Year,Cars,2021,2022,2023{STAIRCASE}",
        f"Month,Quantity,Returns Feb,Returns Mar,Returns Apr{STAIRCASE}",
        f"Month,Quantity,Feb,Mar,Apr{STAIRCASE}|Total,3100,3,12,18",
        f"Month,Quantity,Feb,Mar,Apr{STAIRCASE}|,3100,3,12,18",
        "Month,Quantity,Feb,Mar,Apr,May|1,1000,3,5,8,|2,1200,,7,6,|3,900,,,4,",
        "Qty,Feb,Mar,Apr,Total|900,,,4,4|1200,,7,6,13|1000,3,5,8,16",
        "Ship,Month1,Month2,Month3|1000,3,5,8|1200,*,7,6|900,*,*,4",
        "Monat;Menge;Nov 23;Dez 23;Jan 24|Okt 23;1.000;3;5;8|Nov 23;1.200;;7;6|Dez 23;900;;;4",
        "Lot,Sold,1,2,3|A,1000,3,5,8|B,1200,7,6,|C,900,4,,",
        "Lot,Sold,Month 1,Month 2,Month 3|A,1000,3,5,8|B,1200,7,6|C,900,4",
        "1000,3,5,8|1200,,7,6|900,,,4",
        "Month,2024-01,2024-02,2024-03|Shipped,1000,1200,900|2024-02,3,,|2024-03,5,7,|2024-04,8,6,4",
        "Month,Jan,Feb,Mar,Total|Feb,3,,,3|Mar,5,7,,12|Apr,8,6,4,18|Shipped,1000,1200,900,3100",
        ",Jan,Feb,Mar|Sold,1000,1200,900|1,3,7,4|2,5,6,|3,8,,",
    ],
)
def test_ways_of_keeping_one_chart(text):
    data = data_of(text)
    assert (rows_of(data), data.calendar.past, data.warnings) == (ROWS, (3, 12, 18), ())
    assert "between ages k - 1 and k" in data.source


def test_returns_can_be_exact():
    data = data_of(f"Month,Quantity,Feb,Mar,Apr{STAIRCASE}", exact_returns="yes")
    assert rows_of(data) == sorted([(k, k, n) for k, n in RETURNS] + SURVIVORS)
    assert "at exactly k" in data.source


def test_a_chart_in_a_frame_or_a_workbook():
    months = [date(2024, month, 1) for month in (2, 3, 4)]
    frame = pd.DataFrame(
        [[1000, 3, 5, 8], [1200, None, 7, 6], [900, None, None, 4]], columns=["Sold", *months]
    )
    frame.to_excel(book := io.BytesIO(), index=False)
    for source in (frame, io.BytesIO(book.getvalue())):
        data = read(source)
        assert (rows_of(data), data.calendar) == (ROWS, ("2024-05-01", "month", (3, 12, 18)))


@pytest.mark.parametrize(
    ("periods", "now", "unit"),
    [
        ("Nov-23,Dec-23,Jan-24", "2024-02-01", "month"),
        ("2024-01-31,2024-02-29,2024-03-31", "2024-04-01", "month"),
        ("08/2009,09/2009,10/2009", "2009-11-01", "month"),
        ("2023 Q3,2023 Q4,2024 Q1", "2024-04-01", "quarter"),
        ("2024-W01,2024-W02,2024-W03", "2024-01-22", "week"),
        ("Feb,Mar,Apr", "--05-01", "month"),
        ("Oct,Nov,Dec", "--01-01", "month"),
        ("1,2,3", "", ""),
    ],
)
def test_the_headings_give_the_calendar(periods, now, unit):
    assert data_of(f"Month,Shipped,{periods}{STAIRCASE}").calendar[:2] == (now, unit)


def test_the_latest_shipment_may_not_have_run_yet():
    data = data_of(f"Month,Quantity,Feb,Mar,Apr{STAIRCASE}|4,500,,,")
    assert (rows_of(data), data.warnings) == (sorted([*ROWS, (0, INF, 500)]), ())


def test_ages_in_the_headings_are_kept():
    data = data_of("Sold,30 days,60 days|100,1,2|50,3,")
    assert rows_of(data) == [(0, 30, 1), (0, 30, 3), (30, 60, 2), (30, INF, 47), (60, INF, 97)]


@pytest.mark.parametrize(
    ("periods", "ages", "label"),
    [
        ("3,6,12", (3, 6, 12), ""),
        ("3 months,6 months,1 year", (3, 6, 12), "months"),
        ("0-3 months,4-6 months,7-12 months", (3, 6, 12), "months"),
        ("30 days,6 months,1 year", (30, 365.25 / 2, 365.25), "days"),
        ("2 years,3 years,4 years", (2, 3, 4), "years"),
    ],
)
def test_ages_in_the_headings_are_brought_to_one_unit_and_echoed(periods, ages, label):
    data = data_of(f"Ship month,Shipped,{periods}|Jan,1000,3,5,8|Feb,1200,7,6,|Mar,900,4,,")
    edges = {0: 0, **dict(enumerate(ages, 1)), INF: INF}
    assert (rows_of(data), data.label) == ([(edges[a], edges[b], n) for a, b, n in ROWS], label)
    assert f"ages 0 to {ages[0]}, {ages[0]} to {ages[1]}" in data.source


@pytest.mark.parametrize("heading", ["Current month", "May (prelim)", "Year 2", "Lost", "Remaining"])
def test_numbers_beside_a_chart_are_a_doubt(heading):
    data = data_of(f"Month,Shipped,Feb,Mar,Apr,{heading}|1,1000,3,5,8,10|2,1200,,7,6,20|3,900,,,4,30")
    (warning,) = data.warnings
    assert warning.startswith(f"'{heading}' is not used")
    assert "shipments named by 'Month';" in data.source


@pytest.mark.parametrize(
    ("body", "doubt"),
    [
        ("1000,3,5,8|1200,0,7,6|900,0,0,4", "zeros in the corner"),
        ("1000,3,5,8|1200,1,7,6|900,1,1,4", "no empty cell"),
        ("1000,,5,8|1200,,7,6|900,,,4", "usual staircase"),
        ("1000,3,5,|1200,,7,6|900,,,4", "usual staircase"),
        ("1000,3,5,8|1200,,7,6|900,,,", "usual staircase"),
    ],
)
def test_a_blank_or_a_zero_that_may_be_the_other_is_a_doubt(body, doubt):
    (warning,) = data_of(f"Shipped,Feb,Mar,Apr|{body}").warnings
    assert doubt in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Month,Quantity,Feb,Mar,May{STAIRCASE}", "not evenly spaced"),
        ("Sold,2024-04,2024-03,2024-02|50,8,5,3|60,6,7,|70,4,,", "run backwards"),
        ("Month,Feb,Mar,Apr|Jan,3,5,8|Feb,,7,6|Mar,,,4", "shipments' sizes"),
        ("Ship month,Return month,Shipped,Returns|Jan,Feb,90,3|Jan,Mar,90,5|Feb,Mar,80,7", "long form"),
        ("Ship month,Months,Shipped,Returns|Jan,1,90,3|Jan,2,90,5|Feb,1,80,7", "long form"),
        ("Sold,Feb,Mar|5,3,4|9,,1", "Row 2, column 'Sold' is '5'. Its row has more returns"),
        ("Sold,Feb,Mar|50,3,0.5|9,,1", "Row 2, column 'Mar' is '0.5'"),
        (f"Month,Quantity,Feb,Mar,Apr{STAIRCASE}|Total,3100,3,12,19", "Row 5 begins with 'Total'"),
    ],
)
def test_a_faulty_chart_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        data_of(text)


def test_units_with_numbered_columns_are_no_chart():
    assert rows_of(data_of("Hours,Count,Day 1,Day 2|100,30,5,8|200,20,7,6")) == [
        (100, 100, 30),
        (200, 200, 20),
    ]


def test_dates_give_a_calendar_of_days():
    text = "Installed,Failed,Scrapped|2024-01-01,2024-01-03,|2024-01-02,,|2024-01-02,,2024-01-04"
    data = data_of(text, as_of="2024-01-05")
    assert (data.lower.tolist(), data.retired.tolist()) == ([2, 3, 2], [False, False, True])
    assert data.calendar == ("2024-01-06", "day", (0, 0, 1, 0, 0))


def test_units_last_seen_on_different_days_share_no_calendar():
    assert data_of("Installed,Failed,As of|2024-01-01,,2024-02-01|2024-01-01,,2024-03-01").calendar is None
