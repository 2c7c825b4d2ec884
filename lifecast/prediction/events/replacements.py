"""The modes of a future's failures, and the failures of their replacements.

Most replacements outlast every question. Only the others are followed one by one.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lifecast.models.families.base import Family
from lifecast.numerics.backend import NUMPY, Array, Index, Tensor, Theta, as_points, ignore_float_errors
from lifecast.prediction.conditional.fleet import Fleet, Window
from lifecast.prediction.conditional.renewal import MOST_RENEWALS
from lifecast.prediction.events.base import Pairs
from lifecast.prediction.events.record import Record, Tally

_SHIPPED_AT_ONCE = 2_000_000


class _Failures(NamedTuple):
    position: Index
    ages: Array
    """Of the position, and not of the unit in it."""
    modes: Index


class Detail:
    """Between two records lies a cell. Arrays of cells are indexed by cell, point and group."""

    def __init__(
        self,
        fleet: Fleet,
        members: Mapping[Tally, Tensor],
        records: Sequence[Record],
        theta: Theta,
        rng: np.random.Generator,
    ) -> None:
        self._fleet, self._members, self._points = fleet, members, len(theta[0])
        # Each part of a record rises with age, so each can be put in order by itself.
        ages, hazards, failed = np.sort(np.array(records), axis=0).swapaxes(0, 1)
        self._starts, self._ends, counts = ages[:-1], ages[1:], np.diff(failed, axis=0).astype(np.int64)
        family, columns, limits = fleet.family, [values[:, None] for values in theta], _limits(fleet, members)
        has_modes = any(tally.window.mode for tally in members)
        greatest = _greatest_hazard(family, members, limits - self._starts, columns)
        followed = rng.binomial(counts, -np.expm1(-greatest))
        chosen = np.repeat(np.flatnonzero(followed), followed[followed > 0])
        cell, self._point, self._group = at = np.unravel_index(chosen, counts.shape)
        own, own_theta = family.given(fleet.terms[:, self._group]), [values[self._point] for values in theta]
        spent = hazards[at] + _exponential_below(hazards[cell + 1, *at[1:]] - hazards[at], rng)
        first = np.exp(own.log_time_at(spent, own_theta))
        first = np.fmin(np.fmax(first, np.nextafter(self._starts[at], np.inf)), self._ends[at])
        self._first = _Failures(np.arange(len(first)), first, _modes(own, first, own_theta, has_modes, rng))
        spent = _exponential_below(greatest[at], rng)
        self._later = {
            condition: _follow(
                family.at(dict(condition)), own_theta, first, spent, limits[self._group], has_modes, rng
            )
            for condition in _conditions(members)
        }
        self._by_mode = self._shared_out(counts - followed, columns, rng) if has_modes else {}

    def first_failures(self, tally: Tally) -> Array:
        """Those of its mode."""
        _, start, end = self._fleet.span(tally.window)
        inside = (self._starts >= start) & (self._ends <= end) & self._members[tally]
        return (self._by_mode[tally.window.mode or ""] * inside).sum(axis=(0, 2)) + self._count(
            self._first, tally
        )

    def later_failures(self, tally: Tally) -> Array | int:
        return self._count(self._later[tuple(sorted(tally.at))], tally) if tally.window.replace else 0

    def _count(self, failures: _Failures, tally: Tally) -> Tensor:
        (_, start, end), group = self._fleet.span(tally.window), self._group[failures.position]
        counts = _are_counted(failures, start[group], end[group], tally.window, self._fleet.family)
        return np.bincount(self._point[failures.position], counts & self._members[tally][group], self._points)

    def _shared_out(self, counts: Tensor, columns: Theta, rng: np.random.Generator) -> dict[str, Tensor]:
        fleet, (_, point, group), modes = self._fleet, (cells := np.nonzero(counts)), self._fleet.family.modes
        family, theta = fleet.family.given(fleet.terms[:, group]), [values[point, 0] for values in columns]
        shares = np.array(
            [family.incidence(mode, self._starts[cells], self._ends[cells], theta) for mode in modes]
        )
        shares = np.nan_to_num(shares).clip(1e-300).T
        by_mode = np.zeros((*counts.shape, len(modes)), np.int64)
        by_mode[cells] = rng.multinomial(counts[cells], shares / shares.sum(axis=1, keepdims=True))
        return {mode: by_mode[..., i] for i, mode in enumerate(modes)}


def followed_per_future(fleet: Fleet, members: Mapping[Tally, Tensor], theta: Theta) -> float:
    """Roughly, how many replacements `Detail` will follow."""
    if not _conditions(members):
        return 0.0
    columns = [values[:: max(len(values) // 64, 1), None] for values in theta]
    reached, limits, family = fleet.ages.clip(0), _limits(fleet, members), fleet.by_group
    failing = -np.expm1(family.hazard_at(reached, columns) - family.hazard_at(limits, columns))
    again = _greatest_hazard(fleet.family, members, limits - reached, columns).clip(max=10)
    return float(np.mean(np.nan_to_num(failing * again) @ fleet.sizes))


def failures_of_known_lives(
    tally: Tally, lives: Array, now: Array, family: Family, theta: Theta, rng: np.random.Generator
) -> Array:
    """The count that followed each simulated test, given its running units' `lives` and their age `now`."""
    window, tests = tally.window, len(now)
    if window.mode is not None:
        family.only(window.mode)  # refuses a mode that is not the family's
    new = family.at(dict(tally.at))

    def count(test: Index, first: Array, age: Array) -> Array:
        start, end = age + window.after, np.minimum(age + window.within, window.warranty)
        points = as_points([*theta, first])[:-1]
        modes = _modes(new, first, points, bool(window.mode), rng)
        found = [_Failures(np.arange(len(first)), first, modes)]
        if window.replace:
            found.append(
                _follow(new, points, first, rng.exponential(size=len(first)), end, bool(window.mode), rng)
            )
        counted = [
            each.position[_are_counted(each, start[each.position], end[each.position], window, new)]
            for each in found
        ]
        return np.bincount(test[np.concatenate(counted)], minlength=tests).astype(float)

    with ignore_float_errors():
        test, unit = np.nonzero(np.isfinite(lives))
        total = count(test, lives[test, unit], now[test])
        for time, units in tally.shipments:
            hazard = new.hazard_at(min(window.within - time, window.warranty), theta)
            failed = rng.binomial(units, -np.expm1(-hazard), tests)
            for some in np.array_split(np.arange(tests), 1 + failed.sum() // _SHIPPED_AT_ONCE):
                test = np.repeat(some, failed[some])
                first = np.exp(new.log_time_at(_exponential_below(np.full(len(test), hazard), rng), theta))
                total += count(test, first, np.full(len(test), -time))
    return total


def _conditions(members: Mapping[Tally, Tensor]) -> list[Pairs]:
    return list(dict.fromkeys(tuple(sorted(tally.at)) for tally in members if tally.window.replace))


def _limits(fleet: Fleet, members: Mapping[Tally, Tensor]) -> Array:
    """For each group, the last age at which a replacement's failure counts."""
    ends = [fleet.span(tally.window)[2] * own for tally, own in members.items() if tally.window.replace]
    return np.max([fleet.ages.clip(0), *ends], axis=0)


def _greatest_hazard(family: Family, members: Mapping[Tally, Tensor], times: Array, theta: Theta) -> Array:
    """The cumulative hazard that a replacement meets in these times, at the harshest of its conditions."""
    hazards = [family.at(dict(condition)).hazard_at(times, theta) for condition in _conditions(members)]
    return np.max(hazards, axis=0) if hazards else np.zeros(times.shape)


def _exponential_below(limits: Array, rng: np.random.Generator) -> Array:
    return -np.log1p(rng.random(len(limits)) * np.expm1(-limits))


def _follow(
    new: Family,
    theta: Theta,
    ages: Array,
    spent: Array,
    limits: Array,
    has_modes: bool,
    rng: np.random.Generator,
) -> _Failures:
    """The failures after one at each of `ages`. The first replacement fails at the hazard `spent`."""
    position, found = np.arange(len(ages)), []
    for _ in range(10 * MOST_RENEWALS):
        lives = np.exp(new.log_time_at(spent, [values[position] for values in theta]))
        in_time = ages + lives <= limits[position]
        position, ages, lives = position[in_time], (ages + lives)[in_time], lives[in_time]
        modes = _modes(new, lives, [values[position] for values in theta], has_modes, rng)
        found.append((position, ages, modes))
        if not len(position):
            break
        spent = rng.standard_exponential(len(position))
    return _Failures(*map(np.concatenate, zip(*found, strict=True)))


def _modes(family: Family, lives: Array, theta: Theta, wanted: bool, rng: np.random.Generator) -> Index:
    """Each mode strikes in proportion to its hazard rate."""
    if not wanted:
        return np.zeros(len(lives), np.intp)
    rates = np.array([family.only(mode).log_hazard(NUMPY, np.log(lives), theta) for mode in family.modes])
    return np.argmax(rates + rng.gumbel(size=rates.shape), axis=0)


def _are_counted(failures: _Failures, start: Array, end: Array, window: Window, family: Family) -> Tensor:
    inside = (failures.ages > start) & (failures.ages <= end)
    return inside & (failures.modes == family.modes.index(window.mode)) if window.mode else inside
