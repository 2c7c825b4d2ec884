"""The sum of a monotone function over very many whole numbers, from its values at a few of them.

A run of numbers is summed by the polynomial through 17 of them, and halved while that does not settle. Both
ends are among the 17, so no step can hide.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev

from lifecast.numerics.backend import Array

_NODES = (1 - np.cos(np.linspace(0, np.pi, 17))) / 2
_SHORT = 64  # from here up, no two nodes round to the same number


def smooth_sum(function: Callable[[Array], Array], start: int, stop: int, tolerance: float) -> float:
    """Over `range(start, stop)`. Each run that is not summed term by term may be out by the `tolerance`."""
    if stop - start < _SHORT:
        return float(function(np.arange(start, stop, dtype=float)).sum())
    nodes = np.rint(start + (stop - 1 - start) * _NODES)
    series = Chebyshev.fit(nodes, function(nodes), len(nodes) - 1)
    if np.abs(series.coef[-2:]).sum() * (stop - start) > tolerance:
        middle = (start + stop) // 2
        return smooth_sum(function, start, middle, tolerance) + smooth_sum(function, middle, stop, tolerance)
    # Euler and Maclaurin's correction turns the polynomial's integral into its sum.
    summed = series.integ() - series.deriv() / 24 + 7 * series.deriv(3) / 5760
    return float(summed(stop - 0.5) - summed(start - 0.5))
