"""`lc.read` beside `pandas.read_csv`, on a million rows of simulated data kept in several ways."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lifecast as lc
from benchmarks.timing import in_turns

ROWS = 1_000_000
_SEMICOLONS = {"sep": ";", "decimal": ","}


def tables(rows: int) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any], dict[str, Any]]]:
    """A name, the table, how pandas writes and reads it, and the options for `lc.read`."""
    rng = np.random.default_rng(1)
    hours, failed = (1000 * rng.weibull(2, rows)).round(4), rng.random(rows) < 0.3
    words, count = np.where(failed, "Failed", "Suspended"), rng.integers(1, 50, rows)
    yield "times and 0 or 1", pd.DataFrame({"time": hours, "status": failed.astype(int)}), {}, {}
    counted = pd.DataFrame({"Hours": hours, "State": words, "Count": count})
    yield "status words and counts", counted, {}, {}
    yield "semicolons and decimal commas", counted, _SEMICOLONS, {}
    yield "intervals", pd.DataFrame({"lower": hours, "upper": np.where(failed, hours + 50, np.nan)}), {}, {}
    serial = np.char.add("SN", np.arange(rows).astype(str))
    unused = {"Serial": serial, "Plant": rng.choice(["North", "South"], rows), "Temp": count + 20}
    yield "three unused columns", counted.assign(**unused), {}, {}
    installed = np.datetime64("2015-01-01") + rng.integers(0, 2000, rows)
    ended = np.where(failed, installed + rng.integers(1, 1000, rows), np.datetime64("NaT", "D"))
    yield "dates", pd.DataFrame({"Installed": installed, "Failed": ended}), {}, {"as_of": "2024-01-01"}


def reading() -> Iterator[tuple[str, str, float, float]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fleet.csv")
        for name, table, style, options in tables(ROWS):
            table.to_csv(path, index=False, **style)
            ours, theirs = partial(lc.read, path, echo=False, **options), partial(pd.read_csv, path, **style)
            assert len(ours()) == ROWS
            yield f"`lc.read`, a million rows: {name}", "`pandas.read_csv`", *in_turns(ours, theirs, rounds=3)
