"""What `fit_and_predict` takes and what it refuses."""

import math

import numpy as np
import pandas as pd
import pytest

import lifecast as lc
from lifecast.inference.mcmc import nuts
from tests.examples import DOUBLY, DOUBLY_SCHEME, exact

PLAN = lc.Progressive([2, 0, 1])
BAD = {
    "nan": ({"data": [1, math.nan, 3]}, r"data\[1\] is nan.*missing"),
    "negative": ({"data": [1, -2, 3]}, r"data\[1\] is -2.*negative"),
    "infinite": ({"data": [1, math.inf]}, r"data\[1\] is inf"),
    "text": ({"data": [1, "2", 3]}, r"data\[1\] is '2', which is not a number"),
    "missing in a Series": ({"data": pd.Series([1, None], dtype="Float64")}, r"data\[1\] is <NA>"),
    "a file name": ({"data": "fleet.csv"}, "lc.read"),
    "a table": ({"data": np.ones((3, 2))}, r"shape \(3, 2\)"),
    "empty": ({"data": []}, "empty"),
    "too few for the scheme": ({"data": [1, 2], "scheme": lc.TypeII(9, 3)}, "sees 3 failures.*hold 2"),
    "after stop_time": ({"data": [1, 2, 7], "scheme": lc.TypeI(9, 5)}, "failure at 7, after stop_time=5"),
    "a scheme's class": ({"scheme": lc.TypeII}, "Pass a scheme such as"),
    "rank seen": ({"predict": lc.SameSample(5)}, "Rank 5 was already seen.*1 to 2, 12 to 20"),
    "rank too high": ({"predict": lc.SameSample(21)}, "Rank 21 is out of range"),
    "no withdrawal": (
        {"data": [1, 2, 3], "scheme": PLAN, "predict": lc.Withdrawn(2, 1)},
        "stage 2.*stage 1, 3",
    ),
    "too few withdrawn": ({"data": [1, 2, 3], "scheme": PLAN, "predict": lc.Withdrawn(1, 3)}, "at most 2"),
    "ranks under removals": ({"data": [1, 2, 3], "scheme": PLAN, "predict": lc.SameSample(5)}, "Withdrawn"),
    "a bare rank": ({"predict": 15}, "15 is not a target"),
    "percent": ({"level": 95}, "level is 95.*level=0.95"),
    "family": ({"family": "paretto"}, "Did you mean 'pareto'"),
    "method": ({"method": "nut"}, "Did you mean 'nuts'"),
    "prior key": ({"prior": {"shap": 2}}, "Did you mean 'shape'"),
    "prior with no key": ({"prior": lc.Gamma(2, 1)}, "which parameter"),
    "another family's prior": ({"prior": lc.GammaGamma(1, 1, 1)}, "lomax family, not for pareto"),
    "below a known scale": ({"prior": {"scale": 11}}, "10.425.*known scale of 11"),
    "one failure": ({"data": [3.0]}, "improper"),
    "equal times": ({"data": [3.0] * 5}, "improper"),
    "no failures": ({"data": [], "scheme": lc.TypeI(40, 5)}, "None of the 40 units"),
    "draws": ({"draws": 0}, "draws is 0"),
    "seed": ({"seed": -1}, "seed is -1"),
}


@pytest.mark.parametrize(("changes", "message"), BAD.values(), ids=BAD)
def test_bad_input_is_refused_before_any_sampling(changes, message, monkeypatch):
    monkeypatch.setattr(nuts, "sample", lambda *_: pytest.fail("sampling began"))
    sound = {} if "data" in changes else {"data": DOUBLY, "scheme": DOUBLY_SCHEME}
    with pytest.raises(lc.InputError, match=message):
        lc.fit_and_predict(**sound | changes)


@pytest.mark.parametrize(
    "data", [list(DOUBLY[::-1]), tuple(DOUBLY), pd.Series(DOUBLY, index=range(50, 59)), iter(DOUBLY)]
)
def test_the_container_and_the_order_do_not_matter(data):
    found, expected = (exact(one, DOUBLY_SCHEME, predict=lc.SameSample(15)) for one in (data, DOUBLY))
    pd.testing.assert_frame_equal(found.predictions, expected.predictions)


def test_lomax_with_a_known_scale_takes_ties_and_a_time_of_zero():
    # Theory: the shape is Gamma(2 + 4, 1 + sum log(1 + t / 3)), so log(1 + Y / 3) is Lomax.
    times = np.array([0, 1, 1, 5])
    result = exact(times, family="lomax", prior={"shape": lc.Gamma(2, 1), "scale": 3})
    rate = 1 + np.log1p(times / 3).sum()
    assert result.predictions["median"].item() == pytest.approx(3 * np.expm1(rate * (2 ** (1 / 6) - 1)))


def test_with_every_parameter_known_the_limits_are_the_familys_quantiles():
    result = lc.fit_and_predict([3, 4], prior={"shape": 2, "scale": 1})
    assert result.method == "exact"
    assert result.predictions.iloc[0].tolist() == pytest.approx(
        [0.5**-0.5, 0.975**-0.5, 0.025**-0.5, 1, 0.05**-0.5]
    )


@pytest.mark.parametrize(
    ("data", "scheme", "expected"),
    [
        ([1, 2, 3], None, [lc.FutureSample(1, 1)]),
        ([1, 2, 3], lc.TypeII(5, 3), [lc.SameSample(4), lc.SameSample(5)]),
        ([1, 2, 3], lc.MidCensored(4, 1, 1), [lc.SameSample(2)]),
        ([1, 2, 3], PLAN, [lc.Withdrawn(1, 1), lc.Withdrawn(1, 2), lc.Withdrawn(3, 1)]),
        (lc.LifeData.from_times([1, 2, 3, 4], [1, 1, 1, 0]), None, [lc.NextFailure()]),
        (lc.LifeData.from_times([1, 2, 3]), None, [lc.FutureSample(1, 1)]),
    ],
)
def test_with_no_target_it_asks_what_was_left_unseen(data, scheme, expected):
    assert list(exact(data, scheme).targets) == expected


def test_of_many_unseen_it_asks_for_a_readable_few_that_include_both_ends():
    targets = exact(DOUBLY, lc.TypeII(500, 9), prior={"shape": 2}).targets
    assert len(targets) <= 12
    assert (targets[0], targets[-1]) == (lc.SameSample(10), lc.SameSample(500))


def test_a_limit_beyond_floating_point_is_infinite_with_a_warning():
    with pytest.warns(lc.LifecastWarning, match="beyond the range of floating point"):
        result = exact([1, 3], level=0.9999)
    assert result.predictions["et_upper"].item() == math.inf
    assert np.isfinite(result.predictions["median"].item())
