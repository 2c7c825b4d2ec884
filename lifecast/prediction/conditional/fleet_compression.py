"""Stand a few weighted ages in for a fleet's many, and measure what that does to a count's distribution.

The logarithm of the count's characteristic function is a sum over units of a smooth function of age, so the
Gauss rule of the ages' own distribution gives it with about twenty nodes, however many units there are.
"""

from collections.abc import Callable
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


def compressed(
    whole: Fleet, corners: Array, trials: Trials, chances: Callable[[Fleet], list[Array]]
) -> tuple[Fleet, Approximation]:
    """`chances` gives some sets of a fleet's, at the trials. They are smooth in age but for `corners`."""
    pieces, exact = _pieces(whole, corners), None
    if max(map(len, pieces), default=0) <= _FEW:
        return whole, Approximation()
    # A heavy tail can leave real mass where the density is low.
    trials = trials._replace(weights=trials.weights.clip(1e-4))
    roots = [_thinned(np.sqrt(whole.ages[piece].clip(0)), whole.sizes[piece]) for piece in pieces]
    for bins, nodes in _RULES:
        fleet = _by_rule(whole, pieces, roots, bins, nodes)
        if len(fleet.ages) > len(whole.ages) / 1.5:
            return whole, Approximation()
        with ignore_float_errors():
            exact = exact or [BinomialSum(each, whole.sizes) for each in chances(whole)]
            error = max(
                map(trials.discrepancy, exact, [BinomialSum(each, fleet.sizes) for each in chances(fleet)])
            )
        if error <= trials.aim:
            break
    note = (
        f"The {len(whole.ages):,} ages of the running units were compressed into {len(fleet.ages):,}. "
        f"That moves no probability by more than about {max(error, 1e-15):.0e}, which the check counts."
    )
    return fleet, Approximation(error, note if error > trials.aim or len(whole.ages) > _MANY else None)


def corners_of(log_posterior: LogPosterior, window: Window | None = None) -> Array:
    """The ages now at which a warranty begins to cut the window, and up to which a threshold may lie."""
    data, family = log_posterior.data, log_posterior.family
    ends = [window.warranty - window.within, window.warranty - window.after] if window else []
    return np.sort([*ends, data.upper.min() if family.onset else 0.0])


def _pieces(fleet: Fleet, corners: Array) -> list[Index]:
    """The numbers of groups that differ only in age, with no corner between them. Shipments stand alone."""
    keys = np.vstack([fleet.terms, np.searchsorted(corners, fleet.ages), np.cumsum(fleet.ages <= 0)])
    new = (np.diff(keys) != 0).any(axis=0) | (fleet.ages[:-1] <= 0)
    return np.split(np.arange(len(fleet.ages)), 1 + np.flatnonzero(new))


def _by_rule(
    whole: Fleet, pieces: list[Index], roots: list[tuple[Array, Array]], bins: int, nodes: int
) -> Fleet:
    """The rules are made in the square root of age, in which they converge fastest."""
    ages, sizes = [], []
    for piece, rooted in zip(pieces, roots, strict=True):
        if len(piece) > bins * nodes:
            places, weights = _binned_rule(*rooted, bins, nodes)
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
