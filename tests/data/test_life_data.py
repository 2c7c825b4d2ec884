import inspect
from datetime import timedelta
from math import inf, nan
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifecast as lc
from lifecast.data import life_data
from tests.examples import MIXED


def rows(data):
    return sorted(zip(data.lower, data.upper, data.count, data.entry, strict=True))


def test_it_counts_each_kind():
    assert (MIXED.units, MIXED.failures) == (19, 12)
    assert str(MIXED) == (
        "19 units: 6 failed, 2 failed before first seen, 4 failed between two ages, 7 running; 3 entered late"
    )


def test_the_constructors_agree():
    expected = [(3, 3, 1, 0), (7, inf, 1, 0)]
    assert rows(lc.LifeData.from_times([3, 7], [True, False])) == expected
    assert rows(lc.LifeData.from_frame(pd.DataFrame({"lower": [3, 7], "upper": [3, inf]}))) == expected
    frame = pd.DataFrame({"hours": [3, 7], "dead": [1, 0]})
    assert rows(lc.LifeData.from_frame(frame, time="hours", failed="dead")) == expected


def test_scipys_four_kinds_become_rows():
    data = stats.CensoredData([3], left=[1], right=[7], interval=[[2, 4]])
    assert rows(lc.LifeData.from_scipy(data)) == [(0, 1, 1, 0), (2, 4, 1, 0), (3, 3, 1, 0), (7, inf, 1, 0)]


def test_it_keeps_its_own_frozen_copy():
    times = np.array([1.0, 2.0])
    data = lc.LifeData(times, times)
    times[0] = 9
    assert data.lower[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        data.lower[0] = 9


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lc.LifeData([1, 3], [1, 2]), r"upper\[1\] is 2"),
        (lambda: lc.LifeData([1, 3], [1, nan]), r"upper\[1\] is nan"),
        (lambda: lc.LifeData([1, 3], [1]), "2 rows but upper has 1"),
        (lambda: lc.LifeData([1], [1], count=[0.5]), r"count\[0\] is 0.5"),
        (lambda: lc.LifeData([1], [1], entry=[2]), r"entry\[0\] is 2"),
        (lambda: lc.LifeData([], []), "no units"),
        (lambda: lc.LifeData.from_times([1, 2], [1, 2]), r"failed\[1\] is 2"),
        (lambda: lc.LifeData.from_frame(pd.DataFrame({"time": [1], "censored": [1]})), "Name them"),
    ],
)
def test_bad_rows_are_named(make, message):
    with pytest.raises(lc.InputError, match=message):
        make()


def test_a_subset_of_the_rows_keeps_every_column():
    taken = MIXED.take([3, 10])
    assert taken.entry.tolist() == [1.4, 2.0]
    for name, column in MIXED.columns.items():
        assert taken.columns[name].tolist() == column[[3, 10]].tolist()


FULL = {
    "lower": [3, 5, 8],
    "upper": [3, 6, np.inf],
    "retired": [0, 0, 1],
    "mode": ["wear", 2.0, None],
    "covariates": pd.DataFrame({"temp_c": [40, 60, 60], "design": ["a", "b", "=b"]}),
    "pooled": {"plant": ["x", "y", None]},
    "warnings": ["A doubt."],
    "calendar": ("2026-01-01", "month", (0, 2)),
}


def test_the_three_lists_name_every_argument_and_attribute():
    listed = {*life_data.COLUMNS, *life_data.TABLES, *life_data.REMARKS}
    assert listed == set(inspect.signature(lc.LifeData).parameters) == set(vars(MIXED))


def test_a_subset_keeps_its_tables_and_remarks():
    taken = lc.LifeData(**FULL).take([2, 1])
    assert (taken.retired.tolist(), taken.mode.tolist()) == ([True, False], ["", "2"])
    assert {name: x.tolist() for name, x in (taken.covariates | taken.pooled).items()} == {
        "temp_c": [60, 60],
        "design": ["=b", "b"],
        "plant": ["", "y"],
    }
    assert (taken.warnings, taken.calendar.unit) == (("A doubt.",), "month")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"retired": [1, 0, 0]}, "only censored units"),
        ({"mode": ["a", "b", "c"]}, "has not failed"),
        ({"mode": "wear"}, "one value a row"),
        ({"covariates": [40, 60, 60]}, "DataFrame"),
        ({"covariates": {"temp_c": [40, 60]}}, "temp_c has 2"),
    ],
)
def test_a_column_that_does_not_fit_its_rows_is_refused(change, message):
    with pytest.raises(lc.InputError, match=message):
        lc.LifeData(**FULL | change)


def test_retired_units_count_in_the_likelihood_and_in_no_forecast():
    rows = {"times": [10, 20, 30, 40], "failed": [1, 1, 0, 0], "count": [1, 1, 5, 3]}
    data = lc.LifeData.from_times(**rows, retired=[0, 0, 1, 0])
    assert str(data) == "10 units: 2 failed, 3 running, 5 retired"
    result = lc.fit_and_predict(data, family="exponential", method="exact")
    # The rate is Gamma(2, 300), from all the time on test, and three units are at risk.
    assert result.predictions["median"].item() == pytest.approx(300 * (2**0.5 - 1) / 3)
    assert result.predictive(lc.FailureCount(1e9)).support() == (0, 3)


@pytest.mark.parametrize(
    "durations",
    [
        [np.timedelta64(1, "D"), np.timedelta64(36, "h")],
        np.array([24, 36], "m8[h]"),
        pd.Series(pd.to_timedelta(["1 day", "36 hours"])),
        [timedelta(days=1), timedelta(hours=36)],
    ],
)
def test_durations_are_read_in_days_and_the_data_say_so(durations):
    fitted = lc.fit_and_predict(durations, family="exponential", method="exact").data
    for data in (fitted, lc.LifeData.from_times(durations), lc.LifeData(durations, durations)):
        assert (data.lower.tolist(), data.upper.tolist(), data.label) == ([1, 1.5], [1, 1.5], "days")
        assert "in days" in str(data)


@pytest.mark.parametrize("durations", [np.array([1, 2], "m8[M]"), [timedelta(days=1), 36]])
def test_a_duration_that_is_no_number_of_days_is_refused(durations):
    with pytest.raises(lc.InputError, match="no fixed number of days"):
        lc.LifeData.from_times(durations)


@pytest.mark.parametrize("data", ["fleet.csv", Path("fleet.csv"), pd.DataFrame({"time": [1], "failed": [1]})])
def test_a_path_or_a_table_is_sent_to_the_reader(data):
    with pytest.raises(lc.InputError, match=r"lc\.read"):
        lc.fit_and_predict(data)
