"""A distribution close to the posterior, from which points can be drawn directly."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lifecast.inference.importance.extent import Extent, find_extent
from lifecast.inference.importance.straightening import straighten
from lifecast.inference.peaks import Surface, find_peaks
from lifecast.inference.reparameterisation import TriangularTransform
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.propriety import PLATEAU_DEPTH
from lifecast.numerics.backend import NUMPY, Array, ignore_float_errors
from lifecast.numerics.newton import Peaks
from lifecast.numerics.student_mixture import StudentMixture, standard_points

_FIRST_WIDENING = 1.3
# For each round of adaptation: the components, its points as a multiple of the first round's, and the
# efficiency that is then good enough.
_ROUNDS = (
    (1, 1, 0.8),
    (1, 1, 0.8),
    (4, 2, 0.8),
    (6, 2, 0.7),
    (8, 4, 0.6),
    (8, 4, 0.5),
    (10, 8, 0.3),
    (10, 8, 0),
)
_LEAST_EFFICIENCY = 0.05  # weights are flattened until they have this, so that a few points do not decide
_FIRST_SCRAMBLE = 100  # apart from those that give the answer, which would otherwise flatter the fit


class Points(NamedTuple):
    """Each array's last axis is the point."""

    straight: Array
    """In the transform's coordinates."""
    unbounded: Array
    log_weights: Array

    @property
    def weights(self) -> Array:
        weights = np.exp(self.log_weights - self.log_weights.max())
        return weights / weights.sum()

    @property
    def efficiency(self) -> float:
        """The share of the points that they are worth."""
        weights = self.weights
        return float(1 / (weights @ weights) / len(weights))


@dataclass(frozen=True, eq=False)
class Proposal:
    surface: Surface
    extent: Extent
    transform: TriangularTransform
    mixture: StudentMixture
    """In the transform's coordinates."""

    def draw(self, start: int, stop: int, scrambles: range) -> Points:
        """Part of each scramble's sequence, one scramble after another."""
        standard = standard_points(len(self.extent.low), start, stop, scrambles)
        straight = self.mixture.place(standard.reshape(len(standard), -1))
        with ignore_float_errors():
            points, log_jacobian = self.transform.unbounded(NUMPY, straight.T)
            log_weights = self.surface.height(points) + log_jacobian - self.mixture.log_density(straight)
        inside = ((points > self.extent.low) & (points < self.extent.high)).all(axis=1)
        return Points(straight, points.T, np.where(inside, log_weights, -np.inf))

    def facing(self, direction: Array) -> "Proposal":
        return replace(self, mixture=self.mixture.facing(direction))


def adapted_proposal(log_posterior: LogPosterior) -> Proposal:
    """Or refuse a posterior that is improper."""
    surface = Surface(log_posterior)
    peaks = find_peaks(surface, tolerance=0.3)
    proposal = _about_peaks(surface, find_extent(surface, peaks), peaks)
    size = 512 * 2 ** int(np.log2(len(log_posterior.free) + 1))
    points = proposal.draw(0, size, range(_FIRST_SCRAMBLE, _FIRST_SCRAMBLE + 1))
    tried = []
    for scramble, (components, multiple, enough) in enumerate(_ROUNDS, _FIRST_SCRAMBLE + 1):
        proposal = _refitted(proposal, points, max(components, int(peaks.found.sum())))
        points = proposal.draw(0, size * multiple, range(scramble, scramble + 1))
        tried.append((points.efficiency, proposal))
        if points.efficiency >= enough > 0:
            return proposal
    return max(tried[-3:], key=lambda pair: pair[0])[1]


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
    kept = points.log_weights > points.log_weights.max() - 2 * PLATEAU_DEPTH
    least = min(_LEAST_EFFICIENCY / kept.mean(), 0.5)
    points = Points(*(field[..., kept] for field in points))
    while points.efficiency < least:
        points = points._replace(log_weights=0.8 * points.log_weights)
    surface, weights = proposal.surface, points.weights
    transform, straight = straighten(points.unbounded, weights, surface.is_location, surface.bounds)
    return replace(
        proposal, transform=transform, mixture=StudentMixture.fitted(straight, weights, components)
    )
