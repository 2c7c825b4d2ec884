"""Exponential: S(t) = exp(-t / scale). The scale is the mean life.

This is ``scipy.stats.expon(scale=scale)`` and ``pm.Exponential(scale=scale)``.
"""

import math

import numpy as np

from lifecast.models.families.base import Family, TailPowers
from lifecast.models.ops import Array, Logs, Ops, Tensor


class Exponential(Family):
    name = "exponential"
    parameters = ("scale",)
    can_fail_at_zero = True

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, logs: Logs) -> Tensor:
        return xp.exp(log_time - logs[0])

    def log_hazard(self, xp: Ops, log_time: Tensor, logs: Logs) -> Tensor:
        return -logs[0]

    def log_time_at(self, hazard: Array, logs: Logs) -> Array:
        return logs[0] + np.log(hazard)

    def tail_powers(self, *unscaled: float) -> TailPowers:
        return TailPowers(early=1.0, late=math.inf)

    def customary(self, *values: float) -> dict[str, float]:
        return {"rate": 1 / values[0]}
