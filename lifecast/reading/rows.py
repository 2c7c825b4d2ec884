"""From rows of ages to units: counts, late entry and removals."""

import math

import numpy as np

from lifecast.data.life_data import LifeData
from lifecast.errors import Option
from lifecast.reading.numerals import Floats, read_ages, read_counts
from lifecast.reading.roles import Roles


def to_life_data(lower: Floats, upper: Floats, roles: Roles, decimal: str, source: str) -> LifeData:
    """The rows in the order of the file, then one running row for each removal."""
    count = read_counts(roles["count"], decimal) if "count" in roles else np.ones(len(lower))
    entry = _read_entry(lower, upper, roles, decimal) if "entry" in roles else np.zeros(len(lower))
    label = roles["time"].name if "time" in roles else "days" if "start" in roles else ""
    label = "" if label.lower() in ("time", "times", "t", "x", "age", "life") else label
    if "removals" not in roles:
        return LifeData(lower, upper, count, entry, source=source, label=label)
    removed = read_counts(roles["removals"], decimal)
    roles["removals"].require(
        np.isfinite(upper) | (removed == 0),
        "Units are withdrawn at a failure or an inspection, but that row is of running units. "
        "If the status column counts failures, pass it as ",
        Option("count"),
        ".",
    )
    withdrawn = np.flatnonzero(removed)
    return LifeData(lower, upper, count + removed, entry, source=source, label=label).take(
        np.r_[: len(lower), withdrawn],
        lower=np.r_[lower, upper[withdrawn]],
        upper=np.r_[upper, np.full(len(withdrawn), math.inf)],
        count=np.r_[count, removed[withdrawn]],
    )


def _read_entry(lower: Floats, upper: Floats, roles: Roles, decimal: str) -> Floats:
    entry = read_ages(roles["entry"], decimal)
    found_failed = (lower == 0) & (entry < upper) & np.isfinite(upper)
    roles["entry"].require(
        (entry <= lower) | found_failed,
        "It is later than the age in that row. Give both as ages since the start of life.",
    )
    return entry
