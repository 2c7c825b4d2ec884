"""Weibull: S(t) = exp(-(t / scale)^shape).

This is ``scipy.stats.weibull_min(shape, scale=scale)`` and ``pm.Weibull(alpha=shape, beta=scale)``.
"""

import math

import numpy as np
from scipy import special

from lifecast.models.families.base import Family, TailPowers
from lifecast.numerics.backend import Array, Ops, Tensor, Theta


class Weibull(Family):
    name = "weibull"
    spread_power = -1

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return xp.exp(xp.exp(log_shape) * (log_time - log_scale))

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return xp.exp(log_shape) * (log_time - log_scale) + log_shape - log_time

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        log_shape, log_scale = theta
        return log_scale + np.log(hazard) * np.exp(-log_shape)

    def pooled_age(self, log_times: Array, weights: Array, log_shape: Array) -> Array:
        shape, oldest = np.exp(log_shape), log_times.max()
        return oldest + np.log(np.exp(shape[..., None] * (log_times - oldest)) @ weights) / shape

    def log_mean(self, theta: Theta) -> Array:
        shape, log_scale = np.exp(theta[0]), theta[1]
        return log_scale + special.gammaln(1 + 1 / shape)

    def tail_powers(self, *unscaled: float) -> TailPowers:
        (shape,) = unscaled
        return TailPowers(early=shape, late=math.inf if shape else 0.0)

    def customary(self, *values: float) -> dict[str, float]:
        shape, scale = values
        return {"beta": shape, "eta": scale}
