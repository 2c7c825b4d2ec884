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
from lifecast.numerics.inverse_cdf import NEAR, ROUNDS, UNRESOLVED, Estimate, Node, Quantiles

_SCAN = (-6.0, -3.0, -1.3, 1.5, 5.0)  # splits at which the curve is first evaluated
_SEARCHED = (-6.0, -4.5, -3.0, -1.3, 0.0, 1.5, 5.0)  # and between which a change of sign is sought
_DEEP = (-30.0, -25.0, -20.0, -15.0, -10.0)  # where a trough may lie beside a faint spike at the edge
_FARTHEST = 600.0  # a split that leaves nothing in one tail
_TOWARDS_EDGE, _USUAL_SPREAD = 14.0, 8.0  # in position: a millionth, and from an ET limit to the median
_CLOSE = 1.02  # an interval within this factor of the shortest may yet prove shorter
_STILL = 1e-9  # relative: a limit that moves less has been found


class Limits(NamedTuple):
    median: float
    et_lower: float
    et_upper: float
    hpd_lower: float
    hpd_upper: float


def find_limits(quantiles: Quantiles, level: float, precision: float) -> Limits:
    tail = float(special.logit((1 - level) / 2))
    lower, upper = _Shortest(quantiles, level, precision).find(meanwhile=[0, tail, -tail])
    median, et_lower, et_upper = quantiles.solve(np.array([0, tail, -tail])).tolist()
    return Limits(median, et_lower, et_upper, lower, upper)


def shortest_interval(
    quantiles: Quantiles, level: float, precision: float, grain: float = 0.0
) -> tuple[float, float]:
    """`precision` is the tolerance on the split, and the interval holds the level whatever that is.

    A `grain` ends the search sooner, when its next step would move neither limit by that much.
    """
    return _Shortest(quantiles, level, precision, grain).find(meanwhile=[])


def interval_log_odds(splits: Array, level: float) -> Array:
    """The log-odds of the limits, by end (lower, upper) and split."""
    below, above = (1 - level) * special.expit([splits, -splits])
    with ignore_float_errors():
        return np.array([special.logit(below), -special.logit(above)])


class _Interval(NamedTuple):
    lower: float
    upper: float
    pending: list[Estimate]
    """The ends at which the curve has still to be evaluated."""

    @property
    def length(self) -> float:
        return self.upper - self.lower if self.upper < math.inf else math.inf


class _Shortest:
    """Each round finds the locally shortest intervals on the interpolated curve, and evaluates their ends.

    A density can have a peak inside its support and a spike at an edge, so there may be several.
    """

    def __init__(self, quantiles: Quantiles, level: float, precision: float, grain: float = 0.0) -> None:
        self._quantiles, self._level, self._grain = quantiles, level, grain
        self._near = max(precision, NEAR)
        self._edges: dict[int, float] = {}  # by end, the split beyond which it is as good as at its edge

    def find(self, meanwhile: list[float]) -> tuple[float, float]:
        """The quantiles at the log-odds `meanwhile` are refined in the same evaluations."""
        quantiles = self._quantiles
        scanned = [*meanwhile, *(odds for split in _SCAN for odds in self._log_odds(split))]
        quantiles.visit((quantiles.estimate(odds).position for odds in scanned), roughly=True)
        for attempt in range(ROUNDS):
            rivals = self._rivals()
            pending = [end for interval in rivals for end in interval.pending]
            if not pending:
                break
            pending += [each for each in map(quantiles.estimate, meanwhile) if not each.is_final]
            quantiles.visit(quantiles.next_position(each, attempt) for each in pending)
        return rivals[0][:2]

    def _rivals(self) -> list[_Interval]:
        """The locally shortest intervals that may be the shortest of all, from the shortest up."""
        touching = [self._touching(0), self._touching(1)]
        if touching[0].upper == math.inf:
            return touching[:1]
        first, last = self._edges.get(0, -_FARTHEST), self._edges.get(1, _FARTHEST)
        searched = (*_DEEP, *_SEARCHED) if 0 in self._edges else _SEARCHED
        splits = [first, *(split for split in searched if first < split < last), max(first, last)]
        imbalances = [self._imbalance(split) for split in splits]
        found = [
            self._balanced(splits[i], splits[i + 1])
            for i in range(len(splits) - 1)
            if imbalances[i] < 0 <= imbalances[i + 1]
        ]
        shortest = min((interval.length for interval in found), default=math.inf)
        for end, leans_out in enumerate([imbalances[0] >= 0, imbalances[-1] < 0]):
            is_close = touching[end].length <= _CLOSE * shortest and touching[end].length < math.inf
            if end not in self._edges and is_close and self._may_touch(end):
                self._edges[end] = self._split_at_edge(end)
                return self._rivals()
            # A value at the edge may have a probability of its own, which no density shows.
            if leans_out or not found or _CLOSE * touching[end].length < shortest:
                found.append(touching[end])
        found.sort(key=lambda interval: interval.length)
        return [interval for interval in found if interval.length <= _CLOSE * found[0].length]

    def _may_touch(self, end: int) -> bool:
        """Whether the interval shortens towards this edge, as far as the scan has seen."""
        split, way = (_SCAN[-1], -1) if end else (_SCAN[0], 1)
        scanned = self._at(split)
        return way * self._imbalance(split) >= 0 or self._touching(end).length < scanned.length

    def _split_at_edge(self, end: int) -> float:
        """Evaluate the curve so near an edge that a limit beyond would be as good as at it."""
        quantiles, way = self._quantiles, 1 if end else -1
        limit, median = (quantiles.estimate(odds).position for odds in (self._log_odds(0)[end], 0))
        position = limit + way * (_TOWARDS_EDGE + max(abs(median - limit) - _USUAL_SPREAD, 0))
        low, high = quantiles.support
        if low > 0 and high == math.inf:  # a heavy tail can put even the ET limit far beyond the edge
            position = min(position, math.log(low) - _TOWARDS_EDGE)
        position = min(max(position, quantiles.ends[0]), quantiles.ends[1])
        if (log_odds := quantiles.probe(position)) is None:
            return way * _FARTHEST
        beyond = float(special.expit(-way * log_odds))
        share = min(max(beyond / (1 - self._level), math.exp(-_FARTHEST)), 1 - 1e-15)
        return -way * math.log(share / (1 - share))

    def _log_odds(self, split: float) -> tuple[float, float]:
        below, above = (1 - self._level) / (1 + math.exp(-split)), (1 - self._level) / (1 + math.exp(split))
        return math.log(below / (1 - below)), math.log((1 - above) / above)

    def _imbalance(self, split: float) -> float:
        """The log-density at the lower end less that at the upper: positive if a lower split is shorter."""
        quantiles, (lower, upper) = self._quantiles, self._log_odds(split)
        at_lower = quantiles.log_density(lower, quantiles.estimate(lower))
        return at_lower - quantiles.log_density(upper, quantiles.estimate(upper))

    def _touching(self, end: int) -> _Interval:
        quantiles, log_odds = self._quantiles, math.log(self._level / (1 - self._level))
        other = quantiles.estimate(-log_odds if end else log_odds)
        lower, upper = sorted([quantiles.support[end], quantiles.time(other.position)])
        return _Interval(lower, upper, [] if other.is_final else [other])

    def _at(self, split: float) -> _Interval:
        ends = [self._quantiles.estimate(odds) for odds in self._log_odds(split)]
        lower, upper = (self._quantiles.time(end.position) for end in ends)
        return _Interval(lower, upper, ends)

    def _balanced(self, low: float, high: float) -> _Interval:
        """The interval between these splits with equal density at its ends, or an end at a jump in it."""
        from scipy.optimize import brentq

        split = brentq(self._imbalance, low, high, xtol=1e-8, disp=False)
        lower, upper, ends = self._at(split)
        first, second = (end.nearest for end in ends)
        imbalance = self._log_density(first) - self._log_density(second)
        is_level = abs(imbalance) <= 3 * self._near + 3 * (first.allowance + second.allowance)
        # Sliding an end that cuts off next to nothing hardly moves the other.
        is_thin = max(map(abs, self._log_odds(split))) > -math.log(UNRESOLVED / 2)
        is_level |= is_thin and (first.is_unresolved or second.is_unresolved)

        def is_found(end: Estimate, time: float) -> bool:
            move = abs(time - self._quantiles.time(end.nearest.position))
            if move < self._grain or (end.is_final and is_level):
                return True
            still = _STILL * min(time, upper - lower) + 1e-14 * time
            return not end.nearest.is_rough and ((is_thin and end.nearest.is_unresolved) or not move > still)

        pending = [end for end, time in zip(ends, (lower, upper), strict=True) if not is_found(end, time)]
        if is_thin and first.is_unresolved:
            lower = max(lower, self._quantiles.time(first.position))
        return _Interval(lower, upper, pending)

    def _log_density(self, node: Node) -> float:
        return self._quantiles.log_density_of(node.log_slope, node.log_odds, node.position)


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
