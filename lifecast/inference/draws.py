"""The posterior as the draws of a Markov chain."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.inference.posterior import TYPICAL_POINTS, Integrand, Posterior, weighted_sums
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.model_data import Transform
from lifecast.numerics.backend import NUMPY, Array, Theta, ignore_float_errors


class Settings(NamedTuple):
    draws: int
    tune: int
    chains: int


@dataclass(frozen=True, eq=False)
class Draws(Posterior):
    theta: Array
    """Indexed by parameter, chain and draw."""
    stats: Mapping[str, NDArray[Any]]
    """The sampler's own record of each draw, under ArviZ's names."""
    name, precision, is_sampled = "draws", 1e-3, True

    @classmethod
    def from_coordinates(
        cls,
        log_posterior: LogPosterior,
        transform: Transform,
        coordinates: Array,
        stats: Mapping[str, NDArray[Any]],
    ) -> "Draws":
        """`coordinates` are the sampler's, indexed by free parameter, chain and draw."""
        with ignore_float_errors():
            free_theta, _ = transform.locate(NUMPY, coordinates)
        return cls(np.array(np.broadcast_arrays(*log_posterior.complete(*free_theta))), stats)

    @cached_property
    def _distinct(self) -> tuple[Array, NDArray[np.intp]]:
        """The points, and how long the chain stayed at each: a rejected step need not be evaluated again."""
        points = self.theta.reshape(len(self.theta), -1)
        moves = np.flatnonzero(np.r_[True, (np.diff(points) != 0).any(axis=0)])
        return points[:, moves], np.diff(np.r_[moves, points.shape[1]])

    def average(self, integrand: Integrand, queries: Array) -> tuple[Array, Array]:
        points, stays = self._distinct
        averages = weighted_sums(integrand, queries, list(points), (stays / stays.sum())[:, None])[..., 0]
        return averages, np.zeros_like(averages)

    def weighted_points(self) -> tuple[Theta, Array]:
        points, stays = self._distinct
        return list(points), stays.astype(float)

    def series(self, integrand: Integrand, queries: Array) -> Array:
        """The first function's value at every draw, by query, chain and draw."""
        points, stays = self._distinct
        with ignore_float_errors():
            values = integrand.evaluate(list(points), queries)[0]
        return np.repeat(values, stays, axis=1).reshape(len(queries), *self.theta.shape[1:])

    def sample(self, size: int, rng: np.random.Generator) -> Theta:
        return list(rng.choice(self.theta.reshape(len(self.theta), -1), size, axis=1))

    def typical(self) -> Theta:
        points = self.theta.reshape(len(self.theta), -1)
        return list(points[:, np.linspace(0, points.shape[1] - 1, TYPICAL_POINTS).astype(int)])
