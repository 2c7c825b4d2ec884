"""The nonparametric estimate of the CDF when intervals of unseen failures overlap (Turnbull, 1976)."""

import numpy as np

from lifecast.estimation.product_limit import Steps, product_limit
from lifecast.models.framing import Index
from lifecast.models.life_data import LifeData, oldest_age
from lifecast.models.ops import Array

_MOST_ROUNDS, _MOST_WORK = 20_000, 2e8
_TOLERANCE = 1e-9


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
