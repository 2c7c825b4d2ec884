"""Replicas of the record, against binomial and order-statistic theory."""

from math import inf

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from lifecast.data.schemes.observe import observe
from lifecast.models.families.catalogue import find_family
from lifecast.models.replicated_records import replicate
from tests.examples import MIXED, SCHEMES

POINTS = 2000
LIFE = stats.weibull_min(3, scale=1.7)


def replicated(data, scheme=None, scale=1.7):
    theta = [np.log(3.0), np.full(POINTS, np.log(scale))]
    return replicate(
        observe(data, scheme).data, scheme, find_family("weibull"), theta, np.random.default_rng(1)
    )


def assert_binomial_total(replicas, units, chances):
    totals, variance = replicas.failures.sum(axis=1), np.dot(units, chances * (1 - chances))
    assert totals.mean() == pytest.approx(np.dot(units, chances), abs=4 * np.sqrt(variance / POINTS))
    assert totals.var() == pytest.approx(variance, rel=0.15)


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_replicas_fail_as_often_as_simulated_tests(scheme):
    rng, truth = np.random.default_rng(2), {"shape": 3, "scale": 1.7}
    records = [lc.simulate(scheme, family="weibull", parameters=truth, seed=rng) for _ in range(100)]
    failures = np.array([scheme.observe(record).data.failures for record in records])
    observed, replicas, shares, ends = replicated(records[0], scheme)
    assert observed.failures.sum() == failures[0] == len(shares)
    assert replicas.failure_age.shape == (POINTS, len(shares))
    assert replicas.failures.shape == (POINTS, len(ends))
    assert (np.diff(replicas.failure_age) >= 0).all()
    assert replicas.failures.sum(axis=1).mean() == pytest.approx(
        failures.mean(), abs=0.4 * failures.std() + 1e-9
    )


@pytest.mark.parametrize("as_rows", [False, True])
def test_the_ranks_of_a_complete_sample_are_order_statistics(as_rows):
    times = LIFE.ppf(np.arange(1, 9) / 9)
    observed, replicas, *_ = (
        replicated(lc.LifeData.from_times(times)) if as_rows else replicated(times, lc.Complete(8))
    )
    assert np.array_equal(observed.failure_age, times)
    for rank in (1, 4, 8):
        assert (
            stats.kstest(LIFE.cdf(replicas.failure_age[:, rank - 1]), stats.beta(rank, 9 - rank).cdf).pvalue
            > 1e-3
        )


@pytest.mark.parametrize("units", [30, 5_000_000])
def test_nothing_fails_after_a_test_has_stopped(units):
    _, replicas, *_ = replicated([0.4, 0.9, 1.1], lc.TypeI(units, 1.2))
    assert replicas.failure_age.max() <= 1.2
    assert_binomial_total(replicas, units, LIFE.cdf(1.2))


def test_late_entrants_fail_only_while_they_are_watched():
    data = lc.LifeData.from_times([1.4, 2, 2], [1, 0, 0], count=[1, 99, 50], entry=[1, 1, 1.5])
    _, replicas, _, ends = replicated(data)
    assert not replicas.failures[:, ends <= 1].any()
    assert_binomial_total(replicas, [100, 50], 1 - LIFE.sf(2) / LIFE.sf([1, 1.5]))


def test_current_status_units_are_looked_at_once():
    looks, units = np.array([0.5, 1, 2]), np.array([2_000_000, 1_000_000, 500_000])
    failed = np.round(units * LIFE.cdf(looks))
    data = lc.LifeData([0, 0, 0, *looks], [*looks, inf, inf, inf], [*failed, *(units - failed)])
    observed, replicas, *_ = replicated(data)
    assert set(replicas.failure_age.ravel()) == set(observed.failure_age) == set(looks / 2)
    assert replicas.failures.mean(axis=0) == pytest.approx(observed.failures, rel=0.001)


def test_inspected_rows_keep_their_intervals():
    data = lc.LifeData([0, 1, 1.5, 2], [1, 1.5, 2, inf], [180, 310, 310, 200])
    observed, replicas, *_ = replicated(data)
    expected = 1000 * np.diff(LIFE.cdf([0, 1, 1.5, 2]))
    assert replicas.failures.mean(axis=0)[observed.failures > 0] == pytest.approx(expected, rel=0.01)
    assert not replicas.failures[:, observed.failures == 0].any()


def test_a_replica_with_no_failure_keeps_its_shape():
    _, replicas, *_ = replicated(MIXED, scale=1e4)
    assert not replicas.failures.any()
    assert np.isfinite(replicas.failure_age).all()
    assert (np.diff(replicas.failure_age) > 0).all()


def test_a_record_with_no_failure_has_only_counts():
    observed, replicas, *_ = replicated([], lc.TypeI(40, 0.6))
    assert observed.failure_age.size == replicas.failure_age.size == 0
    assert_binomial_total(replicas, 40, LIFE.cdf(0.6))


def under(model, data, values, scheme=None):
    rows = observe(data, scheme).data
    family = model.bind(rows)
    theta = [np.full(POINTS, family.stored(name, values[name])) for name in family.parameters]
    return replicate(rows, scheme, family, theta, np.random.default_rng(1))


def test_each_stress_keeps_its_own_life_and_its_own_stopping_time():
    covariates = {"volts": [1, 2, 2]}
    data = lc.LifeData.from_times([1.5, 0.4, 0.7], [0, 1, 0], count=[200, 1, 99], covariates=covariates)
    model = lc.Regression("weibull", {"volts": "power"}, {"volts": 1})
    _, replicas, _, ends = under(model, data, {"shape": 3, "scale": 1.7, "volts": -1})
    assert_binomial_total(replicas, [200, 100], LIFE.cdf([1.5, 2 * 0.7]))
    late = 200 * (LIFE.cdf(1.5) - LIFE.cdf(0.75))
    assert replicas.failures[:, ends > 0.8].sum(axis=1).mean() == pytest.approx(late, rel=0.01)


def test_units_that_each_have_their_own_condition_fail_as_their_mixture_does():
    load = np.linspace(-1, 1, 400)
    data = lc.LifeData.from_times(np.linspace(0.5, 3, 400), covariates={"load": load})
    model = lc.Regression("weibull", {"load": "linear"}, {"load": 0})
    _, replicas, shares, ends = under(model, data, {"shape": 3, "scale": 1.7, "load": 0.8})
    mixture = LIFE.cdf(ends[:, None] * np.exp(-0.8 * load)).sum(axis=1)
    assert replicas.failures.mean(axis=0).cumsum() == pytest.approx(mixture, abs=1)
    middle = np.median(replicas.failure_age[:, 50])
    assert LIFE.cdf(middle * np.exp(-0.8 * load)).mean() == pytest.approx(shares[50], abs=0.01)


@pytest.mark.parametrize("scheme", [None, lc.Complete(40)])
def test_only_the_defective_units_ever_fail(scheme):
    times = np.linspace(1, 2, 40)
    data, truth = (
        times if scheme else lc.LifeData.from_times(times),
        {"shape": 3, "scale": 1.7, "fraction": 0.3},
    )
    _, replicas, *_ = under(lc.Defective("weibull"), data, truth, scheme)
    assert_binomial_total(replicas, 40, np.array(0.3))
    assert np.isfinite(replicas.failure_age).all()


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_every_scheme_replicates_the_larger_models(scheme):
    truth = {"shape": 3, "scale": 1.7}
    record = lc.simulate(scheme, family="weibull", parameters=truth, seed=3)
    for model, more in (
        (lc.Defective("weibull"), {"fraction": 0.5}),
        (lc.Threshold("weibull"), {"threshold": 0.2}),
    ):
        observed, replicas, *_ = under(model, record, truth | more, scheme)
        assert replicas.failure_age.shape == (POINTS, len(observed.failure_age))
        assert np.isfinite(replicas.failure_age).all()
        assert (np.diff(replicas.failure_age) >= 0).all()
        assert replicas.failures.sum(axis=1).max() <= scheme.units


def test_modes_fail_at_the_sum_of_their_rates():
    data = lc.LifeData.from_times([0.5, 0.9, 1.2], [1, 1, 0], count=[1, 1, 98], mode=["a", "b", None])
    truth = {"a.shape": 3, "a.scale": 1.7, "b.shape": 1, "b.scale": 4}
    _, replicas, *_ = under(lc.CompetingRisks("weibull"), data, truth)
    assert_binomial_total(replicas, 100, 1 - LIFE.sf(1.2) * np.exp(-1.2 / 4))
    assert replicas.failure_age.max() <= 1.2
