"""The median, the equal-tailed (ET) interval and the shortest (HPD) interval.

Every interval that holds the level is named by its *split*, log(P(below) / P(above)). The ET interval has a
split of 0. As the split grows, the length changes in proportion to 1/f(upper) - 1/f(lower), so the shortest
has equal density f at its ends or touches an edge of the support.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.numerics.inverse_cdf import Quantiles

_SCAN = np.array([-7.0, -3.5, -1.5, 0.0, 2.0, 6.0])
_FINE_SCAN = np.linspace(_SCAN[0], _SCAN[-1], 131)
_EDGE = 22.0  # a split beyond this is taken to have reached the edge of the support


class Limits(NamedTuple):
    median: float
    et_lower: float
    et_upper: float
    hpd_lower: float
    hpd_upper: float


def find_limits(quantiles: Quantiles, level: float, precision: float) -> Limits:
    tail = float(special.logit((1 - level) / 2))
    times, _ = quantiles.solve(np.array([0, tail, -tail]))
    median, et_lower, et_upper = times.tolist()
    return Limits(median, et_lower, et_upper, *shortest_interval(quantiles, level, precision))


def interval_log_odds(splits: Array, level: float) -> Array:
    """The log-odds of the limits, by end (lower, upper) and split."""
    below, above = (1 - level) * special.expit([splits, -splits])
    with ignore_float_errors():
        return np.array([special.logit(below), -special.logit(above)])


def shortest_interval(quantiles: Quantiles, level: float, precision: float) -> tuple[float, float]:
    """The shortest of the intervals that touch an edge or have equal density at their two ends.

    A density can have a peak inside its support and a spike at an edge, so both kinds are compared.
    `precision` is the tolerance on the split; the interval holds the level whatever that is.
    """
    low, high = quantiles.support
    rough, settled = quantiles.estimate(np.r_[interval_log_odds(_SCAN, level).ravel(), special.logit(level)])
    if not settled.all():
        quantiles.visit(rough[~settled])
    rough, _ = quantiles.estimate(interval_log_odds(_FINE_SCAN, level).ravel())
    lengths = np.diff(quantiles.time(rough).reshape(2, -1), axis=0)[0]
    dips = 1 + np.flatnonzero((lengths[1:-1] < lengths[:-2]) & (lengths[1:-1] <= lengths[2:]))
    best = dips[lengths[dips].argmin()] if len(dips) else lengths.argmin()
    starts = {float(_FINE_SCAN[index]) for index in (best, lengths.argmin())}
    splits = [_descend(quantiles, level, start, precision) for start in starts]

    from_low, to_high = quantiles.solve(
        special.logit([level, 1 - level]) if high < math.inf else special.logit([level] * 2)
    )[0]
    candidates = [(low, from_low), (to_high, high)]
    for split in splits:
        if abs(split) < _EDGE:
            lower, upper = quantiles.solve(interval_log_odds(np.array(split), level))[0]
            candidates.append((lower, upper))
    lower, upper = min(candidates, key=lambda pair: pair[1] - pair[0] if pair[0] < math.inf else math.inf)
    return float(lower), float(upper)


def _descend(quantiles: Quantiles, level: float, split: float, precision: float) -> float:
    """Slide the interval the way that shortens it, until its ends have equal density."""
    from scipy.optimize import brentq

    def imbalance(split: float) -> float:
        _, (lower, upper) = quantiles.solve(interval_log_odds(np.array(split), level))
        return float(lower - upper)

    here = imbalance(split)
    step = 0.1 if _SCAN[0] < split < _SCAN[-1] else 2.5
    while here and abs(split) < _EDGE:
        following = split - math.copysign(step, here)
        there = imbalance(following)
        if here * there < 0:
            return float(brentq(imbalance, split, following, xtol=precision))
        split, here, step = following, there, min(4 * step, 4.0)
    return split


def shortest_run(lowers: NDArray[Any], uppers: NDArray[Any], held: Array) -> tuple[Array, Array]:
    """Of candidate intervals along the last axis, the shortest, and of those the one that holds most."""
    with ignore_float_errors():
        lengths = np.nan_to_num(uppers - lowers, nan=math.inf, posinf=math.inf)
    best = np.where(lengths == lengths.min(axis=-1, keepdims=True), held, -1).argmax(axis=-1)[..., None]
    lower, upper = (
        np.take_along_axis(ends, best, -1)[..., 0] for ends in np.broadcast_arrays(lowers, uppers)
    )
    return lower, upper


def sample_limits(values: Array, level: float) -> Limits:
    """The limits of equally likely values."""
    ordered, tail, inside = np.sort(values), (1 - level) / 2, math.ceil(level * len(values))
    median, lower, upper = np.quantile(ordered, [0.5, tail, 1 - tail], method="inverted_cdf")
    shortest = shortest_run(ordered[: len(ordered) - inside + 1], ordered[inside - 1 :], np.array(level))
    return Limits(median, lower, upper, *map(float, shortest))
