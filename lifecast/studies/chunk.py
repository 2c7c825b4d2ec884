"""A chunk of a study's tests: simulate them, see what really followed, and predict it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lifecast.models.framing import Index
from lifecast.models.likelihood import Rows
from lifecast.models.model import Model
from lifecast.models.ops import Array
from lifecast.models.schemes.runs import Runs, first_of
from lifecast.models.stacked import stack_runs
from lifecast.prediction.hazard_laws import Ordinary
from lifecast.prediction.targets import FailureCount, FutureSample, NextFailure, Target
from lifecast.studies.batch.estimates import posterior_mean, posterior_quantiles
from lifecast.studies.batch.posterior import Posteriors, posteriors
from lifecast.studies.batch.predictions import Units, count_limits, time_limits
from lifecast.studies.kinds import Kinds, kinds_of
from lifecast.studies.maxima import fill_maxima
from lifecast.studies.one_test import fill_one_test
from lifecast.studies.outcomes import Outcomes, Status
from lifecast.studies.setting import Setting

_GRIDS = ((25, 11.0), (49, 16.0), (97, 30.0), (385, 30.0))  # nodes, and log units below the tail
_MOST_NODES = 2_000_000


class Chunk(NamedTuple):
    setting: Setting
    seed: int
    number: int
    tests: int

    def stream(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.number, purpose])


def run_chunk(chunk: Chunk) -> Outcomes:
    setting, outcomes = chunk.setting, Outcomes.pending(chunk.setting, chunk.tests)
    runs = setting.run(chunk.tests, chunk.stream(0))
    kinds, rows = kinds_of(setting, runs), stack_runs(runs)
    outcomes.durations[:] = runs.durations
    outcomes.failures[:] = runs.seen + (runs.sizes * np.isfinite(runs.ends)).sum(axis=1)
    outcomes.prediction_status[:] = outcomes.estimate_status[:] = kinds.status[:, None]
    absent = (kinds.places[..., 1] == 0) & (outcomes.prediction_status == Status.PENDING)
    outcomes.prediction_status[absent] = Status.TARGET_NOT_LEFT_UNSEEN
    for i, target in enumerate(setting.targets):
        outcomes.happened[:, i] = _what_followed(
            setting, target, runs, kinds.places[:, i], chunk.stream(2 + i)
        )
    if kinds.model is None:
        return outcomes
    if outcomes.estimates.size:
        fill_maxima(outcomes, setting, kinds.model, runs, rows)
    if setting.method == "exact":
        for tests, found in _grids(outcomes, setting, kinds.model, rows):
            _fill_predictions(outcomes, setting, runs, kinds, tests, found)
            _fill_estimates(outcomes, setting, kinds, tests, found)
    seeds = chunk.stream(1).integers(2**32, size=chunk.tests)
    for test in _pending(outcomes):
        fill_one_test(outcomes, setting, runs, test, int(seeds[test]))
    return outcomes


def _pending(outcomes: Outcomes) -> Index:
    statuses = np.hstack([outcomes.prediction_status, outcomes.estimate_status])
    return np.flatnonzero((statuses == Status.PENDING).any(axis=1))


def _grids(
    outcomes: Outcomes, setting: Setting, model: Model, rows: Rows
) -> Iterator[tuple[Index, Posteriors]]:
    """Ever finer grids, for the tests that are still pending."""
    near = np.log([setting.parameters[name] for name in model.free])
    dimensions = len(near) - model.has_wall
    for size, depth in _GRIDS:
        tests, nodes = _pending(outcomes), size**dimensions
        if len(tests) and nodes < 10_000:
            for some in np.array_split(tests, math.ceil(len(tests) * nodes / _MOST_NODES)):
                yield (
                    some,
                    posteriors(model, rows, some, near, size, depth - math.log((1 - setting.level) / 2)),
                )


def _what_followed(
    setting: Setting, target: Target, runs: Runs, places: Index, rng: np.random.Generator
) -> Array:
    if isinstance(target, FutureSample):
        return setting.times_at(target._hazard_law.draw(len(places), rng))
    group, size, rank = places.T
    lifetimes = np.sort(np.where(first_of(runs.groups == group[:, None], size), runs.lifetimes, np.inf))
    if isinstance(target, FailureCount):
        return (lifetimes <= runs.durations[:, None] + target.within).sum(axis=1, dtype=float)
    times = lifetimes[np.arange(len(rank)), rank - 1]
    return times - runs.durations if isinstance(target, NextFailure) else times


def _fill_predictions(
    outcomes: Outcomes, setting: Setting, runs: Runs, kinds: Kinds, tests: Index, found: Posteriors
) -> None:
    for i, target in enumerate(setting.targets):
        wanted = (outcomes.prediction_status[tests, i] == Status.PENDING) & np.isfinite(found.weights[:, 0])
        places = kinds.places[tests, i]
        for group, size, rank in np.unique(places[wanted], axis=0).tolist():
            rows = np.flatnonzero(wanted & (places == (group, size, rank)).all(axis=1))
            chosen = tests[rows]
            units = Units(rows, runs.starts[chosen, group], runs.ends[chosen, group])
            if isinstance(target, FutureSample):
                new = Units(rows, np.zeros(len(rows)), np.full(len(rows), np.inf))
                limits = time_limits(found, new, target._hazard_law, setting.level)
            elif isinstance(target, FailureCount):
                limits = count_limits(
                    found, units._replace(end=units.start + target.within), size, setting.level
                )
            else:
                limits = time_limits(found, units, Ordinary(size, rank), setting.level)
                limits -= units.start[:, None] * isinstance(target, NextFailure)
            outcomes.limits[chosen, i] = limits
            outcomes.prediction_status[chosen[np.isfinite(limits).all(axis=1)], i] = Status.ANSWERED


def _fill_estimates(
    outcomes: Outcomes, setting: Setting, kinds: Kinds, tests: Index, found: Posteriors
) -> None:
    wanted = (outcomes.estimate_status[tests, 1:] == Status.PENDING).any(axis=1)
    if not wanted.any():
        return
    tail, figures = (1 - setting.level) / 2, np.empty((len(tests), 2, len(setting.free), 3))
    for i, name in enumerate(setting.free):
        figures[:, :, i] = posterior_quantiles(found, name, [0.5, tail, 1 - tail])[:, None]
        figures[:, 0, i, 0] = np.where(kinds.infinite_means[tests, i], np.inf, posterior_mean(found, name))
    done = wanted & ~np.isnan(figures).any(axis=(1, 2, 3))
    outcomes.estimates[tests[done], 1:] = figures[done]
    outcomes.estimate_status[tests[done], 1:] = Status.ANSWERED
