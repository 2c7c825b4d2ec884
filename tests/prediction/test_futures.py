"""Each draw is one possible future, and each target keeps its own distribution in it."""

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from tests.examples import DOUBLY, DOUBLY_SCHEME, MIXED, exact, mixed_fleet

pytestmark = pytest.mark.filterwarnings("ignore::lifecast.LifecastWarning")
SALES = {0.5: 6, 2: 9}


def futures(data, targets, scheme=None, **options):
    """By target and draw. The share of draws up to each limit is held against the analytic CDF there."""
    result = exact(data, scheme, predict=targets, seed=1, **options)
    drawn = result.idata.predictions["prediction"].to_numpy().reshape(-1, len(targets)).T
    for target, values, limits in zip(targets, drawn, result.predictions.to_numpy()[:, :3], strict=True):
        for limit, chance in zip(limits, result.predictive(target).cdf(limits), strict=True):
            low, high = stats.binom.interval(1 - 1e-5, len(values), chance)
            assert low <= (values <= limit).sum() <= high, (target, limit)
    return drawn


@pytest.mark.parametrize(("data", "unit"), [(MIXED, 1), (mixed_fleet(600), 4)])
def test_counts_and_waits_tell_one_story(data, unit):
    targets = [lc.FailureCount(unit), lc.FailureCount(1.02 * unit), lc.FailureCount(1.02 * unit, after=unit)]
    sooner, later, between, first, third = futures(
        data, [*targets, lc.NextFailure(), lc.NextFailure(3)], family="weibull"
    )
    assert (sooner + between == later).all()
    assert (first < third).all()
    assert ((first <= unit) == (sooner >= 1)).all()
    assert ((third <= unit) == (sooner >= 3)).all()


def test_warranties_only_take_away_and_new_units_only_add():
    options = [{"warranty": 4}, {}, {"shipments": SALES}, {"shipments": SALES, "replace": True}]
    drawn = futures(MIXED, [lc.FailureCount(4, **each) for each in options], family="exponential")
    assert (np.diff(drawn, axis=0) >= 0).all()


def test_periods_with_replacement_add_up():
    windows = [(0, 2), (2, 5), (0, 5)]
    targets = [lc.FailureCount(end, after=start, replace=True) for start, end in windows]
    first, second, both = futures(MIXED, targets, family="weibull", prior={"shape": 2})
    assert (first + second == both).all()


def test_ranks_keep_their_order_and_agree_with_the_wait():
    ranks = [lc.SameSample(rank) for rank in (1, 2, 13, 14)]
    new = [lc.FutureSample(5, 2), lc.FutureSample(5, 3)]
    *times, wait, second, third = futures(DOUBLY, [*ranks, lc.NextFailure(2), *new], DOUBLY_SCHEME)
    assert (np.diff(times, axis=0) > 0).all()
    assert times[2] == pytest.approx(DOUBLY[-1] + wait)
    assert (second < third).all()


def test_withdrawn_units_and_progressive_tests_keep_their_order():
    times, scheme, _ = lc.datasets.progressive_hybrid()
    new = [lc.FutureSample(8, rank, [2, 0, 3]) for rank in (2, 3)]
    drawn = futures(times, [lc.Withdrawn(6, 1), lc.Withdrawn(6, 3), *new], scheme)
    assert (drawn[::2] < drawn[1::2]).all()


def test_an_average_draws_each_future_from_one_family():
    sooner, later = futures(MIXED, [lc.FailureCount(1), lc.FailureCount(1.02)], family="auto")
    assert (sooner <= later).all()
