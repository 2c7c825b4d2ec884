"""Loglogistic: S(t) = 1 / (1 + (t / scale)^shape).

This is ``scipy.stats.fisk(shape, scale=scale)``. log t is logistic, with scale 1 / shape.
"""

import numpy as np

from lifecast.models.families.base import Family, TailPowers
from lifecast.numerics.backend import Array, Ops, Tensor, Theta, inverse_softplus


class Loglogistic(Family):
    name = "loglogistic"
    spread_power = -1

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return xp.softplus(xp.exp(log_shape) * (log_time - log_scale))

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return log_shape - log_time - xp.softplus(xp.exp(log_shape) * (log_scale - log_time))

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        log_shape, log_scale = theta
        return log_scale + inverse_softplus(hazard) * np.exp(-log_shape)

    def log_mean(self, theta: Theta) -> Array:
        shape, log_scale = np.exp(theta[0]), theta[1]
        return np.where(shape > 1, log_scale - np.log(np.sinc(1 / shape)), np.inf)

    def tail_powers(self, *unscaled: float) -> TailPowers:
        (shape,) = unscaled
        return TailPowers(early=shape, late=shape)

    def customary(self, *values: float) -> dict[str, float]:
        shape, scale = values
        return {"mu": float(np.log(scale)), "sigma": 1 / shape}
