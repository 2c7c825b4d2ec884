"""Failures of units that have not yet been put to work."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from lifecast.data.observation import Observation
from lifecast.errors import InputError
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.prediction.conditional.base import Conditional
from lifecast.prediction.conditional.hypoexponential import progressive_order
from lifecast.prediction.conditional.order_statistics import ExponentialOrder, Ordinary
from lifecast.prediction.conditional.times import OrderStatistic
from lifecast.prediction.targets.base import Place, Sequel, Target
from lifecast.prediction.words import ordinal
from lifecast.support import validation


@dataclass(frozen=True, repr=False)
class FutureSample(Target):
    """The time of the `rank`-th failure in a new test of `size` units, progressive if `removals` is given."""

    size: int
    rank: int
    removals: Sequence[int] | None = None
    flags: ClassVar = {
        "--future SIZE RANK": "a failure in a new test of SIZE units",
        "--future-progressive REMOVALS RANK": "a failure in a new progressive test",
    }

    def __post_init__(self) -> None:
        size, rank = validation.whole(self.size, "size"), validation.whole(self.rank, "rank")
        plan = None if self.removals is None else validation.removals(self.removals)
        validation.set_fields(self, size=size, rank=rank, removals=plan)
        if plan and len(plan) + sum(plan) != size:
            raise InputError(
                f"size is {size}, but {len(plan)} failures and {sum(plan)} removals make "
                f"{len(plan) + sum(plan)} units.",
                "Correct one or the other.",
            )
        if rank > (failures := len(plan) if plan else size):
            raise InputError(
                f"Rank {rank} is out of range: the new test sees {failures} failures.", "Pass at most that."
            )

    @classmethod
    def from_flag(cls, flag: str, *values: Any) -> Self:
        if flag == "--future":
            return cls(*values)
        plan = validation.removals(values[0] if isinstance(values[0], list) else [values[0]])
        return cls(len(plan) + sum(plan), values[1], plan)

    def place(self, observation: Observation) -> Place:
        return Place()

    def conditional(
        self, observation: Observation, log_posterior: LogPosterior, probes: Theta
    ) -> Conditional:
        return OrderStatistic(log_posterior, self._order)

    def subject(self, observation: Observation) -> str:
        if self.size == 1:
            return "the life of one new unit"
        test = "progressive test" if self.removals and any(self.removals[:-1]) else "test"
        return f"the time of the {ordinal(self.rank)} failure in a new {test} of {self.size:,} units"

    def outcome(self, sequel: Sequel) -> Array:
        with ignore_float_errors():
            return np.exp(
                sequel.family.log_time_at(self._order.draw(len(sequel.now), sequel.rng), sequel.theta)
            )

    def exponential_order(self, size: int, rank: int) -> ExponentialOrder:
        return self._order

    @property
    def _order(self) -> ExponentialOrder:
        if self.removals is None:
            return Ordinary(self.size, self.rank)
        return progressive_order(tuple(self.removals), self.rank)

    def __repr__(self) -> str:
        plan = "" if self.removals is None else f", removals={list(self.removals)}"
        return f"FutureSample(size={self.size}, rank={self.rank}{plan})"
