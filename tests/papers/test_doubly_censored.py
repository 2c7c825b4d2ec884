"""The worked example of Amin (2002): each printed interval, and what it really is."""

import numpy as np
import pytest

import lifecast as lc
from tests.examples import DOUBLY, DOUBLY_SCHEME, exact

WHOLE = exact(DOUBLY, DOUBLY_SCHEME, predict=lc.SameSample(15))
FIFTH_MISSING = exact(
    np.delete(DOUBLY, 2), lc.MultiplyTypeII(20, [3, 4, *range(6, 12)]), predict=lc.SameSample(15)
)
FIFTEENTH, FIRST_OF_15 = lc.SameSample(15), lc.FutureSample(15, 1)


def held(predictive, lower, upper):
    return predictive.cdf(upper) - predictive.cdf(lower)


def test_the_interval_for_the_15th_failure_is_one_sided_and_not_the_shortest():
    predictive = WHOLE.predictive(FIFTEENTH)
    assert predictive.ppf([0, 0.95]) == pytest.approx([16.121, 42.8307], abs=1.1e-4)  # printed
    assert predictive.hpd() == pytest.approx([16.5978, 42.9628], abs=5e-5)


def test_the_interval_for_the_first_of_15_holds_the_level_but_is_not_the_shortest():
    predictive = WHOLE.predictive(FIRST_OF_15)
    assert held(predictive, 7.8799, 11.8134) == pytest.approx(0.95, abs=5e-5)  # printed
    assert predictive.hpd() == pytest.approx([7.6894, 11.5377], abs=5e-5)


def test_with_the_fifth_failure_missing_the_printed_intervals_fall_short():
    later, new = FIFTH_MISSING.predictive(FIFTEENTH), FIFTH_MISSING.predictive(FIRST_OF_15)
    assert [held(later, 16.121, 42.7596), held(new, 7.8759, 11.7894)] == pytest.approx([0.9493] * 2, abs=5e-4)
    assert later.ppf(0.95) == pytest.approx(42.9271, abs=5e-5)
