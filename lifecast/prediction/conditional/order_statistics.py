"""The distribution of a failure on the cumulative-hazard scale, where every lifetime is a unit exponential.

The k-th failure comes at the sum of E_i / g_i for i = 1..k, with g_i units at risk before the i-th.
This distribution does not depend on the family or its parameters.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifecast.numerics.backend import Array


class ExponentialOrder(ABC):
    rank: int

    @property
    @abstractmethod
    def at_risk(self) -> Array:
        """The number at risk before each failure up to this one."""

    @property
    @abstractmethod
    def last_at_risk(self) -> int: ...

    @abstractmethod
    def evaluate(self, hazard: Array) -> tuple[Array, Array, Array]:
        """The CDF, survival function and density, each accurate in its own far tail."""

    @abstractmethod
    def draw(self, size: int, rng: np.random.Generator) -> Array: ...


@dataclass(frozen=True)
class Ordinary(ExponentialOrder):
    """The `rank`-th of `size` units with none withdrawn: 1 - exp(-H) is Beta(rank, size - rank + 1)."""

    size: int
    rank: int

    @property
    def at_risk(self) -> Array:
        return self.size - np.arange(self.rank, dtype=float)

    @property
    def last_at_risk(self) -> int:
        return self.size - self.rank + 1

    def evaluate(self, hazard: Array) -> tuple[Array, Array, Array]:
        rank, rest = self.rank, self.last_at_risk
        if rank == 1:
            survival = np.exp(-rest * hazard)
            return -np.expm1(-rest * hazard), survival, rest * survival
        failed = -np.expm1(-hazard)
        early = failed < rank / (rank + rest)
        tail = np.empty_like(hazard)
        tail[early] = special.betainc(rank, rest, failed[early])
        if rank < 1e-4 * rest:  # exp(-hazard) is too near 1 to keep the digits of hazard
            tail[~early] = special.betaincc(rank, rest, failed[~early])
        else:
            tail[~early] = special.betainc(rest, rank, np.exp(-hazard[~early]))
        density = np.exp((rank - 1) * np.log(failed) - rest * hazard - special.betaln(rank, rest))
        return np.where(early, tail, 1 - tail), np.where(early, 1 - tail, tail), density

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return np.log1p(rng.gamma(self.rank, size=size) / rng.gamma(self.last_at_risk, size=size))
