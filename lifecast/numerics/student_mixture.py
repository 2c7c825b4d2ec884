"""Mixtures of Student's t distributions: fitted to weighted points, and drawn by scrambled Sobol points.

Points are indexed by coordinate and then by point.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from lifecast.numerics.backend import Array

_EM_ROUNDS = 12
_PRIOR_POINTS = 10  # each component's spread is shrunk towards the whole's, as by this many points
_LEAST_SHARE = 0.01


def _layers(dimension: int) -> list[tuple[float, float, float]]:
    """A component is a body, and a thin halo that covers any tail: each a share, freedom and width."""
    return [(0.94, 12.0 + 2 * dimension, 1.0), (0.06, 3.0, 1.5)]


def _log_standard(squares: Array, dimension: int) -> Array:
    """The density of the standard component, at these squared distances from its centre."""
    body, halo = (
        math.log(share)
        + math.lgamma((freedom + dimension) / 2)
        - math.lgamma(freedom / 2)
        - dimension / 2 * math.log(math.pi * freedom * width**2)
        - (freedom + dimension) / 2 * np.log1p(squares / (freedom * width**2))
        for share, freedom, width in _layers(dimension)
    )
    return halo + np.log1p(np.exp(body - halo))


@cache
def _radii(dimension: int) -> tuple[Array, Array]:
    """Radii of a standard normal, and the log-stretch that gives the standard component's of equal rank."""
    radii = np.geomspace(1e-2, 1e6, 8000)
    tails = [
        share * special.fdtrc(dimension, freedom, (radii / width) ** 2 / dimension)
        for share, freedom, width in _layers(dimension)
    ]
    beyond = np.sum(tails, axis=0)
    distinct = beyond < 1 - 1e-10
    normal = np.sqrt(special.chdtri(dimension, beyond[distinct]))
    return normal, np.log(radii[distinct] / normal)


@lru_cache(maxsize=24)
def standard_points(dimension: int, start: int, stop: int, scrambles: range) -> Array:
    """Part of each scramble's sequence, by coordinate, scramble and point.

    The first coordinate is uniform, to choose a component. The others are a point of the standard one.
    """
    from scipy.stats import qmc

    engines = (qmc.Sobol(dimension + 1, seed=seed) for seed in scrambles)
    cube = np.array([engine.random(stop)[start:] + 2.0**-31 for engine in engines]).transpose(2, 0, 1).copy()
    normal = special.ndtri(cube[1:])
    cube[1:] = normal * np.exp(np.interp(np.linalg.norm(normal, axis=0), *_radii(dimension)))
    cube.flags.writeable = False
    return cube


class StudentMixture(NamedTuple):
    """Each array is indexed first by component. A factor times its transpose is the spread."""

    shares: Array
    centres: Array
    factors: Array

    @classmethod
    def fitted(cls, points: Array, weights: Array, components: int) -> "StudentMixture":
        """By expectation and maximisation, from clusters about scattered points. The weights add to 1."""
        mixture = cls._of_clusters(points, weights, np.ones((1, len(weights))))
        if components == 1:
            return mixture
        rng, distances = np.random.default_rng(0), np.empty((0, len(weights)))
        for _ in range(components):
            chances = weights * (np.sqrt(distances.min(axis=0)) if len(distances) else 1)
            seed = points[:, rng.choice(len(weights), p=chances / chances.sum()), None]
            distances = np.vstack([distances, ((points - seed) ** 2).sum(axis=0)])
        belonging = (distances == distances.min(axis=0)).astype(float)
        for _ in range(_EM_ROUNDS):
            mixture = cls._of_clusters(points, weights, belonging)
            belonging = special.softmax(mixture.log_parts(points), axis=0)
        return mixture

    @classmethod
    def _of_clusters(cls, points: Array, weights: Array, belonging: Array) -> "StudentMixture":
        masses, size = belonging * weights, 1 / (weights @ weights)
        masses = masses[masses.sum(axis=1) > _LEAST_SHARE / 4]
        shares = masses.sum(axis=1)
        centres = masses @ points.T / shares[:, None]
        offsets = points - centres[..., None]
        spreads = (offsets * masses[:, None]) @ offsets.transpose(0, 2, 1)
        prior = _PRIOR_POINTS / size
        whole = np.diag(spreads.sum(axis=0).diagonal() + 1e-12)
        spreads = (spreads + prior * whole) / (shares + prior)[:, None, None]
        shares = np.maximum(shares, _LEAST_SHARE)
        return cls(shares / shares.sum(), centres, np.linalg.cholesky(spreads))

    def log_parts(self, points: Array) -> Array:
        """Each component's share of the density."""
        standard = np.linalg.inv(self.factors) @ (points - self.centres[..., None])
        heights = np.log(self.shares) - np.linalg.slogdet(self.factors)[1]
        return heights[:, None] + _log_standard(np.einsum("kin,kin->kn", standard, standard), len(points))

    def log_density(self, points: Array) -> Array:
        parts = self.log_parts(points)
        top = parts.max(axis=0)
        return top if len(parts) == 1 else top + np.log(np.exp(parts - top).sum(axis=0))

    def place(self, choices: Array, standard: Array) -> Array:
        """Its own points, from uniform numbers and points of the standard component."""
        points = self.centres[0, :, None] + self.factors[0] @ standard
        chosen = np.searchsorted(self.shares.cumsum()[:-1], choices)
        for k in range(1, len(self.shares)):
            own = np.flatnonzero(chosen == k)
            points[:, own] = self.centres[k, :, None] + self.factors[k] @ standard[:, own]
        return points

    def joined(self, other: "StudentMixture", share: float) -> "StudentMixture":
        """With the other's components added, which together have this share."""
        own, added = (
            self._replace(shares=(1 - share) * self.shares),
            other._replace(shares=share * other.shares),
        )
        return StudentMixture(*map(np.concatenate, zip(own, added, strict=True)))

    def facing(self, direction: Array) -> "StudentMixture":
        """The same mixture, turned so that only its first standard coordinate moves along `direction`.

        Sobol points are evenest along an axis, so they then count the mass beyond a plane almost exactly.
        """
        first = (direction @ self.factors)[..., None]
        axes = np.broadcast_to(np.eye(len(direction)), self.factors.shape)
        rotations, _ = np.linalg.qr(np.concatenate([first, axes], axis=-1))
        return self._replace(factors=self.factors @ rotations)
