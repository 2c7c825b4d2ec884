"""A distribution with a density, from weighted values.

A kernel would widen the distribution and move its limits. Here the empirical CDF is kept as it is at some
knots, and its log-odds are joined by a monotone cubic. Only the density is smoothed.
"""

import math

import numpy as np
from scipy import special

from lifecast.numerics.backend import Array, Index, ignore_float_errors

_FEWEST = 3  # distinct values, to draw a curve through
_ROUNDING = 1e-13
_PERCENTILES = np.arange(0.01, 1, 0.02)


def is_constant(values: Array) -> bool:
    """Whether they differ by no more than rounding."""
    low, high = float(values.min()), float(values.max())
    return math.isclose(low, high, rel_tol=_ROUNDING, abs_tol=_ROUNDING)


class SmoothCdf:
    """`blocks` numbers independent sets of the values, from 0.

    An infinite value is a step in the CDF, and so is a finite one that has a few percent of the weight.
    """

    def __init__(self, values: Array, weights: Array, blocks: Index | None = None) -> None:
        kept = np.flatnonzero((weights > 0) & ~np.isnan(values))
        kept = kept[np.argsort(values[kept])]
        values, weights = values[kept], weights[kept] / weights[kept].sum()
        spans = _steps(values, weights)
        self._places = np.array([values[stop - 1] for _, stop in spans])
        self._heights = np.array([weights[start:stop].sum() for start, stop in spans])
        is_smooth = np.ones(len(values), bool)
        for start, stop in spans:
            is_smooth[start:stop] = False
        self.range = (
            -math.inf if is_smooth[0] else self._places[0],
            math.inf if is_smooth[-1] else self._places[-1],
        )
        smooth = np.flatnonzero(is_smooth)
        self._smooth_share = weights[smooth].sum()
        if not len(smooth):
            return
        from scipy.interpolate import PchipInterpolator

        chosen, log_odds = _knots(values[smooth], weights[smooth] / self._smooth_share)
        self._knots = values[smooth[chosen]]
        self._log_odds = PchipInterpolator(self._knots, log_odds)
        reach = min(3, len(log_odds) - 1)
        self._end_slopes = [
            (log_odds[inner] - log_odds[end]) / (self._knots[inner] - self._knots[end])
            for end, inner in ((0, reach), (-1, -1 - reach))
        ]
        self._errors = np.zeros(len(chosen))
        if blocks is not None and blocks.any():
            self._errors = _standard_errors(weights, blocks[kept], smooth[chosen])

    def evaluate(self, levels: Array, units: Array) -> tuple[Array, Array]:
        """The CDF, the survival function and the density, by function and level, and the error of each."""
        passed, (found, errors) = self._places <= levels[:, None], np.zeros((2, 3, len(levels)))
        found[:2] = passed @ self._heights, ~passed @ self._heights
        if self._smooth_share:
            inside = levels.clip(self._knots[0], self._knots[-1])
            beyond = levels - inside
            slope = np.where(beyond, np.where(beyond < 0, *self._end_slopes), self._log_odds(inside, 1))
            log_odds = self._log_odds(inside) + slope * beyond
            cdf, survival = special.expit([log_odds, -log_odds])
            found += self._smooth_share * np.array([cdf, survival, cdf * survival * slope])
            errors[:2] = np.interp(levels, self._knots, self._errors)
        return found, errors


def _steps(values: Array, weights: Array) -> list[tuple[int, int]]:
    """The start and stop of each run of the ordered values that is a step."""
    marks = values[np.searchsorted(np.cumsum(weights), _PERCENTILES)]
    with ignore_float_errors():
        heavy = marks[1:][np.diff(marks) <= _ROUNDING * np.abs(marks[1:]).clip(1)]
    places = [-math.inf, *heavy[np.isfinite(heavy)].tolist(), math.inf]
    spans, rest = [], np.ones(len(values), bool)
    for place in places:
        slack = _ROUNDING * max(abs(place), 1) if math.isfinite(place) else 0
        start, stop = np.searchsorted(values, place - slack), np.searchsorted(values, place + slack, "right")
        if rest[start:stop].any():
            spans.append((int(start + rest[start:stop].argmax()), int(stop)))
            rest[start:stop] = False
    if np.count_nonzero(np.diff(values[rest])) < _FEWEST - 1:
        spans += [(index, index + 1) for index in np.flatnonzero(rest).tolist()]
    return sorted(spans)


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
