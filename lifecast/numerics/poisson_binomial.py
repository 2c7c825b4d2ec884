"""The distribution of a sum of binomial counts, at many points of the posterior at once.

It is found from the characteristic function at half-integer frequencies (Davies, 1973). Bernstein's
inequality sets their spacing, so no more than about 50 are needed however large the counts, and the
error of each probability is that of rounding, about 1e-15.
"""

import math

import numpy as np
from numpy.typing import NDArray

from lifecast.numerics.backend import Array

_DEPTH = 37.0  # exp(-37) is below rounding
_SERIES_RATIO = 0.15  # log(1 + p z) is summed as a power series where |p z| is below this
_BLOCK = 4096


def _reach(variance: Array) -> Array:
    """The count lies within this distance of its mean, but for a chance below rounding."""
    return _DEPTH / 3 + np.sqrt(_DEPTH**2 / 9 + 2 * _DEPTH * variance)


def within_reach(chances: Array, sizes: Array, count: Array) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """At which points the sum could equal this count, and at which its mean is below it."""
    mean = chances @ sizes
    return np.abs(mean - count) <= _reach(mean - chances**2 @ sizes + 1e-6), mean < count


class BinomialSum:
    def __init__(self, chances: Array, sizes: Array, growth: Array | None = None) -> None:
        """`chances` is indexed by point and group. `growth` is their derivative, if `decline` is wanted."""
        self.mean, variance = chances @ sizes, (chances * (1 - chances)) @ sizes
        self.reach = _reach(variance)
        period = 2 * np.ceil(np.minimum(self.reach + 1, (round(sizes.sum()) + 1) / 2))
        # The characteristic function is at most exp(-variance * (1 - cos w)).
        highest = np.arccos(np.maximum(1 - _DEPTH / np.maximum(variance, 1), -1))
        terms = math.ceil((highest * period / (2 * np.pi)).max(initial=1) - 1e-9)
        self._period = np.maximum(period, 2 * terms)
        angles = 2 * np.pi * (np.arange(terms)[:, None] + 0.5) / self._period
        logs, slopes = _log_characteristic(np.expm1(1j * angles), chances, sizes, growth)
        self._for_pmf = np.exp(logs) * 2 / self._period
        self._for_cdf = self._for_pmf * np.exp(-0.5j * angles) / (2 * np.sin(angles / 2))
        self._for_decline = self._for_cdf * slopes

    def cdf(self, counts: Array) -> Array:
        """P(N <= count). `counts` broadcasts against the points."""
        return np.where(
            self._near(counts), 0.5 - self._sum(self._for_cdf, counts).imag, counts > self.mean
        ).clip(0, 1)

    def pmf(self, counts: Array) -> Array:
        return np.where(self._near(counts), self._sum(self._for_pmf, counts).real, 0).clip(0, 1)

    def decline(self, counts: Array) -> Array:
        """Minus the derivative of the CDF, as the chances grow."""
        return np.where(self._near(counts), self._sum(self._for_decline, counts).imag, 0).clip(0)

    def _near(self, counts: Array) -> NDArray[np.bool_]:
        return np.abs(counts - self.mean) <= self.reach

    def _sum(self, coefficients: NDArray[np.complex128], counts: Array) -> NDArray[np.complex128]:
        half_turn = np.exp(-1j * np.pi * (counts % (2 * self._period)) / self._period)
        turn, total = half_turn**2, np.zeros_like(half_turn)
        for coefficient in coefficients[::-1]:
            total *= turn
            total += coefficient
        return total * half_turn


def _log_characteristic(
    z: NDArray[np.complex128], chances: Array, sizes: Array, growth: Array | None
) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
    """The sum over groups of size * log(1 + chance * z), and its derivative, by frequency and point."""
    ratios = chances * np.abs(z[-1])[:, None]
    small = ratios < _SERIES_RATIO
    series_chances, largest = np.where(small, chances, 0), max(ratios[small].max(initial=0), 1e-20)
    logs, slopes = np.zeros_like(z), np.zeros_like(z)
    powers, z_power = small.astype(float), -np.ones_like(z)
    for order in range(1, math.ceil(-_DEPTH / math.log(largest)) + 2):
        z_power *= -z
        if growth is not None:
            slopes += z_power * ((powers * growth) @ sizes)
        powers *= series_chances
        logs += z_power * (powers @ sizes / order)
    points, groups = np.nonzero(~small)
    for first in range(0, len(points), _BLOCK):
        point, group = points[first : first + _BLOCK], groups[first : first + _BLOCK]
        starts = np.flatnonzero(np.diff(point, prepend=-1))
        step = chances[point, group] * z[:, point]
        modulus = np.log1p(step.real * (2 + step.real) + step.imag**2) / 2
        terms = modulus + 1j * np.arctan2(step.imag, 1 + step.real)
        logs[:, point[starts]] += np.add.reduceat(terms * sizes[group], starts, axis=1)
        if growth is not None:
            terms = z[:, point] / (1 + step) * (growth[point, group] * sizes[group])
            slopes[:, point[starts]] += np.add.reduceat(terms, starts, axis=1)
    return logs, slopes
