"""A quantity of the population as a target's distribution. Given the parameters its CDF is a step."""

from dataclasses import dataclass, field

import numpy as np

from lifecast.inference.posterior import Distribution, Posterior
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta, as_points, ignore_float_errors
from lifecast.prediction.conditional.base import Averaged, ConditionalTime
from lifecast.prediction.conditional.quantities import Quantity


@dataclass(frozen=True, eq=False)
class Population(ConditionalTime):
    log_posterior: LogPosterior
    quantity: Quantity
    _marginals: dict[Posterior, Distribution] = field(default_factory=dict)
    _latest: list[Array] = field(default_factory=list)

    @property
    def support(self) -> tuple[float, float]:
        return self.log_posterior.earliest_failure if self.quantity.is_life else 0.0, self.quantity.greatest

    def support_under(self, posterior: Posterior) -> tuple[float, float]:
        """Known parameters, or a bound on the one that is free, narrow it."""
        with ignore_float_errors():
            low, high = self.quantity.value_at(np.array(self._marginal(posterior).range)).clip(*self.support)
        return float(low), float(high)

    @property
    def last_at_risk(self) -> int:
        return 1

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        reached = self.quantity.value_at(self._positions(theta)) <= queries[:, None]
        return np.array([reached, ~reached, np.zeros(reached.shape)], float)

    def averaged(self, posterior: Posterior) -> Averaged:
        marginal = self._marginal(posterior)

        def curve(values: Array) -> tuple[Array, Array]:
            with ignore_float_errors():
                levels, slopes = self.quantity.position_of(values.clip(max=np.nextafter(self.support[1], 0)))
                found, errors = marginal.evaluate(levels, slopes)
                found[2] = np.where(found[2] > 0, found[2] * slopes, 0)
            return found, errors

        return Averaged(curve, posterior.name)

    def infinite_share(self, posterior: Posterior) -> float:
        if self.quantity.greatest < np.inf:
            return 0.0
        with ignore_float_errors():
            (_, beyond, _), _ = self._marginal(posterior).evaluate(np.array([1e300]), np.ones(1))
        return float(beyond[0])

    def breakpoints(self, query: float) -> Array:
        return np.log(
            [age for age in self.quantity.ages if age and self.log_posterior.family.starts_at_scale]
        )

    def draw(self, theta: Theta, rng: np.random.Generator) -> Array:
        return self.quantity.value(theta)

    def age_reached(self, value: float) -> float:
        return self.quantity.age_reached(value)

    def _positions(self, theta: Theta) -> Array:
        """The check asks again and again at the same points, and a mean can be dear."""
        points = np.array(as_points(theta))
        if not (self._latest and np.array_equal(self._latest[0], points)):
            with ignore_float_errors():
                self._latest[:] = points, self.quantity.position(list(points))
        return self._latest[1]

    def _marginal(self, posterior: Posterior) -> Distribution:
        if posterior not in self._marginals:
            self._marginals[posterior] = posterior.marginal(self._positions, self.breakpoints(0.0))
        return self._marginals[posterior]
