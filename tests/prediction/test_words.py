"""The sentences for quantities of the population, and for one-sided bounds."""

import math

import pytest

import lifecast as lc
from lifecast.data.observation import Observation
from lifecast.prediction.intervals import Limits
from tests.examples import MIXED

SEEN = Observation.of_fleet(MIXED)


@pytest.mark.parametrize(
    ("target", "side", "value", "ending"),
    [
        (lc.LifeQuantile(0.1, at={"volts": 5}), "lower", 2829.6, "fail) at volts = 5 is at least 2,830."),
        (lc.Reliability(9), "lower", 0.9999871, "outlive age 9 is at least 99.9987%."),
        (lc.MeanLife(), "upper", math.inf, "no 90% upper bound on the mean life (MTTF)."),
        (lc.RemainingLife(3), "upper", 0.25, "one unit aged 3 is at most 0.25."),
        (lc.FailureCount(3), "upper", 12.0, "is at most 12."),
    ],
)
def test_a_bound(target, side, value, ending):
    assert target.bound_sentence(SEEN, side, value, 0.9).endswith(ending)


def test_a_reliability_is_never_rounded_to_certainty():
    words = lc.Reliability(9).sentence(SEEN, Limits(0.9995, 0.99, 0.999992, 0, 1), 0.95, 0.95)
    assert "between 99% and 99.9992%" in words
