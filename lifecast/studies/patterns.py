"""Tests whose records have the same form have one pattern. One of each is read as `fit_and_predict` would."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lifecast.data.observation import Observation
from lifecast.data.schemes.runs import Runs
from lifecast.errors import InputError
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.propriety import divergence
from lifecast.numerics.backend import Index
from lifecast.prediction.targets.base import Target
from lifecast.studies.outcomes import Status
from lifecast.studies.scenario import Scenario

NEW = -1
"""In place of a group, for units that were not in the test."""


@dataclass(frozen=True, eq=False)
class Patterns:
    """Every array is indexed first by test."""

    status: NDArray[np.int8]
    """Pending, or why there is no posterior."""
    infinite_means: NDArray[np.bool_]
    """By free parameter."""
    places: Index
    """By target: its group, that group's size, and its rank there. The size is 0 if it is not to be had."""
    log_posterior: LogPosterior | None
    """That of any one test. Only its family and prior matter."""


def patterns_of(scenario: Scenario, runs: Runs) -> Patterns:
    tests, density = len(runs.seen), scenario.density
    status = np.full(tests, Status.TIME_BEYOND_FLOATING_POINT, np.int8)
    infinite_means = np.zeros((tests, len(scenario.free)), bool)
    places, log_posterior = np.zeros((tests, len(scenario.targets), 3), np.intp), None
    lifetimes = runs.lifetimes
    first = np.minimum(
        runs.times.min(axis=1, initial=np.inf), runs.ends.min(1, where=runs.sizes > 0, initial=np.inf)
    )
    ends_at_failure = (lifetimes == runs.durations[:, None]).any(axis=1)
    too_early = scenario.family.starts_at_scale & (first <= density.known.get("scale", 0))
    forms = np.c_[runs.seen, runs.sizes, ends_at_failure, too_early]
    sound = np.flatnonzero(np.isfinite(runs.durations) & (first > 0))
    _, firsts, pattern = np.unique(forms[sound], axis=0, return_index=True, return_inverse=True)
    for number, test in enumerate(sound[firsts]):
        alike, observation = sound[pattern == number], scenario.observe(runs, test)
        places[alike] = [_place(target, observation, runs, test) for target in scenario.targets]
        if scenario.fitted:  # only fitting it will tell
            status[alike] = (
                Status.PENDING if observation.data.failures or scenario.prior else Status.NO_FAILURE_SEEN
            )
            continue
        try:
            log_posterior = LogPosterior.of(observation.data, scenario.family, density)
        except InputError:
            status[alike] = Status.DATA_IMPOSSIBLE_UNDER_THE_PRIOR
            continue
        flaw = divergence(log_posterior)
        improper = Status.IMPROPER_POSTERIOR if observation.data.failures else Status.NO_FAILURE_SEEN
        status[alike] = improper if flaw and not flaw.is_plateau else Status.PENDING
        infinite_means[alike] = [
            bool(divergence(log_posterior.tilted(name, 1))) for name in log_posterior.free
        ]
    return Patterns(status, infinite_means, places, log_posterior)


def _place(target: Target, observation: Observation, runs: Runs, test: int) -> tuple[int, int, int]:
    try:
        group, rank = target.place(observation)
    except InputError:
        return NEW, 0, 0
    if group is None:
        return NEW, 1, rank
    groups = list(zip(runs.sizes[test], runs.starts[test], runs.ends[test], strict=True))
    # The last inspection's withdrawals are not set apart from the units left running.
    return (groups.index(group) if group in groups else len(groups) - 1), group.size, rank
