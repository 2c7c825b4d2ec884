"""Rows and cells that pass for units, counts or returns, and may be something else."""

import io

import pandas as pd
import pytest

from lifecast.errors import InputError
from lifecast.reading import read
from tests.reading.examples import INF, data_of, rows_of

TO_DATE = "|Jan,1000,3,8,16{}|Feb,1200,,7,13{}|Mar,900,,,4{}"
RETURNS = [(0, 1, 3), (1, 2, 5), (2, 3, 8), (0, 1, 7), (1, 2, 6), (0, 1, 4)]
CHART = sorted([*RETURNS, (1, INF, 896), (2, INF, 1187), (3, INF, 984)])
MONTHS = "Month,Shipped,2024-02,2024-03,2024-04"


@pytest.mark.parametrize(
    "text",
    [
        "Month,Shipped,Feb,Mar,Apr,Total" + TO_DATE.format(",16", ",13", ",4"),
        "Lot,Sold,Cum 1,Cum 2,Cum 3|A,1000,3,8,16|B,1200,7,13,|C,900,4,,",
        "Month,Shipped,Cumulative returns,,|,,Feb,Mar,Apr" + TO_DATE.format("", "", ""),
        "Month,Shipped,Months in service,,|,,1,2,3|Jan,1000,3,5,8|Feb,1200,7,6,|Mar,900,4,,",
        "Month,Shipped,Returns,,,Total|,,1,2,3,|Jan,1000,3,5,8,16|Feb,1200,7,6,,13|Mar,900,4,,,4",
    ],
)
def test_running_totals_and_two_rows_of_headings(text):
    data = data_of(text)
    assert (rows_of(data), data.calendar.past, data.warnings) == (CHART, (3, 12, 18), ())


def test_a_total_confirms_that_rising_returns_are_each_periods_own():
    data = data_of("Month,Shipped,Feb,Mar,Apr,Total" + TO_DATE.format(",27", ",20", ",4"))
    assert (data.failures, data.warnings) == (51, ())


def test_a_chart_too_short_to_tell_says_how_it_was_read():
    data = data_of("Month,Shipped,Feb,Mar,Apr" + TO_DATE.format("", "", ""))
    assert (data.failures, data.warnings) == (51, ())
    assert "not as running totals" in str(data)


def test_a_chart_in_parquet_with_periods_for_headings():
    frame = pd.DataFrame(
        [[3, 5, 8], [None, 7, 6], [None, None, 4]],
        columns=pd.period_range("2024-02", periods=3, freq="M"),
        index=pd.Index([1000, 1200, 900], name="Shipped"),
    )
    assert rows_of(read(io.BytesIO(frame.to_parquet()))) == CHART


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Sold,Feb,Mar,Apr,May|50,2,2,4,7|60,,1,3,4|40,,,1,2|70,,,,2", "may be running totals"),
        ("Lot,Sold,Feb,Mar|A,50,2,1|B,40,,3|Both,90,2,4|C,70,1,0", "Row 4 is the sum of the rows above"),
        ("Lot,Sold,Feb,Mar|All,90,2,4|A,50,2,1|B,40,,3", "Row 2 is the sum of the rows below"),
        (f"{MONTHS}|2023-06,100,3,5,2|2024-02,120,,7,6|2024-03,90,,,4", "Row 2 was taken to enter service"),
        (f"{MONTHS}|2024-01,100,3,5,2|2024-03,120,,7,6|2024-04,90,,,4", "Row 3 was taken to enter service"),
        ("Hours|100|250|400||750", "Row 6 is the sum"),
        ("Unit,Hours|A1,100|A2,250|A3,400|Overall,750", "Row 5 is the sum"),
        ("Unit,Hours|A1,100|A2,250|A3,400|MTBF,250", "Row 5 is the mean"),
        ("Serial,Hours,State|A1,100,S|A2,100,S|A1,300,F", "Row 4 repeats a running unit's name"),
        ("lower,upper,count|0,100,2|100,200,3|200,9999,15", "Row 4 was taken to have failed by 9999"),
        ("lower,upper|0,100|200,1e30", "stands for no upper end"),
        ("Month,State|202401,F|202405,S", "looks like dates"),
        ("Test of 20 units|Hours|100|200|350", "says '20 units', but the rows hold 3"),
        ("Hours,State,Qty|100,F,x2|200,S,x30", "'Qty' is not used"),
        ("Hours,State,Entry|100,F,new|200,S,~50", "'Entry' is not used"),
        ("Hours,Sample size|100,20|200,20|350,20", "the size of the whole test"),
        ("Hours,Pass,Fail|100,19,1|200,21,1|300,11,0", "pass layout='cohorts'"),
    ],
)
def test_doubts(text, doubt):
    assert doubt in data_of(text).warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "doubt"),
    [
        ("Hours,State,Hours,State|100,F,300,F|150,S,400,S", {"time": 1, "status": 2}, "a second table"),
        ("Hours,Failed,Left censored|100,1,1|200,1,0|300,0,0", {"status": 2}, "how some units were censored"),
        ("Hours,Censor|100,L|200,R|300,F", {"failed": "F,L"}, "write left"),
        ("km at install,km,State|1000,5000,F|500,7000,S", {"time": 2}, "a meter's reading"),
    ],
)
def test_doubts_that_outlast_an_option(text, options, doubt):
    assert doubt in data_of(text, **options).warnings[0]


@pytest.mark.parametrize(
    ("text", "units", "failures"),
    [
        ("Sold,Feb,Mar|50,0,2|60,,1", 110, 3),
        ("Month,Sold,Dec,Jan|2023-12-15,50,2,1|2024-01-15,60,,1", 110, 4),
        ("Unit,Hours|A1,100|A2,250|A3,400|A4,250", 4, 4),
        ("Serial,Hours,State|A1,100,F|A1,300,F|A1,50,S|A2,450,S", 4, 2),
        ("lower,upper|0,100|100,999|999,", 3, 2),
        ("Test of 3 units|Hours|100|200|350", 3, 3),
        ("Hours,Failed,Suspended|100,1,0|250,1,1|400,0,1", 4, 2),
        ("Hours,Failed,Suspended|100,1,0|250,1,0|400,0,1", 3, 2),
        ("Failures,120,340,410|Suspensions,500,600,", 5, 3),
    ],
)
def test_no_doubt(text, units, failures):
    data = data_of(text)
    assert (data.units, data.failures, data.warnings) == (units, failures, ())


def test_passes_beside_failures_are_survivors():
    data = data_of("Hours,Pass,Fail|100,19,1|200,21,4", layout="cohorts")
    assert rows_of(data) == [(0, 100, 1), (0, 200, 4), (100, INF, 19), (200, INF, 21)]


def test_a_heading_can_say_that_a_clock_is_minutes_and_seconds():
    assert data_of("Runtime (mm:ss)|12:30|45:00").lower * 86_400 == pytest.approx([750, 2700])
    assert data_of("Runtime (hh:mm:ss)|12:30|45:00").lower * 24 == pytest.approx([12.5, 45])


def test_a_percentage_in_a_heading_need_not_be_a_share():
    assert data_of("Hours,Units at 90 % load|100,2|200,3", count=2).units == 5


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Month,Shipped (thousands),Feb,Mar|Jan,50,2,1|Feb,40,,3", {}, "shares or multiples"),
        ("Age,Units,Failed %|1,1000,2|2,900,3", {"layout": "cohorts"}, "shares or multiples"),
        ("Lot,Sold,Cum 1,Cum 2|A,100,3,2|B,120,7,", {}, "but a row falls"),
        ("From day,To day,Failed,Survived|0,10,2,0|10,20,3,15", {}, "'Failed' counts failures"),
        ("Hours,Failed|100,3|200,4|300,7", {}, "if they count failures"),
        ("Hours,Good,Bad|100,19,1|200,21,4", {"claims": "Bad"}, "failed or not"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        data_of(text, **options)
