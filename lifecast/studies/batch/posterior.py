"""Each simulated test's posterior, on an even grid of its own that follows the ridge."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.models.batch_likelihood import first_failures, stacked_likelihood
from lifecast.models.likelihood import Rows
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import log_prior
from lifecast.numerics.backend import NUMPY, Array, Index, Theta, ignore_float_errors
from lifecast.numerics.bracketing import Bracket, bracket_mass

LogDensity = Callable[[Index, Array], Array]
_SEARCH_SIZE = 13
_WIDEST = 60.0


class IntegratedScale(NamedTuple):
    """Pareto's unknown scale, integrated out. Whatever the shape, shape * log(bound / scale) is
    distributed as failure number `early` + 1 among `units` unit exponentials."""

    units: Array
    early: Array


@dataclass(frozen=True, eq=False)
class Posteriors:
    log_posterior: LogPosterior
    theta: Theta
    """Each is indexed by test and node. A scale that was integrated out stands at its bound."""
    weights: Array
    """By test and node. They are NaN where the grid cannot serve."""
    shape: tuple[int, ...]
    """Of one grid: the number of nodes along each parameter that it covers."""
    depth: float
    """The grids leave out what lies this many log units below the peak."""
    integrated_scale: IntegratedScale | None = None

    def spread(self, tests: Index, values: Array) -> Array:
        """How far the average moves when every other node is left out: far more than its error."""
        weights = self.weights[tests]
        average = np.einsum("tn,tn->t", weights, values)
        moves = [np.zeros(len(tests))]
        with ignore_float_errors():
            for position in np.indices(self.shape).reshape(len(self.shape), weights.shape[1]):
                kept = weights[:, position % 2 == 0]
                moves.append(
                    np.einsum("tn,tn->t", kept, values[:, position % 2 == 0]) / kept.sum(axis=1) - average
                )
        return np.abs(moves).max(axis=0)


def posteriors(
    log_posterior: LogPosterior, rows: Rows, tests: Index, near: Array, size: int, depth: float
) -> Posteriors:
    """`near` is where the search for the free log-parameters starts, and `size` the nodes along each."""
    if log_posterior.has_free_threshold:
        return _scale_integrated_out(log_posterior, rows, tests, near, size, depth)
    likelihood = stacked_likelihood(log_posterior, rows)

    def log_density(chosen: Index, *free: Array) -> Array:
        points = np.stack(np.broadcast_arrays(*free), axis=-1).swapaxes(0, 1)
        return _with_prior(log_posterior, likelihood(tests[chosen], points).T, log_posterior.complete(*free))

    free, heights = _grid(log_density, len(tests), near, size, depth)
    for name, nodes in zip(log_posterior.free, free, strict=True):
        heights[nodes.max(axis=1) > log_posterior.upper_bounds[name]] = np.nan
        if name != "scale":  # a density that reaches so far may have been ended only by overflow
            heights[np.ptp(nodes, axis=1) > _WIDEST] = np.nan
    theta = np.broadcast_arrays(*log_posterior.complete(*free), heights)[:-1]
    return Posteriors(log_posterior, theta, _normalised(heights), (size,) * len(free), depth)


def _scale_integrated_out(
    log_posterior: LogPosterior, rows: Rows, tests: Index, near: Array, size: int, depth: float
) -> Posteriors:
    """A grid for Pareto's shape alone. NaN where the prior or the data spoil the conjugacy.

    Below its bound w the density of log(scale) is proportional to (scale / w)^(units * shape), whose
    integral leaves the density at w divided by the shape.
    """
    kernel, known_shape = log_posterior.prior.kernels["scale"], log_posterior.prior.known.get("shape")
    scale_bounds = np.minimum(first_failures(rows), np.log(kernel.upper))
    unseen = rows["failed_unseen"]
    early = unseen.weight * np.isinf(unseen.log_start)
    later = {**rows, "failed_unseen": unseen._replace(weight=unseen.weight - early)}
    likelihood = stacked_likelihood(log_posterior, later)

    def log_density(chosen: Index, log_shape: Array) -> Array:
        theta = np.broadcast_arrays(log_shape, scale_bounds[tests[chosen], None])
        return (
            _with_prior(log_posterior, likelihood(tests[chosen], np.stack(theta, -1).swapaxes(0, 1)).T, theta)
            - log_shape
        )

    free, heights = _grid(log_density, len(tests), near[:-1], size, depth)
    conjugate = np.isfinite(scale_bounds) & log_posterior.prior.is_conjugate_for_threshold
    conjugate &= ~((early > 0) & (unseen.log_time != scale_bounds[:, None])).any(axis=1)
    for part in later.values():
        conjugate &= ~((part.weight > 0) & (part.log_start < scale_bounds[:, None])).any(axis=1)
    heights[~conjugate[tests]] = np.nan
    for nodes in free:
        heights[nodes.max(axis=1) > log_posterior.upper_bounds["shape"]] = np.nan
    units = np.hstack([part.weight for part in rows.values()]).sum(axis=1)
    units = units + (kernel.power / known_shape if known_shape else log_posterior.prior.coupling.weight)
    theta = np.broadcast_arrays(*log_posterior.complete(*free, scale_bounds[tests, None]), heights)[:-1]
    integrated = IntegratedScale(units[tests], early.sum(axis=1)[tests])
    return Posteriors(log_posterior, theta, _normalised(heights), (size,) * len(free), depth, integrated)


def _with_prior(log_posterior: LogPosterior, log_likelihood: Array, theta: Theta) -> Array:
    with ignore_float_errors():
        total = log_likelihood + log_prior(NUMPY, log_posterior.prior.constants, theta)
    return np.where(total < np.inf, total, -np.inf)


def _normalised(heights: Array) -> Array:
    with ignore_float_errors():
        weights = np.exp(heights - heights.max(axis=1, keepdims=True))
        return weights / weights.sum(axis=1, keepdims=True)


def _grid(
    log_density: Callable[..., Array], tests: int, near: Array, size: int, depth: float
) -> tuple[list[Array], Array]:
    """The nodes of each parameter and their log-weights, by test and node."""
    if not len(near):
        return [], np.zeros((tests, 1))
    if len(near) == 1:
        nodes, heights = _line(log_density, tests, near[0], size, depth)
        return [nodes], heights

    def across(chosen: Index, outer: Array) -> LogDensity:
        return lambda rows, inner: log_density(
            chosen[rows // outer.shape[1]], outer.ravel()[rows, None], inner
        )

    def log_mass(chosen: Index, outer: Array) -> Array:
        found = _search(across(chosen, outer), outer.size, near[1], depth / 2)
        return np.fmax(found.moments()[0], -np.inf).reshape(outer.shape)

    outer, settled = _nodes(log_mass, tests, near[0], size, depth)
    inner, heights = _line(across(np.arange(tests), outer), outer.size, near[1], size, depth)
    heights = heights.reshape(tests, -1)
    heights[~settled] = np.nan
    return [np.repeat(outer, size, axis=1), inner.reshape(tests, -1)], heights


def _line(log_density: LogDensity, rows: int, near: float, size: int, depth: float) -> tuple[Array, Array]:
    """Even nodes and their log-weights, by row and node."""
    nodes, settled = _nodes(log_density, rows, near, size, depth)
    with ignore_float_errors():
        heights = log_density(np.arange(rows), nodes) + np.log(nodes[:, 1:2] - nodes[:, :1])
    return nodes, np.where(settled[:, None], heights, np.nan)


def _search(log_density: LogDensity, rows: int, near: float, depth: float) -> Bracket:
    low, high = np.full(rows, near - 2.5), np.full(rows, near + 2.0)
    return bracket_mass(log_density, low, high, depth=depth, size=_SEARCH_SIZE)


def _nodes(
    log_density: LogDensity, rows: int, near: float, size: int, depth: float
) -> tuple[Array, NDArray[np.bool_]]:
    """Even nodes from where each density rises within `depth` of its peak to where it falls below again."""
    points, heights, settled = _search(log_density, rows, near, depth)
    ends = []
    with ignore_float_errors():
        # For a normal density this is linear on either side of the peak.
        excess = np.sqrt(heights.max(axis=1, keepdims=True) - heights) - np.sqrt(depth)
        for side in (slice(None), slice(None, None, -1)):
            inside = (excess[:, side] <= 0).argmax(axis=1)[:, None].clip(1)
            pair = np.hstack([inside - 1, inside])
            (out, within), (above, below) = (
                np.take_along_axis(x[:, side], pair, 1).T for x in (points, excess)
            )
            # A steep side falls late, so the crossing is put no nearer than half way.
            ends.append(within + (out - within) * np.fmax(below / (below - above), 0.5))
    return np.linspace(ends[0], ends[1], size, axis=1), settled
