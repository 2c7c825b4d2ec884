"""Tests whose records have the same form are of one kind. One of each is read as `fit_and_predict` would."""

from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import NDArray

from lifecast.errors import InputError
from lifecast.models.framing import Index
from lifecast.models.model import Model
from lifecast.models.observation import Group, Observation
from lifecast.models.schemes.runs import Runs
from lifecast.models.tails import divergence
from lifecast.prediction.targets import FailureCount, FutureSample, NextFailure, Target
from lifecast.studies.outcomes import Status
from lifecast.studies.setting import Setting

NEW = -1
"""In place of a group, for units that were not in the test."""


@dataclass(frozen=True, eq=False)
class Kinds:
    """Every array is indexed first by test."""

    status: NDArray[np.int8]
    """Pending, or why there is no posterior."""
    infinite_means: NDArray[np.bool_]
    """By free parameter."""
    places: Index
    """By target: its group, that group's size, and its rank there. The size is 0 if it is not to be had."""
    model: Model | None
    """That of any one test. Only its family and prior matter."""


def kinds_of(setting: Setting, runs: Runs) -> Kinds:
    tests, density = len(runs.seen), setting.density
    status = np.full(tests, Status.TIME_BEYOND_FLOATING_POINT, np.int8)
    infinite_means = np.zeros((tests, len(setting.free)), bool)
    places, model = np.zeros((tests, len(setting.targets), 3), np.intp), None
    lifetimes = runs.lifetimes
    first = np.minimum(
        runs.times.min(axis=1, initial=np.inf), runs.ends.min(1, where=runs.sizes > 0, initial=np.inf)
    )
    ends_at_failure = (lifetimes == runs.durations[:, None]).any(axis=1)
    too_early = setting.family.starts_at_scale & (first <= density.known.get("scale", 0))
    forms = np.c_[runs.seen, runs.sizes, ends_at_failure, too_early]
    sound = np.flatnonzero(np.isfinite(runs.durations) & (first > 0))
    _, firsts, kind = np.unique(forms[sound], axis=0, return_index=True, return_inverse=True)
    for number, test in enumerate(sound[firsts]):
        alike, observation = sound[kind == number], setting.observe(runs, test)
        places[alike] = [_place(target, observation, runs, test) for target in setting.targets]
        try:
            model = Model.of(observation.data, setting.family, density)
        except InputError:
            status[alike] = Status.DATA_IMPOSSIBLE_UNDER_THE_PRIOR
            continue
        flaw = divergence(model)
        improper = Status.IMPROPER_POSTERIOR if observation.data.failures else Status.NO_FAILURE_SEEN
        status[alike] = improper if flaw and not flaw.is_plateau else Status.PENDING
        infinite_means[alike] = [bool(divergence(model.tilted(name, 1))) for name in model.free]
    return Kinds(status, infinite_means, places, model)


def _place(target: Target, observation: Observation, runs: Runs, test: int) -> tuple[int, int, int]:
    try:
        found = target._units(observation)
    except InputError:
        return NEW, 0, 0
    if isinstance(target, FutureSample):
        return NEW, target.size, target.rank
    if isinstance(target, NextFailure | FailureCount):
        return runs.sizes.shape[1] - 1, runs.sizes[test, -1], getattr(target, "rank", 0)
    group, rank = cast(tuple[Group, int], found)
    groups = list(zip(runs.sizes[test], runs.starts[test], runs.ends[test], strict=True))
    # The last inspection's withdrawals are not set apart from the units left running.
    return (groups.index(group) if group in groups else len(groups) - 1), group.size, rank
