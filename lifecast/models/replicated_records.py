"""The record as it might have been at each of many points theta, in a fixed shape for predictive checks.

A replica may hold any number of failures, so it is kept as two summaries: evenly spaced ranks of its ages at
failure, and its failures in each period of age. A failure that was not timed counts at the middle of its
interval, in the real record and in the replicas alike.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.data.life_data import LifeData, oldest_age
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.runs import SEEN
from lifecast.models.families.base import Family
from lifecast.models.replicas import conditions_tested
from lifecast.models.watch import Grid, Watch, recorded_ages
from lifecast.numerics.backend import Array, Index, Theta, as_points, ignore_float_errors

_MOST_RANKS, _PERIODS = 100, 10
_MOST_UNITS_RUN = 1000  # a larger test is replicated from its rows, at a cost that does not grow with it
_BLOCK = 200_000  # lifetimes simulated at once
_CELLS = 2_000_000  # of a grid, over all the groups and the points that are counted through it at once
_BANDS = 16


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
        observed = layout.record(recorded_ages(data)[None, failed], data.count[None, failed])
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


def _through_rows(
    data: LifeData, family: Family, points: Theta, layout: _Layout, rng: np.random.Generator
) -> Record:
    """Units are counted through a grid of ages, so neither they nor the rows add to the cost."""
    terms = family.terms(data.covariates, len(data))
    alike = conditions_tested(data, terms)
    of_row = alike if alike.any() else _bands_of_life(data, family, terms, points)
    groups = [of_row == group for group in np.unique(of_row[data.count > 0])]
    grid = Grid(data, layout.cuts, len(groups))
    watches = [grid.watch(members, alike == alike[members.argmax()]) for members in groups]
    # Each replica takes one row's terms for a whole group. In a band, that only adds a little spread.
    rows = [rng.choice(len(data), len(points[0]), p=data.count * x / (data.count @ x)) for x in groups]
    given, step, blocks = terms[:, np.transpose(rows)], _CELLS // (len(groups) * len(grid.ages)), []
    for first in range(0, len(points[0]), step):
        block = slice(first, first + step)
        theta = [values[block] for values in points]
        blocks.append(_through_grid(grid, watches, family, given[:, block], theta, layout, rng))
    return Record(*map(np.concatenate, zip(*blocks, strict=True)))


def _bands_of_life(data: LifeData, family: Family, terms: Array, points: Theta) -> Index:
    """Rows in groups of about equal life, where their conditions are too many to follow one by one."""
    if not len(terms):
        return np.zeros(len(data), np.intp)
    hazards = family.given(terms).hazard_at(oldest_age(data), [np.median(values) for values in points])
    order = np.argsort(hazards)
    middles = (np.cumsum(data.count[order]) - data.count[order] / 2) / data.units
    return (middles * _BANDS).astype(np.intp)[order.argsort()]


def _through_grid(
    grid: Grid,
    watches: list[Watch],
    family: Family,
    terms: Array,
    points: Theta,
    layout: _Layout,
    rng: np.random.Generator,
) -> Record:
    """`terms` is by term, point and group."""
    ends, size = np.r_[grid.ages, np.inf], len(points[0])
    hazards: Array = np.empty((size, len(ends), len(watches)))
    for group in range(len(watches)):
        hazards[:, :-1, group] = family.given(terms[:, :, group, None]).hazard_at(grid.ages, points)
        hazards[:, -1:, group] = family.total_hazard(points)
    found = [grid.failures(watch, hazards[..., group], rng) for group, watch in enumerate(watches)]
    # A slot is a cell of a group. They are in order of cell, and then of group.
    counts, hazards = np.stack(found, axis=-1).reshape(size, -1), hazards.reshape(size, -1)
    recorded = np.stack([watch.recorded for watch in watches], axis=-1).ravel()
    slots = layout.groups_at_ranks(counts)
    cells, groups = np.divmod(slots, len(watches))
    before, after = (np.take_along_axis(hazards, slots + ahead, 1) for ahead in (0, len(watches)))
    within = before - np.log1p(np.expm1(before - after) * rng.random(slots.shape))
    timed = np.exp(family.given(np.take_along_axis(terms, groups[None], 2)).log_time_at(within, points))
    timed = np.fmin(np.fmax(timed, ends[cells]), ends[cells + 1])
    ages = np.sort(np.where(np.isnan(recorded[slots]), timed, recorded[slots]), axis=1)
    counted_at = np.where(np.isnan(recorded), ends[1:].repeat(len(watches)), recorded)
    return Record(layout.filled(ages, counts), layout.by_period(counted_at, counts))
