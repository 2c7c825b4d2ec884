"""The nonparametric estimate of the CDF: Kaplan and Meier's, or Turnbull's where intervals overlap."""

from typing import NamedTuple

import numpy as np

from lifecast.data.life_data import LifeData, merge_equal, oldest_age, row_kinds
from lifecast.numerics.backend import Array, Index

_MOST_ROUNDS, _MOST_WORK = 20_000, 2e8
_TOLERANCE = 1e-9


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


def nonparametric(data: LifeData) -> Steps:
    return product_limit(data) or _turnbull(data)


def _turnbull(data: LifeData) -> Steps:
    """By self-consistency, with the chance of failing in each interval as the unknown."""
    present = data.count > 0
    count, upper, entry = data.count[present], data.upper[present], data.entry[present]
    lower = np.maximum(data.lower[present], entry)
    lower = np.where(lower == upper, np.nextafter(lower, -1), lower)
    # Weight falls only where the start of some row's interval is directly followed by an end.
    closers = np.unique(np.r_[upper, entry[entry > entry.min()]])
    openers = np.unique(lower)
    closes = np.unique(closers[np.searchsorted(closers, openers, "right")])
    opens = openers[np.searchsorted(openers, closes) - 1]
    first, last = np.searchsorted(opens, lower), np.searchsorted(closes, upper, "right")
    joined, cells = np.searchsorted(opens, entry), len(opens)

    def reaching(index: Index, weights: Array) -> Array:
        return np.cumsum(np.bincount(index, weights, cells + 1), dtype=float)[:cells]

    mass = np.full(cells, 1 / cells)
    for _ in range(int(min(_MOST_ROUNDS, _MOST_WORK / len(count)))):
        left = np.r_[np.cumsum(mass[::-1])[::-1], 0]
        shares = count / np.maximum(left[first] - left[last], 1e-300)
        failed = mass * (reaching(first, shares) - reaching(last, shares)).clip(0)
        at_risk = np.cumsum(failed[::-1])[::-1] - (count.sum() - reaching(joined, count.astype(float)))
        hazard = (failed / np.maximum(at_risk, 1e-300)).clip(0, 1)
        previous, mass = mass, hazard * np.r_[1, np.cumprod(1 - hazard[:-1])]
        if np.abs(mass - previous).max() < _TOLERANCE:
            break
    finite = np.isfinite(closes)
    end = oldest_age(data) if not finite.all() else np.inf
    return Steps(
        np.r_[entry.min(), closes[finite]], np.r_[opens[finite], end], np.r_[0, np.cumsum(mass[finite])]
    )
