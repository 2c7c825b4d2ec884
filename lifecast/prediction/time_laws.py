"""What a target's law provides, and the law of an order statistic's time, given the parameters."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from lifecast.models.model import Model
from lifecast.models.ops import NUMPY, Array, Logs, quiet
from lifecast.prediction.hazard_laws import HazardLaw

NEGLIGIBLE = 1e-17
"""Probabilities are not resolved below this."""


def time_tolerance(values: Array, times: Array) -> Array:
    """The error in CDF, survival function and density that leaves a quantile right to about 1e-7."""
    cdf, survival, density = values
    tail = np.minimum(cdf, survival)
    with quiet():
        # Where probability changes faster than a time's last digit, no method can do better.
        rounding = 1e-14 * density * np.maximum(np.abs(np.log(times)), 1)
        allowed = np.maximum(1e-7 * np.minimum(tail, density), np.minimum(rounding, 1e-3 * tail)) + NEGLIGIBLE
        share = 10 * allowed / np.maximum(tail, NEGLIGIBLE)
    # The larger of CDF and survival function is needed only to the same number of digits.
    return np.array(
        [
            allowed + 1e-8 * cdf * (cdf > tail),
            allowed + 1e-8 * survival * (survival > tail),
            allowed + share * density,
        ]
    )


class Law(ABC):
    """A target's distribution given the parameters. It is a question to the posterior, led by the CDF."""

    model: Model

    @abstractmethod
    def evaluate(self, logs: Logs, queries: Array) -> Array: ...

    @abstractmethod
    def kinks(self, query: float) -> Array: ...

    @abstractmethod
    def tolerance(self, averages: Array, queries: Array) -> Array: ...

    @abstractmethod
    def draw(self, logs: Logs, rng: np.random.Generator) -> Array:
        """One value for each point."""

    def age_reached(self, value: float) -> float:
        """The age of the oldest unit concerned, if the target takes this value."""
        return value

    @property
    def approximation(self) -> tuple[float, str | None]:
        """The error in a probability from any approximation made, and a note on it."""
        return 0.0, None


class TimeLaw(Law):
    """Its functions are the CDF, the survival function and t * pdf."""

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]: ...

    @property
    @abstractmethod
    def last_at_risk(self) -> int:
        """Far out, the survival function falls like a single unit's to this power."""

    def tolerance(self, averages: Array, queries: Array) -> Array:
        return time_tolerance(averages, queries)


@dataclass(frozen=True, eq=False)
class OrderStatistic(TimeLaw):
    """One failure among units that all outlive the age `start`, and all fail by the age `end`."""

    model: Model
    hazard_law: HazardLaw
    start: float = 0.0
    end: float = math.inf

    @property
    def support(self) -> tuple[float, float]:
        return max(self.start, self.model.earliest_failure), self.end

    @property
    def last_at_risk(self) -> int:
        return self.hazard_law.last_at_risk

    def evaluate(self, logs: Logs, queries: Array) -> Array:
        family, log_time = self.model.family, np.log(queries)[:, None]
        before, now = self._hazard_at(self.start, logs), family.cumulative_hazard(NUMPY, log_time, logs)
        hazard = np.fmax(now - before, 0)
        pace = np.exp(family.log_hazard(NUMPY, log_time, logs) + log_time)
        if self.end < math.inf:
            hazard, pace = given_failure_by_end(
                hazard, pace, np.fmax(self._hazard_at(self.end, logs) - now, 0)
            )
        cdf, survival, density = self.hazard_law.evaluate(hazard)
        density = density * pace
        return np.array([cdf, survival, np.where(density < np.inf, density, 0)])

    def kinks(self, query: float) -> Array:
        ages = [age for age in (self.start, query) if age > 0 and self.model.family.starts_at_scale]
        return np.log(ages)

    def draw(self, logs: Logs, rng: np.random.Generator) -> Array:
        with quiet():
            hazard, before = self.hazard_law.draw(len(logs[0]), rng), self._hazard_at(self.start, logs)
            if self.end < math.inf:
                hazard = -np.log1p(-np.expm1(-hazard) * np.expm1(before - self._hazard_at(self.end, logs)))
            return np.exp(self.model.family.log_time_at(before + hazard, logs)).clip(*self.support)

    def _hazard_at(self, age: float, logs: Logs) -> Array | float:
        return self.model.family.cumulative_hazard(NUMPY, np.log(age), logs) if age > 0 else 0.0


def given_failure_by_end(spent: Array, pace: Array, left: Array) -> tuple[Array, Array]:
    """The cumulative hazard and its pace, for a unit that must fail before `left` more is spent."""
    whole = -np.expm1(-spent - left)
    failed = np.where(whole > 0, -np.expm1(-spent) / whole, 0)
    remaining = -np.expm1(-left)
    return np.where(failed < 0.5, -np.log1p(-failed), spent - np.log(remaining / whole)), pace / remaining
