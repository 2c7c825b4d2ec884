import io

import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from lifecast.errors import InputError
from lifecast.reading import read, size_limits

INF = float("inf")
PUMPS = "Hours,State,Count\n12.5,Failed,1\n1400,Running,9\n"
PUMP_ROWS = [(12.5, 12.5, 1), (1400, INF, 9)]


def rows(content, **options):
    data = read(io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content), **options)
    return list(zip(data.lower, data.upper, data.count, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        PUMPS,
        PUMPS.replace("\n", "\r\n"),
        PUMPS.replace("\n", "\r"),
        PUMPS.replace(",", "\t"),
        PUMPS.replace(",", ", "),
        PUMPS.replace(",", " "),
        PUMPS.replace("\n", ",\n") + ",,,\n",
        PUMPS.upper(),
        f"```csv\n{PUMPS}```\n",
        f"Pump trial 7,,\nExported,2024-03-01,\n,,\n{PUMPS}",
        f"Life,,\n{PUMPS}",
        "Hours,State,Count\nh,-,pcs\n12.5,Failed,1\n\n1400,Running,9",
        "Hours,State,Count\n-,,-\n12.5,Failed,1\n1400,Running,9",
        "sep=;\nHours;State;Count\n12,5;F;1\n1400;S;9",
        "Hours;State;Count\n12,5;F;1\n1.400;S;9",
        "Hours;State;Count\n12,5;F;1\n1\xa0400;S;9",
        'Hours,State,Count\n12.5,F,1\n"1,400",S,9',
        "Hours   State   Count\n12,5   F   1\n1400   S   9",
        'Count,Note,State,Hours\n1.0,"seal, then\nshaft",failed.,1.25e1\n9,,suspended,1400',
        ",Hours,State,Count\n0,12.5,F,1\n1,1400,S,9",
        '"Hours" "State" "Count"\n"1" 12.5 "F" 1\n"2" 1400 "S" 9',
        "| Hours | State | Count |\n|---|---|---|\n| 12.5 | F | 1 |\n| 1400 | S | 9 |",
        "\tMiles\tMode\t\tEvent\tN\n\t12.5\tWear\t\tFailure\t1\n\t1400\tCensored\tCensored\t9",
        "   Hours Censoring Indicator  Count\n0   12.5              Failed      1\n"
        "1   1400            Censored      9",
    ],
)
def test_ordinary_ways_of_saving_give_the_same_rows(text):
    assert rows(text) == PUMP_ROWS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_are_found(encoding):
    assert rows(f"Prüfstand\n{PUMPS}".encode(encoding)) == PUMP_ROWS


def test_an_assumed_code_page_is_echoed_and_can_be_given():
    content = "Жизнь\n5\n".encode("cp1251")
    assert "read as cp1252" in read(io.BytesIO(content)).source
    assert read(io.BytesIO(content), encoding="cp1251").source == "time from 'Жизнь'"


def test_prose_with_numbers_above_aligned_columns_is_skipped_and_counted():
    text = (
        "Fans, tested for 8000 hours\nVariables = 2\n  1. hours to failure\n\n"
        "Hours to Failure   Fail/No-fail Indicator\n-----------------------\n"
        "   450      1\n   460      2\n  1150      1\n"
    )
    data = read(io.StringIO(text), failed=1)
    assert data.upper.tolist() == [450, INF, 1150]
    assert data.source.endswith("(1 = failed, 2 = running); 3 title or unit rows skipped")


@pytest.mark.parametrize(
    "text",
    [
        "Years Lower Years Upper Count\n                      2     1\n          3                95",
        "Years Lower  Years Upper  Count\n             2            1\n3                         95",
    ],
)
def test_fixed_width_columns_keep_empty_cells_in_place(text):
    assert rows(text) == [(0, 2, 1), (3, INF, 95)]


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        ("10.425\n9.757\n", {}, [10.425, 9.757]),
        ("loss\n3\n1\n3", {}, [3, 1, 3]),
        ("12, 15.5, 31, 4", {}, [12, 15.5, 31, 4]),
        ("Failure time\n12,5\n13", {}, [12.5, 13]),
        ("12,5\n13,7", {"decimal": ","}, [12.5, 13.7]),
        ("time\n1,234\n950", {"decimal": "."}, [1234, 950]),
        ("time\n1,234\n950", {"decimal": ","}, [1.234, 950]),
        ("Operating hours\n1 234\n2 345", {"separator": ";"}, [1234, 2345]),
        ("7,8\nb,a\n5,6", {"header": "2", "time": " A "}, [6]),
    ],
)
def test_a_list_of_times_keeps_its_order(text, options, times):
    assert rows(text, **options) == [(time, time, 1) for time in times]


def test_columns_without_headings_are_chosen_by_position():
    text = "NA  4  0   \n4  NA  39  \nNA 10  4   \n  \n"
    assert rows(text, lower=1, upper="2", count=3) == [(0, 4, 0), (4, INF, 39), (0, 10, 4)]


def test_a_count_cannot_have_decimals_so_its_comma_is_not_in_doubt():
    assert rows('time,count\n5,"1,234"') == [(5, 5, 1234)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('time,status\n"1,234",F\n950,S', r"Row 2, column 'time' is '1,234'.*decimal="),
        ("time;status\n1.234;F\n950;S", "decimal="),
        ("time\tstatus\n1.234\tF\n950\tS", "decimal="),
        ("time;status\n12,5;F\n13.5;S", r"Row 3, column 'time' is '13.5'"),
        ("1,5\n2,7\n3,1", "decimal=','"),
        ("Operating hours\n1 234\n2 345", "separator="),
        ("Title\n\ntime,status\nabout 5,F\n6,S", r"Row 4, column 'time' is 'about 5'"),
        ("time\n#DIV/0!\n6", r"Row 2, column 'time' is '#DIV/0!'"),
        ("time\n-\n6", r"Row 2, column 'time' is '-'"),
        ("1O\n6\n7", "No column is clearly the time"),
        ("time,status\n50,1\n60\n70\n80", r"Row 3, column 'status' is missing"),
        ("lower,upper\n1,2\n3", r"Row 3, column 'upper' is missing"),
        ("time,status\n1,234,F\n500,S", "Row 2 has 3 cells"),
        ("lower upper count\n1 2 3\n4 95", "Row 3 is '4 95', which does not line up"),
        ('time,status,note\n5,F,"\n6,S,"\n7,S,x', "Row 2 opens a quote"),
        ("Part,Hours\nA,5\nB,6\nTotal,11", "Row 4 begins with 'Total'"),
        ("time,status\n5,F\ntime,status,n\n6,S,1\n7,S,2", "Row 1 heads one table"),
        ("time,status\n", "no rows of data"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1", "old .xls"),
        (b"\x80\x04\x95\x05", "binary data"),
    ],
)
def test_unclear_text_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        rows(content)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"header": "top"}, "header is 'top'"),
        ({"header": 9}, "header is 9"),
        ({"header": 0, "time": 1, "ignore": [2, 3]}, "Row 1, column 1 is 'Hours'"),
        ({"decimal": ";"}, "Unknown decimal mark"),
        ({"separator": "ab"}, "separator is 'ab'"),
        ({"encoding": "klingon"}, "Unknown encoding"),
        ({"sheet": "Data"}, "text file"),
        ({"dayfirst": "maybe"}, "dayfirst is 'maybe'"),
    ],
)
def test_bad_options_are_named(option, message):
    with pytest.raises(InputError, match=message):
        rows(PUMPS.encode(), **option)


def test_the_reading_is_echoed_to_standard_error(tmp_path, capsys):
    path = tmp_path / "pumps.csv"
    path.write_text("Hours,State,Plant\n\n5,F,1\n7,S,2\n")
    data = read(path)
    echo = (
        "2 units: 1 failed, 1 running; time from 'Hours'; status from 'State'; "
        "1 blank row skipped; pooled, not used: 'Plant'"
    )
    assert str(data) == echo
    assert capsys.readouterr() == ("", f"{echo}\n")
    read(str(path), echo="false")
    assert capsys.readouterr() == ("", "")


def test_a_source_that_is_not_a_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="Pass a path"):
        read([1, 2])


@pytest.mark.parametrize(("limit", "size"), [("MOST_ROWS", 2), ("MOST_BYTES", len(PUMPS))])
def test_limits_are_met_exactly(monkeypatch, limit, size):
    monkeypatch.setattr(size_limits, limit, size)
    assert rows(PUMPS) == PUMP_ROWS
    with pytest.raises(InputError, match=f"more than the {size} "):
        rows(PUMPS + "7,Failed,1\n")


@seed(20)
@settings(max_examples=150, deadline=None, database=None)
@given(
    units=st.lists(
        st.tuples(st.floats(0, 1e9), st.booleans(), st.integers(1, 10**6)), min_size=1, max_size=8
    ),
    order=st.permutations(range(3)),
    marks=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("   ", ".")]),
    states=st.sampled_from([("0", "1"), ("S", "F"), ("Suspended", "failed")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "Prüfung 12, März\n\n"]),
    newline=st.sampled_from(["\n", "\r\n"]),
)
def test_what_is_written_is_read_back(units, order, marks, states, encoding, title, newline):
    separator, decimal = marks
    table = [("Hours", "Status", "Count")]
    table += [(f"{time:.17e}".replace(".", decimal), states[failed], str(n)) for time, failed, n in units]
    text = title + "\n".join(separator.join(np.take(row, order)) for row in table)
    expected = [(time, time if failed else INF, n) for time, failed, n in units]
    assert rows(text.replace("\n", newline).encode(encoding), echo=False) == expected


@seed(21)
@settings(max_examples=300, deadline=None, database=None)
@given(st.lists(st.sampled_from([*',;\t \n\n"+-.01', "time", "status", "lower", "upper", "F", "NA", "25"])))
def test_any_text_is_read_or_refused_without_a_crash(pieces):
    try:
        data = read(io.StringIO("".join(pieces)), echo=False)
    except InputError:
        return
    assert data.units >= 1
