"""Failures of units that are not in the data: a new test, or one unit of a given age."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

import numpy as np

from lifecast.data.observation import Observation
from lifecast.data.schemes.base import MOST_UNITS
from lifecast.errors import InputError
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.prediction.conditional.base import Conditional
from lifecast.prediction.conditional.hypoexponential import progressive_order
from lifecast.prediction.conditional.order_statistics import ExponentialOrder, Ordinary
from lifecast.prediction.conditional.times import OrderStatistic, Remaining
from lifecast.prediction.events.base import Event
from lifecast.prediction.events.batch import new_failure
from lifecast.prediction.intervals import Limits
from lifecast.prediction.targets.base import Place, Sequel, Target
from lifecast.prediction.targets.conditions import (
    Conditions,
    call_of,
    checked_conditions,
    family_at,
    in_words,
)
from lifecast.prediction.words import ordinal
from lifecast.support import validation


@dataclass(frozen=True, repr=False)
class FutureSample(Target):
    """The time of the `rank`-th failure in a new test of `size` units, progressive if `removals` is given."""

    size: int
    rank: int
    removals: Sequence[int] | None = None
    _: KW_ONLY
    at: Conditions | None = None
    flags: ClassVar = {
        "--future SIZE RANK": "a failure in a new test of SIZE units",
        "--future-progressive REMOVALS RANK": "a failure in a new progressive test",
    }
    options: ClassVar = {"--at NAME=VALUE,...": "the conditions of new units, under a regression"}

    def __post_init__(self) -> None:
        size = validation.whole(self.size, "size", maximum=MOST_UNITS)
        rank = validation.whole(self.rank, "rank")
        plan = None if self.removals is None else validation.removals(self.removals)
        validation.set_fields(self, size=size, rank=rank, removals=plan, at=checked_conditions(self.at))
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
    def from_flag(cls, flag: str, *values: Any, **options: Any) -> Self:
        if flag == "--future":
            return cls(*values, **options)
        plan = validation.removals(values[0] if isinstance(values[0], list) else [values[0]])
        return cls(len(plan) + sum(plan), values[1], plan, **options)

    def place(self, observation: Observation) -> Place:
        return Place()

    def conditional(
        self, observation: Observation, log_posterior: LogPosterior, probes: Theta
    ) -> Conditional:
        return OrderStatistic(log_posterior, self._order, units=family_at(log_posterior.family, self.at))

    def event(self, observation: Observation) -> Event:
        return new_failure(self.size, self.rank, self.removals, self.at)

    def subject(self, observation: Observation) -> str:
        if self.size == 1:
            return f"the life of one new unit{in_words(self.at)}"
        test = "progressive test" if self.removals and any(self.removals[:-1]) else "test"
        units = f"{self.size:,} units{in_words(self.at)}"
        return f"the time of the {ordinal(self.rank)} failure in a new {test} of {units}"

    def outcome(self, sequel: Sequel) -> Array:
        hazards = self._order.draw(len(sequel.now), sequel.rng)
        with ignore_float_errors():
            return np.exp(family_at(sequel.family, self.at).log_time_at(hazards, sequel.theta))

    def exponential_order(self, size: int, rank: int) -> ExponentialOrder:
        return self._order

    @property
    def _order(self) -> ExponentialOrder:
        if self.removals is None:
            return Ordinary(self.size, self.rank)
        return progressive_order(tuple(self.removals), self.rank)

    def __repr__(self) -> str:
        return call_of(self)


@dataclass(frozen=True, repr=False)
class RemainingLife(Target):
    """The wait until one unit fails, given that it works at that `age`."""

    age: float
    _: KW_ONLY
    at: Conditions | None = None
    flags: ClassVar = {"--remaining-life AGE": "the wait until one unit of this age fails"}
    quantity = "Remaining life"

    def __post_init__(self) -> None:
        age = validation.number(self.age, "age", minimum=0)
        validation.set_fields(self, age=age, at=checked_conditions(self.at))

    def place(self, observation: Observation) -> Place:
        return Place()

    def conditional(
        self, observation: Observation, log_posterior: LogPosterior, probes: Theta
    ) -> Conditional:
        units = family_at(log_posterior.family, self.at)
        return Remaining(OrderStatistic(log_posterior, Ordinary(1, 1), self.age, units=units))

    def subject(self, observation: Observation) -> str:
        return f"the remaining life of one unit aged {self.age:,.12g}{in_words(self.at)}"

    def span(self, observation: Observation, limits: Limits) -> Limits:
        return Limits(*(self.age + limit for limit in limits))

    def outcome(self, sequel: Sequel) -> Array:
        family = family_at(sequel.family, self.at)
        hazards = family.hazard_at(self.age, sequel.theta) + sequel.rng.exponential(size=len(sequel.now))
        with ignore_float_errors():
            return np.exp(family.log_time_at(hazards, sequel.theta)) - self.age

    def __repr__(self) -> str:
        return call_of(self)
