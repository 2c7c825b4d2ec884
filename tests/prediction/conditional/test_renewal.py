"""Counts with replacement, held against the Poisson law, the renewal equation and sums of gamma lives."""

import numpy as np
import pytest
from scipy import integrate, stats

import lifecast as lc
from tests.examples import exact


def known(family, prior, target, ages=(0,), sizes=(1,)):
    data = lc.LifeData.from_times([20, *ages], [1] + [0] * len(ages), count=[1, *sizes])
    return exact(data, family=family, prior=prior).predictive(target)


def renewal_function(law, time, steps=4000):
    """M = F + M * dF, by the midpoint rule of Xie (1989)."""
    edges = np.linspace(0, time, steps + 1)
    at_edges, at_middles, means = law.cdf(edges), law.cdf(edges + time / steps / 2), np.zeros(steps + 1)
    for i in range(1, steps + 1):
        earlier = np.diff(means[:i]) @ at_middles[i - 1 : 0 : -1]
        means[i] = (at_edges[i] + earlier - at_middles[0] * means[i - 1]) / (1 - at_middles[0])
    return edges, means


@pytest.mark.parametrize(
    ("options", "exposure"),
    [
        ({}, 7 * 30),
        ({"after": 11}, 7 * 19),
        ({"warranty": 20}, 3 * 19 + 4 * 15),
        ({"after": 4, "shipments": {1: 2, 10: 5}}, 9 * 26 + 5 * 20),
    ],
)
def test_at_a_constant_hazard_the_count_is_poisson(options, exposure):
    target, counts = lc.FailureCount(30, replace=True, **options), np.arange(60)
    found = known("exponential", {"scale": 10}, target, [1, 5], [3, 4])
    assert found.cdf(counts) == pytest.approx(stats.poisson.cdf(counts, exposure / 10), abs=1e-6)


def test_with_the_rate_unknown_it_is_negative_binomial():
    # Theory: the rate is Gamma(3, total time 259), and 50 positions are watched for 40 each.
    data = lc.LifeData.from_times([2, 3, 4, 5], [1, 1, 1, 0], count=[1, 1, 1, 50])
    result = exact(data, family="exponential", predict=lc.FailureCount(40, replace=True))
    law, counts = stats.nbinom(3, 259 / 2259), np.arange(0, 120, 7)
    assert result.check.passed
    assert result.predictions.iloc[0, :3].tolist() == law.ppf([0.5, 0.025, 0.975]).tolist()
    assert result.predictive(result.targets[0]).cdf(counts) == pytest.approx(law.cdf(counts), abs=1e-6)


@pytest.mark.parametrize("shape", [1.5, 4])
def test_the_mean_solves_the_renewal_equation(shape):
    law, prior = stats.weibull_min(shape, scale=10), {"shape": shape, "scale": 10}
    times, means = renewal_function(law, 25)
    new = known("weibull", prior, lc.FailureCount(25, replace=True))
    assert new.mean() == pytest.approx(means[-1], rel=2e-6)
    # A used unit fails first at x, and a new position then has the rest of the time.
    expected = integrate.simpson(law.pdf(6 + times) / law.sf(6) * (1 + means[::-1]), x=times)
    used = known("weibull", prior, lc.FailureCount(25, replace=True), [6])
    assert used.mean() == pytest.approx(expected, rel=2e-6)


@pytest.mark.parametrize("shape", [0.5, 0.8, 3])
def test_j_gamma_lives_sum_to_a_gamma(shape):
    found = known("gamma", {"shape": shape, "scale": 10}, lc.FailureCount(25, replace=True))
    expected = stats.gamma.sf(25, shape * np.arange(1, 20), scale=10)
    assert found.cdf(range(19)) == pytest.approx(expected, abs=1e-6)


def test_endless_replacement_is_refused():
    with pytest.raises(lc.InputError, match=r"replaced more than 200 times.*shorter time"):
        known("exponential", {"scale": 10}, lc.FailureCount(1e5, replace=True))
