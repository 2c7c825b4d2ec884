"""Rows with each age replaced by the cumulative hazard there (Cox and Snell, 1968).

Under a true model every unit then fails at the rate 1, whatever its age, its conditions and its censoring. So
time on test is the number of failures expected, and each test asks whether the rate differs between cells.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.data.life_data import LifeData, merge_equal
from lifecast.fitting.fit_check.ties import unrounded
from lifecast.models.families.base import Family
from lifecast.numerics.backend import NUMPY, Array, Index, Theta

_HIGHEST = 1e6  # keeps sums finite where a fit gives a row no chance at all
_NARROW = 0.05  # an interval this short, within one cell, says as much as a timed failure
_ROUNDS = 40
_MOST_ROWS, _BINS = 20_000, 1000


class Rates(NamedTuple):
    """The best failure rate for each of some cells."""

    gain: float
    """In log-likelihood, over the rate 1."""
    observed: Array
    expected: Array
    """A failure that may lie in several cells is shared among them, in both."""


@dataclass(frozen=True, eq=False)
class Residuals:
    """Each array has an entry for each row that holds a unit."""

    rows: Index
    """Its number in the data."""
    count: Array
    entered: Array
    alive: Array
    dead: Array
    """The cumulative hazard at entry, when last known to work, and when known to have failed, or inf."""

    @classmethod
    def of(cls, data: LifeData, family: Family, terms: Array, theta: Theta) -> "Residuals":
        rows = np.flatnonzero(data.count)
        kept = slice(None) if len(rows) == len(data) else rows
        lower, upper, entry = (ages[kept] for ages in (*unrounded(data), data.entry))

        def hazards(ages: Array, where: slice | Index) -> Array:
            return np.fmin(family.given(terms[:, kept][:, where]).hazard_at(ages[where], theta), _HIGHEST)

        entered = hazards(entry, slice(None)) if entry.any() else np.zeros(len(rows))
        alive = np.maximum(hazards(lower, slice(None)), entered)
        dead = np.where(np.isinf(upper), np.inf, alive)
        if len(unseen := np.flatnonzero((lower < upper) & (upper < np.inf))):
            dead[unseen] = np.maximum(hazards(upper, unseen), alive[unseen])
        return cls(rows, data.count[kept].astype(float), entered, alive, dead)

    def take(self, kept: NDArray[np.bool_]) -> "Residuals":
        columns = (self.count, self.entered, self.alive, self.dead)
        return Residuals(self.rows[kept], *(column[kept] for column in columns))

    @cached_property
    def merged(self) -> "Residuals":
        """Very many rows as a few thousand that have the same time on test. They lose their numbers.

        Timed failures are known only to within a narrow bin, and late entry is a negative count of survivors.
        """
        if len(self.count) <= _MOST_ROWS:
            return self
        timed, late = self.dead == self.alive, self.entered > 0
        unseen, running = self.failed & ~timed, ~self.failed
        failures, first, _, last = _binned(self.alive[timed], self.count[timed])
        survivors, _, survived, _ = _binned(self.alive[running], self.count[running])
        entrants, _, entered, _ = _binned(self.entered[late], self.count[late])
        spans, found = merge_equal(self.alive[unseen] + 1j * self.dead[unseen], self.count[unseen])
        count = np.concatenate([failures, found, survivors, -entrants])
        alive = np.concatenate([first, spans.real, survived, entered])
        dead = np.concatenate([last, spans.imag, np.full(len(survived) + len(entered), np.inf)])
        return Residuals(np.empty(0, np.intp), count, np.zeros(len(count)), alive, dead)

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        return np.isfinite(self.dead)

    @cached_property
    def failures(self) -> float:
        return float(self.count @ self.failed)

    @cached_property
    def left(self) -> Array:
        """Where each row left the test: for a failure unseen, where it is expected to have."""
        return self.alive + np.where(self.failed, _mean_within(self.dead - self.alive), 0)

    @cached_property
    def time_on_test(self) -> tuple[Array, Array]:
        """Cumulative hazards in order, and the failures expected up to each. It is linear between them."""
        late = self.entered > 0
        knots = np.concatenate([[0], self.entered[late], self.left])
        changes = np.concatenate([[self.count @ ~late], self.count[late], -self.count])
        order = knots.argsort()
        knots, at_risk = knots[order], np.cumsum(changes[order])
        return knots, np.concatenate([[0], np.cumsum(at_risk[:-1] * np.diff(knots))])

    def hazards_by(self, shares: Array) -> Array:
        """The cumulative hazards by which these shares of the failures are expected."""
        knots, expected = self.time_on_test
        return np.interp(shares * expected[-1], expected, knots)

    def rates(self, cuts: Array) -> Rates:
        """For the cells into which these cumulative hazards, in order, divide every life."""
        first, last = np.searchsorted(cuts, self.alive, "right"), np.searchsorted(cuts, self.dead)
        placed = (self.dead - self.alive < _NARROW) & (first >= last)
        observed = totals(last, self.count * placed, len(cuts) + 1)
        known = np.where(placed, self.left, self.alive)
        exposure = (self._within(cuts, known) - self._within(cuts, self.entered)).clip(1e-12)
        unseen = self.failed & ~placed
        if not unseen.any():
            gain = observed @ np.log(observed.clip(0.5) / exposure) - observed.sum() + exposure.sum()
            return Rates(float(gain), observed, exposure)
        spans, count = merge_equal(self.alive[unseen] + 1j * self.dead[unseen], self.count[unseen])
        edges = np.concatenate([[0], cuts, [np.inf]])
        overlaps = np.diff(edges.clip(spans.real[:, None], spans.imag[:, None]))
        return _rates_with_unseen(observed, exposure, overlaps, count)

    def _within(self, cuts: Array, ends: Array) -> Array:
        """The time spent in each cell on the way from 0 to each row's end."""
        cell, starts = np.searchsorted(cuts, ends), np.concatenate([[0], cuts])
        ending = totals(cell, self.count, len(starts))
        time = totals(cell, self.count * (ends - starts[cell]), len(starts))
        time[:-1] += np.diff(starts) * (ending.sum() - np.cumsum(ending[:-1]))
        return time


def totals(groups: Index, values: Array, size: int = 0) -> Array:
    return np.bincount(groups, values, size).astype(float, copy=False)


def _binned(hazards: Array, count: Array) -> tuple[Array, Array, Array, Array]:
    """The count, least, mean and greatest of each bin. Bins are narrow in the hazard and in its logarithm."""
    if not len(hazards):
        return count, hazards, hazards, hazards
    scales = (hazards, np.log(hazards + 1e-15))
    bins = np.sum([(x - x.min()) * (_BINS / (np.ptp(x) or 1)) for x in scales], axis=0).astype(np.intp)
    sizes = totals(bins, count)
    least, greatest, filled = np.full(len(sizes), np.inf), np.zeros(len(sizes)), sizes > 0
    np.minimum.at(least, bins, hazards)
    np.maximum.at(greatest, bins, hazards)
    return (
        sizes[filled],
        least[filled],
        totals(bins, count * hazards)[filled] / sizes[filled],
        greatest[filled],
    )


def _rates_with_unseen(observed: Array, exposure: Array, overlaps: Array, count: Array) -> Rates:
    """Newton's method for the rates r that maximise the concave function

        observed . log r - exposure . r + count . log(1 - exp(-overlaps r)).

    `overlaps` is the length of each interval of unseen failures within each cell, by interval and cell.
    """

    def height(rates: Array) -> float:
        return float(observed @ np.log(rates) - exposure @ rates + count @ NUMPY.log1mexp(-overlaps @ rates))

    rates = np.ones(len(observed))
    start = best = height(rates)
    for _ in range(_ROUNDS):
        parts = overlaps * rates
        odds = 1 / np.expm1(parts.sum(axis=1))
        slope = observed - exposure * rates + (count * odds) @ parts
        curvature = (parts.T * (count * odds * (1 + odds))) @ parts
        curvature += np.diag(observed + np.abs(slope) + 1e-9 * curvature.diagonal() + 1e-3)
        step = np.linalg.solve(curvature, slope)
        if not slope @ step > 0.01:
            break
        step /= max(np.abs(step).max() / 3, 1)
        while not (reached := height(rates * np.exp(step))) > best and np.abs(step).max() > 1e-9:
            step /= 3
        rates, best = rates * np.exp(step), reached
    parts = overlaps * rates
    totals = parts.sum(axis=1, keepdims=True)
    reaching = np.exp(parts - parts.cumsum(axis=1))
    failures = observed + count @ (reaching * np.expm1(-parts) / np.expm1(-totals))
    beyond = np.exp(-parts.cumsum(axis=1)) - np.exp(-totals)
    time = reaching * -np.expm1(-parts) * _mean_within(parts) + beyond * parts
    return Rates(best - start, failures, exposure + count @ (time / -np.expm1(-totals)) / rates)


def _mean_within(lengths: Array) -> Array:
    """The mean of a unit exponential that is known to be below each length."""
    return np.where(lengths < 1e-4, lengths / 2, 1 - lengths / np.expm1(lengths))
