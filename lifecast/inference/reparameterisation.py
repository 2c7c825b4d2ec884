"""Coordinates in which the posterior is close to standard normal and has no edge.

Each map is one-to-one and its Jacobian is counted, so a poor one costs speed but never accuracy. Each holds
arrays only, so that a compiled model can take it as data.
"""

from typing import NamedTuple

import numpy as np

from lifecast.inference.quadrature.ridge import RidgeMap
from lifecast.models.bounds import NO_BOUND, Bounds
from lifecast.numerics.backend import NUMPY, Array, Ops, Tensor, stretch

KNOTS = np.array([-1.5, 0.0, 1.5])
_FARTHEST = 1e8


class RidgeTransform(NamedTuple):
    """For one or two parameters, from the map of their ridge.

    The outer coordinate is centred and scaled. The inner one is measured from the ridge, in units of
    the ridge's width there, and bent smoothly under its upper bound. For Pareto that width is proportional
    to 1 / shape, so the inner coordinate is a function of u = shape * log(bound / scale): where u is
    exponential and independent of the shape, the coordinate is logistic.
    """

    constants: Tensor
    """The outer centre, width and upper bound, the inner upper bound, and the first and last knot."""
    centres: Tensor
    widths: Tensor
    knots: Tensor
    """0, 1, 2 and so on: where the centres and widths stand."""

    @classmethod
    def of(cls, ridge_map: RidgeMap) -> "RidgeTransform":
        log_posterior, ridge = ridge_map.log_posterior, ridge_map.ridge
        outer, inner = (min(log_posterior.upper_bounds[log_posterior.free[i]], NO_BOUND) for i in (0, -1))
        constants = np.array(
            [ridge_map.centre, ridge_map.width, outer, inner, ridge.outer[0], ridge.outer[-1]]
        )
        return cls(constants, ridge.centre, ridge.width, np.arange(len(ridge.outer), dtype=float))

    def locate(self, xp: Ops, coordinates: Tensor) -> tuple[list[Tensor], Tensor]:
        """The free log-parameters at these coordinates, and the log-Jacobian."""
        centre, width, outer_bound, inner_bound, first, last = (self.constants[i] for i in range(6))
        if len(list(coordinates)) == 1:
            inner, log_slope = stretch(xp, coordinates[0], self.centres[0], self.widths[0], inner_bound)
            return [inner], log_slope
        outer, outer_log_slope = stretch(xp, coordinates[0], centre, width, outer_bound)
        along = xp.minimum(xp.maximum((outer - first) / (last - first), 0.0), 1.0) * self.knots[-1]
        shares = xp.maximum(1 - abs(along[..., None] - self.knots), 0.0)
        centre, width = (shares * self.centres).sum(axis=-1), (shares * self.widths).sum(axis=-1)
        inner, inner_log_slope = stretch(xp, coordinates[1], centre, width, inner_bound)
        return [outer, inner], outer_log_slope + inner_log_slope


class TriangularTransform(NamedTuple):
    """For any number of parameters: an affine map that can also lean, widen and bend.

    Each coordinate is first given a skew. The result z goes to

        centre + exp(widening z) * (offset + linear z + bends hinges(z)),

    and that under the `Bounds`. In some order of the parameters each depends only on those before it, so
    the Jacobian is a product. With few failures the error of a log scale or a slope is proportional to the
    spread of log life, which the widening follows. The bends follow a ridge such as a defective fraction's.
    """

    upper: Tensor
    is_logged: Tensor
    centre: Tensor
    offset: Tensor
    log_diagonal: Tensor
    skews: Tensor
    """A shift for each coordinate, then a stretch, a lean, and the reach of the corner that it leans at."""
    linear: Tensor
    """Like the other matrices, by parameter and coordinate, and then made flat."""
    widening: Tensor
    bends: Tensor

    @classmethod
    def of(
        cls,
        bounds: Bounds,
        centre: Array,
        linear: Array,
        offset: Array,
        skews: Array,
        widening: Array,
        bends: Array,
    ) -> "TriangularTransform":
        flat = (matrix.ravel() for matrix in (skews, linear, widening, bends))
        return cls(*bounds, centre, offset, np.log(linear.diagonal()), *flat)

    @classmethod
    def affine(cls, bounds: Bounds, centre: Array, basis: Array) -> "TriangularTransform":
        """The columns of `basis` are steps of a standard error."""
        size, linear = len(centre), np.linalg.qr(basis.T).R.T
        flat = (
            np.zeros(size),
            np.repeat([0.0, 1, 0, 1], size),
            np.zeros(size**2),
            np.zeros(len(KNOTS) * size**2),
        )
        return cls.of(bounds, centre, linear * np.sign(linear.diagonal()), *flat)

    def unbounded(self, xp: Ops, coordinates: Tensor) -> tuple[Tensor, Tensor]:
        """The points before their bounds, and the log-Jacobian so far. Coordinates are the last axis."""
        shift, stretch, lean, reach = (self.skews.reshape((4, -1))[i] for i in range(4))
        corner = (reach**2 + coordinates**2) ** 0.5
        points, log_slopes = self._bent(xp, shift + stretch * (coordinates + lean * corner))
        return points, (log_slopes + xp.log(stretch * (1 + lean * coordinates / corner))).sum(axis=-1)

    def _bent(self, xp: Ops, z: Tensor) -> tuple[Tensor, Tensor]:
        log_widths = _product(xp, self.widening, z)
        inner = self.offset + _product(xp, self.linear, z) + _product(xp, self.bends, hinges(z))
        return self.centre + xp.exp(log_widths) * inner, log_widths + self.log_diagonal

    def coordinates(self, points: Array) -> Array:
        """The inverse of `unbounded`. Each of Newton's steps settles one more coordinate."""
        z = np.zeros_like(points)
        for _ in self.centre:
            reached, log_slopes = self._bent(NUMPY, z)
            z = np.nan_to_num(z + (points - reached) * np.exp(-log_slopes)).clip(-_FARTHEST, _FARTHEST)
        return unskewed(z, self.skews.reshape(4, -1))

    def locate(self, xp: Ops, coordinates: Tensor) -> tuple[list[Tensor], Tensor]:
        points, log_jacobian = self.unbounded(xp, coordinates.T)
        theta, log_slopes = Bounds(self.upper, self.is_logged).theta(xp, points)
        each = [theta.T[i] for i in range(len(list(coordinates)))]
        return each, (log_jacobian + log_slopes.sum(axis=-1)).T


def unskewed(z: Array, skews: Array) -> Array:
    shift, stretch, lean, reach = skews
    leaning = (z - shift) / stretch
    return (leaning - lean * np.sqrt(leaning**2 + reach**2 * (1 - lean**2))) / (1 - lean**2)


def hinges(z: Tensor) -> Tensor:
    """Smooth corners, for each knot in turn. They run straight far out, where a polynomial would not."""
    corners = (1 + (z.T[None] - KNOTS.reshape(-1, *[1] * z.ndim)) ** 2) ** 0.5
    return corners.reshape((-1, *(corners.shape[i] for i in range(2, corners.ndim)))).T


def _product(xp: Ops, flat_matrix: Tensor, vectors: Tensor) -> Tensor:
    matrix = flat_matrix.reshape((-1, vectors.shape[-1]))
    if xp is NUMPY:  # transposed twice, so that each coordinate's values stay together in memory
        return np.tensordot(matrix, vectors.T, 1).T
    return (matrix * vectors).sum(axis=-1)  # code that calls BLAS cannot be saved
