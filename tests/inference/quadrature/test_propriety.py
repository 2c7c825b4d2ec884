"""Informative data are answered, though the density may level off far from its peak. The rest are refused."""

import re
from math import inf, log, sqrt

import numpy as np
import pytest
from scipy import integrate, stats

import lifecast as lc
from tests.examples import exact

UNIT = lc.FutureSample(1, 1)
LEFT_OUT = "was left out. You need do nothing."


def median(result):
    assert result.check.passed
    return result.predictions["median"].iloc[0]


def test_a_plateau_far_below_the_mode_is_left_out_and_said_so():
    ages = np.array([1.0, 2, 3, 4])
    failed = np.round(5000 * stats.weibull_min.cdf(ages, 2, scale=3))
    data = lc.LifeData(np.r_[0 * ages, ages], np.r_[ages, [inf] * 4], np.r_[failed, 5000 - failed])
    result = exact(data, family="weibull")
    assert any(note.endswith(LEFT_OUT) for note in result.notes)
    assert not re.search("log unit|improper", repr(result))
    assert result.parameters["median"].tolist() == pytest.approx([2, 3], rel=2e-3)


@pytest.mark.parametrize(("size", "is_answered"), [(27, False), (29, True)])
def test_a_plateau_is_left_out_only_beyond_20_log_units(size, is_answered):
    # Theory: a Weibull fits two ages exactly, and the plateau gives both a chance of 1/2.
    data = lc.LifeData([0, 1, 0, 2], [1, inf, 2, inf], np.round(size * np.array([0.1, 0.9, 0.9, 0.1])))
    assert (data.count @ np.log(2 * data.count / size) > 20) == is_answered
    if is_answered:
        assert any(note.endswith(LEFT_OUT) for note in exact(data, family="weibull").notes)
    else:
        with pytest.raises(lc.InputError, match="No failure was timed"):
            exact(data, family="weibull")


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic", "inverse_weibull"])
def test_a_fleet_that_all_entered_late_is_answered_as_if_one_had_not(family):
    # Theory: hardly any of these lives could end by age 1, so entering then says next to nothing.
    times = np.round(stats.weibull_min(3, scale=100).ppf((np.arange(100) + 0.5) / 100), 1)
    late, early = (
        exact(lc.LifeData.from_times(times, entry=[first] + [1] * 99), family=family) for first in (1, 0)
    )
    assert median(late) == pytest.approx(median(early), rel=1e-5)
    assert any(note.startswith("No unit was watched from new") for note in late.notes)


def test_one_timed_failure_does_not_spoil_inspection_data():
    # Independent: 0.711 without the timed failure, and 0.702 with a second, on a dense grid.
    lower, upper = [0, 0, 0, 100, 200, 300, 150], [100, 200, 300, inf, inf, inf, 150]
    data = lc.LifeData(lower, upper, [10, 50, 90, 90, 50, 10, 1])
    assert median(exact(data, family="weibull")) == pytest.approx(0.706, rel=0.005)


@pytest.mark.parametrize(("failures", "units", "right"), [([0, 3, 4], 7, 202.4), ([0, 0, 5], 20, 322.0)])
def test_failures_in_the_last_one_or_two_intervals_give_a_proper_posterior(failures, units, right):
    # Independent: simulation, unit by unit, from a dense grid.
    result = exact(failures, lc.Inspections(units, [100, 200, 300]), family="weibull", predict=UNIT)
    assert median(result) == pytest.approx(right, rel=0.005)
    assert not any(note.endswith(LEFT_OUT) for note in result.notes)


def test_a_ridge_that_narrows_for_ever_is_followed_to_its_end():
    # Independent: SciPy's quad, over the log-shape and z = shape * log(200 / scale), which do not narrow.
    def mass(log_shape, weigh):
        shape, ages = np.exp(log_shape), np.array([[100], [200], [300], [age]])
        log_hazards = np.linspace(-14, 4, 361) + shape * np.log(ages / 200)
        early, middle, late, asked = np.exp(-np.exp(log_hazards.clip(max=9)))
        return ((early - middle) ** 3 * (middle - late) ** 4 * asked**weigh).sum() / shape

    age = median(exact([0, 3, 4], lc.Inspections(7, [100, 200, 300]), family="weibull", predict=UNIT))
    outlives, whole = (integrate.quad(mass, -4, 25, (weigh,), points=[1, 3, 5, 8])[0] for weigh in (1, 0))
    assert outlives / whole == pytest.approx(0.5, abs=1e-6)


def test_tight_data_may_need_a_shape_beyond_floating_point():
    times = stats.lognorm(0.02, scale=100).ppf((np.arange(10) + 0.5) / 10)
    assert median(exact(times, family="generalized_inverted_exponential")) == pytest.approx(100, rel=0.005)


def test_with_no_failure_and_a_known_shape_the_weibayes_prior_is_offered():
    # Theory: the classical 90% bound is (sum of t^shape / -log 0.1)^(1 / shape), here 1,041.99.
    test = {"data": [], "scheme": lc.TypeI(10, 500), "family": "weibull", "method": "exact"}
    with pytest.raises(lc.InputError, match="Weibayes") as refusal:
        lc.fit_and_predict(**test, prior={"shape": 2})
    (power,) = re.findall(r'"scale": lc\.Power\((.*?)\)', str(refusal.value))
    result = lc.fit_and_predict(**test, prior={"shape": 2, "scale": lc.Power(float(power))}, level=0.8)
    assert result.parameters.loc["scale", "et_lower"] == pytest.approx(sqrt(10 * 500**2 / log(10)), rel=1e-6)
