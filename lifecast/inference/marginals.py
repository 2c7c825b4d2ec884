"""The marginal posterior of one parameter, tabulated once by quadrature."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from lifecast.inference.grid import inner_axis, outer_axis
from lifecast.inference.panels import integrate
from lifecast.inference.quadrature import Quadrature
from lifecast.models.framing import Index, frame
from lifecast.models.ops import Array, quiet
from lifecast.models.survey import DEPTH

_TOLERANCE = 1e-10
_EDGES = np.linspace(0, 1, 9)


class MarginalTable:
    """The density of a log-parameter x as piecewise polynomials in asinh((x - centre) / width)."""

    def __init__(self, quadrature: Quadrature, name: str) -> None:
        self._survey, self._grid = quadrature.survey, quadrature.grid()
        model = self._survey.model
        self._is_inner = name == model.free[-1]
        index = model.family.parameters.index(name)
        low, self._centre, high = np.quantile(quadrature.typical()[index], [0.1, 0.5, 0.9])
        self._width = (high - low) / 2
        nodes = self._grid.logs[index]
        edges = self._squeeze(np.array([nodes.min(), nodes.max()]))
        kinks = self._squeeze(model.kinks[-128:] if name == "scale" else np.empty(0)).clip(*edges)
        edges = np.concatenate([edges[0] + np.ptp(edges) * _EDGES, kinks])
        with quiet():
            panels = integrate(self._integrand, edges[None], np.array([_TOLERANCE]))
        self._panels = panels.select(np.argsort(panels.low))
        self._before = np.concatenate([[0], np.cumsum(self._panels.integrals[0])])

    def evaluate(self, values: Array) -> tuple[Array, Array]:
        """The CDF and the density of the log-parameter."""
        panels, position = self._panels, self._squeeze(values)
        index = np.searchsorted(panels.low, position).clip(1) - 1
        half = (panels.high - panels.low)[index] / 2
        local = (position - panels.low[index]) / half - 1
        series, inside = panels.series[0, index].T, local.clip(-1, 1)
        partial = chebyshev.chebval(inside, chebyshev.chebint(series, lbnd=-1), tensor=False) * half
        density = chebyshev.chebval(inside, series, tensor=False) / (self._width * np.cosh(position))
        total = self._before[-1]
        cdf = ((self._before[index] + partial) / total).clip(0, 1)
        return cdf, np.where(np.abs(local) <= 1 + 1e-6, density.clip(0) / total, 0)

    def _squeeze(self, values: Array) -> Array:
        return np.arcsinh((values - self._centre) / self._width)

    def _integrand(self, _: Index, positions: Array) -> Array:
        values = (self._centre + self._width * np.sinh(positions)).ravel()
        slopes = (self._width * np.cosh(positions)).ravel()

        def log_density(rows: Index, others: Array) -> Array:
            point = (others, values[rows, None]) if self._is_inner else (values[rows, None], others)
            return self._survey.log_density(*point) + np.log(slopes[rows, None]) - self._grid.log_integral

        if len(self._survey.model.free) == 1:
            density = np.exp(log_density(np.arange(len(values)), np.zeros((len(values), 1))))
        else:
            edges = (
                self._outer_edges(log_density, len(values)) if self._is_inner else self._inner_edges(values)
            )
            panels = integrate(lambda *at: np.exp(log_density(*at))[None], edges, np.array([_TOLERANCE / 30]))
            density, _error = panels.totals(len(values))
        return density.reshape(1, *positions.shape)

    def _inner_edges(self, outer: Array) -> Array:
        edges, _ = inner_axis(self._survey, self._survey.ridge_at(outer, self._grid.ridge)).at(_EDGES)
        return np.hstack([edges, np.clip(self._survey.model.kinks[-128:], edges[:, :1], edges[:, -1:])])

    def _outer_edges(self, log_density: Callable[[Index, Array], Array], rows: int) -> Array:
        """Edges about where the ridge crosses each value of the inner parameter, and over the rest."""
        whole, _ = outer_axis(self._survey).at(_EDGES)
        low, high = np.full(rows, whole[0, 0]), np.full(rows, whole[0, -1])
        crossing = frame(log_density, low, high, depth=DEPTH, size=33, bounds=(low[0], high[0])).points
        return np.hstack([crossing[:, ::8], np.repeat(whole[:, ::2], rows, axis=0)])
