"""Small data sets that many tests share."""

import warnings
from math import inf

import numpy as np

import lifecast as lc

DOUBLY, DOUBLY_SCHEME, _ = lc.datasets.doubly_censored()
REPAIRS = lc.datasets.repair_times().times

# Made up to hold every kind of row: seen, tied, found failed, between two ages, running, entered late.
MIXED = lc.LifeData(
    lower=[1.3, 1.9, 2.2, 3.1, 4.5, 0.0, 1.5, 2.0, 2.5, 5.0, 6.0],
    upper=[1.3, 1.9, 2.2, 3.1, 4.5, 1.6, 2.4, 4.0, inf, inf, inf],
    count=[1, 2, 1, 1, 1, 2, 3, 1, 4, 2, 1],
    entry=[0, 0, 0, 1.4, 0, 0, 0, 1.7, 0, 0, 2.0],
)

# One scheme of each kind, for lifetimes of about 1 to 3.
PLAN = [2, 0, 1, 0, 0, 2, 0, 0, 0, 3]
SCHEMES = [
    lc.Complete(9),
    lc.TypeI(18, 1.6),
    lc.TypeII(18, 9),
    lc.DoublyCensored(20, 3, 11),
    lc.MidCensored(14, 4, 4),
    lc.MultiplyTypeII(18, [2, 3, 4, 7, 8, 9, 10, 12]),
    lc.Hybrid(18, 10, 1.6),
    lc.Hybrid(18, 10, 1.6, "later"),
    lc.UnifiedHybrid(18, 6, 10, 1.4, 1.7),
    lc.Progressive(PLAN),
    lc.ProgressiveHybrid(PLAN, 1.8),
    lc.ProgressiveHybrid(PLAN, 1.8, "later"),
    lc.AdaptiveProgressiveTypeI(PLAN, 1.8),
    lc.AdaptiveProgressiveTypeII(PLAN, 1.15),
    lc.FirstFailure(PLAN, 2),
    lc.Inspections(40, [1.2, 1.5, 1.9, 2.4], [2, 0, 3, 2]),
]


def mixed_fleet(size):
    """Simulated Weibull units of distinct ages up to 100, few of them failed."""
    rng = np.random.default_rng(1)
    ages, lives = rng.uniform(0, 100, size), 300 * rng.weibull(2, size)
    return lc.LifeData.from_times(np.minimum(ages, lives), lives < ages)


def exact(data, scheme=None, **options):
    return regardless_of_fit(data, scheme, method="exact", **options)


def regardless_of_fit(*arguments, **options):
    """For tests of the arithmetic, which fit families that do not suit. Any other warning is raised."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", lc.LifecastWarning)
        result = lc.fit_and_predict(*arguments, **options)
    for each in caught:
        if str(each.message) not in result.fit_check.warnings:
            warnings.warn(each.message, stacklevel=3)
    return result
