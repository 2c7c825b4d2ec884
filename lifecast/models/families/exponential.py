"""Exponential: S(t) = exp(-t / scale). The scale is the mean life.

This is ``scipy.stats.expon(scale=scale)`` and ``pm.Exponential(scale=scale)``.
"""

import math

import numpy as np

from lifecast.models.families.base import Family, TailPowers
from lifecast.numerics.backend import Array, Ops, Tensor, Theta


class Exponential(Family):
    name = "exponential"
    parameters = ("scale",)
    can_fail_at_zero = True

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        return xp.exp(log_time - theta[0])

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        return -theta[0]

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        return theta[0] + np.log(hazard)

    def log_mean(self, theta: Theta) -> Array:
        return np.asarray(theta[0])

    def tail_powers(self, *unscaled: float) -> TailPowers:
        return TailPowers(early=1.0, late=math.inf)

    def customary(self, *values: float) -> dict[str, float]:
        return {"rate": 1 / values[0]}
