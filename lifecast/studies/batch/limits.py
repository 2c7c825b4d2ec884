"""The ET and HPD intervals of many distributions at once: `prediction.intervals`, to fewer digits."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import special

from lifecast.numerics.backend import Array, Index, ignore_float_errors
from lifecast.numerics.inverse_cdf import log_time_slope, time_at
from lifecast.numerics.roots import NEWTON_TOLERANCE, Cdfs, invert_cdfs
from lifecast.prediction.intervals import interval_log_odds

_ROUGH = 0.2  # enough to tell which way an interval should slide
# Splits are as in `prediction.intervals`. Past the last, the interval touches an edge.
_SPLITS = (1.5, 4.0, 7.0, 11.0, 16.0)
_REFINEMENTS = 4


class Intervals:
    """Works on a position that runs over the whole line as the time runs from `low` to `high`."""

    def __init__(self, curve: Cdfs, low: Array, high: Array, level: float) -> None:
        self._curve, self._low, self._high, self._level = curve, low, high, level

    def find(self, guess: Callable[[float], Array]) -> tuple[Array, Array]:
        """The ET and the HPD limits as positions, each by end and distribution. `guess` takes a chance."""
        rows, level = np.arange(len(self._low)), self._level
        self._odds = interval_log_odds(np.zeros(len(rows)), level)
        found = [invert_cdfs(self._curve, rows, odds, guess(special.expit(odds[0]))) for odds in self._odds]
        self._positions, self._slopes = np.array(found).swapaxes(0, 1)
        equal_tailed = self._positions.copy()
        infinite = np.full(len(rows), np.inf)
        candidates = [np.array([-infinite, self._moved(1, rows, special.logit(level))[0]])]
        if np.isfinite(self._high).all():
            candidates.append(np.array([self._moved(0, rows, -special.logit(level))[0], infinite]))
        balanced = self._slide(rows)
        candidates += [np.where(balanced, self._positions, equal_tailed)]
        with ignore_float_errors():
            lengths = [np.diff(self.time(rows, ends), axis=0)[0] for ends in candidates]
        return equal_tailed, np.choose(np.argmin(lengths, axis=0), candidates)

    def time(self, rows: Index, positions: Array) -> Array:
        with ignore_float_errors():
            return time_at(positions, self._low[rows], self._high[rows])

    def log_time_slope(self, rows: Index, positions: Array) -> Array:
        return log_time_slope(positions, self._low[rows], self._high[rows])

    def _moved(
        self, end: int, rows: Index, log_odds: Array | float, tolerance: float = NEWTON_TOLERANCE
    ) -> tuple[Array, Array]:
        with ignore_float_errors():
            shift = (log_odds - self._odds[end, rows]) / self._slopes[end, rows]
        return invert_cdfs(self._curve, rows, log_odds, self._positions[end, rows] + shift, tolerance)

    def _imbalance(
        self, rows: Index, splits: Array | None = None, tolerance: float = NEWTON_TOLERANCE
    ) -> Array:
        """The log-density at the lower end less that at the upper, once the interval has moved to a split."""
        if splits is not None:
            for end, odds in enumerate(interval_log_odds(splits, self._level)):
                self._positions[end, rows], self._slopes[end, rows] = self._moved(end, rows, odds, tolerance)
                self._odds[end, rows] = odds
        odds = self._odds[:, rows]
        with ignore_float_errors():
            lower, upper = np.log(
                self._slopes[:, rows] * special.expit(odds) * special.expit(-odds)
            ) - self.log_time_slope(rows, self._positions[:, rows])
        return lower - upper

    def _slide(self, rows: Index) -> NDArray[np.bool_]:
        """Move each interval the way that shortens it, and say whose ends reached equal density."""
        splits, heights = np.zeros((2, len(rows))), np.tile(self._imbalance(rows), (2, 1))
        way, going = -np.sign(heights[0]), rows
        for distance in _SPLITS:
            splits[0, going], heights[0, going] = splits[1, going], heights[1, going]
            splits[1, going] = way[going] * distance
            heights[1, going] = self._imbalance(going, splits[1, going], _ROUGH)
            going = going[heights[0, going] * heights[1, going] > 0]
        balanced = heights[0] * heights[1] < 0
        going = rows[balanced]
        for _ in range(_REFINEMENTS):  # false position; the length's error is the square of the split's
            (a, b), (at_a, at_b) = splits[:, going], heights[:, going]
            split = a + (b - a) * at_a / (at_a - at_b)
            height = self._imbalance(going, split)
            replaced = (height * at_a < 0).astype(int)
            splits[replaced, going], heights[replaced, going] = split, height
            going = going[np.abs(height) > 0.01]
        return balanced
