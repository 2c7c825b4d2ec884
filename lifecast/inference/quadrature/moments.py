"""Posterior means and standard deviations of the parameters, infinite where their integrals diverge."""

import math
from dataclasses import dataclass

import numpy as np

from lifecast.inference.quadrature.nested import Quadrature
from lifecast.inference.quadrature.ridge import RidgeMap, map_ridge
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.propriety import ImproperPosteriorError, divergence
from lifecast.numerics.backend import Array, Theta, ignore_float_errors


def tilted_ridge_map(log_posterior: LogPosterior, name: str, power: int) -> RidgeMap | None:
    """The posterior times a power of a parameter, or None if that moment is infinite.

    A plateau is left out of a moment only if the posterior itself has one.
    """
    flaw = divergence(log_posterior)
    try:
        return map_ridge(log_posterior.tilted(name, power), may_leave_plateau=flaw is not None)
    except ImproperPosteriorError:
        return None


def mean_and_sd(quadrature: Quadrature, name: str) -> tuple[float, float]:
    """The moment E x^k is the integral of x^k p over the integral of p.

    Each is integrated as a density of its own, so that a far tail which carries it is followed.
    """
    log_posterior = quadrature.ridge_map.log_posterior
    first, second = (tilted_ridge_map(log_posterior, name, power) for power in (1, 2))
    if first is None:
        return math.inf, math.inf
    log_mean = Quadrature(first).log_integral - quadrature.log_integral
    with ignore_float_errors():
        mean = float(np.exp(log_mean))
        if second is None:
            return mean, math.inf
        relative_variance = np.expm1(Quadrature(second).log_integral - quadrature.log_integral - 2 * log_mean)
    if relative_variance < 0.01:  # the difference of two moments has lost its digits
        spread = _RelativeSpread(log_posterior.family.parameters.index(name))
        averages, _ = quadrature.average(spread, np.array([log_mean]))
        offset, square = averages[:, 0]
        return mean * (1 + offset), mean * math.sqrt(square - offset**2)
    return mean, mean * math.sqrt(relative_variance)


@dataclass(frozen=True)
class _RelativeSpread:
    """The `Integrand` x / m - 1 and its square, where the query is log m."""

    index: int

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        offset = np.expm1(theta[self.index] - queries[:, None])
        return np.array([offset, offset**2])

    def breakpoints(self, query: float) -> Array:
        return np.empty(0)

    def tolerance(self, averages: Array, queries: Array) -> Array:
        return 1e-7 * np.array([np.sqrt(averages[1]), averages[1]])
