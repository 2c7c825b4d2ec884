"""A trapezoid grid that follows the posterior's ridge. It converges geometrically for smooth integrands."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lifecast.inference.quadrature.ridge import RidgeMap
from lifecast.inference.quadrature.surface import Ridge
from lifecast.numerics.backend import NUMPY, Array, Theta, as_points, ignore_float_errors, stretch

_DEPTH = 44.0  # log units below the mode at which the grid ends
_KNEE = 2.5  # nodes are even within this many widths of the centre, and spread geometrically beyond
_LEFT_OUT = np.array([3e-8, 1e-12])  # the share of the mass that may lie beyond each shell but the last
_PROBES = np.array([3, 5, 7, 10, 14, 20, 30, 45, 70, 120, 300, 1e3, 1e4, 1e6])  # in widths


class Axis(NamedTuple):
    """For each row, a map from the fractions 0..1 onto all of a log-parameter's range that matters.

    A fraction s goes to centre + width * K sinh(a / K), with a = start + s (stop - start) and K = `_KNEE`,
    bent to stay under the upper bound. The sinh makes an exponential tail fall doubly exponentially in s,
    so that few nodes cover it. Each array is a column, with a row for each value of the outer parameter.
    """

    centre: Array
    width: Array
    upper_bound: float
    start: Array
    stop: Array

    @classmethod
    def reaching(cls, centre: Array, width: Array, upper_bound: float, below: Array, above: Array) -> "Axis":
        """The axis that runs from `below` widths under the centre to `above` widths over it."""
        start, stop = -_KNEE * np.arcsinh(below / _KNEE), _KNEE * np.arcsinh(above / _KNEE)
        return cls(centre[:, None], width[:, None], upper_bound, start[:, None], stop[:, None])

    def at(self, fractions: Array) -> tuple[Array, Array]:
        """The log-parameter and the logarithm of its derivative by the fraction, by row and fraction."""
        length = self.stop - self.start
        angle = (self.start + length * fractions) / _KNEE
        values, log_slope = stretch(NUMPY, _KNEE * np.sinh(angle), self.centre, self.width, self.upper_bound)
        return values, log_slope + np.log(length * np.cosh(angle))


def outer_axis(ridge_map: RidgeMap) -> Axis:
    """One row, over the span of the outer parameter, and on round the bend if that meets its bound."""
    (low, high), centre, width = ridge_map.span, ridge_map.centre, ridge_map.width
    upper_bound = ridge_map.log_posterior.upper_bounds[ridge_map.log_posterior.free[0]]
    above = (high - centre) / width + (_DEPTH if high > upper_bound - 3 * width else 0)
    below = (centre - low) / width
    return Axis.reaching(
        np.array([centre]), np.array([width]), upper_bound, np.array([below]), np.array([above])
    )


def inner_axis(ridge_map: RidgeMap, ridge: Ridge) -> Axis:
    """A row for each point of the ridge, reaching on each side to the first probe that is negligible."""
    upper_bound = ridge_map.log_posterior.upper_bounds[ridge_map.log_posterior.free[-1]]
    probes = np.concatenate([-_PROBES, _PROBES])
    with ignore_float_errors():
        inner, log_slope = stretch(NUMPY, probes, ridge.centre[:, None], ridge.width[:, None], upper_bound)
        heights = ridge_map.log_density(ridge.outer[:, None], inner) + log_slope
    matters = heights > ridge_map.ridge.log_mass.max() - _DEPTH
    below, above = (_PROBES[np.minimum(side.sum(axis=1), len(_PROBES) - 1)] for side in np.hsplit(matters, 2))
    return Axis.reaching(ridge.centre, ridge.width, upper_bound, below, above)


class Cells(NamedTuple):
    outer: int
    inner: int


class Shell(NamedTuple):
    """The next heaviest nodes of a grid. An average needs only as many shells as its tolerance calls for."""

    theta: Theta
    weights: Array
    beyond: float
    """The share of the mass in later shells."""


@dataclass(frozen=True, eq=False)
class Grid:
    """The nodes that lie within `_DEPTH` of the highest, flattened into one axis of points."""

    ridge: Ridge
    inner: Axis
    log_integral: float
    error: float
    """The most that leaving out half of the nodes moves the integral, as a share of it."""
    theta: Theta
    weights: Array
    """By point and rule: the whole grid, then its even rows, its even columns, and its chequerboard."""

    @classmethod
    def of(cls, ridge_map: RidgeMap, cells: Cells) -> "Grid":
        """A height includes both Jacobians."""
        if len(ridge_map.log_posterior.free) == 2:
            (outer,), (outer_log_slope,) = outer_axis(ridge_map).at(np.linspace(0, 1, cells.outer + 1))
            ridge = ridge_map.ridge_at(outer)
        else:
            ridge, outer_log_slope = ridge_map.ridge, np.zeros(1)
        axis = inner_axis(ridge_map, ridge)
        with ignore_float_errors():
            inner, log_slope = axis.at(np.linspace(0, 1, cells.inner + 1))
        heights = ridge_map.log_density(ridge.outer[:, None], inner) + log_slope + outer_log_slope[:, None]
        peak = heights.max()
        row, column = np.nonzero(heights > peak - _DEPTH)
        weight = np.exp(heights[row, column] - peak)
        parities = [row % 2 == 0, column % 2 == 0, (row + column) % 2 == 0]
        weights = weight[:, None] * np.column_stack([np.ones(len(row)), *parities])
        dimensions = len(ridge_map.log_posterior.free)
        log_integral = peak + np.log(weight.sum()) - np.log(cells[-dimensions:]).sum()
        theta = ridge_map.log_posterior.complete(*[ridge.outer[row], inner[row, column]][-dimensions:])
        error = np.abs(2 * weights[:, -dimensions - 1 :].sum(axis=0) / weight.sum() - 1).max()
        return cls(ridge, axis, float(log_integral), float(error), as_points(theta), weights)

    @cached_property
    def shells(self) -> list[Shell]:
        order = np.argsort(-self.weights[:, 0])
        theta, weights = [values[order] for values in self.theta], self.weights[order]
        remaining = np.append(np.cumsum(weights[::-1, 0])[::-1], 0) / weights[:, 0].sum()
        ends = sorted({0, *np.searchsorted(-remaining, -_LEFT_OUT).tolist(), len(order)})
        return [
            Shell([values[start:stop] for values in theta], weights[start:stop], float(remaining[stop]))
            for start, stop in pairwise(ends)
        ]
