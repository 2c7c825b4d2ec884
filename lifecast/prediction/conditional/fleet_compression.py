"""Stand a few weighted ages in for a fleet's many, and measure what that does to a count's distribution.

The logarithm of the count's characteristic function is a sum over units of a smooth function of age, so the
Gauss rule of the ages' own distribution gives it with about twenty nodes, however many units there are.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Index, Theta, ignore_float_errors
from lifecast.numerics.gauss_rule import gauss_rule
from lifecast.numerics.poisson_binomial import BinomialSum, IndependentSum
from lifecast.prediction.conditional.fleet import Fleet, Window

_RULES = (
    (1, 4),
    (1, 7),
    (1, 10),
    (1, 16),
    (1, 24),
    (2, 24),
    (6, 16),
    (24, 12),
    (192, 6),
)  # bins, and nodes in each
_FEW = 16  # ages that are not worth compressing
_MANY = 500  # ages whose compression is worth a note, however exact
_AIM, _AIM_ABOVE_TWO = 1e-9, 5e-5  # free parameters, where an average is good only to 1e-3
_LARGEST_RULE = 20_000  # more ages than this are thinned first, since a rule's cost grows with its nodes
_SPREADS = np.array([-2.0, -1.0, 0.0, 1.0, 2.0])


class Approximation(NamedTuple):
    error: float = 0.0
    """About the most that it moves any probability."""
    note: str | None = None


class Trials(NamedTuple):
    """Points at which to test an approximation, and how much an error at each one matters."""

    theta: Theta
    weights: Array
    aim: float
    """An error in a probability that is too small to matter."""

    @classmethod
    def of(cls, log_posterior: LogPosterior, probes: Theta) -> "Trials":
        """The probes, which lie in the middle and on the far rim, and points between the two."""
        points = np.array(probes)
        middle = np.median(points, axis=1, keepdims=True)
        theta = np.unique(np.hstack([points, middle + 0.3 * (points - middle)]), axis=1)
        names = log_posterior.family.parameters
        heights = log_posterior.log_density(*(theta[names.index(name)] for name in log_posterior.free))
        # Everything within three standard deviations counts in full.
        weights = np.exp(np.minimum(heights - heights.max() + 4.5, 0))
        aim = _AIM if len(log_posterior.free) <= 2 else _AIM_ABOVE_TWO
        return cls(list(theta), np.broadcast_to(weights, theta[0].shape), aim)

    def discrepancy(self, exact: IndependentSum, rough: IndependentSum) -> float:
        """The greatest weighted difference between two counts' CDFs."""
        counts = np.floor(exact.mean + _SPREADS[:, None] * np.sqrt(exact.variance))
        with ignore_float_errors():
            gaps = np.abs(exact.cdf_each(counts) - rough.cdf_each(counts))
        return float((np.nan_to_num(gaps, nan=1) * self.weights).max())


class Corners(NamedTuple):
    """The ages now at which a unit's chance of failing is not smooth in its age."""

    fixed: list[float]
    """Where a warranty begins to cut the window."""
    latest_onset: float
    """A threshold is a corner too, and may lie anywhere up to here."""


def compressed(
    whole: Fleet, corners: Corners, trials: Trials, chances: Callable[[Fleet], list[Array]]
) -> tuple[Fleet, Approximation]:
    """`chances` gives some sets of a fleet's, at the trials."""
    # A heavy tail can leave real mass where the density is low.
    trials = trials._replace(weights=trials.weights.clip(1e-4))
    exact = cache(lambda: [BinomialSum(each, whole.sizes) for each in chances(whole)])

    def error_of(fleet: Fleet) -> float:
        with ignore_float_errors():
            rough = [BinomialSum(each, fleet.sizes) for each in chances(fleet)]
            return max(map(trials.discrepancy, exact(), rough))

    # Units that may not have reached the threshold need a far finer rule than the rest, so each has its own.
    fleet, error = whole, 0.0
    for are_young in (False, True):
        fleet, error = _coarsest(fleet, corners, are_young, error_of, trials.aim) or (fleet, error)
    if fleet is whole:
        return whole, Approximation()
    note = (
        f"The {len(whole.ages):,} ages of the running units were compressed into {len(fleet.ages):,}. "
        f"That moves no probability by more than about {max(error, 1e-15):.0e}, which the check counts."
    )
    return fleet, Approximation(error, note if error > trials.aim or len(whole.ages) > _MANY else None)


def corners_of(log_posterior: LogPosterior, window: Window | None = None) -> Corners:
    data, family = log_posterior.data, log_posterior.family
    ends = [window.warranty - window.within, window.warranty - window.after] if window else []
    return Corners(ends, data.upper.min() if family.onset else 0.0)


def _coarsest(
    whole: Fleet, corners: Corners, are_young: bool, error_of: Callable[[Fleet], float], aim: float
) -> tuple[Fleet, float] | None:
    """With the units on one side of the latest onset compressed, if that is worth while, and its error."""
    pieces = _pieces(whole, np.sort([*corners.fixed, corners.latest_onset]))
    roots = {
        number: _thinned(np.sqrt(whole.ages[piece].clip(0)), whole.sizes[piece])
        for number, piece in enumerate(pieces)
        if len(piece) and (0 < whole.ages[piece[0]] <= corners.latest_onset) == are_young
    }
    lengths = [len(pieces[number]) for number in roots]
    if max(lengths, default=0) <= _FEW:
        return None
    for bins, nodes in _RULES:
        fleet = _by_rule(whole, pieces, roots, bins, nodes)
        if len(whole.ages) - len(fleet.ages) < sum(lengths) / 3:
            return None
        if (error := error_of(fleet)) <= aim:
            break
    return fleet, error


def _pieces(fleet: Fleet, corners: Array) -> list[Index]:
    """The numbers of groups that differ only in age, with no corner between them. Shipments stand alone."""
    keys = np.vstack([fleet.terms, np.searchsorted(corners, fleet.ages), np.cumsum(fleet.ages <= 0)])
    new = (np.diff(keys) != 0).any(axis=0) | (fleet.ages[:-1] <= 0)
    return np.split(np.arange(len(fleet.ages)), 1 + np.flatnonzero(new))


def _by_rule(
    whole: Fleet, pieces: list[Index], roots: dict[int, tuple[Array, Array]], bins: int, nodes: int
) -> Fleet:
    """For the pieces that have `roots`: rules converge fastest in the square root of age."""
    ages, sizes = [], []
    for number, piece in enumerate(pieces):
        if number in roots and len(piece) > bins * nodes:
            places, weights = _binned_rule(*roots[number], bins, nodes)
            ages.append(places**2)
            sizes.append(weights)
        else:
            ages.append(whole.ages[piece])
            sizes.append(whole.sizes[piece])
    firsts = np.repeat([piece[0] for piece in pieces], [len(part) for part in ages])
    return Fleet(whole.family, np.concatenate(ages), np.concatenate(sizes), whole.terms[:, firsts])


def _thinned(points: Array, weights: Array) -> tuple[Array, Array]:
    return _binned_rule(points, weights, 400, 5) if len(points) > _LARGEST_RULE else (points, weights)


def _binned_rule(points: Array, weights: Array, bins: int, nodes: int) -> tuple[Array, Array]:
    starts = np.unique(np.searchsorted(points, np.linspace(points[0], points[-1], bins, endpoint=False)))[1:]
    rules = [
        gauss_rule(*part, nodes)
        for part in zip(np.split(points, starts), np.split(weights, starts), strict=True)
    ]
    places, masses = zip(*rules, strict=True)
    return np.concatenate(places), np.concatenate(masses)
