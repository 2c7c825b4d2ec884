"""The posterior distribution of a function g of the parameters, by integrating up to a cut.

P(g <= y) is the average of a step, which no grid resolves. So the posterior is cut into slices, each with
one parameter w fixed and the other, x, running. The density p on a slice is tabulated once as polynomials.
Where g crosses y, at x*, those give the mass on either side, and

    P(g <= y) = int [ the mass of slice w on which g <= y ] dw,
    its density = int [ the sum over crossings of p(w, x*) / |dg/dx| ] dw.

Both integrands are smooth in w. With one free parameter there is a single slice.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from lifecast.inference.quadrature.grid import inner_axis, outer_axis
from lifecast.inference.quadrature.nested import Quadrature
from lifecast.inference.quadrature.ridge import DEPTH
from lifecast.numerics.backend import Array, Index, Theta, as_points, ignore_float_errors
from lifecast.numerics.bracketing import bracket_mass
from lifecast.numerics.clenshaw_curtis import integrate
from lifecast.numerics.crossings import crossings, turning_points

_ACROSS, _ALONG = np.linspace(0, 1, 9), np.linspace(0, 1, 9)
_TOLERANCE = 1e-7  # relative, in the smaller tail
_FLOOR = 1e-12  # the mass that a panel may have wrong
_MOST_BREAKPOINTS, _MOST_CORNERS = 128, 8  # the rest are left for the panels to find


class _Pieces(NamedTuple):
    """The panels of some slices. On each, g is monotone. Every array is indexed first by panel."""

    slice: Index
    fixed: Array
    ends: Array
    """By end: the running parameter."""
    values: Array
    """By end: g."""
    series: Array
    """By degree: the density's Chebyshev coefficients."""
    mass: Array
    error: Array


class CutMarginal:
    """`function` gives g at a flat array of points. It may have corners at the log-scales `breakpoints`."""

    def __init__(
        self, quadrature: Quadrature, function: Callable[[Theta], Array], breakpoints: Array
    ) -> None:
        self._map, self._grid, self._function = quadrature.ridge_map, quadrature.grid(), function
        log_posterior = self._map.log_posterior
        self._is_pair = len(log_posterior.free) == 2
        self._breakpoints = np.r_[log_posterior.breakpoints[-_MOST_BREAKPOINTS:], breakpoints]
        if log_posterior.free[-1] != "scale":
            self._breakpoints = np.empty(0)
        self._floor = _FLOOR + 1e-14 * abs(self._grid.log_integral)  # a large sum has fewer digits
        self._blocks: dict[tuple[float, float], _Pieces] = {}
        self._runs_along_inner = True
        if self._is_pair:
            typical = quadrature.typical()
            with ignore_float_errors():
                self._runs_along_inner = bool(self._suits_inner(typical))
            low, self._centre, high = np.quantile(
                typical[self._index(not self._runs_along_inner)], [0.1, 0.5, 0.9]
            )
            self._width = high - low
            self._edges = self._edges_across()
            self._floor /= np.ptp(self._fixed_at(self._edges))

    @property
    def range(self) -> tuple[float, float]:
        """The least and the greatest g, where the mass runs right up to them. Otherwise they are infinite."""
        if self._is_pair:
            return -math.inf, math.inf
        with ignore_float_errors():
            pieces = self._slices(self._grid.ridge.outer[None])
        density = chebyshev.chebval(np.array([-1.0, 1.0]), pieces.series.T)
        reached = pieces.values[density > 1e-7 * density.max()]
        low, high = reached.min(), reached.max()
        slack = 1e-12 * np.abs(np.nan_to_num([low, high])).clip(1)
        return (
            float(low) if pieces.values.min() >= low - slack[0] else -math.inf,
            float(high) if pieces.values.max() <= high + slack[1] else math.inf,
        )

    def evaluate(self, levels: Array, units: Array) -> tuple[Array, Array]:
        """P(g <= level), P(g > level) and the density, by function and level, and the error of each.

        A quantile of g comes out right to about 1e-7 of these `units`, and of the distribution's own spread.
        """
        with ignore_float_errors():
            if self._is_pair:
                sums = self._across(levels, units)
            else:
                sums = self._sums(np.repeat(self._grid.ridge.outer[None], len(levels), axis=0), levels)[
                    ..., 0
                ]
        sums = sums.clip(0) / (sums[0] + sums[1])
        return sums[:3], np.vstack([sums[3:], np.zeros(len(levels))])

    def _across(self, levels: Array, units: Array) -> Array:
        """The integrals of `_sums` over the slices, with their errors added to the slices' own."""
        edges = np.hstack([np.repeat(self._edges[None], len(levels), axis=0), self._corners(levels)])
        known: dict[bytes, Array] = {}

        def integrand(rows: Index, positions: Array) -> Array:
            if (key := rows.tobytes() + positions.tobytes()) not in known:
                slopes = self._width * np.cosh(positions)
                known[key] = self._sums(self._fixed_at(positions), levels[rows]) * slopes
            return known[key] / tolerance[:, rows, None]

        # The first pass refines nothing, and only finds how small each tail is.
        tolerance, demands = np.full((5, len(levels)), 1e30), np.array([1, 1, 1, np.inf, np.inf])
        for _ in range(4):
            sums, errors = tolerance * integrate(integrand, edges, demands).totals(len(levels))
            needed = _tolerance(np.abs(sums[:3]), levels, units)
            if ((errors[:3] <= needed) | (tolerance[:3] <= 4 * needed)).all():
                break
            tolerance[:3] = needed
        return np.vstack([sums[:3], np.abs(sums[3:]) + errors[:2]])

    def _corners(self, levels: Array) -> Array:
        """By level: the positions at which its cut meets a bound or a corner of the density."""
        log_posterior = self._map.log_posterior
        lines = np.r_[
            self._breakpoints[-_MOST_CORNERS:] if self._runs_along_inner else [],
            log_posterior.upper_bounds[log_posterior.free[self._runs_along_inner]],
        ]
        lines, edges = lines[np.isfinite(lines)], np.unique(self._edges)
        if not len(lines):
            return np.empty((len(levels), 0))
        gaps = self._values(self._fixed_at(edges), lines[:, None]) - levels[:, None, None]
        level, line, panel = np.nonzero(np.diff(gaps <= 0))
        corners, ends = np.full((len(levels), len(lines)), edges[0]), panel[:, None] + np.arange(2)
        if len(level):
            corners[level, line], _ = crossings(
                lambda rows, x: self._values(self._fixed_at(x), lines[line[rows]]) - levels[level[rows]],
                edges[ends],
                gaps[level[:, None], line[:, None], ends],
            )
        return corners

    def _sums(self, fixed: Array, levels: Array) -> Array:
        """The mass below and above a level, the density there, and the error of each mass.

        `fixed` has a row of slices for each level. The result is indexed by function, row and slice.
        """
        pieces = self._slices(fixed)
        level = levels[pieces.slice // fixed.shape[1]]
        under = pieces.values <= level[:, None]
        cut = np.flatnonzero(under[:, 0] != under[:, 1])
        sides = np.array([under.any(axis=1), ~under.all(axis=1)])
        parts = np.vstack([sides * pieces.mass, np.zeros(len(level)), sides * pieces.error])
        if len(cut):
            ends, series = pieces.ends[cut], pieces.series[cut].T
            at, slope = crossings(
                lambda rows, x: self._values(pieces.fixed[cut[rows]], x) - level[cut[rows]],
                ends,
                pieces.values[cut] - level[cut, None],
            )
            half = np.diff(ends)[:, 0] / 2
            local = (at - ends[:, 0]) / half - 1
            before = half * chebyshev.chebval(local, chebyshev.chebint(series, lbnd=-1), tensor=False)
            split = np.array([before, pieces.mass[cut] - before])
            parts[:2, cut] = np.where(under[cut, 0], split, split[::-1])
            density = chebyshev.chebval(local, series, tensor=False) / np.abs(slope)
            parts[2, cut] = np.where(np.isfinite(density), density, 0)
        sums = [np.bincount(pieces.slice, part, fixed.size) for part in parts]
        return np.reshape(sums, (-1, *fixed.shape))

    def _slices(self, fixed: Array) -> _Pieces:
        """The panels of these slices, numbered row by row. A row is tabulated once, and kept."""
        keys, width = list(zip(fixed[:, 0].tolist(), fixed[:, -1].tolist(), strict=True)), fixed.shape[1]
        if fresh := {key: row for row, key in enumerate(keys) if key not in self._blocks}:
            pieces = self._tabulate(fixed[list(fresh.values())].ravel())
            for block, key in enumerate(fresh):
                own = pieces.slice // width == block
                self._blocks[key] = _Pieces(pieces.slice[own] % width, *(part[own] for part in pieces[1:]))
        blocks = [self._blocks[key] for key in keys]
        pieces = _Pieces(*map(np.concatenate, zip(*blocks, strict=True)))
        rows = np.repeat(np.arange(len(blocks)), [len(block.slice) for block in blocks])
        return pieces._replace(slice=pieces.slice + width * rows)

    def _tabulate(self, fixed: Array) -> _Pieces:
        def log_density(rows: Index, running: Array) -> Array:
            return self._map.log_density(*self._ordered(fixed[rows, None], running)) - self._grid.log_integral

        edges = self._edges_along(fixed, log_density)
        turns = turning_points(lambda rows, x: self._values(fixed[rows], x), edges)
        panels = integrate(
            lambda *at: np.exp(log_density(*at))[None], np.hstack([edges, turns]), np.array([8 * self._floor])
        )
        ends, fixed = np.column_stack([panels.low, panels.high]), fixed[panels.row]
        values = self._values(fixed[:, None], ends)
        return _Pieces(
            panels.row, fixed, ends, values, panels.series[0], panels.integrals[0], panels.errors[0]
        )

    def _edges_along(self, fixed: Array, log_density: Callable[[Index, Array], Array]) -> Array:
        """By slice and edge, in order."""
        if not self._runs_along_inner:
            whole, _ = outer_axis(self._map).at(_ALONG)
            low, high = np.full(len(fixed), whole[0, 0]), np.full(len(fixed), whole[0, -1])
            bulk = bracket_mass(log_density, low, high, depth=DEPTH, size=33, bounds=(low[0], high[0]))
            return bulk.points[:, ::4]
        ridge = self._map.ridge_at(fixed, self._grid.ridge) if self._is_pair else self._grid.ridge
        edges, _ = inner_axis(self._map, ridge).at(_ALONG)
        return np.sort(np.hstack([edges, np.clip(self._breakpoints, edges[:, :1], edges[:, -1:])]))

    def _edges_across(self) -> Array:
        """As positions, over all the mass."""
        nodes = self._grid.theta[self._index(not self._runs_along_inner)]
        corners = self._breakpoints[: 0 if self._runs_along_inner else None].clip(nodes.min(), nodes.max())
        first, last, *others = np.arcsinh(
            (np.r_[nodes.min(), nodes.max(), corners] - self._centre) / self._width
        )
        return np.r_[first + (last - first) * _ACROSS, others]

    def _fixed_at(self, positions: Array) -> Array:
        """Slices are even in their position, and so spread out in the tails."""
        return self._centre + self._width * np.sinh(positions)

    def _suits_inner(self, typical: Theta) -> bool:
        """Whether the inner parameter should be the one that runs. g must move one way with it.

        Against a bound it may be known far better than the outer one. If g then moves more with the outer
        one, the mass under the cut would be nearly a step in that.
        """
        steady, moves = [], []
        for index in map(self._index, range(2)):
            moved = [values + 0.01 * np.ptp(values) * (i == index) for i, values in enumerate(typical)]
            change = np.nan_to_num(self._function(moved) - self._function(typical), posinf=0, neginf=0)
            steady.append(round(8 * max(np.mean(change > 1e-12), np.mean(change < -1e-12))))
            moves.append(np.median(np.abs(change)))
        inner, log_posterior = typical[self._index(1)], self._map.log_posterior
        is_clear = log_posterior.upper_bounds[log_posterior.free[1]] > inner.max() + np.ptp(inner)
        return (steady[1], is_clear or moves[1] > moves[0]) > (steady[0], False)

    def _index(self, axis: int) -> int:
        log_posterior = self._map.log_posterior
        return log_posterior.family.parameters.index(log_posterior.free[axis])

    def _ordered(self, fixed: Array, running: Array) -> tuple[Array, Array]:
        """The outer parameter, and then the inner."""
        return (fixed, running) if self._runs_along_inner else (running, fixed)

    def _values(self, fixed: Array, running: Array) -> Array:
        log_posterior = self._map.log_posterior
        theta = log_posterior.complete(*self._ordered(fixed, running)[-len(log_posterior.free) :])
        return self._function(as_points(theta)).reshape(np.broadcast_shapes(fixed.shape, running.shape))


def _tolerance(sums: Array, levels: Array, units: Array) -> Array:
    """The error allowed in the mass below, the mass above and the density."""
    tail, density = sums[:2].min(axis=0), sums[2]
    allowed = _TOLERANCE * np.minimum(tail, np.maximum(density * units, 1e-3 * tail)) + _FLOOR
    # Where the mass changes faster than a level's last digits, as beside a threshold, none can do better.
    allowed = np.fmax(allowed, np.minimum(1e-13 * density * np.abs(levels).clip(1), 0.1 * tail))
    in_density = allowed * (1 + 30 * density / np.maximum(tail, _FLOOR))
    return np.vstack([np.where(sums[:2] > tail, _TOLERANCE * sums[:2], allowed), in_density])
