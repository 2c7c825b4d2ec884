"""A posterior is something to average over."""

from abc import ABC, abstractmethod
from typing import ClassVar, Protocol

import numpy as np

from lifecast.numerics.backend import Array, Theta, ignore_float_errors

_BLOCK = 65_536  # queries times points evaluated at once


class Integrand(Protocol):
    """Some functions of the parameters, to be averaged for each of many queries."""

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        """An array indexed by function, query and point."""

    def breakpoints(self, query: float) -> Array:
        """The log-scales at which the functions have a corner or a jump."""

    def tolerance(self, averages: Array, queries: Array) -> Array:
        """The absolute error that these averages, indexed by function and query, can bear."""


class Posterior(ABC):
    name: ClassVar[str]
    """What a check calls it."""
    precision: ClassVar[float] = 1e-7
    """How finely it is worth placing a shortest interval."""
    is_sampled: ClassVar[bool] = False

    @abstractmethod
    def average(self, integrand: Integrand, queries: Array) -> tuple[Array, Array]:
        """The averages, by function and query, and estimates of their numerical error."""

    @abstractmethod
    def sample(self, size: int, rng: np.random.Generator) -> Theta:
        """Independent points, as a flat array for each parameter."""

    @abstractmethod
    def typical(self) -> Theta:
        """A few fixed points spread over the posterior, from which a search can start."""


TYPICAL_POINTS = 64


def weighted_sums(integrand: Integrand, queries: Array, theta: Theta, weights: Array) -> Array:
    """Sums over the points, by function, query and column of `weights`, in bounded memory."""
    step = max(_BLOCK // len(weights), 1)
    with ignore_float_errors():
        blocks = [
            integrand.evaluate(theta, queries[i : i + step]) @ weights for i in range(0, len(queries), step)
        ]
    return np.concatenate(blocks, axis=1)
