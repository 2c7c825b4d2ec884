"""Credible bands, from points of the posterior. In an average each family has its share of them."""

from collections.abc import Callable

import numpy as np

from lifecast.fitting.problem import Fit
from lifecast.fitting.result import Result
from lifecast.numerics.backend import Array, Theta, ignore_float_errors


class Points:
    def __init__(self, result: Result, size: int = 4000) -> None:
        rng, self.level = np.random.default_rng([result.seed, 2]), result.level
        sizes = [round(size * fit.weight) for fit in result.fits]
        self._by_fit = [
            (fit, fit.posterior.sample(n, rng)) for fit, n in zip(result.fits, sizes, strict=True) if n
        ]

    def values(self, function: Callable[[Fit, Theta], Array]) -> Array:
        """The function gives an array whose last axis is by point."""
        with ignore_float_errors():
            return np.concatenate([function(fit, theta) for fit, theta in self._by_fit], axis=-1)

    def band(self, function: Callable[[Fit, Theta], Array]) -> Array:
        return band_of(self.values(function), self.level)


def band_of(values: Array, level: float) -> Array:
    """The lower limit, the median and the upper limit of each row."""
    return np.quantile(values, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=-1, method="inverted_cdf")


def centre_of(fit: Fit) -> Theta:
    """A point in the midst of the posterior."""
    return list(np.median(fit.posterior.sample(1000, np.random.default_rng(0)), axis=1))
