"""The errors of Shastri, Ranjan and Pal (2020), each reproduced from its formulas and then put right."""

import numpy as np
import pytest

import lifecast as lc
from tests.examples import exact


def case_one(n, shape, first, b0=1.0):
    times = first * 1.1 ** np.arange(n)
    result = exact(times, prior={"shape": shape, "scale": lc.Power(0.5, b0)})
    return result.predictive(lc.FutureSample(n, 1))


def papers_limits(n, shape, exponent):
    """Its equations 3.1 and 3.2, at b0 = 1, a0 = 0.5 and m = n."""
    return (np.array([0.975, 0.025]) * (2 * n * shape + 0.5) / (n * shape + 0.5)) ** exponent


@pytest.mark.parametrize(
    ("n", "shape", "printed", "right"),
    [
        (6, 0.5, 0.33979, 2.34759),
        (6, 2, 1.92692, 0.49754),
        (20, 0.5, 0.09438, 0.59899),
        (20, 2, 0.41414, 0.14909),
    ],
)
def test_tables_1_and_2_were_computed_with_the_wrong_exponent(n, shape, printed, right):
    assert np.diff(papers_limits(n, shape, -shape / n)).item() == pytest.approx(printed, abs=1e-5)
    assert np.diff(case_one(n, shape, first=1.2).interval()).item() == pytest.approx(right, abs=5e-6)


@pytest.mark.parametrize(("n", "shape"), [(6, 0.5), (6, 2), (20, 0.5), (20, 2)])
def test_case_one_limits_hold_far_less_than_95_percent_under_the_papers_own_posterior(n, shape):
    lower, upper = case_one(n, shape, first=1.2).cdf(papers_limits(n, shape, -1 / (n * shape)))
    assert 0.715 < upper - lower < 0.825


def test_the_scale_is_bounded_by_the_first_failure_as_well_as_by_b0():
    # So past the first failure b0 has no effect, where the paper's limits are proportional to it.
    assert case_one(6, 2, first=1.2, b0=3).interval() == pytest.approx(case_one(6, 2, 1.2, b0=2).interval())
