"""Schemes that withdraw survivors at failures. They start with len(removals) + sum(removals) units."""

from collections.abc import Sequence
from dataclasses import dataclass

from lifecast import validation
from lifecast.models.ops import Array
from lifecast.models.schemes.sequential import Sequential, failure


@dataclass(frozen=True)
class _Planned(Sequential):
    removals: Sequence[int]

    def __post_init__(self) -> None:
        validation.settle(self, removals=validation.removals(self.removals))

    @property
    def units(self) -> int:
        return len(self.removals) + sum(self.removals)

    def _end(self, times: Array) -> float:
        return failure(times, len(self.removals))

    def _most_failures(self) -> int:
        return len(self.removals)

    def _removal(self, stage: int, time: float) -> int:
        # The last planned removal is whatever is left when the test ends.
        return self.removals[stage - 1] if stage < len(self.removals) else 0


@dataclass(frozen=True)
class Progressive(_Planned):
    """At the i-th failure, `removals[i - 1]` survivors chosen at random were withdrawn."""


@dataclass(frozen=True)
class ProgressiveHybrid(_Planned):
    """A progressive test that ended at the earlier of its last planned failure and `stop_time`."""

    stop_time: float

    def __post_init__(self) -> None:
        super().__post_init__()
        validation.settle(self, stop_time=validation.positive(self.stop_time, "stop_time"))

    def _end(self, times: Array) -> float:
        return min(super()._end(times), self.stop_time)

    def _deadlines(self) -> dict[str, float]:
        return {"stop_time": self.stop_time}
