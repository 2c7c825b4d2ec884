"""Many small maximisations at once, by Newton's method with differences for derivatives.

Each problem carries a basis in which its curvature is about 1, so the same small steps suit a peak
of any width.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.numerics.backend import Array, Index, ignore_float_errors

Objective = Callable[[Index, Array], Array]
"""Takes problem numbers, and points indexed by trial, problem and coordinate."""

_ROUNDS = 80
_FRACTIONS = np.array([1, 3, 0.4, 0.1, 0.02, 0.002, 0])
_FLAT = 300.0  # a standard error beyond this, in a logarithm, is a ridge that runs on for ever


class Peaks(NamedTuple):
    """Each array is indexed first by problem, and then by coordinate."""

    points: Array
    heights: Array
    bases: Array
    """Times its own transpose, each is the inverse of minus the second derivatives."""
    found: NDArray[np.bool_]
    """False where the search ran away. `points` then says in which direction."""


def maximise(objective: Objective, start: Array, basis: Array, tolerance: float = 1e-4) -> Peaks:
    """`start` is by problem and coordinate. The columns of `basis` are steps of about a standard error.

    A search ends after two steps shorter than `tolerance` standard errors.
    """
    problems, size = start.shape
    points, rows = start.copy(), np.arange(problems)
    bases = np.broadcast_to(basis, (problems, size, size)).copy()
    heights, calm = objective(rows, points[None])[0], np.zeros(problems, int)
    if not size:
        return Peaks(points, heights, bases, np.isfinite(heights))
    for _ in range(_ROUNDS):
        with ignore_float_errors():
            narrowest = 1 / np.abs(np.linalg.pinv(bases[rows], rtol=0)).max(axis=1)
            noise = 2e-16 * (np.abs(heights[rows]) + (np.abs(points[rows]) / narrowest).max(axis=1))
            spacing = np.clip(2 * noise**0.25, 2e-4, 0.1)
            slope, curvature = _derivatives(objective, rows, points[rows], bases[rows], spacing)
            sizes, axes = np.linalg.eigh(-curvature)
            whitening = axes / np.sqrt(np.abs(sizes).clip(0.05, 1e8))[:, None]
            bases[rows] = bases[rows] @ whitening
            step = np.einsum("pij,pi->pj", whitening, slope)
            length = np.linalg.norm(step, axis=1)
            move = np.einsum("pij,pj->pi", bases[rows], step / np.maximum(length / 30, 1)[:, None])
            trials = points[rows] + _FRACTIONS[:, None, None] * move
            values = objective(rows, trials)
        near = (length < tolerance + 10 * noise / spacing) & (sizes > 0.05).all(axis=1)
        best = np.where(near, 0, values.argmax(axis=0)), np.arange(len(rows))
        points[rows], heights[rows], calm[rows] = trials[best], values[best], (calm[rows] + 1) * near
        rows = rows[(calm[rows] < 2) & (np.abs(bases[rows]).max(axis=(1, 2)) < _FLAT)]
        if not len(rows):
            break
    return Peaks(points, heights, bases, (calm >= 2) & np.isfinite(heights))


def _derivatives(
    objective: Objective, rows: Index, points: Array, bases: Array, spacing: Array
) -> tuple[Array, Array]:
    """The gradient and second derivatives in each basis, by differences along the axes and diagonals."""
    size = points.shape[1]
    axes, (first, second) = np.eye(size), np.triu_indices(size, 1)
    steps = np.vstack([axes, axes[first] + axes[second]])
    steps = np.vstack([np.zeros(size), steps, -steps])
    values = objective(
        rows, points + (steps @ bases.transpose(0, 2, 1)).transpose(1, 0, 2) * spacing[:, None]
    )
    ahead, behind = np.split(np.nan_to_num(values[1:] - values[0], nan=0, posinf=0, neginf=-1e3), 2)
    bends, curvature = (ahead + behind) / spacing**2, np.empty((size, size, len(rows)))
    curvature[range(size), range(size)] = bends[:size]
    curvature[first, second] = curvature[second, first] = (bends[size:] - bends[first] - bends[second]) / 2
    return ((ahead - behind)[:size] / (2 * spacing)).T, curvature.T
