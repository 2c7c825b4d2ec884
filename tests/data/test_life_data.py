from math import inf, nan

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifecast as lc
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
