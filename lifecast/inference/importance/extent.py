"""How far the posterior reaches, found by following its ridge outwards along each doubtful coordinate.

A density with no finite integral runs off to infinity in some coordinate. So each is moved away from the
mode in growing steps, with the others at their best, until the mass has fallen away or fails to.
"""

from typing import NamedTuple

import numpy as np

from lifecast.inference.peaks import Surface
from lifecast.models.identifiability import modes_of, refusal, suspicion
from lifecast.models.propriety import PLATEAU_DEPTH, UNEXPLAINED_PLATEAU
from lifecast.numerics.backend import Array, Index
from lifecast.numerics.newton import Peaks, maximise

_STEPS = 22
_LONGEST_STRIDE = 1.5  # in a coordinate such as log shape, with which a ridge widens exponentially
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
    positions, depths, mass_depths = _walk(surface, peaks, *np.array(ways).T)
    for (index, side), position, depth, mass_depth in zip(ways, positions, depths, mass_depths, strict=True):
        if not (depth.max() > PLATEAU_DEPTH and mass_depth.max() > _VALLEY):
            name, trend = log_posterior.free[index], "grows" if side > 0 else "shrinks"
            cause = f"The density does not fall away as {name} {trend}"
            raise refusal(log_posterior, cause if flaw is UNEXPLAINED_PLATEAU else flaw.cause)
        is_endless |= mass_depth[-1] < min(mass_depth.max(), PLATEAU_DEPTH)
        fence[int(side > 0), index] = position[mass_depth.argmax()]
    return Extent(fence[0], fence[1], (flaw.note,) * bool(is_endless))


def _doubtful_ways(surface: Surface) -> list[tuple[int, int]]:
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


def _walk(surface: Surface, peaks: Peaks, moved: Index, sides: Index) -> Array:
    """The moved coordinate, the depth and the depth of the mass, each by way and step."""
    peak, basis, ways = peaks.points[0], peaks.bases[0], np.arange(len(moved))
    covariance = basis @ basis.T
    errors = np.sqrt(covariance.diagonal()[moved])
    trends = covariance[moved] / errors[:, None] ** 2
    # Steps of a standard error that leave the moved coordinate as it is.
    bases = basis @ np.linalg.svd(basis[moved, None])[2][:, 1:].transpose(0, 2, 1)
    bases[ways, moved] = 0
    longest = np.where(np.array(surface.is_location)[moved], np.inf, _LONGEST_STRIDE)
    points, distances, log_volumes = np.tile(peak, (len(ways), 1)), np.zeros(len(ways)), np.zeros(len(ways))
    record, going = np.zeros((3, len(ways), _STEPS)), ways
    for step in range(_STEPS):
        strides = np.minimum(2 * (distances + errors), longest)[going]
        found = _best_across(surface, points[going], trends[going] * (sides[going] * strides)[:, None],
                             moved[going], bases[going])  # fmt: skip
        trends[going] = (found.points - points[going]) / (sides[going] * strides)[:, None]
        points[going], bases[going] = found.points, bases[going] @ found.bases
        distances[going] += strides
        log_volumes[going] += np.linalg.slogdet(found.bases)[1]
        depths = peaks.heights[0] - found.heights
        mass_depths = depths - log_volumes[going] - np.log(np.maximum(strides / (2 * errors[going]), 1))
        record[:, going, step:] = np.array([points[going, moved[going]], depths, mass_depths])[..., None]
        if not len(going := going[np.minimum(depths, mass_depths) <= PLATEAU_DEPTH]):
            break
    return record


def _best_across(surface: Surface, points: Array, moves: Array, moved: Index, bases: Array) -> Peaks:
    """The highest points, once the moved coordinate has made its move. The new bases are in the old ones."""
    alone = moves * (np.arange(points.shape[1]) == moved[:, None])
    # A ridge may run straight on, curve away exponentially, or stop moving the other coordinates.
    trials = points + alone + np.array([1, 0, 0.5, 2, 4.5])[:, None, None] * (moves - alone)
    starts = trials[surface.height(trials).argmax(axis=0), np.arange(len(points))]

    def place(rows: Index, steps: Array) -> Array:
        return starts[rows] + np.einsum("pij,...pj->...pi", bases[rows], steps)

    size = bases.shape[2]
    found = maximise(
        lambda rows, steps: surface.height(place(rows, steps)),
        np.zeros((len(points), size)),
        np.eye(size),
        0.5,
    )
    return found._replace(points=place(np.arange(len(points)), found.points))


def _runaway(surface: Surface, peaks: Peaks) -> str:
    if peaks.heights[0] == -np.inf:
        return "No values of the parameters were found under which these data are possible"
    spreads = np.linalg.norm(peaks.bases[0], axis=1) / surface.units
    return f"The density has no peak, so the data do not fix {surface.log_posterior.free[spreads.argmax()]}"
