"""The marginal posterior of one parameter, from the weighted points."""

import math
from typing import NamedTuple

import numpy as np

from lifecast.inference.importance.sampling import ImportanceSampling
from lifecast.models.identifiability import moment_limit
from lifecast.numerics.backend import Array, ignore_float_errors

_QUANTILES = 20_000
_POINTS = 2**12  # in each scramble
_DOMINANT = 0.02  # a moment of which one point gives this share is taken to diverge


class EvenQuantiles(NamedTuple):
    values: Array
    """Equally likely, and in order."""
    error: float
    """The greatest standard error of the probability below any of them."""


def even_quantiles(posterior: ImportanceSampling, name: str) -> EvenQuantiles:
    family = posterior.proposal.surface.log_posterior.family
    index = family.parameters.index(name)
    marginal = posterior.marginal(lambda theta: theta[index], np.empty(0))
    levels = np.unique(posterior.weighted_points()[0][index])
    (cdf, _, _), errors = marginal.evaluate(levels, np.ones(len(levels)))
    values = np.interp((np.arange(_QUANTILES) + 0.5) / _QUANTILES, cdf, levels)
    return EvenQuantiles(family.reported(name, values), float(errors.max()))


def has_moment(posterior: ImportanceSampling, name: str, power: int) -> bool:
    if (limit := moment_limit(posterior.proposal.surface.log_posterior, name)) is not None:
        return power < limit
    values, weights = _weighted_values(posterior, name)
    with ignore_float_errors():
        parts = weights * np.abs(values) ** power
        return bool(parts.max() < _DOMINANT * parts.sum())


def mean_and_sd(posterior: ImportanceSampling, name: str) -> tuple[float, float]:
    if not has_moment(posterior, name, 1):
        return math.inf, math.inf
    values, weights = _weighted_values(posterior, name)
    with ignore_float_errors():
        mean = float(values @ weights)
        return mean, math.sqrt((values - mean) ** 2 @ weights) if has_moment(posterior, name, 2) else math.inf


def _weighted_values(posterior: ImportanceSampling, name: str) -> tuple[Array, Array]:
    family, (theta, weights) = (
        posterior.proposal.surface.log_posterior.family,
        posterior.weighted_points(_POINTS),
    )
    return family.reported(name, theta[family.parameters.index(name)]), weights
