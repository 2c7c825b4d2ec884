"""Likelihood-ratio limits on any function g of the parameters.

The profile likelihood of g is within z^2 / 2 of its maximum at exactly the values that g takes in the region
where the likelihood itself is. So the limits are the least and the greatest g in that region, and g need not
be made a parameter. A cloud of points finds roughly where, which no corner or infinite value upsets, and
sequential quadratic programming goes on from the best of them.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from lifecast.inference.max_likelihood import Maximum
from lifecast.numerics.backend import Array, Theta, as_points, ignore_float_errors

Function = Callable[[Theta], Array]
"""Of a flat array for each parameter. It is a logarithm, or some such, so that past 600 it is infinite."""

_DIRECTIONS = 32
_RADII = np.array([0.1, 0.3, 0.6, 0.9, 1.4, 2.5])  # of the cloud, in units of the search's reach
_ONWARDS = np.array([0.1, 0.3, 1, 3, 10])  # of its last stride, since a whole one may end in overflow
_ROUNDS = 40
_STEP = 1e-4  # of a standard error
_SLACK = 1e-7  # in z
_LARGEST_LOG = 600.0  # short of overflow, which another parameter on the same ridge may meet first


class LikelihoodRegion:
    """Points are the free parameters, indexed by point and parameter."""

    def __init__(self, maximum: Maximum) -> None:
        self._maximum, log_posterior = maximum, maximum.log_posterior
        self._bounds = np.array([log_posterior.upper_bounds[name] for name in log_posterior.free])
        self._basis = maximum.basis.copy()
        for held in np.flatnonzero(~self._basis.any(axis=1)).tolist():
            self._basis[held, held] = self._width_below_bound(held)
        self._steps = _STEP / np.linalg.norm(np.linalg.inv(self._basis), axis=0)
        directions = np.random.default_rng(0).normal(size=(_DIRECTIONS, len(self._bounds)))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        self._cloud = np.concatenate([sign * radius * directions for radius in _RADII for sign in (-1, 1)])

    def estimate(self, function: Function) -> float:
        return float(self._apply(function, self._maximum.theta[None])[0])

    def standard_error(self, function: Function, basis: Array) -> float:
        """By the delta method. The basis times its own transpose is the covariance of the parameters."""
        slopes = self._gradient(lambda points: self._apply(function, points), self._maximum.theta)
        return float(np.linalg.norm(slopes @ basis))

    def limits(self, function: Function, z: Array) -> Array:
        """An upper limit for each positive z, and a lower for each negative. They may be infinite."""
        with ignore_float_errors():
            return np.array([self._limit(function, each) for each in z.tolist()])

    def _limit(self, function: Function, z: float) -> float:
        sign, start = math.copysign(1, z), self._maximum.theta
        if not (len(start) and z):
            return self.estimate(function)

        def gain(points: Array) -> Array:
            return sign * self._apply(function, points)

        if gain(start[None])[0] == -math.inf:  # it may yet be finite at the far end of some parameter's range
            axes = np.vstack([np.eye(len(start)), -np.eye(len(start))])
            ends = np.array([self._summit(partial(np.inner, axis), start, abs(z)) for axis in axes])
            start = ends[np.nanargmax(gain(ends))]
        best = gain(self._summit(gain, start, abs(z))[None])[0]
        return sign * (math.inf if best > _LARGEST_LOG else float(best))

    def _summit(self, gain: Callable[[Array], Array], point: Array, radius: float) -> Array:
        """The point of the region with the greatest gain. The reach doubles, since it may have no end."""
        best, reach, stride = gain(point[None])[0], radius, np.zeros(len(point))
        for _ in range(_ROUNDS):
            # Far along an endless ridge, only the way that the search came still leads on. It runs on the
            # region's very edge, so each point on it is tried a little to every side.
            around = self._cloud @ self._basis.T
            onwards = _ONWARDS[:, None, None] * stride + around[: 2 * _DIRECTIONS]
            offsets = np.vstack([reach * around, *onwards])
            cloud, last = np.minimum(point + offsets, self._bounds), point
            cloud = np.vstack([point, cloud[self._distance(cloud) <= radius]])
            point = self._climb(gain, cloud[np.nanargmax(gain(cloud))], radius, 2 * reach)
            previous, best, reach, stride = best, gain(point[None])[0], 2 * reach, point - last
            if not (math.isfinite(best) and previous + 1e-9 * (1 + abs(best)) < best <= _LARGEST_LOG):
                break
        return point

    def _climb(self, gain: Callable[[Array], Array], start: Array, radius: float, reach: float) -> Array:
        """A better point in the region, within `reach` standard errors of the start along any axis."""
        from scipy.optimize import minimize

        basis, first = self._basis, gain(start[None])[0]
        steepness = np.linalg.norm(self._gradient(gain, start) @ basis)
        if not (math.isfinite(first) and 0 < steepness < math.inf):
            return start

        def at(x: Array) -> Array:
            return np.minimum(start + basis @ x, self._bounds)

        def loss(points: Array) -> Array:
            return -np.arcsinh(((gain(points) - first) / steepness).clip(-1e3 * reach, 1e3 * reach))

        def room(points: Array) -> Array:
            return radius - self._distance(points)

        def with_slopes(function: Callable[[Array], Array]) -> dict[str, Callable[[Array], Array]]:
            return {
                "fun": lambda x: function(at(x)[None])[0],
                "jac": lambda x: self._gradient(function, at(x)) @ basis,
            }

        bounded = np.isfinite(self._bounds)
        under_bounds = {
            "fun": lambda x: ((self._bounds - start - basis @ x) / self._steps * _STEP)[bounded],
            "jac": lambda x: -(basis / self._steps[:, None] * _STEP)[bounded],
        }
        x = minimize(
            x0=np.zeros(len(start)),
            **with_slopes(loss),
            method="SLSQP",
            bounds=[(-reach, reach)] * len(start),
            constraints=[{"type": "ineq", **each} for each in (with_slopes(room), under_bounds)],
            options={"ftol": 1e-10, "maxiter": 60},
        ).x
        # A search that failed may have left the region, so go back along the way until inside.
        shares = np.r_[1, 1 - np.geomspace(1e-7, 1, 29)]
        way = np.minimum(start + shares[:, None] * (basis @ np.nan_to_num(x)), self._bounds)
        way = np.vstack([way[room(way) >= -_SLACK], start])
        return way[np.nanargmax(gain(way))]

    def _gradient(self, function: Callable[[Array], Array], point: Array) -> Array:
        """By central differences, taken from just under any bound."""
        centre, steps = np.minimum(point, self._bounds - self._steps), np.diag(self._steps)
        above, below = np.split(function(np.vstack([centre + steps, centre - steps])), 2)
        with ignore_float_errors():
            return (above - below) / (2 * self._steps)

    def _distance(self, points: Array) -> Array:
        """The z at which each point enters the region: the root of twice its fall in log-likelihood."""
        heights = self._maximum.log_posterior.log_density(*np.minimum(points, self._bounds).T)
        return np.sqrt(2 * (self._maximum.height - heights).clip(0, 1e6))

    def _apply(self, function: Function, points: Array) -> Array:
        with ignore_float_errors():
            values = function(as_points(self._maximum.log_posterior.complete(*points.T)))
        return np.broadcast_to(values, len(points))

    def _width_below_bound(self, index: int) -> float:
        """For a parameter held at its bound: how far it can fall before the likelihood has by about 1/2."""
        falls = np.geomspace(1e-12, 10, 60)
        points = self._maximum.theta - falls[:, None] * (np.arange(len(self._bounds)) == index)
        return float(falls[np.abs(self._distance(points) - 1).argmin()])
