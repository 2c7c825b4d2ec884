"""A column that could change the answer is used, asked about or warned of."""

import io

import numpy as np
import pytest

import lifecast as lc
from lifecast.errors import InputError, Option
from tests.reading.examples import INF, data_of, living

MODES = "km,Failure Mode|5,Wear|6,Crack|7,Censored|8,Crack|9,Censored"


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        *(
            (f"time,event,{name}|100,1,2|250,1,3|400,0,20", Option("count", name))
            for name in ("Aantal", "wt", "No.", "Lot size", "Number in group", "Group n", "数量")
        ),
        ("Months,Qty,Kaput|1,1000,3|2,950,5|3,700,8", Option("claims", "Kaput")),
        ("Failure hours,Others|23,99|41,99|57,120", Option("running", "Others")),
        ("age,stime,status|61,305,1|48,455,1|70,1010,0", Option("time", "stime")),
        ("time,status,bought at|50,1,20.5|60,0,0|70,0,31", Option("entry", "bought at")),
        ("time,status,gone|5,1,0|6,0,1|7,0,0", Option("retired", "gone")),
        ("time,status,Fate|5,1,|6,0,Scrapped|7,0,", Option("retired", "Fate")),
    ],
)
def test_a_doubt_names_the_option_and_either_answer_ends_it(text, advice):
    (warning,) = data_of(text).warnings
    assert advice in warning.parts
    assert data_of(text, ignore=advice.value).warnings == ()
    more = {"layout": "cohorts"} if advice.name == "claims" else {}
    assert (
        f"{advice.name} from '{advice.value}'" in data_of(text, **{advice.name: advice.value}, **more).source
    )


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Months,Units,Claim rate|1,1000,0.003|2,950,0.005", "share of each row's units"),
        ("Months,Units,Rate|1,1000,0.3%|2,950,0.5%", "share of each row's units"),
        ("Age,Status,UoM|5,F,days|6,S,hours", "convert the ages to one unit"),
        ("Hours,Comment|5,seal leak|6,test stopped", "'test stopped' is that unit's state"),
        ("Failures,Suspensions|23,99|n/a,99|57,120", "Row 3 has no age under 'Failures'"),
        ("age,Zeit,status|61.5,305.5,1|48,455,1", "If it is the life, and 'age' is not"),
        ("Last Inspected,State,End Time|,F,5|3,F,6|,S,7", "Row 2 has nothing under 'Last Inspected'"),
        ("time,status,size|90,1,1|50,1,3|70,0,2", "count='size'"),
        ("time,status,#|10,1,7|20,1,2|30,0,15|40,1,4|50,0,9", "count='#'"),
        ("Hours,State,Count,Retired|5,F,1,0|9,S,100,12", "rows of their own, as retired"),
        ("time,status,size|50,1,1|70,0,3|90,1,1", "If it is a measurement"),
        ("Remaining life,State|5,F|9,S", "may be the time left"),
        ("Hours,Group|5,Failed|6,Censored", "'Censored' is that unit's state"),
        ("Hours,Component|5,Seal|6,Shaft|7,Survived", "seal, shaft under 'Component' were taken as failed"),
    ],
)
def test_other_doubts(text, doubt):
    (warning,) = data_of(text).warnings
    assert doubt in warning


@pytest.mark.parametrize(
    "column", ["Serial,1005,1006,1009", "#,1,2,3", "Temp,40,60,60", "Plant,1,2,2", "Note,leak,,spare"]
)
def test_names_notes_and_conditions_raise_no_doubt(column):
    lines = zip(column.split(","), ["Hours,State", "50,F", "60,S", "70,F"], strict=True)
    assert data_of("|".join(map(",".join, lines))).warnings == ()


def test_a_doubt_is_echoed_and_reaches_the_result(capsys):
    data = lc.read(io.StringIO("time,event,Aantal\n100,1,2\n250,1,3\n300,1,1\n400,0,20"))
    assert f"Warning: {data.warnings[0]}" in capsys.readouterr().err
    with pytest.warns(lc.LifecastWarning, match="Aantal"):
        result = lc.fit_and_predict(data, family="weibull", method="exact")
    assert data.warnings[0] in result.warnings


def test_stresses_groups_and_modes_are_kept_as_pooled():
    data = data_of("Hours,State,DegreesC,Vendor,Mode,Serial|5,F,40,A,Wear,x1|6,F,80,B,Crack,x2|7,S,80,A,,x3")
    assert {name: column.tolist() for name, column in data.pooled.items()} == {
        "DegreesC": [40, 80, 80],
        "Vendor": ["A", "B", "A"],
        "Mode": ["Wear", "Crack", ""],
    }
    assert data.source.endswith("pooled, not used: 'DegreesC', 'Vendor', 'Mode'; not used: 'Serial'")


def test_covariates_follow_their_rows_and_names_stay_text():
    text = "time;removals;Temp;Lot;=A1|5;2;40,5;007;x|6;0;80;010;y"
    data = data_of(text, covariates="temp,Lot,=A1")
    assert {name: column.tolist() for name, column in data.covariates.items()} == {
        "temp": [40.5, 80, 40.5],
        "Lot": ["007", "010", "007"],
        "=A1": ["x", "y", "x"],
    }
    assert not data.pooled


@pytest.mark.parametrize(
    "text",
    [
        MODES,
        MODES.replace("Censored", ""),
        "km,status,Failure Mode|5,1,Wear|6,1,Crack|7,0,|8,1,Crack|9,0,n/a",
        "lower,upper,Failure Mode|5,5,Wear|6,6,Crack|7,,|8,8,Crack|9,,",
    ],
)
def test_modes(text):
    data = data_of(text, mode="failure mode")
    assert data.mode.tolist() == ["Wear", "Crack", "", "Crack", ""]
    assert (living(data), data.pooled) == (2, {})


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (MODES, {"status": "Failure Mode", "failed": "Wear"}),
        (MODES, {"failed": "Wear"}),
        ("km,State,Mode|5,F,Wear|6,F,Crack|7,S,|8,F,Crack|9,S,", {"failed": "Wear"}),
        ("km,status|5,F|6,Scrapped|7,S|8,Sold|9,S", {}),
        ("km,status|5,1|6,2|7,0|8,2|9,0", {"retired": "2"}),
        ("km,status,Retired|5,1,no|6,0,yes|7,0,no|8,0,yes|9,0,no", {}),
        ("km,status,gone|5,1,|6,0,x|7,0,|8,0,x|9,0,", {"retired": "gone"}),
    ],
)
def test_units_that_left_service_are_retired(text, options):
    data = data_of(text, **options)
    assert data.upper.tolist() == [5, INF, INF, INF, INF]
    assert (np.flatnonzero(data.retired).tolist(), data.warnings) == ([1, 3], ())


def test_units_withdrawn_before_the_end_of_a_test_are_retired():
    data = data_of("time,removals|5,2|6,0|7,3")
    assert (data.count[data.retired].sum(), living(data)) == (2, 3)


def test_the_word_for_running_can_be_given():
    assert living(data_of("Hours,Outcome|5,Wear|6,Crack|7,Timeout", running="Timeout")) == 1


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,status,T|5,1,80|6,0,", {"covariates": "T"}, "Row 3, column 'T' is empty"),
        ("time,status,T|5,1,80|6,0,#N/A", {"covariates": "T"}, "Row 3, column 'T' is '#N/A'"),
        ("time,status,T|5,1,80", {"covariates": "Temp"}, "Choose from 'time', 'status', 'T'"),
        ("time,status,Mode|5,1,a|6,1,", {"mode": "Mode"}, "Row 3.*fill in its mode"),
        ("time,status|5,1|6,0", {"retired": "sold"}, "retired is 'sold', but 'status' holds only"),
        ("time,status|5,Wear|6,Censored|7,Censord", {}, "failed="),
        ("time,status|5,Idle|6,Running", {}, "failed="),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        data_of(text, **options)
