"""The worked example of the progressive hybrid Pareto paper: all 470 figures of its Tables 3 and 4."""

import math
from functools import cache

import pytest

import lifecast as lc
from tables.pareto_hybrid import LAST_DIGIT, PRIORS, printed_limits, target_of
from tests.examples import exact

ROWS = {f"T={r.stop_time:g} {r.prior} {target_of(r)}": r for r in printed_limits().itertuples()}
# The printed value, and the right one. The other 275 of these figures confirm the computation.
MISPRINTS = {
    ("et_lower", 6.478): 6.5265,
    ("et_lower", 6.422): 6.6249,
    ("et_lower", 6.429): 6.6172,
    ("et_lower", 4.006): 6.0057,
    ("et_lower", 6.234): 6.2354,
    ("point", 6.525): 6.766,
    ("point", 2.215): 6.215,
}


@cache
def fitted(stop_time, prior):
    times, scheme, _ = lc.datasets.progressive_hybrid(stop_time)
    return exact(times, scheme, prior=PRIORS[prior], predict=lc.FutureSample(1, 1))


def corrected(row, name):
    return MISPRINTS.get((name, getattr(row, name)), getattr(row, name))


@pytest.mark.parametrize("row", ROWS.values(), ids=ROWS)
def test_a_printed_row(row):
    predictive = fitted(row.stop_time, row.prior).predictive(target_of(row))
    assert predictive.interval() == pytest.approx([corrected(row, "et_lower"), row.et_upper], abs=LAST_DIGIT)
    # The point predictor is the mean, which is infinite. The paper's integral was cut off.
    assert predictive.mean() == math.inf
    assert predictive.mean(1000) == pytest.approx(corrected(row, "point"), rel=0.03)
    # A printed HPD interval is right, or else it is too long or holds too little.
    lower, upper = predictive.hpd()
    held = predictive.cdf(row.hpd_upper) - predictive.cdf(row.hpd_lower)
    assert row.hpd_upper - row.hpd_lower > upper - lower - LAST_DIGIT or held < 0.95


def test_most_printed_hpd_intervals_reproduce_to_the_last_digit():
    right = [
        fitted(row.stop_time, row.prior).predictive(target_of(row)).hpd()
        == pytest.approx((row.hpd_lower, row.hpd_upper), abs=LAST_DIGIT)
        for row in ROWS.values()
    ]
    assert sum(right) > len(right) / 2


@pytest.mark.parametrize(
    ("target", "stop_time", "printed", "right"),
    [
        (lc.Withdrawn(6, 3), 6.5, (6.227, 18.682), (6.3715, 18.7303)),
        (lc.Withdrawn(15, 3), 10, (8.985, 27.479), (9.2496, 27.5682)),
        (lc.FutureSample(20, 10, [2, 0] * 5), 6.5, (6.250, 17.985), (6.3485, 18.0240)),
    ],
)
def test_wrong_hpd_limits_do_not_have_equal_density_at_their_ends(target, stop_time, printed, right):
    predictive = fitted(stop_time, "informative").predictive(target)
    assert predictive.hpd() == pytest.approx(right, abs=5e-5)
    assert predictive.pdf(printed[0]) < predictive.pdf(printed[1]) / 2


@pytest.mark.parametrize(
    ("stop_time", "prior", "means"),
    [
        (6.5, "informative", (4.58870, 5.94648)),
        (6.5, "vague", (4.74332, 5.94502)),
        (10, "informative", (4.14930, 5.94331)),
        (10, "vague", (4.13163, 5.94151)),
    ],
)
def test_bayes_estimates_match_the_reference_implementation(stop_time, prior, means):
    assert fitted(stop_time, prior).parameters["mean"].tolist() == pytest.approx(means, abs=5e-6)


def test_the_scale_is_bounded_by_h_and_not_by_g():
    # The paper has min(x1, g), with g = 3.48 far below the true scale of 6.
    assert fitted(10, "informative").parameters.loc["scale", "hpd_upper"] == pytest.approx(6.0034)
