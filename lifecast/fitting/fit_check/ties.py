"""Tied failures, which show that ages were rounded. Taken as exact, they would fail any family."""

import numpy as np

from lifecast.data.life_data import LifeData, row_kinds
from lifecast.numerics.backend import Array


def unrounded(data: LifeData) -> tuple[Array, Array]:
    """`lower` and `upper`, with tied failures spread over the ages that could have been rounded to theirs.

    That is half way to the nearest other failure. Ages counted in whole periods start from 0.
    """
    seen = row_kinds(data)[0]
    ordered = np.sort(data.lower[seen])
    if data.count[seen].sum() == len(ordered) and (ordered[1:] > ordered[:-1]).all():
        return data.lower, data.upper
    ages, which = np.unique(data.lower[seen], return_inverse=True)
    failures = np.bincount(which, data.count[seen], len(ages))
    tied = failures > 1
    steps = np.diff(ages, prepend=0 if ages[0] else -np.inf, append=np.inf)
    reach = np.where(tied, np.minimum(steps[:-1], steps[1:]) / 2, 0)
    reach[np.isinf(reach)] = 0
    starts, ends = (ages - reach).clip(0), ages + reach
    if len(ages) > 2 and tied[1] and steps[1] < 1.01 * steps[2]:
        # Life may begin part of the way through the first step, so that is not tested alone.
        starts[1], ends[0] = starts[0], ends[1]
    if reach[0] > 0.45 * ages[0]:
        starts[starts == starts[0]] = 0
    lower, upper = data.lower.copy(), data.upper.copy()
    last = (data.count > 0) & np.isinf(upper) & (lower >= ages[-1])
    if last.any() and lower[last].max() < ends[-1] and len(ages) > 1:
        # The record ends within the last step: at its middle if ages were rounded to the nearest, and at its
        # end if they were rounded up. Take whichever keeps the failure rate closer to the step's before.
        rates = failures[-2:] / [data.count[data.lower >= age].sum() for age in ages[-2:]]
        ends[-1] = lower[last] = max(
            ages[-1] + reach[-1] * min(2 * rates[1] / rates[0] - 1, 1), lower[last].max()
        )
    lower[seen], upper[seen] = starts[which], ends[which]
    return lower, upper


def readings_as_rounded(data: LifeData) -> list[LifeData]:
    """Failures as intervals, if rounded to the nearest and if rounded up. Empty unless that reaches age 0."""
    lower, upper = unrounded(data)
    if not ((lower == 0) & (data.lower > 0)).any():
        return []
    seen = row_kinds(data)[0]
    step = np.diff(np.unique(np.r_[0, data.lower[seen]])).min()
    pairs = [(lower, upper), (np.where(seen, data.lower - step, data.lower), data.upper)]
    return [data.take(slice(None), lower=np.maximum(a, data.entry), upper=b) for a, b in pairs]
