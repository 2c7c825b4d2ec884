"""A threshold g before which no unit fails: H(t) = H0(t - g)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifecast.data.life_data import LifeData
from lifecast.errors import InputError
from lifecast.models.families.base import GUESSES, Family, Model, TailPowers
from lifecast.models.families.catalogue import find_family
from lifecast.models.log_posterior import ZERO_CURE
from lifecast.models.priors import Marginal, Power
from lifecast.models.structures.base import Description, Extension, checked_model
from lifecast.numerics.backend import Array, Ops, Tensor, Theta, ignore_float_errors
from lifecast.support import validation

_FIRST_SHARES = np.resize([0.5, 0.1, 0.9, 0.7], GUESSES)  # of the first failure's age


@dataclass(frozen=True, eq=False, repr=False)
class Threshold(Description):
    """No unit fails before the age `threshold`, and `family` is the distribution of the life beyond it.

    >>> Threshold("weibull")
    Threshold('weibull')
    """

    family: str | Model

    def __post_init__(self) -> None:
        validation.set_fields(self, family=checked_model(self.family))

    def bind(self, data: LifeData) -> Family:
        first_failure = float(data.upper[data.count > 0].min())
        if not first_failure:
            raise InputError("There is a failure at time 0, which leaves no room for a threshold.", ZERO_CURE)
        return Delayed(find_family(self.family).bind(data), first_failure)

    def planned(self, design: LifeData, names: Sequence[str]) -> Family:
        return Delayed(find_family(self.family).planned(design, names), math.inf)


class Delayed(Extension):
    def __init__(self, base: Family, first_failure: float) -> None:
        super().__init__(base, ("threshold",))
        if base.onset:
            raise InputError(
                f"{base.name} already has a threshold, its {base.onset}.",
                "Use it as it is, or put Threshold around another family.",
            )
        self.onset, self.can_fail_at_zero, self._first_failure = "threshold", False, first_failure

    @property
    def description(self) -> Model:
        return Threshold(self.described_base)

    def around(self, base: Family) -> Family:
        return Delayed(base, self._first_failure)

    def _beyond(self, xp: Ops, formula: Any, log_time: Tensor, theta: Theta, before: float) -> Tensor:
        inner, (log_threshold,) = self.split(theta)
        # The formula never sees an age before the threshold, where a NaN would spoil the gradient.
        has_passed = log_time > log_threshold
        log_excess = log_time + xp.log1mexp(xp.where(has_passed, log_threshold - log_time, -1.0))
        return xp.where(has_passed, formula(xp, log_excess, inner), before)

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        return self._beyond(xp, self.base.cumulative_hazard, log_time, theta, 0.0)

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        return self._beyond(xp, self.base.log_hazard, log_time, theta, -math.inf)

    def log_density(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        return self._beyond(xp, self.base.log_density, log_time, theta, -math.inf)

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        with ignore_float_errors():
            return np.logaddexp(self.base.log_time_at(hazard, theta[:-1]), theta[-1])

    def total_hazard(self, theta: Theta) -> Array | float:
        return self.base.total_hazard(theta[:-1])

    def log_mean(self, theta: Theta) -> Array | None:
        mean = self.base.log_mean(theta[:-1])
        return None if mean is None else np.logaddexp(mean, theta[-1])

    def tail_powers(self, *unscaled: float) -> TailPowers | None:
        """The early power is that of t - g."""
        return self.base.tail_powers(*unscaled[:-1])

    def default_prior(self) -> Mapping[str, Marginal]:
        """With no failure to bound it, the threshold has no proper default."""
        own = {"threshold": Power(1, self._first_failure)} if self._first_failure < math.inf else {}
        return {**self.base.default_prior(), **own}

    def checked(self, name: str, value: Any, what: str) -> float:
        if name == "threshold":
            return validation.number(value, what, minimum=0)
        return self.base.checked(name, value, what)

    def guesses(self, data: LifeData) -> Array:
        first = self._first_failure if self._first_failure < math.inf else 1.0
        return np.vstack([self.base.guesses(data), np.log(first * _FIRST_SHARES)])
