"""Pareto: S(t) = (scale / t)^shape above the scale, and 1 below it.

This is ``scipy.stats.pareto(shape, scale=scale)`` and ``pm.Pareto(alpha=shape, m=scale)``.
"""

import math

import numpy as np

from lifecast.models.families.base import Family, TailPowers
from lifecast.numerics.backend import Array, Ops, Tensor, Theta


class Pareto(Family):
    name = "pareto"
    spread_power = -1
    starts_at_scale = True
    onset = "scale"
    multiplier = "shape"

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return xp.exp(log_shape) * xp.maximum(log_time - log_scale, 0.0)

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return xp.where(log_time >= log_scale, log_shape - log_time, -math.inf)

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        log_shape, log_scale = theta
        return log_scale + hazard * np.exp(-log_shape)

    def log_mean(self, theta: Theta) -> Array:
        shape, log_scale = np.exp(theta[0]), theta[1]
        return np.where(shape > 1, log_scale - np.log1p(-1 / shape), np.inf)

    def tail_powers(self, *unscaled: float) -> TailPowers:
        (shape,) = unscaled
        return TailPowers(early=math.inf, late=shape)
