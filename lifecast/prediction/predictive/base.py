"""What the predictive distributions of a time and of a count have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from lifecast.inference.posterior import Posterior
from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.prediction.conditional.base import NEGLIGIBLE, Conditional
from lifecast.prediction.intervals import Limits
from lifecast.support import validation

_MOST_DRAWN = 100_000_000
Given = TypeVar("Given", bound=Conditional)


class Component(NamedTuple, Generic[Given]):
    """One family's share of a predictive distribution."""

    weight: float
    conditional: Given
    posterior: Posterior


class Predictive(ABC, Generic[Given]):
    """A posterior predictive distribution. Its methods take scalars or arrays, as in SciPy."""

    def __init__(self, components: Sequence[Component[Given]]) -> None:
        self.components = sorted(components, key=lambda component: -component.weight)
        self._weighty = [component for component in self.components if component.weight > NEGLIGIBLE]
        self.precision = max(component.posterior.precision for component in components)
        self.accuracy = max(component.posterior.accuracy for component in components)

    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The least and greatest possible values."""

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a value up to `x`."""
        return self.curve_at(np.asarray(x, float))[0][()]

    def sf(self, x: ArrayLike) -> Any:
        """The probability of a value above `x`."""
        return self.curve_at(np.asarray(x, float))[1][()]

    def ppf(self, q: ArrayLike) -> Any:
        """The least value whose `cdf` reaches `q`: a one-sided bound. NaN for `q` outside 0 to 1."""
        with ignore_float_errors():
            return self.quantiles_at(np.asarray(special.logit(np.asarray(q, float))))[()]

    def interval(self, level: ArrayLike = 0.95) -> tuple[Any, Any]:
        """The equal-tailed interval."""
        tail = special.logit((1 - _levels(level)) / 2)
        lower, upper = self.quantiles_at(np.array([tail, -tail]))
        return lower, upper

    def hpd(self, level: ArrayLike = 0.95) -> tuple[Any, Any]:
        """The shortest interval."""
        levels = _levels(level)
        lower, upper = np.array([self.shortest(float(one)) for one in levels.flat]).T.reshape(
            2, *levels.shape
        )
        return lower, upper

    def mean(self, horizon: ArrayLike | None = None) -> Any:
        """The mean, which a heavy tail often makes `inf`. With a horizon, the mean of min(value, horizon)."""

        def one(limit: Any) -> float:
            unlimited = limit is None or limit == math.inf
            return self.mean_up_to(math.inf if unlimited else validation.number(limit, "horizon", minimum=0))

        horizons = np.asarray(horizon, object)
        return np.reshape([one(limit) for limit in horizons.flat], horizons.shape)[()]

    def rvs(
        self, size: int | tuple[int, ...] | None = None, random_state: Any = None, *, seed: Any = None
    ) -> Any:
        """Random values, each from its own draw of the parameters. `seed` is the same as `random_state`."""
        rng = validation.generator(random_state if seed is None else seed)
        shape = () if size is None else tuple(validation.whole(n, "size", minimum=0) for n in np.ravel(size))
        validation.whole(math.prod(shape), "size", minimum=0, maximum=_MOST_DRAWN)
        sizes = rng.multinomial(math.prod(shape), [component.weight for component in self._weighty])
        drawn = np.concatenate(
            [
                conditional.draw(posterior.sample(int(share), rng), rng)
                for share, (_, conditional, posterior) in zip(sizes, self._weighty, strict=True)
                if share or not sizes.any()
            ]
        )
        return (rng.permutation(drawn) if len(sizes) > 1 else drawn).reshape(shape)[()]

    @property
    def route(self) -> str:
        """How it is computed, in the words of `Check.reference`."""
        return self.components[0].posterior.name

    @property
    def approximation_error(self) -> float:
        """About the most that any approximation in the conditional distributions moves a probability."""
        return sum(weight * conditional.approximation[0] for weight, conditional, _ in self._weighty)

    def held(self, limits: Limits) -> tuple[float, float] | None:
        """What the ET and the HPD interval really hold, where that is not the level."""
        return None

    def why_infinite(self, label: str) -> str:
        """The warning for a target of this label that has an infinite limit."""
        return (
            f"A limit of {label} lies beyond the range of floating point and is given as inf. "
            "The data say too little about the tail: lower the level, or pass a prior for the shape."
        )

    def left_unsaid(self, label: str) -> str | None:
        """The note for a target of this label, if finite limits hide something about it."""
        return None

    def _mixed(self, values: Sequence[Any]) -> Any:
        """The average of one value, or one tuple of arrays, for each component that has any weight."""
        return sum(each.weight * np.asarray(value) for each, value in zip(self._weighty, values, strict=True))

    @cached_property
    def _guesses(self) -> Array:
        """Some typical values, from which a search starts."""
        rng, least = np.random.default_rng(0), self.components[0].weight / 10
        leading = [component for component in self.components if component.weight >= least]
        return np.concatenate([each.conditional.draw(each.posterior.typical(), rng) for each in leading])

    @abstractmethod
    def curve_at(self, x: Array) -> Array:
        """The CDF, the survival function, and the density or probability."""

    @abstractmethod
    def quantiles_at(self, log_odds: Array) -> NDArray[Any]: ...

    @abstractmethod
    def shortest(self, level: float) -> tuple[float, float]: ...

    @abstractmethod
    def mean_up_to(self, horizon: float) -> float: ...

    @abstractmethod
    def limits(self, level: float) -> Limits: ...

    @abstractmethod
    def testable(self, limits: Array) -> tuple[NDArray[np.bool_], Array]:
        """Which limits can be in error, as one at an edge cannot, and finite values at which to test them."""

    @abstractmethod
    def cdf_errors(self, x: Array) -> Array:
        """The numerical error of the CDF at values that are `testable`."""

    @abstractmethod
    def relative_errors(self, limits: Array) -> Array:
        """How far the numerical error of the CDF could move each limit."""


def _levels(level: ArrayLike) -> Array:
    given = np.asarray(level, object)
    return np.reshape([validation.level(one) for one in given.flat], given.shape)
