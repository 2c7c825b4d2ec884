"""One target's limits for many tests at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from lifecast.numerics.backend import NUMPY, Array, Index, ignore_float_errors
from lifecast.numerics.inverse_cdf import position_of
from lifecast.prediction.conditional.order_statistics import ExponentialOrder, Ordinary
from lifecast.prediction.conditional.times import given_failure_by_end, hazard_within_gap
from lifecast.prediction.intervals import shortest_run
from lifecast.studies.batch.limits import Intervals
from lifecast.studies.batch.posterior import Posteriors
from lifecast.studies.batch.tabulated import Tabulated, tabulate

_ROUGHEST = 0.1  # the most that half the grid may move a tail's probability, as a share of it
_TABLE_ERROR, _MOST_DRIFT = 4e-7, 5e-5
_MOST_COUNTED = 1000


class Units(NamedTuple):
    """In each of some tests, a group that outlives `start` and fails by `end`."""

    tests: Index
    start: Array
    end: Array


def time_limits(posteriors: Posteriors, units: Units, order: ExponentialOrder, level: float) -> Array:
    """The ET and HPD limits of this failure, by test. They are NaN where the grid fails."""
    if posteriors.integrated_scale is None or units.start.all():
        return _limits(posteriors, units, tabulate(order), level, from_bound=False)
    limits, patterns = (
        np.full((len(units.tests), 4), np.nan),
        np.transpose(posteriors.integrated_scale)[units.tests],
    )
    for size, early in np.unique(patterns, axis=0):
        chosen = (patterns == (size, early)).all(axis=1)
        if np.isinf(units.end).all():
            table = tabulate(order, Ordinary(size, int(early) + 1))
        else:  # among those that failed before the bound, so the later spacings lie between it and the bound
            table = tabulate(None, Ordinary(size - order.rank, int(early) + 1 - order.rank))
        limits[chosen] = _limits(
            posteriors, Units(*(x[chosen] for x in units)), table, level, from_bound=True
        )
    return limits


def _limits(posteriors: Posteriors, units: Units, table: Tabulated, level: float, from_bound: bool) -> Array:
    """By test and limit. The CDF is the weighted sum, over nodes, of the table at the hazard H(t)."""
    theta, weights = [values[units.tests] for values in posteriors.theta], posteriors.weights[units.tests]
    low, rows = np.maximum(units.start, posteriors.log_posterior.earliest_failure), np.arange(len(weights))
    hazard_at, time_at = _from_bound(theta) if from_bound else _from_start(posteriors, theta, units)

    def conditional(chosen: Index, positions: Array) -> tuple[Array, Array]:
        log_time = np.log(intervals.time(chosen, positions))
        hazard, dh_dlogt = hazard_at(chosen, log_time[:, None])
        cdf, density = table.evaluate(hazard)
        stride = np.exp(intervals.log_time_slope(chosen, positions) - log_time)
        return cdf, np.where(density > 0, density * dh_dlogt, 0) * stride[:, None]

    def curve(chosen: Index, positions: Array) -> tuple[Array, Array]:
        cdf, density = (np.einsum("tn,tn->t", weights[chosen], x) for x in conditional(chosen, positions))
        return cdf, density

    def guess(chance: float) -> Array:
        times = time_at(table.quantile(np.array(chance)), weights.argmax(axis=1))
        return position_of(times, low, units.end)

    intervals = Intervals(curve, low, units.end, level)
    with ignore_float_errors():
        equal_tailed, shortest = intervals.find(guess)
        (at_lower, _), (at_upper, density) = (conditional(rows, x) for x in equal_tailed)
        spread = np.maximum(*(posteriors.spread(units.tests, cdf) for cdf in (at_lower, at_upper)))
        limits = intervals.time(rows, np.vstack([equal_tailed, shortest])).T
        # Far out in a heavy tail, the little that a grid or a table leaves out moves a limit a long way.
        left_out = np.exp(-posteriors.depth) + _TABLE_ERROR * (1 - level)
        drift = left_out / np.einsum("tn,tn->t", weights, density)
    sound = (spread <= _ROUGHEST * (1 - level) / 2) & (drift <= _MOST_DRIFT) & np.isfinite(limits).all(axis=1)
    return np.where(sound[:, None], limits, np.nan)


_HazardScale = tuple[Callable[[Index, Array], tuple[Array, Array]], Callable[[Array, Index], Array]]
"""From log-times to H and dH/dlog t, at every node; and back, at one node of each test."""


def _from_bound(theta: list[Array]) -> _HazardScale:
    """Pareto with its scale integrated out: H = shape * log(t / bound), which may be negative."""
    shape, scale_bound = np.exp(theta[0]), theta[1][:, :1]
    return (
        lambda rows, log_time: (shape[rows] * (log_time - scale_bound[rows]), shape[rows]),
        lambda hazard, nodes: np.exp(scale_bound[:, 0] + hazard / shape[np.arange(len(nodes)), nodes]),
    )


def _from_start(posteriors: Posteriors, theta: list[Array], units: Units) -> _HazardScale:
    """The hazard spent since the start, given failure by the end if there is one."""
    family, in_gap = posteriors.log_posterior.family, np.isfinite(units.end).all()
    before, by_end = (family.hazard_at(ages[:, None], theta) for ages in (units.start, units.end))

    def hazard_at(rows: Index, log_time: Array) -> tuple[Array, Array]:
        nodes = [values[rows] for values in theta]
        now = family.cumulative_hazard(NUMPY, log_time, nodes)
        hazard, dh_dlogt = now - before[rows], np.exp(family.log_hazard(NUMPY, log_time, nodes) + log_time)
        return (
            given_failure_by_end(hazard, dh_dlogt, np.fmax(by_end[rows] - now, 0))
            if in_gap
            else (hazard, dh_dlogt)
        )

    def time_at(hazard: Array, nodes: Index) -> Array:
        at = np.arange(len(nodes)), nodes
        if in_gap:
            hazard = hazard_within_gap(hazard, by_end[at] - before[at])
        return np.exp(family.log_time_at(before[at] + hazard, [values[at] for values in theta]))

    return hazard_at, time_at


def count_limits(posteriors: Posteriors, units: Units, size: int, level: float) -> Array:
    """The ET and HPD limits on how many of `size` units fail by `end`, by test."""
    if size > _MOST_COUNTED:
        return np.full((len(units.tests), 4), np.nan)
    theta, weights = [values[units.tests] for values in posteriors.theta], posteriors.weights[units.tests]
    counts, tail = np.arange(size + 1), (1 - level) / 2
    with ignore_float_errors():
        before, after = (
            posteriors.log_posterior.family.hazard_at(x[:, None], theta) for x in (units.start, units.end)
        )
        exposure = np.fmin(after - before, 700).clip(1e-300)
        log_odds = np.log(np.expm1(exposure))
    log_ways = -special.betaln(counts + 1, size - counts + 1) - np.log(size + 1)
    given, cdf, spread = np.zeros_like(weights), np.zeros((len(weights), size + 2)), np.zeros(len(weights))
    for count in counts:
        given += np.exp(log_ways[count] + count * log_odds - size * exposure)
        cdf[:, count + 1] = np.einsum("tn,tn->t", weights, given)
        spread = np.maximum(spread, posteriors.spread(units.tests, given))
    limits = np.full((len(weights), 4), np.nan)
    limits[:, :2] = np.transpose([(cdf[:, 1:] < chance).sum(axis=1) for chance in (tail, 1 - tail)])
    ends = np.array([np.searchsorted(row, row[:-1] + level) for row in cdf])  # one past each run's last count
    held = np.take_along_axis(cdf, ends.clip(max=size + 1), axis=1) - cdf[:, :-1]
    limits[:, 2:] = np.transpose(shortest_run(counts, np.where(ends > size + 1, np.inf, ends - 1), held))
    return np.where(spread[:, None] <= _ROUGHEST * tail, limits, np.nan)
