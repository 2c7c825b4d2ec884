"""The record as it might have been at each of many points theta, in a fixed shape for predictive checks.

A replica may hold any number of failures, so it is kept as two summaries: evenly spaced ranks of its ages at
failure, and its failures in each period of age. A failure that was not timed counts at the middle of its
interval, in the real record and in the replicas alike.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.data.life_data import LifeData, oldest_age, row_kinds
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.runs import SEEN
from lifecast.models.families.base import Family
from lifecast.numerics.backend import Array, Index, Theta, as_points, ignore_float_errors

_MOST_RANKS, _PERIODS = 100, 10
_MOST_UNITS_RUN = 1000  # a larger test is replicated from its rows, at a cost that does not grow with it
_BLOCK = 200_000  # lifetimes simulated at once
_MOST_AGES, _MOST_FAILURE_AGES = 160, 60  # of the grid through which rows are replicated


class Record(NamedTuple):
    """Each array has a first axis more for the replicas, by point."""

    failure_age: Array
    """By rank. Fewer failures than ranks are interpolated, between age 0 and the oldest age observed."""
    failures: NDArray[np.int64]
    """By period."""


class Replication(NamedTuple):
    observed: Record
    replicas: Record
    shares: Array
    """The share of the failures that comes before each rank. Empty if nothing has failed."""
    period_ends: Array
    """The last is infinite."""


def replicate(
    data: LifeData, scheme: Scheme | None, family: Family, theta: Theta, rng: np.random.Generator
) -> Replication:
    """One replica for each point of `theta`. `scheme` is as `scheme_of` gives it: None for `LifeData`."""
    ranks, oldest = min(data.failures, _MOST_RANKS), oldest_age(data)
    layout = _Layout(
        (np.arange(ranks) + 0.5) / max(ranks, 1), np.linspace(0, oldest, _PERIODS + 1)[1:-1], oldest
    )
    failed = np.isfinite(data.upper) & (data.count > 0)
    with ignore_float_errors():
        observed = layout.record(_recorded_ages(data)[None, failed], data.count[None, failed])
        points = [values[:, None] for values in as_points(theta)]
        if scheme is not None and scheme.units <= _MOST_UNITS_RUN:
            replicas = _through_scheme(scheme, family, points, layout, rng)
        else:
            replicas = _through_rows(data, family, points, layout, rng)
    return Replication(
        Record(observed.failure_age[0], observed.failures[0]),
        replicas,
        layout.shares,
        np.r_[layout.cuts, np.inf],
    )


class _Layout(NamedTuple):
    shares: Array
    cuts: Array
    oldest: float

    def record(self, ages: Array, counts: NDArray[np.int64]) -> Record:
        """Both are indexed by replica and group of failures."""
        ages, counts = (
            np.pad(ages, [(0, 0), (0, 1)], constant_values=np.inf),
            np.pad(counts, [(0, 0), (0, 1)]),
        )
        order = ages.argsort(axis=1)
        ages, counts = np.take_along_axis(ages, order, 1), np.take_along_axis(counts, order, 1)
        chosen = np.take_along_axis(ages, self.groups_at_ranks(counts), 1)
        return Record(self.filled(chosen, counts), self.by_period(ages, counts))

    def filled(self, ages: Array, counts: NDArray[np.int64]) -> Array:
        """Spread out the ages, by replica and rank, where too few failures have made them repeat."""
        ranks, totals = len(self.shares), counts.sum(axis=1)
        for replica in np.flatnonzero(totals < ranks):
            total = totals[replica]
            distinct = ages[replica, ((np.arange(total) + 0.5) * ranks / max(total, 1)).astype(int)]
            known = np.concatenate([[0], distinct, [distinct.max(initial=self.oldest)]])
            ages[replica] = np.interp(
                np.arange(1, ranks + 1) / (ranks + 1) * (total + 1), range(total + 2), known
            )
        return ages

    def groups_at_ranks(self, counts: NDArray[np.int64]) -> Index:
        """Which of some groups, in order of age, holds each rank. By replica and rank."""
        so_far = counts.cumsum(axis=1)
        found = [np.searchsorted(row, self.shares * row[-1], "right") for row in so_far]
        return np.minimum(found, counts.shape[1] - 1)

    def by_period(self, ages: Array, counts: NDArray[np.int64]) -> NDArray[np.int64]:
        # An age that was recorded on a cut must not fall to either side by rounding.
        period = np.searchsorted(self.cuts * (1 + 1e-9), ages) + _PERIODS * np.arange(len(counts))[:, None]
        totals = np.bincount(period.ravel(), counts.ravel(), _PERIODS * len(counts))
        return totals.astype(np.int64).reshape(-1, _PERIODS)


def _recorded_ages(data: LifeData) -> Array:
    return (np.maximum(data.lower, data.entry) + data.upper) / 2


def _through_scheme(
    scheme: Scheme, family: Family, points: Theta, layout: _Layout, rng: np.random.Generator
) -> Record:
    step, blocks = _BLOCK // scheme.units, []
    for first in range(0, len(points[0]), step):
        block = [values[first : first + step] for values in points]
        lifetimes = np.exp(family.log_time_at(rng.standard_exponential((len(block[0]), scheme.units)), block))
        runs = scheme.follow(lifetimes)
        middles = np.take_along_axis((runs.starts + runs.ends) / 2, runs.groups, 1)
        ages = np.where(runs.groups == SEEN, lifetimes, middles)
        blocks.append(layout.record(ages, np.isfinite(ages).astype(np.int64)))
    return Record(*map(np.concatenate, zip(*blocks, strict=True)))


class _Watch(NamedTuple):
    """How the units were watched. Cell k runs from `ages[k]` to `ages[k + 1]`, and the last for ever."""

    ages: Array
    entering: NDArray[np.int64]
    """Units that come under watch at each cell's start."""
    leaving: Array
    """The share of those under watch that leave it at each cell's end: a product-limit estimate."""
    looked_at_once: bool
    """Current status: a failure is found only as the unit leaves."""
    recorded: Array
    """The age that is recorded for a failure found in each cell. NaN where failures are timed."""

    @classmethod
    def of(cls, data: LifeData, cuts: Array) -> "_Watch":
        seen, running, unseen = row_kinds(data)
        once = bool(unseen.any() and not (seen.any() or data.lower[unseen].any() or data.entry.any()))
        last_seen, failed_at = np.where(running, data.lower, data.upper), _recorded_ages(data)
        leaves = running | (unseen & once)
        starts = np.maximum(data.lower, data.entry)[unseen]
        looks = np.r_[0, starts, data.upper[unseen], [] if seen.any() else data.lower[running]]
        planned = _thinned(np.r_[looks, data.entry[data.count > 0], data.lower[running]], _MOST_AGES)
        ages = np.unique(np.r_[planned, cuts, _thinned(data.lower[seen], _MOST_FAILURE_AGES)])

        def snapped(values: Array) -> Array:
            return planned[np.searchsorted((planned[1:] + planned[:-1]) / 2, values)]

        def tally(values: Array, rows: NDArray[np.bool_]) -> Array:
            """Units by the first of `ages` that is not below their value."""
            return np.bincount(np.searchsorted(ages, values[rows]), data.count[rows], len(ages) + 1).astype(
                float
            )

        entry = snapped(data.entry)
        watched = (data.count > 0) & ~(running & (snapped(last_seen) <= entry))
        entering, left = tally(entry, watched)[:-1], tally(snapped(last_seen), watched & leaves)
        lost = tally(np.maximum(failed_at, np.nextafter(entry, np.inf)), watched & ~leaves)
        at_risk = entering.cumsum() - lost.cumsum()[1:] - left.cumsum()[:-1]
        leaving = (left[1:] / at_risk.clip(1)).clip(0, 1)
        if not seen.any():
            leaving[-2:] = 1
        if once:
            return cls(ages, entering.astype(np.int64), leaving, once, np.r_[ages[1:], np.inf] / 2)
        looks = np.r_[np.unique(snapped(looks)), np.inf]
        covered = np.searchsorted(np.sort(snapped(starts)), looks[:-1], "right") > np.searchsorted(
            np.sort(snapped(data.upper[unseen])), looks[:-1], "right"
        )
        timed = np.diff(np.searchsorted(np.sort(data.lower[seen]), looks)) > 0
        middles = np.where((covered & ~timed) | ~seen.any(), (looks[:-1] + looks[1:]) / 2, np.nan)
        recorded = middles[np.searchsorted(looks, ages, "right") - 1]
        return cls(ages, entering.astype(np.int64), leaving, once, recorded)

    def failures(self, hazards: Array, rng: np.random.Generator) -> NDArray[np.int64]:
        """The failures found in each cell, from the cumulative hazard at its ends. By point and cell."""
        chances = np.nan_to_num(-np.expm1(-np.diff(hazards)), nan=1).clip(0, 1)
        found = np.zeros(chances.shape, np.int64)
        alive, hidden = np.zeros((2, len(chances)), np.int64)
        for cell, (entering, leaving) in enumerate(zip(self.entering, self.leaving, strict=True)):
            failed = rng.binomial(alive + entering, chances[:, cell])
            alive, hidden = alive + entering - failed, hidden + failed
            found[:, cell] = rng.binomial(hidden, leaving) if self.looked_at_once else hidden
            alive, hidden = alive - rng.binomial(alive, leaving), hidden - found[:, cell]
        return found


def _thinned(ages: Array, most: int) -> Array:
    """The distinct ages, or so many of them: half evenly spaced in rank, and half in age."""
    distinct = np.unique(ages)
    if len(distinct) <= most:
        return distinct
    by_rank = np.linspace(0, len(distinct) - 1, most // 2).astype(int)
    by_age = np.searchsorted(distinct, np.linspace(distinct[0], distinct[-1], most // 2))
    return distinct[np.union1d(by_rank, by_age)]


def _through_rows(
    data: LifeData, family: Family, points: Theta, layout: _Layout, rng: np.random.Generator
) -> Record:
    """Units are counted through a grid of ages, so neither they nor the rows add to the cost."""
    watch = _Watch.of(data, layout.cuts)
    ends = np.r_[watch.ages, np.inf]
    hazards = np.where(np.isinf(ends), np.inf, family.hazard_at(ends, points))
    counts = watch.failures(hazards, rng)
    cells = layout.groups_at_ranks(counts)
    before, after = np.take_along_axis(hazards, cells, 1), np.take_along_axis(hazards, cells + 1, 1)
    within = before - np.log1p(np.expm1(before - after) * rng.random(cells.shape))
    timed = np.fmin(np.fmax(np.exp(family.log_time_at(within, points)), ends[cells]), ends[cells + 1])
    ages = np.sort(np.where(np.isnan(watch.recorded[cells]), timed, watch.recorded[cells]), axis=1)
    return Record(
        layout.filled(ages, counts),
        layout.by_period(np.where(np.isnan(watch.recorded), ends[1:], watch.recorded), counts),
    )
