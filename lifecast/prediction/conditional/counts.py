"""How many running units fail within a time, and the wait for the k-th, given the parameters.

The count is a sum of binomials, and the k-th failure comes within a time exactly when that count
is at least k.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Tensor, Theta, ignore_float_errors
from lifecast.numerics.poisson_binomial import BinomialSum, within_reach
from lifecast.numerics.roots import log_time_where
from lifecast.prediction.conditional.base import Conditional, ConditionalTime
from lifecast.prediction.conditional.fleet import Fleet
from lifecast.prediction.conditional.order_statistics import Ordinary

_ROUNDING = 1e-13  # the absolute accuracy of a sum of binomials, with room to spare


@dataclass(frozen=True, eq=False)
class _OfFleet(Conditional):
    log_posterior: LogPosterior
    fleet: Fleet

    @property
    def approximation(self) -> tuple[float, str | None]:
        return self.fleet.error, self.fleet.note


@dataclass(frozen=True, eq=False)
class Wait(_OfFleet, ConditionalTime):
    rank: int

    @property
    def support(self) -> tuple[float, float]:
        return max(self.log_posterior.earliest_failure - self.fleet.oldest, 0.0), math.inf

    @property
    def last_at_risk(self) -> int:
        return self.fleet.units - self.rank + 1

    def age_reached(self, value: float) -> float:
        return self.fleet.oldest + value

    def breakpoints(self, query: float) -> Array:
        return self.fleet.breakpoints(query)

    def tolerance(self, averages: Array, queries: Array) -> Array:
        return super().tolerance(averages, queries) + (0 if self._is_order_statistic else _ROUNDING)

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        values = np.empty((3, len(queries), len(theta[0])))
        for block in self.fleet.blocks(theta):
            points = [column[block] for column in theta]
            for i, wait in enumerate(queries):
                values[:, i, block] = self._given(
                    self.fleet.exposure(points, wait), self.fleet.dh_dlogt(points, wait)
                )
        values[2] = np.where(values[2] < np.inf, values[2], 0)
        return values

    def draw(self, theta: Theta, rng: np.random.Generator) -> Array:
        levels, waits = rng.random(len(theta[0])), np.empty(len(theta[0]))
        for block in self.fleet.blocks(theta):
            points = [column[block] for column in theta]

            def has_come(log_waits: Array, points: Theta = points, levels: Array = levels[block]) -> Tensor:
                return self._given(self.fleet.exposure(points, np.exp(log_waits)), None)[0] >= levels

            waits[block] = np.exp(log_time_where(has_come, points[0].shape, halvings=42))
        return waits

    @property
    def _is_order_statistic(self) -> bool:
        return self.rank == 1 or len(self.fleet.ages) == 1

    def _given(self, exposure: Array, dh_dlogt: Array | None) -> tuple[Array, Array, Array]:
        sizes = self.fleet.sizes
        if self._is_order_statistic:
            shares = sizes / self.fleet.units
            cdf, survival, density = Ordinary(self.fleet.units, self.rank).evaluate(exposure @ shares)
            return cdf, survival, density if dh_dlogt is None else density * (dh_dlogt @ shares)
        chances, fewer = -np.expm1(-exposure), np.array(self.rank - 1.0)
        near, below = within_reach(chances, sizes, fewer)
        growth = None if dh_dlogt is None else np.nan_to_num(dh_dlogt[near] * np.exp(-exposure[near]))
        count = BinomialSum(chances[near], sizes, growth)
        survival, density = below.astype(float), np.zeros(len(below))
        survival[near], density[near] = count.cdf(fewer), count.decline(fewer)
        return 1 - survival, survival, density


def typical_waits(fleet: Fleet, theta: Theta, rank: int) -> Array:
    """For each point, the wait in which nearly `rank` failures are expected."""

    def has_come(log_waits: Array) -> Tensor:
        return fleet.chances(theta, np.exp(log_waits)) @ fleet.sizes >= rank - 0.5

    return np.exp(log_time_where(has_come, theta[0].shape, halvings=24))


@dataclass(frozen=True, eq=False)
class Count(_OfFleet):
    """As an integrand, its functions are the CDF and the probability of each count."""

    within: float
    _last: list[tuple[Theta, list[BinomialSum]]] = field(default_factory=list)

    def age_reached(self, value: float) -> float:
        return self.fleet.oldest + self.within

    def breakpoints(self, query: float) -> Array:
        return self.fleet.breakpoints(self.within)

    def tolerance(self, averages: Array, queries: Array) -> Array:
        cdf, pmf = averages
        return np.array([1e-7 * np.minimum(cdf, 1 - cdf).clip(0), 1e-6 * pmf]) + _ROUNDING

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        if len(queries) == 1 and self._kept(theta) is None:
            return self._evaluate_one(theta, queries)[:, None]
        counts = queries[:, None]
        return np.concatenate(
            [[block.cdf(counts), block.pmf(counts)] for block in self._sums(theta)], axis=-1
        )

    def draw(self, theta: Theta, rng: np.random.Generator) -> Array:
        drawn = []
        with ignore_float_errors():
            for block in self._sums(theta):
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

    def _evaluate_one(self, theta: Theta, count: Array) -> Array:
        """Most points of a rule placed for one count leave that count out of reach, and need no sum."""
        fleet, values = self.fleet, np.zeros((2, len(theta[0])))
        for block in fleet.blocks(theta):
            chances = fleet.chances([column[block] for column in theta], self.within)
            near, values[0, block] = within_reach(chances, fleet.sizes, count)
            total = BinomialSum(chances[near], fleet.sizes)
            values[:, block][:, near] = total.cdf(count), total.pmf(count)
        return values

    def _kept(self, theta: Theta) -> list[BinomialSum] | None:
        return next((sums for latest, sums in self._last if all(map(np.array_equal, latest, theta))), None)

    def _sums(self, theta: Theta) -> list[BinomialSum]:
        """Kept for the latest points, since a search asks about many counts at the same ones."""
        if (sums := self._kept(theta)) is not None:
            return sums
        fleet = self.fleet
        sums = [
            BinomialSum(fleet.chances([column[block] for column in theta], self.within), fleet.sizes)
            for block in fleet.blocks(theta)
        ]
        self._last[:] = [(theta, sums)]
        return sums


@dataclass(frozen=True, eq=False)
class ExpectedCount:
    """An integrand, whose queries are waits."""

    fleet: Fleet

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        fleet, means = self.fleet, np.empty((1, len(queries), len(theta[0])))
        for block in fleet.blocks(theta):
            for i, wait in enumerate(queries):
                means[0, i, block] = fleet.chances([column[block] for column in theta], wait) @ fleet.sizes
        return means

    def breakpoints(self, query: float) -> Array:
        return self.fleet.breakpoints(query)

    def tolerance(self, averages: Array, queries: Array) -> Array:
        return 1e-7 * averages + 1e-17
