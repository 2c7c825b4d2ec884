"""The posterior by numerical integration, with an estimate of its own error.

An integrand goes first to a trapezoid grid, whose error is judged by leaving out every other node.
A corner or a steep step defeats any fixed grid, so where that estimate is too large the integral
is done again on adaptive `panels`.
"""

from functools import cached_property

import numpy as np

from lifecast.inference.posterior import TYPICAL_POINTS, Integrand, Posterior, weighted_sums
from lifecast.inference.quadrature.grid import Grid
from lifecast.inference.quadrature.panels import PanelRule
from lifecast.inference.quadrature.rejection import independent_draws
from lifecast.inference.quadrature.ridge import RidgeMap
from lifecast.numerics.backend import Array, Theta, ignore_float_errors

_COARSE, _FINE = 64, 128  # cells
_MANY_FAILURES = 25  # the posterior is then near enough to normal for a first grid three quarters as fine
_HOPELESS = 1e5  # a grid that misses its tolerance by this factor is not worth refining
_HOPELESS_AT_CORNER = 4.0  # where halving the cells only quarters the error
_INTEGRAL_ERROR = 1e-7  # relative, with half of the nodes left out
_FLOORS = (1e-12, 1e-19)  # errors in a table of the density; the second is made only for a far tail


class Quadrature(Posterior):
    name = "quadrature"

    def __init__(self, ridge_map: RidgeMap) -> None:
        self.ridge_map = ridge_map
        self._grids: dict[int, Grid] = {}
        self._rules: dict[float, PanelRule] = {}
        self._first = _COARSE * 3 // 4 if ridge_map.log_posterior.data.failures >= _MANY_FAILURES else _COARSE

    def grid(self, cells: int | None = None) -> Grid:
        cells = cells or self._first
        if cells not in self._grids:
            self._grids[cells] = Grid.of(self.ridge_map, cells)
        return self._grids[cells]

    def _panels(self, tolerance: float) -> PanelRule:
        floor = next((floor for floor in _FLOORS if 10 * floor < tolerance), _FLOORS[-1])
        if floor not in self._rules:
            self._rules[floor] = PanelRule(self.ridge_map, self.grid(), floor)
        return self._rules[floor]

    def average(self, integrand: Integrand, queries: Array) -> tuple[Array, Array]:
        """Each query goes on to a finer grid, and then to panels, until it meets its tolerance."""
        averages, errors = self._grid_average(integrand, queries, self._first)
        miss = (errors / integrand.tolerance(averages, queries)).max(axis=0)
        close = (miss > 1) & (miss < _HOPELESS)
        for i in np.flatnonzero(close & (miss > _HOPELESS_AT_CORNER)):
            close[i] = not self._has_corner(integrand.breakpoints(queries[i]))
        if close.any():
            averages[:, close], errors[:, close] = self._grid_average(integrand, queries[close], _FINE)
            miss = (errors / integrand.tolerance(averages, queries)).max(axis=0)
        for i in np.flatnonzero(~(miss <= 1)):
            # A spike can fall between all the nodes, and a guess of 0 would demand every digit.
            guess = np.maximum(averages[:, i], errors[:, i].max())
            averages[:, i], errors[:, i] = self._adaptive_average(integrand, queries[i], guess)
        return averages, errors

    def _has_corner(self, breakpoints: Array) -> bool:
        corners, scales = np.r_[breakpoints, self.ridge_map.log_posterior.breakpoints], self.grid().theta[-1]
        return bool(((corners > scales.min()) & (corners < scales.max())).any())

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
        queries, breakpoints = np.array([query]), integrand.breakpoints(query)

        def functions(theta: Theta) -> Array:
            return integrand.evaluate(theta, queries)[:, 0]

        tolerance = integrand.tolerance(guess[:, None], queries)[:, 0]
        for _ in range(3):
            sums, errors = self._panels(tolerance.min()).integrate(functions, tolerance, breakpoints)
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
        for cells in (self._first, _FINE):
            totals = self.grid(cells).weights.sum(axis=0)
            halves = 2 * totals[1 if len(self.ridge_map.log_posterior.free) == 2 else 2 :]
            if (miss := np.abs(halves / totals[0] - 1).max() / _INTEGRAL_ERROR) <= 1:
                return self.grid(cells).log_integral
            if miss > _HOPELESS:
                break
        return self._panels(_INTEGRAL_ERROR).log_integral

    def weighted_points(self) -> tuple[Theta, Array]:
        return self.grid().theta, self.grid().weights[:, 0]

    def typical(self) -> Theta:
        """A systematic sample of the nodes, by their weights."""
        grid = self.grid()
        cumulative = np.cumsum(grid.weights[:, 0])
        shares = (np.arange(TYPICAL_POINTS) + 0.5) / TYPICAL_POINTS
        return [values[np.searchsorted(cumulative, shares * cumulative[-1])] for values in grid.theta]

    def sample(self, size: int, rng: np.random.Generator) -> Theta:
        return independent_draws(self.ridge_map, self.grid(_FINE).ridge, size, rng)
