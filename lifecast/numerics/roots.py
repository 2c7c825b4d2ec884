"""Many monotone searches at once: by halving, or by Newton's steps where there is a derivative.

`scipy.optimize.elementwise` solves the same problems, but its bookkeeping costs more than these functions
do, and importing it would outlast an exact fit.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import special

from lifecast.numerics.backend import Array, Index, ignore_float_errors

Cdfs = Callable[[Index, Array], tuple[Array, Array]]
"""For the distributions with these numbers, each at one position: the CDF and its derivative."""

NEWTON_TOLERANCE = 3e-3  # in log-odds and in position, before the last step, which leaves about its square
_ROUNDS = 60
_LARGEST_LOG = 709.0


def log_time_where(
    has_passed: Callable[[Array], NDArray[np.bool_]], shape: tuple[int, ...], halvings: int = 62
) -> Array:
    """The log-times at which a condition turns true: infinite where it never does."""
    log_time, step = np.zeros(shape), _LARGEST_LOG
    with ignore_float_errors():
        for _ in range(halvings):
            step /= 2
            log_time += np.where(has_passed(log_time), -step, step)
    return np.where(log_time > _LARGEST_LOG - 1, np.inf, log_time)


def invert_cdfs(
    curve: Cdfs, rows: Index, log_odds: Array | float, start: Array, tolerance: float = NEWTON_TOLERANCE
) -> tuple[Array, Array]:
    """For each of `rows`, the position at its log-odds (NaN if none was found) and the log-odds' slope.

    A step is held within a reach that doubles when it is used up. One that leaves the bracket halves it.
    """
    position, slope = start.copy(), np.full(len(rows), np.nan)
    wanted, reach = np.broadcast_to(log_odds, len(rows)), np.full(len(rows), 2.0)
    below, above = np.full(len(rows), -np.inf), np.full(len(rows), np.inf)
    going = np.flatnonzero(np.isfinite(position))
    for _ in range(_ROUNDS):
        if not len(going):
            break
        here = position[going]
        with ignore_float_errors():
            cdf, density = curve(rows[going], here)
            miss = special.logit(cdf.clip(0, 1)) - wanted[going]
            slope[going] = density / (cdf * (1 - cdf))
            low = below[going] = np.where(miss < 0, here, below[going])
            high = above[going] = np.where(miss > 0, here, above[going])
            step = np.fmin(np.abs(miss / slope[going]), reach[going])
            reach[going] *= np.where(step == reach[going], 2, 1)
            there = here - np.sign(miss) * step
            position[going] = np.where((there < low) | (there > high), (low + high) / 2, there)
        going = going[np.maximum(np.abs(miss), step) > tolerance]
    position[going] = np.nan
    return position, slope
