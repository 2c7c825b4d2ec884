"""Inverse Weibull, or Frechet: F(t) = exp(-(scale / t)^shape).

This is ``scipy.stats.invweibull(shape, scale=scale)``.
"""

import math

import numpy as np
from scipy import special

from lifecast.models.families.base import Family, TailPowers
from lifecast.models.families.reciprocal import hazard_from, log_r_at, log_slope_from
from lifecast.numerics.backend import Array, Ops, Tensor, Theta


class InverseWeibull(Family):
    name = "inverse_weibull"
    spread_power = -1

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return hazard_from(xp, xp.exp(log_shape) * (log_scale - log_time))

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return log_slope_from(xp, xp.exp(log_shape) * (log_scale - log_time)) + log_shape - log_time

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        log_shape, log_scale = theta
        return log_scale - log_r_at(hazard) * np.exp(-log_shape)

    def log_mean(self, theta: Theta) -> Array:
        shape, log_scale = np.exp(theta[0]), theta[1]
        return np.where(shape > 1, log_scale + special.gammaln(1 - 1 / shape), np.inf)

    def tail_powers(self, *unscaled: float) -> TailPowers:
        (shape,) = unscaled
        return TailPowers(early=math.inf if shape else 0.0, late=shape)
