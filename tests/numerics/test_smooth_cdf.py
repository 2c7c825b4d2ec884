"""A smooth CDF through weighted values, against the distribution that they stand for."""

import math

import numpy as np
import pytest
from scipy import stats

from lifecast.numerics.smooth_cdf import SmoothCdf

EVEN = (np.arange(4000) + 0.5) / 4000
LEVELS = np.linspace(-3, 3, 25)


def test_weights_turn_one_distribution_into_another_and_do_not_widen_it():
    values, law = stats.t(3).ppf(EVEN), stats.skewnorm(2)
    (cdf, survival, density), _ = SmoothCdf(values, law.pdf(values) / stats.t(3).pdf(values)).evaluate(
        LEVELS, LEVELS
    )
    assert cdf == pytest.approx(law.cdf(LEVELS), abs=1e-4)
    assert survival == pytest.approx(1 - cdf)
    assert density == pytest.approx(law.pdf(LEVELS), abs=2e-3)


def test_a_common_value_and_an_infinite_one_are_steps():
    values = np.where(EVEN > 0.9, math.inf, stats.norm.ppf(EVEN).clip(0) + 1e-15 * np.sin(np.arange(4000)))
    found = SmoothCdf(values, np.ones(4000))
    levels = np.array([-1e-9, 1e-9, 1, 1e300])
    assert found.evaluate(levels, levels)[0][0] == pytest.approx([0, 0.5, stats.norm.cdf(1), 0.9], abs=1e-3)
    assert found.range == pytest.approx((0, math.inf))


def test_independent_blocks_give_the_binomial_error():
    values = np.random.default_rng(1).normal(size=40_000)
    _, errors = SmoothCdf(values, np.ones(40_000), np.arange(40_000) % 200).evaluate(
        LEVELS[6:19], LEVELS[6:19]
    )
    shares = stats.norm.cdf(LEVELS[6:19])
    assert errors[0] == pytest.approx(np.sqrt(shares * (1 - shares) / 40_000), rel=0.2)
