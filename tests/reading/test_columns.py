import io
from datetime import date

import pytest

from lifecast.errors import InputError
from lifecast.reading import read

INF = float("inf")


def rows(text, **options):
    data = read(io.StringIO(text), **options)
    return list(zip(data.lower, data.upper, data.count, strict=True))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *((f"time,{name}\n5,1\n6,0", {}) for name in ("event", "failed", "Status", "delta", "is_failed")),
        *((f"time,{name}\n5,0\n6,1", {}) for name in ("censored", "Suspended")),
        ("Time to failure (h),Failed?\n5,yes\n6,no", {}),
        ("time,event\n5,TRUE\n6,FALSE", {}),
        ("Thousands of Cycles,Censoring Indicator\n5,failed  \n6,survived", {}),
        ("Kilometers,Failure Mode,Censoring Indicator\n5,Wear,Failed\n6,Censored,Censored", {}),
        ("time,failed,censored\n5,1,0\n6,0,1", {}),
        ("Number in State,State F or S,State End Time\n1,F,5\n1,S,6", {}),
        ("5,F\n6,S", {}),
        ("5\n6+", {}),
        ("time,status\n5,2\n6,1", {"failed": "2"}),
        ("time,status\n5,0\n6,1", {"failed": 0.0}),
        ("time,c\n5,1\n6,0", {"failed": 1}),
        ("time,status\n5,Worn\n6,Fine", {"failed": ["worn"]}),
        ("Hours,Miles,Status\n1,5,F\n2,6,S", {"time": "miles"}),
        ("time,weight,age,status\n5,70,61,1\n6,80,52,0", {"ignore": "weight,age"}),
    ],
)
def test_one_failure_and_one_running_unit(text, options):
    assert rows(text, **options) == [(5, 5, 1), (6, INF, 1)]


@pytest.mark.parametrize("failed", [["seal", "shaft"], "Seal, Shaft"])
def test_several_values_can_mean_failed(failed):
    data = read(io.StringIO("time,mode\n5,seal\n6,none\n7,shaft"), failed=failed)
    assert data.upper.tolist() == [5, INF, 7]
    assert data.source.endswith("'mode' (seal, shaft = failed, none = running); modes pooled: 'mode'")


@pytest.mark.parametrize("open_end", ["", " ", "NA", "*"])
def test_open_ends(open_end):
    text = f"l,u\n{open_end},2\n3,{open_end}\n4,Inf\n1,2\n5,5"
    assert rows(text) == [(0, 2, 1), (3, INF, 1), (4, INF, 1), (1, 2, 1), (5, 5, 1)]


def test_the_status_opens_an_end_that_was_written_twice():
    text = (
        "Hours Lower,Hours Upper,Censoring Indicator,Truncation Indicator,Truncation Hours,"
        "Count,Vendor Number\n"
        "1,1,Left,Exact,0,10,1\n20,50,Interval,Left,10,4,2\n90,90,Suspended,Left,10,70,2"
    )
    assert rows(text) == [(0, 1, 10), (20, 50, 4), (90, INF, 70)]
    assert read(io.StringIO(text)).entry.tolist() == [0, 10, 10]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("time,removals\n5,1\n6,0\n7,1", [(5, 5, 1), (6, 6, 1), (7, 7, 1), (5, INF, 1), (7, INF, 1)]),
        ("time,failed,suspended\n5,2,0\n6,0,4", [(5, 5, 2), (6, 6, 0), (6, INF, 4)]),
        ("lower,upper,failed,removed\n0,5,8,1\n5,9,3,0", [(0, 5, 8), (5, 9, 3), (5, INF, 1)]),
        ("Month,Failures,Survivors\n1,2,98\n2,3,95", [(0, 1, 2), (1, 2, 3), (2, INF, 95)]),
        ("lower,upper,failures,at risk\n0,1,4,98\n1,2,3,94", [(0, 1, 4), (1, 2, 3), (2, INF, 91)]),
        ("lower,upper,failures\n0,5,8\n5,9,0", [(0, 5, 8), (5, 9, 0)]),
    ],
)
def test_life_tables_become_failure_rows_then_running_rows(text, expected):
    assert rows(text) == expected


@pytest.mark.parametrize(
    ("dates", "options"),
    [
        (["2020-01-02", "2020-03-04", "2020-02-01"], {"as_of": date(2020, 4, 1)}),
        (["2020/01/02", "4 Mar 2020", "February 1, 2020"], {"as_of": "1-Apr-20"}),
        (["02.01.2020", "04.03.2020 00:00", "01.02.2020"], {"as_of": "01.04.2020", "dayfirst": "true"}),
        (["1/2/2020", "3/4/2020 12:00 AM", "2/1/20"], {"as_of": "2020-04-01", "dayfirst": False}),
    ],
)
def test_dates_become_ages_in_days(dates, options):
    text = "Serial;Install date;Failure date\nA;{};{}\nB;{};".format(*dates)
    assert rows(text, **options) == [(62, 62, 1), (60, INF, 1)]


def test_one_date_can_show_that_the_day_comes_first():
    data = read(io.StringIO("Installed,Failed\n01/02/2020,13/02/2020"))
    assert data.lower.tolist() == [12]
    assert data.source == "days from 'Installed' to 'Failed'; day first"


def test_a_status_tells_removal_from_failure_and_a_column_can_give_the_as_of_date():
    text = (
        "Start,End,Status,As of\n2020-01-01,2020-01-03,F,2020-01-09\n"
        "2020-01-01,2020-01-05,S,2020-01-09\n2020-01-01,,S,2020-01-11"
    )
    assert rows(text) == [(2, 2, 1), (4, INF, 1), (10, INF, 1)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,censor\n5,1\n6,0", {}, "failed="),
        ("time,c\n5,1\n6,0", {}, "failed="),
        ("time,status\n5,1\n6,2", {}, "Row 3, column 'status' is '2'.*failed="),
        ("time,status\n5,F\n6,Standby", {}, "'Standby'.*failed="),
        ("time,verdict\n5,bad\n6,good\n7,good", {}, "status='verdict'"),
        ("time,status\n5,Worn\n6,Fine", {"failed": "Warn"}, "failed is 'Warn'"),
        ("time\n5\n6", {"failed": 1}, "status="),
        ("time,status,event\n5,1,0\n6,0,1", {}, "status="),
        ("Hours,Miles\n1,2\n3,4", {}, "time='Hours'"),
        ("time,lower,upper\n1,2,3", {}, "time='time', or lower='lower' and upper='upper'"),
        ("time,lower,upper\n1,2,3", {"time": 1, "lower": 2}, "not a mixture"),
        ("time,status\n5,F", {"time": "hours"}, "Choose from 'time', 'status'"),
        ("time,time\n5,6", {"time": "time"}, "position: 1, 2"),
        ("time\n5", {"time": 1, "count": 1}, "two options"),
        ("Serial,Status\n1005,F\n1006,S", {}, "time="),
        ("time,weight\n5,70\n6,80", {}, "count='weight'"),
        ("time,n\n5,1\n6,2\n7,3", {}, "count='n'"),
        ("time,R\n5,2\n6,0", {}, "removals='R'"),
        ("time,removed\n5,1\n6,0", {}, "removals='removed'"),
        ("start,stop,event\n0,5,1\n2,6,0", {"time": "stop"}, "entry='start'"),
        ("time,Truncation,Truncation time\n5,Right,9", {}, "right or interval truncation"),
        ("Installed,Failed\n01/02/2020,03/04/2021", {}, "dayfirst="),
        (
            "Installed,Failed\n2020-01-01,\n2020-01-01,2020-02-01",
            {},
            "Row 2, column 'Failed' is empty.*as_of=",
        ),
        ("Installed,Removed\n2020-01-01,2020-03-01", {}, "end='Removed'"),
    ],
)
def test_what_would_change_the_answer_is_not_guessed(text, options, message):
    with pytest.raises(InputError, match=message):
        rows(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,status\n5,F\n,S", {}, "'time' is empty"),
        ("time\n5\n-6", {}, "'time' is '-6'"),
        ("time\n5\ninf", {}, "'time' is 'inf'"),
        ("time,status\n5,F\n6,", {"failed": "F"}, "'status' is empty"),
        ("time,status\n5,F\n6+,F", {}, r"'time' is '6\+'"),
        ("time,status\n5,F\n6,Interval", {}, "'status' is 'Interval'"),
        ("time,count\n5,1\n6,2.5", {}, "'count' is '2.5'"),
        ("time,entry\n5,1\n6,7", {}, "'entry' is '7'"),
        ("lower,upper\n1,2\n6,5", {}, "'upper' is '5'"),
        ("lower,upper\n1,2\nNA,NA", {}, "'lower' is 'NA'"),
        ("lower,upper\n1,2\n3,#N/A", {}, "'upper' is '#N/A'"),
        ("lower,upper,status\n1,1,F\n3,4,S", {}, "'status' is 'S'"),
        ("time,status,removals\n5,F,0\n6,S,2", {}, "'removals' is '2'"),
        ("Installed,Failed\n2020-01-01,2020-01-02\n2020-01-01,2020-02-30", {}, "'Failed' is '2020-02-30'"),
        ("Installed,Failed\n2020-01-01,2020-01-02\n2020-01-01,2019-01-01", {}, "'Failed' is '2019-01-01'"),
        ("Installed,Failed\n2020-01-01,\n2020-01-01,2022-01-01", {"as_of": "2021-01-01"}, "'Failed'.*as_of"),
    ],
)
def test_a_bad_cell_is_named_by_row_column_and_value(text, options, message):
    with pytest.raises(InputError, match=f"Row 3, column {message}"):
        rows(text, **options)
