"""Under the default prior, Pareto's ET limits have exactly their nominal coverage in repeated tests.

The reason: log-lifetimes form a location-scale family, whose right-invariant prior this is.
"""

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from lifecast.fitting.problem import Fit, Problem
from tests.evidence import experiments

LAW, PLAN, REJECT_BELOW = stats.pareto(1.5, scale=3), [3, 0, 1, 0, 2], 1e-4
LEVELS = np.array([0.5, 0.95])
DESIGNS = {
    "complete": (lc.Complete(4), lc.FutureSample(5, 5)),
    "type II": (lc.TypeII(12, 4), lc.SameSample(9)),
    "doubly, later": (lc.DoublyCensored(20, 3, 8), lc.SameSample(15)),
    "doubly, earlier": (lc.DoublyCensored(20, 3, 8), lc.SameSample(1)),
    "mid": (lc.MidCensored(8, 2, 3), lc.FutureSample(8, 1)),
    "multiply, in a gap": (lc.MultiplyTypeII(12, [1, 2, 7, 8]), lc.SameSample(4)),
    "progressive, withdrawn": (lc.Progressive(PLAN), lc.Withdrawn(1, 2)),
    "progressive, new": (lc.Progressive(PLAN), lc.FutureSample(11, 4, PLAN)),
    "first failure": (lc.FirstFailure(PLAN, 3), lc.Withdrawn(3, 2)),
}


def coverage(design, runs, predict):
    """The share of outcomes inside the limits at each level, and the least p-value for its being nominal."""
    (scheme, target), rng, chances = DESIGNS[design], np.random.default_rng(1), []
    for _ in range(runs):
        experiment = experiments.run(scheme, LAW, rng)
        chances.append(
            predict(experiment.seen, scheme, target).cdf(experiments.outcome(target, experiment, LAW, rng))
        )
    inside = (np.abs(np.subtract(chances, 0.5))[:, None] < LEVELS / 2).sum(axis=0)
    tests = [stats.binomtest(int(k), runs, level) for k, level in zip(inside, LEVELS, strict=True)]
    return inside / runs, min(test.pvalue for test in [*tests, stats.kstest(chances, "uniform")])


def bayes(times, scheme, target, prior=None):
    problem = Problem.of(times, scheme, "pareto", prior)
    return target.distribution([Fit(problem).component(target)])


def plug_in(times, scheme, target):
    return bayes(times, scheme, target, lc.fit_mle(times, scheme).parameters["estimate"].to_dict())


@pytest.mark.parametrize("design", DESIGNS)
def test_coverage_is_nominal(design, full, record_figure):
    runs = 2000 if full else 50
    shares, p_value = coverage(design, runs, bayes)
    record_figure(f"{runs} runs; 50% and 95% limits held {shares.round(3)}")
    assert p_value > REJECT_BELOW


def test_plug_in_limits_are_rejected(full, record_figure):
    runs = 400 if full else 50
    shares, p_value = coverage("type II", runs, plug_in)
    record_figure(f"{runs} runs; 50% and 95% limits held {shares.round(3)}")
    assert p_value < REJECT_BELOW


def test_ignoring_the_withdrawn_units_is_rejected():
    _, p_value = coverage("progressive, new", 50, lambda times, _, target: bayes(times, None, target))
    assert p_value < REJECT_BELOW
