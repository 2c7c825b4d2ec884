"""The failures of units that start together, drawn in order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifecast.data.observation import CensoredUnits, Observation
from lifecast.models.families.base import Family
from lifecast.numerics.backend import Array, Theta
from lifecast.prediction.conditional.order_statistics import Ordinary
from lifecast.prediction.conditional.times import hazard_within_gap
from lifecast.prediction.events.base import Event, Pairs, Source
from lifecast.prediction.events.in_service import InService, Until


def unseen_failure(observation: Observation, group: CensoredUnits, rank: int) -> Event:
    """A failure in one of the test's own groups, which may be the units that are running now."""
    if observation.running and group == CensoredUnits(observation.running, observation.running_ages[-1]):
        return Event(InService(), Until(rank, origin=group.start))
    return Event(Batch(group), rank)


def new_failure(size: int, rank: int, removals: Sequence[int] | None, at: Any) -> Event:
    """A failure in a new test. Targets with the same size, removals and condition mean the same test."""
    plan = tuple(removals) if removals and any(removals) else ()
    return Event(Batch(CensoredUnits(size, 0.0), True, plan, tuple(sorted(dict(at or ()).items()))), rank)


@dataclass(frozen=True)
class Batch(Source):
    """Its questions are ranks."""

    units: CensoredUnits
    is_new: bool = False
    removals: tuple[int, ...] = ()
    at: Pairs = ()

    def draw(
        self,
        questions: Sequence[int],
        observation: Observation,
        family: Family,
        theta: Theta,
        rng: np.random.Generator,
    ) -> list[Array]:
        (_, start, end), family = self.units, family.at(dict(self.at))
        before, spent, reached, times = family.hazard_at(start, theta), np.zeros(len(theta[0])), 0, {}
        for rank in sorted(set(questions)):
            spent, reached = spent + self._spacing(reached, rank, len(spent), rng), rank
            hazard = (
                spent if end == math.inf else hazard_within_gap(spent, family.hazard_at(end, theta) - before)
            )
            times[rank] = np.exp(family.log_time_at(before + hazard, theta)).clip(start, end)
        return [times[rank] for rank in questions]

    def _spacing(self, earlier: int, later: int, points: int, rng: np.random.Generator) -> Array:
        """The cumulative hazard between two failures. On that scale the survivors are as good as new."""
        if not self.removals:
            return Ordinary(self.units.size - earlier, later - earlier).draw(points, rng)
        at_risk = self.units.size - np.cumsum([0, *np.add(self.removals, 1)])[earlier:later]
        return sum((rng.standard_exponential(points) / units for units in at_risk), np.zeros(points))
