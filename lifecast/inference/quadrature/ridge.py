"""Find the posterior: where its mass lies, and the ridge along which it runs.

With two free parameters the first is the outer one. Given it, the log-density of the inner one has
a single peak. With one free parameter there is only an inner one.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from lifecast.data.life_data import oldest_age
from lifecast.models.compression import RESOLUTIONS, compress_rows
from lifecast.models.likelihood import log_likelihood
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.propriety import divergence, improper
from lifecast.numerics.backend import Array, Index, Theta, as_points, ignore_float_errors
from lifecast.numerics.bracketing import Bracket, bracket_mass

DEPTH = 50.0
"""Whatever lies this many log units below the mode is left out."""
_DEPTH_ABOVE_PLATEAU = 30.0
_OUTER_BOUND = 200.0  # keeps the matching range of log-scales, up to exp(200), within floating point
_LARGEST_LOG = 700.0
_COMPRESSION_ERROR = 3e-8  # in the log-likelihood


class Ridge(NamedTuple):
    """The inner log-parameter's mean and spread at each of some values of the outer one.

    `log_mass` is the density integrated over the inner one: the outer one's marginal. All are rough, since
    they only place nodes.
    """

    outer: Array
    log_mass: Array
    centre: Array
    width: Array


@dataclass(frozen=True, eq=False)
class RidgeMap:
    """Where a posterior lies. `centre` and `width` are the mean and spread of the outer log-parameter."""

    log_posterior: LogPosterior
    span: tuple[float, float]
    """The range of the outer log-parameter that holds all the mass."""
    centre: float
    width: float
    ridge: Ridge
    """Evenly spaced over the bulk of the outer log-parameter."""
    notes: tuple[str, ...]

    def log_density(self, outer: Array, inner: Array) -> Array:
        return _log_density(self.log_posterior, outer, inner)

    def probes(self) -> Theta:
        """A few points at the middle and the rim of the posterior, as a flat array for each parameter."""
        ridge, log_posterior = self.ridge, self.log_posterior
        rows = np.unique([0, ridge.log_mass.argmax(), len(ridge.outer) - 1])[:, None]
        inner = ridge.centre[rows] + ridge.width[rows] * np.array([-3, 0, 3])
        upper_bound = log_posterior.upper_bounds[log_posterior.free[-1]] if log_posterior.free else math.inf
        inner = np.minimum(inner, upper_bound - ridge.width[rows] / 10)
        return as_points(log_posterior.complete(*[ridge.outer[rows], inner][2 - len(log_posterior.free) :]))

    def ridge_at(self, outer: Array, nearby: Ridge | None = None) -> Ridge:
        """The ridge at other values of the outer log-parameter, searched for from a `nearby` one."""
        return _trace(self.log_posterior, outer, nearby or self.ridge)[0]


def map_ridge(log_posterior: LogPosterior) -> RidgeMap:
    """Locate the posterior, or refuse one that is improper.

    Many rows are compressed, in the map's `log_posterior`, if that leaves the density as it was.
    """
    for bins in RESOLUTIONS:
        rows = compress_rows(log_posterior.rows, bins)
        if all(len(rows[kind].weight) == len(part.weight) for kind, part in log_posterior.rows.items()):
            break
        found = _map(replace(log_posterior, rows=rows))
        probes = found.probes()
        full = log_likelihood(log_posterior.family, log_posterior.rows, probes)
        if np.allclose(
            log_likelihood(log_posterior.family, rows, probes), full, rtol=1e-14, atol=_COMPRESSION_ERROR
        ):
            return found
    return _map(log_posterior)


def _map(log_posterior: LogPosterior) -> RidgeMap:
    flaw = divergence(log_posterior)
    if flaw and not flaw.is_plateau:
        raise improper(log_posterior, flaw.cause)
    found = _map_pair(log_posterior) if len(log_posterior.free) == 2 else _map_single(log_posterior)
    if found is None and flaw and len(log_posterior.free) == 2:
        found = _map_above_plateau(log_posterior)
    if found is None:
        raise improper(log_posterior, flaw.cause if flaw else _vague_cause(log_posterior))
    note = (
        f"{flaw.cause}, and the posterior is strictly improper. Its endless part lies more than {DEPTH:.0f} "
        "log units below the mode, so the mass around the mode is used."
        if flaw
        else None
    )
    return RidgeMap(log_posterior, *found, notes=(note,) if note else ())


_Found = tuple[tuple[float, float], float, float, Ridge]


def _map_single(log_posterior: LogPosterior) -> _Found | None:
    ridge, settled = _trace(log_posterior, np.zeros(1), None)
    if log_posterior.free:
        whole = _inner_bracket(log_posterior, ridge.outer, ridge.centre, 3 * ridge.width, DEPTH, 13)
        settled = settled & whole.settled
    return ((0.0, 0.0), 0.0, 0.0, ridge) if settled[0] else None


def _map_above_plateau(log_posterior: LogPosterior) -> _Found | None:
    """The ridge widens along a plateau, so its mass falls less far than its likelihood does."""
    found = _map_pair(log_posterior, _DEPTH_ABOVE_PLATEAU)
    if found is None:
        return None
    data, ridge = log_posterior.data, found[-1]
    outer = np.linspace(ridge.outer[0], ridge.outer[-1], 101)
    centre, width = (np.interp(outer, ridge.outer, values)[:, None] for values in (ridge.centre, ridge.width))
    peak = log_likelihood(
        log_posterior.family, log_posterior.rows, [outer[:, None], centre + width * np.linspace(-1, 1, 21)]
    ).max()
    # On the plateau every unit has the same chance of having failed, whatever its age.
    counts = np.array([data.failures, data.count[(data.lower > 0) & (data.entry == 0)].sum()])
    return found if peak - special.xlogy(counts, counts / counts.sum()).sum() > DEPTH else None


def _map_pair(log_posterior: LogPosterior, depth: float = DEPTH) -> _Found | None:
    """Bracket the outer marginal, first down to `depth` and then over its bulk. None if it never falls."""
    traced: list[Ridge] = []
    lost_mass = -math.inf

    def log_mass(_: Index, outer: Array) -> Array:
        nonlocal lost_mass
        ridge, settled = _trace(log_posterior, outer[0], traced[-1] if traced else None)
        traced.append(ridge)
        lost_mass = max(lost_mass, ridge.log_mass[~settled].max(initial=-math.inf))
        return ridge.log_mass[None]

    def outer_bracket(low: float, high: float, depth: float, size: int) -> Bracket:
        return bracket_mass(
            log_mass,
            np.array([low]),
            np.array([high]),
            depth=depth,
            size=size,
            upper_bound=log_posterior.upper_bounds[log_posterior.free[0]],
            bounds=(-_OUTER_BOUND, _OUTER_BOUND),
        )

    whole = outer_bracket(-9, 5, depth, 29)
    points, heights = whole.points[0], whole.heights[0]
    if not whole.settled[0] or lost_mass > heights.max() - depth:
        return None
    near = np.flatnonzero(heights > heights.max() - 12)
    bulk = outer_bracket(points[max(near[0] - 1, 0)], points[min(near[-1] + 1, len(points) - 1)], 10, 21)
    _, centre, width = bulk.moments()
    return (points[0], points[-1]), centre[0], width[0], traced[-1]


def _trace(
    log_posterior: LogPosterior, outer: Array, nearby: Ridge | None
) -> tuple[Ridge, np.typing.NDArray[np.bool_]]:
    """The ridge at these outer values, and for each whether the inner density fell away on both sides."""
    if not log_posterior.free:
        return Ridge(outer, *np.zeros((3, 1))), np.ones(1, bool)
    centre, width = _first_guess(log_posterior, outer)
    if nearby is not None and len(nearby.outer) > 1:
        usable = nearby.log_mass > nearby.log_mass.max() - 4 * DEPTH
        known = nearby.outer[usable]
        within = (outer >= known[0]) & (outer <= known[-1])
        centre = np.where(within, np.interp(outer, known, nearby.centre[usable]), centre)
        width = np.where(within, np.interp(outer, known, nearby.width[usable]), width)
    found = _inner_bracket(log_posterior, outer, centre, width, 6, 17)
    return Ridge(outer, *found.moments()), found.settled


def _inner_bracket(
    log_posterior: LogPosterior, outer: Array, centre: Array, width: Array, depth: float, size: int
) -> Bracket:
    name = log_posterior.free[-1]
    bounds = (-1e95, 1e95)
    if name != "scale":
        # Past the range of floating point, only a proper prior can be trusted to bring the density down.
        held_low = log_posterior.prior.kernels[name].power_towards_zero > 0
        bounds = (-1e95 if held_low else -_LARGEST_LOG, _LARGEST_LOG)
    return bracket_mass(
        lambda rows, inner: _log_density(log_posterior, outer[rows, None], inner),
        centre - 6.5 * width,
        centre + 6.5 * width,
        depth=depth,
        size=size,
        upper_bound=log_posterior.upper_bounds[name],
        bounds=bounds,
    )


def _log_density(log_posterior: LogPosterior, outer: Array, inner: Array) -> Array:
    return log_posterior.log_density(*[outer, inner][2 - len(log_posterior.free) :])


def _first_guess(log_posterior: LogPosterior, outer: Array) -> tuple[Array, Array]:
    """A centre and width for the inner log-parameter, at each outer value.

    The centre is the scale that puts about the right share of failures before a typical failure time. The
    width is how far it moves when the hazard H there changes by its relative error, 1/sqrt(failures).
    """
    if log_posterior.free[-1] != "scale":
        return np.zeros(len(outer)), np.ones(len(outer))
    data, rows = log_posterior.data, log_posterior.rows
    log_times = np.r_[rows["failed"].log_time, rows["failed_unseen"].log_time]
    log_times = log_times[np.isfinite(log_times)]
    typical = log_times.mean() if len(log_times) else math.log(oldest_age(data) or 1)
    hazard = -math.log1p(-(data.failures + 1) / (2 * data.units + 2))
    step = (data.failures + 1) ** -0.5
    unit_scale = log_posterior.complete(*[outer, np.zeros(len(outer))][-len(log_posterior.free) :])
    with ignore_float_errors():
        hazards = hazard * np.exp([[-step], [0], [step]])
        early, middle, late = log_posterior.family.log_time_at(hazards, unit_scale)
        width = np.nan_to_num((late - early) / 2, nan=1.0).clip(1e-13 * max(abs(typical), 1), 1e90)
        return np.nan_to_num(typical - middle).clip(-1e90, 1e90), width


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
