"""Running units of mixed ages, and each one's chance of failing within a further time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from lifecast.data.observation import Observation
from lifecast.models.compression import RESOLUTIONS, compress
from lifecast.models.families.base import Family
from lifecast.numerics.backend import NUMPY, Array, Theta, ignore_float_errors

_BLOCK = 131_072  # points times ages evaluated at once
_COMPRESSION_ERROR = 1e-9
_SHORT_STEP = 1e-5  # a difference of hazards below this share of them has lost too many digits


@dataclass(frozen=True, eq=False)
class Fleet:
    family: Family
    ages: Array
    sizes: Array
    oldest: float
    error: float = 0.0
    """About the most that compressing the ages moves any probability."""
    note: str | None = None

    @classmethod
    def of(
        cls, observation: Observation, family: Family, probes: Theta, waits: Callable[["Fleet", Theta], Array]
    ) -> "Fleet":
        """Many ages are compressed, and the error measured at the `waits` that matter for each point."""
        ages, sizes = observation.running_ages, observation.running_counts
        fleet = whole = cls(family, ages, sizes, float(ages[-1]))
        for bins in RESOLUTIONS:
            with ignore_float_errors():
                log_ages, weights = compress(np.log(ages), sizes, bins)
            if len(weights) == len(sizes):
                return whole
            fleet = cls(family, np.exp(log_ages), weights, whole.oldest)
            error = _discrepancy(whole, fleet, probes, waits(fleet, probes))
            if error <= _COMPRESSION_ERROR:
                break
        note = (
            f"The {len(ages):,} ages of the running units were compressed into {len(weights):,}. "
            f"That moves no probability by more than about {max(error, 1e-15):.0e}, which the check counts."
        )
        return cls(whole.family, fleet.ages, fleet.sizes, whole.oldest, error, note)

    @property
    def units(self) -> int:
        return round(self.sizes.sum())

    def blocks(self, theta: Theta) -> Iterator[slice]:
        step = max(_BLOCK // max(len(self.ages), 32), 1)
        return (slice(first, first + step) for first in range(0, max(len(theta[0]), 1), step))

    def exposure(self, theta: Theta, waits: Array | float) -> Array:
        """The cumulative hazard that a unit meets in the wait, by point and age."""
        columns, waits = [values[:, None] for values in theta], np.reshape(waits, (-1, 1))
        now = self.family.hazard_at(self.ages, columns)
        exposure = self.family.cumulative_hazard(NUMPY, np.log(self.ages + waits), columns) - now
        if (short := exposure < _SHORT_STEP * now).any():
            rate = np.exp(self.family.log_hazard(NUMPY, np.log(self.ages + waits / 2), columns))
            exposure = np.where(short, rate * waits, exposure)
        return np.where(np.isnan(exposure), math.inf, exposure)

    def chances(self, theta: Theta, waits: Array | float) -> Array:
        return -np.expm1(-self.exposure(theta, waits))

    def dh_dlogt(self, theta: Theta, wait: float) -> Array:
        """The derivative of the exposure by the logarithm of the wait."""
        log_rate = self.family.log_hazard(
            NUMPY, np.log(self.ages + wait), [values[:, None] for values in theta]
        )
        return np.broadcast_to(np.exp(log_rate + math.log(wait)), (len(theta[0]), len(self.ages)))

    def breakpoints(self, wait: float) -> Array:
        if not self.family.starts_at_scale:
            return np.empty(0)
        ages = np.r_[self.ages[:64], self.ages[:64] + wait]
        return np.log(ages[ages > 0])


def _discrepancy(whole: Fleet, compressed: Fleet, theta: Theta, waits: Array) -> float:
    """The shift in the count's mean and variance, each in units that bound its effect on a probability."""
    with ignore_float_errors():
        moments = []
        for fleet in (whole, compressed):
            chances = fleet.chances(theta, waits.clip(1e-300, 1e300))
            moments.append((chances @ fleet.sizes, (chances * (1 - chances)) @ fleet.sizes))
    (mean, variance), (other_mean, other_variance) = moments
    spread = np.maximum(variance, 1)
    return float(
        (np.abs(other_mean - mean) / np.sqrt(spread) + np.abs(other_variance - variance) / spread).max()
    )
