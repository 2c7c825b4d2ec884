"""Find where each of many one-dimensional densities lives, with no derivatives and no good start."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.numerics.backend import Array, Index, ignore_float_errors

_ROUNDS = 60
_BLANK_ROUNDS = 14  # of widening, before a density that is 0 everywhere is given up
_GROWTH = 3.0


class Bracket(NamedTuple):
    """Evenly spaced points, a row for each density, that span its peak and resolve it."""

    points: Array
    heights: Array
    """The log-density at the points."""
    settled: NDArray[np.bool_]
    """False where the density never fell away, or is narrower than floating point."""

    def moments(self) -> tuple[Array, Array, Array]:
        """Rough values of each density's log-integral, mean and standard deviation."""
        peak = self.heights.max(axis=1)
        step = (self.points[:, -1] - self.points[:, 0]) / (self.points.shape[1] - 1)
        with ignore_float_errors():
            weights = np.exp(np.fmax(self.heights - peak[:, None], -700))
            weights[:, [0, -1]] /= 2
            total = weights.sum(axis=1)
            mean = (weights * self.points).sum(axis=1) / total
            spread = np.sqrt((weights * (self.points - mean[:, None]) ** 2).sum(axis=1) / total)
            return peak + np.log(total * step), mean, np.maximum(spread, step / 4)


def bracket_mass(
    log_density: Callable[[Index, Array], Array],
    low: Array,
    high: Array,
    *,
    depth: float,
    size: int,
    upper_bound: float = np.inf,
    bounds: tuple[float, float] = (-1e95, 1e95),
) -> Bracket:
    """Widen or narrow each range until it just holds the points within `depth` of its peak.

    `log_density(rows, points)` evaluates the densities numbered `rows`, each at its row of `points`.
    A density may end abruptly at `upper_bound`, but must fall away by itself within `bounds`.
    """
    top = min(upper_bound, bounds[1])
    span = high - low
    high = np.clip(high, bounds[0] + span, top)
    low = np.maximum(np.minimum(low, high - span / 2), bounds[0])
    fractions = np.linspace(0, 1, size)
    found = Bracket(np.empty((len(low), size)), np.empty((len(low), size)), np.zeros(len(low), bool))
    rows = np.arange(len(low))
    # An end once seen to lie past the peak is never widened again, or the range could swing for ever.
    may_fall = may_rise = np.ones(len(low), bool)
    for attempt in range(_ROUNDS):
        span = high - low
        points = np.minimum(low[:, None] + span[:, None] * fractions, top)
        heights = log_density(rows, points)
        found.points[rows], found.heights[rows] = points, heights
        peak = heights.max(axis=1)
        inside = heights >= peak[:, None] - depth
        first, last = inside.argmax(axis=1), size - 1 - inside[:, ::-1].argmax(axis=1)
        open_low, open_high = (first == 0) & may_fall, (last == size - 1) & may_rise & (high < upper_bound)
        settled = ~open_low & ~open_high & (last - first >= size // 3)
        found.settled[rows] = settled
        if settled.all():
            break
        stuck = (open_low & (low <= bounds[0])) | (open_high & (high >= bounds[1]))
        stuck = np.where(peak > -np.inf, stuck, attempt >= _BLANK_ROUNDS)
        stuck |= span < 4 * size * np.spacing(np.abs(low))
        if not (going := ~settled & ~stuck).any():
            break
        step = span / (size - 1)
        new_low = np.where(open_low, low - _GROWTH * span, low + np.maximum(first - 1, 0) * step)
        new_high = np.where(open_high, high + _GROWTH * span, np.minimum(low + (last + 1) * step, high))
        rows, low, high = rows[going], np.maximum(new_low[going], bounds[0]), np.minimum(new_high[going], top)
        may_fall, may_rise = open_low[going], open_high[going]
    return found
