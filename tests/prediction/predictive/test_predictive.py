"""The methods of a predictive distribution, for every kind of target."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import lifecast as lc
from tests.examples import DOUBLY, DOUBLY_SCHEME, MIXED, REPAIRS, exact

GAPPED = (REPAIRS[[5, 9, 14, 30, 33, 35]], lc.MultiplyTypeII(20, [3, 4, 5, 11, 12, 13]), "lomax")
CASES = {
    "later": (DOUBLY, DOUBLY_SCHEME, "pareto", lc.SameSample(15)),
    "new, across the wall": (DOUBLY, DOUBLY_SCHEME, "pareto", lc.FutureSample(15, 1)),
    "before the first": (*GAPPED, lc.SameSample(1)),
    "in a gap": (*GAPPED, lc.SameSample(8)),
    "progressive": (*GAPPED, lc.FutureSample(9, 3, [2, 3, 1])),
    "withdrawn": (*lc.datasets.progressive_hybrid(6.5)[:2], "pareto", lc.Withdrawn("end", 2)),
    "wait": (MIXED, None, "weibull", lc.NextFailure(3)),
}


def predictive_of(data, scheme, family, target, **options):
    return exact(data, scheme, family=family, predict=target, **options).predictive(target)


@pytest.fixture(scope="module", params=CASES)
def predictive(request):
    return predictive_of(*CASES[request.param])


def test_ppf_inverts_the_cdf_for_an_array_of_any_shape(predictive):
    chances = np.array([[1e-4, 0.3], [0.7, 0.999]])
    times = predictive.ppf(chances)
    assert predictive.cdf(times) == pytest.approx(chances, rel=1e-6)
    assert predictive.sf(times) == pytest.approx(1 - chances, rel=1e-6)


def test_the_density_is_the_slope_of_the_cdf(predictive):
    times = predictive.ppf([0.1, 0.6])
    slope = (predictive.cdf(times * (1 + 1e-5)) - predictive.cdf(times * (1 - 1e-5))) / (2e-5 * times)
    assert predictive.pdf(times) == pytest.approx(slope, rel=1e-4)


def test_no_interval_that_holds_the_level_is_shorter_than_the_hpd(predictive):
    lower, upper = predictive.hpd(0.9)
    below = np.linspace(0, 0.1, 11)
    assert predictive.cdf(upper) - predictive.cdf(lower) == pytest.approx(0.9, abs=1e-7)
    assert upper - lower <= (predictive.ppf(below + 0.9) - predictive.ppf(below)).min() * (1 + 1e-7)


def test_random_values_follow_it(predictive):
    drawn = predictive.rvs((10, 300), random_state=1)
    counts, _ = np.histogram(drawn, predictive.ppf(np.linspace(0, 1, 11)))
    assert drawn.shape == (10, 300)
    assert stats.chisquare(counts).pvalue > 1e-3


def test_it_treats_edges_as_scipy_does(predictive):
    assert predictive.cdf([-1, math.inf]).tolist() == [0, 1]
    assert predictive.pdf(-1) == 0
    assert tuple(predictive.ppf([0, 1])) == predictive.support()
    assert np.isnan([predictive.ppf(1.5), predictive.cdf(math.nan)]).all()


def test_the_mean_up_to_a_horizon_is_the_integral_of_the_survival_function(predictive):
    low, horizon = predictive.support()[0], predictive.ppf(0.9)
    area, _ = integrate.fixed_quad(predictive.sf, low, horizon, n=100)
    assert predictive.mean(horizon) == pytest.approx(low + area, rel=1e-4)


@pytest.mark.parametrize("family", ["pareto", "lomax", "weibull", "lognormal"])
def test_under_the_default_prior_the_mean_is_infinite(family):
    assert predictive_of(REPAIRS, None, family, lc.FutureSample(1, 1)).mean() == math.inf


@pytest.mark.parametrize(
    ("family", "prior", "size", "mean"),
    [
        ("exponential", None, 1, DOUBLY.sum() / 8),  # the mean of an inverse gamma
        ("pareto", {"shape": 0.5, "scale": 2}, 2, math.inf),  # the least of n is Pareto with shape n / 2
        ("pareto", {"shape": 0.5, "scale": 2}, 3, 6.0),
    ],
)
def test_the_mean_is_finite_just_where_theory_says(family, prior, size, mean):
    predictive = predictive_of(DOUBLY, None, family, lc.FutureSample(size, 1), prior=prior)
    assert predictive.mean() == pytest.approx(mean, rel=1e-6)


def test_a_gap_whose_ends_tie_fixes_the_failure():
    result = exact([1, 2, 2, 5], lc.MidCensored(6, 2, 2), predict=lc.SameSample(3))
    assert result.predictions.iloc[0].tolist() == [2] * 5
