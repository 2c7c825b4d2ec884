"""Simulated data sets censored as the real one was."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from lifecast.data.life_data import LifeData, merge_equal, oldest_age, row_kinds
from lifecast.data.schemes.base import MOST_SIMULATED, Scheme
from lifecast.errors import InputError
from lifecast.models.families.base import Family
from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.support import validation

Replicas = Callable[[], LifeData | None]
"""Gives None for a sample with a time beyond the range of floating point."""


def run_test(scheme: Scheme, family: Family, theta: Theta, rng: np.random.Generator) -> Array:
    units = validation.whole(scheme.units, "The number of units", maximum=MOST_SIMULATED)
    with ignore_float_errors():
        lifetimes = np.exp(family.log_time_at(np.sort(rng.standard_exponential(units)), theta))
    return scheme.run(lifetimes, rng)


def scheme_replicas(scheme: Scheme, family: Family, theta: Theta, rng: np.random.Generator) -> Replicas:
    def replica() -> LifeData | None:
        record = run_test(scheme, family, theta, rng)
        return scheme.observe(record).data if np.isfinite(record).all() else None

    return replica


def fleet_replicas(data: LifeData, family: Family, theta: Theta, rng: np.random.Generator) -> Replicas:
    """Field data have no scheme, so each unit is watched for as long as it was, or would have been.

    A running unit keeps its age. A failed one draws the age to which it would have been watched from
    the product-limit estimate of those ages (Davison and Hinkley, 1997, the conditional bootstrap).
    """
    seen, running, unseen = row_kinds(data)
    if unseen.any():
        raise InputError(
            f"{data.count[unseen].sum():,} units failed unseen, and LifeData does not say when each was "
            "inspected, so no sample like it can be simulated.",
            "Pass the counts with lc.Inspections.",
        )
    ages, leaving = merge_equal(data.lower[running], data.count[running])
    watched = _total_below(data.entry, data.count, ages, "right") - _total_below(
        data.lower, data.count, ages, "left"
    )
    # A sentinel age stands for never leaving, where the oldest unit failed.
    hazard = np.r_[0, np.cumsum(-np.log((1 - leaving / watched).clip(1e-300))), np.inf]
    ages = np.r_[ages, np.inf if data.lower[seen].max() >= oldest_age(data) or not len(ages) else ages[-1]]
    failed = np.repeat(np.flatnonzero(seen), data.count[seen])
    origin, failed_at = np.r_[np.flatnonzero(running), failed], data.lower[failed]
    so_far = hazard[np.searchsorted(ages[:-1], failed_at)]
    entry = data.entry[origin]
    count = np.r_[data.count[running], np.ones(len(failed_at), int)]

    def replica() -> LifeData | None:
        drawn = ages[np.searchsorted(hazard[1:], so_far + rng.standard_exponential(len(so_far)))]
        until = np.r_[data.lower[running], drawn]
        with ignore_float_errors():
            before = family.hazard_at(entry, theta)
            chance = np.where(np.isinf(until), 1, -np.expm1(before - family.hazard_at(until, theta)))
            failures = rng.binomial(count, chance)
            unit = np.repeat(np.arange(len(count)), failures)
            spent = -np.log1p(-chance[unit] * rng.random(len(unit)))
            times = np.exp(family.log_time_at(before[unit] + spent, theta)).clip(entry[unit], until[unit])
        if not np.isfinite(times).all():
            return None
        left = failures < count
        return data.take(
            origin[np.r_[unit, np.flatnonzero(left)]],
            lower=np.r_[times, until[left]],
            upper=np.r_[times, np.full(left.sum(), np.inf)],
            count=np.r_[np.ones(len(times)), (count - failures)[left]],
        )

    return replica


def _total_below(
    keys: Array, counts: np.typing.NDArray[np.int64], bounds: Array, side: Literal["left", "right"]
) -> Array:
    distinct, totals = merge_equal(keys, counts)
    return np.r_[0, np.cumsum(totals)][np.searchsorted(distinct, bounds, side)]
