"""Likelihood-ratio limits on B10, reliability and mean life, against a profile by SciPy."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats

import lifecast as lc
from tests.examples import DOUBLY, MIXED
from tests.scipy_families import scipy_log_likelihood

SCALES = {
    lc.LifeQuantile(0.1): lambda value, shape: value / (-math.log(0.9)) ** (1 / shape),
    lc.Reliability(4, survived=2): lambda value, shape: (
        ((2**shape - 4**shape) / math.log(value)) ** (1 / shape)
    ),
    lc.MeanLife(): lambda value, shape: value / special.gamma(1 + 1 / shape),
}


@pytest.mark.parametrize("target", SCALES, ids=repr)
def test_at_each_limit_the_profile_has_fallen_by_half_a_chi_square_quantile(target):
    fit = lc.fit_mle(MIXED, family="weibull", predict=target, level=0.9, bound="lower")

    def root_of_fall(value):
        def loss(shape):
            return -scipy_log_likelihood(stats.weibull_min(shape, scale=SCALES[target](value, shape)), MIXED)

        best = optimize.minimize_scalar(loss, bounds=(0.5, 3.5), options={"xatol": 1e-7}).fun
        return math.sqrt(abs(2 * (fit.log_likelihood + best)))

    row = fit.predictions.iloc[0].drop("se")
    assert row["lower"] < row["lower_bound"] < row["estimate"] < row["upper"]
    assert list(map(root_of_fall, row)) == pytest.approx(stats.norm.ppf([0.5, 0.95, 0.95, 0.9]), abs=1e-5)


def test_walds_limits_are_on_the_logarithm_of_a_life_and_of_a_hazard():
    # Theory: an exponential's log-scale has information equal to the number of failures.
    targets = [lc.MeanLife(), lc.Reliability(10)]
    table = lc.fit_mle(DOUBLY, family="exponential", predict=targets, interval="observed").predictions
    means = DOUBLY.mean() * np.exp(stats.norm.ppf([0.5, 0.025, 0.975]) / 3)
    assert table.drop(columns="se").to_numpy() == pytest.approx(np.array([means, np.exp(-10 / means)]))
    assert table["se"].tolist() == pytest.approx([means[0] / 3, math.exp(-10 / means[0]) * 10 / means[0] / 3])


def test_a_mean_has_no_upper_limit_where_a_plausible_shape_has_no_mean():
    fit = lc.fit_mle([1.2, 1.5, 2, 4], family="pareto", known={"scale": 1}, predict=lc.MeanLife())
    lowest, highest = fit.parameters.loc["shape", ["lower", "upper"]]
    assert lowest < 1
    assert fit.predictions[["lower", "upper"]].iloc[0].tolist() == pytest.approx(
        [highest / (highest - 1), math.inf]
    )


def test_a_target_with_chance_in_it_is_refused():
    with pytest.raises(lc.InputError, match="fit_and_predict"):
        lc.fit_mle(MIXED, family="weibull", predict=lc.RemainingLife(3))


def test_a_ridge_with_no_end_gives_an_infinite_limit():
    # Theory: Lomax tends to the exponential as both parameters grow, so neither has an upper limit
    # where the exponential's likelihood lies within the region.
    test = lc.Inspections(64, [1.22, 2.66, 4.4, 6.53, 9.22, 12.7, 17.4], [2, 3, 1, 4, 2, 1, 1])
    lomax, limit = (
        lc.fit_mle([8, 4, 7, 6, 5, 3, 4], test, family=name, level=0.999) for name in ("lomax", "exponential")
    )
    assert 2 * (lomax.log_likelihood - limit.log_likelihood) < stats.chi2.ppf(0.999, 1)
    assert lomax.parameters["upper"].tolist() == [math.inf, math.inf]


def test_a_ridge_that_curves_away_for_ever_gives_an_infinite_limit():
    # Theory: for units that all entered late, a Weibull whose shape falls to 0 tends to a Pareto whose
    # scale lies below every entry. Where that is within the region, the shape has no lower limit.
    entry = [2.5, 1.7, 1.2, 2.5, 3.6, 2.5, 5.2, 5.1, 5.2, 5.1, 2.5, 5.2, 8.2, 6.5]
    ages = np.array([4, 4.7, 4.9, 6, 7.9, 8, 8, 9, 9, 9.9, 10.1, 10.8, 12.3, 12.8])
    count = [2, 7, 5, 1, 2, 1, 1, 1, 1, 8, 4, 4, 8, 3]
    data = lc.LifeData(ages, np.where(ages % 1, np.inf, ages), count, entry)
    fit, limit = lc.fit_mle(data, family="weibull"), lc.fit_mle(data, family="pareto", known={"scale": 1})
    assert 2 * (fit.log_likelihood - limit.log_likelihood) < stats.chi2.ppf(0.95, 1)
    assert fit.parameters.loc["shape", "lower"] == 0
