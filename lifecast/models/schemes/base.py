"""What every censoring scheme provides."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from lifecast.models.observation import Observation
from lifecast.models.ops import Array
from lifecast.models.schemes.runs import Runs


class Scheme(ABC):
    """The rule by which a life test decided what to record. Ranks and stages count from 1."""

    @property
    @abstractmethod
    def units(self) -> int:
        """How many units start the test."""

    @abstractmethod
    def _observe(self, record: Any) -> Observation:
        """Check what the test recorded against the rule, and say what is known of every unit."""

    @abstractmethod
    def _follow(self, lifetimes: Array) -> Runs:
        """Run a test on each row of lifetimes, which are in random order."""

    def _record(self, runs: Runs, test: int) -> Array:
        """What one of the tests recorded."""
        return runs.times[test, : runs.seen[test]]

    def _run(self, lifetimes: Array, rng: np.random.Generator) -> Array:
        """What the test records of units with these lifetimes."""
        return self._record(self._follow(rng.permutation(lifetimes)[None]), 0)
