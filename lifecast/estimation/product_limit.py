"""The nonparametric estimate of the CDF, wherever the data pin it down."""

from typing import NamedTuple

import numpy as np

from lifecast.models.life_data import LifeData, merge_equal, oldest_age, row_kinds
from lifecast.models.ops import Array


class Steps(NamedTuple):
    """From each `start` to its `end` the estimate is level at `cdf`. Between them it jumps, or is unknown."""

    start: Array
    end: Array
    cdf: Array


def product_limit(data: LifeData) -> Steps | None:
    """Kaplan and Meier's estimate, extended to late entry and to failures in gaps.

    None if an interval of unseen failures overlaps another row, which no scheme's rows do.
    """
    seen, running, unseen = row_kinds(data)
    failed, present, starts = seen | unseen, data.count > 0, np.maximum(data.lower, data.entry)
    events, deaths = merge_equal(starts[failed] + 1j * data.upper[failed], data.count[failed])
    opens, closes = events.real, events.imag
    left_at, left = merge_equal(data.lower[running], data.count[running])
    joined_at, joined = merge_equal(data.entry[present], data.count[present])
    for ages in (left_at, joined_at):
        if (np.searchsorted(ages, closes, "left") > np.searchsorted(ages, opens, "right")).any():
            return None
    if (opens[1:] < closes[:-1]).any():
        return None
    # A unit that leaves at the time of a failure was at risk of it.
    gone = np.r_[0, np.cumsum(left)][np.searchsorted(left_at, closes, "left")]
    come = np.r_[0, np.cumsum(joined)][np.searchsorted(joined_at, opens, "right")]
    at_risk = come - gone - (np.cumsum(deaths) - deaths)
    cdf = 1 - np.r_[1, np.cumprod(1 - deaths / at_risk)]
    last = np.inf if cdf[-1] == 1 else oldest_age(data)
    return Steps(np.r_[joined_at[0], closes], np.r_[opens, last], cdf)
