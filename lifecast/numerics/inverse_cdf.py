"""Quantiles of a continuous distribution whose every evaluation is dear.

All evaluations are kept. The log-odds are interpolated through them as a cubic, which near a known
point is Newton's step, and halving takes over where that stalls.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from lifecast.numerics.backend import Array, ignore_float_errors

Curve = Callable[[Array], tuple[Array, Array]]
"""At times inside the support: the CDF, the survival function and t * pdf, and the error of each."""

_TOLERANCE = 1e-7  # in log-odds, before the last interpolation
_ROUNDS = 200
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


class Quantiles:
    """The search runs on positions, in which the log-odds of most distributions are nearly straight."""

    def __init__(self, curve: Curve, support: tuple[float, float], guesses: Array) -> None:
        self._curve, self.support = curve, support
        low, high = support
        nearest = max(4 * np.spacing(low), _SMALLEST)
        farthest = high - 4 * np.spacing(high) if high < math.inf else _LARGEST
        with ignore_float_errors():
            self._ends = position_of(np.array([low + nearest, farthest]), low, high)
            positions = np.sort(position_of(guesses, low, high).clip(*self._ends))
        # A column for each evaluation: position, log-odds, its slope, log-density, error in the log-odds.
        self._table = np.empty((5, 0))
        first = np.unique(positions[(np.array([0.02, 0.2, 0.5, 0.8, 0.98]) * len(positions)).astype(int)])
        self.visit(first if len(first) > 1 else (first + np.array([-1, 1])).clip(*self._ends))

    def solve(self, log_odds: Array) -> tuple[Array, Array]:
        """The times at these log-odds, and the log-density at each."""
        for attempt in range(_ROUNDS):
            positions, settled = self.estimate(log_odds, halve=attempt > 5 and attempt % 2 == 1)
            if settled.all():
                break
            self.visit(positions[~settled])
        times = self.time(positions)
        times[positions <= self._ends[0]], times[positions >= self._ends[1]] = self.support
        return times, np.interp(positions, self._table[0], self._table[3])

    def visit(self, positions: Array) -> None:
        """Evaluate the curve at these positions, and add them to the table."""
        positions = np.unique(positions)
        times = self.time(positions)
        (cdf, survival, density), errors = self._curve(times)
        low, high = self.support
        with ignore_float_errors():
            log_odds = np.log(cdf) - np.log(survival)
            stride = (times - low) / times * (1 if math.isinf(high) else (high - times) / (high - low))
            slope = density * stride / (cdf * survival)
            log_density = np.maximum(np.log(density), -1e4) - np.log(times)
            noise = np.nan_to_num(np.where(cdf < survival, errors[0] / cdf, errors[1] / survival), posinf=0)
        table = np.hstack([self._table, [positions, log_odds, slope, log_density, noise.clip(0, 1e-3)]])
        self._table = table[:, np.argsort(table[0])]

    def estimate(self, log_odds: Array, halve: bool = False) -> tuple[Array, np.typing.NDArray[np.bool_]]:
        """Positions for these log-odds from the evaluations so far, and whether each is final.

        Between two evaluations this is Hermite's cubic, and beyond the last it is Newton's step.
        """
        position, level, slope, _, noise = self._table
        above = np.searchsorted(np.maximum.accumulate(level), log_odds)
        left, right = np.maximum(above - 1, 0), np.minimum(above, len(level) - 1)
        outside, width = left == right, position[right] - position[left]
        with ignore_float_errors():
            rise = level[right] - level[left]
            share = (log_odds - level[left]) / rise
            # Tangents held within three times the chord keep the cubic inside its bracket.
            start, stop = (np.fmin(rise / (slope[end] * width), 3) for end in (left, right))
            bend = share * (1 - share) * ((start - 1) * (1 - share) - (stop - 1) * share)
            miss = np.abs(level[[left, right]] - log_odds)
            close = (miss <= _TOLERANCE + noise[[left, right]]).any(axis=0)
            fraction = np.where(np.isfinite(rise + bend) & (close | (not halve)), share + bend, 0.5)
            fraction = np.where(close & ~np.isfinite(rise), miss[1] < miss[0], fraction)
            reach = 4 * (position[-1] - position[0]) + 1e-12
            step = np.fmin(miss[0] / slope[left], reach) * np.where(above == 0, -1, 1)
            found = (position[left] + np.where(outside, step, fraction * width)).clip(*self._ends)
            early, late = self.time(position[left]), self.time(position[right])
            adjacent = late - early <= 1e-15 * late * np.maximum(np.abs(np.log(late)), 1)
        return found, close | np.where(outside, found == position[left], adjacent)

    def time(self, positions: Array) -> Array:
        return time_at(positions, *self.support)
