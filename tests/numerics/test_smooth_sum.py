"""The expected sums are added up term by term."""

import numpy as np
import pytest
from scipy import stats

from lifecast.numerics.smooth_sum import smooth_sum


@pytest.mark.parametrize(
    ("function", "stop"),
    [
        (stats.nbinom(3, 1e-4).sf, 400_000),
        (stats.nbinom(0.4, 1e-3).sf, 30_000),
        (stats.poisson(5000).sf, 5100),
        (lambda k: 0.5 * (k < 777) + 0.5 * stats.poisson(3000).sf(k), 9000),
    ],
)
def test_a_long_sum_takes_few_terms(function, stop):
    asked = []
    found = smooth_sum(lambda k: asked.extend(k) or function(k), 0, stop, 1e-5)
    assert found == pytest.approx(function(np.arange(stop)).sum(), abs=1e-5)
    assert len(asked) < stop / 10


@pytest.mark.parametrize("stop", [0, 3, 4, 66, 67, 68, 200])
def test_a_sum_stops_before_its_last_number(stop):
    expected = sum(k**5 for k in range(3, stop))
    assert smooth_sum(lambda k: k**5, 3, stop, 1.0) == pytest.approx(expected, rel=1e-11)
