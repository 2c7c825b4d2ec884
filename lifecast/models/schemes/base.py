"""What every censoring scheme provides."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from lifecast.models.observation import Observation
from lifecast.models.ops import Array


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
    def _run(self, lifetimes: Array, rng: np.random.Generator) -> Array:
        """What the test records of units with these lifetimes, given in increasing order."""
