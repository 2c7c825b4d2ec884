"""What a count is given, what it is called, and what really followed."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifecast as lc
from lifecast.models.families.catalogue import find_family
from lifecast.prediction.targets.base import Sequel
from tests.examples import MIXED, exact

EVERYTHING = lc.FailureCount(3, after=1, warranty=6.5, shipments={0: 10, 1.5: 5}, replace=True)


def test_it_prints_only_what_was_given():
    assert repr(lc.FailureCount(300.0)) == "FailureCount(within=300)"
    assert repr(EVERYTHING) == (
        "FailureCount(within=3, after=1, warranty=6.5, shipments={0: 10, 1.5: 5}, replace=True)"
    )


def test_shipments_may_be_a_series_in_any_order():
    assert lc.FailureCount(3, shipments=pd.Series([5, 10], [1, 0])) == lc.FailureCount(
        3, shipments={0: 10, 1: 5}
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"after": 3}, r"not before the end.*within=6"),
        ({"after": -1}, "after is -1"),
        ({"warranty": 0}, "warranty is 0"),
        ({"shipments": [1000, 1200]}, "units that enter service at each time"),
        ({"shipments": {-1: 10}}, "time from now is -1"),
        ({"shipments": {1: 2.5}}, r"shipment at 1 is 2\.5"),
        ({"replace": "no"}, "True or False"),
        ({"mode": ["a", "b"]}, "one failure mode"),
        ({"mode": "wear"}, "no failure modes"),
        ({"at": {"load": 1}}, "running units keep their own"),
        ({"at": {"load": 1}, "replace": True}, "no covariates"),
    ],
)
def test_bad_arguments_are_refused_with_the_cure(options, message):
    with pytest.raises(lc.InputError, match=message):
        exact(MIXED, family="exponential", predict=lc.FailureCount(3, **options))


def test_shipments_need_no_running_unit():
    result = exact(
        [1, 2], family="exponential", prior={"scale": 2}, predict=lc.FailureCount(3, shipments={1: 50})
    )
    assert result.predictions["median"].item() == stats.binom.median(50, -np.expm1(-1))


def test_its_sentence_says_what_is_counted():
    result = exact(MIXED, family="exponential")
    sentence = EVERYTHING.sentence(result.observation, (5, 2, 9, 2, 9), 0.95, 0.9612)
    assert sentence == (
        "There is a 96.1% chance of between 2 and 9 failures under a warranty to age 6.5 between 1 and 3 "
        "from now among the 7 running units, the 15 units to be shipped and their replacements; "
        "the median is 5."
    )


def test_it_is_saved_and_loaded(tmp_path):
    result = exact(MIXED, family="exponential", predict=EVERYTHING)
    result.save(tmp_path / "count.nc")
    loaded = lc.load(tmp_path / "count.nc")
    assert loaded.targets == (EVERYTHING,)
    pd.testing.assert_frame_equal(loaded.predictions, result.predictions)


def test_its_simulated_outcome_is_poisson_at_a_constant_hazard():
    rng, tests = np.random.default_rng(1), 20_000
    lives, family = np.sort(4 + rng.exponential(2, (tests, 3))), find_family("exponential")
    counts = EVERYTHING.outcome(
        Sequel(lives, np.zeros(tests, int), np.full(tests, 4.0), family, [np.log(2)], rng)
    )
    mean = (3 * 1.5 + 10 * 2 + 5 * 1.5) / 2  # each cohort's time in the window and under warranty
    assert counts.mean() == pytest.approx(mean, abs=4 * np.sqrt(mean / tests))
    assert counts.var() == pytest.approx(mean, rel=0.05)
