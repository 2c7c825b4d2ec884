"""How the units of a record were watched, on a grid of ages through which any number can be counted."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.data.life_data import LifeData, row_kinds
from lifecast.numerics.backend import Array

_MOST_AGES, _MOST_FAILURE_AGES = 160, 60
Mask = NDArray[np.bool_]


def recorded_ages(data: LifeData) -> Array:
    """A failure that was not timed counts at the middle of its interval."""
    return (np.maximum(data.lower, data.entry) + data.upper) / 2


class Watch(NamedTuple):
    """Of one group of units. Each array has an entry for each cell of a `Grid`."""

    entering: NDArray[np.int64]
    """Units that come under watch at the cell's start."""
    leaving: Array
    """The share of those under watch that leave it at the cell's end: a product-limit estimate."""
    recorded: Array
    """The age that is recorded for a failure found in the cell. NaN where failures are timed."""


class Grid:
    """Cell k runs from `ages[k]` to `ages[k + 1]`, and the last for ever."""

    def __init__(self, data: LifeData, cuts: Array, groups: int) -> None:
        """The grid is coarser for many groups, each of which is counted through it."""
        self._data, coarser = data, max(groups / 4, 1) ** 0.5
        self._seen, self._running, self._unseen = seen, running, unseen = row_kinds(data)
        # Current status: a failure is found only as the unit leaves.
        self._once = bool(unseen.any() and not (seen.any() or data.lower[unseen].any() or data.entry.any()))
        events = np.r_[self._looks(data.count > 0), data.entry[data.count > 0], data.lower[running]]
        self._planned = _thinned(events, int(_MOST_AGES / coarser))
        failed_at = _thinned(data.lower[seen], int(_MOST_FAILURE_AGES / coarser))
        self.ages = np.unique(np.r_[self._planned, cuts, failed_at])

    def watch(self, members: Mask, alike: Mask) -> Watch:
        """Of the rows `members`, which were watched as all the rows `alike` were."""
        data, running = self._data, self._running
        last_seen = self._snapped(np.where(running, data.lower, data.upper))
        entry, leaves = self._snapped(data.entry), running | (self._unseen & self._once)
        watched = alike & (data.count > 0) & ~(running & (last_seen <= entry))
        left = self._tally(last_seen, watched & leaves)
        lost = self._tally(np.maximum(recorded_ages(data), np.nextafter(entry, np.inf)), watched & ~leaves)
        at_risk = self._tally(entry, watched)[:-1].cumsum() - lost.cumsum()[1:] - left.cumsum()[:-1]
        leaving = (left[1:] / at_risk.clip(1)).clip(0, 1)
        if not self._seen.any():  # nothing is found after the last look
            leaving[max(np.searchsorted(self.ages, last_seen[watched].max(initial=0)) - 1, 0) :] = 1
        entering = self._tally(entry, watched & members)[:-1]
        return Watch(entering.astype(np.int64), leaving, self._recorded(alike))

    def failures(self, watch: Watch, hazards: Array, rng: np.random.Generator) -> NDArray[np.int64]:
        """The failures found in each cell, from the cumulative hazard at its ends. By point and cell."""
        chances = np.nan_to_num(-np.expm1(-np.diff(hazards)), nan=1).clip(0, 1)
        found = np.zeros(chances.shape, np.int64)
        alive, hidden = np.zeros((2, len(chances)), np.int64)
        for cell, (entering, leaving) in enumerate(zip(watch.entering, watch.leaving, strict=True)):
            failed = rng.binomial(alive + entering, chances[:, cell])
            alive, hidden = alive + entering - failed, hidden + failed
            found[:, cell] = rng.binomial(hidden, leaving) if self._once else hidden
            alive, hidden = alive - (rng.binomial(alive, leaving) if leaving else 0), hidden - found[:, cell]
        return found

    def _looks(self, rows: Mask) -> Array:
        data, unseen = self._data, self._unseen & rows
        at_end = data.lower[self._running & rows & ~self._seen.any()]
        return np.r_[0, np.maximum(data.lower, data.entry)[unseen], data.upper[unseen], at_end]

    def _recorded(self, rows: Mask) -> Array:
        if self._once:
            return np.r_[self.ages[1:], np.inf] / 2
        data, unseen = self._data, self._unseen & rows
        looks = np.r_[np.unique(self._snapped(self._looks(rows))), np.inf]
        opened, closed = (
            np.searchsorted(np.sort(self._snapped(ages[unseen])), looks[:-1], "right")
            for ages in (np.maximum(data.lower, data.entry), data.upper)
        )
        timed = np.diff(np.searchsorted(np.sort(data.lower[self._seen & rows]), looks)) > 0
        untimed = ((opened > closed) & ~timed) | ~self._seen.any()
        return np.where(untimed, (looks[:-1] + looks[1:]) / 2, np.nan)[
            np.searchsorted(looks, self.ages, "right") - 1
        ]

    def _snapped(self, ages: Array) -> Array:
        return self._planned[np.searchsorted((self._planned[1:] + self._planned[:-1]) / 2, ages)]

    def _tally(self, ages: Array, rows: Mask) -> Array:
        """Units by the first age of the grid that is not below theirs."""
        places = np.searchsorted(self.ages, ages[rows])
        return np.bincount(places, self._data.count[rows], len(self.ages) + 1).astype(float)


def _thinned(ages: Array, most: int) -> Array:
    """The distinct ages, or so many of them: half evenly spaced in rank, and half in age."""
    distinct = np.unique(ages)
    if len(distinct) <= most:
        return distinct
    by_rank = np.linspace(0, len(distinct) - 1, most // 2).astype(int)
    by_age = np.searchsorted(distinct, np.linspace(distinct[0], distinct[-1], most // 2))
    return distinct[np.union1d(by_rank, by_age)]
