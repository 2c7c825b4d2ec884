import mpmath
import numpy as np
import pytest

import lifecast as lc
from lifecast.models.families.catalogue import FAMILIES
from lifecast.models.likelihood import log_likelihood, pointwise_log_likelihood, rows_of
from tests.examples import MIXED, exact

WEIBULL = FAMILIES["weibull"]


def expanded_gap(unseen, start, end, shape, scale):
    """The logarithm of the mid-censoring paper's alternating sum, with digits to spare."""
    with mpmath.workdps(2000):
        a, b = ((mpmath.mpf(scale) / t) ** shape for t in (start, end))
        terms = ((-1) ** g * mpmath.binomial(unseen, g) * a ** (unseen - g) * b**g for g in range(unseen + 1))
        return float(mpmath.log(mpmath.fsum(terms)))


@pytest.mark.parametrize("unseen", [1, 4, 60, 400])
@pytest.mark.parametrize("end", [2.01, 3.0, 50.0])
def test_a_gap_is_the_papers_binomial_sum(unseen, end):
    rows = rows_of(lc.LifeData([2.0], [end], [unseen]))
    found = log_likelihood(FAMILIES["pareto"], rows, np.log([1.5, 0.8]))
    assert found == pytest.approx(expanded_gap(unseen, 2.0, end, 1.5, 0.8), rel=1e-12)


def test_a_counted_row_is_that_many_rows():
    columns = (np.repeat(column, MIXED.count) for column in (MIXED.lower, MIXED.upper, MIXED.entry))
    lower, upper, entry = columns
    logs = [np.log([0.7, 2.0]), np.log([3.0, 4.0])]
    expanded = pointwise_log_likelihood(WEIBULL, lc.LifeData(lower, upper, entry=entry), logs)
    assert log_likelihood(WEIBULL, rows_of(MIXED), logs) == pytest.approx(expanded.sum(axis=-1))


def test_a_gap_whose_ends_tie_holds_failures_at_that_time():
    tied = exact([1, 2, 2, 5], lc.MidCensored(7, 2, 3), predict=[lc.FutureSample(1, 1), lc.SameSample(4)])
    complete = exact([1, 2, 2, 2, 2, 2, 5])
    assert tied.predictions.iloc[0].tolist() == pytest.approx(complete.predictions.iloc[0].tolist())
    assert tied.predictions.iloc[1].tolist() == [2] * 5


@pytest.mark.parametrize("family", ["weibull", "lognormal", "pareto"])
def test_units_running_at_age_zero_change_nothing(family):
    times, options = [1, 2, 2, 2, 2, 5], {"family": family, "predict": lc.FutureSample(3, 1)}
    padded = lc.LifeData.from_times([*times, 0], [1] * 6 + [0], [1] * 6 + [500])
    assert exact(padded, **options).predictions.to_numpy() == pytest.approx(
        exact(times, **options).predictions.to_numpy(), rel=1e-6
    )


def test_a_pareto_unit_withdrawn_below_the_scale_says_nothing():
    """S is 1 below the scale. With the scale known the shape is Gamma(3, sum of log(t / scale))."""
    data = lc.LifeData.from_times([3, 4, 8, 1], [1, 1, 1, 0], [1, 1, 1, 50])
    mean = exact(data, prior={"scale": 2}).parameters.loc["shape", "mean"]
    assert mean == pytest.approx(3 / np.log(3 * 4 * 8 / 2**3))


def test_pareto_units_withdrawn_before_the_first_failure_put_a_corner_in_the_scale():
    """With shape 2 the density of the scale is s^5 below 3, times s^8 / 2^8 below the withdrawal at 2."""
    data = lc.LifeData.from_times([3, 4, 8, 2], [1, 1, 1, 0], [1, 1, 1, 4])

    def moment(k):
        return 2.0 ** (6 + k) / (14 + k) + (3.0 ** (6 + k) - 2.0 ** (6 + k)) / (6 + k)

    mean = exact(data, prior={"shape": 2}).parameters.loc["scale", "mean"]
    assert mean == pytest.approx(moment(1) / moment(0), rel=1e-7)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "pareto", "lomax"])
def test_condensing_many_rows_leaves_the_limits_as_they_were(family, monkeypatch):
    rng = np.random.default_rng(3)
    lives = 1 + rng.pareto(3, 1500) if family == "pareto" else rng.weibull(0.9, 1500)
    ages = rng.uniform(1, 3, 1500)
    data = lc.LifeData.from_times(np.minimum(lives, ages), lives < ages)
    options = {"family": family, "predict": lc.FutureSample(10, 2)}
    compressed = exact(data, **options)
    monkeypatch.setattr("lifecast.inference.quadrature.ridge.RESOLUTIONS", ())
    whole = exact(data, **options)
    sizes = [
        len(result.leading.problem.reference.log_posterior.rows["failed"].weight)
        for result in (compressed, whole)
    ]
    assert sizes[0] < sizes[1]
    assert compressed.predictions.to_numpy() == pytest.approx(whole.predictions.to_numpy(), rel=1e-7)
