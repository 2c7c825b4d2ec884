"""The Fisher information of a whole test, before any data are seen.

While every failure is seen it has the hazard form: with g the gradient of the log hazard rate, it is
the integral of g g' against the expected number of failures. The Lomax paper takes that number from
ordinary order statistics. Here it counts the removals. A gap or an inspection adds the variance of
its own score.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from lifecast.data.schemes.sequential import Sequential
from lifecast.models.families.base import Family
from lifecast.numerics.backend import NUMPY, Array, Index, Theta, ignore_float_errors
from lifecast.numerics.clenshaw_curtis import integrate

_LEAST_HAZARD, _MOST_HAZARD = 1e-14, 36.0  # the first is per unit on test, the second beyond the last unit
_ANGLES = np.linspace(-2.8, 2.8, 57)  # of a tanh-sinh rule over probabilities
Rate = Callable[[Array], Array]
"""The expected number of failures seen per unit of cumulative hazard, which is the number at risk."""


@dataclass(frozen=True)
class Point:
    """Where the information is taken, and the small steps in the log-parameters that it is taken along."""

    family: Family
    theta: Theta
    steps: Array

    def hazard(self, time: float) -> float:
        return float(self.family.hazard_at(time, self.theta))

    def gradient(self, function: Callable[..., Array], hazards: Array) -> Array:
        """The derivative, along each step, of a family's function at the times with these hazards."""
        with ignore_float_errors():
            log_time = self.family.log_time_at(hazards, self.theta)
            changes = [
                function(NUMPY, log_time, list(self.theta + step))
                - function(NUMPY, log_time, list(self.theta - step))
                for step in self.steps
            ]
        return np.nan_to_num(
            [np.broadcast_to(change / 2, hazards.shape) for change in changes], posinf=0, neginf=0
        )


@dataclass(frozen=True)
class ExpectedInformation:
    """The information matrix of a test of so many units, in units of the point's steps."""

    units: int
    point: Point

    def of_ranks(self, ranks: NDArray[np.int64]) -> Array:
        units, point, previous = self.units, self.point, np.r_[0, ranks[:-1]]
        after_gap = ranks - previous > 1
        plain = ranks[~after_gap]
        runs = np.split(plain, np.flatnonzero(np.diff(plain) > 1) + 1)
        rates = [_ordinary_rate(units, run[0], run[-1]) for run in runs if len(run)]
        seen = _hazard_form(lambda h: sum((rate(h) for rate in rates), np.zeros_like(h)), [], units, point)
        gaps = zip(previous[after_gap], ranks[after_gap], strict=True)
        return seen + sum(_gap(units, *pair, point) for pair in gaps)

    def of_sequence(self, scheme: Sequential) -> Array:
        return _sequential(scheme, self.point)

    def of_inspections(self, times: Sequence[float], removals: Sequence[int]) -> Array:
        return _inspected(self.units, times, removals, self.point)


def _hazard_form(rate: Rate, corners: Sequence[float], units: int, point: Point) -> Array:
    size = len(point.steps)

    def integrand(_: Index, log_hazards: Array) -> Array:
        hazards = np.exp(log_hazards)
        scores = point.gradient(point.family.log_hazard, hazards)
        return (scores[:, None] * scores * rate(hazards) * hazards).reshape(size**2, *hazards.shape)

    ends = np.log([_LEAST_HAZARD / units, _MOST_HAZARD + math.log(units)])
    with ignore_float_errors():
        edges = np.r_[np.linspace(ends[0], ends[1], 48), np.log(corners).clip(*ends)][None]
    rough = integrate(integrand, edges, np.full(size**2, np.inf)).totals(1)[0]
    return integrate(integrand, edges, np.full(size**2, 1e-8 * rough.max())).totals(1)[0].reshape(size, size)


def _ordinary_rate(units: int, first: int, last: int) -> Rate:
    """The sum of the densities of ranks `first` to `last`, with nothing withdrawn."""

    def rate(hazards: Array) -> Array:
        failed = -np.expm1(-hazards)
        earlier = special.bdtr(first - 2, units - 1, failed) if first > 1 else 0
        return units * np.exp(-hazards) * (special.bdtr(last - 1, units - 1, failed) - earlier)

    return rate


def _sequential(scheme: Sequential, point: Point) -> Array:
    units, most, plan = scheme.units, scheme.most_failures(), np.array(scheme.withdrawals(), int)
    # A failure is seen if it comes by the end that the failures before it allow.
    earlier = np.zeros(most)
    deadlines = np.array([scheme.end_time(earlier[:seen]) for seen in range(most)])
    if not plan.any():
        bounds = np.r_[0, np.flatnonzero(deadlines[1:] != deadlines[:-1]) + 1, most]
        runs = [
            (_ordinary_rate(units, a + 1, b), point.hazard(deadlines[a]))
            for a, b in itertools.pairwise(bounds)
        ]
        corners = [end for _, end in runs]
        return _hazard_form(
            lambda h: sum((rate(h) * (h <= end) for rate, end in runs), 0 * h), corners, units, point
        )
    at_risk = units - np.arange(most) - np.cumsum(np.r_[0, plan, np.zeros(most - len(plan) - 1, int)])
    ends, lapse = np.array([point.hazard(end) for end in deadlines]), point.hazard(scheme.withdrawals_lapse())
    stages = _stage_probabilities(at_risk, min(lapse, _MOST_HAZARD + math.log(units)))

    def rate(hazards: Array) -> Array:
        flat = hazards.ravel()
        total = at_risk @ (stages(np.minimum(flat, lapse)) * (flat <= np.minimum(ends, lapse)[:, None]))
        if (late := flat > lapse).any():  # from whatever stage was reached, an ordinary test
            for done, chance in enumerate(stages(np.array([lapse]))[:, 0]):
                total[late] += chance * _ordinary_rate(at_risk[done], 1, most - done)(flat[late] - lapse)
        return total.reshape(hazards.shape)

    return _hazard_form(rate, [*np.unique(ends), lapse], units, point)


def _stage_probabilities(at_risk: Array, until: float) -> Any:
    """The chance of each number of failures so far, as a function of the cumulative hazard."""
    from scipy.integrate import solve_ivp

    def flow(_: float, chances: Array) -> Array:
        leaving = at_risk * chances
        return np.r_[0, leaving[:-1]] - leaving

    start = (np.arange(len(at_risk)) == 0).astype(float)
    span = (0, max(until, _LEAST_HAZARD))
    return solve_ivp(
        flow, span, start, "LSODA", dense_output=True, rtol=1e-10, atol=1e-14, lband=1, uband=0
    ).sol


def _gap(units: int, before: int, after: int, point: Point) -> Array:
    """What the failure of rank `after` adds to that of rank `before`."""
    log_odds = np.pi * np.sinh(_ANGLES)
    weights = np.cosh(_ANGLES) * special.expit(log_odds) * special.expit(-log_odds)
    weights /= weights.sum()

    def quantiles(size: int, rank: int) -> Array:
        return -np.log1p(
            -special.betaincinv(rank, size - rank + 1, special.expit(log_odds)).clip(max=1 - 1e-16)
        )

    start = quantiles(units, before)[:, None] if before else np.zeros((len(weights), 1))
    length = quantiles(units - before, after - before)
    widening = point.gradient(point.family.cumulative_hazard, start + length)
    if before:
        widening = widening - point.gradient(point.family.cumulative_hazard, start)
    pull = (after - before - 1) / np.expm1(length) - (units - after + 1)
    scores = point.gradient(point.family.log_hazard, start + length) + widening * pull
    return np.einsum("iab,jab,a,b->ij", scores, scores, weights, weights)


def _inspected(units: int, times: Sequence[float], removals: Sequence[int], point: Point) -> Array:
    hazards = np.array([point.hazard(time) for time in times])
    lengths = np.diff(hazards, prepend=0)
    widenings = np.diff(point.gradient(point.family.cumulative_hazard, hazards) * (hazards > 0), prepend=0)
    total, on_test = np.zeros((len(point.steps),) * 2), float(units)
    for length, widening, removed in zip(lengths, widenings.T, removals, strict=True):
        if 0 < length < 700:
            total += on_test * np.outer(widening, widening) / math.expm1(length)
        on_test = max(on_test * math.exp(-length) - removed, 0)
    return total
