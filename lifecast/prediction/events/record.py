"""What is asked of a fleet's future, and what has been drawn of it so far."""

from typing import NamedTuple

import numpy as np

from lifecast.numerics.backend import Array, Tensor, Theta
from lifecast.prediction.conditional.fleet import Fleet, Window
from lifecast.prediction.events.base import Pairs


class Tally(NamedTuple):
    """A count of failures."""

    window: Window
    shipments: tuple[tuple[float, int], ...] = ()
    at: Pairs = ()


class Record(NamedTuple):
    """How many of a group's first units have failed by an age, and the cumulative hazard there.

    Each array is indexed by point and group.
    """

    ages: Array
    hazards: Array
    failed: Array

    @classmethod
    def at_first(cls, fleet: Fleet, theta: Theta) -> "Record":
        ages = np.tile(fleet.ages.clip(0), (len(theta[0]), 1))
        return cls(ages, fleet.by_group.hazard_at(ages, [values[:, None] for values in theta]), 0 * ages)

    @classmethod
    def at_last(cls, fleet: Fleet, theta: Theta) -> "Record":
        """Every unit, even one that never fails, is gone by an infinite hazard."""
        never = np.full((len(theta[0]), len(fleet.ages)), np.inf)
        return cls(never, never, np.broadcast_to(fleet.sizes, never.shape))

    def towards(self, later: "Record", ages: Array, hazards: Array, rng: np.random.Generator) -> "Record":
        """Draw the record at ages between this one and a later."""
        shares = np.expm1(self.hazards - hazards) / np.expm1(self.hazards - later.hazards)
        more = rng.binomial(
            (later.failed - self.failed).astype(np.int64), np.nan_to_num(shares, nan=1).clip(0, 1)
        )
        return Record(np.broadcast_to(ages, more.shape), hazards, self.failed + more)

    def where(self, chosen: Tensor, other: "Record") -> "Record":
        return Record(*(np.where(chosen, mine, theirs) for mine, theirs in zip(self, other, strict=True)))
