"""The predictive distribution of a number of failures.

Its limits are found on the continuous distribution that spreads each count k evenly from k to k + 1,
and then made whole.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.numerics.inverse_cdf import Quantiles
from lifecast.numerics.smooth_sum import smooth_sum
from lifecast.prediction.conditional.counts import Count, ExpectedCount
from lifecast.prediction.intervals import Limits, shortest_interval, shortest_run
from lifecast.prediction.predictive.base import Component, Predictive

_SLACK = 1e-12  # so that ppf(cdf(k)) is k, whatever the rounding
_MEAN_ERROR = 1e-7  # relative


class PredictiveCount(Predictive[Count]):
    """The predictive distribution of the number of failures in a window of time."""

    def __init__(self, components: Sequence[Component[Count]]) -> None:
        super().__init__(components)
        self._known: dict[float, tuple[float, ...]] = {}

    def support(self) -> tuple[int, float]:
        return 0, self.components[0].conditional.most

    def pmf(self, k: ArrayLike) -> Any:
        """The probability of exactly `k` failures."""
        return self.curve_at(np.asarray(k, float))[2][()]

    def probability(self, lower: ArrayLike, upper: ArrayLike) -> Any:
        """The probability of `lower` to `upper` failures, both included: what an interval really holds."""
        return self.cdf(upper) - self.cdf(np.ceil(np.asarray(lower, float)) - 1)

    def held(self, limits: Limits) -> tuple[float, float]:
        equal_tailed, shortest = self.probability(limits[1::2], limits[2::2])
        return equal_tailed, shortest

    def _at(self, counts: Array) -> Array:
        """The CDF, the probability and the CDF's error, at whole counts within the support."""
        new = np.array(sorted(set(counts.tolist()) - self._known.keys()))
        if len(new):
            (cdf, pmf), (error, _) = self._mixed(
                [each.posterior.average(each.conditional, new) for each in self._weighty]
            )
            cdf[new == self.support()[1]] = 1
            self._known.update(
                zip(new.tolist(), zip(cdf.clip(0, 1), pmf.clip(0), error, strict=True), strict=True)
            )
        return np.reshape([self._known[count] for count in counts.tolist()], (-1, 3)).T

    def curve_at(self, x: Array) -> Array:
        whole = np.floor(x)
        inside = (whole >= 0) & (whole <= self.support()[1]) & np.isfinite(whole)
        cdf, pmf = np.where(np.isnan(x), np.nan, x > 0), np.where(np.isnan(x), np.nan, 0)
        cdf[inside], pmf[inside], _ = self._at(whole[inside])
        return np.array([cdf, 1 - cdf, pmf * (whole == x)])

    def _spread_curve(self, x: Array) -> tuple[Array, Array]:
        whole = np.minimum(np.floor(x), self.support()[1])
        cdf, pmf, error = self._at(whole)
        cdf = (cdf - (whole + 1 - x) * pmf).clip(0, 1)
        return np.array([cdf, 1 - cdf, x * pmf]), np.array([error + 1e-14] * 3)

    def search(self) -> Quantiles:
        return Quantiles(self._spread_curve, (0.0, self.support()[1] + 1.0), self._guesses + 0.5)

    @cached_property
    def _guesses(self) -> Array:
        """Typical counts, as if each point's distribution were normal."""
        rng, least = np.random.default_rng(0), self.components[0].weight / 10
        leading = [component for component in self.components if component.weight >= least]
        sums = [block for each in leading for block in each.conditional.sums(each.posterior.typical())]
        counts = np.concatenate([rng.normal(block.mean, np.sqrt(block.variance)) for block in sums])
        return counts.round().clip(0, self.support()[1])

    def _least_reaching(self, search: Quantiles, levels: Array) -> NDArray[np.int64]:
        most = self.support()[1]
        with ignore_float_errors():
            counts = np.floor(search.solve(special.logit(levels.clip(1e-15, 1 - 1e-15)))).clip(0, most)
        counts -= (counts > 0) & (self.cdf(counts - 1) >= levels - _SLACK)
        counts += (counts < most) & (self.cdf(counts) < levels - _SLACK)
        return counts.astype(np.int64)

    def quantiles_at(self, log_odds: Array) -> NDArray[Any]:
        counts, inside = np.where(log_odds < 0, 0, self.support()[1]), np.isfinite(log_odds)
        if inside.any():
            counts[inside] = self._least_reaching(self.search(), special.expit(log_odds[inside]))
        counts = np.where(np.isnan(log_odds), np.nan, counts)
        return counts.astype(np.int64) if np.isfinite(counts).all() else counts

    def shortest(self, level: float) -> tuple[int, int]:
        """Of the shortest runs that hold the level, the one that holds most."""
        search = self.search()
        start, _ = shortest_interval(search, level, self.precision, grain=0.25)
        lowers = np.unique((math.floor(start) + np.arange(-2, 3)).clip(*self.support()))
        before = self.cdf(lowers - 1)
        lowers, before = lowers[before + level <= 1], before[before + level <= 1]
        uppers = self._least_reaching(search, before + level)
        lower, upper = shortest_run(lowers, uppers, self.cdf(uppers) - before)
        return int(lower), int(upper)

    def limits(self, level: float) -> Limits:
        tail = (1 - level) / 2
        median, lower, upper = self._least_reaching(self.search(), np.array([0.5, tail, 1 - tail])).tolist()
        return Limits(median, lower, upper, *self.shortest(level))

    def mean_up_to(self, horizon: float) -> float:
        if horizon >= self.support()[1]:
            means = [
                posterior.average(ExpectedCount(count), np.zeros(1))[0].item()
                for _, count, posterior in self._weighty
            ]
            return float(self._mixed(means))
        first, last = self._least_reaching(self.search(), np.array([1e-11, 1 - 1e-11]))
        whole = math.floor(horizon)
        tolerance = _MEAN_ERROR * min(float(self._guesses.mean()), horizon)
        below = min(first, whole) + smooth_sum(self.sf, int(first), min(int(last) + 1, whole), tolerance)
        return float(below + (horizon - whole) * self.sf(whole))

    def testable(self, limits: Array) -> tuple[NDArray[np.bool_], Array]:
        inside = limits < self.support()[1]
        return inside, limits[inside].astype(float)

    def cdf_errors(self, x: Array) -> Array:
        return self._at(x)[2]

    def relative_errors(self, limits: Array) -> Array:
        cdf, pmf, error = self._at(limits.astype(float))
        error += self.approximation_error * np.sqrt(cdf * (1 - cdf))
        return error / np.maximum(pmf * (limits + 1), 1e-300)
