"""The posterior by numerical integration, with an estimate of its own error.

A question goes first to a trapezoid grid, whose error is judged by leaving out every other node.
A corner or a steep step defeats any fixed grid, so where that estimate is too large the integral
is done again by adaptive panels placed for that one query.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from lifecast.inference.grid import Axis, Grid, inner_axis, outer_axis
from lifecast.inference.panels import integrate
from lifecast.inference.posterior import TYPICAL_POINTS, Posterior, Question, weighted_sums
from lifecast.inference.rejection import independent_draws
from lifecast.models.framing import Index
from lifecast.models.ops import Array, Logs, as_points, quiet
from lifecast.models.survey import Survey

_CELLS = (64, 128, 256)
_MANY_FAILURES = 25  # the posterior is then near enough to normal for a first grid three quarters as fine
_HOPELESS = 1e5  # a grid that misses its tolerance by this factor is not worth refining
_FIRST_EDGES = np.linspace(0, 1, 7)
_MOST_KINKS = 128  # the rest are left for the panels to find


class Quadrature(Posterior):
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self._grids: dict[int, Grid] = {}
        self._first = _CELLS[0] * 3 // 4 if survey.model.data.failures >= _MANY_FAILURES else _CELLS[0]

    def grid(self, cells: int | None = None) -> Grid:
        cells = cells or self._first
        if cells not in self._grids:
            self._grids[cells] = Grid.of(self.survey, cells)
        return self._grids[cells]

    def average(self, question: Question, queries: Array) -> tuple[Array, Array]:
        averages, errors = self._grid_average(question, queries, self._first)
        for cells in (*_CELLS[1:], None):
            miss = (errors / question.tolerance(averages, queries)).max(axis=0)
            if cells is None:
                # A spike can fall between all the nodes, and a guess of 0 would demand every digit.
                guesses = np.maximum(averages, errors.max(axis=0))
                for i in np.flatnonzero(~(miss <= 1)):
                    averages[:, i], errors[:, i] = self._adaptive_average(question, queries[i], guesses[:, i])
            elif (close := (miss > 1) & (miss < _HOPELESS ** (_CELLS[1] / cells))).any():
                averages[:, close], errors[:, close] = self._grid_average(question, queries[close], cells)
        return averages, errors

    def variance(self, question: Question, queries: Array) -> Array:
        """Roughly, the posterior variance of the first function at each of a few queries."""
        grid = self.grid()
        weights = grid.weights[:, 0] / grid.weights[:, 0].sum()
        with quiet():
            values = question.evaluate(grid.logs, queries)[0]
        return (values - (values @ weights)[:, None]) ** 2 @ weights

    def _grid_average(self, question: Question, queries: Array, cells: int) -> tuple[Array, Array]:
        grid = self.grid(cells)
        estimates = weighted_sums(question, queries, grid.logs, grid.weights) / grid.weights.sum(axis=0)
        return estimates[..., 0], np.abs(estimates[..., 1:] - estimates[..., :1]).max(axis=-1)

    def _adaptive_average(self, question: Question, query: float, guess: Array) -> tuple[Array, Array]:
        queries = np.array([query])

        def functions(logs: Logs) -> Array:
            return question.evaluate(logs, queries)[:, 0]

        tolerance = question.tolerance(guess[:, None], queries)[:, 0]
        for _ in range(3):
            sums, errors = self._integrate(functions, tolerance, question.kinks(query))
            averages = sums[1:] / sums[0]
            errors = (errors[1:] + errors[0] * averages) / sums[0]
            # The guess that set the tolerance may have been far too large.
            needed = question.tolerance(averages[:, None], queries)[:, 0]
            if ((errors <= needed) | (tolerance <= 4 * needed)).all():
                break
            tolerance = needed
        return averages, errors

    @cached_property
    def log_integral(self) -> float:
        """The logarithm of the integral of the model's density."""
        sums, _ = self._integrate(lambda logs: np.empty((0, len(logs[0]))), np.empty(0), np.empty(0))
        return self.grid().log_integral + float(np.log(sums[0]))

    def _integrate(
        self, functions: Callable[[Logs], Array], tolerance: Array, kinks: Array
    ) -> tuple[Array, Array]:
        """The integrals of the density, about 1, and of the density times each function, with errors."""
        survey, model, grid = self.survey, self.survey.model, self.grid()
        tolerance = np.concatenate([[1e-9], tolerance])
        kinks = (
            np.concatenate([model.kinks[-_MOST_KINKS:], kinks]) if model.free[-1] == "scale" else kinks[:0]
        )

        def across(outer: Array, axis: Axis, tolerance: Array) -> tuple[Array, Array]:
            def integrand(rows: Index, inner: Array) -> Array:
                point = outer[rows, None], inner
                density = np.exp(survey.log_density(*point) - grid.log_integral)
                values = functions(as_points(model.complete(*point[-len(model.free) :])))
                weighted = np.where(density > 0, values.reshape(-1, *inner.shape) * density, 0)
                return np.concatenate([density[None], weighted])

            edges, _ = axis.at(_FIRST_EDGES)
            edges = np.hstack([edges, np.clip(kinks, edges[:, :1], edges[:, -1:])])
            return integrate(integrand, edges, tolerance).totals(len(outer))

        with quiet():
            if len(model.free) == 1:
                sums, errors = across(grid.ridge.outer, grid.inner, tolerance)
                return sums[:, 0], errors[:, 0]
            edges, _ = outer_axis(survey).at(_FIRST_EDGES)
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
        return inner_axis(self.survey, self.survey.ridge_at(outer, self.grid().ridge))

    def typical(self) -> Logs:
        grid = self.grid()
        cumulative = np.cumsum(grid.weights[:, 0])
        shares = (np.arange(TYPICAL_POINTS) + 0.5) / TYPICAL_POINTS
        return [values[np.searchsorted(cumulative, shares * cumulative[-1])] for values in grid.logs]

    def sample(self, size: int, rng: np.random.Generator) -> Logs:
        return independent_draws(self.survey, self.grid(_CELLS[1]).ridge, size, rng)


class PointMass(Posterior):
    """The posterior when every parameter is known."""

    def __init__(self, logs: Logs) -> None:
        self._logs = as_points(logs)

    def average(self, question: Question, queries: Array) -> tuple[Array, Array]:
        values = weighted_sums(question, queries, self._logs, np.ones((1, 1)))[..., 0]
        return values, np.zeros_like(values)

    def sample(self, size: int, rng: np.random.Generator) -> Logs:
        return [np.repeat(values, size) for values in self._logs]

    def typical(self) -> Logs:
        return [np.repeat(values, TYPICAL_POINTS) for values in self._logs]
