"""Find a proposal: start at the peaks, and fit it again and again to its own weighted points."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from lifecast.inference.importance.extent import Extent, find_extent
from lifecast.inference.importance.profiles import Step, follow_ridge, with_bends_halved
from lifecast.inference.importance.proposal import Points, Proposal
from lifecast.inference.importance.straightening import straighten
from lifecast.inference.peaks import Surface, find_peaks
from lifecast.inference.reparameterisation import TriangularTransform
from lifecast.models.bounds import NO_BOUND
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.propriety import PLATEAU_DEPTH
from lifecast.numerics.backend import Array
from lifecast.numerics.newton import Peaks
from lifecast.numerics.student_mixture import StudentMixture

_ARM_STRIDE, _ARM_DEPTH = 0.7, 14.0
_DEEPEST_PASS = 60.0  # a ridge can sink, and rise again along another branch
_FIRST_WIDENING = 1.3
# For each round of adaptation: the components, its points as a multiple of the first round's, and the
# efficiency that is then good enough.
_ROUNDS = ((1, 1, 0.9), (1, 1, 0.8), (1, 2, 0.7), (4, 2, 0.5), (6, 4, 0.3), (8, 8, 0.2), (8, 8, 0.1))
_LEAST_EFFICIENCY = 0.05
_HEAVY, _THIN = 2.0, 1.5  # times the mean weight: one that calls for patches, and those that get them
_PATCH_ROUNDS, _PATCHES, _FLATTENING = 5, 8, 0.6
_FIRST_SCRAMBLE = 100  # apart from those that give the answer, which would otherwise flatter the fit


def adapted_proposal(log_posterior: LogPosterior) -> Proposal:
    """Or refuse a posterior that is improper."""
    surface = Surface(log_posterior)
    peaks = find_peaks(surface, tolerance=0.3)
    proposal = replace(_about_peaks(surface, find_extent(surface, peaks), peaks), arms=_arms(surface, peaks))
    size, fewest = 256 << len(log_posterior.free).bit_length(), len(proposal.mixture.shares)
    scrambles = (range(i, i + 1) for i in itertools.count(_FIRST_SCRAMBLE))
    points = proposal.draw(0, size, next(scrambles))
    for components, multiple, enough in _ROUNDS:
        proposal = _refitted(proposal, points, max(components, fewest))
        points = proposal.draw(0, size * multiple, next(scrambles))
        if points.efficiency >= enough:
            break
    # With many parameters the heaviest weight is large by chance, and marks no arm.
    heaviest = points.weights.max() * len(points.log_weights) / max(len(log_posterior.free) / 4, 1)
    is_even = heaviest < _HEAVY and not proposal.arms
    return proposal if is_even else _patched(proposal, 8 * size, scrambles)


def _arms(surface: Surface, peaks: Peaks) -> StudentMixture | None:
    """A ridge towards a bound, such as a fraction of 1, can be too long and thin for points to stumble on.

    Out there it fans out along the shape, which is therefore followed too.
    """
    if not (bounded := surface.bounds.upper < NO_BOUND).any():
        return None
    ways = [
        (int(i), side) for i in np.flatnonzero(bounded | ~np.array(surface.is_location)) for side in (-1, 1)
    ]
    steps = Step.joined(follow_ridge(surface, peaks, ways, _ARM_STRIDE, _DEEPEST_PASS))
    if not (kept := np.minimum(steps.depths, steps.mass_depths) < _ARM_DEPTH).any():
        return None
    _, points, moves, bases, _, depths = with_bends_halved(surface, steps.take(kept))
    factors = _FIRST_WIDENING * np.concatenate([moves[..., None] / 2, bases], axis=-1)
    shares = np.exp(-np.maximum(depths, 5) / 2)  # the rest of the proposal covers what is higher
    return StudentMixture(shares / shares.sum(), points, factors)


def _patched(main: Proposal, size: int, scrambles: Iterator[range]) -> Proposal:
    """With components added along the arms that it covers badly.

    These are fitted to a flattened posterior, so that each round follows an arm further than the last. The
    main components stay as they are, since Sobol points lose precision when shared out evenly.
    """
    explorer = found = main
    for done in range(_PATCH_ROUNDS):
        points = explorer.draw(0, size, next(scrambles))
        heights = points.log_weights + points.proposed - points.log_mass
        own, patched = (x.mixture.log_density(points.straight) for x in (main, found))
        is_thin = heights - own > math.log(_THIN)
        is_covered = done > 0 and points.weights[heights - patched > math.log(2 * _HEAVY)].sum() < 1e-4
        if is_covered or is_thin.sum() < 2 * len(points.straight) + 2:
            break
        weights = _evened(_FLATTENING * heights[is_thin] - points.proposed[is_thin])
        components = min(1 + int(1 / (weights @ weights)) // (10 * len(points.straight)), _PATCHES)
        patch = StudentMixture.fitted(points.straight[:, is_thin], weights, components)
        excess = float(points.weights[is_thin] @ -np.expm1((own - heights)[is_thin]))
        explorer, found = (
            replace(main, mixture=main.mixture.joined(patch, share))
            for share in (0.6, min(0.03 + 4 * excess, 0.7))
        )
    return found


def _about_peaks(surface: Surface, extent: Extent, peaks: Peaks) -> Proposal:
    """An equal component at each peak that may matter."""
    kept = peaks.found & (peaks.heights > peaks.heights[0] - PLATEAU_DEPTH)
    transform = TriangularTransform.affine(surface.bounds, peaks.points[0], peaks.bases[0])
    inverse = np.linalg.inv(transform.linear.reshape(peaks.bases[0].shape))
    mixture = StudentMixture(
        np.full(kept.sum(), 1 / kept.sum()),
        (peaks.points[kept] - peaks.points[0]) @ inverse.T,
        _FIRST_WIDENING * inverse @ peaks.bases[kept],
    )
    return Proposal(surface, extent, transform, mixture)


def _refitted(proposal: Proposal, points: Points, components: int) -> Proposal:
    kept, surface = points.log_weights > points.log_weights.max() - 2 * PLATEAU_DEPTH, proposal.surface
    weights = _evened(points.log_weights[kept], _LEAST_EFFICIENCY / kept.mean())
    transform, straight = straighten(points.unbounded[:, kept], weights, surface.is_location, surface.bounds)
    mixture = StudentMixture.fitted(straight, weights, components)
    return Proposal(surface, proposal.extent, transform, mixture, points.log_mass, proposal.arms)


def _evened(log_weights: Array, efficiency: float = _LEAST_EFFICIENCY) -> Array:
    """Weights that add to 1, raised to a power below 1 if need be, so that a few points do not decide."""
    weights = special.softmax(log_weights)
    is_even = weights @ weights * len(weights) * min(efficiency, 0.5) <= 1
    return weights if is_even else _evened(0.8 * log_weights, efficiency)
