"""Tables that pass for something else. The expected rows are worked out by hand."""

import io

import openpyxl
import pytest

from lifecast.errors import InputError, Option
from lifecast.reading import read
from tests.reading.examples import INF, data_of, living, rows_of

MODES = "Hours,Failure mode|100,Wear|200,Crack|500,Censored|600,"
LISTS = [(100, 100, 1), (200, 200, 1), (500, INF, 1), (600, INF, 1)]
INSPECTED = [(0, 100, 1), (100, 200, 1), (200, INF, 1)]
DWINDLING = "|0,100|100,97|250,90"


@pytest.mark.parametrize("word", ["Not failed yet", "Still OK", "Test stopped", "Survived to end of test"])
def test_phrases_for_running_among_modes(word):
    data = data_of(MODES + word)
    assert (rows_of(data), data.warnings) == (LISTS, ())


@pytest.mark.parametrize("word", ["No fault found", "NFF", "Censord", "Removed for upgrade", "Zzz|600,Zzz"])
def test_a_mode_that_may_be_no_failure_is_a_doubt(word):
    (warning,) = data_of(MODES + word).warnings
    word = word.partition("|")[0]
    assert word.lower() in warning
    settled = data_of(MODES + word, retired=word)
    assert (settled.failures, living(settled), settled.warnings) == (2, 1, ())


@pytest.mark.parametrize("word", ["No output", "Not working", "Running hot", "Unknown"])
def test_modes_that_only_sound_like_denials(word):
    data = data_of(MODES + word)
    assert (data.failures, data.warnings) == (3, ())


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("Entry (years),Age (months),Status|1,30,F", 12),
        ("entry_days,time_hours,Status|1,30,F", 24),
        ("Entry,Age,Status|months,years,|6,30,F", 0.5),
        ("Entry (thousands km),Life (km),Status|2,3000,F", 2000),
        ("Entry (hours),Hour(s),Status|2,30,F", 2),
    ],
)
def test_ages_are_brought_to_the_unit_of_the_time(text, entry):
    assert data_of(text).entry.tolist() == [entry]


def test_the_ends_of_an_interval_share_a_unit():
    data = data_of("Lower (days),Upper (hours)|0.1,2.4|5,200|9,")
    assert rows_of(data) == [(2.4, 2.4, 1), (120, 200, 1), (216, INF, 1)]
    assert "'Lower (days)' converted from days to hours" in data.source


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Time,Unit,Status|36,hours,F|2,days,F|3,weeks,S", "convert the ages to one unit"),
        ("Time,Units,Status|36,h,F|2,d,F|3,wk,S", "convert the ages to one unit"),
        ("Hours,Group|100,Failures|500,Survivors", "status='Group'"),
        ("Hours,Group|100,Failed units|500,Others", "status='Group'"),
        ("Hours,Lot|100,Bad|500,Good", "status='Lot'"),
        ("Hours,Units,Failed|100,50,0|200,50,1|300,50,1", "claims='Failed'"),
        ("Hours,Pumps,Failed|100,50,0|200,50,1|300,50,1", "count='Pumps' and claims='Failed'"),
        (f"Hours,Units{DWINDLING}", "layout='life-table'"),
    ],
)
def test_doubts(text, doubt):
    (warning,) = data_of(text).warnings
    assert doubt in warning


@pytest.mark.parametrize(
    "text",
    [
        "Time,Unit,Status|36,hours,F|2,Hours,F|3,hrs,S",
        "Hours,Group|100,Test|500,Control",
        "Hours,Qty,Failed|100,2,1|200,1,1|500,50,0",
        "Life test|2019-2023|Hours|100|200",
        "Test length,5000 h|Serial,Hours|A,100|B,200",
    ],
)
def test_no_doubt(text):
    assert data_of(text).warnings == ()


def test_one_failure_among_those_tested_is_not_all_of_them():
    text = "Hours,Tested,Failed|100,50,0|200,50,1|300,50,1"
    (warning,) = data_of(text).warnings
    offered = {part.name: part.value for part in warning.parts if isinstance(part, Option)}
    assert offered == {"count": "Tested", "claims": "Failed", "ignore": "Tested"}
    assert data_of(text, count="Tested", claims="Failed", layout="cohorts").failures == 2


@pytest.mark.parametrize(
    "headings",
    ["Failures,Suspensions|Hours,Hours", "Failed (h),Not failed (h)", "Failed at,Still running at"],
)
def test_two_lists(headings):
    text = f"{headings}|100,500|200,600"
    book = openpyxl.Workbook()
    for row in text.split("|"):
        book.active.append(row.split(","))
    book.save(saved := io.BytesIO())
    for data in (data_of(text), read(io.BytesIO(saved.getvalue()), echo=False)):
        assert (rows_of(data), data.warnings) == (LISTS, ())


def test_a_second_column_of_the_same_ages_is_a_doubt():
    (warning,) = data_of("Hours,Hours|100,500|200,600", time=1).warnings
    assert Option("running", 2) in warning.parts


@pytest.mark.parametrize(
    "headings", ["Last OK (km),First failed (km)", "Last good,First bad", "Last seen working,Found failed"]
)
def test_last_working_and_first_failed_are_bounds(headings):
    assert rows_of(data_of(f"{headings}|0,100|100,200|200,")) == INSPECTED


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Serial,Hours at failure,Current hours|A,100,500|B,,600|C,300,700", {"running": "Current hours"}),
        ("Pump,Hours at failure,Total hours|P1,100,500|P2,300,700|P3,,600", {"running": 3}),
        ("Failure time,Censoring time|100,500|,600|300,700", {}),
    ],
)
def test_a_unit_with_two_ages_is_counted_once(text, options):
    data = data_of(text, **options)
    assert (rows_of(data), data.warnings) == ([(100, 100, 1), (300, 300, 1), (600, INF, 1)], ())


def test_two_lists_beside_serials_are_a_doubt():
    (warning,) = data_of("Serial,Failures,Suspensions|A,100,500|B,200,600", running=3).warnings
    assert "taken as two units" in warning


@pytest.mark.parametrize("heading", ["Number surviving", "Units working", "Pumps"])
def test_a_table_of_the_units_still_working(heading):
    text = f"Hours,{heading}{DWINDLING}"
    (warning,) = data_of(text).warnings
    assert Option("layout", "life-table") in warning.parts
    assert Option("running", heading) not in warning.parts
    data = data_of(text, layout="life-table")
    assert (rows_of(data), data.warnings) == ([(0, 100, 3), (100, 250, 7), (250, INF, 90)], ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Entry (km),Age (months),Status|1,30,F", "is in months, but 'Entry \\(km\\)' is in km"),
        ("Survived to (h),Failed by (h)|0,100|100,200|200,", "lower='Survived to \\(h\\)' and upper="),
        ("Failures,,Suspensions,|Hours,Qty,Hours,Qty|100,1,500,10|200,2,600,20", "two tables side by side"),
        ("Hours,Survivors|100,97|200,90|300,80", "first row with the number at age 0"),
        (f"Hours,% surviving{DWINDLING}", "gives shares"),
        ("Hours,Cumulative failures|100,3|200,8", "running total"),
        ("Interval (h),Failures|0-100,2|100-200,3|>200,30", "Row 2.*'0-100'.*lower and upper"),
        ("Hours|100|200|>300", "Row 4.*lower and upper"),
        ("Life,Status|36 h,F|40 h,F|2 days,F|3 days,S", "Row 2, column 'Life' is '36 h'"),
    ],
)
def test_refusals_name_the_problem(text, message):
    with pytest.raises(InputError, match=message):
        data_of(text)
