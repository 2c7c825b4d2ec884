"""What every censoring scheme provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from lifecast.data.observation import Observation
from lifecast.data.schemes.runs import Runs
from lifecast.numerics.backend import Array

MOST_UNITS = 10_000_000_000
"""The most units on one test."""
MOST_SIMULATED = 10_000_000
"""The most units in a test that is simulated."""


class Information(Protocol):
    """The Fisher information of each way of watching a test. `estimation/information.py` has the sums."""

    def of_ranks(self, ranks: NDArray[np.int64]) -> Array: ...

    def of_sequence(self, scheme: Any) -> Array: ...

    def of_inspections(self, times: Sequence[float], removals: Sequence[int]) -> Array: ...


class Scheme(ABC):
    """The rule by which a life test decided what to record. Ranks and stages count from 1."""

    flags: ClassVar[Mapping[str, str]] = {}
    """The help for each argument that is new with this scheme. It must be a literal."""
    records_counts: ClassVar[bool] = False
    """Whether the record is numbers of failures, and not their times."""

    @property
    @abstractmethod
    def units(self) -> int:
        """How many units start the test."""

    @abstractmethod
    def observe(self, record: Any) -> Observation:
        """Check what the test recorded against the rule, and say what is known of every unit."""

    @abstractmethod
    def follow(self, lifetimes: Array) -> Runs:
        """Run a test on each row of lifetimes, which are in random order."""

    @abstractmethod
    def expected_information(self, information: Information) -> Array: ...

    def sized(self, units: int) -> "Scheme":
        """The scheme for so many units, if it leaves their number open."""
        return self

    def record_of(self, runs: Runs, test: int) -> Array:
        """What one of the tests recorded."""
        return runs.times[test, : runs.seen[test]]

    def run(self, lifetimes: Array, rng: np.random.Generator) -> Array:
        """What the test records of units with these lifetimes."""
        return self.record_of(self.follow(rng.permutation(lifetimes)[None]), 0)
