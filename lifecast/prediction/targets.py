"""What to predict. Each target finds its units in the observation, and gives their law."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifecast import validation
from lifecast.errors import InputError
from lifecast.models.observation import Group, Observation
from lifecast.models.survey import Located
from lifecast.prediction.fleet import Fleet
from lifecast.prediction.fleet_laws import Count, Wait, typical_waits
from lifecast.prediction.hazard_laws import HazardLaw, Ordinary
from lifecast.prediction.hypoexponential import progressive_law
from lifecast.prediction.time_laws import OrderStatistic, TimeLaw


class Target(ABC):
    """Something to predict. Ranks and stages count from 1."""

    @abstractmethod
    def _units(self, observation: Observation) -> object:
        """Find the units that this is about, or raise `InputError`."""

    @abstractmethod
    def _law(self, observation: Observation, survey: Located) -> TimeLaw | Count: ...


class _InGroup(Target):
    @abstractmethod
    def _units(self, observation: Observation) -> tuple[Group, int]:
        """The group, and the failure's rank within it."""

    def _law(self, observation: Observation, survey: Located) -> TimeLaw:
        group, rank = self._units(observation)
        return OrderStatistic(survey.model, Ordinary(group.size, rank), group.start, group.end)


@dataclass(frozen=True)
class SameSample(_InGroup):
    """The time of an unseen failure of the test itself: later, in a gap, or before the first seen."""

    rank: int

    def __post_init__(self) -> None:
        validation.settle(self, rank=validation.whole(self.rank, "rank"))

    def _units(self, observation: Observation) -> tuple[Group, int]:
        if observation.unseen is None:
            if not observation.withdrawn:
                raise InputError(
                    f"{self} needs a scheme, since LifeData has no ranks. "
                    "Pass the failure times with their scheme, or ask for NextFailure or FutureSample."
                )
            raise InputError(
                f"{self} has no meaning once units have been withdrawn, since the whole sample has no ranks. "
                f"Ask for Withdrawn(stage, rank) at stage {_stages(observation)}."
            )
        for first, group in observation.unseen.items():
            if first <= self.rank < first + group.size:
                return group, self.rank - first + 1
        units = observation.data.units
        cause = "was already seen" if self.rank <= units else f"is out of range for {units} units"
        runs = [f"{r}" if g.size == 1 else f"{r} to {r + g.size - 1}" for r, g in observation.unseen.items()]
        cure = (
            f"The unseen ranks are {_some(runs)}" if runs else "Every failure was seen: ask for FutureSample"
        )
        raise InputError(f"Rank {self.rank} {cause}. {cure}.")


@dataclass(frozen=True)
class Withdrawn(_InGroup):
    """The time of the `rank`-th failure among the units withdrawn at a stage.

    `stage="end"` means the units still running at `stop_time`.
    """

    stage: int | Literal["end"]
    rank: int

    def __post_init__(self) -> None:
        if isinstance(self.stage, str):
            validation.choice(self.stage, ["end"], "stage")
        else:
            validation.settle(self, stage=validation.whole(self.stage, "stage"))
        validation.settle(self, rank=validation.whole(self.rank, "rank"))

    def _units(self, observation: Observation) -> tuple[Group, int]:
        group = observation.withdrawn.get(self.stage)
        if group is None:
            other = "SameSample" if observation.unseen else "FutureSample"
            cure = f"Choose stage {_stages(observation)}" if observation.withdrawn else f"Ask for {other}"
            raise InputError(f"No unit was withdrawn at stage {self.stage!r}. {cure}.")
        if self.rank > group.size:
            raise InputError(
                f"Rank {self.rank} is out of range: stage {self.stage!r} withdrew {group.size}. "
                f"Pass a rank of at most {group.size}."
            )
        return group, self.rank


@dataclass(frozen=True, repr=False)
class FutureSample(Target):
    """The time of the `rank`-th failure in a new test of `size` units, progressive if `removals` is given."""

    size: int
    rank: int
    removals: Sequence[int] | None = None

    def __post_init__(self) -> None:
        size, rank = validation.whole(self.size, "size"), validation.whole(self.rank, "rank")
        plan = None if self.removals is None else validation.removals(self.removals)
        validation.settle(self, size=size, rank=rank, removals=plan)
        if plan and len(plan) + sum(plan) != size:
            raise InputError(
                f"size is {size}, but {len(plan)} failures and {sum(plan)} removals make "
                f"{len(plan) + sum(plan)} units. Correct one or the other."
            )
        if rank > (failures := len(plan) if plan else size):
            raise InputError(
                f"Rank {rank} is out of range: the new test sees {failures} failures. Pass at most that."
            )

    def _units(self, observation: Observation) -> None:
        """New units are always to be had."""

    def _law(self, observation: Observation, survey: Located) -> TimeLaw:
        return OrderStatistic(survey.model, self._hazard_law)

    @property
    def _hazard_law(self) -> HazardLaw:
        if self.removals is None:
            return Ordinary(self.size, self.rank)
        return progressive_law(tuple(self.removals), self.rank)

    def __repr__(self) -> str:
        plan = "" if self.removals is None else f", removals={list(self.removals)}"
        return f"FutureSample(size={self.size}, rank={self.rank}{plan})"


@dataclass(frozen=True)
class NextFailure(Target):
    """The wait from now until the `rank`-th failure among the running units, whatever their ages."""

    rank: int = 1

    def __post_init__(self) -> None:
        validation.settle(self, rank=validation.whole(self.rank, "rank"))

    def _units(self, observation: Observation) -> None:
        running = _running_units(self, observation)
        if self.rank > running:
            raise InputError(f"Rank {self.rank} is out of range: {running:,} are running. Pass at most that.")

    def _law(self, observation: Observation, survey: Located) -> TimeLaw:
        fleet = Fleet.of(observation, survey, lambda fleet, logs: typical_waits(fleet, logs, self.rank))
        return Wait(survey.model, fleet, self.rank)


@dataclass(frozen=True, repr=False)
class FailureCount(Target):
    """How many of the running units fail `within` that further time."""

    within: float

    def __post_init__(self) -> None:
        validation.settle(self, within=validation.positive(self.within, "within"))

    def _units(self, observation: Observation) -> None:
        _running_units(self, observation)

    def _law(self, observation: Observation, survey: Located) -> Count:
        fleet = Fleet.of(observation, survey, lambda fleet, logs: np.array([self.within]))
        return Count(survey.model, fleet, self.within)

    def __repr__(self) -> str:
        return f"FailureCount(within={repr(self.within).removesuffix('.0')})"


def _running_units(target: Target, observation: Observation) -> int:
    running = observation.running
    if not running:
        other = "Withdrawn" if observation.withdrawn else "FutureSample"
        raise InputError(f"{target} is about running units, but none is running. Ask for {other}.")
    return running


def _stages(observation: Observation) -> str:
    return _some([repr(stage) for stage in observation.withdrawn])


def _some(words: list[str]) -> str:
    return ", ".join(words if len(words) <= 12 else [*words[:10], "...", words[-1]])
