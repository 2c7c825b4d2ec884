"""Lognormal: log t is normal, with mean log(scale) and standard deviation shape.

This is ``scipy.stats.lognorm(shape, scale=scale)`` and ``pm.LogNormal(mu=log(scale), sigma=shape)``.
"""

import math

import numpy as np
from scipy import special

from lifecast.models.families.base import Family, TailPowers
from lifecast.numerics.backend import Array, Ops, Tensor, Theta


class Lognormal(Family):
    name = "lognormal"
    spread_power = 1

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return -xp.log_ndtr((log_scale - log_time) * xp.exp(-log_shape))

    def log_density(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        z = (log_time - log_scale) * xp.exp(-log_shape)
        return -(z**2) / 2 - log_time - (log_shape + math.log(2 * math.pi) / 2)

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        return self.log_density(xp, log_time, theta) + self.cumulative_hazard(xp, log_time, theta)

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        log_shape, log_scale = theta
        return log_scale - np.exp(log_shape) * special.ndtri_exp(-hazard)

    def log_mean(self, theta: Theta) -> Array:
        shape, log_scale = np.exp(theta[0]), theta[1]
        return log_scale + shape**2 / 2

    def tail_powers(self, *unscaled: float) -> TailPowers:
        (shape,) = unscaled
        power = math.inf if shape < math.inf else 0.0
        return TailPowers(early=power, late=power)

    def customary(self, *values: float) -> dict[str, float]:
        shape, scale = values
        return {"mu": float(np.log(scale)), "sigma": shape}
