"""Rough maxima. A test needs a log-likelihood only to 0.05, which takes a step or two from a fair start.

`inference/peaks.py` searches from several starts to full precision, which would cost more than a small fit.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from lifecast.numerics.backend import Array, Index

Density = Callable[[Array], Array]
"""A log-density at points indexed by coordinate and trial."""

_ROUNDS = 60
_SETTLED = 0.02  # log units left to gain
_SPACING = 0.2  # in standard deviations: wide enough to step over a corner
_LONGEST = 30.0
_FRACTIONS = np.array([8, 3, 1, 0.4, 0.15, 0.05, 0.01, 0.001, 0])


class Peak(NamedTuple):
    point: Array
    height: float
    spread: Array
    """Each coordinate's standard deviation."""
    log_mass: float
    """Laplace's estimate of the integral, less a constant that depends only on the dimension."""


def climb(density: Density, start: Array, spread: Array, upper_bounds: Array, leap: float = 0.1) -> Peak:
    """The peak of a density, which may lie against a bound as a Pareto scale's does.

    A bounded coordinate x is climbed as the log-odds of exp(x - bound), with its Jacobian. That stops about 1
    log unit short of a peak at the bound, where a typical point lies, and makes its deviance close to a
    smooth peak's. A last step that promises less than `leap` log units is taken on trust.
    """
    walled = np.isfinite(upper_bounds)
    if not walled.any():
        return _newton(density, start, spread, leap)

    def plain(points: Array) -> Array:
        return np.where(walled[:, None], upper_bounds[:, None] + special.log_expit(points), points)

    def log_jacobian(points: Array) -> Array:
        return special.log_expit(-points[walled]).sum(axis=0)

    depth = np.where(upper_bounds > start, upper_bounds - start, spread)
    peak = _newton(
        lambda points: density(plain(points)) + log_jacobian(points),
        np.where(walled, -depth - np.log(-np.expm1(-depth)), start),
        np.where(walled, np.minimum(spread / -np.expm1(-depth), 1), spread),
        _SETTLED,  # away from the peak the Jacobian is out, and the height with it
    )
    return Peak(
        plain(peak.point[:, None])[:, 0],
        peak.height - float(log_jacobian(peak.point)),
        peak.spread * np.where(walled, special.expit(-peak.point), 1),
        peak.log_mass,
    )


def _newton(density: Density, point: Array, spread: Array, leap: float) -> Peak:
    """The basis is whitened at each round, so that the same differences suit a peak of any width."""
    basis, stencil = np.diag(spread), _stencil(len(point))
    heights, calm, promised = density(point[:, None] + basis @ stencil.offsets), 0, 0.0
    for _ in range(_ROUNDS):
        if not np.isfinite(heights[0]):
            break
        slope, curvature = stencil.derivatives(heights)
        sizes, axes = np.linalg.eigh(curvature)
        whitening = axes / np.sqrt(np.minimum(np.maximum(np.abs(sizes), 0.05), 1e4))
        basis, step = basis @ whitening, slope @ whitening
        gain = float(step @ step) / 2
        if gain < leap and sizes[0] > 0.05 and sizes[-1] < 50:
            point, promised = point + basis @ step, gain
            break
        if (calm := (calm + 1) * (gain < _SETTLED)) > 2:
            break
        move = basis @ step / max(np.sqrt(2 * gain) / _LONGEST, 1)
        tried = density((point + move)[:, None] + basis @ stencil.offsets)
        if not 0.3 * gain <= tried[0] - heights[0] <= 1.2 * gain + _SETTLED:
            fraction = _FRACTIONS[density(point[:, None] + move[:, None] * _FRACTIONS).argmax()]
            if not fraction and gain < 0.3 and sizes[-1] < 50:  # the peak is a corner
                break
            if fraction != 1:
                move, basis = move * fraction, basis * (1 if fraction else 0.1)
                tried = density((point + move)[:, None] + basis @ stencil.offsets)
        point, heights = point + move, tried
    height = float(heights[0] + promised)
    return Peak(point, height, np.sqrt((basis**2).sum(axis=1)), height + np.linalg.slogdet(basis)[1])


class _Stencil(NamedTuple):
    offsets: Array
    """By coordinate and trial: 0, a step along each axis and each pair of axes, and those reversed."""
    pair: Index
    """Which of the steps goes along both of two axes."""

    def derivatives(self, heights: Array) -> tuple[Array, Array]:
        """The gradient, and minus the Hessian, by central differences."""
        size = len(self.pair)
        ahead, behind = np.fmax(heights[1:] - heights[0], -1e9).reshape(2, -1)
        bends = (ahead + behind) / -(_SPACING**2)
        curvature = (bends[self.pair] - bends[:size] - bends[:size, None]) / 2
        curvature.flat[:: size + 1] = bends[:size]
        return (ahead - behind)[:size] / (2 * _SPACING), curvature


@cache
def _stencil(size: int) -> _Stencil:
    axes, (first, second) = np.eye(size), np.triu_indices(size, 1)
    steps, pair = np.vstack([axes, axes[first] + axes[second]]), np.zeros((size, size), np.intp)
    pair[first, second] = pair[second, first] = size + np.arange(len(first))
    return _Stencil(_SPACING * np.vstack([np.zeros(size), steps, -steps]).T, pair)
