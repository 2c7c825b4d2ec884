"""The nonparametric estimate where intervals overlap."""

import numpy as np
import pytest
from scipy import optimize

import lifecast as lc
from lifecast.data import nonparametric
from lifecast.data.nonparametric import product_limit


def test_on_current_status_data_it_is_the_isotonic_regression():
    ages, failed, looked_at = np.arange(1.0, 6), np.array([1, 4, 2, 6, 7]), np.array([10, 10, 12, 9, 9])
    data = lc.LifeData([*0 * ages, *ages], [*ages, *ages * np.inf], [*failed, *(looked_at - failed)])
    steps = nonparametric.nonparametric(data)
    expected = optimize.isotonic_regression(failed / looked_at, weights=looked_at).x
    assert steps.cdf[np.searchsorted(steps.start, ages, "right") - 1] == pytest.approx(expected, abs=1e-6)


def test_with_late_entry_and_no_overlap_it_is_the_product_limit():
    data = lc.LifeData.from_times(
        [1, 2, 3, 3, 4, 5, 6], [1, 1, 0, 1, 1, 1, 0], entry=[0, 0, 0, 1.5, 2.5, 0, 3.5]
    )
    found, expected = nonparametric._turnbull(data), product_limit(data)
    at_failures = np.searchsorted(found.start, expected.start, "right") - 1
    assert found.cdf[at_failures] == pytest.approx(expected.cdf, abs=1e-6)
