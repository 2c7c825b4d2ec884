"""Where each of many smooth functions crosses zero, and where it turns."""

from collections.abc import Callable

import numpy as np

from lifecast.numerics.backend import Array, Index

Functions = Callable[[Index, Array], Array]
"""The functions with these numbers, at points indexed by trial and function. Values may be infinite."""

_ROUNDS = 70
_STENCIL = np.array([[-1.0], [0.0], [1.0]])
_SAMPLES = 3  # between two edges, in the search for a turn
_ZOOM = np.linspace(0, 1, 9)[:, None]


def crossings(functions: Functions, ends: Array, values: Array) -> tuple[Array, Array]:
    """Each function's root between its two `ends`, where it has these `values`, and its slope there.

    Newton's method, with differences for the slope. A step that would leave the bracket halves it instead.
    """
    (low, high), rises = ends.T.copy(), values[:, 0] <= 0
    width, share = high - low, values[:, 0] / (values[:, 0] - values[:, 1])
    roots = low + width * np.where(np.isfinite(values).all(axis=1), share, 0.5)
    resolution = 1e-12 * width + 4 * np.spacing(np.abs(roots))
    spacing, slopes, rows = 1e-4 * width, np.empty(len(roots)), np.arange(len(roots))
    for _ in range(_ROUNDS):
        here = roots[rows]
        before, value, after = functions(rows, here + spacing[rows] * _STENCIL)
        slopes[rows] = (after - before) / (2 * spacing[rows])
        is_short = (value <= 0) == rises[rows]
        low[rows], high[rows] = np.where(is_short, here, low[rows]), np.where(is_short, high[rows], here)
        # Beside a pole or a corner the differences must close in before they give the slope.
        is_straight = np.abs(after - 2 * value + before) < 1e-3 * np.abs(after - before)
        step = np.where(np.isfinite(slopes[rows]), -value / slopes[rows], np.nan)
        is_inside = (here + step >= low[rows]) & (here + step <= high[rows])
        is_close = is_straight & (np.abs(step) < 1e-3 * spacing[rows] + resolution[rows])
        roots[rows] = np.where(is_inside | is_close, here + step, (low[rows] + high[rows]) / 2)
        closer = np.maximum(np.minimum(spacing[rows], (high - low)[rows]) / 4, 100 * resolution[rows])
        is_near = np.minimum(np.abs(np.nan_to_num(step, nan=np.inf)), (high - low)[rows]) < 30 * spacing[rows]
        spacing[rows] = np.where(~is_straight & is_near, closer, spacing[rows])
        rows = rows[~is_close & (high[rows] - low[rows] > resolution[rows])]
        if not len(rows):
            break
    return roots.clip(*ends.T), slopes


def turning_points(functions: Functions, edges: Array) -> Array:
    """Each function's local extremes between its row of ordered `edges`, filled out with the first edge."""
    steps = np.arange(_SAMPLES) / _SAMPLES
    points = (edges[:, :-1, None] + np.diff(edges)[..., None] * steps).reshape(len(edges), -1)
    points = np.hstack([points, edges[:, -1:]])
    values = functions(np.arange(len(edges)), points.T).T
    change = np.diff(values)
    way = np.where(np.abs(change) > 1e-11 * np.abs(values).clip(1, 1e3)[:, 1:], np.sign(change), 0)
    # A turn may lie among level samples, so each move is compared with the last one before it.
    last = np.maximum.accumulate(np.where(way != 0, np.arange(way.shape[1]), 0), axis=1)[:, :-1]
    rows, column = np.nonzero(way[:, 1:] * np.take_along_axis(way, last, 1) < 0)
    if not len(rows):
        return edges[:, :0]
    low, high, sign = points[rows, last[rows, column]], points[rows, column + 2], way[rows, column + 1]
    for _ in range(13):
        step = (high - low) / (len(_ZOOM) - 1)
        best = low + step * (sign * functions(rows, low + (high - low) * _ZOOM)).argmin(axis=0)
        low, high = np.maximum(best - step, low), np.minimum(best + step, high)
    rank = np.arange(len(rows)) - np.searchsorted(rows, rows)
    turns = np.repeat(edges[:, :1], rank.max() + 1, axis=1)
    turns[rows, rank] = best
    return turns
