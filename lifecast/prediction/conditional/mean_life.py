"""The mean life given the parameters: the family's own formula, or else the integral of S."""

import numpy as np

from lifecast.models.families.base import Family
from lifecast.numerics.backend import NUMPY, Array, Index, Theta
from lifecast.numerics.clenshaw_curtis import integrate

_HAZARDS = np.array([[1e-7], [1.0], [300.0]])  # at the start, the middle and the end of the integral
_BEFORE, _AFTER = np.array([1, 0.25, 0]), np.array([0.55, 1])
_LARGEST_LOG = 690.0
_TOLERANCE = 1e-5  # on the last coefficients, which leaves the integral right to about 1e-8
_BLOCK = 1024


def log_mean_life(family: Family, theta: Theta) -> Array:
    """By point. It is infinite where the tail is too heavy, or where a unit may never fail."""
    formula = family.log_mean(theta)
    if formula is not None:
        return np.broadcast_to(formula, len(theta[0]))
    found = np.full(len(theta[0]), np.inf)
    mortal = np.flatnonzero(np.broadcast_to(np.isinf(family.total_hazard(theta)), len(found)))
    for first in range(0, len(mortal), _BLOCK):
        chosen = mortal[first : first + _BLOCK]
        found[chosen] = _log_integral(family, [values[chosen] for values in theta])
    return found


def _log_integral(family: Family, theta: Theta) -> Array:
    """The integral of t S(t) over x = log t.

    Before the start S is 1. Past the end it is taken to fall like a power, a = t h(t), which adds
    t S(t) / (a - 1).
    """

    def height(rows: Index, log_time: Array) -> Array:
        return log_time - family.cumulative_hazard(NUMPY, log_time, [values[rows, None] for values in theta])

    start, middle, end = family.log_time_at(_HAZARDS, theta).clip(-_LARGEST_LOG, _LARGEST_LOG)[..., None]
    edges = middle + np.hstack([(start - middle) * _BEFORE, (end - middle) * _AFTER])
    heights = height(np.arange(len(edges)), edges)
    peak = np.fmax.reduce(heights, axis=1)
    power = np.exp(family.log_hazard(NUMPY, end[:, 0], theta) + end[:, 0])
    tail = np.where(power <= 1 + 1e-12, np.inf, np.nan_to_num(np.exp(heights[:, -1] - peak) / (power - 1)))
    panels = integrate(
        lambda rows, x: np.fmax(np.exp(height(rows, x) - peak[rows, None]), 0)[None],
        edges,
        np.array([_TOLERANCE]),
    )
    return peak + np.log(np.exp(start[:, 0] - peak) + panels.totals(len(edges))[0][0] + tail)
