"""The targets that a `predict` argument stands for."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifecast.data.observation import CensoredUnits, Observation
from lifecast.errors import InputError
from lifecast.prediction.targets.base import Target
from lifecast.prediction.targets.new_units import FutureSample
from lifecast.prediction.targets.running_units import NextFailure
from lifecast.prediction.targets.same_test import SameSample, Withdrawn
from lifecast.support import validation

_MOST_DEFAULT_TARGETS = 12


def checked_target(target: object, observation: Observation) -> Target:
    if isinstance(target, type) and issubclass(target, Target):
        raise InputError(f"{target.__name__} is a class.", f"Call it, as in lc.{target.__name__}(...).")
    if not isinstance(target, Target):
        raise InputError(
            f"{validation.show(target)} is not a target.",
            "Pass one such as lc.SameSample(rank=15) or lc.FutureSample(size=10, rank=1).",
        )
    target.place(observation)
    return target


def chosen_targets(predict: Any, observation: Observation) -> tuple[Target, ...]:
    if predict is None:
        return _default_targets(observation)
    several = np.iterable(predict) and not isinstance(predict, str)
    targets = tuple(checked_target(target, observation) for target in (predict if several else [predict]))
    if not targets:
        raise InputError("predict is empty.", "Pass a target, or None for what the scheme left unseen.")
    return targets


def _default_targets(observation: Observation) -> tuple[Target, ...]:
    if observation.unseen:
        firsts = list(observation.unseen)
        return tuple(
            SameSample(firsts[i] + rank - 1) for i, rank in _selection(list(observation.unseen.values()))
        )
    if observation.withdrawn:
        stage_of: dict[CensoredUnits, Any] = {group: stage for stage, group in observation.withdrawn.items()}
        stages = list(stage_of.values())
        return tuple(Withdrawn(stages[i], rank) for i, rank in _selection(list(stage_of)))
    return (NextFailure() if len(observation.running_ages) else FutureSample(size=1, rank=1),)


def _selection(groups: Sequence[CensoredUnits]) -> list[tuple[int, int]]:
    """Group numbers and ranks: all of them if they are few, or else each group's ends and some between."""
    if sum(group.size for group in groups) <= _MOST_DEFAULT_TARGETS:
        return [(i, rank + 1) for i, group in enumerate(groups) for rank in range(group.size)]
    chosen = _spread(len(groups), _MOST_DEFAULT_TARGETS // 2)
    each = _MOST_DEFAULT_TARGETS // len(chosen)
    return [(i, rank + 1) for i in chosen for rank in _spread(groups[i].size, each)]


def _spread(size: int, most: int) -> list[int]:
    return np.linspace(0, size - 1, min(size, most)).round().astype(int).tolist()
