"""The posterior by numerical integration, with an estimate of its own error.

An integrand goes first to a trapezoid grid, whose error is judged by leaving out every other node.
A corner or a steep step defeats any fixed grid, so where that estimate is too large the integral
is done again on adaptive `panels`.
"""

from functools import cached_property, partial

import numpy as np

from lifecast.inference.posterior import TYPICAL_POINTS, Integrand, Posterior, weighted_sums
from lifecast.inference.quadrature.grid import Cells, Grid
from lifecast.inference.quadrature.panels import PanelRule
from lifecast.inference.quadrature.rejection import independent_draws
from lifecast.inference.quadrature.ridge import RidgeMap
from lifecast.numerics.backend import Array, Theta, ignore_float_errors

_COARSE, _FINE = Cells(64, 64), Cells(96, 96)
_NEAR_NORMAL, _MANY_FAILURES = Cells(48, 48), 25  # the first grid, from this many failures up
_HOPELESS = 1e5  # a grid that misses its tolerance by this factor is not worth refining
_HOPELESS_AT_CORNER = 4.0  # where halving the cells only quarters the error
# Many corners are each slight, and a panel between every two may cost more than a grid across them does.
_MANY_CORNERS, _VERY_MANY_CORNERS = 12, 200
_ACROSS_MANY, _ACROSS_VERY_MANY = Cells(96, 256), Cells(96, 1024)
_HOPELESS_ACROSS, _HOPELESS_ACROSS_BOTH, _HOPELESS_AT_LAST = 100.0, 300.0, 10.0
_MOST_GAIN = 3000.0  # in accuracy, from half of the fine grid to the whole
_NEARLY_WHOLE = 0.1
_BATCH = 12  # queries
_INTEGRAL_ERROR = 1e-7  # relative, with half of the nodes left out
_FLOORS = (1e-12, 1e-19)  # errors in a table of the density; the second is made only for a far tail


class Quadrature(Posterior):
    name = "quadrature"

    def __init__(self, ridge_map: RidgeMap) -> None:
        self.ridge_map = ridge_map
        self._grids: dict[Cells, Grid] = {}
        self._rules: dict[float, PanelRule] = {}
        self._first = _NEAR_NORMAL if ridge_map.log_posterior.data.failures >= _MANY_FAILURES else _COARSE

    def grid(self, cells: Cells | None = None) -> Grid:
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
        averages, errors, tolerance = self._grid_average(integrand, queries, self._first)
        if (errors <= tolerance).all():
            return averages, errors
        miss = (errors / tolerance).max(axis=0)
        breakpoints = [integrand.breakpoints(query) for query in queries]
        corners = np.array([self._corners(each) for each in breakpoints])
        are_many, are_very_many = corners >= _MANY_CORNERS, corners >= _VERY_MANY_CORNERS
        for cells, hopeless in (
            (_FINE, np.where(corners, _HOPELESS_AT_CORNER, _HOPELESS) * ~are_many),
            (_ACROSS_MANY, np.where(are_very_many, _HOPELESS_ACROSS_BOTH, _HOPELESS_ACROSS) * are_many),
            (_ACROSS_VERY_MANY, _HOPELESS_AT_LAST * are_very_many),
        ):
            if (close := (miss > 1) & (miss < hopeless)).any():
                finer, halved, tolerance[:, close] = self._grid_average(integrand, queries[close], cells)
                # On a smooth integrand, the first grid is a far closer rival than half of this one.
                least = halved / np.where(corners[close], 1, _MOST_GAIN)
                errors[:, close] = np.abs(finer - averages[:, close]).clip(least, halved)
                averages[:, close], miss = finer, (errors / tolerance).max(axis=0)
        # Queries with the same corners need the same panels, and may share an integrand's work on them.
        batches: dict[object, list[int]] = {}
        for i in np.flatnonzero(~(miss <= 1)).tolist():
            batches.setdefault((breakpoints[i].tobytes(), i // _BATCH) if corners[i] else i, []).append(i)
        for batch in batches.values():
            # A spike can fall between all the nodes, and a guess of 0 would demand every digit.
            guess = np.maximum(averages[:, batch], errors[:, batch].max(axis=0))
            averages[:, batch], errors[:, batch] = self._adaptive_average(
                integrand, queries[batch], breakpoints[batch[0]], guess
            )
        return averages, errors

    def _corners(self, breakpoints: Array) -> int:
        """How many of these, and of the density's own, lie where the mass is."""
        if self.ridge_map.log_posterior.free[-1] != "scale":
            return 0
        corners = np.union1d(breakpoints, self.ridge_map.log_posterior.breakpoints)
        scales = self.grid().shells[0].theta[-1]
        return int(((corners > scales.min()) & (corners < scales.max())).sum()) if len(corners) else 0

    def variance(self, integrand: Integrand, queries: Array) -> Array:
        """Roughly, the posterior variance of the first function at each of a few queries."""
        grid = self.grid()
        weights = grid.weights[:, 0] / grid.weights[:, 0].sum()
        with ignore_float_errors():
            values = integrand.evaluate(grid.theta, queries)[0]
        return (values - (values @ weights)[:, None]) ** 2 @ weights

    def _grid_average(self, integrand: Integrand, queries: Array, cells: Cells) -> tuple[Array, Array, Array]:
        """By function and query: averages, errors and tolerances.

        The error is the most that leaving out half of the nodes moves the average, and the mass not reached.
        """
        sums: Array | float = 0.0
        totals = np.zeros(4)
        for theta, weights, beyond in self.grid(cells).shells:
            sums, totals = (
                sums + weighted_sums(integrand, queries, theta, weights),
                totals + weights.sum(axis=0),
            )
            estimates = sums / totals
            averages = estimates[..., 0]
            tolerance, unseen = (
                integrand.tolerance(averages, queries),
                beyond * np.maximum(np.abs(averages), 1),
            )
            if (2 * unseen <= tolerance).all():
                break
        return averages, np.abs(estimates[..., 1:] - estimates[..., :1]).max(axis=-1) + unseen, tolerance

    def _adaptive_average(
        self, integrand: Integrand, queries: Array, breakpoints: Array, guess: Array
    ) -> tuple[Array, Array]:
        """By function and query. The `guess` at the averages sets the absolute tolerance."""

        def less(whole: Array, theta: Theta) -> Array:
            values = integrand.evaluate(theta, queries)
            return (np.where(np.isnan(values), 0, values) - whole[..., None]).reshape(guess.size, -1)

        averages, tolerance = guess, integrand.tolerance(guess, queries)
        for _ in range(3):
            # A probability near 1 is found by its shortfall, which asks far fewer digits of the density.
            whole = (np.abs(averages - 1) < _NEARLY_WHOLE).astype(float)
            rule = self._panels(tolerance.min())
            sums, slips = rule.integrate(partial(less, whole), tolerance.ravel(), breakpoints)
            rest = (sums[1:] / sums[0]).reshape(guess.shape)
            averages, errors = whole + rest, (slips[1:].reshape(guess.shape) + slips[0] * abs(rest)) / sums[0]
            # The guess that set the tolerance may have been far too large.
            needed = integrand.tolerance(averages, queries)
            if ((errors <= needed) | (tolerance <= 4 * needed)).all():
                break
            tolerance = needed
        return averages, errors

    @cached_property
    def log_integral(self) -> float:
        """The logarithm of the integral of the unnormalised density."""
        first = self.grid()
        if first.error <= _INTEGRAL_ERROR:
            return first.log_integral
        if first.error < _HOPELESS * _INTEGRAL_ERROR and not self._corners(np.empty(0)):
            finer = self.grid(_FINE)
            if (
                max(abs(finer.log_integral - first.log_integral), finer.error / _MOST_GAIN)
                <= _INTEGRAL_ERROR / 10
            ):
                return finer.log_integral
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
