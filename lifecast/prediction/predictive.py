"""The predictive distribution of a time: the posterior average of its conditional law."""

import math
import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from lifecast import validation
from lifecast.errors import LifecastWarning
from lifecast.inference.draws import Draws
from lifecast.inference.posterior import Posterior
from lifecast.models.ops import Array, quiet
from lifecast.prediction.closed_form import closed_form
from lifecast.prediction.limits import Limits, find_limits, shortest_interval
from lifecast.prediction.means import finite_mean, tail_power
from lifecast.prediction.quantiles import Quantiles
from lifecast.prediction.time_laws import TimeLaw

BEYOND_FLOATING_POINT = (
    "lies beyond the range of floating point and is given as inf. The data say too little about the tail: "
    "lower the level, or pass a prior for the shape."
)


class Predictive:
    """The predictive distribution of a time. Its methods take scalars or arrays, as in SciPy."""

    def __init__(self, law: TimeLaw, posterior: Posterior) -> None:
        self._law, self._posterior = law, posterior
        sampled = isinstance(posterior, Draws)
        self._closed_form = None if sampled else closed_form(law)
        self._precision = 1e-3 if sampled else 1e-7

    def support(self) -> tuple[float, float]:
        """The earliest and latest possible times."""
        return self._law.support

    def cdf(self, time: ArrayLike) -> Any:
        """The probability that the failure comes by `time`."""
        return self._values(time)[0][()]

    def sf(self, time: ArrayLike) -> Any:
        """The probability that it comes later, accurate where `1 - cdf` would round to 0."""
        return self._values(time)[1][()]

    def pdf(self, time: ArrayLike) -> Any:
        """The density."""
        return self._values(time)[2][()]

    def ppf(self, probability: ArrayLike) -> Any:
        """The quantile, which is a one-sided bound. It is NaN for a probability outside 0 to 1."""
        with quiet():
            return self._times_at(special.logit(np.asarray(probability, float)))[()]

    def interval(self, level: ArrayLike = 0.95) -> tuple[Any, Any]:
        """The equal-tailed interval."""
        tail = special.logit((1 - np.vectorize(validation.level, otypes=[float])(level)) / 2)
        lower, upper = self._times_at(np.array([tail, -tail]))
        return lower, upper

    def hpd(self, level: ArrayLike = 0.95) -> tuple[Any, Any]:
        """The shortest interval."""

        def one(level: float) -> tuple[float, float]:
            level = validation.level(level)
            return (
                self.support()
                if self._is_certain
                else shortest_interval(self._quantiles(), level, self._precision)
            )

        lower, upper = np.vectorize(one, otypes=[float, float])(level)
        _warn_if_infinite(upper)
        return lower[()], upper[()]

    def mean(self, horizon: ArrayLike | None = None) -> Any:
        """The mean, which a heavy tail often makes `inf`, or with a horizon E[min(time, horizon)]."""

        def one(horizon: Any) -> float:
            unlimited = horizon is None or horizon == math.inf
            limit = math.inf if unlimited else validation.number(horizon, "horizon", minimum=0)
            low, high = self.support()
            if self._is_certain or limit <= low:
                return min(low, limit)
            power = tail_power(self._law) if min(limit, high) == math.inf else math.inf
            return math.inf if power <= 1 else finite_mean(self._curve, self._quantiles(), limit, power)

        return np.vectorize(one, otypes=[float])(horizon)[()]

    def rvs(
        self, size: int | tuple[int, ...] | None = None, random_state: Any = None, *, seed: Any = None
    ) -> Any:
        """Random times, each from its own draw of the parameters. `seed` is another name for `random_state`."""
        return draw_from(self._law, self._posterior, size, random_state if seed is None else seed)

    def _limits(self, level: float) -> Limits:
        if self._is_certain:
            return Limits(*[self.support()[0]] * 5)
        return find_limits(self._quantiles(), level, self._precision)

    @property
    def _route(self) -> str:
        exact = self._closed_form or self._is_certain or not self._law.model.free
        return "closed form" if exact else "quadrature"

    def _probes(self, limits: Array) -> tuple[NDArray[np.bool_], Array]:
        """Which limits can be in error, as one at an edge cannot, and finite times at which to test them."""
        low, high = self.support()
        inside = (limits > low) & ((limits < high) | math.isinf(high)) & (not self._is_certain)
        return inside, limits[inside].clip(max=1e308)

    def _cdf_and_density(self, times: Array) -> tuple[Array, Array]:
        cdf, _, density = self._values(times)
        return cdf, density

    def _relative_errors(self, limits: Array) -> Array:
        """How far the numerical error of the CDF could move each limit."""
        errors = np.where(np.isnan(limits), np.inf, 0)
        inside, times = self._probes(np.where(np.isinf(limits), np.nan, limits))
        if inside.any():
            (cdf, survival, density), (cdf_error, survival_error, _) = self._curve(times)
            with quiet():
                error = np.where(cdf < survival, cdf_error, survival_error)
                errors[inside] = np.where(error == 0, 0, error / density)
        return errors

    @property
    def _is_certain(self) -> bool:
        """The failure lies in a gap whose two ends tie."""
        low, high = self.support()
        return high < math.inf and high - low <= 16 * np.spacing(high)

    def _curve(self, times: Array) -> tuple[Array, Array]:
        return self._closed_form(times) if self._closed_form else self._posterior.average(self._law, times)

    @cached_property
    def _guesses(self) -> Array:
        return self._law.guess(self._posterior.typical())

    def _quantiles(self) -> Quantiles:
        return Quantiles(self._curve, self.support(), self._guesses)

    def _values(self, time: ArrayLike) -> Array:
        times, (low, high) = np.asarray(time, float), self.support()
        values = np.array([times >= high, times < high, np.zeros(times.shape)], float)
        values[:, np.isnan(times)] = np.nan
        inside = (times >= low) & (times <= high) & np.isfinite(times) & (not self._is_certain)
        if inside.any():
            # The density at an edge is its limit from inside.
            near = times[inside].clip(max(low, 1e-300), high * (1 - 1e-13))
            cdf, survival, density = self._curve(near)[0]
            at_edge = (times[inside] == low) | (times[inside] == high)
            tails = np.where(at_edge, values[:2, inside], np.clip([cdf, survival], 0, 1))
            with quiet():
                values[:, inside] = *tails, density / near
        return values

    def _times_at(self, log_odds: Array) -> Array:
        low, high = self.support()
        times = np.where(np.isnan(log_odds), np.nan, np.where(log_odds < 0, low, high))
        inside = np.isfinite(log_odds) & (not self._is_certain)
        if inside.any():
            times[inside], _ = self._quantiles().solve(np.atleast_1d(log_odds[inside]))
            _warn_if_infinite(times[inside])
        return times


def draw_from(law: Any, posterior: Posterior, size: int | tuple[int, ...] | None, seed: Any) -> Any:
    rng = validation.generator(seed)
    shape = () if size is None else tuple(validation.whole(n, "size", minimum=0) for n in np.atleast_1d(size))
    return law.draw(posterior.sample(math.prod(shape), rng), rng).reshape(shape)[()]


def _warn_if_infinite(times: Array) -> None:
    if np.isinf(times).any():
        warnings.warn(f"A limit {BEYOND_FLOATING_POINT}", LifecastWarning, stacklevel=3)
