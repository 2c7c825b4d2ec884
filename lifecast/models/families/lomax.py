"""Lomax, or Pareto of the second kind: S(t) = (1 + t / scale)^-shape.

This is ``scipy.stats.lomax(shape, scale=scale)``. As both parameters grow it tends to the exponential.
"""

from collections.abc import Mapping

import numpy as np

from lifecast.models.families.base import Family, TailPowers
from lifecast.models.priors import LogNormal, Marginal
from lifecast.numerics.backend import Array, Ops, Tensor, Theta, inverse_softplus


class Lomax(Family):
    name = "lomax"
    can_fail_at_zero = True
    multiplier = "shape"
    large_shape_limit = "exponential"

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return xp.exp(log_shape) * xp.softplus(log_time - log_scale)

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        # log(t + scale), in the form that keeps its digits however small either is.
        larger, smaller = xp.maximum(log_time, log_scale), xp.minimum(log_time, log_scale)
        return log_shape - larger - xp.softplus(smaller - larger)

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        log_shape, log_scale = theta
        return log_scale + inverse_softplus(hazard * np.exp(-log_shape))

    def log_mean(self, theta: Theta) -> Array:
        shape, log_scale = np.exp(theta[0]), theta[1]
        return np.where(shape > 1, log_scale - np.log(shape - 1), np.inf)

    def tail_powers(self, *unscaled: float) -> TailPowers:
        (shape,) = unscaled
        return TailPowers(early=1.0, late=shape)

    def default_prior(self) -> Mapping[str, Marginal]:
        # The likelihood levels off towards the exponential, so a flat prior would be improper.
        return {"shape": LogNormal(median=2, sigma=1)}
