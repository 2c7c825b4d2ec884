"""A posterior is something to average over."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, Protocol

import numpy as np

from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.numerics.smooth_cdf import SmoothCdf

_BLOCK = 16_000  # queries times points evaluated at once: larger temporaries are mapped afresh each time


class Integrand(Protocol):
    """Some functions of the parameters, to be averaged for each of many queries."""

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        """An array indexed by function, query and point."""

    def breakpoints(self, query: float) -> Array:
        """The log-scales at which the functions have a corner or a jump."""

    def tolerance(self, averages: Array, queries: Array) -> Array:
        """The absolute error that these averages, indexed by function and query, can bear."""


class Distribution(Protocol):
    """The posterior distribution of one function of the parameters."""

    @property
    def range(self) -> tuple[float, float]:
        """Its least and greatest value, where the mass runs right up to them. Otherwise they are infinite."""

    def evaluate(self, levels: Array, units: Array) -> tuple[Array, Array]:
        """The CDF, the survival function and the density, by function and level, and the error of each.

        `units` are the changes in each level against which the error of a quantile is judged.
        """


class Posterior(ABC):
    name: ClassVar[str]
    """What a check calls it."""
    precision: ClassVar[float] = 1e-7
    """How finely it is worth placing a shortest interval."""
    accuracy: ClassVar[float] = 0.0
    """The error in probability that it promises, where its errors are standard errors. Otherwise 0."""
    is_sampled: ClassVar[bool] = False
    replicates: ClassVar[int] = 1
    """Its weighted points come in this many equal, independent blocks, whose spread measures their error."""

    @abstractmethod
    def average(self, integrand: Integrand, queries: Array) -> tuple[Array, Array]:
        """The averages, by function and query, and estimates of their numerical error."""

    @abstractmethod
    def sample(self, size: int, rng: np.random.Generator) -> Theta:
        """Independent points, as a flat array for each parameter."""

    @abstractmethod
    def typical(self) -> Theta:
        """A few fixed points spread over the posterior, from which a search can start."""

    @abstractmethod
    def weighted_points(self) -> tuple[Theta, Array]:
        """The points that stand for it, as a flat array for each parameter, and weights in any scale."""

    def marginal(self, function: Callable[[Theta], Array], breakpoints: Array) -> Distribution:
        """The distribution of a function, which may have corners at the log-scales `breakpoints`."""
        theta, weights = self.weighted_points()
        blocks = np.arange(len(weights)) * self.replicates // len(weights)
        with ignore_float_errors():
            return SmoothCdf(function(theta), weights, blocks)


TYPICAL_POINTS = 64


def weighted_sums(integrand: Integrand, queries: Array, theta: Theta, weights: Array) -> Array:
    """Sums over the points, by function, query and column of `weights`, in bounded memory."""
    step = max(_BLOCK // len(weights), 1)
    with ignore_float_errors():
        blocks = [
            integrand.evaluate(theta, queries[i : i + step]) @ weights for i in range(0, len(queries), step)
        ]
    return np.concatenate(blocks, axis=1)
