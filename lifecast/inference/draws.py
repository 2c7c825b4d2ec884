"""The posterior as the draws of a Markov chain."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.inference.posterior import TYPICAL_POINTS, Posterior, Question, weighted_sums
from lifecast.models.chart import Chart
from lifecast.models.ops import NUMPY, Array, Logs, quiet
from lifecast.models.survey import Survey


class Settings(NamedTuple):
    draws: int
    tune: int
    chains: int


@dataclass(frozen=True, eq=False)
class Draws(Posterior):
    logs: Array
    """Indexed by parameter, chain and draw."""
    stats: Mapping[str, NDArray[Any]]
    """The sampler's own record of each draw, under ArviZ's names."""

    @classmethod
    def from_coordinates(
        cls, survey: Survey, coordinates: Array, stats: Mapping[str, NDArray[Any]]
    ) -> "Draws":
        with quiet():
            free_logs, _ = Chart.of(survey).locate(NUMPY, list(coordinates))
        return cls(np.array(np.broadcast_arrays(*survey.model.complete(*free_logs))), stats)

    @cached_property
    def _distinct(self) -> tuple[Array, NDArray[np.intp]]:
        """The points, and how long the chain stayed at each: a rejected step need not be evaluated again."""
        points = self.logs.reshape(len(self.logs), -1)
        moves = np.flatnonzero(np.r_[True, (np.diff(points) != 0).any(axis=0)])
        return points[:, moves], np.diff(np.r_[moves, points.shape[1]])

    def average(self, question: Question, queries: Array) -> tuple[Array, Array]:
        points, stays = self._distinct
        averages = weighted_sums(question, queries, list(points), (stays / stays.sum())[:, None])[..., 0]
        return averages, np.zeros_like(averages)

    def series(self, question: Question, queries: Array) -> Array:
        """The first function's value at every draw, by query, chain and draw."""
        points, stays = self._distinct
        with quiet():
            values = question.evaluate(list(points), queries)[0]
        return np.repeat(values, stays, axis=1).reshape(len(queries), *self.logs.shape[1:])

    def sample(self, size: int, rng: np.random.Generator) -> Logs:
        return list(rng.choice(self.logs.reshape(len(self.logs), -1), size, axis=1))

    def typical(self) -> Logs:
        points = self.logs.reshape(len(self.logs), -1)
        return list(points[:, np.linspace(0, points.shape[1] - 1, TYPICAL_POINTS).astype(int)])
