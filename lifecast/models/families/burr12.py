"""Burr XII with two parameters: S(t) = (1 + t^c)^-k.

This is ``scipy.stats.burr12(c, k)``. It has no scale, so its fit depends on the unit of time.
"""

from collections.abc import Mapping

import numpy as np
from scipy import special

from lifecast.models.families.base import Family, TailPowers
from lifecast.models.priors import LogNormal, Marginal
from lifecast.numerics.backend import Array, Ops, Tensor, Theta, inverse_softplus


class Burr12(Family):
    name = "burr12"
    parameters = ("c", "k")
    multiplier = "k"
    caveat = "burr12 has no scale parameter, so its answers depend on the unit of time."

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_c, log_k = theta
        return xp.exp(log_k) * xp.softplus(xp.exp(log_c) * log_time)

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        log_c, log_k = theta
        return log_c + log_k - log_time - xp.softplus(-xp.exp(log_c) * log_time)

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        log_c, log_k = theta
        return inverse_softplus(hazard * np.exp(-log_k)) * np.exp(-log_c)

    def log_mean(self, theta: Theta) -> Array:
        c, k = np.exp(theta[0]), np.exp(theta[1])
        return np.where(c * k > 1, theta[1] + special.betaln(k - 1 / c, 1 + 1 / c), np.inf)

    def tail_powers(self, *unscaled: float) -> TailPowers:
        c, k = unscaled
        return TailPowers(early=c, late=c * k if c and k else 0.0)

    def default_prior(self) -> Mapping[str, Marginal]:
        return dict.fromkeys(self.parameters, LogNormal(median=2, sigma=1))
