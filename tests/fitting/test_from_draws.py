"""Predictions from draws made elsewhere."""

import numpy as np
import pytest

import lifecast as lc
from tests.examples import DOUBLY, DOUBLY_SCHEME

TIMES = [10, 20, 30, 45, 70]
RATES = np.random.default_rng(1).gamma(5, 1 / sum(TIMES), size=(4, 5000))


def test_conjugate_draws_give_the_lomax_predictive():
    # Theory: with a Gamma(5, 175) rate, a new exponential life exceeds t with chance (1 + t / 175)^-5.
    forecast = lc.predict_from_draws({"scale": 1 / RATES}, TIMES, family="exponential")
    assert forecast.predictive(lc.FutureSample(1, 1)).sf(100) == pytest.approx((275 / 175) ** -5, rel=0.02)
    assert "not cross-checked" in repr(forecast)


def test_a_results_own_draws_give_its_own_limits():
    result = lc.fit_and_predict(DOUBLY, DOUBLY_SCHEME, predict=lc.SameSample(15), seed=1)
    forecast = lc.predict_from_draws(result.idata, DOUBLY, DOUBLY_SCHEME, predict=lc.SameSample(15))
    assert forecast.predictions.to_numpy() == pytest.approx(result.predictions.to_numpy(), rel=1e-4)


@pytest.mark.parametrize(
    ("scales", "message"), [(RATES, "fit these data badly"), (np.sort(1 / RATES), "badly mixed")]
)
def test_doubtful_draws_warn(scales, message):
    with pytest.warns(lc.LifecastWarning, match=message):
        lc.predict_from_draws({"scale": scales}, TIMES, family="exponential")


@pytest.mark.parametrize(
    ("draws", "message"),
    [
        ({"shape": RATES}, "no numbers for scale"),
        ({"shape": RATES, "scale": -RATES}, "above 0"),
        ({"shape": RATES, "scale": RATES[:2]}, "as many of each"),
        ({"shape": RATES, "scale": 10 + RATES}, "allow at most 10"),
    ],
)
def test_impossible_draws_are_refused(draws, message):
    with pytest.raises(lc.InputError, match=message):
        lc.predict_from_draws(draws, TIMES)


def test_draws_of_a_regression_keep_their_reference_on_other_data():
    model, at = lc.Regression("exponential", {"volts": "linear"}), {"volts": 1}
    test = lc.LifeData.from_times([19, 2, 7, 3, 0.4, 6], covariates={"volts": [1, 1, 1, 3, 3, 3]})
    result = lc.fit_and_predict(
        test, family=model, predict=lc.LifeQuantile(0.5, at=at), method="exact", seed=1
    )
    fleet = lc.LifeData.from_times([1], failed=[0], covariates={"volts": [1]})
    with pytest.raises(lc.InputError, match=r"reference=\{'volts': 2.0\}"):
        lc.predict_from_draws(result.idata, fleet, family=model)
    stated = lc.Regression("exponential", {"volts": "linear"}, reference={"volts": 2})
    found = lc.predict_from_draws(result.idata, fleet, family=stated, predict=result.targets)
    assert found.predictions["median"].item() == pytest.approx(result.predictions["median"].item(), rel=0.05)
