"""The predictive distribution of a time: the posterior average of its conditional law."""

import math
import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifecast.errors import LifecastWarning
from lifecast.inference.posterior import Posterior
from lifecast.models.ops import Array, quiet
from lifecast.prediction.closed_form import closed_form
from lifecast.prediction.distribution import Distribution
from lifecast.prediction.limits import Limits, find_limits, shortest_interval
from lifecast.prediction.means import finite_mean, tail_power
from lifecast.prediction.quantiles import Quantiles
from lifecast.prediction.time_laws import TimeLaw

BEYOND_FLOATING_POINT = (
    "lies beyond the range of floating point and is given as inf. The data say too little about the tail: "
    "lower the level, or pass a prior for the shape."
)


class PredictiveTime(Distribution):
    """The predictive distribution of a failure time, or of the wait for one."""

    _law: TimeLaw

    def __init__(self, law: TimeLaw, posterior: Posterior) -> None:
        super().__init__(law, posterior)
        self._closed_form = None if self._is_sampled else closed_form(law)

    def support(self) -> tuple[float, float]:
        return self._law.support

    def pdf(self, x: ArrayLike) -> Any:
        """The density."""
        return self._values(np.asarray(x, float))[2][()]

    @property
    def _is_certain(self) -> bool:
        """The failure lies in a gap whose two ends tie."""
        low, high = self.support()
        return high < math.inf and high - low <= 16 * np.spacing(high)

    @property
    def _route(self) -> str:
        return "closed form" if self._closed_form or self._is_certain else super()._route

    def _curve(self, times: Array) -> tuple[Array, Array]:
        return self._closed_form(times) if self._closed_form else self._posterior.average(self._law, times)

    @cached_property
    def _guesses(self) -> Array:
        return self._law.draw(self._posterior.typical(), np.random.default_rng(0))

    def _search(self) -> Quantiles:
        """A fresh one for each call, so that no answer depends on what was asked before."""
        return Quantiles(self._curve, self.support(), self._guesses)

    def _values(self, x: Array) -> Array:
        low, high = self.support()
        values = np.array([x >= high, x < high, np.zeros(x.shape)], float)
        values[:, np.isnan(x)] = np.nan
        inside = (x >= low) & (x <= high) & np.isfinite(x) & (not self._is_certain)
        if inside.any():
            # The density at an edge is its limit from inside.
            near = x[inside].clip(max(low, 1e-300), high * (1 - 1e-13))
            cdf, survival, density = self._curve(near)[0]
            at_edge = (x[inside] == low) | (x[inside] == high)
            tails = np.where(at_edge, values[:2, inside], np.clip([cdf, survival], 0, 1))
            with quiet():
                values[:, inside] = *tails, density / near
        return values

    def _quantiles_at(self, log_odds: Array) -> Array:
        low, high = self.support()
        times = np.where(np.isnan(log_odds), np.nan, np.where(log_odds < 0, low, high))
        inside = np.isfinite(log_odds) & (not self._is_certain)
        if inside.any():
            times[inside], _ = self._search().solve(log_odds[inside])
            _warn_if_infinite(times[inside].max())
        return times

    def _shortest(self, level: float) -> tuple[float, float]:
        if self._is_certain:
            return self.support()
        lower, upper = shortest_interval(self._search(), level, self._precision)
        _warn_if_infinite(upper)
        return lower, upper

    def _mean(self, horizon: float) -> float:
        low, high = self.support()
        if self._is_certain or horizon <= low:
            return min(low, horizon)
        power = tail_power(self._law) if min(horizon, high) == math.inf else math.inf
        return math.inf if power <= 1 else finite_mean(self._curve, self._search(), horizon, power)

    def _limits(self, level: float) -> Limits:
        if self._is_certain:
            return Limits(*[self.support()[0]] * 5)
        return find_limits(self._search(), level, self._precision)

    def _probes(self, limits: Array) -> tuple[NDArray[np.bool_], Array]:
        low, high = self.support()
        inside = (limits > low) & ((limits < high) | math.isinf(high)) & (not self._is_certain)
        return inside, limits[inside].clip(max=1e308)

    def _relative_errors(self, limits: Array) -> Array:
        errors = np.where(np.isnan(limits), np.inf, 0)
        inside, times = self._probes(np.where(np.isinf(limits), np.nan, limits))
        if inside.any():
            (cdf, survival, density), (cdf_error, survival_error, _) = self._curve(times)
            error = np.where(cdf < survival, cdf_error, survival_error)
            error += self._law.approximation[0] * np.sqrt(cdf * survival)
            with quiet():
                errors[inside] = np.where(error == 0, 0, error / density)
        return errors


def _warn_if_infinite(time: float) -> None:
    if math.isinf(time):
        warnings.warn(f"A limit {BEYOND_FLOATING_POINT}", LifecastWarning, stacklevel=4)
