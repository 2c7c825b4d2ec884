"""One form that every prior on a single parameter takes, so that one compiled model serves them all."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from lifecast.numerics.backend import NUMPY, Array, Ops, Tensor, ignore_float_errors


class Kernel(NamedTuple):
    """A density for log x, below `upper`, whose logarithm is

        power * log x - rate * x - precision * (log x - log_median)^2 / 2
            - tightness * (x - centre)^2 / 2 + complement * log(1 - x).

    The defaults make it flat. For a slope that may be negative, the slope itself stands in place of log x.
    """

    power: float = 0.0
    rate: float = 0.0
    precision: float = 0.0
    log_median: float = 0.0
    upper: float = math.inf
    tightness: float = 0.0
    centre: float = 0.0
    complement: float = 0.0

    @property
    def is_gamma(self) -> bool:
        """Whether it is a power times an exponential, as conjugate forms need, up to any bound."""
        return not (self.precision or self.tightness or self.complement)

    @property
    def power_towards_zero(self) -> float:
        """The density falls like x to this power as x shrinks."""
        return math.inf if self.precision else self.power

    @property
    def power_towards_infinity(self) -> float:
        """The density falls like 1/x to this power as x grows."""
        falls_fast = self.precision or self.rate or self.tightness or self.upper < math.inf
        return math.inf if falls_fast else -self.power

    def constants(self) -> list[float]:
        """What `log_kernel` reads. The rate is logged so that 0 times an overflow stays 0."""
        log_rate = math.log(self.rate) if self.rate else -math.inf
        return [self.power, log_rate, *self[2:4], *self[5:]]

    def log_integral(self, bound: float = math.inf) -> float:
        """Of the density over x below both `upper` and this bound. It is inf if the prior is improper."""
        power, rate, precision, log_median, upper, tightness, centre, complement = self
        top = min(upper, bound)
        with ignore_float_errors():
            if precision:
                held = special.log_ndtr((np.log(top) - log_median) * math.sqrt(precision))
                return float(math.log(2 * math.pi / precision) / 2 + held)
            if tightness:
                below, above = special.log_ndtr(np.array([centre, centre - top]) * math.sqrt(tightness))
                return float(math.log(2 * math.pi / tightness) / 2 + below + NUMPY.log1mexp(above - below))
            if power <= 0:
                return math.inf
            if complement:
                held = special.betainc(power, complement + 1, top)
                return float(special.betaln(power, complement + 1) + np.log(held))
            if rate:
                held = special.gammainc(power, rate * top)
                return float(special.gammaln(power) - power * math.log(rate) + np.log(held))
            return float(power * np.log(top) - math.log(power))

    def normalised(self, log_x: Array) -> Array | None:
        """The log-density of log x, or None if it is improper."""
        if (total := self.log_integral()) == math.inf:
            return None
        with ignore_float_errors():
            density = log_kernel(NUMPY, self.constants(), log_x) - total
        return np.where(log_x <= math.log(self.upper), density, -np.inf)


def log_kernel(xp: Ops, constants: Sequence[Tensor], log_x: Tensor) -> Tensor:
    """The density of `Kernel`, up to a constant. Its upper bound is left to the caller."""
    power, log_rate, precision, log_median, tightness, centre, complement = constants
    total = power * log_x - xp.exp(log_rate + log_x) - precision * (log_x - log_median) ** 2 / 2
    if may_count(tightness):
        total = total - tightness * (xp.exp(xp.minimum(log_x, 300.0)) - centre) ** 2 / 2
    if may_count(complement):
        total = total + complement * xp.log1mexp(xp.minimum(log_x, -1e-300) - 1.0 * (abs(complement) <= 0))
    return total


def may_count(constant: Tensor) -> bool:
    """False for a plain 0, whose term can be skipped. A compiled model must be ready for any value."""
    return not isinstance(constant, float) or constant != 0
