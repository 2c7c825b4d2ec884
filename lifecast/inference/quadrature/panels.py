"""Adaptive panels, for integrands with a corner or a steep step.

The density is tabulated once, as polynomials on panels along each *slice*: the inner parameter at one value
of the outer. An integrand then halves only the panels that it must, and never calls the likelihood.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifecast.inference.quadrature.grid import Grid, inner_axis, outer_axis
from lifecast.inference.quadrature.ridge import RidgeMap
from lifecast.numerics.backend import Array, Index, Theta, as_points, ignore_float_errors
from lifecast.numerics.clenshaw_curtis import DEGREE, Panels, integrate

Functions = Callable[[Theta], Array]
"""Gives an array by function and point."""

_FIRST_EDGES = np.linspace(0, 1, 7)
_MOST_BREAKPOINTS = 400  # the rest are left for the panels to find
_MANY_PIECES, _LOW_DEGREE = 24, 6  # a slice cut into so many is nearly straight on each
_RELATIVE = 1e-10  # no panel of the density need be more exact than this share of its own mass
_NORMALISED = 1e-8  # the error allowed in the density's own integral
_TRAPEZOID_CELLS, _HOPELESS = 64, 1e6  # they are doubled, unless the tolerance is missed by that factor


class _Slices(NamedTuple):
    """The panels of some slices, whose numbers are their rows."""

    outer: Array
    panels: Panels
    mass: Array
    error: Array


class PanelRule:
    """`floor` is the absolute error allowed in the density, whose integral is taken to be about 1."""

    def __init__(self, ridge_map: RidgeMap, grid: Grid, floor: float) -> None:
        self._map, self._grid, self._floor = ridge_map, grid, floor
        self._is_pair = len(ridge_map.log_posterior.free) == 2
        self._first_edges = (
            outer_axis(ridge_map).at(_FIRST_EDGES)[0] if self._is_pair else np.array([[0.0, 1]])
        )
        self._span = float(np.ptp(self._first_edges))
        self._tabulated: dict[tuple[float, float], _Slices] = {}

    def integrate(self, functions: Functions, tolerance: Array, breakpoints: Array) -> tuple[Array, Array]:
        """The integrals of the density and of the density times each function, and their errors."""
        if self._map.log_posterior.free[-1] != "scale":
            breakpoints = breakpoints[:0]
        breakpoints = breakpoints[breakpoints < self._grid.theta[-1].max()]

        def marginal(_: Index, outer: Array) -> Array:
            parts = self._along(self._slices(outer), functions, tolerance / self._span, breakpoints)
            return parts.reshape(-1, *outer.shape)

        with ignore_float_errors():
            if not self._is_pair:
                sums, errors = np.split(marginal(np.zeros(1, int), self._grid.ridge.outer[None])[:, 0, 0], 2)
                return sums, errors
            # The slices' errors ride along as further functions, on which no demand is made.
            demands = np.concatenate([[_NORMALISED], tolerance, np.full(len(tolerance) + 1, np.inf)])
            totals, errors = self._by_trapezoid(marginal, demands)
            if not (errors <= demands / 2).all():
                totals, errors = np.array(integrate(marginal, self._outer_edges, demands).totals(1))[..., 0]
        sums, inner_errors = np.split(totals, 2)
        return sums, np.abs(inner_errors) + errors[: len(sums)]

    def _by_trapezoid(self, marginal: Callable[[Index, Array], Array], demands: Array) -> tuple[Array, Array]:
        """Integrating along the slices usually leaves something smooth, which even slices resolve."""
        cells, rows = _TRAPEZOID_CELLS, np.zeros(1, int)
        outer, log_slope = outer_axis(self._map).at(np.linspace(0, 1, 2 * cells + 1))
        weights = np.exp(log_slope[0]) / cells
        even = marginal(rows, outer[:, ::2])[:, 0] * weights[::2]
        totals = even.sum(axis=1)
        errors = np.abs(totals - 2 * even[:, ::2].sum(axis=1))
        if 1 < (2 * errors / demands).max() < _HOPELESS:
            odd = marginal(rows, outer[:, 1::2])[:, 0] @ weights[1::2]
            return (totals + odd) / 2, np.abs(totals - odd) / 2
        return totals, errors

    @cached_property
    def log_integral(self) -> float:
        sums, _ = self.integrate(lambda theta: np.empty((0, len(theta[0]))), np.empty(0), np.empty(0))
        return self._grid.log_integral + float(np.log(sums[0]))

    @cached_property
    def _outer_edges(self) -> Array:
        """Of panels that resolve the outer parameter's marginal density."""

        def marginal(_: Index, outer: Array) -> Array:
            slices = self._slices(outer)
            return (
                np.bincount(slices.panels.row, slices.mass, outer.size).astype(float).reshape(1, *outer.shape)
            )

        panels = integrate(marginal, self._first_edges, np.array([_NORMALISED]), relative=self._noise(0.0))
        return np.union1d(panels.low, panels.high)[None]

    def _along(self, slices: _Slices, functions: Functions, tolerance: Array, breakpoints: Array) -> Array:
        """By slice: the integrals of the density and of its product with each function, then their errors."""
        rows, size = slices.panels.row, len(slices.outer)
        # Rounded down, so that most queries see the same points and an integrand can keep its work on them.
        matters = slices.mass > 100 ** np.floor(np.log10(tolerance.min(initial=np.inf)) / 2 - 1)
        sums = np.zeros((2, 1 + len(tolerance), size))
        sums[:, 0] = [np.bincount(rows, values, size) for values in (slices.mass, slices.error)]
        sums[1, 1:] = np.bincount(rows, np.abs(slices.mass) * ~matters, size)
        if matters.any():
            density, log_posterior = slices.panels.select(matters), self._map.log_posterior
            outer = slices.outer[density.row]

            def integrand(panel: Index, inner: Array) -> Array:
                point = (outer[panel, None], inner)[-len(log_posterior.free) :]
                values = functions(as_points(log_posterior.complete(*point))).reshape(-1, *inner.shape)
                return np.where(values == values, values, 0) * density.values_at(panel, inner)

            low, high = density.low[:, None], density.high[:, None]
            edges = np.hstack([low, high, np.clip(breakpoints, low, high)])
            noise = self._noise(np.maximum(np.abs(low), np.abs(high))[:, 0] / (high - low)[:, 0])
            pieces = len(low) + ((low < breakpoints) & (breakpoints < high)).sum()
            degree = _LOW_DEGREE if pieces > _MANY_PIECES * len(np.unique(density.row)) else DEGREE
            found = integrate(
                integrand, edges, tolerance, relative=noise / 10, groups=density.row, degree=degree
            )
            integrals, errors = found.totals(len(outer))
            errors += np.abs(integrals) * (slices.error / slices.mass)[matters]
            for part, values in zip(sums, (integrals, errors), strict=True):
                part[1:] += [np.bincount(density.row, each, size) for each in values]
        return sums.reshape(-1, size)

    def _slices(self, outer: Array) -> _Slices:
        """At these outer values, by outer panel and node. Each outer panel's slices are tabulated once."""
        keys, nodes = list(zip(outer[:, 0].tolist(), outer[:, -1].tolist(), strict=True)), outer.shape[1]
        if fresh := [row for row, key in enumerate(keys) if key not in self._tabulated]:
            panels = self._tabulate(outer[fresh].ravel())
            for block, row in enumerate(fresh):
                own = panels.select(panels.row // nodes == block)
                own = own._replace(row=own.row % nodes)
                self._tabulated[keys[row]] = _Slices(outer[row], own, own.integrals[0], own.errors[0])
        blocks = [self._tabulated[key] for key in keys]
        panels = Panels.joined(
            [each.panels._replace(row=each.panels.row + nodes * i) for i, each in enumerate(blocks)]
        )
        mass, error = (np.concatenate(parts) for parts in zip(*(each[2:] for each in blocks), strict=True))
        return _Slices(outer.ravel(), panels, mass, error)

    def _tabulate(self, outer: Array) -> Panels:
        ridge_map, log_posterior = self._map, self._map.log_posterior
        ridge = ridge_map.ridge_at(outer, self._grid.ridge) if self._is_pair else self._grid.ridge
        edges, _ = inner_axis(ridge_map, ridge).at(_FIRST_EDGES)
        if log_posterior.free[-1] == "scale":
            corners = log_posterior.breakpoints[-_MOST_BREAKPOINTS:]
            edges = np.hstack([edges, np.clip(corners, edges[:, :1], edges[:, -1:])])

        def density(rows: Index, inner: Array) -> Array:
            return np.exp(ridge_map.log_density(outer[rows, None], inner) - self._grid.log_integral)[None]

        noise = self._noise(np.abs(ridge.centre) / ridge.width)
        return integrate(density, edges, np.array([self._floor / self._span]), relative=noise)

    def _noise(self, widths_from_zero: Array | float) -> Array:
        """The relative error that rounding leaves: in a large log-likelihood, and across a narrow slice."""
        return np.asarray(_RELATIVE + 2e-15 * (abs(self._grid.log_integral) + widths_from_zero))
