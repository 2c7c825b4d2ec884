"""Schemes that end by the clock or by a count of failures, and withdraw nothing before that."""

from dataclasses import dataclass

from lifecast import validation
from lifecast.models.ops import Array
from lifecast.models.schemes.sequential import Sequential


@dataclass(frozen=True)
class TypeI(Sequential):
    """Of `n` units, the failures up to `stop_time` were seen."""

    n: int
    stop_time: float

    def __post_init__(self) -> None:
        validation.settle(
            self, n=validation.whole(self.n, "n"), stop_time=validation.positive(self.stop_time, "stop_time")
        )

    @property
    def units(self) -> int:
        return self.n

    def _end(self, times: Array) -> float:
        return self.stop_time

    def _deadlines(self) -> dict[str, float]:
        return {"stop_time": self.stop_time}
