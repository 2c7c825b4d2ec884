"""The predictive distribution of a time: the posterior average of its conditional distribution."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifecast.errors import LifecastWarning
from lifecast.inference.posterior import Posterior
from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.numerics.inverse_cdf import Curve, Quantiles
from lifecast.prediction.conditional.base import (
    NEGLIGIBLE,
    ConditionalTime,
    Tolerance,
    rough_tolerance,
    survival_tolerance,
)
from lifecast.prediction.intervals import Limits, find_limits, shortest_interval
from lifecast.prediction.limit_errors import limit_errors
from lifecast.prediction.predictive.base import Component, Predictive
from lifecast.prediction.predictive.means import finite_mean, tail_power
from lifecast.prediction.words import estimated_chance

_WORTH_TELLING = 0.001  # a chance that the value is infinite
_LARGEST = 1e308


class PredictiveTime(Predictive[ConditionalTime]):
    """The predictive distribution of a failure time, or of the wait for one."""

    def __init__(self, components: Sequence[Component[ConditionalTime]]) -> None:
        super().__init__(components)
        self._averaged = [conditional.averaged(posterior) for _, conditional, posterior in self._weighty]

    def support(self) -> tuple[float, float]:
        lows, highs = zip(*(component.conditional.support for component in self._weighty), strict=True)
        return min(lows), max(highs)

    @cached_property
    def never(self) -> float:
        """The probability that the failure never comes, as where only a fraction of units can fail."""
        return float(
            self._mixed([_never(conditional, posterior) for _, conditional, posterior in self._weighty])
        )

    @property
    def when_infinite(self) -> str:
        """What an infinite value means, as a clause."""
        return "the failure never comes"

    def why_infinite(self, label: str) -> str:
        if self.never > self.sf(_LARGEST) / 2:
            return f"A limit of {label} is inf, since {self._chance_of_never}."
        return super().why_infinite(label)

    def left_unsaid(self, label: str) -> str | None:
        return f"For {label}, {self._chance_of_never}." if self.never >= _WORTH_TELLING else None

    @property
    def _chance_of_never(self) -> str:
        return f"there is {estimated_chance(self.never)} that {self.when_infinite}"

    def _warn_if_infinite(self, time: float) -> None:
        if math.isinf(time):
            warnings.warn(self.why_infinite("this target"), LifecastWarning, stacklevel=4)

    def pdf(self, x: ArrayLike) -> Any:
        """The density."""
        return self.curve_at(np.asarray(x, float))[2][()]

    @property
    def _is_certain(self) -> bool:
        """The failure lies in a gap whose two ends tie, or nothing unknown bears on the value."""
        low, high = self.support()
        return low == high or (high < math.inf and high - low <= 16 * np.spacing(high))

    @property
    def route(self) -> str:
        return "closed form" if self._is_certain else self._averaged[0].route

    def _curve(self, times: Array) -> tuple[Array, Array]:
        values, errors = self._mixed([averaged.curve(times) for averaged in self._averaged])
        return values, errors

    def _within(self, tolerance: Tolerance) -> Curve:
        curves = [averaged.within(tolerance) for averaged in self._averaged]

        def curve(times: Array) -> tuple[Array, Array]:
            values, errors = self._mixed([each(times) for each in curves])
            return values, errors

        return curve

    def search(self) -> Quantiles:
        """A fresh one for each call, so that no answer depends on what was asked before."""
        return Quantiles(self._curve, self.support(), self._guesses, self._within(rough_tolerance))

    def curve_at(self, x: Array) -> Array:
        low, high = self.support()
        values = np.array([x >= high, x < high, np.zeros(x.shape)], float)
        values[:, np.isnan(x)] = np.nan
        if high == math.inf and (endless := x == high).any():
            values[0, endless], values[1, endless] = 1 - self.never, self.never
        inside = (x >= low) & (x <= high) & np.isfinite(x) & (not self._is_certain)
        if inside.any():
            # The density at an edge is its limit from inside.
            near = x[inside].clip(max(low, 1e-300), high * (1 - 1e-13))
            cdf, survival, density = self._curve(near)[0]
            at_edge = (x[inside] == low) | (x[inside] == high)
            tails = np.where(at_edge, values[:2, inside], np.clip([cdf, survival], 0, 1))
            with ignore_float_errors():
                values[:, inside] = *tails, density / near
        return values

    def quantiles_at(self, log_odds: Array) -> Array:
        low, high = self.support()
        times = np.where(np.isnan(log_odds), np.nan, np.where(log_odds < 0, low, high))
        inside = np.isfinite(log_odds) & (not self._is_certain)
        if inside.any():
            times[inside] = self.search().solve(log_odds[inside])
            self._warn_if_infinite(times[inside].max())
        return times

    def shortest(self, level: float) -> tuple[float, float]:
        if self._is_certain:
            return self.support()
        lower, upper = shortest_interval(self.search(), level, self.precision)
        self._warn_if_infinite(upper)
        return lower, upper

    def mean_up_to(self, horizon: float) -> float:
        low, high = self.support()
        if self._is_certain or horizon <= low:
            return min(low, horizon)
        unbounded = min(horizon, high) == math.inf
        power = math.inf if not unbounded else 0.0 if self.never else self._tail_power()
        if power <= 1:
            return math.inf
        return finite_mean(self._within(survival_tolerance), self.search(), horizon, power)

    def _tail_power(self) -> float:
        return min(tail_power(each.conditional) for each in self.components)

    def limits(self, level: float) -> Limits:
        if self._is_certain:
            return Limits(*[self.support()[0]] * 5)
        return find_limits(self.search(), level, self.precision)

    def testable(self, limits: Array) -> tuple[NDArray[np.bool_], Array]:
        low, high = self.support()
        inside = (limits > low) & ((limits < high) | math.isinf(high)) & (not self._is_certain)
        return inside, limits[inside].clip(max=_LARGEST)

    def cdf_errors(self, x: Array) -> Array:
        return self._curve(x)[1][0]

    def relative_errors(self, limits: Array) -> Array:
        if self._is_certain:
            return np.zeros(len(limits))

        def curve(times: Array) -> tuple[Array, Array]:
            values, errors = self._curve(times)
            errors[:2] += self.approximation_error * np.sqrt(np.abs(values[0] * values[1]))
            return values, errors

        return limit_errors(curve, self.support(), Limits(*limits.tolist()))


def _never(conditional: ConditionalTime, posterior: Posterior) -> float:
    with ignore_float_errors():
        all_fail = np.isinf(conditional.log_posterior.family.total_hazard(posterior.typical())).all()
    if all_fail or conditional.support[1] < math.inf:
        return 0.0
    averages, _ = posterior.average(_Survival(conditional), np.array([math.inf]))
    return float(averages[0, 0])


@dataclass(frozen=True)
class _Survival:
    """The `Integrand` that is a conditional's survival function alone."""

    conditional: ConditionalTime

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        return self.conditional.evaluate(theta, queries)[1:2]

    def breakpoints(self, query: float) -> Array:
        return np.empty(0)

    def tolerance(self, averages: Array, queries: Array) -> Array:
        return 1e-7 * averages + NEGLIGIBLE
