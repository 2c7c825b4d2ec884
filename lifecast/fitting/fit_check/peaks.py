"""Rough maxima. A test needs a log-likelihood only to 0.02, which takes a few steps from a fair start."""

import itertools
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from lifecast.numerics.backend import Array

Density = Callable[[Array], Array]
"""A log-density at points indexed by coordinate and trial."""

_ROUNDS = 60
_ENOUGH = 0.02  # log units left to gain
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


def climb(density: Density, start: Array, spread: Array, upper_bounds: Array) -> Peak:
    """The peak of a density, which may lie against a bound as a Pareto scale's does.

    A bounded coordinate x is climbed as log(bound - x), with its Jacobian. That stops about 1 log unit short
    of a peak at the bound, where a typical point lies, and makes its deviance close to a smooth peak's.
    """
    walled = np.isfinite(upper_bounds)
    if not walled.any():
        point, height, basis = _newton(density, start, np.diag(spread))
        return Peak(point, height, np.linalg.norm(basis, axis=1), height + np.linalg.slogdet(basis)[1])

    def plain(points: Array) -> Array:
        return np.where(walled[:, None], upper_bounds[:, None] - np.exp(points), points)

    depth = np.where(upper_bounds > start, upper_bounds - start, spread)
    point, height, basis = _newton(
        lambda points: density(plain(points)) + points[walled].sum(axis=0),
        np.where(walled, np.log(depth), start),
        np.diag(np.where(walled, np.minimum(spread / depth, 1), spread)),
    )
    return Peak(
        plain(point[:, None])[:, 0],
        height - point[walled].sum(),
        np.linalg.norm(basis, axis=1) * np.where(walled, np.exp(point), 1),
        height + np.linalg.slogdet(basis)[1],
    )


def _newton(density: Density, point: Array, basis: Array) -> tuple[Array, float, Array]:
    """The basis is whitened at each round, so that the same differences suit a peak of any width."""
    size = len(point)
    offsets, fitting = _stencil(size)
    heights, calm = density(point[:, None] + basis @ offsets), 0
    for _ in range(_ROUNDS):
        if not np.isfinite(heights[0]):
            break
        derivatives = fitting @ np.fmax(heights - heights[0], -1e9)
        sizes, axes = np.linalg.eigh(-derivatives[size:].reshape(size, size))
        whitening = axes / np.sqrt(np.abs(sizes).clip(0.05, 1e4))
        basis, step = basis @ whitening, derivatives[:size] @ whitening
        gain = step @ step / 2
        calm = (calm + 1) * (gain < _ENOUGH)
        if calm > 2 or (calm and sizes[0] > 0.05 and sizes[-1] < 50):
            break
        move = basis @ step / max(np.sqrt(2 * gain) / _LONGEST, 1)
        tried = density((point + move)[:, None] + basis @ offsets)
        if not 0.3 * gain <= tried[0] - heights[0] <= 1.2 * gain + _ENOUGH:
            fraction = _FRACTIONS[density(point[:, None] + move[:, None] * _FRACTIONS).argmax()]
            if not fraction and gain < 0.3 and sizes[-1] < 50:  # the peak is a corner
                break
            if fraction != 1:
                move, basis = move * fraction, basis * (1 if fraction else 0.1)
                tried = density((point + move)[:, None] + basis @ offsets)
        point, heights = point + move, tried
    return point, float(heights[0]), basis


@cache
def _stencil(size: int) -> tuple[Array, Array]:
    """Offsets by coordinate and trial, from 0; and the map from heights there to the derivatives."""
    axes = np.eye(size)
    half = [*axes, *(a + b for a, b in itertools.combinations(axes, 2))]
    offsets = _SPACING * np.array([np.zeros(size), *half, *np.negative(half)])
    products = (offsets[:, :, None] * offsets[:, None]).reshape(len(offsets), -1) / 2
    return offsets.T, np.linalg.pinv(np.hstack([offsets, products]))
