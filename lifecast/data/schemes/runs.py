"""Many tests on simulated units: what each saw, and the lifetimes that it did not see."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lifecast.numerics.backend import Array, Index

SEEN = -1


@dataclass(frozen=True, eq=False)
class Runs:
    """Every array has a row for each test."""

    lifetimes: Array
    groups: Index
    """For each unit, `SEEN` or its column of `starts` and `ends`. The last holds the units left running."""
    starts: Array
    ends: Array
    """As in `CensoredUnits`. A group may be empty."""

    @property
    def durations(self) -> Array:
        return self.starts[:, -1]

    @cached_property
    def _tallies(self) -> Index:
        tests, columns = len(self.starts), self.starts.shape[1] + 1
        cells = self.groups - SEEN + columns * np.arange(tests)[:, None]
        return np.bincount(cells.ravel(), minlength=tests * columns).reshape(tests, columns)

    @property
    def seen(self) -> Index:
        """How many failures were timed."""
        return self._tallies[:, 0]

    @property
    def sizes(self) -> Index:
        """How many units each group holds."""
        return self._tallies[:, 1:]

    @cached_property
    def times(self) -> Array:
        """The failures that were timed, in order, filled out with infinity."""
        return np.sort(np.where(self.groups == SEEN, self.lifetimes, np.inf))[:, : self.seen.max()]


def ranks_of(lifetimes: Array) -> Index:
    """Each unit's place in the order of failure, from 0."""
    ranks = np.empty(lifetimes.shape, np.intp)
    np.put_along_axis(ranks, lifetimes.argsort(), np.arange(lifetimes.shape[1]), axis=1)
    return ranks


def first_of(units: NDArray[np.bool_], count: int | Index) -> NDArray[np.bool_]:
    """The first so many of these units in each test. Units come in random order, so the choice is random."""
    return units & (units.cumsum(axis=1) <= np.reshape(count, (-1, 1)))
