"""The time of an order statistic, given the parameters."""

import math
from dataclasses import dataclass

import numpy as np

from lifecast.inference.posterior import Posterior
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import NUMPY, Array, Theta, ignore_float_errors
from lifecast.prediction.conditional.base import Averaged, ConditionalTime
from lifecast.prediction.conditional.closed_form import closed_form
from lifecast.prediction.conditional.order_statistics import ExponentialOrder


@dataclass(frozen=True, eq=False)
class OrderStatistic(ConditionalTime):
    """One failure among units that all outlive the age `start`, and all fail by the age `end`."""

    log_posterior: LogPosterior
    order: ExponentialOrder
    start: float = 0.0
    end: float = math.inf

    @property
    def support(self) -> tuple[float, float]:
        return max(self.start, self.log_posterior.earliest_failure), self.end

    @property
    def last_at_risk(self) -> int:
        return self.order.last_at_risk

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        family, log_time = self.log_posterior.family, np.log(queries)[:, None]
        before, now = self._hazard_at(self.start, theta), family.cumulative_hazard(NUMPY, log_time, theta)
        hazard = np.fmax(now - before, 0)
        dh_dlogt = np.exp(family.log_hazard(NUMPY, log_time, theta) + log_time)
        if self.end < math.inf:
            hazard, dh_dlogt = given_failure_by_end(
                hazard, dh_dlogt, np.fmax(self._hazard_at(self.end, theta) - now, 0)
            )
        cdf, survival, density = self.order.evaluate(hazard)
        density = density * dh_dlogt
        return np.array([cdf, survival, np.where(density < np.inf, density, 0)])

    def averaged(self, posterior: Posterior) -> Averaged:
        open_ended = self.end == math.inf and not posterior.is_sampled
        curve = closed_form(self.log_posterior, self.order, self.start) if open_ended else None
        return Averaged(curve, "closed form") if curve else super().averaged(posterior)

    def breakpoints(self, query: float) -> Array:
        ages = [age for age in (self.start, query) if age > 0 and self.log_posterior.family.starts_at_scale]
        return np.log(ages)

    def draw(self, theta: Theta, rng: np.random.Generator) -> Array:
        with ignore_float_errors():
            hazard, before = self.order.draw(len(theta[0]), rng), self._hazard_at(self.start, theta)
            if self.end < math.inf:
                hazard = hazard_within_gap(hazard, self._hazard_at(self.end, theta) - before)
            return np.exp(self.log_posterior.family.log_time_at(before + hazard, theta)).clip(*self.support)

    def _hazard_at(self, age: float, theta: Theta) -> Array | float:
        return self.log_posterior.family.cumulative_hazard(NUMPY, np.log(age), theta) if age > 0 else 0.0


def given_failure_by_end(spent: Array, dh_dlogt: Array, left: Array) -> tuple[Array, Array]:
    """The cumulative hazard and dH/dlog t, for a unit that must fail before `left` more is spent."""
    whole = -np.expm1(-spent - left)
    failed = np.where(whole > 0, -np.expm1(-spent) / whole, 0)
    remaining = -np.expm1(-left)
    return np.where(failed < 0.5, -np.log1p(-failed), spent - np.log(remaining / whole)), dh_dlogt / remaining


def hazard_within_gap(hazard: Array, whole: Array | float) -> Array:
    """The inverse of `given_failure_by_end`: the hazard really spent, in a gap across which `whole` is."""
    return -np.log1p(-np.expm1(-hazard) * np.expm1(-whole))
