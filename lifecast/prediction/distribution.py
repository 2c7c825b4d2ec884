"""What the predictive distributions of a time and of a count have in common."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from lifecast import validation
from lifecast.inference.draws import Draws
from lifecast.inference.posterior import Posterior
from lifecast.models.ops import Array, quiet
from lifecast.prediction.limits import Limits
from lifecast.prediction.time_laws import Law


class Distribution(ABC):
    """A posterior predictive distribution. Its methods take scalars or arrays, as in SciPy."""

    def __init__(self, law: Law, posterior: Posterior) -> None:
        self._law, self._posterior = law, posterior
        self._is_sampled = isinstance(posterior, Draws)
        self._precision = 1e-3 if self._is_sampled else 1e-7

    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The least and greatest possible values."""

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a value up to `x`."""
        return self._values(np.asarray(x, float))[0][()]

    def sf(self, x: ArrayLike) -> Any:
        """The probability of a value above `x`."""
        return self._values(np.asarray(x, float))[1][()]

    def ppf(self, q: ArrayLike) -> Any:
        """The least value whose `cdf` reaches `q`: a one-sided bound. NaN for `q` outside 0 to 1."""
        with quiet():
            return self._quantiles_at(np.asarray(special.logit(np.asarray(q, float))))[()]

    def interval(self, level: ArrayLike = 0.95) -> tuple[Any, Any]:
        """The equal-tailed interval."""
        tail = special.logit((1 - _levels(level)) / 2)
        lower, upper = self._quantiles_at(np.array([tail, -tail]))
        return lower, upper

    def hpd(self, level: ArrayLike = 0.95) -> tuple[Any, Any]:
        """The shortest interval."""
        levels = _levels(level)
        lower, upper = np.array([self._shortest(float(one)) for one in levels.flat]).T.reshape(
            2, *levels.shape
        )
        return lower, upper

    def mean(self, horizon: ArrayLike | None = None) -> Any:
        """The mean, which a heavy tail often makes `inf`. With a horizon, the mean of min(value, horizon)."""

        def one(limit: Any) -> float:
            unlimited = limit is None or limit == math.inf
            return self._mean(math.inf if unlimited else validation.number(limit, "horizon", minimum=0))

        horizons = np.asarray(horizon, object)
        return np.reshape([one(limit) for limit in horizons.flat], horizons.shape)[()]

    def rvs(
        self, size: int | tuple[int, ...] | None = None, random_state: Any = None, *, seed: Any = None
    ) -> Any:
        """Random values, each from its own draw of the parameters. `seed` is the same as `random_state`."""
        rng = validation.generator(random_state if seed is None else seed)
        shape = () if size is None else tuple(validation.whole(n, "size", minimum=0) for n in np.ravel(size))
        return self._law.draw(self._posterior.sample(math.prod(shape), rng), rng).reshape(shape)[()]

    @property
    def _route(self) -> str:
        return "quadrature" if self._law.model.free else "closed form"

    @abstractmethod
    def _values(self, x: Array) -> Array:
        """The CDF, the survival function, and the density or probability."""

    @abstractmethod
    def _quantiles_at(self, log_odds: Array) -> NDArray[Any]: ...

    @abstractmethod
    def _shortest(self, level: float) -> tuple[float, float]: ...

    @abstractmethod
    def _mean(self, horizon: float) -> float: ...

    @abstractmethod
    def _limits(self, level: float) -> Limits: ...

    @abstractmethod
    def _probes(self, limits: Array) -> tuple[NDArray[np.bool_], Array]:
        """Which limits can be in error, as one at an edge cannot, and finite values at which to test them."""

    @abstractmethod
    def _relative_errors(self, limits: Array) -> Array:
        """How far the numerical error of the CDF could move each limit."""


def _levels(level: ArrayLike) -> Array:
    given = np.asarray(level, object)
    return np.reshape([validation.level(one) for one in given.flat], given.shape)
