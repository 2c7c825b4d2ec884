"""Each prior against its conjugate update, and the posteriors that must be refused."""

import ast
import re
from math import inf, log

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from tests.examples import exact

TIMES = np.array([2.0, 2.5, 3.0, 7.0])
NO_FAILURES = lc.LifeData([50], [inf], [40])


def test_a_gamma_shape_with_a_known_scale_stays_gamma():
    row = exact(TIMES, family="lomax", prior={"shape": lc.Gamma(2, 3), "scale": 4}).parameters.loc["shape"]
    law = stats.gamma(2 + 4, scale=1 / (3 + np.log1p(TIMES / 4).sum()))
    expected = [law.median(), *law.interval(0.95), law.mean(), law.std()]
    assert row[["median", "et_lower", "et_upper", "mean", "sd"]].tolist() == pytest.approx(expected, rel=1e-6)
    assert law.pdf(row["hpd_lower"]) == pytest.approx(law.pdf(row["hpd_upper"]), rel=1e-5)


@pytest.mark.parametrize("upper", [1.5, 9.0])
def test_a_power_scale_stops_at_its_bound_or_the_first_failure(upper):
    row = exact(TIMES, prior={"shape": 2, "scale": lc.Power(0.5, upper)}).parameters.loc["scale"]
    law = stats.powerlaw(0.5 + 2 * 4, scale=min(upper, 2))
    assert row[["median", "mean", "hpd_lower", "hpd_upper"]].tolist() == pytest.approx(
        [law.median(), law.mean(), *law.ppf([0.05, 1])], rel=1e-6
    )


def test_power_gamma_leaves_the_shape_gamma():
    mean = exact(TIMES, prior=lc.PowerGamma(3, 0.5, 1.5, 5)).parameters.loc["shape", "mean"]
    assert mean == pytest.approx((3 + 4) / (0.5 + np.log(TIMES / 2).sum() + 1.5 * log(5 / 2)), rel=1e-7)


def test_lwins_vague_constants_are_the_default():
    vague = exact(TIMES, prior=lc.PowerGamma.from_lwin(-1, 0, 1, inf)).predictions
    assert vague.to_numpy() == pytest.approx(exact(TIMES).predictions.to_numpy())


def test_between_holds_95_percent():
    prior = lc.between(3, 40)
    assert stats.lognorm(prior.sigma, scale=prior.median).cdf([3, 40]) == pytest.approx([0.025, 0.975])


def test_no_failures_under_a_proper_prior_only_add_to_its_rate():
    result = exact([], lc.TypeI(10, 3), prior={"shape": lc.Gamma(2, 1), "scale": 1})
    assert result.parameters.loc["shape", "mean"] == pytest.approx(2 / (1 + 10 * log(3)))


@pytest.mark.parametrize(
    ("data", "family", "cause"),
    [
        ([3.0], "pareto", "One timed failure"),
        ([3.0, 3.0, 3.0], "pareto", "equal to 3"),
        ([3.0, 3.0, 3.0], "lognormal", "equal to 3"),
        (NO_FAILURES, "weibull", "None of the 40 units has failed"),
        (NO_FAILURES, "exponential", "None of the 40 units has failed"),
        (lc.LifeData.from_times([1, 2, 3], [0, 0, 1]), "weibull", "One timed failure"),
        (lc.LifeData([0], [5], [12]), "weibull", "No unit was seen to survive"),
        (lc.LifeData([0, 0, 1, 2], [1, 2, inf, inf], [1, 3, 9, 7]), "weibull", "No failure was timed"),
    ],
)
def test_an_improper_posterior_is_refused_with_a_prior_that_works(data, family, cause):
    with pytest.raises(lc.InputError, match=f"improper.*{cause}") as refusal:
        lc.fit_and_predict(data, family=family)
    offered = re.findall(r'"(\w+)": lc\.between(\(.*?\))', str(refusal.value))
    prior = {name: lc.between(*ast.literal_eval(ends)) for name, ends in offered}
    assert exact(data, family=family, prior=prior).check.passed


@pytest.mark.parametrize("family", ["weibull", "lomax"])
def test_a_failure_at_time_zero_is_pointed_to_an_interval(family):
    with pytest.raises(lc.InputError, match=r"interval \(0, resolution\)"):
        lc.fit_and_predict([0, 1, 2, 4], family=family)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lc.Gamma(0, 1), "Gamma's shape is 0"),
        (lambda: lc.Power(1, inf), "Power's upper is inf"),
        (lambda: lc.between(5, 2), "low is 5"),
        (lambda: lc.PowerGamma(1, 1, 2, inf), "scale_max is inf"),
        (lambda: lc.PowerGamma.from_lwin(1, 2, 1, 5), "Raise g"),
    ],
)
def test_bad_constants_are_named(make, message):
    with pytest.raises(lc.InputError, match=message):
        make()


def test_a_normal_prior_on_a_slope_stays_normal():
    """Log life is normal with a known spread and intercept, so the precisions add."""
    x = np.array([-1.0, 0.5, 2.0, 3.0])
    data = lc.LifeData.from_times(TIMES, covariates={"x": x})
    prior = {"shape": 0.5, "scale": 3, "x": lc.Normal(-0.2, 0.3)}
    result = exact(
        data,
        family=lc.Regression("lognormal", {"x": "linear"}, {"x": 0}),
        prior=prior,
        predict=lc.Reliability(3, at={"x": 0}),
    )
    precision = 0.3**-2 + x @ x / 0.25
    law = stats.norm((-0.2 / 0.3**2 + x @ np.log(TIMES / 3) / 0.25) / precision, precision**-0.5)
    limits = result.parameters.loc["x", ["et_lower", "median", "et_upper"]].astype(float)
    assert law.cdf(limits) == pytest.approx([0.025, 0.5, 0.975], abs=1e-3)


def test_a_normal_prior_on_a_positive_parameter_is_cut_off_at_zero():
    """With no failure, Pareto's likelihood is exp(-shape * exposure), which only moves the normal's mean."""
    result = exact([], lc.TypeI(2, 3), prior={"shape": lc.Normal(1.5, 1), "scale": 1})
    centre = 1.5 - 2 * log(3)
    expected = stats.truncnorm(-centre, inf, centre).ppf([0.025, 0.5, 0.975])
    assert result.parameters.loc["shape", ["et_lower", "median", "et_upper"]].tolist() == pytest.approx(
        expected, 1e-5
    )


@pytest.mark.parametrize(("a", "b"), [(0.5, 0.5), (2, 30)])
def test_a_beta_prior_on_the_fraction_stays_beta_once_every_defective_has_failed(a, b):
    prior = {"scale": 3, "fraction": lc.Beta(a, b)}
    result = exact(
        TIMES, lc.TypeI(20, 500), family=lc.Defective("exponential"), prior=prior, predict=lc.Reliability(3)
    )
    limits = result.parameters.loc["fraction", ["et_lower", "median", "et_upper"]].astype(float)
    assert stats.beta(a + 4, b + 16).cdf(limits) == pytest.approx([0.025, 0.5, 0.975], abs=1e-3)


@pytest.mark.parametrize("prior", [lc.between(5500, 22000), lc.between(2e-7, 0.35), lc.LogNormal(2, 1)])
def test_a_log_normal_prior_prints_as_it_was_given(prior):
    assert eval(repr(prior), {"between": lc.between, "LogNormal": lc.LogNormal}) == prior
    assert repr(prior).startswith("LogNormal" if prior.sigma == 1 else "between")
