"""A larger model's improper posterior is refused with a prior that works, unless its plateau is very low."""

from math import inf

import numpy as np
import pytest

import lifecast as lc
from lifecast.errors import PriorExample
from lifecast.fitting.problem import Problem

TIMES = np.array([31.0, 44, 52, 67, 73, 88, 95, 120])
LINEAR = lc.Regression("weibull", {"x": "linear"})


def stressed(failed, **covariates):
    return lc.LifeData.from_times(TIMES, failed, covariates=covariates)


def inspected(failed, units=20):
    """Units looked at once, at ages 10, 20 and 40, under each of two stresses."""
    ages, failed = np.tile([10.0, 20, 40], 2), np.array(failed)
    return lc.LifeData(
        np.r_[0 * ages, ages],
        np.r_[ages, [inf] * 6],
        np.r_[failed, units - failed],
        covariates={"x": np.tile(np.repeat([1.0, 2], 3), 2)},
    )


REFUSED = {
    "Every unit has x = 3": (stressed([1] * 8, x=[3] * 8), LINEAR),
    "'x' and 'y' cannot be told apart": (
        stressed([1] * 8, x=range(8), y=32 + 1.8 * np.arange(8)),
        lc.Regression("weibull", {"x": "linear", "y": "linear"}),
    ),
    "Every failure came at x = 2": (stressed([1] * 4 + [0] * 4, x=[2] * 4 + [1] * 4), LINEAR),
    "No unit with x = a has failed": (
        stressed([1] * 6 + [0] * 2, x=list("bbbcccaa")),
        lc.Regression("lognormal", {"x": "factor"}),
    ),
    "too few distinct conditions": (
        stressed([1] * 6 + [0] * 2, x=[1, 1, 1, 2, 2, 2, 1, 2], y=[1, 1, 1, 2, 2, 2, 2, 1]),
        lc.Regression("weibull", {"x": "linear", "y": "linear"}),
    ),
    "Too few failures were timed to bound": (stressed([1, 1, 0, 0, 0, 0, 0, 0], x=[1, 2] * 4), LINEAR),
    "Too few failures were timed": (inspected([4, 6, 9, 7, 10, 13]), LINEAR),
    "do not fix|does not fall": (
        lc.LifeData([0, 0, 5, 7, 9, 12, 15], [4, 6, 5, 7, 9, 12, 15], covariates={"x": list("aabbbbb")}),
        lc.Regression("weibull", {"x": "factor"}),
    ),
    "None of the 8 units": (stressed([0] * 8), lc.Defective("weibull")),
    "For the mode 'rust', none of the 8": (
        lc.LifeData.from_times(TIMES, mode=["wear"] * 8),
        lc.CompetingRisks({"wear": "weibull", "rust": "weibull"}),
    ),
    "For the mode 'rust', too few failures": (
        lc.LifeData.from_times(TIMES, mode=["rust"] + ["wear"] * 7),
        lc.CompetingRisks("weibull"),
    ),
    "The first failures tie at 31": (np.r_[31, 31, TIMES], lc.Threshold("weibull")),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_it_is_refused_with_its_cause_and_a_prior_that_cures_it(cause):
    data, model = REFUSED[cause]
    with pytest.raises(lc.InputError, match=cause) as refused:
        _ = Problem.of(data, None, model, None).reference
    (example,) = (part for part in refused.value.cure.parts if isinstance(part, PriorExample))
    prior = {name: getattr(lc, kind)(*constants) for name, (kind, *constants) in example.parts.items()}
    assert np.isfinite(Problem.of(data, None, model, prior).reference.log_integral)


def test_a_low_plateau_is_left_out_with_a_note():
    data = inspected([10, 60, 150, 40, 130, 190], units=200)
    reference = Problem.of(data, None, LINEAR, None).reference
    theta, weights = reference.weighted_points()
    best = lc.fit_mle(data, family=LINEAR).parameters.loc["x"]
    assert "You need do nothing" in reference.notes[0]
    assert theta[2] @ weights == pytest.approx(
        best["estimate"], abs=0.01
    )  # large samples: a fifth of an error


def test_tied_first_failures_among_many_are_left_out_with_a_note():
    times = np.round(100 + 50 * np.random.default_rng(1).weibull(3, 200))
    (note,) = Problem.of(np.r_[times.min(), times], None, lc.Threshold("weibull"), None).reference.notes
    assert "tie at" in note


def test_failures_known_only_by_interval_need_no_note():
    edges = np.tile([5.0, 10, 20, 40], 2)
    data = lc.LifeData(edges, 2 * edges, [1, 4, 6, 2, 3, 7, 2, 1], covariates={"x": np.repeat([1, 2], 4)})
    assert Problem.of(data, None, LINEAR, None).reference.notes == ()
