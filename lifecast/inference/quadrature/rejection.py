"""Independent draws from a mapped posterior, by rejection under an envelope that is level in each cell."""

import numpy as np

from lifecast.inference.quadrature.grid import Axis, inner_axis, outer_axis
from lifecast.inference.quadrature.ridge import RidgeMap
from lifecast.inference.quadrature.surface import Ridge
from lifecast.numerics.backend import Array, Theta, as_points, ignore_float_errors

_CELLS = 128
_HEADROOM = 0.2  # log units by which a peak inside a cell may pass the cell's corners
_LARGEST_BATCH = 200_000


def independent_draws(ridge_map: RidgeMap, ridge: Ridge, size: int, rng: np.random.Generator) -> Theta:
    """Pick a cell of the unit square by its envelope, then a point in it, and accept that by its density.

    The square is mapped as in `grid`, but with the ridge interpolated, so that the map is defined everywhere.
    """
    log_posterior, pair = ridge_map.log_posterior, len(ridge_map.log_posterior.free) == 2
    reach = inner_axis(ridge_map, ridge)

    def locate(along: Array, across: Array) -> tuple[Array, Array, Array]:
        """The point at these fractions of the two axes, and the log-density of the fractions."""
        (outer,), (outer_log_slope,) = (
            outer_axis(ridge_map).at(along) if pair else np.zeros((2, 1, len(along)))
        )
        centre, width = (np.interp(outer, ridge.outer, values) for values in (ridge.centre, ridge.width))
        axis = Axis(centre, width, reach.upper_bound, reach.start.min(axis=0), reach.stop.max(axis=0))
        with ignore_float_errors():
            inner, log_slope = axis.at(across)
        return outer, inner, ridge_map.log_density(outer, inner) + log_slope + outer_log_slope

    rows = _CELLS if pair else 1
    corners = np.meshgrid(np.linspace(0, 1, rows + 1), np.linspace(0, 1, _CELLS + 1), indexing="ij")
    heights = locate(corners[0].ravel(), corners[1].ravel())[2].reshape(rows + 1, -1)
    envelope = np.max([heights[1:, 1:], heights[1:, :-1], heights[:-1, 1:], heights[:-1, :-1]], axis=0)
    shares = np.exp(envelope - envelope.max()).ravel()
    kept = np.empty((2, 0))
    while kept.shape[1] < size:
        cell = rng.choice(len(shares), min(2 * size + 16, _LARGEST_BATCH), p=shares / shares.sum())
        row, column = np.divmod(cell, _CELLS)
        along, across, chance = rng.random((3, len(cell)))
        outer, inner, height = locate((row + along) / rows, (column + across) / _CELLS)
        accepted = chance < np.exp(height - envelope[row, column] - _HEADROOM)
        kept = np.hstack([kept, [outer[accepted], inner[accepted]]])
    return as_points(log_posterior.complete(*kept[-len(log_posterior.free) :, :size]))
