"""What every family of lifetime distributions provides."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lifecast.data.life_data import LifeData, oldest_age
from lifecast.errors import InputError, Option
from lifecast.models.priors import Marginal
from lifecast.numerics.backend import NUMPY, Array, Ops, Tensor, Theta, ignore_float_errors
from lifecast.support import validation

Conditions: TypeAlias = Mapping[str, float | str]
"""A value for each covariate."""
LOCATION_SCALE = "log-location-scale"
GUESSES = 4
_FIRST_LOG_SHAPES = np.array([0.0, 0.7, -0.7, 1.5])


class TailPowers(NamedTuple):
    """F(t) vanishes like t^early as t shrinks, and S(t) like t^-late as it grows.

    Infinity means faster than any power, and 0 slower than any.
    """

    early: float
    late: float


class Model(ABC):
    """What goes where a family's name does: a `Family`, or a description that data turn into one."""

    name: str

    @abstractmethod
    def bind(self, data: LifeData) -> "Family":
        """The family that carries this model for these data, whose levels and modes name its parameters."""

    @abstractmethod
    def planned(self, design: LifeData, names: Sequence[str]) -> "Family":
        """As `bind`, for units yet to be tested. The parameters' `names` give the levels and modes."""


class Family(Model):
    """A lifetime distribution, given by its cumulative hazard H = -log S.

    Times and parameters arrive as logarithms, and broadcast against each other. In a plain family all
    parameters are positive, one named "scale" comes last, and time enters only as time / scale.

    A plain family provides the abstract methods. The rest have defaults that `models/structures` overrides.
    """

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
    spread_power = 0
    """If log life is log scale + sigma Z, the power of the shape that sigma is: 1 or -1."""
    slopes: tuple[str, ...] = ()
    """The parameters that may have either sign, which theta holds as they are."""
    covariates: tuple[str, ...] = ()
    """The columns that it needs. Until `given` or `at` has set them, it has no hazard."""
    modes: tuple[str, ...] = ()
    onset: str | None = None
    """The parameter that is an age before which no unit fails, if any."""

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

    def hazard_by(self, xp: Ops, log_start: Tensor, log_end: Tensor, theta: Theta) -> Tensor:
        """H at the start of an interval. H(0) is never evaluated, since its gradient may not be finite."""
        started = log_start > -math.inf
        hazard = self.cumulative_hazard(xp, xp.where(started, log_start, log_end), theta)
        return xp.where(started, hazard, 0.0)

    def total_hazard(self, theta: Theta) -> Array | float:
        """The limit of H. A unit never fails with probability exp(-total), and `log_time_at` is inf there."""
        return math.inf

    def log_mean(self, theta: Theta) -> Array | None:
        """The logarithm of the mean life, which is inf where that diverges. None with no closed form."""
        return None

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

    def reported(self, name: str, value: Any) -> Any:
        """A parameter as users see it, from its theta."""
        with ignore_float_errors():
            return value if name in self.slopes else np.exp(value)

    def stored(self, name: str, value: Any) -> Any:
        """The inverse of `reported`. It keeps a threshold of 0 finite."""
        return value if name in self.slopes else np.log(np.maximum(value, 5e-324))

    def checked(self, name: str, value: Any, what: str) -> float:
        """A value that a user states for a parameter, which an error calls `what`."""
        return validation.positive(value, what)

    @property
    def ceilings(self) -> dict[str, float]:
        """The greatest value of each parameter that has one whatever the data. A prior is cut off there."""
        return {}

    def upper_bounds(self, data: LifeData) -> dict[str, float]:
        """The greatest possible theta of each parameter that has one."""
        first_failure = {self.onset: data.upper[data.count > 0].min()} if self.onset else {}
        return {name: float(self.stored(name, x)) for name, x in (self.ceilings | first_failure).items()}

    def bind(self, data: LifeData) -> "Family":
        return self

    def planned(self, design: LifeData, names: Sequence[str]) -> "Family":
        return self

    @property
    def description(self) -> Model:
        """What was bound to make it."""
        return self

    @property
    def bases(self) -> tuple["Family", ...]:
        """The plain families that it is built from."""
        return (self,)

    def over(self, plain: "Family") -> "Family":
        """The same structure, with `plain` in place of each of its bases."""
        return plain

    @property
    def structure(self) -> str:
        """The same for any two families whose formulas are, whatever their data and names."""
        return self.name

    @property
    def default_measure(self) -> Hashable | None:
        """Equal, and not None, for families whose flat priors share their arbitrary constant."""
        return LOCATION_SCALE if self.spread_power else None

    def terms(self, covariates: Mapping[str, Any], rows: int) -> Array:
        """What the slopes multiply, by term and row, given columns of this length."""
        return np.empty((0, rows))

    def given(self, terms: Any) -> "Family":
        """The family of units with these terms. Each term broadcasts against log-time."""
        return self

    def at(self, conditions: Conditions | None) -> "Family":
        """The family of units at one condition. It takes the same theta."""
        stated = dict(conditions or {})
        if stated and not self.covariates:
            raise InputError(
                f"A condition is given, {validation.show(stated)}, but {self.name} has no covariates.",
                "Fit a Regression, or leave out ",
                Option("at"),
                ".",
            )
        for column in stated:
            validation.choice(column, self.covariates, "covariate")
        if missing := [column for column in self.covariates if column not in stated]:
            raise InputError(
                f"Life depends on {' and '.join(map(repr, missing))}, and no value is given for new units.",
                "Say at what condition, as in ",
                Option("at", {**self.reference_condition, **stated}),
                ".",
            )
        return self.given(self.terms({column: [value] for column, value in stated.items()}, 1)[:, 0])

    @property
    def reference_condition(self) -> Conditions:
        """Where every term is 0, so that the scale belongs to it."""
        return {}

    def notes_at(self, conditions: Conditions | None) -> tuple[str, ...]:
        """What to tell a user who asks about this condition."""
        return ()

    def notes(self, theta: Theta, free: Collection[str]) -> tuple[str, ...]:
        """What to tell the user about a fit, given equally likely points or the upper confidence limits."""
        return ()

    def only(self, mode: str) -> "Family":
        """One mode acting alone. It takes the same theta."""
        raise self._no_modes(mode)

    def alone(self, mode: str) -> "Family":
        """One mode's own family. It takes only that mode's parameters, named without the prefix."""
        raise self._no_modes(mode)

    def without(self, mode: str) -> "Family":
        """The other modes. It takes the same theta."""
        raise self._no_modes(mode)

    def incidence(self, mode: str, start: Array | float, end: Array | float, theta: Theta) -> Array:
        """The chance that a unit alive at age `start` fails by this mode by age `end`."""
        raise self._no_modes(mode)

    def incidence_by_steps(self, mode: str, ages: Array, theta: Theta) -> Array:
        """The same from the first age to each later one. They rise in short steps along the last axis."""
        raise self._no_modes(mode)

    def log_share(self, xp: Ops, mode: str, log_start: Tensor, log_end: Tensor, theta: Theta) -> Tensor:
        """The log-chance that a failure between these ages is by this mode."""
        raise self._no_modes(mode)

    def _no_modes(self, mode: str) -> InputError:
        return InputError(
            f"{self.name} has no failure modes, so none called {validation.show(mode)}.",
            "Fit CompetingRisks to data that give each failure's mode.",
        )

    def guesses(self, data: LifeData) -> Array:
        """Rough values of theta from which to search, by parameter and guess."""
        theta = np.tile(_FIRST_LOG_SHAPES, (len(self.parameters), 1))
        failed = (data.upper < math.inf) & (data.upper > 0) & (data.count > 0)
        if self.has_scale:
            oldest, theta[-1] = math.log(oldest_age(data) or 1), 0.0
            ages, counts = np.log(data.upper[failed]), data.count[failed]
            hazard = np.array(-math.log1p(-(data.failures + 1) / (2 * data.units + 2)))
            with ignore_float_errors():
                typical = np.average(ages, weights=counts) if failed.any() else oldest
                theta[-1] = typical - np.nan_to_num(self.log_time_at(hazard, list(theta)), posinf=0, neginf=0)
        return theta

    def locations(self) -> dict[str, tuple[str, int]]:
        """For each parameter whose error grows with sigma: the shape that sigma is a power of, and that."""
        return {"scale": ("shape", self.spread_power)} if self.spread_power else {}

    @property
    def has_scale(self) -> bool:
        return self.parameters[-1] == "scale"

    def __repr__(self) -> str:
        return repr(self.name)
