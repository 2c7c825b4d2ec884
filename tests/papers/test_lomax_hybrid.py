"""The errors of the progressive hybrid Lomax paper, each reproduced and then put right."""

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from tables.lomax_hybrid import PLANS
from tests.examples import REPAIRS, exact
from tests.scipy_families import scipy_log_likelihood

SCHEME = lc.ProgressiveHybrid(PLANS[10], 0.15)
TIMES = lc.simulate(SCHEME, family="lomax", parameters={"shape": 2, "scale": 0.25}, seed=1)


@pytest.fixture(scope="module")
def known_scale():
    return exact(TIMES, SCHEME, family="lomax", prior={"shape": lc.Gamma(1.1, 0.25), "scale": 0.25})


def test_its_one_sample_limits_are_those_of_one_new_unit(known_scale):
    data = known_scale.data
    rate, tails = 0.25 + data.count @ np.log1p(data.lower / 0.25), np.array([0.975, 0.025])
    papers = 0.25 * np.expm1(rate * (tails ** (-1 / (1.1 + len(TIMES))) - 1))
    assert known_scale.predictive(lc.FutureSample(1, 1)).interval() == pytest.approx(papers)


def test_its_two_sample_limits_forget_that_new_units_share_the_parameters(known_scale):
    papers = known_scale.predictive(lc.FutureSample(1, 1)).ppf(np.array([0.025, 0.975]) ** (1 / 10))
    lower, upper = known_scale.predictive(lc.FutureSample(10, 10)).cdf(papers)
    assert upper - lower < 0.925


def test_the_score_at_a_maximum_vanishes_with_our_signs_and_not_with_the_papers():
    scheme = lc.ProgressiveHybrid([0] * 44 + [1], 23)
    shape, scale = lc.fit_mle(REPAIRS[:44], scheme, family="lomax").parameters["estimate"]
    first_sum, running = (1 / (REPAIRS[:44] + scale)).sum(), 2 / (23 + scale)
    assert -first_sum - shape * (first_sum + running - 46 / scale) == pytest.approx(0, abs=1e-6)
    assert first_sum - shape * (first_sum + running - 46 / scale) > 1  # its sign
    assert -first_sum - shape * (first_sum + running - (46 + 2) / scale) > 0.1  # its n + R*


def test_the_off_diagonal_information_is_negative():
    # The paper's integrand is positive. Here it is the cross derivative of SciPy's likelihood.
    data, step = lc.LifeData.from_times(REPAIRS), 1e-3
    corners = [
        a * b * scipy_log_likelihood(stats.lomax(3.25 + a * step, scale=7.96 + b * step), data)
        for a in (-1, 1)
        for b in (-1, 1)
    ]
    assert -sum(corners) / (2 * step) ** 2 == pytest.approx(-46 / (7.96 * 4.25), rel=0.01)


def test_the_plan_for_15_failures_needs_31_units_and_not_20():
    assert lc.Progressive(PLANS[15]).units == 31


@pytest.mark.parametrize(
    ("parameters", "distance", "fits"), [({"shape": 2, "scale": 0.25}, 0.845, False), (None, 0.136, True)]
)
def test_its_stated_lomax_does_not_fit_the_repair_times(parameters, distance, fits):
    row = lc.goodness_of_fit(REPAIRS, family="lomax", parameters=parameters, seed=1, replications=199).loc[
        "ks"
    ]
    assert row["statistic"] == pytest.approx(distance, abs=5e-4)  # printed: 0.0825
    assert (row["p_value"] > 0.005) == fits


def test_the_repair_times_are_the_papers():
    assert (len(REPAIRS), (REPAIRS == 1).sum(), (REPAIRS == 5.4).sum()) == (46, 5, 1)
