"""Schemes that end by the clock or by a count of failures, and withdraw nothing before that."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lifecast.data.schemes.base import MOST_UNITS
from lifecast.data.schemes.ranked import rank_within
from lifecast.data.schemes.sequential import STOP_RULES, Sequential, StopAt, failure
from lifecast.errors import InputError
from lifecast.numerics.backend import Array, Tensor
from lifecast.support import validation


class _Timed(Sequential):
    n: int
    stop_time: float
    flags: ClassVar = {"stop_time": "the time at which the test stops"}

    def __post_init__(self) -> None:
        validation.set_fields(
            self,
            n=validation.whole(self.n, "n", maximum=MOST_UNITS),
            stop_time=validation.positive(self.stop_time, "stop_time"),
        )

    @property
    def units(self) -> int:
        return self.n

    def deadlines(self) -> dict[str, float]:
        return {"stop_time": self.stop_time}


@dataclass(frozen=True)
class TypeI(_Timed):
    """Of `n` units, the failures up to `stop_time` were seen."""

    n: int
    stop_time: float

    def end_time(self, times: Array) -> Tensor:
        return self.stop_time


@dataclass(frozen=True)
class Hybrid(_Timed):
    """The test ended at the "earlier", or the "later", of failure number `failures` and `stop_time`."""

    n: int
    failures: int
    stop_time: float
    stop_at: StopAt = "earlier"
    flags: ClassVar = {"stop_at": "earlier or later"}

    def __post_init__(self) -> None:
        super().__post_init__()
        validation.choice(self.stop_at, STOP_RULES, "stop_at")
        validation.set_fields(self, failures=rank_within(self.failures, "failures", self.n))

    def end_time(self, times: Array) -> Tensor:
        return STOP_RULES[self.stop_at](failure(times, self.failures), self.stop_time)

    def most_failures(self) -> int:
        return self.failures if self.stop_at == "earlier" else self.n


@dataclass(frozen=True)
class UnifiedHybrid(_Timed):
    """The test ended at max(X_min_failures, min(max(X_failures, stop_time), final_time)).

    X_r is the r-th failure. `min_failures` or `stop_time` may be 0, for the generalised hybrid schemes.
    """

    n: int
    min_failures: int
    failures: int
    stop_time: float
    final_time: float
    flags: ClassVar = {
        "min_failures": "the fewest failures of a unified hybrid test",
        "final_time": "its last deadline",
    }

    def __post_init__(self) -> None:
        n = validation.whole(self.n, "n", maximum=MOST_UNITS)
        validation.set_fields(
            self,
            n=n,
            min_failures=validation.whole(self.min_failures, "min_failures", minimum=0),
            failures=rank_within(self.failures, "failures", n),
            stop_time=validation.number(self.stop_time, "stop_time", minimum=0),
            final_time=validation.positive(self.final_time, "final_time"),
        )
        for first, second in (("min_failures", "failures"), ("stop_time", "final_time")):
            if getattr(self, first) > getattr(self, second):
                raise InputError(
                    f"{first} is {getattr(self, first)}, beyond {second}={getattr(self, second)}.",
                    "Swap or correct them.",
                )

    def end_time(self, times: Array) -> Tensor:
        planned = np.minimum(np.maximum(failure(times, self.failures), self.stop_time), self.final_time)
        return np.maximum(failure(times, self.min_failures), planned)

    def deadlines(self) -> dict[str, float]:
        return {"stop_time": self.stop_time, "final_time": self.final_time}
