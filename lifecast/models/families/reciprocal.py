"""Arithmetic shared by the families whose CDF is built from exp(-r), where r falls as time grows."""

import numpy as np

from lifecast.numerics.backend import NUMPY, Array, Ops, Tensor

_TINY_LOG = -36.0  # below this, 1 - exp(-r) equals r to the last digit


def hazard_from(xp: Ops, log_r: Tensor) -> Tensor:
    """-log(1 - exp(-r)), which stays right when r itself would underflow."""
    r = xp.exp(xp.minimum(xp.maximum(log_r, _TINY_LOG), 700.0))
    return -xp.where(log_r < _TINY_LOG, log_r, xp.log1mexp(-r))


def log_slope_from(xp: Ops, log_r: Tensor) -> Tensor:
    """The logarithm of the rate at which that hazard grows as log r falls."""
    return log_r + hazard_from(xp, log_r) - xp.exp(log_r)


def log_r_at(hazard: Array) -> Array:
    return np.where(hazard > -_TINY_LOG, -hazard, np.log(-NUMPY.log1mexp(-hazard)))
