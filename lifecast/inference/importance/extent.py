"""How far the posterior reaches, found by following its ridge outwards along each doubtful coordinate.

A density with no finite integral runs off to infinity in some coordinate. So each is moved away from the
mode in growing steps, with the others at their best, until the mass has fallen away or fails to.
"""

from typing import NamedTuple

import numpy as np

from lifecast.inference.importance.profiles import Way, follow_ridge
from lifecast.inference.peaks import Surface
from lifecast.models.identifiability import modes_of, refusal, suspicion
from lifecast.models.propriety import PLATEAU_DEPTH, UNEXPLAINED_PLATEAU
from lifecast.numerics.backend import Array
from lifecast.numerics.newton import Peaks

_LONGEST_STRIDE = 1.5
_STALLED, _NEAREST_TO_BOUND = 6, 30.0  # steps; log units
_VALLEY = 10.0  # the mass must fall this far before a plateau, so that it hardly matters where the fence is


class Extent(NamedTuple):
    """The posterior is taken to lie between these two corners."""

    low: Array
    high: Array
    notes: tuple[str, ...] = ()


def find_extent(surface: Surface, peaks: Peaks) -> Extent:
    """Or refuse a posterior that is improper."""
    log_posterior, size = surface.log_posterior, peaks.points.shape[1]
    flaw, fence = suspicion(log_posterior), np.array([[-np.inf], [np.inf]]).repeat(size, axis=1)
    if not peaks.found[0]:
        is_known = flaw and flaw is not UNEXPLAINED_PLATEAU
        raise refusal(log_posterior, flaw.cause if flaw and is_known else _runaway(surface, peaks))
    if flaw is None or not (ways := _doubtful_ways(surface)):
        return Extent(*fence)
    is_endless = flaw is not UNEXPLAINED_PLATEAU
    steps = list(follow_ridge(surface, peaks, ways, _LONGEST_STRIDE, PLATEAU_DEPTH))
    for way, (index, side) in enumerate(ways):
        passed = [np.array([x.points[:, index], x.depths, x.mass_depths])[:, x.ways == way] for x in steps]
        position, depth, mass_depth = _trusted(np.hstack(passed), surface.bounds.upper[index])
        if not (depth.max(initial=0) > PLATEAU_DEPTH and mass_depth.max() > _VALLEY):
            name, trend = log_posterior.free[index], "grows" if side > 0 else "shrinks"
            cause = f"The density does not fall away as {name} {trend}"
            raise refusal(log_posterior, cause if flaw is UNEXPLAINED_PLATEAU else flaw.cause)
        is_endless |= mass_depth[-1] < min(mass_depth.max(), PLATEAU_DEPTH)
        fence[int(side > 0), index] = position[mass_depth.argmax()]
    return Extent(fence[0], fence[1], (flaw.note,) * bool(is_endless))


def _trusted(record: Array, upper: float) -> Array:
    """Where floating point gives out, any density seems to fall. So a walk ends once it has levelled off."""
    positions, _, mass_depths = record
    has_ended = positions > upper + _NEAREST_TO_BOUND
    has_ended[_STALLED:] |= mass_depths[_STALLED:] < mass_depths[:-_STALLED] + 0.1
    return record[:, ~np.logical_or.accumulate(has_ended)]


def _doubtful_ways(surface: Surface) -> list[Way]:
    """Each coordinate, with the side, on which the prior does not hold the density."""
    log_posterior = surface.log_posterior
    tied = [
        mode.full_name(mode.family.onset or "") for mode in modes_of(log_posterior) if mode.has_tied_onset
    ]
    return [
        (index, side)
        for index, name in enumerate(log_posterior.free)
        for side in (-1, 1)
        if (side > 0 and name in tied)
        or (name in log_posterior.prior.improper and (side < 0 or log_posterior.upper_bounds[name] == np.inf))
    ]


def _runaway(surface: Surface, peaks: Peaks) -> str:
    if peaks.heights[0] == -np.inf:
        return "No values of the parameters were found under which these data are possible"
    spreads = np.linalg.norm(peaks.bases[0], axis=1) / surface.units
    return f"The density has no peak, so the data do not fix {surface.log_posterior.free[spreads.argmax()]}"
