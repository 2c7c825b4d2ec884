"""The one likelihood. With H the cumulative hazard, a row adds its count times

    failed at t          log f(t)
    running at a         -H(a)
    failed in (a, b)     -H(a) + log(1 - exp(H(a) - H(b)))
    entered at age e     +H(e), besides one of the above.

The third is the logarithm of S(a) - S(b). The mid-censoring paper expands its power into an
alternating binomial sum, which loses digits as the count grows.

Where there are modes, a failure also adds the log-chance that it was by its own mode.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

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
    terms: Tensor = None
    """By term and row, for a family with covariates."""


Rows: TypeAlias = Mapping[str, Part]
"""By kind. Where there are modes, each has its own kinds of failure: "failed_by_0" and so on."""
_BY = "_by_"
_HAIRLINE = 1e-6  # in log-age
MOST_AT_ENTRY = 1e11
"""Past this sum of H at entry, what is left after adding it back is rounding noise."""


def rows_of(data: LifeData, family: Family | None = None) -> Rows:
    """With no family, the rows that any plain one takes."""
    return {kind: _merged(part) for kind, _, part in _parts(data, family)}


def _parts(data: LifeData, family: Family | None) -> Iterator[tuple[str, NDArray[np.bool_], Part]]:
    """Each kind, a mask of the rows that add such a term, and those rows with their ages not yet logged."""
    seen, running, unseen = row_kinds(data)
    # A unit that has not aged since it was first seen says nothing.
    idle = running & (data.lower == data.entry)
    terms = family.terms(data.covariates, len(data)) if family and family.covariates else None
    modes = {f"{_BY}{i}": data.mode == mode for i, mode in enumerate(family.modes if family else ())}
    for kind, rows, ages, starts in (
        ("failed", seen, data.lower, None),
        ("running", running & ~idle, data.lower, None),
        ("failed_unseen", unseen, data.upper, np.maximum(data.lower, data.entry)),
        ("entered", (data.count > 0) & (data.entry > 0) & ~idle, data.entry, None),
    ):
        split = modes and kind.startswith("failed")
        for suffix, chosen in [(by, rows & own) for by, own in modes.items()] if split else [("", rows)]:
            columns = (None if x is None else x[..., chosen] for x in (data.count, ages, starts, terms))
            yield kind + suffix, chosen, Part(*columns)


def _merged(part: Part) -> Part:
    """Equal rows as one, in the order of their terms, starts and ages."""
    counts, ages, starts, terms = part
    if starts is None and terms is None:
        ages, counts = merge_equal(ages, counts)
        return _logged(Part(counts, ages))
    keys = np.vstack([x for x in (ages, starts, terms) if x is not None])
    order = np.lexsort(keys)
    is_first = np.diff(keys[:, order], prepend=np.nan).any(axis=0)
    counts = np.bincount(is_first.cumsum() - 1, counts[order]).astype(float)
    return _logged(Part(counts, *(None if x is None else x[..., order[is_first]] for x in part[1:])))


def _logged(part: Part) -> Part:
    with ignore_float_errors():
        log_start = None if part.log_start is None else np.log(part.log_start)
        return Part(part.weight, np.log(part.log_time), log_start, part.terms)


def by_condition(part: Part, change: Callable[[Part], Part], fewest: int) -> Part:
    """Apply `change`, which knows nothing of terms, to each run of at least `fewest` rows that share them."""
    if part.terms is None:
        return change(part)
    edges = np.r_[np.flatnonzero(np.diff(part.terms, prepend=np.nan).any(axis=0)), len(part.weight)]
    pieces, kept = [], np.ones(len(part.weight), bool)
    for run in np.flatnonzero(np.diff(edges) >= fewest):
        rows = slice(edges[run], edges[run + 1])
        piece, kept[rows] = change(Part(*(None if x is None else x[rows] for x in part[:3]))), False
        pieces.append(piece._replace(terms=part.terms[:, [rows.start] * len(piece.weight)]))
    rest = (None if x is None else x[..., kept] for x in part)
    return Part(*(None if xs[0] is None else np.hstack(xs) for xs in zip(rest, *pieces, strict=True)))


def row_terms(xp: Ops, family: Family, kind: str, part: Part, theta: Theta) -> Tensor:
    """What one unit of each row adds to the log-likelihood."""
    family, (kind, _, number) = family.given(part.terms), kind.partition(_BY)
    mode = family.modes[int(number)] if number else None
    if kind == "failed" and mode is None:
        return family.log_density(xp, part.log_time, theta)
    if kind == "failed" and mode is not None:
        others = (family.only(other) for other in family.modes if other != mode)
        spent = sum(other.cumulative_hazard(xp, part.log_time, theta) for other in others)
        return family.only(mode).log_density(xp, part.log_time, theta) - spent
    hazard = family.cumulative_hazard(xp, part.log_time, theta)
    if kind == "failed_unseen":
        before = family.hazard_by(xp, part.log_start, part.log_time, theta)
        failed = xp.log1mexp(-_spent_within(xp, family, part, theta, hazard - before)) - before
        if mode is None:
            return failed
        return failed + family.log_share(xp, mode, part.log_start, part.log_time, theta)
    return hazard if kind == "entered" else -hazard


def _spent_within(xp: Ops, family: Family, part: Part, theta: Theta, difference: Tensor) -> Tensor:
    """The increase in H. Across a hairline the difference has no digits, and the midpoint rule has all."""
    narrow = part.log_time - part.log_start < _HAIRLINE
    if xp is NUMPY and not narrow.any():
        return difference
    width = xp.where(narrow, xp.maximum(part.log_time - part.log_start, 1e-16), 0.0)
    middle = part.log_time - width / 2
    return xp.where(narrow, xp.exp(family.log_hazard(xp, middle, theta) + middle) * width, difference)


def log_likelihood(family: Family, rows: Rows, theta: Theta) -> Array:
    """The log-likelihood at each point of `theta`. It is -inf where its terms overflow."""
    with ignore_float_errors():
        sums = {kind: _sum_of_terms(family, kind, x, theta) for kind, x in rows.items() if len(x.weight)}
        total = sum(sums.values())
    sound = (total < np.inf) & (sums["entered"] < MOST_AT_ENTRY) if "entered" in sums else total < np.inf
    return np.where(sound, total, -np.inf) + np.zeros(np.broadcast(*theta).shape)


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
    with ignore_float_errors():
        for kind, rows, part in _parts(data, family):
            for block, values in _blocks_of_terms(family, kind, _logged(part), columns):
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
