"""Generalized inverted exponential: S(t) = (1 - exp(-scale / t))^shape.

Its reciprocal 1/t is ``scipy.stats.exponweib(shape, 1, scale=1 / scale)``.
"""

import math

import numpy as np

from lifecast.models.families.base import Family, TailPowers
from lifecast.models.families.reciprocal import hazard_from, log_r_at, log_slope_from
from lifecast.numerics.backend import Array, Ops, Tensor, Theta, ignore_float_errors

_LARGE_LOG_R = 3.6  # beyond this, -log(1 - exp(-r)) equals exp(-r) to the last digit


class GeneralizedInvertedExponential(Family):
    name = "generalized_inverted_exponential"
    multiplier = "shape"

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        # On tight data the shape overflows while its factor underflows, so they meet as logarithms.
        log_r = log_scale - log_time
        moderate = xp.log(hazard_from(xp, xp.minimum(log_r, _LARGE_LOG_R)))
        return xp.exp(log_shape + xp.where(log_r > _LARGE_LOG_R, -xp.exp(xp.minimum(log_r, 700.0)), moderate))

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return log_slope_from(xp, log_scale - log_time) + log_shape - log_time

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        log_shape, log_scale = theta
        with ignore_float_errors():
            log_unit = np.log(hazard) - log_shape
            return log_scale - np.where(log_unit < -36, np.log(-log_unit), log_r_at(np.exp(log_unit)))

    def tail_powers(self, *unscaled: float) -> TailPowers:
        (shape,) = unscaled
        return TailPowers(early=math.inf, late=shape)
