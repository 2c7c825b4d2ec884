"""The posterior by numerical integration, with an estimate of its own error.

An integrand goes first to a trapezoid grid, whose error is judged by leaving out every other node.
A corner or a steep step defeats any fixed grid, so where that estimate is too large the integral
is done again by adaptive panels placed for that one query.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from lifecast.inference.posterior import TYPICAL_POINTS, Integrand, Posterior, weighted_sums
from lifecast.inference.quadrature.grid import Axis, Grid, inner_axis, outer_axis
from lifecast.inference.quadrature.rejection import independent_draws
from lifecast.inference.quadrature.ridge import RidgeMap
from lifecast.numerics.backend import Array, Index, Theta, as_points, ignore_float_errors
from lifecast.numerics.clenshaw_curtis import integrate

_CELLS = (64, 128, 256)
_MANY_FAILURES = 25  # the posterior is then near enough to normal for a first grid three quarters as fine
_HOPELESS = 1e5  # a grid that misses its tolerance by this factor is not worth refining
_FIRST_EDGES = np.linspace(0, 1, 7)
_MOST_BREAKPOINTS = 128  # the rest are left for the panels to find


class Quadrature(Posterior):
    name = "quadrature"

    def __init__(self, ridge_map: RidgeMap) -> None:
        self.ridge_map = ridge_map
        self._grids: dict[int, Grid] = {}
        self._first = (
            _CELLS[0] * 3 // 4 if ridge_map.log_posterior.data.failures >= _MANY_FAILURES else _CELLS[0]
        )

    def grid(self, cells: int | None = None) -> Grid:
        cells = cells or self._first
        if cells not in self._grids:
            self._grids[cells] = Grid.of(self.ridge_map, cells)
        return self._grids[cells]

    def average(self, integrand: Integrand, queries: Array) -> tuple[Array, Array]:
        """Each query goes on to finer grids, and then to panels, until it meets its tolerance."""
        averages, errors = self._grid_average(integrand, queries, self._first)
        for cells in (*_CELLS[1:], None):
            miss = (errors / integrand.tolerance(averages, queries)).max(axis=0)
            if cells is None:
                # A spike can fall between all the nodes, and a guess of 0 would demand every digit.
                guesses = np.maximum(averages, errors.max(axis=0))
                for i in np.flatnonzero(~(miss <= 1)):
                    averages[:, i], errors[:, i] = self._adaptive_average(
                        integrand, queries[i], guesses[:, i]
                    )
            elif (close := (miss > 1) & (miss < _HOPELESS ** (_CELLS[1] / cells))).any():
                averages[:, close], errors[:, close] = self._grid_average(integrand, queries[close], cells)
        return averages, errors

    def variance(self, integrand: Integrand, queries: Array) -> Array:
        """Roughly, the posterior variance of the first function at each of a few queries."""
        grid = self.grid()
        weights = grid.weights[:, 0] / grid.weights[:, 0].sum()
        with ignore_float_errors():
            values = integrand.evaluate(grid.theta, queries)[0]
        return (values - (values @ weights)[:, None]) ** 2 @ weights

    def _grid_average(self, integrand: Integrand, queries: Array, cells: int) -> tuple[Array, Array]:
        """By function and query. The error is the most that leaving out half of the nodes moves it."""
        grid = self.grid(cells)
        estimates = weighted_sums(integrand, queries, grid.theta, grid.weights) / grid.weights.sum(axis=0)
        return estimates[..., 0], np.abs(estimates[..., 1:] - estimates[..., :1]).max(axis=-1)

    def _adaptive_average(self, integrand: Integrand, query: float, guess: Array) -> tuple[Array, Array]:
        """By function, for one query. The `guess` at the averages sets the absolute tolerance."""
        queries = np.array([query])

        def functions(theta: Theta) -> Array:
            return integrand.evaluate(theta, queries)[:, 0]

        tolerance = integrand.tolerance(guess[:, None], queries)[:, 0]
        for _ in range(3):
            sums, errors = self._integrate(functions, tolerance, integrand.breakpoints(query))
            averages = sums[1:] / sums[0]
            errors = (errors[1:] + errors[0] * averages) / sums[0]
            # The guess that set the tolerance may have been far too large.
            needed = integrand.tolerance(averages[:, None], queries)[:, 0]
            if ((errors <= needed) | (tolerance <= 4 * needed)).all():
                break
            tolerance = needed
        return averages, errors

    @cached_property
    def log_integral(self) -> float:
        """The logarithm of the integral of the unnormalised density."""
        sums, _ = self._integrate(lambda theta: np.empty((0, len(theta[0]))), np.empty(0), np.empty(0))
        return self.grid().log_integral + float(np.log(sums[0]))

    def _integrate(
        self, functions: Callable[[Theta], Array], tolerance: Array, breakpoints: Array
    ) -> tuple[Array, Array]:
        """The integrals of the density and of the density times each function, and their errors.

        `functions` gives an array by function and point. The density is divided by the grid's estimate of
        its integral, so that the first result is about 1 and the absolute tolerances are on averages.
        """
        ridge_map, log_posterior, grid = self.ridge_map, self.ridge_map.log_posterior, self.grid()
        tolerance = np.concatenate([[1e-9], tolerance])
        breakpoints = (
            np.concatenate([log_posterior.breakpoints[-_MOST_BREAKPOINTS:], breakpoints])
            if log_posterior.free[-1] == "scale"
            else breakpoints[:0]
        )

        def across(outer: Array, axis: Axis, tolerance: Array) -> tuple[Array, Array]:
            def integrand(rows: Index, inner: Array) -> Array:
                point = outer[rows, None], inner
                density = np.exp(ridge_map.log_density(*point) - grid.log_integral)
                values = functions(as_points(log_posterior.complete(*point[-len(log_posterior.free) :])))
                weighted = np.where(density > 0, values.reshape(-1, *inner.shape) * density, 0)
                return np.concatenate([density[None], weighted])

            edges, _ = axis.at(_FIRST_EDGES)
            edges = np.hstack([edges, np.clip(breakpoints, edges[:, :1], edges[:, -1:])])
            return integrate(integrand, edges, tolerance).totals(len(outer))

        with ignore_float_errors():
            if len(log_posterior.free) == 1:
                sums, errors = across(grid.ridge.outer, grid.inner, tolerance)
                return sums[:, 0], errors[:, 0]
            edges, _ = outer_axis(ridge_map).at(_FIRST_EDGES)
            inner_tolerance = tolerance / np.ptp(edges)

            def marginal(_: Index, outer: Array) -> Array:
                parts = across(outer.ravel(), self._inner_axis(outer.ravel()), inner_tolerance)
                return np.concatenate(parts).reshape(-1, *outer.shape)

            # The inner errors ride along as further functions, on which no demand is made.
            demands = np.concatenate([tolerance, np.full(len(tolerance), np.inf)])
            totals, errors = integrate(marginal, edges, demands).totals(1)
        sums, inner_errors = np.split(totals[:, 0], 2)
        return sums, np.abs(inner_errors) + errors[: len(sums), 0]

    def _inner_axis(self, outer: Array) -> Axis:
        return inner_axis(self.ridge_map, self.ridge_map.ridge_at(outer, self.grid().ridge))

    def weighted_points(self) -> tuple[Theta, Array]:
        return self.grid().theta, self.grid().weights[:, 0]

    def typical(self) -> Theta:
        """A systematic sample of the nodes, by their weights."""
        grid = self.grid()
        cumulative = np.cumsum(grid.weights[:, 0])
        shares = (np.arange(TYPICAL_POINTS) + 0.5) / TYPICAL_POINTS
        return [values[np.searchsorted(cumulative, shares * cumulative[-1])] for values in grid.theta]

    def sample(self, size: int, rng: np.random.Generator) -> Theta:
        return independent_draws(self.ridge_map, self.grid(_CELLS[1]).ridge, size, rng)
