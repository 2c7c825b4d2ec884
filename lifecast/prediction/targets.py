"""What to predict. Each target finds its units in the observation, and gives their law."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from lifecast import validation
from lifecast.errors import InputError
from lifecast.models.model import Model
from lifecast.models.observation import Group, Observation
from lifecast.prediction.hazard_laws import Ordinary
from lifecast.prediction.hypoexponential import progressive_law
from lifecast.prediction.time_laws import OrderStatistic, TimeLaw

_MOST_DEFAULT_TARGETS = 12


class Target(ABC):
    """A future, or unseen, failure. Ranks and stages count from 1."""

    @abstractmethod
    def _law(self, observation: Observation, model: Model) -> TimeLaw: ...


@dataclass(frozen=True)
class SameSample(Target):
    """The time of an unseen failure of the test itself: later, in a gap, or before the first seen."""

    rank: int

    def __post_init__(self) -> None:
        validation.settle(self, rank=validation.whole(self.rank, "rank"))

    def _law(self, observation: Observation, model: Model) -> TimeLaw:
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
                return _failure_in(group, self.rank - first + 1, model)
        units = observation.data.units
        cause = "was already seen" if self.rank <= units else f"is out of range for {units} units"
        runs = [f"{r}" if g.size == 1 else f"{r} to {r + g.size - 1}" for r, g in observation.unseen.items()]
        cure = (
            f"The unseen ranks are {_some(runs)}" if runs else "Every failure was seen: ask for FutureSample"
        )
        raise InputError(f"Rank {self.rank} {cause}. {cure}.")


@dataclass(frozen=True)
class Withdrawn(Target):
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

    def _law(self, observation: Observation, model: Model) -> TimeLaw:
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
        return _failure_in(group, self.rank, model)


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
                f"Rank {rank} is out of range: the new test sees {failures} failures. Pass at most {failures}."
            )

    def _law(self, observation: Observation, model: Model) -> TimeLaw:
        if self.removals is None:
            return OrderStatistic(model, Ordinary(self.size, self.rank))
        return OrderStatistic(model, progressive_law(tuple(self.removals), self.rank))

    def __repr__(self) -> str:
        plan = "" if self.removals is None else f", removals={list(self.removals)}"
        return f"FutureSample(size={self.size}, rank={self.rank}{plan})"


def checked_target(target: object) -> Target:
    if not isinstance(target, Target):
        raise InputError(
            f"{validation.show(target)} is not a target. Pass one such as lc.SameSample(rank=15) "
            "or lc.FutureSample(size=10, rank=1)."
        )
    return target


def chosen_targets(predict: Any, observation: Observation) -> tuple[Target, ...]:
    """The targets that the `predict` argument stands for."""
    if predict is None:
        return _default_targets(observation)
    several = np.iterable(predict) and not isinstance(predict, str)
    targets = tuple(map(checked_target, predict if several else [predict]))
    if not targets:
        raise InputError("predict is empty. Pass a target, or None for what the scheme left unseen.")
    return targets


def _default_targets(observation: Observation) -> tuple[Target, ...]:
    if observation.unseen:
        firsts = list(observation.unseen)
        return tuple(
            SameSample(firsts[i] + rank - 1) for i, rank in _selection(list(observation.unseen.values()))
        )
    if observation.withdrawn:
        stages: list[Any] = list(observation.withdrawn)
        return tuple(
            Withdrawn(stages[i], rank) for i, rank in _selection(list(observation.withdrawn.values()))
        )
    return (FutureSample(size=1, rank=1),)


def _selection(groups: Sequence[Group]) -> list[tuple[int, int]]:
    """Group numbers and ranks: all of them if they are few, or else each group's ends and some between."""
    if sum(group.size for group in groups) <= _MOST_DEFAULT_TARGETS:
        return [(i, rank + 1) for i, group in enumerate(groups) for rank in range(group.size)]
    chosen = _spread(len(groups), _MOST_DEFAULT_TARGETS // 2)
    each = _MOST_DEFAULT_TARGETS // len(chosen)
    return [(i, rank + 1) for i in chosen for rank in _spread(groups[i].size, each)]


def _spread(size: int, most: int) -> list[int]:
    return np.linspace(0, size - 1, min(size, most)).round().astype(int).tolist()


def _failure_in(group: Group, rank: int, model: Model) -> TimeLaw:
    return OrderStatistic(model, Ordinary(group.size, rank), group.start, group.end)


def _stages(observation: Observation) -> str:
    return _some([repr(stage) for stage in observation.withdrawn])


def _some(words: list[str]) -> str:
    return ", ".join(words if len(words) <= 12 else [*words[:10], "...", words[-1]])
