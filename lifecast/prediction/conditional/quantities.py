"""Quantities of a whole population: plain functions of the parameters, with no chance in them.

Each is held as a *position*, which rises with it and runs over the whole line: its logarithm, or for a share
R the value -log(-log R). `theta` is a flat array for each parameter, and a result is indexed by point.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lifecast.models.families.base import Family
from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.prediction.conditional.mean_life import log_mean_life
from lifecast.prediction.conditional.times import hazard_over


class Quantity(ABC):
    greatest: ClassVar[float] = math.inf
    is_life: ClassVar[bool] = True
    """Whether it is an age, and so no less than the first at which a unit can fail."""
    when_infinite: ClassVar[str] = ""
    """What it means for it to be infinite, as a clause."""

    @abstractmethod
    def position(self, theta: Theta) -> Array: ...

    def value(self, theta: Theta) -> Array:
        with ignore_float_errors():
            return self.value_at(self.position(theta))

    def value_at(self, positions: Array) -> Array:
        return np.exp(positions)

    def position_of(self, values: Array) -> tuple[Array, Array]:
        """The inverse of `value_at`, and its derivative by the logarithm of the value."""
        return np.log(values), np.ones_like(values)

    @property
    def ages(self) -> tuple[float, ...]:
        """The fixed ages that it is about."""
        return ()

    def age_reached(self, value: float) -> float:
        return value if self.is_life else max(self.ages, default=0.0)


@dataclass(frozen=True)
class Percentile(Quantity):
    family: Family
    fraction: float
    when_infinite = "this share is never reached, because too few units can fail"

    def position(self, theta: Theta) -> Array:
        return self.family.log_time_at(np.full(len(theta[0]), -math.log1p(-self.fraction)), theta)


@dataclass(frozen=True)
class Mean(Quantity):
    family: Family
    when_infinite = "the mean is infinite: the tail is too heavy, or some units never fail"

    def position(self, theta: Theta) -> Array:
        return log_mean_life(self.family, theta)


@dataclass(frozen=True)
class SurvivingShare(Quantity):
    family: Family
    age: float
    survived: float
    greatest, is_life = 1.0, False

    def position(self, theta: Theta) -> Array:
        return -np.log(hazard_over(self.family, self.survived, np.array(self.age - self.survived), theta))

    def value_at(self, positions: Array) -> Array:
        return np.exp(-np.exp(-positions))

    def position_of(self, values: Array) -> tuple[Array, Array]:
        hazard = np.abs(np.log(values))
        return -np.log(hazard), 1 / hazard

    @property
    def ages(self) -> tuple[float, ...]:
        return self.survived, self.age


@dataclass(frozen=True)
class PercentileRatio(Quantity):
    """Each percentile is of those units that can fail, so that both are finite."""

    above: Family
    below: Family
    fraction: float
    is_life = False

    def position(self, theta: Theta) -> Array:
        def log_life(family: Family) -> Array:
            share = -self.fraction * np.expm1(-family.total_hazard(theta)) * np.ones(len(theta[0]))
            return family.log_time_at(-np.log1p(-share), theta)

        return log_life(self.above) - log_life(self.below)
