"""Families side by side."""

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from tests.examples import MIXED, REPAIRS, exact


def test_each_row_has_that_familys_own_fit_and_limits():
    target = lc.FailureCount(2)
    table = lc.compare(MIXED, families=["weibull", "lognormal"], predict=target, seed=1)
    for family, row in table.iterrows():
        fit, limits = (
            lc.fit_mle(MIXED, family=family),
            exact(MIXED, family=family, predict=target).predictions,
        )
        assert (row["log_likelihood"], row["aic"]) == pytest.approx((fit.log_likelihood, fit.aic))
        assert row[limits.columns].tolist() == limits.iloc[0].tolist()


def test_loo_is_the_exact_leave_one_out_score_and_a_count_is_that_many_observations():
    # Theory: without one exponential time, the others give it a Lomax density.
    expected = stats.lomax(45, scale=REPAIRS.sum() - REPAIRS).logpdf(REPAIRS).sum()
    times, counts = np.unique(REPAIRS, return_counts=True)
    for data in (REPAIRS, lc.LifeData.from_times(times, count=counts)):
        score = lc.compare(data, families=["exponential"], seed=1)["elpd_loo"].item()
        assert score == pytest.approx(expected, abs=0.25)


def test_a_family_that_cannot_fit_shows_its_reason():
    table = lc.compare([0, 1, 2, 4, 7], families=["weibull", "exponential"], seed=1)
    assert table.index.tolist() == ["exponential", "weibull"]
    assert np.isnan(table.loc["weibull", "median"])
    assert "failure at time 0" in table.loc["weibull", "note"]


def test_families_that_fit_alike_extrapolate_apart_and_say_so():
    fleet = lc.LifeData.from_times([5, 7, 8, 9, 9.5, 10], [1, 1, 1, 1, 1, 0], count=[1, 1, 1, 1, 1, 100_000])
    table = lc.compare(fleet, families=["weibull", "inverse_weibull"], predict=lc.FailureCount(40), seed=1)
    assert np.ptp(table["aic"]) < 2
    assert table.loc["weibull", "median"] > 2 * table.loc["inverse_weibull", "median"]
    assert table["note"].str.contains("far past the oldest age").all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"families": ["weibul"]}, "Did you mean 'weibull'"),
        ({"families": []}, "empty"),
        ({"predict": [lc.NextFailure(1), lc.NextFailure(2)]}, "one at a time"),
        ({"families": ["weibull"], "priors": {"lomax": None}}, "family in priors"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(lc.InputError, match=message):
        lc.compare(MIXED, **options)
