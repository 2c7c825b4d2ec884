"""A chunk of a study's tests: simulate them, see what really followed, and predict it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lifecast.data.schemes.runs import Runs, first_of
from lifecast.models.batch_likelihood import stack_runs
from lifecast.models.likelihood import Rows
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Index
from lifecast.prediction.targets.base import Sequel, Target
from lifecast.studies.batch.estimates import posterior_mean, posterior_quantiles
from lifecast.studies.batch.max_likelihood import fill_maxima
from lifecast.studies.batch.posterior import Posteriors, posteriors
from lifecast.studies.batch.predictions import Units, count_limits, time_limits
from lifecast.studies.one_test import fill_one_test
from lifecast.studies.outcomes import Outcomes, Status
from lifecast.studies.patterns import NEW, Patterns, patterns_of
from lifecast.studies.scenario import Scenario

_GRIDS = ((25, 11.0), (49, 16.0), (97, 30.0), (385, 30.0))  # nodes, and log units below the tail
_MOST_NODES = 2_000_000


class Chunk(NamedTuple):
    scenario: Scenario
    seed: int
    number: int
    tests: int

    def stream(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.number, purpose])


def run_chunk(chunk: Chunk) -> Outcomes:
    scenario, outcomes = chunk.scenario, Outcomes.pending(chunk.scenario, chunk.tests)
    runs = scenario.run(chunk.tests, chunk.stream(0))
    patterns, rows = patterns_of(scenario, runs), stack_runs(runs)
    outcomes.durations[:] = runs.durations
    outcomes.failures[:] = runs.seen + (runs.sizes * np.isfinite(runs.ends)).sum(axis=1)
    outcomes.prediction_status[:] = outcomes.estimate_status[:] = patterns.status[:, None]
    absent = (patterns.places[..., 1] == 0) & (outcomes.prediction_status == Status.PENDING)
    outcomes.prediction_status[absent] = Status.TARGET_NOT_LEFT_UNSEEN
    for i, target in enumerate(scenario.targets):
        outcomes.happened[:, i] = _what_followed(
            scenario, target, runs, patterns.places[:, i], chunk.stream(2 + i)
        )
    if patterns.log_posterior and outcomes.estimates.size:
        fill_maxima(outcomes, scenario, patterns.log_posterior, runs, rows)
    if patterns.log_posterior and scenario.in_batches:
        for tests, found in _grids(outcomes, scenario, patterns.log_posterior, rows):
            _fill_predictions(outcomes, scenario, runs, patterns, tests, found)
            _fill_estimates(outcomes, scenario, patterns, tests, found)
    seeds = chunk.stream(1).integers(2**32, size=chunk.tests)
    for test in _pending(outcomes):
        fill_one_test(outcomes, scenario, runs, test, int(seeds[test]))
    return outcomes


def _pending(outcomes: Outcomes) -> Index:
    statuses = np.hstack([outcomes.prediction_status, outcomes.estimate_status])
    return np.flatnonzero((statuses == Status.PENDING).any(axis=1))


def _grids(
    outcomes: Outcomes, scenario: Scenario, log_posterior: LogPosterior, rows: Rows
) -> Iterator[tuple[Index, Posteriors]]:
    """Ever finer grids, for the tests that are still pending."""
    near = np.log([scenario.parameters[name] for name in log_posterior.free])
    dimensions = len(near) - log_posterior.has_free_threshold
    for size, depth in _GRIDS:
        tests, nodes = _pending(outcomes), size**dimensions
        if len(tests) and nodes < 10_000:
            for some in np.array_split(tests, math.ceil(len(tests) * nodes / _MOST_NODES)):
                yield (
                    some,
                    posteriors(
                        log_posterior, rows, some, near, size, depth - math.log((1 - scenario.level) / 2)
                    ),
                )


def _what_followed(
    scenario: Scenario, target: Target, runs: Runs, places: Index, rng: np.random.Generator
) -> Array:
    group, size, rank = places.T
    lives = np.sort(np.where(first_of(runs.groups == group[:, None], size), runs.lifetimes, np.inf))
    return target.outcome(Sequel(lives, rank, runs.durations, scenario.family, scenario.theta, rng))


def _fill_predictions(
    outcomes: Outcomes, scenario: Scenario, runs: Runs, patterns: Patterns, tests: Index, found: Posteriors
) -> None:
    for i, target in enumerate(scenario.targets):
        wanted = (outcomes.prediction_status[tests, i] == Status.PENDING) & np.isfinite(found.weights[:, 0])
        places = patterns.places[tests, i]
        for group, size, rank in np.unique(places[wanted], axis=0).tolist():
            rows = np.flatnonzero(wanted & (places == (group, size, rank)).all(axis=1))
            chosen = tests[rows]
            units = Units(rows, runs.starts[chosen, group], runs.ends[chosen, group])
            if group == NEW:
                units = Units(rows, np.zeros(len(rows)), np.full(len(rows), np.inf))
            if order := target.exponential_order(size, rank):
                limits = time_limits(found, units, order, scenario.level)
                limits -= units.start[:, None] * target.counts_from_now
            elif target.window:
                limits = count_limits(
                    found, units._replace(end=units.start + target.window), size, scenario.level
                )
            else:  # it goes one test at a time
                continue
            outcomes.limits[chosen, i] = limits
            outcomes.prediction_status[chosen[np.isfinite(limits).all(axis=1)], i] = Status.ANSWERED


def _fill_estimates(
    outcomes: Outcomes, scenario: Scenario, patterns: Patterns, tests: Index, found: Posteriors
) -> None:
    wanted = (outcomes.estimate_status[tests, 1:] == Status.PENDING).any(axis=1)
    if not wanted.any():
        return
    tail, figures = (1 - scenario.level) / 2, np.empty((len(tests), 2, len(scenario.free), 3))
    for i, name in enumerate(scenario.free):
        figures[:, :, i] = posterior_quantiles(found, name, [0.5, tail, 1 - tail])[:, None]
        figures[:, 0, i, 0] = np.where(patterns.infinite_means[tests, i], np.inf, posterior_mean(found, name))
    done = wanted & ~np.isnan(figures).any(axis=(1, 2, 3))
    outcomes.estimates[tests[done], 1:] = figures[done]
    outcomes.estimate_status[tests[done], 1:] = Status.ANSWERED
