"""Gamma: the density is proportional to t^(shape - 1) exp(-t / scale).

This is ``scipy.stats.gamma(shape, scale=scale)`` and ``pm.Gamma(alpha=shape, beta=1 / scale)``.
"""

import math
from types import ModuleType

from lifecast.models.families.base import Family, TailPowers
from lifecast.numerics import incomplete_gamma
from lifecast.numerics.backend import NUMPY, Array, Ops, Tensor, Theta


class Gamma(Family):
    name = "gamma"

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return -_standard(xp).log_survival(log_shape, log_time - log_scale)

    def log_density(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return _standard(xp).log_density(log_shape, log_time - log_scale) - log_time

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_shape, log_scale = theta
        return _standard(xp).log_hazard(log_shape, log_time - log_scale) - log_time

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        log_shape, log_scale = theta
        return log_scale + incomplete_gamma.log_quantile(log_shape, -hazard)

    def log_mean(self, theta: Theta) -> Array:
        log_shape, log_scale = theta
        return log_shape + log_scale

    def tail_powers(self, *unscaled: float) -> TailPowers:
        (shape,) = unscaled
        return TailPowers(early=shape, late=math.inf)

    def customary(self, *values: float) -> dict[str, float]:
        shape, scale = values
        return {"alpha": shape, "rate": 1 / scale}


def _standard(xp: Ops) -> ModuleType:
    """The functions of the distribution with scale 1, for this backend."""
    if xp is NUMPY:
        return incomplete_gamma
    from lifecast.numerics import gamma_ops

    return gamma_ops
