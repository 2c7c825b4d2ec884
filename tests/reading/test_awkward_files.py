"""Made-up files of kinds that are easy to misread. The expected rows are read off each by eye."""

from pathlib import Path

import pytest

from lifecast.errors import InputError, Option
from lifecast.reading import read
from tests.reading.examples import INF, data_of, rows_of

FILES = Path(__file__).with_name("files")
TWO_LISTS = [(23, 23, 1), (41, 41, 1), (57, 57, 1), (99, INF, 1), (99, INF, 1), (120, INF, 1)]
COUNTED = [(100, 100, 1), (250, 250, 3), (400, INF, 20)]


@pytest.mark.parametrize(
    ("name", "units", "failures"),
    [
        ("n_events", 24, 4),
        ("hash_count", 53, 3),
        ("nevada", 3100, 33),
        ("two_lists", 6, 3),
        ("two_lists_silent", 6, 3),
        ("last_inspected", 35, 5),
        ("hundreds", 74, 4),
        ("timedelta", 5, 3),
    ],
)
def test_files_read_unaided(name, units, failures):
    data = read(FILES / f"{name}.csv")
    assert (data.units, data.failures, data.warnings, data.file) == (units, failures, (), f"{name}.csv")


def test_inspected_failures_lie_between_two_ages():
    assert rows_of(read(FILES / "last_inspected.csv")) == [(0, 100, 2), (100, 250, 3), (400, INF, 30)]
    assert rows_of(read(FILES / "hundreds.csv")) == [(0, 10, 4), (4, INF, 30), (10, INF, 40)]


def test_durations_are_days():
    data = read(FILES / "timedelta.csv")
    assert data.lower * 24 == pytest.approx([120, 340, 410, 800, 900])
    assert data.label == "days"
    assert "durations are read in days" in data.source


def offered(source, **options):
    with pytest.raises(InputError) as refusal:
        read(source, **options)
    return [(part.name, part.value) for part in refusal.value.cure.parts if isinstance(part, Option)]


def test_two_plausible_times_are_a_question():
    assert offered(FILES / "patient_age.csv") == [("time", "survival"), ("time", "age")]
    assert read(FILES / "patient_age.csv", time="survival").lower.tolist() == [305, 455, 1010]


def test_claims_are_a_question_and_each_answer_reads():
    path = FILES / "warranty_claims.csv"
    assert offered(path) == [("layout", "cohorts"), ("layout", "life-table")]
    cohorts = [(0, 1, 3), (0, 2, 5), (0, 3, 8), (1, INF, 997), (2, INF, 945), (3, INF, 692)]
    assert rows_of(read(path, layout="cohorts")) == cohorts
    table = [(0, 1, 3), (1, 2, 5), (1, INF, 47), (2, 3, 8), (2, INF, 245), (3, INF, 692)]
    assert rows_of(read(path, layout="life-table")) == table


@pytest.mark.parametrize(
    "headings", ["Age,Population,Returns", "MIS,Vehicles,Repairs", "Months,Qty,RMA", "Monate,Stück,Ausfälle"]
)
def test_claims_under_other_headings(headings):
    text = f"{headings}|1,1000,3|2,1950,5|3,700,8"
    with pytest.raises(InputError, match="layout='cohorts'") as refusal:
        data_of(text)
    assert "life-table" not in str(refusal.value)  # one group cannot grow
    data = data_of(text, layout="cohorts")
    assert (data.units, data.failures) == (3650, 16)


@pytest.mark.parametrize("heading", ["NFailures", "#", "Anzahl", "size", "0", "Nombre", "Cantidad", "Qtd"])
def test_counts_under_other_headings(heading):
    assert rows_of(data_of(f"time,event,{heading}|100,1,1|250,1,3|400,0,20")) == COUNTED


@pytest.mark.parametrize(
    "text",
    [
        "#,Hours,State|3,250,F|1,100,F|20,400,S",
        "Zeit;Zustand;Anzahl|100;Ausfall;1|250;Ausfall;3|400;in Betrieb;20",
        "Betriebsstunden;Ausgefallen;Stück|100;ja;1|250;ja;3|400;nein;20",
        "Durée (h);État;Nombre|100;Défaillant;1|250;Défaillant;3|400;Censuré;20",
        "Tiempo;Estado;Cantidad|100;Falla;1|250;Falla;3|400;Suspensión;20",
        "Tempo (h);Situação;Quantidade|100;Falha;1|250;Falha;3|400;Suspensão;20",
        "Hours,Code,Qty|100,F,1|250,F,3|400,C,20",
        "Hours,Type,Qty|100,Fail,1|250,Fail,3|400,Suspend,20",
        "Hours,Failure Mode,Qty|100,Wear,1|250,Crack,3|400,Censored,20",
        "Hours,Defect,Qty|100,Wear,1|250,Crack,3|400,None,20",
        "Hours,100,250,400|State,F,F,S|Count,1,3,20",
    ],
)
def test_other_words_and_languages(text):
    data = data_of(text)
    assert (rows_of(data), data.warnings) == (COUNTED, ())


@pytest.mark.parametrize(
    "headings", ["Failures,Suspensions", "Failed,Survived", "TTF,Running", "Ausfallzeiten,Durchläufer"]
)
def test_failures_beside_survivors(headings):
    assert rows_of(data_of(f"{headings}|23,99|41,99|57,120")) == TWO_LISTS
    assert rows_of(data_of(f"{headings}|23,99|41,99|,120")) == TWO_LISTS[:2] + TWO_LISTS[3:]
    assert rows_of(data_of(f"{headings}|23,99|41,99|57")) == TWO_LISTS[:5]


def test_a_bad_cell_in_a_list_is_named():
    with pytest.raises(InputError, match="Row 2, column 'Failure times' is 'about 23'"):
        data_of("Failure times,Suspensions|about 23,99|41,99|57,120")


def test_a_second_column_that_may_be_survivors_is_a_question():
    text = "Failure hours,Running hours|23,99|41,99|57,120"
    with pytest.raises(InputError, match="running='Running hours'"):
        data_of(text)
    assert rows_of(data_of(text, running="Running hours")) == TWO_LISTS


@pytest.mark.parametrize(
    "headings",
    [
        "kV lower,kV upper",
        "Lower bound (shots),Upper bound (shots)",
        "Shots from,Shots to",
        "t_lo,t_hi",
        "Untere Grenze,Obere Grenze",
        "Start,End",
    ],
)
def test_ends_of_any_quantity(headings):
    assert rows_of(data_of(f"{headings}|0,10|10,20|20,*")) == [(0, 10, 1), (10, 20, 1), (20, INF, 1)]


@pytest.mark.parametrize("text", ["Start,End|0,10|10,20|20,", "Left (psi),Right (psi)|30,31|29,33"])
def test_a_pair_that_may_be_something_else_is_not_taken_for_ends(text):
    with pytest.raises(InputError, match="No column is clearly the time"):
        data_of(text)


@pytest.mark.parametrize("text", ["12,15,31", "12;15;31", "12\t15\t31", "Hours,12,15,31"])
def test_a_lone_row_of_times(text):
    assert data_of(text).upper.tolist() == [12, 15, 31]
