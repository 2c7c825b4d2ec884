"""Many monotone searches at once, over the whole range of floating point."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from lifecast.numerics.backend import Array, ignore_float_errors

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
