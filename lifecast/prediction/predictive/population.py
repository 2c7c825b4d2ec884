"""The posterior distribution of a quantity of the population, such as B10."""

import math
from functools import cached_property
from typing import cast

import numpy as np

from lifecast.models.propriety import scale_moment_limit
from lifecast.numerics.backend import Array, as_points, ignore_float_errors
from lifecast.prediction.conditional.population import Population
from lifecast.prediction.predictive.base import Component
from lifecast.prediction.predictive.means import tail_power
from lifecast.prediction.predictive.time import PredictiveTime

_FAR_OUT = 40.0  # a log-parameter that stands for 0 or infinity


class PredictivePopulation(PredictiveTime):
    """It carries the doubt about the parameters, and no chance."""

    @cached_property
    def _parts(self) -> list[Component[Population]]:
        return cast(list[Component[Population]], self._weighty)

    @cached_property
    def _support(self) -> tuple[float, float]:
        lows, highs = zip(*(each.support_under(posterior) for _, each, posterior in self._parts), strict=True)
        return min(lows), max(highs)

    def support(self) -> tuple[float, float]:
        return self._support

    @cached_property
    def never(self) -> float:
        """The probability that it is infinite."""
        return float(self._mixed([each.infinite_share(posterior) for _, each, posterior in self._parts]))

    @property
    def when_infinite(self) -> str:
        return self._parts[0].conditional.quantity.when_infinite

    @property
    def route(self) -> str:
        return self._averaged[0].route

    def _tail_power(self) -> float:
        return min(_tail_power(each) for each in cast(list[Component[Population]], self.components))


def _tail_power(component: Component[Population]) -> float:
    """That of the scale, unless some shape that the prior allows sends the quantity off to infinity."""
    _, conditional, posterior = component
    log_posterior = conditional.log_posterior
    tail_power(conditional)  # refuses where the tails are not known
    middle = [np.median(values) for values in posterior.typical()]
    for name in set(log_posterior.free) - {"scale"}:
        ends: Array = np.minimum([-_FAR_OUT, _FAR_OUT], log_posterior.upper_bounds[name])
        theta = [
            ends if each == name else value
            for each, value in zip(log_posterior.family.parameters, middle, strict=True)
        ]
        with ignore_float_errors():
            if conditional.quantity.value(as_points(theta)).max() == math.inf:
                return 0.0
    return scale_moment_limit(log_posterior)
