"""A posterior is something to average over."""

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from lifecast.models.ops import Array, Logs, quiet

_BLOCK = 65_536  # queries times points evaluated at once


class Question(Protocol):
    """Some functions of the parameters, to be averaged for each of many queries."""

    def evaluate(self, logs: Logs, queries: Array) -> Array:
        """An array indexed by function, query and point."""

    def kinks(self, query: float) -> Array:
        """The log-scales at which the functions have a corner or a jump."""

    def tolerance(self, averages: Array, queries: Array) -> Array:
        """The absolute error that these averages, indexed by function and query, can bear."""


class Posterior(ABC):
    @abstractmethod
    def average(self, question: Question, queries: Array) -> tuple[Array, Array]:
        """The averages, by function and query, and estimates of their numerical error."""

    @abstractmethod
    def sample(self, size: int, rng: np.random.Generator) -> Logs:
        """Independent points, as a flat array for each parameter."""

    @abstractmethod
    def typical(self) -> Logs:
        """A few fixed points spread over the posterior, from which a search can start."""


TYPICAL_POINTS = 64


def weighted_sums(question: Question, queries: Array, logs: Logs, weights: Array) -> Array:
    """Sums over the points, by function, query and column of `weights`, in bounded memory."""
    step = max(_BLOCK // len(weights), 1)
    with quiet():
        blocks = [
            question.evaluate(logs, queries[i : i + step]) @ weights for i in range(0, len(queries), step)
        ]
    return np.concatenate(blocks, axis=1)
