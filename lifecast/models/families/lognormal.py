"""Lognormal: log t is normal, with mean log(scale) and standard deviation shape.

This is ``scipy.stats.lognorm(shape, scale=scale)`` and ``pm.LogNormal(mu=log(scale), sigma=shape)``.
"""

import math

import numpy as np
from scipy import special

from lifecast.models.families.base import Family, TailPowers
from lifecast.models.ops import Array, Logs, Ops, Tensor


class Lognormal(Family):
    name = "lognormal"

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, logs: Logs) -> Tensor:
        log_shape, log_scale = logs
        return -xp.log_ndtr((log_scale - log_time) * xp.exp(-log_shape))

    def log_density(self, xp: Ops, log_time: Tensor, logs: Logs) -> Tensor:
        log_shape, log_scale = logs
        z = (log_time - log_scale) * xp.exp(-log_shape)
        return -(z**2) / 2 - log_time - (log_shape + math.log(2 * math.pi) / 2)

    def log_hazard(self, xp: Ops, log_time: Tensor, logs: Logs) -> Tensor:
        return self.log_density(xp, log_time, logs) + self.cumulative_hazard(xp, log_time, logs)

    def log_time_at(self, hazard: Array, logs: Logs) -> Array:
        log_shape, log_scale = logs
        return log_scale - np.exp(log_shape) * special.ndtri_exp(-hazard)

    def tail_powers(self, *unscaled: float) -> TailPowers:
        (shape,) = unscaled
        power = math.inf if shape < math.inf else 0.0
        return TailPowers(early=power, late=power)

    def customary(self, *values: float) -> dict[str, float]:
        shape, scale = values
        return {"mu": float(np.log(scale)), "sigma": shape}
