"""Which mode ends a unit that fails between two ages.

Mode k's cumulative incidence is the integral of its rate h_k times the total S. That is its own increase in
H, which is exact, times the mean of S under h_k, which a fixed rule finds. The results are then scaled to add
to 1. So the rule errs only through the variation of S, and a rate that is infinite at 0 does it little harm.

Arrays of nodes have the node as their first axis, so that terms and parameters broadcast as before.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import special

from lifecast.models.families.base import Family
from lifecast.numerics.backend import NUMPY, Array, Ops, Tensor, Theta

Mask: TypeAlias = np.typing.NDArray[np.bool_]
_BLOCK = 2048  # intervals at once, so that their nodes stay in the cache
_NEGLIGIBLE = 1e-10  # of the chance of failing earlier
_TINY = 1e-150  # its square, which a gradient divides by, is still a number
_MARKS = (0.4, 2.0, 7.0, 25.0)  # increases in H at which a long interval is cut


class Rule(NamedTuple):
    nodes: Array
    weights: Array


def _tanh_sinh(step: float, reach: float) -> Rule:
    at = np.arange(-reach, reach - 0.5, step)
    nodes = special.expit(np.pi * np.sinh(at))
    return Rule(nodes, step * np.pi * np.cosh(at) * nodes * special.expit(-np.pi * np.sinh(at)))


def _gauss(size: int) -> Rule:
    nodes, weights = np.polynomial.legendre.leggauss(size)
    return Rule((nodes + 1) / 2, weights / 2)


FROM_ANY_AGE, _NARROW, _STEP = _tanh_sinh(0.2, 3.2), _gauss(7), _gauss(2)


def shares(
    xp: Ops,
    modes: Sequence[Family],
    log_start: Tensor,
    log_end: Tensor,
    theta: Theta,
    rule: Rule = FROM_ANY_AGE,
) -> list[Tensor]:
    """For each mode, the chance that a failure between these ages is by it."""
    before = [mode.hazard_by(xp, log_start, log_end, theta) for mode in modes]
    spent = [
        m.cumulative_hazard(xp, log_end, theta) - hazard for m, hazard in zip(modes, before, strict=True)
    ]
    nodes, weights = (x.reshape(-1, *[1] * max(hazard.ndim for hazard in spent)) for x in rule)
    surviving, whole = [_TINY] * len(modes), [_TINY] * len(modes)
    for low, high in pairwise(_edges(xp, modes, log_start, log_end, theta)):
        log_time = log_end + xp.log(xp.maximum(low + (high - low) * nodes, _TINY))
        survival = xp.exp(sum(before) - sum(mode.cumulative_hazard(xp, log_time, theta) for mode in modes))
        for k, mode in enumerate(modes):
            rate = (
                (high - low)
                * weights
                * xp.exp(xp.minimum(mode.log_hazard(xp, log_time, theta) + log_end, 300.0))
            )
            surviving[k], whole[k] = surviving[k] + (rate * survival).sum(axis=0), whole[k] + rate.sum(axis=0)
    chances = [hazard * kept / total for hazard, kept, total in zip(spent, surviving, whole, strict=True)]
    return [chance / sum(chances) for chance in chances]


def _edges(
    xp: Ops, modes: Sequence[Family], log_start: Tensor, log_end: Tensor, theta: Theta
) -> list[Tensor]:
    """The start, each mode's onset and the end, in order and as fractions of the end."""
    edges = [xp.exp(log_start - log_end)]
    for mode in modes:
        if mode.onset:
            onset = xp.exp(xp.minimum(theta[mode.parameters.index(mode.onset)] - log_end, 0.0))
            edges.append(xp.maximum(onset, edges[0]))
            for i in range(len(edges) - 1, 1, -1):
                edges[i - 1 : i + 1] = xp.minimum(edges[i - 1], edges[i]), xp.maximum(edges[i - 1], edges[i])
    return [*edges, 1.0]


def cumulative_incidence(
    modes: Sequence[Family], index: int, start: Array, end: Array, theta: Theta
) -> Array:
    """The chance that a unit alive at `start` fails by one mode by `end`, however long that interval is."""

    def hazard(log_time: Array) -> Tensor:
        return sum(
            np.where(log_time > -np.inf, m.cumulative_hazard(NUMPY, log_time, theta), 0) for m in modes
        )

    log_start, log_end = np.log(start), np.log(np.maximum(end, start))
    first = earlier = hazard(log_start)
    is_short = np.all(log_end < np.inf) and np.all(hazard(log_end) - first < _MARKS[0])
    total = np.zeros(())
    for low, high in pairwise([log_start, *([log_end] if is_short else _cuts(modes, start, log_end, theta))]):
        later = hazard(high)
        failing = np.nan_to_num(np.exp(first - earlier) * -np.expm1(earlier - later))
        matters = failing > _NEGLIGIBLE * -np.expm1(first - earlier)
        total, earlier = total + failing * _share(modes, index, low, high, theta, matters), later
    return total


def incidence_by_steps(modes: Sequence[Family], index: int, ages: Array, theta: Theta) -> Array:
    """The same from the first of `ages` to each later one. They rise in short steps along the last axis."""
    hazards: Tensor = sum(mode.hazard_at(ages, theta) for mode in modes)
    failing = np.exp(hazards[..., :1] - hazards[..., :-1]) * -np.expm1(-np.diff(hazards))
    share = shares(NUMPY, modes, np.log(ages[..., :-1]), np.log(ages[..., 1:]), theta, _STEP)[index]
    return np.nan_to_num(failing * share).cumsum(axis=-1)


def _share(
    modes: Sequence[Family], index: int, low: Array, high: Array, theta: Theta, matters: Mask
) -> Array:
    """One mode's, where it matters. Most points have failed for certain before the later pieces begin."""
    found, (low, high, _) = np.zeros(matters.shape), np.broadcast_arrays(low, high, matters)
    is_smooth = not any(mode.onset for mode in modes)
    for rows, points in _blocks(modes, theta, matters):
        is_narrow = is_smooth and np.all(~matters[rows] | (high[rows] - low[rows] < math.log(4)))
        rule = _NARROW if is_narrow else FROM_ANY_AGE
        found[rows] = shares(NUMPY, modes, low[rows], high[rows], points, rule)[index]
    return np.where(matters, np.nan_to_num(found), 0)


def _blocks(modes: Sequence[Family], theta: Theta, matters: Mask) -> Iterator[tuple[Any, Theta]]:
    """The points that matter, a few at a time, if the first axis is theirs. Otherwise all at once."""
    if not matters.any():
        return
    shape, point = np.broadcast_shapes(*map(np.shape, theta)), [np.ravel(x)[0] for x in theta]
    of_terms = np.broadcast_shapes(*(np.shape(mode.hazard_at(1.0, point)) for mode in modes))
    if not (len(of_terms) < len(shape) == matters.ndim and shape[0] == len(matters)):
        yield ..., theta
        return
    rows, step = np.flatnonzero(matters.reshape(len(matters), -1).any(axis=1)), _BLOCK // matters[0].size + 1
    for first in range(0, len(rows), step):
        block = rows[first : first + step]
        yield block, [np.broadcast_to(x, shape)[block] for x in theta]


def _cuts(modes: Sequence[Family], start: Array, log_end: Array, theta: Theta) -> Array:
    """Log-ages in order, with little hazard of any mode between two, up to the end or until none is left."""
    endless, cuts = [], []
    for mode in modes:
        before = mode.hazard_at(start, theta)
        left = mode.total_hazard(theta) - before
        steps = [np.minimum(mark, -left * math.expm1(-mark)) for mark in _MARKS]
        ages = [mode.log_time_at(before + step, theta) for step in steps]
        if np.isinf(left).all():
            endless.append(ages)
        else:
            cuts += ages
    cuts += [np.min(np.broadcast_arrays(*ages), axis=0) for ages in zip(*endless, strict=True)]
    *cuts, log_start, log_end = np.broadcast_arrays(*cuts, np.log(start), log_end)
    ordered = np.sort(np.where(np.isfinite(cuts), cuts, log_start), axis=0)
    return ordered.clip(log_start, np.fmin(log_end, cuts[-1]) if endless else log_end)
