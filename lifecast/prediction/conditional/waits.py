"""The wait for a fleet's k-th failure, given the parameters.

It comes within a time exactly when the count up to that time is at least k.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Tensor, Theta
from lifecast.numerics.few_failures import fewer_than
from lifecast.numerics.poisson_binomial import BinomialSum
from lifecast.numerics.roots import log_time_where
from lifecast.prediction.conditional.base import ConditionalTime
from lifecast.prediction.conditional.counts import ROUNDING, OfFleet
from lifecast.prediction.conditional.fleet import Fleet, Window
from lifecast.prediction.conditional.fleet_compression import Trials, compressed, corners_of
from lifecast.prediction.conditional.order_statistics import Ordinary


@dataclass(frozen=True, eq=False)
class Wait(OfFleet, ConditionalTime):
    rank: int
    probes: Theta

    @classmethod
    def of(cls, log_posterior: LogPosterior, whole: Fleet, rank: int, probes: Theta) -> "Wait":
        trials = Trials.of(log_posterior, probes)
        waits = cache(lambda: whole.typical_waits(trials.theta, rank).clip(1e-290, 1e290))

        def chances(fleet: Fleet) -> list[Array]:
            return [-np.expm1(-fleet.exposure(trials.theta, factor * waits())) for factor in (0.03, 1, 4)]

        fleet, approximated = compressed(whole, corners_of(log_posterior), trials, chances)
        return cls(log_posterior, fleet, approximated, float(whole.ages.max()), rank, probes)

    @property
    def support(self) -> tuple[float, float]:
        return max(self.log_posterior.earliest_failure - self.oldest, 0.0), math.inf

    @property
    def last_at_risk(self) -> int:
        return self.fleet.units - self.rank + 1

    def age_reached(self, value: float) -> float:
        return self.oldest + value

    def breakpoints(self, query: float) -> Array:
        return self.fleet.breakpoints(Window(query))

    def tolerance(self, averages: Array, queries: Array) -> Array:
        return super().tolerance(averages, queries) + (0 if self._is_order_statistic else ROUNDING)

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        values = np.empty((3, len(queries), len(theta[0])))
        waits, groups = queries[:, None], len(self.fleet.ages)
        for block, points in self.fleet.blocks(theta, len(queries)):
            parts = np.broadcast_arrays(
                self.fleet.exposure(points, waits), self.fleet.dh_dlogt(points, waits)
            )
            found = self._given(*(part.reshape(-1, groups) for part in parts))
            values[..., block] = np.reshape(found, (3, len(queries), -1))
        values[2] = np.where(values[2] < np.inf, values[2], 0)
        return values

    def draw(self, theta: Theta, rng: np.random.Generator) -> Array:
        levels, waits = rng.random(len(theta[0])), np.empty(len(theta[0]))
        for block, points in self.fleet.blocks(theta):

            def has_come(log_waits: Array, points: Theta = points, levels: Array = levels[block]) -> Tensor:
                exposure = self.fleet.exposure(points, np.exp(log_waits))
                return self._given(exposure, np.zeros(exposure.shape))[0] >= levels

            waits[block] = np.exp(log_time_where(has_come, points[0].shape, halvings=42))
        return waits

    def summary(self, theta: Theta) -> Array:
        """A cheap number that nearly fixes the distribution, by which points can be thinned."""
        # About the log-wait in which `rank` failures are expected, if their number grows as a power of it.
        waits, found = self._typical_wait * np.array([[0.5], [2]]), []
        for _, points in self.fleet.blocks(theta, len(waits)):
            expected = -np.expm1(-self.fleet.exposure(points, waits)) @ self.fleet.sizes
            soon, late = np.log(expected.clip(1e-300))
            found.append((math.log(self.rank) - soon) / (late - soon).clip(1e-9))
        return np.concatenate(found)

    @cached_property
    def _typical_wait(self) -> float:
        waits = self.fleet.typical_waits(self.probes, self.rank)
        return float(np.median(waits[waits < np.inf])) if (waits < np.inf).any() else self.oldest

    @property
    def _is_order_statistic(self) -> bool:
        return self.rank == 1 or len(self.fleet.ages) == 1

    def _given(self, exposure: Array, dh_dlogt: Array) -> tuple[Array, Array, Array]:
        sizes = self.fleet.sizes
        if self._is_order_statistic:
            shares = sizes / self.fleet.units
            cdf, survival, density = Ordinary(self.fleet.units, self.rank).evaluate(exposure @ shares)
            return cdf, survival, density * (dh_dlogt @ shares)
        survival, density, is_done = fewer_than(self.rank, exposure, sizes, dh_dlogt)
        if (rest := ~is_done).any():
            growth = np.nan_to_num(dh_dlogt[rest] * np.exp(-exposure[rest]), copy=False)
            count = BinomialSum(-np.expm1(-exposure[rest]), sizes, growth)
            survival[rest] = count.at(np.array([self.rank - 1.0]))[0, 0]
            density[rest] = count.decline(self.rank - 1)
        return 1 - survival, survival, density
