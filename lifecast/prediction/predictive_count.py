"""The predictive distribution of a number of failures.

Its limits are found on the continuous distribution that spreads each count k evenly from k to k + 1,
and then made whole.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from lifecast.inference.posterior import Posterior
from lifecast.models.ops import Array, quiet
from lifecast.prediction.distribution import Distribution
from lifecast.prediction.fleet_laws import Count, ExpectedCount
from lifecast.prediction.limits import Limits, shortest_interval
from lifecast.prediction.quantiles import Quantiles

_SLACK = 1e-12  # so that ppf(cdf(k)) is k, whatever the rounding


class PredictiveCount(Distribution):
    """The predictive distribution of the number of running units that fail within a time."""

    _law: Count

    def __init__(self, law: Count, posterior: Posterior) -> None:
        super().__init__(law, posterior)
        self._known: dict[float, tuple[float, ...]] = {}

    def support(self) -> tuple[int, int]:
        return 0, self._law.fleet.units

    def pmf(self, k: ArrayLike) -> Any:
        """The probability of exactly `k` failures."""
        return self._values(np.asarray(k, float))[2][()]

    def probability(self, lower: ArrayLike, upper: ArrayLike) -> Any:
        """The probability of `lower` to `upper` failures, both included: what an interval really holds."""
        return self.cdf(upper) - self.cdf(np.ceil(np.asarray(lower, float)) - 1)

    def _at(self, counts: Array) -> Array:
        """The CDF, the probability and the CDF's error, at whole counts within the support."""
        new = np.array(sorted(set(counts.tolist()) - self._known.keys()))
        if len(new):
            (cdf, pmf), (error, _) = self._posterior.average(self._law, new)
            cdf[new == self.support()[1]] = 1
            self._known.update(
                zip(new.tolist(), zip(cdf.clip(0, 1), pmf.clip(0), error, strict=True), strict=True)
            )
        return np.reshape([self._known[count] for count in counts.tolist()], (-1, 3)).T

    def _values(self, x: Array) -> Array:
        whole = np.floor(x)
        inside = (whole >= 0) & (whole <= self.support()[1])
        cdf, pmf = np.where(np.isnan(x), np.nan, x > 0), np.where(np.isnan(x), np.nan, 0)
        cdf[inside], pmf[inside], _ = self._at(whole[inside])
        return np.array([cdf, 1 - cdf, pmf * (whole == x)])

    def _spread_curve(self, x: Array) -> tuple[Array, Array]:
        whole = np.minimum(np.floor(x), self.support()[1])
        cdf, pmf, error = self._at(whole)
        cdf = (cdf - (whole + 1 - x) * pmf).clip(0, 1)
        return np.array([cdf, 1 - cdf, x * pmf]), np.array([error + 1e-14] * 3)

    def _search(self) -> Quantiles:
        guesses = self._law.draw(self._posterior.typical(), np.random.default_rng(0))
        return Quantiles(self._spread_curve, (0.0, self.support()[1] + 1.0), guesses + 0.5)

    def _least_reaching(self, search: Quantiles, levels: Array) -> NDArray[np.int64]:
        most = self.support()[1]
        with quiet():
            counts = np.floor(search.solve(special.logit(levels.clip(1e-15, 1 - 1e-15)))[0]).clip(0, most)
        counts -= (counts > 0) & (self.cdf(counts - 1) >= levels - _SLACK)
        counts += (counts < most) & (self.cdf(counts) < levels - _SLACK)
        return counts.astype(np.int64)

    def _quantiles_at(self, log_odds: Array) -> NDArray[Any]:
        counts, inside = np.where(log_odds < 0, 0, self.support()[1]), np.isfinite(log_odds)
        if inside.any():
            counts[inside] = self._least_reaching(self._search(), special.expit(log_odds[inside]))
        return np.where(np.isnan(log_odds), np.nan, counts) if np.isnan(log_odds).any() else counts

    def _shortest(self, level: float) -> tuple[int, int]:
        """Of the shortest runs that hold the level, the one that holds most."""
        search = self._search()
        start, _ = shortest_interval(search, level, self._precision)
        lowers = np.unique((math.floor(start) + np.arange(-2, 3)).clip(*self.support()))
        before = self.cdf(lowers - 1)
        lowers, before = lowers[before + level <= 1], before[before + level <= 1]
        uppers = self._least_reaching(search, before + level)
        best = np.lexsort([before - self.cdf(uppers), uppers - lowers])[0]
        return int(lowers[best]), int(uppers[best])

    def _limits(self, level: float) -> Limits:
        tail = (1 - level) / 2
        median, lower, upper = self._least_reaching(self._search(), np.array([0.5, tail, 1 - tail])).tolist()
        return Limits(median, lower, upper, *self._shortest(level))

    def _mean(self, horizon: float) -> float:
        (mean,), _ = self._posterior.average(ExpectedCount(self._law.fleet), np.array([self._law.within]))
        if horizon >= self.support()[1]:
            return float(mean[0])
        first, last = self._least_reaching(self._search(), np.array([1e-11, 1 - 1e-11]))
        counts = np.arange(first, min(last + 1, horizon))
        return float(min(first, horizon) + self.sf(counts) @ np.minimum(horizon - counts, 1))

    def _probes(self, limits: Array) -> tuple[NDArray[np.bool_], Array]:
        inside = limits < self.support()[1]
        return inside, limits[inside].astype(float)

    def _relative_errors(self, limits: Array) -> Array:
        cdf, pmf, error = self._at(limits.astype(float))
        error += self._law.approximation[0] * np.sqrt(cdf * (1 - cdf))
        return error / np.maximum(pmf * (limits + 1), 1e-300)
