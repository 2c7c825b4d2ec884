"""Quantiles of a continuous distribution whose every evaluation is dear.

All evaluations are kept. The log-odds are interpolated through them as a cubic, which near a known
point is Newton's step, and halving takes over where that stalls. A search asks about a handful of points at a
time, so it works in plain floats: NumPy's overhead would outweigh the curve itself.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy import special

from lifecast.numerics.backend import Array, ignore_float_errors

Curve = Callable[[Array], tuple[Array, Array]]
"""At times inside the support: the CDF, the survival function and t * pdf, and the error of each."""

NEAR = 2e-5
"""In log-odds and in position, before the last interpolation, which leaves about its square."""
ROUNDS = 200
UNRESOLVED = 4e-12
"""A tail thinner than this may be lost in the rounding of a curve."""
_FINE = 1e-7  # the error in log-odds below which a rough evaluation is as good as any
_APPROACHES = 20
_NO_DENSITY = -1e4
_SMALLEST, _LARGEST = 1e-307, 1e308


def position_of(times: Array, low: Array | float, high: Array | float) -> Array:
    """log((t - low) / (high - t)), or log(t - low) with no upper end: the support spread over the line."""
    return np.log(times - low) - (0 if np.isinf(high).all() else np.log(high - times))


def time_at(positions: Array, low: Array | float, high: Array | float) -> Array:
    """The inverse of `position_of`."""
    return low + (np.exp(positions) if np.isinf(high).all() else (high - low) * special.expit(positions))


def log_time_slope(positions: Array, low: Array | float, high: Array | float) -> Array:
    """The logarithm of the derivative of `time_at`."""
    if np.isinf(high).all():
        return positions
    return np.log(high - low) + special.log_expit(positions) + special.log_expit(-positions)


class Node(NamedTuple):
    """One evaluation."""

    position: float
    log_odds: float
    log_slope: float
    """Of the log-odds, by position."""
    noise: float
    """The error in the log-odds."""
    is_rough: bool

    @property
    def allowance(self) -> float:
        """By how much it may miss a quantile and still stand for it."""
        return min(self.noise, 1e-3)

    @property
    def is_unresolved(self) -> bool:
        """It lies in a tail too thin for the curve to measure."""
        return self.noise > 0.01 and abs(self.log_odds) > -math.log(UNRESOLVED / 2)


class Estimate(NamedTuple):
    """A quantile, from the evaluations so far."""

    position: float
    is_final: bool
    left: int
    right: int
    """The nodes on either side. Beyond the last node, both are that one."""
    nearest: Node


class Quantiles:
    """The search runs on positions, in which the log-odds of most distributions are nearly straight.

    `rough` is the same curve to about three digits, if that is cheaper. It serves to get near.
    """

    def __init__(
        self, curve: Curve, support: tuple[float, float], guesses: Array, rough: Curve | None = None
    ) -> None:
        self._curve, self._rough, self.support = curve, rough, support
        low, high = support
        nearest = max(4 * math.ulp(low), _SMALLEST)
        farthest = high - 4 * math.ulp(high) if high < math.inf else _LARGEST
        chosen = np.sort(guesses)[(np.array([0.02, 0.2, 0.5, 0.8, 0.98]) * len(guesses)).astype(int)]
        with ignore_float_errors():
            times = np.concatenate([[low + nearest, farthest], chosen]).clip(low + nearest, farthest)
            start, stop, *first = position_of(times, low, high).tolist()
        self.ends = start, stop
        self._nodes: list[Node] = []
        self._levels: list[float] = []
        self.visit(first if first[0] < first[-1] else [first[0] - 1, first[0] + 1], roughly=True)

    def solve(self, log_odds: Array) -> Array:
        """The times at these log-odds."""
        wanted = log_odds.tolist()
        for attempt in range(ROUNDS):
            found = [self.estimate(each) for each in wanted]
            if not (pending := [each for each in found if not each.is_final]):
                break
            self.visit(self.next_position(each, attempt) for each in pending)
        return np.array([self.time(each.position) for each in found])

    def approach(self, log_odds: Array) -> Array:
        """Times at which the log-odds are within about 1 of these."""
        wanted = log_odds.tolist()
        for attempt in range(_APPROACHES):
            found = [self.estimate(each) for each in wanted]
            far = [x for x, odds in zip(found, wanted, strict=True) if abs(x.nearest.log_odds - odds) > 1]
            if not (pending := [each for each in far if not each.is_final]):
                break
            self.visit((self.next_position(each, attempt) for each in pending), roughly=True)
        return np.array([self.time(each.position) for each in found])

    def visit(self, positions: Iterable[float], *, roughly: bool = False) -> None:
        """Evaluate the curve at these positions, and add them to the nodes."""
        (low, high), (start, stop) = self.support, self.ends
        at = sorted({min(max(position, start), stop) for position in positions})
        rough = self._rough if roughly else None
        times = np.array([self._time(position) for position in at])
        values, errors = (rough or self._curve)(times)
        cdf, survival, density = np.maximum(values, 0)
        with ignore_float_errors():
            stride = (times - low) / times * (1 if math.isinf(high) else (high - times) / (high - low))
            log_odds = np.log(cdf) - np.log(survival)
            log_slope = np.fmax(np.log(density * stride / (cdf * survival)), _NO_DENSITY)
            noise = np.where(cdf < survival, errors[0] / cdf, errors[1] / survival)
        noise = np.where(noise < np.inf, np.minimum(noise, 1), 0)
        is_rough = (noise > _FINE) & (rough is not None)
        new = list(map(Node, at, *(column.tolist() for column in (log_odds, log_slope, noise, is_rough))))
        # Beside a better node, a rough one might lie on the wrong side of it.
        kept = [
            old
            for old in self._nodes
            if not old.is_rough or all(abs(old.log_odds - node.log_odds) > 30 * old.allowance for node in new)
        ]
        self._nodes = sorted(kept + new)
        self._levels = list(accumulate((node.log_odds for node in self._nodes), max))

    def estimate(self, log_odds: float) -> Estimate:
        """Between two nodes this is Hermite's cubic, and beyond the last it is Newton's step."""
        nodes, above = self._nodes, bisect_left(self._levels, log_odds)
        before, after = max(above - 1, 0), min(above, len(nodes) - 1)
        left, right = nodes[before], nodes[after]
        nearest = left if abs(log_odds - left.log_odds) < abs(right.log_odds - log_odds) else right
        miss, slope = log_odds - nearest.log_odds, _exp(nearest.log_slope)
        width, rise = right.position - left.position, right.log_odds - left.log_odds
        if width and 0 < rise < math.inf:
            share = (log_odds - left.log_odds) / rise
            # Tangents held within three times the chord keep the cubic inside its bracket.
            start = min(rise / width / _exp(left.log_slope), 3)
            stop = min(rise / width / _exp(right.log_slope), 3)
            bend = share * (1 - share) * ((start - 1) * (1 - share) - (stop - 1) * share)
            position = left.position + (share + bend) * width
        else:
            reach = width / 2 if before < after else 4 * (nodes[-1].position - nodes[0].position) + 1e-12
            position = nearest.position + math.copysign(min(reach, abs(miss) / slope), miss)
            position = min(max(position, self.ends[0]), self.ends[1])
        if not nearest.is_rough and abs(miss) <= NEAR * min(max(slope, 1e-4), 1) + nearest.allowance:
            is_final = True
        elif before == after:
            is_final = position == nearest.position
        else:
            is_final = width < 1 and self._are_adjacent(left.position, right.position)
        return Estimate(position, is_final, before, after, nearest)

    def next_position(self, estimate: Estimate, attempt: int) -> float:
        """Where to evaluate next. A search that drags on halves its bracket at every other attempt."""
        if attempt > 5 and attempt % 2 and estimate.left < estimate.right:
            return (self._nodes[estimate.left].position + self._nodes[estimate.right].position) / 2
        return estimate.position

    def probe(self, position: float) -> float | None:
        """The log-odds at a position, roughly. None, and nothing is kept, if the tail is too thin."""
        before = self._nodes, self._levels
        self.visit([position], roughly=True)
        node = next(node for node in self._nodes if node.position == position)
        if node.is_unresolved or math.isinf(node.log_odds):
            self._nodes, self._levels = before
            return None
        return node.log_odds

    def log_density(self, log_odds: float, estimate: Estimate) -> float:
        """At an estimate: from the slope of the log-odds, by a parabola through the three nearest nodes."""
        nodes, log_slope = self._nodes, estimate.nearest.log_slope
        left, right = nodes[estimate.left], nodes[estimate.right]
        if math.isinf(estimate.nearest.log_odds):
            return _NO_DENSITY
        if 0 < (rise := right.log_odds - left.log_odds) < math.inf:
            past, short = log_odds - left.log_odds, log_odds - right.log_odds
            chord = (right.log_slope - left.log_slope) / rise
            log_slope = left.log_slope + chord * past
            index, beside = (estimate.left - 1, left) if past < -short else (estimate.right + 1, right)
            if 0 <= index < len(nodes):
                third = nodes[index]
                apart, across = third.log_odds - beside.log_odds, third.log_odds - log_odds
                if min(past, -short) / 20 < abs(apart) < math.inf and apart * across > 0:
                    outer_chord = (third.log_slope - beside.log_slope) / apart
                    bend = (outer_chord - chord) / (apart + math.copysign(rise, apart)) * past * short
                    log_slope += min(max(bend, -0.3), 0.3)
        return self.log_density_of(log_slope, log_odds, estimate.position)

    def log_density_of(self, log_slope: float, log_odds: float, position: float) -> float:
        low, high = self.support
        stretch = position if math.isinf(high) else math.log(high - low) + _log_logistic_density(position)
        return log_slope + _log_logistic_density(log_odds) - stretch

    def time(self, position: float) -> float:
        """Past the last position that floating point tells from an edge, it is that edge."""
        (low, high), (start, stop) = self.support, self.ends
        return low if position <= start else high if position >= stop else self._time(position)

    def _time(self, position: float) -> float:
        low, high = self.support
        return low + (math.exp(position) if math.isinf(high) else (high - low) / (1 + _exp(-position)))

    def _are_adjacent(self, left: float, right: float) -> bool:
        early, late = self._time(left), self._time(right)
        return late - early <= 1e-15 * late * max(abs(math.log(late)), 1)


def _exp(x: float) -> float:
    """Never 0, and never an overflow."""
    return math.exp(-709 if x < -709 else 709 if x > 709 else x)


def _log_logistic_density(x: float) -> float:
    return -abs(x) - 2 * math.log1p(math.exp(-abs(x)))
