"""Find the posterior: where its mass lies, and the ridge along which it runs."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lifecast.inference.quadrature.plateau import above_plateau
from lifecast.inference.quadrature.surface import Ridge, Surface
from lifecast.models.compression import RESOLUTIONS, compress_rows
from lifecast.models.likelihood import log_likelihood
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.propriety import UNEXPLAINED_PLATEAU, divergence, improper
from lifecast.numerics.backend import Array, Theta, as_points

DEPTH = 50.0
"""Whatever lies this many log units below the mode is left out."""
_COMPRESSION_ERROR = 3e-8  # in the log-likelihood
_NARROWEST = 200 * 2.2e-16  # relative: a narrower slice has too few floating-point numbers across it
_DEPTH_OF_NARROWEST = 16.0  # what is left out beyond it then holds about 1e-7 of the mass, or less


@dataclass(frozen=True, eq=False)
class RidgeMap:
    """Where a posterior lies. `centre` and `width` are the mean and spread of the outer log-parameter."""

    surface: Surface
    span: tuple[float, float]
    """The range of the outer log-parameter that holds all the mass."""
    centre: float
    width: float
    ridge: Ridge
    """Evenly spaced over the bulk of the outer log-parameter."""
    whole: Ridge
    """The same over the span."""
    notes: tuple[str, ...] = ()

    @property
    def log_posterior(self) -> LogPosterior:
        return self.surface.log_posterior

    def log_density(self, outer: Array, inner: Array) -> Array:
        return self.surface.log_density(outer, inner)

    def probes(self) -> Theta:
        """A few points at the middle and the rim of the posterior, as a flat array for each parameter."""
        ridge, log_posterior = self.ridge, self.log_posterior
        within = np.flatnonzero(ridge.log_mass > ridge.log_mass.max() - DEPTH)
        rows = np.array(sorted({within[0], ridge.log_mass.argmax(), within[-1]}))[:, None]
        inner = ridge.centre[rows] + ridge.width[rows] * np.array([-3, 0, 3])
        upper_bound = log_posterior.upper_bounds[log_posterior.free[-1]]
        inner = np.minimum(inner, upper_bound - ridge.width[rows] / 10)
        return as_points(log_posterior.complete(*[ridge.outer[rows], inner][2 - len(log_posterior.free) :]))

    def ridge_at(self, outer: Array, nearby: Ridge | None = None) -> Ridge:
        """The ridge at other values of the outer log-parameter, searched for from a `nearby` one."""
        return self.surface.trace(outer, nearby or self.whole)[0]


def map_ridge(log_posterior: LogPosterior, *, may_leave_plateau: bool = True) -> RidgeMap:
    """Locate the posterior of one or two free parameters, or refuse one that is improper.

    Many rows are compressed, in the map's `log_posterior`, if that leaves the density as it was.
    """
    for bins in RESOLUTIONS:
        rows = compress_rows(log_posterior.rows, bins)
        if all(len(rows[kind].weight) == len(part.weight) for kind, part in log_posterior.rows.items()):
            break
        found = _map(replace(log_posterior, rows=rows), may_leave_plateau)
        probes = found.probes()
        full = log_likelihood(log_posterior.family, log_posterior.rows, probes)
        if np.allclose(
            log_likelihood(log_posterior.family, rows, probes), full, rtol=1e-14, atol=_COMPRESSION_ERROR
        ):
            return found
    return _map(log_posterior, may_leave_plateau)


def _map(log_posterior: LogPosterior, may_leave_plateau: bool) -> RidgeMap:
    flaw = divergence(log_posterior)
    if flaw is None and (found := _locate(Surface(log_posterior))):
        return found
    if may_leave_plateau and (flaw is None or flaw.is_plateau):
        surface = above_plateau(log_posterior)
        if surface and (found := _locate(surface)):
            return replace(found, notes=((flaw or UNEXPLAINED_PLATEAU).note,))
    raise improper(log_posterior, flaw.cause if flaw else _vague_cause(log_posterior))


def _locate(surface: Surface) -> RidgeMap | None:
    """None if the density never falls away."""
    if surface.is_pair:
        return _locate_pair(surface)
    ridge, settled = surface.trace(np.zeros(1))
    settled &= surface.slices(ridge.outer, ridge, DEPTH).settled
    return RidgeMap(surface, (0.0, 0.0), 0.0, 0.0, ridge, ridge) if settled[0] else None


def _locate_pair(surface: Surface) -> RidgeMap | None:
    """Bracket the outer marginal, first down to `DEPTH` and then over its bulk.

    Where the data fit lifetimes that are all but equal, the ridge narrows for ever at a constant height.
    Its mass is finite, and is followed until the slices are too narrow for floating point.
    """
    traced: list[Ridge] = []
    endless = -math.inf  # the greatest mass of a slice that never fell away
    too_narrow = np.zeros(0, bool)

    def log_mass(outer: Array) -> Array:
        nonlocal endless, too_narrow
        ridge, settled = surface.trace(outer, traced[-1] if traced else None)
        traced.append(ridge)
        too_narrow = ridge.width < _NARROWEST * np.maximum(np.abs(ridge.centre), 1)
        endless = max(endless, ridge.log_mass[~settled & ~too_narrow].max(initial=-math.inf))
        return np.where(too_narrow, -math.inf, ridge.log_mass)

    whole = surface.along_outer(log_mass, DEPTH, 29)
    points, heights = whole.points[0, ~too_narrow], whole.heights[0, ~too_narrow]
    if not (whole.settled[0] and len(points)) or endless > heights.max() - DEPTH:
        return None
    cut_short = too_narrow | (whole.heights[0] == -math.inf)
    reached = whole.heights[0, ~cut_short]
    if (cut_short[[0, -1]] & (reached[[0, -1]] > heights.max() - _DEPTH_OF_NARROWEST)).any():
        return None
    whole_ridge = Ridge(*(values[~too_narrow] for values in traced[-1]))
    near = np.flatnonzero(heights > heights.max() - 12)
    start = points[max(near[0] - 1, 0)], points[min(near[-1] + 1, len(points) - 1)]
    _, centre, width = surface.along_outer(log_mass, 10, 21, start).moments()
    return RidgeMap(surface, (points[0], points[-1]), centre[0], width[0], traced[-1], whole_ridge)


def _vague_cause(log_posterior: LogPosterior) -> str:
    """The likeliest reason that the search found no peak, where analysis gave none."""
    data = log_posterior.data
    present = data.count > 0
    if not data.failures:
        return f"None of the {data.units:,} units has failed"
    latest, earliest = data.lower[present].max(), data.upper[present].min()
    if latest <= earliest * (1 + 1e-11):
        return f"The data fit every lifetime being equal to {earliest:.6g}, so nothing bounds their spread"
    return "The density does not fall away from its peak within the range of floating point"
