"""The time of an order statistic, given the parameters."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from lifecast.inference.posterior import Posterior
from lifecast.models.families.base import Family
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import NUMPY, Array, Theta, ignore_float_errors
from lifecast.prediction.conditional.base import Averaged, ConditionalTime
from lifecast.prediction.conditional.closed_form import closed_form
from lifecast.prediction.conditional.large_samples import swapped
from lifecast.prediction.conditional.order_statistics import ExponentialOrder

_BRIEF = 1e-5  # a wait shorter than this share of the age is lost in the difference of two hazards


@dataclass(frozen=True, eq=False)
class OrderStatistic(ConditionalTime):
    """One failure among units that all outlive the age `start`, and all fail by the age `end`."""

    log_posterior: LogPosterior
    order: ExponentialOrder
    start: float = 0.0
    end: float = math.inf
    units: Family | None = None
    """The family at these units' conditions, where the model has any."""

    @cached_property
    def family(self) -> Family:
        return self.units or self.log_posterior.family

    @property
    def support(self) -> tuple[float, float]:
        return max(self.start, self.log_posterior.earliest_failure), self.end

    @property
    def last_at_risk(self) -> int:
        return self.order.last_at_risk

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        family, log_time = self.family, np.log(queries)[:, None]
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
        direct = super().averaged(posterior)
        if posterior.is_sampled:
            return direct
        if closed := closed_form(self.log_posterior, self.order, self.start, self.end):
            return Averaged(closed, "closed form", lambda tolerance: partial(closed, tolerance=tolerance))
        curve = swapped(self.order, self._log_time, self.breakpoints(0.0), posterior, direct.curve)
        return Averaged(curve, direct.route) if curve else direct

    def breakpoints(self, query: float) -> Array:
        ages = [age for age in (self.start, query) if age > 0 and self.family.starts_at_scale]
        return np.log(ages)

    def draw(self, theta: Theta, rng: np.random.Generator) -> Array:
        with ignore_float_errors():
            return np.exp(self._log_time(self.order.draw(len(theta[0]), rng), theta)).clip(*self.support)

    def _log_time(self, hazard: Array, theta: Theta) -> Array:
        """When it comes, if it lies at this point of the order's own scale."""
        before = self._hazard_at(self.start, theta)
        if self.end < math.inf:
            hazard = hazard_within_gap(hazard, self._hazard_at(self.end, theta) - before)
        return self.family.log_time_at(before + hazard, theta)

    def _hazard_at(self, age: float, theta: Theta) -> Array | float:
        return self.family.cumulative_hazard(NUMPY, np.log(age), theta) if age > 0 else 0.0


@dataclass(frozen=True, eq=False)
class Remaining(ConditionalTime):
    """The wait for a failure, counted from the age that its units are known to outlive."""

    failure: OrderStatistic

    @property
    def log_posterior(self) -> LogPosterior:  # type: ignore[override]
        return self.failure.log_posterior

    @property
    def support(self) -> tuple[float, float]:
        return self.failure.support[0] - self.failure.start, math.inf

    @property
    def last_at_risk(self) -> int:
        return self.failure.last_at_risk

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        family, age, waits = self.failure.family, self.failure.start, queries[:, None]
        cdf, survival, density = self.failure.order.evaluate(hazard_over(family, age, waits, theta))
        density = density * waits * np.exp(family.log_hazard(NUMPY, np.log(age + waits), theta))
        return np.array([cdf, survival, np.where(density < np.inf, density, 0)])

    def averaged(self, posterior: Posterior) -> Averaged:
        by_age, route, _ = self.failure.averaged(posterior)
        if route == posterior.name:
            return super().averaged(posterior)

        def curve(waits: Array) -> tuple[Array, Array]:
            ages = self.failure.start + waits
            factors = np.array([np.ones(len(waits)), np.ones(len(waits)), waits / ages])
            values, errors = by_age(ages)
            return values * factors, errors * factors

        return Averaged(curve, route)

    def breakpoints(self, query: float) -> Array:
        return self.failure.breakpoints(self.failure.start + query)

    def draw(self, theta: Theta, rng: np.random.Generator) -> Array:
        return self.failure.draw(theta, rng) - self.failure.start

    def age_reached(self, value: float) -> float:
        return self.failure.start + value


def hazard_over(family: Family, age: float, waits: Array, theta: Theta) -> Array:
    """H(age + wait) - H(age). Over a brief wait it is the wait times the hazard rate half way through."""
    after, before = family.cumulative_hazard(NUMPY, np.log(age + waits), theta), family.hazard_at(age, theta)
    spent = np.where(before < np.inf, np.fmax(after - before, 0), np.inf)
    if not (is_brief := waits < _BRIEF * age).any():
        return spent
    return np.where(is_brief, waits * np.exp(family.log_hazard(NUMPY, np.log(age + waits / 2), theta)), spent)


def given_failure_by_end(spent: Array, dh_dlogt: Array, left: Array) -> tuple[Array, Array]:
    """The cumulative hazard and dH/dlog t, for a unit that must fail before `left` more is spent."""
    whole = -np.expm1(-spent - left)
    failed = np.where(whole > 0, -np.expm1(-spent) / whole, 0)
    remaining = -np.expm1(-left)
    return np.where(failed < 0.5, -np.log1p(-failed), spent - np.log(remaining / whole)), dh_dlogt / remaining


def hazard_within_gap(hazard: Array, whole: Array | float) -> Array:
    """The inverse of `given_failure_by_end`: the hazard really spent, in a gap across which `whole` is."""
    return -np.log1p(-np.expm1(-hazard) * np.expm1(-whole))
