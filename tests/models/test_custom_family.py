import numpy as np
import pytest

import lifecast as lc
from tests.examples import MIXED, exact, regardless_of_fit

MY_WEIBULL = lc.define_family("mine", lambda t, shape, scale: (t / scale) ** shape)
TARGETS = [lc.FutureSample(5, 2), lc.NextFailure(), lc.FailureCount(2)]


def test_a_weibull_written_by_a_user_is_the_built_in_one():
    mine, ours = (exact(MIXED, family=family, predict=TARGETS) for family in (MY_WEIBULL, "weibull"))
    assert mine.predictions.to_numpy() == pytest.approx(ours.predictions.to_numpy(), rel=1e-6)
    mine, ours = (lc.fit_mle(MIXED, family=family) for family in (MY_WEIBULL, "weibull"))
    assert mine.parameters.to_numpy() == pytest.approx(ours.parameters.to_numpy(), rel=1e-5)


def test_one_parameter_with_its_own_name_has_the_conjugate_gamma_posterior():
    family = lc.define_family("rayleigh", lambda t, rate: rate * np.square(t), prior={"rate": lc.Gamma(2, 1)})
    row = exact([1, 2, 3], family=family).parameters.loc["rate"]
    assert (row["mean"], row["sd"]) == pytest.approx((5 / 15, 5**0.5 / 15))


@pytest.mark.long
@pytest.mark.parametrize("method", ["nuts", "metropolis"])
def test_samplers_take_it(method):
    assert regardless_of_fit(MIXED, family=MY_WEIBULL, predict=TARGETS, method=method, seed=1).check.passed


def test_whether_its_mean_is_finite_is_not_guessed():
    with pytest.raises(lc.InputError, match=r"mean\(horizon\)"):
        exact(MIXED, family=MY_WEIBULL).predictive(lc.FutureSample(1, 1)).mean()


def test_an_improper_posterior_is_still_refused():
    with pytest.raises(lc.InputError, match="improper"):
        exact([3.0], family=MY_WEIBULL)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (lambda t: t, "takes 0 parameters"),
        (lambda t, scale: np.exp(-t / scale), "must start at 0"),
        (lambda t, scale: np.sinh(t / scale), "uses sinh"),
        (lambda t, scale: float(t) / scale, "Write it with"),
    ],
)
def test_a_formula_that_cannot_serve_is_refused(formula, message):
    with pytest.raises(lc.InputError, match=message):
        lc.define_family("mine", formula)
