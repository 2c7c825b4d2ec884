"""`simulate` against tests run a unit at a time."""

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from tests.evidence import experiments
from tests.examples import PLAN

TRUTH = {"family": "weibull", "parameters": {"shape": 2, "scale": 3}}


@pytest.mark.parametrize(
    "scheme", [lc.MidCensored(9, 2, 4), lc.ProgressiveHybrid(PLAN, 3), lc.FirstFailure(PLAN, 3)], ids=repr
)
def test_it_has_the_law_of_the_experiment(scheme):
    rng, law = np.random.default_rng(1), stats.weibull_min(2, scale=3)
    ours = [lc.simulate(scheme, **TRUTH, seed=rng).sum() for _ in range(500)]
    theirs = [sum(experiments.run(scheme, law, rng).seen) for _ in range(500)]
    assert stats.ks_2samp(ours, theirs).pvalue > 1e-3


def test_a_seed_fixes_it():
    first, again, other = (lc.simulate(lc.Complete(5), **TRUTH, seed=seed).tolist() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("scheme", "parameters", "message"),
    [
        (lc.Complete(), {"shape": 1, "scale": 1}, r"Complete\(20\)"),
        (lc.Complete(9), {"shape": 1}, "no value for scale"),
        (lc.Complete(9), {"shape": 1e-4, "scale": 1}, "beyond the range of floating point"),
    ],
)
def test_what_cannot_be_simulated_is_refused(scheme, parameters, message):
    with pytest.raises(lc.InputError, match=message):
        lc.simulate(scheme, family="pareto", parameters=parameters, seed=1)
