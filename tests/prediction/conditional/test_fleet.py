"""Fleet targets: the number failing within a time, and the wait for the k-th."""

from functools import reduce

import numpy as np
import pytest
from scipy import special, stats

import lifecast as lc
from lifecast.numerics.poisson_binomial import BinomialSum
from lifecast.prediction.conditional import counts
from lifecast.prediction.conditional.fleet_compression import Approximation
from tests.examples import MIXED, exact, mixed_fleet

AGES, SIZES = np.array([0.0, 1.0, 2.5, 6.0]), np.array([30, 400, 7, 1])
FLEET = lc.LifeData.from_times([2, *AGES], [1, 0, 0, 0, 0], count=[1, *SIZES])
KNOWN = {"family": "weibull", "prior": {"shape": 2, "scale": 8}}


def convolved(chances, sizes):
    return reduce(
        np.convolve, [stats.binom.pmf(range(n + 1), n, p) for p, n in zip(chances, sizes, strict=True)]
    )


def counts_within(wait):
    law = stats.weibull_min(2, scale=8)
    return convolved(1 - law.sf(AGES + wait) / law.sf(AGES), SIZES)


@pytest.mark.parametrize("chances", [[1e-9, 1e-6, 0.01, 0.2], [0.5, 0.5, 0.5, 0.5], [1, 0.999, 0, 0.9]])
def test_a_sum_of_binomials_is_their_convolution(chances):
    expected, counts = convolved(chances, SIZES), np.arange(SIZES.sum() + 1.0)
    cdf, pmf = BinomialSum(np.array([chances], float), SIZES.astype(float)).at(counts)
    assert pmf[:, 0] == pytest.approx(expected, abs=1e-13)
    assert cdf[:, 0] == pytest.approx(expected.cumsum(), abs=1e-13)


def test_count_limits_are_whole_and_say_what_they_hold():
    pmf = counts_within(3)
    cdf, result = np.r_[0, pmf.cumsum()], exact(FLEET, predict=lc.FailureCount(3), **KNOWN)
    row = result.predictions.iloc[0]
    median, lower, upper = np.searchsorted(cdf[1:], [0.5, 0.025, 0.975])
    assert row[["median", "et_lower", "et_upper"]].tolist() == [median, lower, upper]
    assert row["et_probability"] == pytest.approx(cdf[upper + 1] - cdf[lower])
    width = next(w for w in range(1, len(cdf)) if (cdf[w:] - cdf[:-w]).max() >= 0.95)
    assert row["hpd_upper"] - row["hpd_lower"] + 1 == width
    assert row["hpd_probability"] == pytest.approx((cdf[width:] - cdf[:-width]).max())
    assert result.predictive(lc.FailureCount(3)).mean() == pytest.approx(pmf @ np.arange(len(pmf)))


@pytest.mark.parametrize("rank", [1, 2, 60, 438])
def test_the_kth_failure_comes_in_time_when_the_count_reaches_k(rank):
    row = exact(FLEET, predict=lc.NextFailure(rank), **KNOWN).predictions.iloc[0]
    reached = [counts_within(row[name])[rank:].sum() for name in ("et_lower", "median", "et_upper")]
    assert reached == pytest.approx([0.025, 0.5, 0.975], rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_any_sum_of_binomials_is_right_to_rounding(seed):
    rng = np.random.default_rng(seed)
    sizes = np.ceil(10 ** rng.uniform(0, seed % 4, 12)).astype(int)
    chances = special.expit(rng.normal(rng.uniform(-8, 4, (5, 1)), 2, (5, 12)))
    expected = np.transpose([convolved(each, sizes) for each in chances])
    cdf, pmf = BinomialSum(chances, sizes.astype(float)).at(np.arange(sizes.sum() + 1.0))
    assert pmf == pytest.approx(expected, abs=1e-13)
    assert cdf == pytest.approx(expected.cumsum(axis=0), abs=1e-12)


@pytest.mark.parametrize(
    "options",
    [
        {"after": 1},
        {"warranty": 3.2},
        {"shipments": {0: 20, 1.5: 40, 5: 1000}},
        {"after": 2, "warranty": 2.8, "shipments": {0.5: 20, 2.5: 40}},
    ],
)
def test_periods_warranties_and_shipments_are_sums_of_binomials(options):
    law, shipments = stats.weibull_min(2, scale=8), options.get("shipments", {})
    ages, sizes = np.r_[AGES, -np.array([*shipments])], [*SIZES, *shipments.values()]
    start, end = np.minimum(ages + np.array([[options.get("after", 0)], [3]]), options.get("warranty", 99))
    expected = convolved((law.sf(start) - law.sf(end)) / law.sf(ages), sizes)
    found = exact(FLEET, **KNOWN).predictive(lc.FailureCount(3, **options))
    assert found.pmf(range(len(expected))) == pytest.approx(expected, abs=1e-12)


def test_retired_units_are_in_no_forecast():
    data = lc.LifeData.from_times([2, 1, 1], [1, 0, 0], count=[1, 10, 90], retired=[False, False, True])
    found = exact(data, **KNOWN).predictive(lc.FailureCount(3))
    assert found.pmf(range(12)) == pytest.approx(stats.binom.pmf(range(12), 10, -np.expm1(-15 / 64)))


def test_with_every_warranty_over_no_failure_counts():
    with pytest.warns(lc.LifecastWarning, match="covers none of the 7 running units"):
        result = exact(MIXED, family="weibull", predict=lc.FailureCount(3, warranty=2))
    assert result.predictions.iloc[0, :5].tolist() == [0] * 5


def test_the_count_carries_the_parameters_uncertainty():
    # Theory: the rate is Gamma(3, total time), and given the rate the count is binomial.
    data = lc.LifeData.from_times([2, 3, 4, 5], [1, 1, 1, 0], count=[1, 1, 1, 50])
    predictive = exact(data, family="exponential").predictive(lc.FailureCount(10))
    rate = stats.gamma(3, scale=1 / 259)
    expected = [rate.expect(lambda r, k=k: stats.binom.pmf(k, 50, -np.expm1(-10 * r))) for k in (0, 5, 20)]
    assert predictive.pmf([0, 5, 20]) == pytest.approx(expected, rel=1e-6)
    assert predictive.pmf(20) > 100 * stats.binom.pmf(20, 50, -np.expm1(-30 / 259))  # the plug-in forecast


def test_under_a_scheme_only_units_still_on_test_are_running():
    times, scheme, _ = lc.datasets.progressive_hybrid(6.5)
    result = exact(times, scheme, predict=[lc.NextFailure(2), lc.Withdrawn("end", 2)])
    wait, time = result.predictions.to_numpy()
    assert wait + 6.5 == pytest.approx(time, rel=1e-6)


def test_many_ages_are_compressed_within_the_error_reported(monkeypatch):
    data, target = mixed_fleet(600), lc.FailureCount(20)
    result = exact(data, family="weibull", predict=target)
    assert 0 < result.predictive(target).approximation_error < 1e-9
    found = result.predictive(target).cdf([5, 15, 30])
    monkeypatch.setattr(counts, "compressed", lambda whole, *_: (whole, Approximation()))
    assert found == pytest.approx(result.predictive(target).cdf([5, 15, 30]), abs=1e-9)


def test_units_past_the_threshold_are_compressed_apart_from_younger_ones(monkeypatch):
    ages, target = np.r_[np.linspace(1, 14, 20), np.linspace(16, 100, 100)], lc.FailureCount(20)
    data = lc.LifeData.from_times(np.r_[15, 18, 25, 40, 70, ages], np.arange(125) < 5)
    predictive = exact(data, family="pareto", predict=target).predictive(target)
    kept, found = predictive.components[0].conditional.fleet.ages, predictive.cdf([0, 2, 8])
    assert kept[:20] == pytest.approx(ages[:20])
    assert len(kept) <= 30
    monkeypatch.setattr(counts, "compressed", lambda whole, *_: (whole, Approximation()))
    uncompressed = exact(data, family="pareto", predict=target).predictive(target)
    assert len(uncompressed.components[0].conditional.fleet.ages) == 120
    assert found == pytest.approx(uncompressed.cdf([0, 2, 8]), abs=1e-8)


@pytest.mark.parametrize(("within", "is_far"), [(0.5, False), (60, True)])
def test_a_prediction_far_past_the_oldest_age_says_so(within, is_far):
    notes = exact(MIXED, family="weibull", predict=lc.FailureCount(within)).notes
    assert any("far past the oldest age" in note for note in notes) == is_far


@pytest.mark.parametrize(
    ("data", "target", "message"),
    [([1, 2, 3], lc.NextFailure(), "none is running"), (MIXED, lc.NextFailure(8), "7 are running")],
)
def test_too_few_running_units_are_refused(data, target, message):
    with pytest.raises(lc.InputError, match=message):
        exact(data, predict=target)
