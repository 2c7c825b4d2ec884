"""Many tests run at once agree with the schemes' reading of each record, and with theory."""

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from lifecast.data.schemes.runs import SEEN
from tests.examples import PLAN, SCHEMES


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_each_unit_lies_where_the_record_says(scheme):
    lifetimes = 1 + np.random.default_rng(1).pareto(2.0, (60, scheme.units))
    runs = scheme.follow(lifetimes)
    for test, groups in enumerate(runs.groups):
        lower, upper = (
            np.where(groups == SEEN, lifetimes[test], x[test, groups]) for x in (runs.starts, runs.ends)
        )
        assert ((lower <= lifetimes[test]) & (lifetimes[test] <= upper)).all()
        observation = scheme.observe(scheme.record_of(runs, test))
        data = observation.data
        read = np.repeat(np.c_[data.lower, data.upper], data.count, axis=0)
        assert sorted(map(tuple, read)) == sorted(zip(lower, upper, strict=True))
        assert observation.running_counts.sum() == runs.sizes[test, -1]


def test_withdrawals_are_random():
    # Theory: the spacings of exponential failures, times the numbers at risk, are unit exponentials.
    runs = lc.Progressive(PLAN).follow(np.random.default_rng(2).standard_exponential((4000, 18)))
    at_risk = 18 - np.cumsum([0, *(removal + 1 for removal in PLAN[:-1])])
    for spacing in (np.diff(runs.times, prepend=0) * at_risk).T:
        assert stats.kstest(spacing, "expon").pvalue > 1e-3
    # And a withdrawn unit has no memory.
    remaining = (runs.lifetimes - runs.starts[:, :1])[runs.groups == 0]
    assert stats.kstest(remaining, "expon").pvalue > 1e-3
