"""Columns of failure modes that also say which units are running."""

import pytest

from lifecast.errors import InputError
from tests.reading.examples import INF, data_of, living, rows_of

TWO_OF_FOUR = [(100, 100, 1), (200, 200, 1), (500, INF, 1), (600, INF, 1)]


@pytest.mark.parametrize("options", [{}, {"mode": "Cause"}])
@pytest.mark.parametrize("word", ["Nominal", "Draait", "Crack free", "No wear", "Bearing nominal", "正常"])
def test_an_unfamiliar_mode_is_never_silent(word, options):
    text = f"Hours,Cause|100,Wear|200,Crack|500,{word}|600,Censored"
    (warning,) = data_of(text, **options).warnings
    assert f"'{word.lower()}'" in warning
    assert "'wear'" not in warning
    settled = data_of(text, running=word, **options)
    assert (rows_of(settled), settled.warnings) == (TWO_OF_FOUR, ())


@pytest.mark.parametrize("modes", ["Wear|200,Crack|500,Nominal", "A|200,B|500,C", "1|200,2|500,9"])
def test_modes_with_no_word_for_running_may_hide_one(modes):
    assert "may not be a failure" in data_of(f"Hours,Cause|100,{modes}", mode="Cause").warnings[0]


def test_an_unfamiliar_word_is_not_retired_in_silence():
    data = data_of("Hours,Cause|100,Wear|200,Crack|500,Nominal|600,Censored", failed="Wear")
    assert (data.failures, living(data)) == (1, 1)
    assert data.warnings[0].startswith("Units with nominal under")


@pytest.mark.parametrize("modes", ["Seal leak|200,Bearing", "Mode1|200,Mode 2", "A|200,E12"])
def test_plain_modes_need_no_confirming(modes):
    data = data_of(f"Hours,Mode|100,{modes}|500,Censored|600,Censored")
    assert (rows_of(data), data.warnings) == (TWO_OF_FOUR, ())


@pytest.mark.parametrize("part", ["Suspension", "Left", "Right", "S"])
@pytest.mark.parametrize("running", ["Running", "None", "Censored"])
def test_a_state_names_a_mode_where_another_word_means_running(part, running):
    text = f"km,Failure mode|100,{part}|200,Brakes|500,{running}|600,{running}"
    data = data_of(text)
    assert (rows_of(data), len(data.warnings)) == (TWO_OF_FOUR, 1)
    for options in ({"running": running}, {"failed": [part, "Brakes"]}):
        settled = data_of(text, mode="Failure mode", **options)
        assert (rows_of(settled), settled.warnings) == (TWO_OF_FOUR, ())
        assert settled.mode.tolist() == [part, "Brakes", "", ""]
    assert living(data_of(text, failed="Brakes")) == 2
    assert data_of(text, running=[part, running]).failures == 1


def test_suspension_alone_means_running_but_is_doubted_among_parts():
    assert data_of("km,Mode|100,Wear|200,Crack|500,Suspension").warnings == ()
    text = "km,Mode|100,Engine|200,Brakes|500,Suspension"
    assert data_of(text).failures == 2
    assert "taken as a state" in data_of(text).warnings[0]
    assert data_of(text, failed="Engine,Brakes,Suspension").failures == 3


@pytest.mark.parametrize("options", [{}, {"mode": "Mode"}])
def test_suspension_beside_a_status_is_a_part(options):
    data = data_of("km,Status,Mode|100,F,Suspension|200,F,Brakes|500,S,|600,S,", **options)
    assert (rows_of(data), data.warnings) == (TWO_OF_FOUR, ())


def test_suspension_is_no_part_if_running_units_have_it():
    text = "km,Status,Mode|100,F,Suspension|200,F,Brakes|500,S,Suspension"
    assert "is that unit's state" in data_of(text).warnings[0]
    with pytest.raises(InputError, match="fill in its mode"):
        data_of(text, mode="Mode")
