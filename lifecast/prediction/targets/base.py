"""What every target provides: its distribution, its words, its picture, its outcome and its flag."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from lifecast.data.observation import CensoredUnits, Observation
from lifecast.models.families.base import Family
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Index, Theta
from lifecast.prediction.conditional.base import Conditional
from lifecast.prediction.conditional.order_statistics import ExponentialOrder
from lifecast.prediction.events.base import Event
from lifecast.prediction.intervals import Limits
from lifecast.prediction.predictive.base import Predictive
from lifecast.prediction.predictive.time import PredictiveTime
from lifecast.prediction.words import bound_in_words, time_in_words


class Place(NamedTuple):
    """Where a target lies in the data."""

    units: CensoredUnits | None = None
    """The units that it is about. None if they are not in the data."""
    rank: int = 0
    """Which of their failures it is, if it is one."""


class Sequel(NamedTuple):
    """What followed some simulated tests. Every array is indexed first by test."""

    lives: Array
    """The lifetimes of the units in the target's `Place`, in order, filled out with infinity."""
    ranks: Index
    now: Array
    """When each test ended."""
    family: Family
    theta: Theta
    """The true parameters."""
    rng: np.random.Generator

    @property
    def failure_times(self) -> Array:
        return self.lives[np.arange(len(self.ranks)), self.ranks - 1]


class Target(ABC):
    """Something to predict. Ranks and stages count from 1."""

    flags: ClassVar[Mapping[str, str]]
    """The help for each flag that asks for it, by its usage, such as "--rank RANK". It must be a literal."""
    options: ClassVar[Mapping[str, str]] = {}
    """Likewise for flags such as "--warranty AGE", which set that field on every target that has it."""
    distribution: ClassVar[type[Predictive[Any]]] = PredictiveTime
    quantity: ClassVar[str] = "Time of failure"
    """What its values are, for the axis of a plot."""
    is_time: ClassVar[bool] = True
    """Whether its values are in the data's unit."""
    counts_from_now: ClassVar[bool] = False
    """Whether it is a wait, and not an age."""

    @classmethod
    def from_flag(cls, flag: str, *values: Any, **options: Any) -> Self:
        return cls(*values, **options)

    @abstractmethod
    def place(self, observation: Observation) -> Place:
        """Find the units that this is about, or raise `InputError`."""

    @abstractmethod
    def conditional(
        self, observation: Observation, log_posterior: LogPosterior, probes: Theta
    ) -> Conditional:
        """Its distribution given the parameters. Any approximation in it is tested at the `probes`."""

    @abstractmethod
    def subject(self, observation: Observation) -> str:
        """What it is, as a phrase such as "the life of one new unit"."""

    @abstractmethod
    def outcome(self, sequel: Sequel) -> Array:
        """The value that it really took after each simulated test."""

    def sentence(self, observation: Observation, limits: Limits, level: float, held: float) -> str:
        """Its median and ET limits in plain words. `held` is the probability that those limits hold."""
        return time_in_words(self.subject(observation), limits, level)

    def bound_sentence(self, observation: Observation, side: str, value: float, level: float) -> str:
        """Its one-sided bound, on the "lower" or "upper" side, in plain words."""
        return bound_in_words(self.subject(observation), side, value, level)

    def cautions(self, observation: Observation) -> tuple[list[str], list[str]]:
        """Warnings and notes on whether it asks of these data what was meant."""
        return [], []

    def remark(self, predictive: Predictive[Any]) -> str | None:
        """One more sentence, if its distribution has something to say that its limits do not."""
        return None

    @property
    def conditions(self) -> list[dict[str, Any]]:
        """The conditions that it asks about, which a target keeps in fields named `at` and `against`."""
        return [dict(stated) for name in ("at", "against") if (stated := getattr(self, name, None))]

    def span(self, observation: Observation, limits: Limits) -> Limits | None:
        """Its limits as ages, for a timeline. None if it is not a time."""
        now = observation.running_ages[-1] if self.counts_from_now else 0.0
        return Limits(*(now + limit for limit in limits))

    def event(self, observation: Observation) -> Event | None:
        """Its part in a simulated future. None if it shares only the parameters with other targets."""
        return None

    def exponential_order(self, size: int, rank: int) -> ExponentialOrder | None:
        """If it is a failure time in a group of one age: its distribution on the cumulative-hazard scale."""
        return None

    @property
    def window(self) -> float | None:
        """If it counts every failure of the running units from now on: for how long."""
        return None
