"""What every family of lifetime distributions provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lifecast.models.priors import Marginal
from lifecast.numerics.backend import NUMPY, Array, Ops, Tensor, Theta, ignore_float_errors


class TailPowers(NamedTuple):
    """F(t) vanishes like t^early as t shrinks, and S(t) like t^-late as it grows.

    Infinity means faster than any power, and 0 slower than any.
    """

    early: float
    late: float


class Family(ABC):
    """A lifetime distribution, given by its cumulative hazard H = -log S.

    Times and parameters arrive as logarithms, and broadcast against each other. All parameters are
    positive. One named "scale" comes last, and time enters only as time / scale.
    """

    name: str
    parameters: tuple[str, ...] = ("shape", "scale")
    starts_at_scale = False
    """No unit fails before the scale, and beyond it S is a power of time."""
    can_fail_at_zero = False
    """The density at time 0 is positive and finite, whatever the parameters."""
    multiplier: str | None = None
    """The parameter that H is proportional to, if any: a gamma prior is conjugate for it."""
    large_shape_limit: str | None = None
    """The family that this one tends to as its parameters grow together."""
    caveat: str | None = None
    """Something to tell the user with every result."""

    @abstractmethod
    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor: ...

    @abstractmethod
    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        """The logarithm of dH/dt."""

    @abstractmethod
    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        """The inverse of the cumulative hazard."""

    @abstractmethod
    def tail_powers(self, *unscaled: float) -> TailPowers | None:
        """How heavy the tails are, given every parameter but the scale. None if that is not known.

        A parameter may be 0 or infinite, which asks for the heaviest tails met on the way there.
        """

    def log_density(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        return self.log_hazard(xp, log_time, theta) - self.cumulative_hazard(xp, log_time, theta)

    def hazard_at(self, ages: Array | float, theta: Theta) -> Array:
        """The cumulative hazard at plain ages, which may be 0."""
        with ignore_float_errors():
            return np.where(np.greater(ages, 0), self.cumulative_hazard(NUMPY, np.log(ages), theta), 0)

    def pooled_age(self, log_times: Array, weights: Array, log_shape: Array) -> Array | None:
        """For each shape, the log-age at which H is the weighted sum of H at these ages, whatever the scale.

        None if the family has no such sufficient statistic. One that has must have a log-hazard linear in
        log-time.
        """
        return None

    def default_prior(self) -> Mapping[str, Marginal]:
        """The parameters whose default prior is not flat in their logarithm."""
        return {}

    def customary(self, *values: float) -> dict[str, float]:
        """The same parameters under the names that textbooks give them, if those differ."""
        return {}

    @property
    def has_scale(self) -> bool:
        return self.parameters[-1] == "scale"

    def __repr__(self) -> str:
        return repr(self.name)
