"""Inverted exponential: F(t) = exp(-scale / t).

This is ``scipy.stats.invweibull(1, scale=scale)``. Its mean is infinite.
"""

import math

from lifecast.models.families.base import Family, TailPowers
from lifecast.models.families.reciprocal import hazard_from, log_r_at, log_slope_from
from lifecast.numerics.backend import Array, Ops, Tensor, Theta


class InvertedExponential(Family):
    name = "inverted_exponential"
    parameters = ("scale",)

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        return hazard_from(xp, theta[0] - log_time)

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        return log_slope_from(xp, theta[0] - log_time) - log_time

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        return theta[0] - log_r_at(hazard)

    def log_mean(self, theta: Theta) -> Array:
        return theta[0] + math.inf

    def tail_powers(self, *unscaled: float) -> TailPowers:
        return TailPowers(early=math.inf, late=1.0)
