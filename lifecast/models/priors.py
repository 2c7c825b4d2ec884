"""Priors as plain values. Each reduces to a few constants, so one compiled model serves them all."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from scipy import special

from lifecast.errors import InputError
from lifecast.models.prior_kernel import Kernel
from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.support import validation

MarginalDensity = Callable[[Array], Array | None]
"""As `Kernel.normalised`."""


class Marginal(ABC):
    """A prior for one parameter."""

    @abstractmethod
    def kernel(self) -> Kernel: ...

    def signed_kernel(self) -> Kernel | None:
        """Its density for a slope itself. None if it allows positive values only."""
        return None


@dataclass(frozen=True)
class Normal(Marginal):
    """The normal distribution. For a parameter that must be positive, its part above 0."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        validation.set_fields(self, mean=validation.number(self.mean, "Normal's mean"))
        _set_positive(self, "sd")

    def kernel(self) -> Kernel:
        return Kernel(power=1.0, tightness=self.sd**-2, centre=self.mean)

    def signed_kernel(self) -> Kernel:
        return Kernel(precision=self.sd**-2, log_median=self.mean)


@dataclass(frozen=True)
class Beta(Marginal):
    """Density proportional to x^(a - 1) (1 - x)^(b - 1) between 0 and 1. Its mean is a / (a + b)."""

    a: float
    b: float

    def __post_init__(self) -> None:
        _set_positive(self, "a", "b")

    def kernel(self) -> Kernel:
        return Kernel(power=self.a, upper=1.0, complement=self.b - 1)


@dataclass(frozen=True)
class Gamma(Marginal):
    """Density proportional to x^(shape - 1) exp(-rate x). Its mean is shape / rate."""

    shape: float
    rate: float

    def __post_init__(self) -> None:
        _set_positive(self, "shape", "rate")

    def kernel(self) -> Kernel:
        return Kernel(power=self.shape, rate=self.rate)


@dataclass(frozen=True)
class Power(Marginal):
    """Density proportional to x^(exponent - 1) between 0 and `upper`.

    A negative exponent needs no upper bound. That prior is improper.
    """

    exponent: float
    upper: float = math.inf

    def __post_init__(self) -> None:
        if (
            all(map(validation.is_number, (self.exponent, self.upper)))
            and self.exponent < 0 < self.upper == math.inf
        ):
            validation.set_fields(self, exponent=validation.number(self.exponent, "Power's exponent"))
        else:
            _set_positive(self, "exponent", "upper")

    def kernel(self) -> Kernel:
        return Kernel(power=self.exponent, upper=self.upper)


@dataclass(frozen=True)
class LogNormal(Marginal):
    """log x is normal, with mean log(median) and standard deviation `sigma`."""

    median: float
    sigma: float

    def __post_init__(self) -> None:
        _set_positive(self, "median", "sigma")

    def kernel(self) -> Kernel:
        return Kernel(precision=self.sigma**-2, log_median=math.log(self.median))

    def __repr__(self) -> str:
        """As the call of `between` that makes it, if there is one with round numbers."""
        with ignore_float_errors():
            ends = self.median * np.exp(self.sigma * special.ndtri([0.025, 0.975]))
        low, high = (f"{end:.10g}" for end in ends)
        if 0 < float(low) < float(high) < math.inf and between(float(low), float(high)) == self:
            return f"between({low}, {high})"
        return f"LogNormal(median={self.median!r}, sigma={self.sigma!r})"


def between(low: float, high: float) -> LogNormal:
    """The log-normal prior with 95% of its weight between `low` and `high`.

    >>> prior = between(1, 4)
    >>> prior, round(prior.median, 9)
    (between(1, 4), 2.0)
    """
    log_low, log_high = math.log(validation.positive(low, "low")), math.log(validation.positive(high, "high"))
    if log_low >= log_high:
        raise InputError(
            f"low is {low}, not below high={high}.", "For a known value, pass the number itself."
        )
    half_width = (log_high - log_low) / 2
    return LogNormal(median=math.exp(log_low + half_width), sigma=half_width / float(special.ndtri(0.975)))


class Coupling(NamedTuple):
    """Ties shape to scale by adding shape * (weight * (log scale - origin) - rate * scale)."""

    weight: float = 0.0
    origin: float = 0.0
    rate: float = 0.0


class Joint(ABC):
    """A prior for the shape and the scale of one family together."""

    family_name: ClassVar[str]

    @abstractmethod
    def kernels(self) -> tuple[Kernel, Kernel, Coupling]: ...

    @abstractmethod
    def marginals(self) -> tuple[MarginalDensity, MarginalDensity]:
        """Of the shape and of the scale, each with the other integrated out."""

    @abstractmethod
    def log_integral(self) -> float:
        """Of its kernels and coupling. It is inf if the prior is improper."""


@dataclass(frozen=True)
class PowerGamma(Joint):
    """Pareto's conjugate prior.

    The shape is Gamma(`shape`, `rate`). Given the shape, the scale has a density proportional to
    scale^(weight * shape - 1) between 0 and `scale_max`. The improper limits are allowed, down to
    ``PowerGamma(-1, 0, 0, inf)``, which is the default prior.
    """

    shape: float
    rate: float
    weight: float
    scale_max: float
    family_name = "pareto"

    def __post_init__(self) -> None:
        weight = validation.number(self.weight, "PowerGamma's weight", minimum=0)
        validation.set_fields(
            self,
            shape=validation.number(self.shape, "PowerGamma's shape", minimum=-1),
            rate=validation.number(self.rate, "PowerGamma's rate", minimum=0),
            weight=weight,
            scale_max=_scale_bound(self.scale_max, "PowerGamma's scale_max", weight),
        )

    @classmethod
    def from_lwin(cls, a: float, b: float, g: float, h: float) -> "PowerGamma":
        """Lwin's form: density proportional to shape^a scale^(b shape - 1) g^-shape, for scale below h.

        >>> PowerGamma.from_lwin(a=-1, b=0, g=1, h=float("inf"))
        PowerGamma(shape=-1.0, rate=0.0, weight=0.0, scale_max=inf)
        """
        b, g = validation.number(b, "b", minimum=0), validation.positive(g, "g")
        h = _scale_bound(h, "h", b)
        rate = math.log(g) - float(special.xlogy(b, h))
        if rate < -1e-12:
            raise InputError(
                f"Lwin's prior needs g of at least h^b, but g={g:g}, h={h:g}, b={b:g}.", "Raise g."
            )
        return cls(shape=a, rate=max(rate, 0.0), weight=b, scale_max=h)

    def __repr__(self) -> str:
        """As the call of `from_lwin` that makes it, if that has round numbers and the rate does not.

        >>> PowerGamma.from_lwin(1.78, 0.33, 3.48, 11.4)
        PowerGamma.from_lwin(1.78, 0.33, 3.48, 11.4)
        """
        a, rate, b, h = self.shape, self.rate, self.weight, self.scale_max
        if rate != float(f"{rate:.10g}") and abs(log_g := rate + special.xlogy(b, h)) < 700:
            g = float(f"{math.exp(log_g):.10g}")
            if math.log(g) - special.xlogy(b, h) == rate:
                return f"PowerGamma.from_lwin({a!r}, {b!r}, {g!r}, {h!r})"
        return f"PowerGamma(shape={a!r}, rate={rate!r}, weight={b!r}, scale_max={h!r})"

    def kernels(self) -> tuple[Kernel, Kernel, Coupling]:
        coupling = (
            Coupling(weight=self.weight, origin=math.log(self.scale_max)) if self.weight else Coupling()
        )
        return Kernel(power=self.shape + 1, rate=self.rate), Kernel(upper=self.scale_max), coupling

    def marginals(self) -> tuple[MarginalDensity, MarginalDensity]:
        def of_scale(log_x: Array) -> Array | None:
            if min(self.shape, self.rate, self.weight) <= 0:
                return None
            ratio = self.weight / self.rate
            depth = ratio * (math.log(self.scale_max) - log_x)
            return np.where(
                depth >= 0, math.log(self.shape * ratio) - (self.shape + 1) * np.log1p(depth), -np.inf
            )

        return Kernel(power=self.shape, rate=self.rate).normalised, of_scale

    def log_integral(self) -> float:
        if min(self.shape, self.rate, self.weight) <= 0:
            return math.inf
        return math.lgamma(self.shape) - self.shape * math.log(self.rate) - math.log(self.weight)


@dataclass(frozen=True)
class GammaGamma(Joint):
    """For Lomax: the scale is Gamma(`beta`, rate `gamma`), and the shape Gamma(`alpha`, rate scale)."""

    alpha: float
    beta: float
    gamma: float
    family_name = "lomax"

    def __post_init__(self) -> None:
        _set_positive(self, "alpha", "beta", "gamma")

    def kernels(self) -> tuple[Kernel, Kernel, Coupling]:
        return (
            Kernel(power=self.alpha),
            Kernel(power=self.alpha + self.beta, rate=self.gamma),
            Coupling(rate=1.0),
        )

    def marginals(self) -> tuple[MarginalDensity, MarginalDensity]:
        def of_shape(log_x: Array) -> Array:
            alpha, beta, ratio = self.alpha, self.beta, log_x - math.log(self.gamma)
            return alpha * ratio - (alpha + beta) * np.logaddexp(0, ratio) - special.betaln(alpha, beta)

        return of_shape, Kernel(power=self.beta, rate=self.gamma).normalised

    def log_integral(self) -> float:
        return math.lgamma(self.alpha) + math.lgamma(self.beta) - self.beta * math.log(self.gamma)


def _set_positive(prior: object, *names: str) -> None:
    owner = type(prior).__name__
    checked = {name: validation.positive(getattr(prior, name), f"{owner}'s {name}") for name in names}
    validation.set_fields(prior, **checked)


def _scale_bound(value: float, name: str, weight: float) -> float:
    unbounded = validation.is_number(value) and value == math.inf and weight == 0
    return math.inf if unbounded else validation.positive(value, name)
