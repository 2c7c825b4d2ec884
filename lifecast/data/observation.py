"""What a test or a fleet showed: its rows, and the groups of units whose failures were not seen."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.data.life_data import LifeData, merge_equal, row_kinds
from lifecast.numerics.backend import Array


class CensoredUnits(NamedTuple):
    """Units known only to fail after one age and no later than another."""

    size: int
    start: float
    end: float = math.inf


@dataclass(frozen=True, eq=False)
class Observation:
    data: LifeData
    running_ages: Array
    running_counts: Array
    unseen: Mapping[int, CensoredUnits] | None = None
    """Each run of unseen ranks, by its first rank. None where the sample has no ranks."""
    withdrawn: Mapping[int | str, CensoredUnits] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    record: NDArray[Any] | None = None
    """What the scheme was given: failure times, or counts at inspections. None for `LifeData`."""

    @property
    def running(self) -> int:
        return int(self.running_counts.sum())

    @cached_property
    def running_rows(self) -> LifeData | None:
        """The units that are running now, with their covariates. None if there are none."""
        if not self.running:
            return None
        if self.record is None:
            return self.data.take(_in_service(self.data))
        return LifeData(self.running_ages, np.full(len(self.running_ages), math.inf), self.running_counts)

    @classmethod
    def of_fleet(cls, data: LifeData) -> "Observation":
        running = _in_service(data)
        return cls(data, *merge_equal(data.lower[running], data.count[running]))

    @classmethod
    def of_test(
        cls,
        record: NDArray[Any],
        failures: Array,
        groups: Sequence[CensoredUnits],
        end: float,
        *,
        unseen: Mapping[int, CensoredUnits] | None,
        withdrawn: Mapping[int | str, CensoredUnits],
        running: int,
        notes: tuple[str, ...] = (),
    ) -> "Observation":
        """A test that saw `failures`, lost sight of `groups`, and had `running` units on it at its `end`."""
        sizes, starts, ends = np.array([group for group in groups if group.size]).reshape(-1, 3).T
        data = LifeData(
            lower=np.concatenate([failures, starts]),
            upper=np.concatenate([failures, ends]),
            count=np.concatenate([np.ones(len(failures)), sizes]),
        )
        ages, counts = ([end], [running]) if running else ([], [])
        return cls(data, np.array(ages, float), np.array(counts, float), unseen, withdrawn, notes, record)


def _in_service(data: LifeData) -> NDArray[np.bool_]:
    return row_kinds(data)[1] & ~data.retired
