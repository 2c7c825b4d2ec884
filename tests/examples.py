"""Small data sets that many tests share."""

from math import inf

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


def exact(data, scheme=None, **options):
    return lc.fit_and_predict(data, scheme, method="exact", **options)
