"""The chance that fewer than a few units fail, by Newton's identities.

With r the odds of failing and S_m the sum of r^m over the units, j P_j = S_1 P_(j-1) - S_2 P_(j-2) + ...
That needs no logarithm, and only as many powers as the count. But its terms cancel where some odds are large,
so each point says whether it can be trusted. `poisson_binomial` serves the others.
"""

import numpy as np
from numpy.typing import NDArray

from lifecast.numerics.backend import Array

_LARGEST_RANK = 20  # beyond it, the characteristic function is cheaper
_LARGEST_TERMS = 30.0  # their sum without signs, times rounding, is the error


def fewer_than(
    rank: int, hazards: Array, sizes: Array, growth: Array
) -> tuple[Array, Array, NDArray[np.bool_]]:
    """By point: the chance, minus its derivative, and whether they are right.

    A unit survives with chance exp(-hazard). `hazards` and their `growth` are indexed by point and group.
    """
    if rank > _LARGEST_RANK:
        return np.empty(len(hazards)), np.empty(len(hazards)), np.zeros(len(hazards), bool)
    odds, signs = np.expm1(hazards), (-1.0) ** np.arange(rank)[:, None]
    sums, terms = np.empty((2, rank, len(odds))), np.array([odds, growth])
    for power in range(rank):
        sums[:, power] = terms @ sizes
        terms *= odds
    # The second row is the same recursion with no signs.
    factors, chances = np.array([signs * sums[0], sums[0]]), np.empty((2, rank, len(odds)))
    chances[:, 0] = np.exp(-hazards @ sizes)
    for count in range(1, rank):
        chances[:, count] = (factors[:, :count] * chances[:, count - 1 :: -1]).sum(axis=1) / count
    fewer, unsigned = chances.sum(axis=1)
    decline = (signs * sums[1] * chances[0, ::-1]).sum(axis=0)
    trusted = (unsigned < _LARGEST_TERMS) & np.isfinite(decline)
    if (sizes % 1).any():  # the series for a part of a unit diverges above even odds
        trusted &= odds.max(axis=1) <= 1
    return fewer.clip(0, 1), decline.clip(0), trusted
