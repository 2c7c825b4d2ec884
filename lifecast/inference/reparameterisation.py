"""Coordinates in which the posterior is close to standard normal and has no edge.

The outer coordinate is centred and scaled. The inner one is measured from the ridge, in units of
the ridge's width there, and bent smoothly under its upper bound. For Pareto that width is proportional
to 1 / shape, so the inner coordinate is a function of u = shape * log(bound / scale): where u is
exponential and independent of the shape, the coordinate is logistic.

The map is one-to-one and its Jacobian is counted, so a poor ridge map costs speed but never accuracy.
"""

from typing import NamedTuple

import numpy as np

from lifecast.inference.quadrature.ridge import RidgeMap
from lifecast.numerics.backend import Ops, Tensor, stretch

_NO_BOUND = 1e100  # finite, so that gradients through it are 0 and not NaN


class RidgeTransform(NamedTuple):
    """Arrays only, so that a compiled model can take a transform as data."""

    constants: Tensor
    """The outer centre, width and upper bound, the inner upper bound, and the first and last knot."""
    centres: Tensor
    widths: Tensor
    knots: Tensor
    """0, 1, 2 and so on: where the centres and widths stand."""

    @classmethod
    def of(cls, ridge_map: RidgeMap) -> "RidgeTransform":
        log_posterior, ridge = ridge_map.log_posterior, ridge_map.ridge
        outer, inner = (min(log_posterior.upper_bounds[log_posterior.free[i]], _NO_BOUND) for i in (0, -1))
        constants = np.array(
            [ridge_map.centre, ridge_map.width, outer, inner, ridge.outer[0], ridge.outer[-1]]
        )
        return cls(constants, ridge.centre, ridge.width, np.arange(len(ridge.outer), dtype=float))

    def locate(self, xp: Ops, coordinates: list[Tensor]) -> tuple[list[Tensor], Tensor]:
        """The free log-parameters at these coordinates, and the log-Jacobian."""
        centre, width, outer_bound, inner_bound, first, last = (self.constants[i] for i in range(6))
        if len(coordinates) == 1:
            inner, log_slope = stretch(xp, coordinates[0], self.centres[0], self.widths[0], inner_bound)
            return [inner], log_slope
        outer, outer_log_slope = stretch(xp, coordinates[0], centre, width, outer_bound)
        along = xp.minimum(xp.maximum((outer - first) / (last - first), 0.0), 1.0) * self.knots[-1]
        shares = xp.maximum(1 - abs(along[..., None] - self.knots), 0.0)
        centre, width = (shares * self.centres).sum(axis=-1), (shares * self.widths).sum(axis=-1)
        inner, inner_log_slope = stretch(xp, coordinates[1], centre, width, inner_bound)
        return [outer, inner], outer_log_slope + inner_log_slope
