import numpy as np
import pandas as pd
import pytest

from lifecast.errors import InputError
from lifecast.reading import read

INF = float("inf")


def test_numbers_are_taken_as_they_are():
    frame = pd.DataFrame({"Hours": [1.234, 950], "failed": [True, False], "n": pd.array([1, 9], "Int64")})
    data = read(frame)
    assert (data.lower.tolist(), data.upper.tolist()) == ([1.234, 950], [1.234, INF])
    assert data.count.tolist() == [1, 9]


def test_missing_values_leave_an_end_open():
    data = read(pd.DataFrame({"lower": [np.nan, 3, 4], "upper": [2, None, np.inf]}))
    assert (data.lower.tolist(), data.upper.tolist()) == ([0, 3, 4], [2, INF, INF])


def test_timestamps_give_ages_in_days():
    installed, failed = pd.to_datetime(["2020-01-01"] * 2), pd.to_datetime(["2020-01-02 12:00", None])
    data = read(pd.DataFrame({"installed": installed, "failed": failed}), as_of=pd.Timestamp("2020-01-11"))
    assert data.lower.tolist() == [1.5, 10]


def test_a_named_index_is_a_column():
    counts = pd.Series([5.0, 5.0, 7.0], name="hours").value_counts()
    data = read(counts)
    assert (data.lower.tolist(), data.count.tolist()) == ([5, 7], [2, 1])


def test_a_bad_cell_is_named_by_its_index():
    with pytest.raises(InputError, match="The row with index 'b', column 'time' is empty"):
        read(pd.DataFrame({"time": [5, np.nan]}, index=["a", "b"]))
