"""How many running units fail within a time, and the wait for the k-th, given the parameters.

The count is a sum of binomials, and the k-th failure comes within a time exactly when that count
is at least k.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from lifecast.models.bisection import log_time_where
from lifecast.models.model import Model
from lifecast.models.ops import Array, Logs, Tensor, quiet
from lifecast.prediction.binomial_sums import BinomialSum, within_reach
from lifecast.prediction.fleet import Fleet
from lifecast.prediction.hazard_laws import Ordinary
from lifecast.prediction.time_laws import Law, TimeLaw

_ROUNDING = 1e-13  # the absolute accuracy of a sum of binomials, with room to spare


@dataclass(frozen=True, eq=False)
class _OfFleet(Law):
    model: Model
    fleet: Fleet

    @property
    def approximation(self) -> tuple[float, str | None]:
        return self.fleet.error, self.fleet.note


@dataclass(frozen=True, eq=False)
class Wait(_OfFleet, TimeLaw):
    rank: int

    @property
    def support(self) -> tuple[float, float]:
        return max(self.model.earliest_failure - self.fleet.oldest, 0.0), math.inf

    @property
    def last_at_risk(self) -> int:
        return self.fleet.units - self.rank + 1

    def age_reached(self, value: float) -> float:
        return self.fleet.oldest + value

    def kinks(self, query: float) -> Array:
        return self.fleet.kinks(query)

    def tolerance(self, averages: Array, queries: Array) -> Array:
        return super().tolerance(averages, queries) + (0 if self._is_order_statistic else _ROUNDING)

    def evaluate(self, logs: Logs, queries: Array) -> Array:
        values = np.empty((3, len(queries), len(logs[0])))
        for block in self.fleet.blocks(logs):
            points = [column[block] for column in logs]
            for i, wait in enumerate(queries):
                values[:, i, block] = self._given(
                    self.fleet.exposure(points, wait), self.fleet.pace(points, wait)
                )
        values[2] = np.where(values[2] < np.inf, values[2], 0)
        return values

    def draw(self, logs: Logs, rng: np.random.Generator) -> Array:
        levels, waits = rng.random(len(logs[0])), np.empty(len(logs[0]))
        for block in self.fleet.blocks(logs):
            points = [column[block] for column in logs]

            def has_come(log_waits: Array, points: Logs = points, levels: Array = levels[block]) -> Tensor:
                return self._given(self.fleet.exposure(points, np.exp(log_waits)), None)[0] >= levels

            waits[block] = np.exp(log_time_where(has_come, points[0].shape, halvings=42))
        return waits

    @property
    def _is_order_statistic(self) -> bool:
        return self.rank == 1 or len(self.fleet.ages) == 1

    def _given(self, exposure: Array, pace: Array | None) -> tuple[Array, Array, Array]:
        sizes = self.fleet.sizes
        if self._is_order_statistic:
            shares = sizes / self.fleet.units
            cdf, survival, density = Ordinary(self.fleet.units, self.rank).evaluate(exposure @ shares)
            return cdf, survival, density if pace is None else density * (pace @ shares)
        chances, fewer = -np.expm1(-exposure), np.array(self.rank - 1.0)
        near, below = within_reach(chances, sizes, fewer)
        growth = None if pace is None else np.nan_to_num(pace[near] * np.exp(-exposure[near]))
        count = BinomialSum(chances[near], sizes, growth)
        survival, density = below.astype(float), np.zeros(len(below))
        survival[near], density[near] = count.cdf(fewer), count.decline(fewer)
        return 1 - survival, survival, density


def typical_waits(fleet: Fleet, logs: Logs, rank: int) -> Array:
    """For each point, the wait in which nearly `rank` failures are expected."""

    def has_come(log_waits: Array) -> Tensor:
        return fleet.chances(logs, np.exp(log_waits)) @ fleet.sizes >= rank - 0.5

    return np.exp(log_time_where(has_come, logs[0].shape, halvings=24))


@dataclass(frozen=True, eq=False)
class Count(_OfFleet):
    """As a question to the posterior, its functions are the CDF and the probability of each count."""

    within: float
    _last: list[tuple[Logs, list[BinomialSum]]] = field(default_factory=list)

    def age_reached(self, value: float) -> float:
        return self.fleet.oldest + self.within

    def kinks(self, query: float) -> Array:
        return self.fleet.kinks(self.within)

    def tolerance(self, averages: Array, queries: Array) -> Array:
        cdf, pmf = averages
        return np.array([1e-7 * np.minimum(cdf, 1 - cdf).clip(0), 1e-6 * pmf]) + _ROUNDING

    def evaluate(self, logs: Logs, queries: Array) -> Array:
        if len(queries) == 1 and self._kept(logs) is None:
            return self._evaluate_one(logs, queries)[:, None]
        counts = queries[:, None]
        return np.concatenate([[block.cdf(counts), block.pmf(counts)] for block in self._sums(logs)], axis=-1)

    def draw(self, logs: Logs, rng: np.random.Generator) -> Array:
        drawn = []
        with quiet():
            for block in self._sums(logs):
                levels = rng.random(len(block.mean))
                below, above = np.full(len(levels), -1), np.full(len(levels), self.fleet.units)
                while (open_ := above - below > 1).any():
                    middle = (below + above) // 2
                    enough = block.cdf(middle) >= levels
                    below, above = (
                        np.where(open_ & ~enough, middle, below),
                        np.where(open_ & enough, middle, above),
                    )
                drawn.append(above)
        return np.concatenate(drawn)

    def _evaluate_one(self, logs: Logs, count: Array) -> Array:
        """Most points of a rule placed for one count leave that count out of reach, and need no sum."""
        fleet, values = self.fleet, np.zeros((2, len(logs[0])))
        for block in fleet.blocks(logs):
            chances = fleet.chances([column[block] for column in logs], self.within)
            near, values[0, block] = within_reach(chances, fleet.sizes, count)
            total = BinomialSum(chances[near], fleet.sizes)
            values[:, block][:, near] = total.cdf(count), total.pmf(count)
        return values

    def _kept(self, logs: Logs) -> list[BinomialSum] | None:
        return next((sums for latest, sums in self._last if all(map(np.array_equal, latest, logs))), None)

    def _sums(self, logs: Logs) -> list[BinomialSum]:
        """Kept for the latest points, since a search asks about many counts at the same ones."""
        if (sums := self._kept(logs)) is not None:
            return sums
        fleet = self.fleet
        sums = [
            BinomialSum(fleet.chances([column[block] for column in logs], self.within), fleet.sizes)
            for block in fleet.blocks(logs)
        ]
        self._last[:] = [(logs, sums)]
        return sums


@dataclass(frozen=True, eq=False)
class ExpectedCount:
    """A question to the posterior, whose queries are waits."""

    fleet: Fleet

    def evaluate(self, logs: Logs, queries: Array) -> Array:
        fleet, means = self.fleet, np.empty((1, len(queries), len(logs[0])))
        for block in fleet.blocks(logs):
            for i, wait in enumerate(queries):
                means[0, i, block] = fleet.chances([column[block] for column in logs], wait) @ fleet.sizes
        return means

    def kinks(self, query: float) -> Array:
        return self.fleet.kinks(query)

    def tolerance(self, averages: Array, queries: Array) -> Array:
        return 1e-7 * averages + 1e-17
