"""The one likelihood. With H the cumulative hazard, a row adds its count times

    failed at t          log f(t)
    running at a         -H(a)
    failed in (a, b)     -H(a) + log(1 - exp(H(a) - H(b)))
    entered at age e     +H(e), besides one of the above.

The third is the logarithm of S(a) - S(b). The mid-censoring paper expands its power into an
alternating binomial sum, which loses digits as the count grows.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from lifecast.data.life_data import LifeData, merge_equal, row_kinds
from lifecast.models.families.base import Family
from lifecast.numerics.backend import NUMPY, Array, Ops, Tensor, Theta, ignore_float_errors

BLOCK = 32_768  # elements per temporary array: small enough to stay in cache


class Part(NamedTuple):
    """The rows of one kind, with equal rows merged."""

    weight: Tensor
    log_time: Tensor
    log_start: Tensor = None
    """For failures unseen, where their interval starts: -inf for age 0."""


Rows: TypeAlias = Mapping[str, Part]


def rows_of(data: LifeData) -> Rows:
    seen, running, unseen = row_kinds(data)
    # A unit that has not aged since it was first seen says nothing.
    idle = running & (data.lower == data.entry)
    entered = (data.count > 0) & (data.entry > 0) & ~idle
    start = np.maximum(data.lower, data.entry)
    spans, span_counts = merge_equal(start[unseen] + 1j * data.upper[unseen], data.count[unseen])

    def part(ages: Array, rows: Tensor) -> Part:
        distinct, counts = merge_equal(ages[rows], data.count[rows])
        return Part(counts, np.log(distinct))

    with ignore_float_errors():
        return {
            "failed": part(data.lower, seen),
            "running": part(data.lower, running & ~idle),
            "failed_unseen": Part(span_counts, np.log(spans.imag), np.log(spans.real)),
            "entered": part(data.entry, entered),
        }


def row_terms(xp: Ops, family: Family, kind: str, part: Part, theta: Theta) -> Tensor:
    """What one unit of each row adds to the log-likelihood."""
    if kind == "failed":
        return family.log_density(xp, part.log_time, theta)
    hazard = family.cumulative_hazard(xp, part.log_time, theta)
    if kind == "failed_unseen":
        # H(0) is 0, but its gradient is not finite for every family, so it is never evaluated.
        started = part.log_start > -np.inf
        start = xp.where(started, part.log_start, part.log_time)
        before = xp.where(started, family.cumulative_hazard(xp, start, theta), 0.0)
        return xp.log1mexp(before - hazard) - before
    return hazard if kind == "entered" else -hazard


def log_likelihood(family: Family, rows: Rows, theta: Theta) -> Array:
    """The log-likelihood at each point of `theta`. It is -inf where its terms overflow."""
    with ignore_float_errors():
        total = sum(
            _sum_of_terms(family, kind, part, theta) for kind, part in rows.items() if len(part.weight)
        )
    return np.where(total < np.inf, total, -np.inf) + np.zeros(np.broadcast(*theta).shape)


def _sum_of_terms(family: Family, kind: str, part: Part, theta: Theta) -> Array:
    # A grid has many scales for each shape, so a sufficient statistic saves a pass over the rows for each.
    poolable = kind != "failed_unseen" and np.size(theta[0]) * len(part.weight) <= 32 * BLOCK
    if poolable and (age := family.pooled_age(part.log_time, part.weight, np.asarray(theta[0]))) is not None:
        hazard, count = family.cumulative_hazard(NUMPY, age, theta), part.weight.sum()
        if kind == "failed":
            return count * family.log_hazard(NUMPY, part.log_time @ part.weight / count, theta) - hazard
        return hazard if kind == "entered" else -hazard
    shape, columns = _as_columns(theta)
    sums = np.zeros(len(columns[0]))
    for block, values in _blocks_of_terms(family, kind, part, columns):
        sums[block] = values @ part.weight
    return sums.reshape(shape)


def pointwise_log_likelihood(family: Family, data: LifeData, theta: Theta) -> Array:
    """What one unit of each row of `data` adds, along a new last axis."""
    shape, columns = _as_columns(theta)
    terms = np.zeros((math.prod(shape), len(data)))
    seen, running, unseen = row_kinds(data)
    with ignore_float_errors():
        log_lower, log_upper, log_entry = np.log([np.maximum(data.lower, data.entry), data.upper, data.entry])
        for kind, rows, log_time in (
            ("failed", seen, log_lower),
            ("running", running & (data.lower > 0), log_lower),
            ("failed_unseen", unseen, log_upper),
            ("entered", (data.count > 0) & (data.entry > 0), log_entry),
        ):
            part = Part(1, log_time[rows], log_lower[rows])
            for block, values in _blocks_of_terms(family, kind, part, columns):
                terms[block, rows] += values
    return terms.reshape(*shape, len(data))


def _as_columns(theta: Theta) -> tuple[tuple[int, ...], list[Array]]:
    points = np.broadcast_arrays(*theta)
    return points[0].shape, [values.reshape(-1, 1) for values in points]


def _blocks_of_terms(
    family: Family, kind: str, part: Part, columns: list[Array]
) -> Iterator[tuple[slice, Array]]:
    rows = len(part.log_time)
    step = max(BLOCK // max(rows, 1), 1)
    for first in range(0, len(columns[0]) if rows else 0, step):
        block = slice(first, first + step)
        yield block, row_terms(NUMPY, family, kind, part, [column[block] for column in columns])
