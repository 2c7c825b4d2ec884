"""Fit a `TriangularTransform` to weighted points, by one robust regression for each coordinate in turn."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from lifecast.inference.reparameterisation import KNOTS, TriangularTransform, hinges, unskewed
from lifecast.models.bounds import NO_BOUND, Bounds
from lifecast.numerics.backend import Array

_ROUNDS = 4
_FREEDOM = 8.0  # the residuals are taken for Student's t, so that a far tail does not decide the fit
_BEND = 0.3  # the prior standard deviation of a hinge's coefficient, in those of the coordinate
_SCORES, _REACHES = np.linspace(-2.75, 2.75, 11), np.array([3.0, 1.5, 0.7, 0.3])
_MOST_LEAN = 0.85  # at 1 the map would stop rising on one side
_WIDEST = 30.0  # the greatest log-width, so that a far point does not overflow


def straighten(
    points: Array, weights: Array, is_location: Sequence[bool], bounds: Bounds
) -> tuple[TriangularTransform, Array]:
    """The transform, and the points in its coordinates. Both are by coordinate and point.

    Scales and slopes come last, since it is their centre and width that follow the other parameters.
    """
    size, order = len(points), np.lexsort([bounds.upper == NO_BOUND, is_location]).tolist()
    centre, offset, (linear, widening) = np.zeros(size), np.zeros(size), np.zeros((2, size, size))
    bends, straight = np.zeros((size, len(KNOTS), size)), np.empty_like(points)
    for place, i in enumerate(order):
        earlier = order[:place]
        leaders = [j for j in earlier if not is_location[j]]
        mean = points[i] @ weights
        sd = np.sqrt((points[i] - mean) ** 2 @ weights)
        curves = hinges(straight[leaders].T).T if leaders else straight[:0]
        found, widening[i, leaders], width, straight[i] = _regress(
            (points[i] - mean) / sd, straight[earlier], curves, straight[leaders], weights
        )
        centre[i], offset[i], linear[i, i] = mean + sd * found[0], sd * found[1], sd * width
        linear[i, earlier] = sd * found[2 : 2 + place]
        bends[i][:, leaders] = sd * found[2 + place :].reshape(len(KNOTS), -1)
    skews, upright = zip(*(_unskew(values, weights) for values in straight), strict=True)
    transform = TriangularTransform.of(bounds, centre, linear, offset, np.transpose(skews), widening, bends)
    return transform, np.array(upright)


def _unskew(values: Array, weights: Array) -> tuple[Array, Array]:
    """The skew that best takes a normal's quantiles to theirs, and the values without it."""
    order = np.argsort(values)
    quantiles = np.interp(
        special.ndtr(_SCORES), np.cumsum(weights[order]) - weights[order] / 2, values[order]
    )
    low, middle, high = quantiles[[1, len(_SCORES) // 2, -2]]
    stretch = max((high - low) / (2 * _SCORES[-2]), 1e-3)
    leans = ((high + low) / 2 - middle) / (stretch * (np.hypot(_REACHES, _SCORES[-2]) - _REACHES))
    leans = leans.clip(-_MOST_LEAN, _MOST_LEAN)
    skews = np.array(np.broadcast_arrays(middle - stretch * leans * _REACHES, stretch, leans, _REACHES))
    best = skews[:, ((unskewed(quantiles[:, None], skews) - _SCORES[:, None]) ** 2).sum(axis=0).argmin()]
    return best, unskewed(values, best)


def _regress(
    values: Array, lines: Array, curves: Array, leaders: Array, weights: Array
) -> tuple[Array, Array, float, Array]:
    """Fit values = m + exp(s . leaders) (a + b . lines + c . curves + width * residual).

    Returns m, a, b and c in one vector; s; the width; and the residuals.
    """
    ones, effective = np.ones((1, len(weights))), 1 / (weights @ weights)
    design, drivers = np.vstack([ones, ones, lines, curves]), np.vstack([ones, leaders])
    penalties = np.r_[1e-2, np.full(1 + len(lines), 1e-6), np.full(len(curves), _BEND**-2)] / effective
    information = (drivers * weights) @ drivers.T + np.eye(len(drivers)) / effective
    log_width, trust, width = np.zeros(len(drivers)), weights, 1.0
    for remaining in reversed(range(_ROUNDS if len(leaders) else 1)):
        design[0] = np.exp(-(log_width[1:] @ leaders).clip(-_WIDEST, _WIDEST))
        weighted = design * trust
        found = np.linalg.solve(
            weighted @ design.T + np.diag(penalties * width**2), weighted @ (values * design[0])
        )
        residuals = values * design[0] - found @ design
        width = float(np.sqrt(residuals**2 @ trust)) + 1e-12
        if remaining:
            squares = (residuals / width) ** 2
            trust = weights * (_FREEDOM + 1) / (_FREEDOM + squares)
            score = drivers @ (trust * squares - weights)
            log_width += np.linalg.solve(information, score) * (_FREEDOM + 3) / (2 * _FREEDOM)
    return found, log_width[1:], width, residuals / width
