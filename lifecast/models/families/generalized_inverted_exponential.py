"""Generalized inverted exponential: S(t) = (1 - exp(-scale / t))^shape.

Its reciprocal 1/t is ``scipy.stats.exponweib(shape, 1, scale=1 / scale)``.
"""

import math

import numpy as np

from lifecast.models.families.base import Family, TailPowers
from lifecast.models.families.reciprocal import hazard_from, log_r_at, log_slope_from
from lifecast.numerics.backend import Array, Ops, Tensor, Theta


class GeneralizedInvertedExponential(Family):
    name = "generalized_inverted_exponential"
    multiplier = "shape"

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return xp.exp(log_shape) * hazard_from(xp, log_scale - log_time)

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return log_slope_from(xp, log_scale - log_time) + log_shape - log_time

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        log_shape, log_scale = theta
        return log_scale - log_r_at(hazard * np.exp(-log_shape))

    def tail_powers(self, *unscaled: float) -> TailPowers:
        (shape,) = unscaled
        return TailPowers(early=math.inf, late=shape)
