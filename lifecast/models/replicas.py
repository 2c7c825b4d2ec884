"""Simulated data sets censored as the real one was."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from lifecast.data.life_data import LifeData, merge_equal, oldest_age, row_kinds
from lifecast.data.schemes.base import MOST_SIMULATED, Scheme
from lifecast.errors import InputError
from lifecast.models.families.base import Family
from lifecast.numerics.backend import NUMPY, Array, Index, Theta, ignore_float_errors
from lifecast.support import validation

Replicas = Callable[[], LifeData | None]
"""Gives None for a sample with a time beyond the range of floating point."""
_MOST_CONDITIONS, _FEWEST_UNITS = 24, 3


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
    terms, failed = (
        family.terms(data.covariates, len(data)),
        np.repeat(np.flatnonzero(seen), data.count[seen]),
    )
    origin = np.r_[np.flatnonzero(running), failed]
    entry, count = data.entry[origin], np.r_[data.count[running], np.ones(len(failed), int)]
    of_row = conditions_tested(data, terms)
    watches = [
        (of_row[failed] == each, _ends_of_watch(data.take(of_row == each), rng))
        for each in np.unique(of_row[failed])
    ]

    def replica() -> LifeData | None:
        drawn, each = np.empty(len(failed)), family.given(terms[:, origin])
        for chosen, draw in watches:
            drawn[chosen] = draw()
        until = np.r_[data.lower[running], drawn]
        with ignore_float_errors():
            before = each.hazard_at(entry, theta)
            after = np.where(np.isinf(until), each.total_hazard(theta), each.hazard_at(until, theta))
            chance = -np.expm1(before - after)
            failures = rng.binomial(count, chance)
            unit = np.repeat(np.arange(len(count)), failures)
            spent, lost = (
                -np.log1p(-chance[unit] * rng.random(len(unit))),
                family.given(terms[:, origin[unit]]),
            )
            times = np.exp(lost.log_time_at(before[unit] + spent, theta)).clip(entry[unit], until[unit])
            modes = _modes_at(lost, times, theta, rng)
        if not np.isfinite(times).all():
            return None
        left = np.flatnonzero(failures < count)
        # A unit that can never fail is given up on when the last one does.
        survived = np.where(np.isinf(until[left]), times.max(initial=oldest_age(data)), until[left])
        return data.take(
            origin[np.r_[unit, left]],
            lower=np.r_[times, survived],
            upper=np.r_[times, np.full(len(left), np.inf)],
            count=np.r_[np.ones(len(times)), (count - failures)[left]],
            retired=None,
            mode=np.r_[modes, np.full(len(left), "")] if family.modes else None,
        )

    return replica


def conditions_tested(data: LifeData, terms: Array) -> Index:
    """Each row's condition, from 0, where a few were tested and so each may have been watched in its own way.

    Where nearly every unit has its own, all rows are given 0.
    """
    if len(terms) and len(np.unique(terms[0])) <= _MOST_CONDITIONS:
        distinct, of_row = np.unique(terms, axis=1, return_inverse=True)
        if distinct.shape[1] <= min(_MOST_CONDITIONS, data.units / _FEWEST_UNITS):
            return of_row.ravel()
    return np.zeros(len(data), np.intp)


def _ends_of_watch(data: LifeData, rng: np.random.Generator) -> Callable[[], Array]:
    """Draws, for each unit that was seen to fail, the age to which it would have been watched."""
    seen, running, _ = row_kinds(data)
    ages, leaving = merge_equal(data.lower[running], data.count[running])
    watched = _total_below(data.entry, data.count, ages, "right") - _total_below(
        data.lower, data.count, ages, "left"
    )
    # A sentinel age stands for never leaving, where the oldest unit failed.
    hazard = np.r_[0, np.cumsum(-np.log((1 - leaving / watched).clip(1e-300))), np.inf]
    ages = np.r_[ages, np.inf if data.lower[seen].max() >= oldest_age(data) or not len(ages) else ages[-1]]
    so_far = hazard[np.searchsorted(ages[:-1], np.repeat(data.lower[seen], data.count[seen]))]
    return lambda: ages[np.searchsorted(hazard[1:], so_far + rng.standard_exponential(len(so_far)))]


def _modes_at(family: Family, times: Array, theta: Theta, rng: np.random.Generator) -> NDArray[np.str_]:
    """The mode of a failure at each time, in proportion to the modes' rates there."""
    if not family.modes:
        return np.empty(0, str)
    log_rates = np.array([family.only(mode).log_hazard(NUMPY, np.log(times), theta) for mode in family.modes])
    return np.array(family.modes)[(log_rates + rng.gumbel(size=log_rates.shape)).argmax(axis=0)]


def _total_below(
    keys: Array, counts: NDArray[np.int64], bounds: Array, side: Literal["left", "right"]
) -> Array:
    distinct, totals = merge_equal(keys, counts)
    return np.r_[0, np.cumsum(totals)][np.searchsorted(distinct, bounds, side)]
