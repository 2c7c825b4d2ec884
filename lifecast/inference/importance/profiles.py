"""Follow the posterior's ridge away from its mode: one coordinate moves, with the others at their best."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lifecast.inference.peaks import Surface
from lifecast.numerics.backend import Array, Index, Tensor
from lifecast.numerics.newton import Peaks, maximise

_STEPS, _HALVINGS = 24, 4
_SAG = 0.5  # log units by which the middle of a step may lie below its ends
_ENDS = np.array([0, 1])[:, None, None]
# Of a straight step: a ridge may run on, stop moving the other coordinates, or curve away exponentially.
_REACHES = np.array([1, 0, 0.5, 2, 4.5])[:, None, None]

Way = tuple[int, int]
"""A coordinate, and the side on which it leaves the mode: -1 or 1."""


class Step(NamedTuple):
    """Each array is indexed first by the `ways` that are still being followed."""

    ways: Index
    points: Array
    moves: Array
    """From the points before."""
    bases: Array
    """Their columns are steps of a standard error across the ridge."""
    depths: Array
    mass_depths: Array
    """The same for the mass that the step passes, which also counts how wide the ridge is."""

    def take(self, chosen: Tensor) -> "Step":
        return Step._make(field[chosen] for field in self)

    @classmethod
    def joined(cls, steps: Iterable["Step"]) -> "Step":
        return cls._make(map(np.concatenate, zip(*steps, strict=True)))


def follow_ridge(
    surface: Surface, peaks: Peaks, ways: Sequence[Way], stride: float, depth: float
) -> Iterator[Step]:
    """Until both height and mass have fallen by `depth`.

    Steps grow, but only up to `stride` in a coordinate such as log shape, with which a ridge widens
    exponentially.
    """
    (moved, sides), basis, going = np.array(ways).T, peaks.bases[0], np.arange(len(ways))
    covariance = basis @ basis.T
    errors = np.sqrt(covariance.diagonal()[moved])
    trends = sides[:, None] * covariance[moved] / errors[:, None] ** 2
    bases = basis @ np.linalg.svd(basis[moved, None])[2][:, 1:].transpose(0, 2, 1)
    bases[going, moved] = 0
    longest = np.where(np.array(surface.is_location)[moved], np.inf, stride)
    points, (distances, log_volumes) = np.tile(peaks.points[0], (len(ways), 1)), np.zeros((2, len(ways)))
    for _ in range(_STEPS):
        strides = np.minimum(2 * (distances + errors), longest)[going]
        found = _best_across(
            surface, points[going], trends[going] * strides[:, None], moved[going], bases[going]
        )
        moves = found.points - points[going]
        points[going], trends[going], bases[going] = (
            found.points,
            moves / strides[:, None],
            bases[going] @ found.bases,
        )
        distances[going] += strides
        log_volumes[going] += np.linalg.slogdet(found.bases)[1]
        depths = peaks.heights[0] - found.heights
        mass_depths = depths - log_volumes[going] - np.log(np.maximum(strides / (2 * errors[going]), 1))
        yield Step(going, found.points, moves, bases[going], depths, mass_depths)
        if not len(going := going[np.minimum(depths, mass_depths) <= depth]):
            break


def with_bends_halved(surface: Surface, steps: Step) -> Step:
    """Steps split until each one's straight line keeps to the ridge. The halves keep the whole's depths."""
    for _ in range(_HALVINGS):
        ends, middles = (surface.height(steps.points - share * steps.moves) for share in (_ENDS, 0.5))
        if not (bent := ends.mean(axis=0) - middles > _SAG).any():
            break
        whole = steps.take(bent)
        middle = _across(surface, whole.points - whole.moves / 2, whole.bases)
        rest = whole.points - middle.points
        halves = (
            whole._replace(points=middle.points, moves=whole.moves - rest, bases=whole.bases @ middle.bases),
            whole._replace(moves=rest),
        )
        steps = Step.joined([steps.take(~bent), *halves])
    return steps


def _best_across(surface: Surface, points: Array, moves: Array, moved: Index, bases: Array) -> Peaks:
    """The highest points, once the moved coordinate has made its move. The new bases are in the old ones."""
    alone = moves * (np.arange(points.shape[1]) == moved[:, None])
    trials = points + alone + _REACHES * (moves - alone)
    return _across(surface, trials[surface.height(trials).argmax(axis=0), np.arange(len(points))], bases)


def _across(surface: Surface, starts: Array, bases: Array) -> Peaks:
    size = bases.shape[2]

    def place(rows: Index, steps: Array) -> Array:
        return starts[rows] + np.einsum("pij,...pj->...pi", bases[rows], steps)

    found = maximise(
        lambda rows, steps: surface.height(place(rows, steps)),
        np.zeros((len(starts), size)),
        np.eye(size),
        0.5,
    )
    return found._replace(points=place(np.arange(len(starts)), found.points))
