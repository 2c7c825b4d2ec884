"""What a target's distribution provides, given the parameters.

Arrays of results are indexed by function, query and point. A query is a time or a count, and a point is one
value of the parameters.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from lifecast.inference.posterior import Posterior
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.numerics.inverse_cdf import Curve

NEGLIGIBLE = 1e-17
"""Probabilities are not resolved below this."""
_ROUGH = np.array([[1e-3], [1e-3], [1e-2]])  # relative
_ROUGHLY_NEGLIGIBLE = 1e-13

Tolerance = Callable[[Array, Array], Array]


def time_tolerance(values: Array, times: Array, floor: float = NEGLIGIBLE) -> Array:
    """The error in CDF, survival function and density that leaves a quantile right to about 1e-7."""
    cdf, survival, density = values
    tail = np.minimum(cdf, survival)
    with ignore_float_errors():
        # Where probability changes faster than a time's last digit, no method can do better.
        rounding = 1e-14 * density * np.maximum(np.abs(np.log(times)), 1)
        allowed = np.maximum(1e-7 * np.minimum(tail, density), np.minimum(rounding, 1e-3 * tail)) + floor
        share = 10 * allowed / np.maximum(tail, floor)
    # The larger of CDF and survival function is needed only to the same number of digits.
    return np.array(
        [
            allowed + 1e-8 * cdf * (cdf > tail),
            allowed + 1e-8 * survival * (survival > tail),
            allowed + share * density,
        ]
    )


def rough_tolerance(values: Array, times: Array) -> Array:
    """Enough to steer a search."""
    return _ROUGH * values + _ROUGHLY_NEGLIGIBLE


def survival_tolerance(values: Array, times: Array) -> Array:
    """Enough for a mean, which needs the survival function alone."""
    unbounded = np.full(len(times), np.inf)
    return np.array([unbounded, 3e-7 * values[1] + _ROUGHLY_NEGLIGIBLE, unbounded])


class Averaged(NamedTuple):
    """A conditional distribution averaged over a posterior, and what a check calls that way of doing it."""

    curve: Curve
    route: str
    loosened: Callable[[Tolerance], Curve] | None = None
    """The same to a looser tolerance, where that is cheaper."""

    def within(self, tolerance: Tolerance) -> Curve:
        return self.loosened(tolerance) if self.loosened else self.curve


class Conditional(ABC):
    """A target's distribution given the parameters. It is an `Integrand`, led by the CDF."""

    log_posterior: LogPosterior

    @abstractmethod
    def evaluate(self, theta: Theta, queries: Array) -> Array: ...

    @abstractmethod
    def breakpoints(self, query: float) -> Array: ...

    @abstractmethod
    def tolerance(self, averages: Array, queries: Array) -> Array: ...

    @abstractmethod
    def draw(self, theta: Theta, rng: np.random.Generator) -> Array:
        """One value for each point."""

    def age_reached(self, value: float) -> float:
        """The age of the oldest unit concerned, if the target takes this value."""
        return value

    @property
    def approximation(self) -> tuple[float, str | None]:
        """The error in a probability from any approximation made, and a note on it."""
        return 0.0, None


class ConditionalTime(Conditional):
    """Its functions are the CDF, the survival function and t * pdf."""

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]: ...

    @property
    @abstractmethod
    def last_at_risk(self) -> int:
        """Far out, the survival function falls like a single unit's to this power."""

    def tolerance(self, averages: Array, queries: Array) -> Array:
        return time_tolerance(averages, queries)

    def averaged(self, posterior: Posterior) -> Averaged:
        def loosened(tolerance: Tolerance) -> Curve:
            return partial(posterior.average, _Loosened(self, tolerance))

        # A posterior that keeps to an accuracy of its own has no cheaper way.
        return Averaged(
            partial(posterior.average, self), posterior.name, None if posterior.accuracy else loosened
        )


class _Loosened:
    """The same `Integrand`, with another tolerance."""

    def __init__(self, conditional: Conditional, tolerance: Tolerance) -> None:
        self.evaluate, self.breakpoints = conditional.evaluate, conditional.breakpoints
        self._tolerance = tolerance

    def tolerance(self, averages: Array, queries: Array) -> Array:
        return self._tolerance(averages, queries)
