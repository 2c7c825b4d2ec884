"""Many small maximisations at once, by Newton's method with differences for derivatives.

Each problem carries a basis in which its curvature is about 1, so the same small steps suit a peak
of any width.
"""

import itertools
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


def maximise(objective: Objective, start: Array, basis: Array) -> Peaks:
    """`start` is by problem and coordinate. The columns of `basis` are steps of about a standard error."""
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
        near = (length < 1e-4 + 10 * noise / spacing) & (sizes > 0.05).all(axis=1)
        best = np.where(near, 0, values.argmax(axis=0)), np.arange(len(rows))
        points[rows], heights[rows], calm[rows] = trials[best], values[best], (calm[rows] + 1) * near
        rows = rows[(calm[rows] < 2) & (np.abs(bases[rows]).max(axis=(1, 2)) < _FLAT)]
        if not len(rows):
            break
    return Peaks(points, heights, bases, (calm >= 2) & np.isfinite(heights))


def _derivatives(
    objective: Objective, rows: Index, points: Array, bases: Array, spacing: Array
) -> tuple[Array, Array]:
    """The gradient and second derivatives in each basis, from a quadratic through a cube of points."""
    size = points.shape[1]
    cube = np.array(list(itertools.product([-1.0, 0.0, 1.0], repeat=size)))
    values = objective(rows, points + np.einsum("pij,tj,p->tpi", bases, cube, spacing))
    values = np.nan_to_num(values - values[len(cube) // 2], nan=0, posinf=0, neginf=-1e3)
    products = (cube[:, :, None] * cube[:, None]).reshape(len(cube), -1) / 2
    fitted = (np.linalg.pinv(np.hstack([cube, products])) @ values).T
    return fitted[:, :size] / spacing[:, None], fitted[:, size:].reshape(-1, size, size) / spacing[
        :, None, None
    ] ** 2
