"""Burr XII with two parameters: S(t) = (1 + t^c)^-k.

This is ``scipy.stats.burr12(c, k)``. It has no scale, so its fit depends on the unit of time.
"""

from collections.abc import Mapping

import numpy as np

from lifecast.models.families.base import Family, TailPowers
from lifecast.models.ops import Array, Logs, Ops, Tensor, inverse_softplus
from lifecast.models.priors import LogNormal, Marginal


class Burr12(Family):
    name = "burr12"
    parameters = ("c", "k")
    multiplier = "k"
    caveat = "burr12 has no scale parameter, so its answers depend on the unit of time."

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, logs: Logs) -> Tensor:
        log_c, log_k = logs
        return xp.exp(log_k) * xp.softplus(xp.exp(log_c) * log_time)

    def log_hazard(self, xp: Ops, log_time: Tensor, logs: Logs) -> Tensor:
        log_c, log_k = logs
        return log_c + log_k - log_time - xp.softplus(-xp.exp(log_c) * log_time)

    def log_time_at(self, hazard: Array, logs: Logs) -> Array:
        log_c, log_k = logs
        return inverse_softplus(hazard * np.exp(-log_k)) * np.exp(-log_c)

    def tail_powers(self, *unscaled: float) -> TailPowers:
        c, k = unscaled
        return TailPowers(early=c, late=c * k if c and k else 0.0)

    def default_prior(self) -> Mapping[str, Marginal]:
        return dict.fromkeys(self.parameters, LogNormal(median=2, sigma=1))
