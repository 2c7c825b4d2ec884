"""A long file is parsed in bulk. It must give what was written, and name a fault as a short one does."""

import io

import numpy as np
import pandas as pd
import pytest

from lifecast.errors import InputError
from lifecast.reading import read, size_limits

ROWS = 500
RNG = np.random.default_rng(3)
HOURS, FAILED, COUNT = (900 * RNG.weibull(2, ROWS)).round(2), RNG.random(ROWS) < 0.4, RNG.integers(1, 9, ROWS)
TABLE = pd.DataFrame({"Hours": HOURS, "State": np.where(FAILED, "Failed", "Running"), "Count": COUNT})
CSV = TABLE.to_csv(index=False, lineterminator="\n")
SPANS = pd.to_timedelta((HOURS * 60).round(), unit="min")


def assert_read(source, ages=HOURS, **options):
    data = read(io.StringIO(source) if isinstance(source, str) else source, **options)
    np.testing.assert_allclose(data.lower, ages, rtol=1e-9)
    np.testing.assert_array_equal(np.isfinite(data.upper), FAILED)
    np.testing.assert_array_equal(data.count, COUNT)


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        f"Trial 7\n\n{CSV}\n\n",
        CSV.replace(",", " , "),
        CSV.replace(",", " "),
        CSV.replace(",", "   ").replace("Running", "Not failed"),
        TABLE.to_string(),
        TABLE.to_csv(index=False, quoting=1),
        TABLE.to_csv(index=False, sep=";", decimal=","),
        TABLE.assign(Hours=[f"{hours:,.2f}" for hours in HOURS]).to_csv(index=False),
        TABLE.assign(Hours=TABLE.Hours.astype(str) + np.where(FAILED, "", "+"))[["Hours", "Count"]].to_csv(),
    ],
    ids=range(10),
)
def test_numbers(text):
    assert_read(text)


def test_durations():
    frame, days = TABLE.assign(Hours=SPANS), (HOURS * 60).round() / 1440
    clock = [f"{minutes // 60:.0f}:{minutes % 60:02.0f}" for minutes in (HOURS * 60).round()]
    for source in (frame, frame.to_csv(), TABLE.assign(Hours=clock).to_csv()):
        assert_read(source, days)


@pytest.mark.parametrize("style", [None, "%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p"])
def test_dates(style):
    end = pd.Timestamp("2024-01-20")
    frame = pd.DataFrame({"Installed": end - SPANS, "Failed": pd.Series(end, range(ROWS)).where(FAILED)})
    frame["Count"] = COUNT
    assert_read(frame.to_csv(date_format=style) if style else frame, SPANS / pd.Timedelta(days=1), as_of=end)


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1O,Failed,1", "column 'Hours' is '1O'"),
        ("nan,Failed,1", "column 'Hours' is 'nan'"),
        ("0x1p3,Failed,1", "column 'Hours' is '0x1p3'"),
        ("5,Faild,1", "column 'State' is 'Faild'"),
        ("5,Failed,1.5", "column 'Count' is '1.5'"),
        ("5,Failed", "(column 'Count' is missing|does not line up)"),
        ("Total,x,9", "begins with 'Total'"),
    ],
)
def test_a_fault_in_the_last_row_is_named(separator, row, message):
    with pytest.raises(InputError, match=f"Row {ROWS + 3}.*{message}"):
        read(io.StringIO(f"{CSV}\n{row}\n".replace(",", separator)))


def test_the_limit_on_rows(monkeypatch):
    monkeypatch.setattr(size_limits, "MOST_ROWS", ROWS - 1)
    with pytest.raises(InputError, match="499 rows"):
        read(io.StringIO(CSV))
