"""The shortest interval touches an edge only where it should, and the check notices if it does not."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import lifecast as lc
from lifecast.numerics.inverse_cdf import Quantiles
from lifecast.prediction import intervals
from lifecast.prediction.intervals import find_limits
from lifecast.prediction.limit_errors import limit_errors
from tests.examples import REPAIRS, exact

EMPTY_STRETCH = {
    "data": lc.LifeData.from_times([105, 120, 160, 30, 140], [1, 1, 1, 0, 0], [1, 1, 1, 20, 1]),
    "prior": {"scale": 100},
    "predict": lc.NextFailure(2),
}
KNOWN = {
    "data": [1, 2, 3],
    "family": "inverse_weibull",
    "prior": {"shape": 0.5, "scale": 1000},
    "level": 0.999,
}
LAST_OF_MANY = {"data": REPAIRS, "predict": lc.FutureSample(100, 100), "level": 0.99}
pytestmark = pytest.mark.filterwarnings("ignore:(?!The arithmetic):lifecast.LifecastWarning")


def curve_of(*laws):
    def curve(t):
        values = np.mean([[law.cdf(t), law.sf(t), t * law.pdf(t)] for law in laws], axis=0)
        return values, 1e-15 * values

    return curve


def limits_of(level, *laws):
    support = min(law.support()[0] for law in laws), max(law.support()[1] for law in laws)
    guesses = np.concatenate([law.ppf([0.1, 0.4, 0.7, 0.9]) for law in laws])
    limits = find_limits(Quantiles(curve_of(*laws), support, guesses), level, 1e-7)
    assert limit_errors(curve_of(*laws), support, limits).max() < 1e-5
    return limits


@pytest.mark.parametrize(
    ("problem", "right"),
    [
        (EMPTY_STRETCH, 70),  # theory: a second failure needs a unit of age 30 to reach the scale
        (KNOWN, 1.038747),  # independent: where SciPy's density equals that at the upper limit
        (LAST_OF_MANY, 1.73251),  # independent: the closed form, in arbitrary precision
    ],
)
def test_an_hpd_limit_far_out_in_a_tail_does_not_snap_to_the_edge(problem, right):
    result = exact(**problem)
    assert result.check.passed
    assert result.predictions["hpd_lower"].item() == pytest.approx(right, rel=1e-5)


@pytest.mark.parametrize("problem", [EMPTY_STRETCH, KNOWN, LAST_OF_MANY])
def test_the_check_catches_a_limit_that_snapped_to_the_edge(problem, monkeypatch):
    find = intervals._Shortest.find
    monkeypatch.setattr(intervals._Shortest, "find", lambda *given, **named: (0.0, find(*given, **named)[1]))
    with pytest.warns(lc.LifecastWarning, match="failed its check.* hpd_lower"):
        assert not exact(**problem).check.passed


def test_a_closed_form_places_a_limit_that_cuts_off_next_to_nothing():
    # Theory: near the stop time the density of the 8th failure grows like the 7th power of the wait.
    result = exact([], lc.TypeI(10, 3), prior={"shape": lc.Gamma(2, 1), "scale": 1}, predict=lc.SameSample(8))
    lower, upper = result.predictions[["hpd_lower", "hpd_upper"]].iloc[0]
    rate = 1 + 10 * np.log(3)  # of the shape's gamma posterior, whose 8th moment is 9! / rate^8
    density = 360 * math.factorial(9) / rate**8 * np.log(lower / 3) ** 7 / lower
    assert result.check.passed
    assert density == pytest.approx(result.predictive(lc.SameSample(8)).pdf(upper), rel=0.01, abs=0)


def test_the_check_catches_equal_tails_passed_off_as_shortest():
    law = stats.gamma(3)
    limits = limits_of(0.9, law)
    wrong = limits._replace(hpd_lower=limits.et_lower, hpd_upper=limits.et_upper)
    assert limit_errors(curve_of(law), law.support(), wrong)[3:].min() > 0.01


@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
@pytest.mark.parametrize(
    "law", [stats.gamma(1.3), stats.gamma(40), stats.lognorm(3), stats.invgamma(0.7), stats.beta(6, 1.5)]
)
def test_limits_are_scipys_quantiles_and_the_points_of_equal_density(law, level):
    def ends(split):
        below, above = (1 - level) / (1 + np.exp([-split, split]))
        return np.array([law.ppf(below), law.isf(above)])

    split = optimize.brentq(lambda split: np.diff(law.logpdf(ends(split)))[0], -80, 20)
    limits = limits_of(level, law)
    assert limits[:3] == pytest.approx([law.median(), *law.interval(level)], rel=1e-8)
    assert limits[3:] == pytest.approx(ends(split), rel=1e-6, abs=1e-6 * limits.et_lower)


def test_a_density_that_is_greatest_at_an_edge_gives_an_interval_from_it():
    assert limits_of(0.9, stats.expon(5))[3:] == pytest.approx([5, 5 + np.log(10)])
    assert limits_of(0.9, stats.beta(2, 1))[3:] == pytest.approx([0.1**0.5, 1])


def test_of_two_humps_the_narrower_is_chosen():
    narrow = stats.lognorm(0.01, scale=50)
    lower, upper = limits_of(0.4, stats.lognorm(0.3, scale=10), narrow)[3:]
    assert narrow.cdf(upper) - narrow.cdf(lower) == pytest.approx(0.8, rel=1e-5)


def test_a_very_heavy_tail_does_not_hide_a_limit_near_the_edge():
    # Theory: a lognormal density is symmetric in log-time about its mode, here exp(22).
    lower, upper = limits_of(0.95, stats.lognorm(4, loc=1, scale=math.exp(38)))[3:]
    assert math.log(lower - 1) + math.log(upper - 1) == pytest.approx(44, abs=1e-4)


def test_a_mean_life_with_a_limit_in_a_thin_tail_passes_its_check():
    ages = [230, 334, 423, 990, 1009, 1510, 200, 500, 900, 1300, 1800]
    data = lc.LifeData.from_times(ages, [1] * 6 + [0] * 5, [1] * 6 + [560, 430, 380, 290, 37])
    assert exact(data, family="auto", predict=lc.MeanLife()).check.passed


def test_a_faint_spike_at_the_edge_does_not_hide_a_shorter_interval():
    # Theory: inside the support, the shortest interval has equal density at its ends.
    last = lc.FutureSample(100, 100)
    result = exact([1.3026, 1.4153, 1.5369], lc.TypeI(6, 1.641), family="lomax", predict=last, level=0.99)
    lower, upper = result.predictive(last).pdf(result.predictions[["hpd_lower", "hpd_upper"]].iloc[0])
    assert result.check.passed
    assert lower / upper == pytest.approx(1, rel=1e-3)
