"""The marginal posterior of one parameter, tabulated once by quadrature."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from lifecast.inference.quadrature.grid import inner_axis, outer_axis
from lifecast.inference.quadrature.nested import Quadrature
from lifecast.inference.quadrature.ridge import DEPTH
from lifecast.numerics.backend import Array, Index, ignore_float_errors
from lifecast.numerics.bracketing import bracket_mass
from lifecast.numerics.clenshaw_curtis import integrate
from lifecast.numerics.inverse_cdf import Quantiles

_TOLERANCE = 1e-10
_EDGES = np.linspace(0, 1, 9)


class MarginalTable:
    """The density of a log-parameter x as piecewise polynomials in asinh((x - centre) / width)."""

    def __init__(self, quadrature: Quadrature, name: str) -> None:
        self._map, self._grid = quadrature.ridge_map, quadrature.grid()
        log_posterior = self._map.log_posterior
        self._is_inner = name == log_posterior.free[-1]
        index = log_posterior.family.parameters.index(name)
        low, self._centre, high = np.quantile(quadrature.typical()[index], [0.1, 0.5, 0.9])
        self._width = (high - low) / 2
        nodes = self._grid.theta[index]
        edges = self._position(np.array([nodes.min(), nodes.max()]))
        breakpoints = self._position(
            log_posterior.breakpoints[-128:] if name == "scale" else np.empty(0)
        ).clip(*edges)
        edges = np.concatenate([edges[0] + np.ptp(edges) * _EDGES, breakpoints])
        with ignore_float_errors():
            panels = integrate(self._integrand, edges[None], np.array([_TOLERANCE]))
        self._panels = panels.select(np.argsort(panels.low))
        self._before = np.concatenate([[0], np.cumsum(self._panels.integrals[0])])

    def evaluate(self, values: Array) -> tuple[Array, Array]:
        """The CDF and the density of the log-parameter."""
        panels, position = self._panels, self._position(values)
        index = np.searchsorted(panels.low, position).clip(1) - 1
        half = (panels.high - panels.low)[index] / 2
        local = (position - panels.low[index]) / half - 1
        series, inside = panels.series[0, index].T, local.clip(-1, 1)
        partial = chebyshev.chebval(inside, chebyshev.chebint(series, lbnd=-1), tensor=False) * half
        density = chebyshev.chebval(inside, series, tensor=False) / (self._width * np.cosh(position))
        total = self._before[-1]
        cdf = ((self._before[index] + partial) / total).clip(0, 1)
        return cdf, np.where(np.abs(local) <= 1 + 1e-6, density.clip(0) / total, 0)

    def _position(self, values: Array) -> Array:
        return np.arcsinh((values - self._centre) / self._width)

    def _integrand(self, _: Index, positions: Array) -> Array:
        """The marginal density of the position, by function (one), panel and node."""
        values = (self._centre + self._width * np.sinh(positions)).ravel()
        slopes = (self._width * np.cosh(positions)).ravel()

        def log_density(rows: Index, others: Array) -> Array:
            point = (others, values[rows, None]) if self._is_inner else (values[rows, None], others)
            return self._map.log_density(*point) + np.log(slopes[rows, None]) - self._grid.log_integral

        if len(self._map.log_posterior.free) == 1:
            density = np.exp(log_density(np.arange(len(values)), np.zeros((len(values), 1))))
        else:
            edges = (
                self._outer_edges(log_density, len(values)) if self._is_inner else self._inner_edges(values)
            )
            panels = integrate(lambda *at: np.exp(log_density(*at))[None], edges, np.array([_TOLERANCE / 30]))
            density, _error = panels.totals(len(values))
        return density.reshape(1, *positions.shape)

    def _inner_edges(self, outer: Array) -> Array:
        """Edges of panels in the inner parameter, by value of the outer one and edge."""
        edges, _ = inner_axis(self._map, self._map.ridge_at(outer, self._grid.ridge)).at(_EDGES)
        return np.hstack(
            [edges, np.clip(self._map.log_posterior.breakpoints[-128:], edges[:, :1], edges[:, -1:])]
        )

    def _outer_edges(self, log_density: Callable[[Index, Array], Array], rows: int) -> Array:
        """Edges about where the ridge crosses each value of the inner parameter, and over the rest."""
        whole, _ = outer_axis(self._map).at(_EDGES)
        low, high = np.full(rows, whole[0, 0]), np.full(rows, whole[0, -1])
        crossing = bracket_mass(log_density, low, high, depth=DEPTH, size=33, bounds=(low[0], high[0])).points
        return np.hstack([crossing[:, ::8], np.repeat(whole[:, ::2], rows, axis=0)])


def marginal_quantiles(quadrature: Quadrature, name: str) -> Quantiles:
    """The quantiles of the parameter itself, from the table of its logarithm."""
    log_posterior, table = quadrature.ridge_map.log_posterior, MarginalTable(quadrature, name)

    def curve(values: Array) -> tuple[Array, Array]:
        cdf, density = table.evaluate(np.log(values.clip(1e-320)))
        return np.array([cdf, 1 - cdf, density]), np.full((3, len(values)), 1e-14)

    with ignore_float_errors():
        guesses = np.exp(quadrature.typical()[log_posterior.family.parameters.index(name)])
    support = (0.0, math.exp(log_posterior.upper_bounds[name]))
    return Quantiles(curve, support, guesses.clip(*support))
