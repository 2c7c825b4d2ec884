"""A distribution close to the posterior, from which points can be drawn directly."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from lifecast.inference.importance.extent import Extent
from lifecast.inference.peaks import Surface
from lifecast.inference.reparameterisation import TriangularTransform
from lifecast.numerics.backend import NUMPY, Array, ignore_float_errors
from lifecast.numerics.student_mixture import StudentMixture, standard_points

_BLOCK = 4096  # points weighed at once, which then stay in the cache
_IN_ARMS = 1 / 16  # of the points


class Points(NamedTuple):
    """Each array's last axis is the point."""

    straight: Array
    """In the transform's coordinates."""
    unbounded: Array
    proposed: Array
    """The proposal's log-density in the transform's coordinates."""
    log_weights: Array

    @property
    def weights(self) -> Array:
        return special.softmax(self.log_weights)

    @property
    def log_mass(self) -> float:
        """The logarithm of the mean weight, which estimates the integral of the density."""
        return float(self.log_weights.max() - np.log(self.weights.max() * len(self.log_weights)))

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
    log_mass: float = 0.0
    """Roughly, the logarithm of the integral of the density. Weights are measured in it."""

    arms: StudentMixture | None = None
    """Strung along ridges that the transform may not follow, and so in the unbounded coordinates."""

    def draw(self, start: int, stop: int, scrambles: range) -> Points:
        """Part of each scramble's sequence, one scramble after another."""
        standard = standard_points(len(self.extent.low), start, stop, scrambles)
        standard = standard.reshape(len(standard), -1)
        blocks = np.array_split(standard, max(standard.shape[1] // _BLOCK, 1), axis=1)
        with ignore_float_errors():
            return Points(*map(np.hstack, zip(*map(self._weighed, blocks), strict=True)))

    def _weighed(self, standard: Array) -> Points:
        share, choices = _IN_ARMS if self.arms else 0.0, standard[0]
        straight = self.mixture.place(choices / (1 - share), standard[1:])
        if self.arms:
            is_arm = choices >= 1 - share
            placed = self.arms.place((1 - choices[is_arm]) / share, standard[1:, is_arm])
            straight[:, is_arm] = self.transform.coordinates(placed.T).T
        points, log_jacobian = self.transform.unbounded(NUMPY, straight.T)
        proposed = self.mixture.log_density(straight) + math.log1p(-share)
        if self.arms:
            points[is_arm] = placed.T
            proposed = np.logaddexp(
                proposed, self.arms.log_density(points.T) + log_jacobian + math.log(share)
            )
        log_weights = np.fmax(self.surface.height(points) + log_jacobian - proposed, -np.inf)
        inside = ((points > self.extent.low) & (points < self.extent.high)).all(axis=1)
        return Points(straight, points.T, proposed, np.where(inside, log_weights, -np.inf))

    def facing(self, direction: Array) -> "Proposal":
        return replace(self, mixture=self.mixture.facing(direction))
