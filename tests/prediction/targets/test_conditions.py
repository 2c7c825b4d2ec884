"""Targets at a condition. On complete lognormal data, a regression's limits are those of least squares."""

import math

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from tests.examples import exact

LOAD, NEW = np.repeat([1.0, 2, 3], 8), np.tile([0.0, 1], 12)
LOGS = 5 - LOAD + 0.25 * NEW + np.random.default_rng(1).normal(0, 0.4, 24)
DATA = lc.LifeData(
    np.exp(LOGS), np.exp(LOGS), covariates={"load": LOAD, "design": np.where(NEW, "new", "old")}
)
MODEL = lc.Regression("lognormal", {"load": "linear", "design": "factor"})
USE, OLD = {"load": 0.5, "design": "new"}, {"load": 0.5, "design": "old"}
TERMS = np.c_[np.ones(24), LOAD, NEW]
SLOPES, (SQUARES,), *_ = np.linalg.lstsq(TERMS, LOGS)
SHARES = [0.5, 0.025, 0.975]


def estimate_and_leverage(*terms):
    return SLOPES @ terms, terms @ np.linalg.solve(TERMS.T @ TERMS, terms)


@pytest.fixture(scope="module")
def result():
    targets = [lc.LifeQuantile(0.1, at=USE), lc.FutureSample(1, 1, at=USE), lc.LifeRatio(USE, OLD)]
    return exact(DATA, family=MODEL, predict=targets)


def test_the_limits_are_those_of_students_t(result):
    spread, (centre, leverage) = math.sqrt(SQUARES / 21), estimate_and_leverage(1, 0.5, 1)
    gain, gain_leverage = estimate_and_leverage(0, 0, 1)
    laws = [
        stats.nct(21, stats.norm.ppf(0.1) / math.sqrt(leverage), centre, spread * math.sqrt(leverage)),
        stats.t(21, centre, spread * math.sqrt(1 + leverage)),
        stats.t(21, gain, spread * math.sqrt(gain_leverage)),
    ]
    assert result.check.passed
    for law, limits in zip(laws, np.log(result.predictions.to_numpy()[:, :3]), strict=True):
        assert law.cdf(limits) == pytest.approx(SHARES, abs=1e-3)
    chance = result.predictive(lc.LifeRatio(USE, OLD)).sf(1)
    assert chance == pytest.approx(laws[2].sf(0), abs=1e-3)
    assert any(f"{chance:.1%} chance that units last longer" in note for note in result.notes)


def test_a_printed_label_keeps_its_conditions_and_loses_only_a_long_list(result):
    assert repr(lc.LifeRatio(USE, OLD)) in str(result)
    assert "removals=[1, 1, 1, ...])" in str(
        exact(np.exp(LOGS), family="lognormal", predict=lc.FutureSample(60, 2, [1] * 30))
    )


def test_likelihood_limits_on_a_ratio_are_where_the_squares_have_grown_by_chi_square():
    # Theory: twice the fall in log-likelihood is n log(1 + (gain - estimate)^2 / (leverage * squares)).
    gain, leverage = estimate_and_leverage(0, 0, 1)
    half = math.sqrt(leverage * SQUARES * math.expm1(stats.chi2(1).ppf(0.95) / 24))
    fit = lc.fit_mle(DATA, family=MODEL, predict=lc.LifeRatio(USE, OLD))
    columns, expected = ["estimate", "lower", "upper"], gain + half * np.array([0, -1, 1])
    assert fit.predictions[columns].iloc[0].tolist() == pytest.approx(np.exp(expected), rel=1e-5)
    assert fit.parameters.loc["design[old]", columns].tolist() == pytest.approx(
        -expected[[0, 2, 1]], abs=1e-5
    )


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (lc.MeanLife(), "no value is given"),
        (lc.RemainingLife(5, at={"load": 1}), "'design'"),
        (lc.FutureSample(1, 1, at={"lode": 1, "design": "new"}), "Did you mean 'load'"),
        (lc.Reliability(5, at={"load": 1, "design": "knew"}), "Did you mean 'new'"),
        (lc.SameSample(3), "needs a scheme"),
    ],
    ids=repr,
)
def test_a_missing_or_misspelt_condition_is_refused(result, target, message):
    with pytest.raises(lc.InputError, match=message):
        result.predictive(target)
