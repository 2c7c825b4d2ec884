"""A distribution with a density, from weighted values.

A kernel would widen the distribution and move its limits. Here the empirical CDF is kept as it is at some
knots, and its log-odds are joined by a monotone cubic. Only the density is smoothed.
"""

import math

import numpy as np
from scipy import special

from lifecast.numerics.backend import Array, Index

_FEWEST = 3  # distinct values, to draw a curve through


def is_constant(values: Array) -> bool:
    """Whether they differ by no more than rounding."""
    low, high = float(values.min()), float(values.max())
    return math.isclose(low, high, rel_tol=1e-13, abs_tol=1e-13)


class SmoothCdf:
    """Infinite values are steps in the CDF. `blocks` numbers independent sets of the values, from 0."""

    def __init__(self, values: Array, weights: Array, blocks: Index | None = None) -> None:
        kept = np.flatnonzero((weights > 0) & ~np.isnan(values))
        kept = kept[:1] if is_constant(values[kept]) else kept[np.argsort(values[kept])]
        values, weights = values[kept], weights[kept] / weights[kept].sum()
        self.range = (values[0], values[0]) if len(values) == 1 else (-math.inf, math.inf)
        self._values, self._cumulative = values, np.r_[0, np.cumsum(weights)]
        first, last = np.searchsorted(values, -math.inf, "right"), np.searchsorted(values, math.inf)
        self._outside = np.array([[weights[:first].sum()], [weights[last:].sum()], [0.0]])
        self._is_smooth = np.count_nonzero(np.diff(values[first:last])) >= _FEWEST - 1
        if not self._is_smooth:
            return
        from scipy.interpolate import PchipInterpolator

        self._inside = weights[first:last].sum()
        chosen, log_odds = _knots(values[first:last], weights[first:last] / self._inside)
        self._knots = values[first + chosen]
        self._log_odds = PchipInterpolator(self._knots, log_odds)
        reach = min(3, len(log_odds) - 1)
        self._end_slopes = [
            (log_odds[inner] - log_odds[end]) / (self._knots[inner] - self._knots[end])
            for end, inner in ((0, reach), (-1, -1 - reach))
        ]
        self._errors = np.zeros(len(chosen))
        if blocks is not None and blocks.any():
            self._errors = _standard_errors(weights, blocks[kept], first + chosen)

    def evaluate(self, levels: Array, units: Array) -> tuple[Array, Array]:
        """The CDF, the survival function and the density, by function and level, and the error of each."""
        errors = np.zeros((3, len(levels)))
        if not self._is_smooth:
            cdf = self._cumulative[np.searchsorted(self._values, levels, "right")]
            return np.array([cdf, 1 - cdf, errors[0]]), errors
        inside = levels.clip(self._knots[0], self._knots[-1])
        beyond = levels - inside
        slope = np.where(beyond, np.where(beyond < 0, *self._end_slopes), self._log_odds(inside, 1))
        log_odds = self._log_odds(inside) + slope * beyond
        cdf, survival = special.expit([log_odds, -log_odds])
        errors[:2] = np.interp(levels, self._knots, self._errors)
        return self._outside + self._inside * np.array([cdf, survival, cdf * survival * slope]), errors


def _knots(values: Array, weights: Array) -> tuple[Index, Array]:
    """Which of the ordered values are knots, and the log-odds of the CDF half way up the step at each.

    They are even in arcsin(sqrt(CDF)), on which scale the CDF's noise is constant, and then a unit of
    log-odds apart in the tails. Their number grows as the cube root of the effective size.
    """
    below, above = np.cumsum(weights) - weights / 2, np.cumsum(weights[::-1])[::-1] - weights / 2
    size = max(round(1.5 * float(weights @ weights) ** (-1 / 3)), 4)
    body = 2 * np.log(np.tan(np.pi / 2 * np.arange(2, size - 1) / size))
    tail = body[-1] + np.arange(1, 20)
    chosen = np.r_[0, np.searchsorted(below, special.expit(np.r_[-tail, body, tail])), len(values) - 1]
    chosen = np.unique(chosen.clip(max=len(values) - 1))
    chosen = chosen[np.r_[True, np.diff(values[chosen]) > 0]]
    return chosen, np.log(below[chosen] / above[chosen])


def _standard_errors(weights: Array, blocks: Index, knots: Index) -> Array:
    """Of the CDF at each knot, from how the blocks differ."""
    count = blocks.max() + 1
    spans = np.repeat(np.arange(len(knots) + 1), np.diff(np.r_[0, knots, len(weights)]))
    sums = np.bincount(spans * count + blocks, weights, (len(knots) + 1) * count).reshape(-1, count).cumsum(0)
    residuals = sums[:-1] - sums[:-1].sum(axis=1, keepdims=True) * sums[-1]
    return np.sqrt((residuals**2).sum(axis=1) * count / (count - 1))
