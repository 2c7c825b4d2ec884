"""Adaptive Clenshaw-Curtis integration of many one-dimensional integrals at once.

The rule includes both ends of a panel, so a step in a monotone integrand cannot hide between two
panels, as it can from a Gauss rule.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from lifecast.numerics.backend import Array, Index

DEGREE = 16
_SERIES_INTEGRALS = np.array([0 if k % 2 else 2 / (1 - k * k) for k in range(DEGREE + 1)])
_MOST_HALVINGS = 48
_MOST_PANELS_PER_ROW = 64  # halved in one round; more than this means noise, not structure


@cache
def _rule(degree: int) -> tuple[Array, Array, Array]:
    """The nodes; the map from values there to a series; and that from a series of full degree to values."""
    # Pulled in a little, so that a jump at a panel's end is seen from the panel's own side.
    nodes = -np.cos(np.pi * np.arange(degree + 1) / degree) * (1 - 1e-9)
    from_series = chebyshev.chebvander(nodes, DEGREE).T.astype(float)
    return nodes, np.linalg.inv(from_series[: degree + 1]).astype(float), from_series


class Panels(NamedTuple):
    """The integrand as a Chebyshev series on each panel, indexed by function, panel and degree."""

    row: Index
    low: Array
    high: Array
    series: Array

    @property
    def integrals(self) -> Array:
        """By function and panel."""
        return self.series @ _SERIES_INTEGRALS[: self.series.shape[-1]] * (self.high - self.low) / 2

    @property
    def errors(self) -> Array:
        """By function and panel: the size of the last two coefficients, which bounds those left out."""
        return np.abs(self.series[..., -2:]).sum(axis=-1) * (self.high - self.low) / 4

    def totals(self, rows: int) -> tuple[Array, Array]:
        """The integrals and their errors, by function and row."""
        integrals, errors = (
            np.array([np.bincount(self.row, values, rows) for values in parts], float)
            for parts in (self.integrals, self.errors)
        )
        return integrals, errors

    def select(self, chosen: np.typing.NDArray[np.bool_] | Index) -> "Panels":
        return Panels(self.row[chosen], self.low[chosen], self.high[chosen], self.series[:, chosen])

    @classmethod
    def joined(cls, parts: Sequence["Panels"]) -> "Panels":
        rows, lows, highs, series = zip(*parts, strict=True)
        return cls(
            np.concatenate(rows), np.concatenate(lows), np.concatenate(highs), np.concatenate(series, 1)
        )

    def values_at(self, panel: Index, nodes: Array) -> Array:
        """The first function at a row of the rule's nodes, on all or a part of each of these panels."""
        low, width, series = self.low[panel], (self.high - self.low)[panel], self.series[0, panel]
        values = series @ _rule(nodes.shape[1] - 1)[2]
        if (is_part := nodes[:, -1] - nodes[:, 0] < width * (1 - 2e-9)).any():
            local = 2 * (nodes[is_part] - low[is_part, None]) / width[is_part, None] - 1
            values[is_part] = chebyshev.chebval(local.clip(-1, 1), series[is_part].T[..., None], tensor=False)
        return values


def integrate(
    integrand: Callable[[Index, Array], Array],
    edges: Array,
    tolerance: Array,
    *,
    relative: Array | float = 0.0,
    groups: Index | None = None,
    degree: int = DEGREE,
) -> Panels:
    """Halve the panels between each row's `edges` until every function meets its absolute `tolerance`.

    `integrand(rows, points)` takes a row number and a row of points for each panel, and returns
    an array indexed by function, panel and point. A panel may also be wrong by its row's `relative` share
    of its own integral. Rows that are pieces of one integral have the same number in `groups`.
    """
    edges, relative = np.sort(edges, axis=1), np.broadcast_to(relative, len(edges))
    row, column = np.nonzero(np.diff(edges, axis=1) > 0)
    low, high = edges[row, column], edges[row, column + 1]
    (nodes, to_series, _), finished = _rule(degree), []
    for halvings in range(_MOST_HALVINGS + 1):
        middle, half = (low + high) / 2, (high - low) / 2
        panels = Panels(row, low, high, integrand(row, middle[:, None] + half[:, None] * nodes) @ to_series)
        rough = (panels.errors > tolerance[:, None] / 8 + relative[row] * np.abs(panels.integrals)).any(
            axis=0
        )
        rough &= (half > 64 * np.spacing(np.abs(middle))) & (halvings < _MOST_HALVINGS)
        group = row if groups is None else groups[row]
        rough &= np.bincount(group, rough)[group] <= _MOST_PANELS_PER_ROW
        finished.append(panels.select(~rough))
        if not rough.any():
            break
        row = np.tile(row[rough], 2)
        low, high = np.concatenate([low[rough], middle[rough]]), np.concatenate([middle[rough], high[rough]])
    return Panels.joined(finished)
