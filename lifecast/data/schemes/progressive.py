"""Schemes that withdraw survivors at failures. They start with len(removals) + sum(removals) units."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from lifecast.data.schemes.base import MOST_UNITS
from lifecast.data.schemes.sequential import STOP_RULES, Sequential, StopAt, failure
from lifecast.numerics.backend import Array, Tensor
from lifecast.support import validation


@dataclass(frozen=True)
class _Planned(Sequential):
    removals: Sequence[int]
    flags: ClassVar = {"removals": "the number withdrawn at each stage, as 2,0,3"}

    def __post_init__(self) -> None:
        validation.set_fields(self, removals=validation.removals(self.removals))
        validation.whole(sum(self.removals), "The sum of removals", minimum=0, maximum=MOST_UNITS)

    @property
    def units(self) -> int:
        return len(self.removals) + sum(self.removals)

    def end_time(self, times: Array) -> Tensor:
        return failure(times, len(self.removals))

    def most_failures(self) -> int:
        return len(self.removals)

    def withdrawals(self) -> Sequence[int]:
        return self.removals[:-1]  # the last removal is whatever is left when the test ends


@dataclass(frozen=True)
class _PlannedAndTimed(_Planned):
    stop_time: float

    def __post_init__(self) -> None:
        super().__post_init__()
        validation.set_fields(self, stop_time=validation.positive(self.stop_time, "stop_time"))

    def deadlines(self) -> dict[str, float]:
        return {"stop_time": self.stop_time}


@dataclass(frozen=True)
class Progressive(_Planned):
    """At the i-th failure, `removals[i - 1]` survivors chosen at random were withdrawn."""


@dataclass(frozen=True)
class ProgressiveHybrid(_PlannedAndTimed):
    """A progressive test that ended at the "earlier", or "later", of its last failure and `stop_time`.

    When the last planned failure comes first, a "later" test runs on with no more withdrawals.
    """

    stop_at: StopAt = "earlier"

    def __post_init__(self) -> None:
        super().__post_init__()
        validation.choice(self.stop_at, STOP_RULES, "stop_at")

    def end_time(self, times: Array) -> Tensor:
        return STOP_RULES[self.stop_at](super().end_time(times), self.stop_time)

    def most_failures(self) -> int:
        return len(self.removals) + (self.removals[-1] if self.stop_at == "later" else 0)


@dataclass(frozen=True)
class AdaptiveProgressiveTypeI(_PlannedAndTimed):
    """A progressive test that always ran to `stop_time`, where it made its last withdrawal."""

    def end_time(self, times: Array) -> Tensor:
        return self.stop_time

    def most_failures(self) -> int:
        return len(self.removals) + self.removals[-1]


@dataclass(frozen=True)
class AdaptiveProgressiveTypeII(_Planned):
    """A progressive test whose withdrawals paused after `switch_time`, until its last planned failure."""

    switch_time: float
    flags: ClassVar = {"switch_time": "the time after which withdrawals pause"}

    def __post_init__(self) -> None:
        super().__post_init__()
        validation.set_fields(self, switch_time=validation.number(self.switch_time, "switch_time", minimum=0))

    def withdrawals_lapse(self) -> float:
        return self.switch_time


@dataclass(frozen=True)
class FirstFailure(_Planned):
    """Units ran in groups of `group_size`, and only the first failure in a group was seen.

    At the i-th failure its own group and `removals[i - 1]` others were withdrawn. `Withdrawn(i, rank)`
    counts all their surviving units together.
    """

    group_size: int
    flags: ClassVar = {"group_size": "the size of a first-failure group"}

    def __post_init__(self) -> None:
        super().__post_init__()
        validation.set_fields(self, group_size=validation.whole(self.group_size, "group_size"))
        validation.whole(self.units, "The number of units", maximum=MOST_UNITS)

    @property
    def units(self) -> int:
        return super().units * self.group_size

    def withdrawals(self) -> Sequence[int]:
        return [self.group_size * (groups + 1) - 1 for groups in super().withdrawals()]
