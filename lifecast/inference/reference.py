"""The posterior found with no sampler. It is the exact answer, and the check on a sampled one."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from lifecast.errors import InputError
from lifecast.inference.importance import parameters
from lifecast.inference.importance.sampling import ImportanceSampling
from lifecast.inference.posterior import TYPICAL_POINTS, Distribution, Integrand, Posterior, weighted_sums
from lifecast.inference.quadrature.cuts import CutMarginal
from lifecast.inference.quadrature.marginals import marginal_quantiles
from lifecast.inference.quadrature.moments import mean_and_sd, tilted_ridge_map
from lifecast.inference.quadrature.nested import Quadrature
from lifecast.inference.quadrature.ridge import map_ridge
from lifecast.inference.reparameterisation import RidgeTransform
from lifecast.models.identifiability import require_identified
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.model_data import Transform
from lifecast.numerics.backend import Array, Theta, as_points, ignore_float_errors
from lifecast.numerics.inverse_cdf import Quantiles
from lifecast.numerics.smooth_cdf import SmoothCdf, is_constant


def reference_posterior(log_posterior: LogPosterior) -> "Reference":
    """Find the posterior, or refuse one that is improper."""
    family, free = log_posterior.family, log_posterior.free
    if not free:
        return PointMass(log_posterior)
    if family.bases != (family,):
        require_identified(log_posterior)
    # Nested quadrature needs a single peak in a scale, given a shape. Slopes, bounds and modes break that.
    is_nested = len(free) <= 2 and set(free) <= set(family.bases[0].parameters)
    return _ByQuadrature(log_posterior) if is_nested else _ByImportance(log_posterior)


class Reference(Posterior):
    log_posterior: LogPosterior
    """The one that was given, or the same with many rows compressed into a few."""
    notes: tuple[str, ...] = ()

    @property
    @abstractmethod
    def log_integral(self) -> float:
        """The logarithm of the integral of the density."""

    @abstractmethod
    def probes(self) -> Theta:
        """A few points at the middle and the rim of the posterior, at which to test an approximation."""

    @abstractmethod
    def variance(self, integrand: Integrand, queries: Array) -> Array:
        """Roughly, the posterior variance of the first function at each of a few queries."""

    @abstractmethod
    def transform(self) -> Transform:
        """Coordinates in which a sampler finds the posterior easy."""

    @abstractmethod
    def quantiles(self, name: str) -> Quantiles | parameters.EvenQuantiles:
        """Of a free parameter's marginal posterior: a search for any, or very many that are evenly spaced."""

    @abstractmethod
    def mean_and_sd(self, name: str) -> tuple[float, float]: ...

    @abstractmethod
    def has_moment(self, name: str, power: int) -> bool:
        """Whether the posterior mean of this power of a parameter is finite."""


class _ByQuadrature(Quadrature, Reference):
    def __init__(self, log_posterior: LogPosterior) -> None:
        super().__init__(map_ridge(log_posterior))
        self.log_posterior, self.notes = self.ridge_map.log_posterior, self.ridge_map.notes

    def probes(self) -> Theta:
        return self.ridge_map.probes()

    def transform(self) -> Transform:
        return RidgeTransform.of(self.ridge_map)

    def marginal(self, function: Callable[[Theta], Array], breakpoints: Array) -> Distribution:
        with ignore_float_errors():
            values = function(self.grid().theta)
        if is_constant(values):
            return SmoothCdf(values[:1], np.ones(1))
        return CutMarginal(self, function, breakpoints)

    def quantiles(self, name: str) -> Quantiles:
        return marginal_quantiles(self, name)

    def mean_and_sd(self, name: str) -> tuple[float, float]:
        return mean_and_sd(self, name)

    def has_moment(self, name: str, power: int) -> bool:
        return tilted_ridge_map(self.log_posterior, name, power) is not None


class _ByImportance(ImportanceSampling, Reference):
    def __init__(self, log_posterior: LogPosterior) -> None:
        super().__init__(log_posterior)
        self.log_posterior, self.notes = self.proposal.surface.log_posterior, self.proposal.extent.notes

    def transform(self) -> Transform:
        return self.proposal.transform

    def quantiles(self, name: str) -> parameters.EvenQuantiles:
        return parameters.even_quantiles(self, name)

    def mean_and_sd(self, name: str) -> tuple[float, float]:
        return parameters.mean_and_sd(self, name)

    def has_moment(self, name: str, power: int) -> bool:
        return parameters.has_moment(self, name, power)


class PointMass(Reference):
    """The posterior when every parameter is known."""

    name = "closed form"

    def __init__(self, log_posterior: LogPosterior) -> None:
        self.log_posterior, self._theta = log_posterior, as_points(log_posterior.complete())

    def average(self, integrand: Integrand, queries: Array) -> tuple[Array, Array]:
        values = weighted_sums(integrand, queries, self._theta, np.ones((1, 1)))[..., 0]
        return values, np.zeros_like(values)

    def sample(self, size: int, rng: np.random.Generator) -> Theta:
        return [np.repeat(values, size) for values in self._theta]

    def typical(self) -> Theta:
        return [np.repeat(values, TYPICAL_POINTS) for values in self._theta]

    def weighted_points(self) -> tuple[Theta, Array]:
        return self._theta, np.ones(1)

    @cached_property
    def log_integral(self) -> float:
        return float(self.log_posterior.log_density())

    def probes(self) -> Theta:
        return self._theta

    def variance(self, integrand: Integrand, queries: Array) -> Array:
        return np.zeros(len(queries))

    def transform(self) -> Transform:
        raise InputError("Every parameter is known, so there is nothing to sample.", "Give one a prior.")

    def quantiles(self, name: str) -> Quantiles:
        raise KeyError(name)

    def mean_and_sd(self, name: str) -> tuple[float, float]:
        return self.log_posterior.prior.known[name], 0.0

    def has_moment(self, name: str, power: int) -> bool:
        return True
