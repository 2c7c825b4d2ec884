"""How far a distribution lies from the nonparametric estimate, over the ages where that is known.

For a complete sample these are the classical Kolmogorov-Smirnov, Anderson-Darling and Pearson statistics.
"""

import math

import numpy as np
from scipy import special

from lifecast.data.nonparametric import Steps
from lifecast.models.families.base import Family
from lifecast.numerics.backend import Array, Theta, ignore_float_errors


def distances(steps: Steps, units: int, family: Family, theta: Theta, cells: int, skip_first: bool) -> Array:
    """`skip_first` leaves out of Anderson-Darling the failure to which a Pareto scale was fitted."""
    with ignore_float_errors():
        times = np.array([steps.start, steps.end])
        hazards = family.hazard_at(times, theta)
        hazards = np.where(np.isinf(times), np.inf, hazards - hazards[0, 0])
        fitted = -np.expm1(-hazards)
        kept = (hazards[1] > hazards[0]) & ((hazards[0] > 0) | (steps.cdf == 0) | (not skip_first))
        anderson_darling = units * _weighted_squares(hazards[:, kept], steps.cdf[kept])
        return np.array(
            [np.abs(fitted - steps.cdf).max(), anderson_darling, units * _pearson(fitted, steps.cdf, cells)]
        )


def _weighted_squares(hazards: Array, level: Array) -> float:
    """The integral of (level - u)^2 / (u (1 - u)) over each step, where u = 1 - exp(-hazard)."""
    u = -np.expm1(-hazards)
    antiderivative = special.xlogy(level**2, u) + np.where(level < 1, (1 - level) ** 2 * hazards, 0) - u
    return float((antiderivative[1] - antiderivative[0]).sum())


def _pearson(fitted: Array, level: Array, cells: int) -> float:
    """Cells are equally likely up to the last age observed. A boundary inside a gap moves to its end."""
    wanted = fitted[1, -1] * np.arange(1, cells + 1) / cells
    step = np.searchsorted(fitted[1], wanted * (1 - 1e-12))
    expected = np.diff(np.r_[0, np.maximum(wanted, fitted[0, step]), 1])
    observed = np.diff(np.r_[0, level[step], 1])
    if (observed[expected <= 0] > 1e-12).any():
        return math.inf
    return float(((observed - expected)[expected > 0] ** 2 / expected[expected > 0]).sum())
