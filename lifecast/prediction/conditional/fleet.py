"""Units of mixed ages, in service or still to be shipped, and each one's chance of failing in a window."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from lifecast.data.observation import Observation
from lifecast.models.families.base import Conditions, Family
from lifecast.numerics.backend import NUMPY, Array, Tensor, Theta
from lifecast.numerics.roots import log_time_where

_BLOCK = 131_072  # numbers worked on at once
_SHORT_STEP = 1e-5  # a difference of hazards below this share of them has lost too many digits

Shipments = Sequence[tuple[float, int]]


class Window(NamedTuple):
    """Which failures count. `after` and `within` are times from now, and `warranty` is an age."""

    within: float
    after: float = 0.0
    warranty: float = math.inf
    mode: str | None = None
    replace: bool = False


@dataclass(frozen=True, eq=False)
class Fleet:
    """Groups of like units. A shipment still to come is a group of negative age."""

    family: Family
    ages: Array
    sizes: Array
    terms: Array
    """Of the covariates, by term and group."""

    @classmethod
    def running(cls, observation: Observation, family: Family) -> "Fleet":
        """The units in service, in order of their terms and then of age."""
        rows, ages, sizes = observation.running_rows, observation.running_ages, observation.running_counts
        if rows is None or not len(terms := family.terms(rows.covariates, len(rows))):
            return cls(family, ages, sizes, np.empty((0, len(ages))))
        groups, which = np.unique(np.vstack([terms, rows.lower]), axis=1, return_inverse=True)
        return cls(family, groups[-1], np.bincount(which.ravel(), rows.count).astype(float), groups[:-1])

    def with_shipments(self, shipments: Shipments, at: Conditions | None) -> "Fleet":
        if not shipments:
            return self
        times, sizes = np.array(shipments, float).T
        self.family.at(at)  # refuses a condition that is missing or unknown
        terms = self.family.terms({name: [x] * len(times) for name, x in (at or {}).items()}, len(times))
        return Fleet(
            self.family,
            np.r_[self.ages, -times],
            np.r_[self.sizes, sizes],
            np.hstack([self.terms.reshape(len(terms), len(self.ages)), terms]),
        )

    def take(self, groups: Any) -> "Fleet":
        return replace(self, ages=self.ages[groups], sizes=self.sizes[groups], terms=self.terms[:, groups])

    def exposed(self, window: Window) -> "Fleet":
        """Those that can have a failure that counts."""
        _, start, end = self.span(window)
        return self.take((end > start) & (self.sizes > 0))

    @property
    def units(self) -> int:
        return round(self.sizes.sum())

    @property
    def by_group(self) -> Family:
        """The family of each group, along the last axis."""
        return self.family.given(self.terms)

    def span(self, window: Window) -> tuple[Array, Array, Array]:
        """For each group: the age that it is known to reach, and its ages as the window opens and closes."""
        reached = self.ages.clip(0)
        last = np.maximum(reached, window.warranty)
        return (
            reached,
            (self.ages + window.after).clip(reached, last),
            (self.ages + window.within).clip(reached, last),
        )

    def blocks(self, theta: Theta, width: int = 1) -> Iterator[tuple[slice, Theta]]:
        """The points, a few at a time, so that `width` numbers for each group stay in the cache."""
        step = max(_BLOCK // max(len(self.ages) * width, 32), 1)
        for first in range(0, max(len(theta[0]), 1), step):
            block = slice(first, first + step)
            yield block, [column[block] for column in theta]

    def chances(self, theta: Theta, window: Window) -> Array:
        """That a unit's first failure counts, by point and group."""
        (reached, start, end), columns = self.span(window), [values[:, None] for values in theta]
        if window.mode is None:
            # The difference of two ages would lose the digits of a short window.
            whole = (start == self.ages + window.after) & (end == self.ages + window.within)
            length = np.where(whole, window.within - window.after, end - start)
            chances = -np.expm1(-self._exposure(columns, start, length))
        else:
            chances = np.nan_to_num(self.by_group.incidence(window.mode, start, end, columns)).clip(0, 1)
        return (
            chances * np.exp(-self._exposure(columns, reached, start - reached)) if window.after else chances
        )

    def exposure(self, theta: Theta, waits: Array) -> Array:
        """The cumulative hazard that a running unit meets. `waits` broadcast against the points."""
        return self._exposure([values[:, None] for values in theta], self.ages, waits[..., None])

    def typical_waits(self, theta: Theta, rank: int) -> Array:
        """For each point, roughly the wait in which nearly `rank` failures are expected."""
        some = self.take(slice(None, None, -max(len(self.ages) // 256, 1)))
        sizes = some.sizes * self.units / some.units

        def has_come(log_waits: Array) -> Tensor:
            return -np.expm1(-some.exposure(theta, np.exp(log_waits))) @ sizes >= rank - 0.5

        return np.exp(log_time_where(has_come, theta[0].shape, halvings=20))

    def dh_dlogt(self, theta: Theta, waits: Array) -> Array:
        """The derivative of the exposure by the logarithm of the wait."""
        waits, columns = waits[..., None], [values[:, None] for values in theta]
        return np.exp(self.by_group.log_hazard(NUMPY, np.log(self.ages + waits), columns) + np.log(waits))

    def breakpoints(self, window: Window) -> Array:
        if not self.family.starts_at_scale:
            return np.empty(0)
        ages = np.concatenate([np.unique(ages)[:400] for ages in self.span(window)])
        return np.log(np.unique(ages[ages > 0]))

    def _exposure(self, columns: Theta, start: Array, length: Array) -> Array:
        family = self.by_group
        before = family.hazard_at(start, columns)
        exposure = family.hazard_at(start + length, columns) - before
        # A hazard that has all but levelled off is also small beside its total, though the step is long.
        if (short := (exposure < _SHORT_STEP * before) & (length < 1e-2 * start)).any():
            rate = np.exp(family.log_hazard(NUMPY, np.log(start + length / 2), columns))
            exposure = np.where(short, rate * length, exposure)
        if (lost := np.isnan(exposure)).any():
            exposure[lost] = math.inf
        return np.maximum(exposure, 0, out=exposure)
