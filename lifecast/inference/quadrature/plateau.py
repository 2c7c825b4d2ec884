"""Set aside a plateau: a level stretch of the density that runs on for ever, far from its peak.

A plateau makes the posterior improper however low it lies, and ordinary data have one: pass/fail records, or
units that all entered late. Its height is measured, whatever its cause, as the greatest on the sides of a
very large box around the data.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from lifecast.inference.quadrature.surface import Surface
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.propriety import PLATEAU_DEPTH, widening_way

_BOXES = (1e4, 1e5)  # half-widths in the log-scale, and in the spread of log-lifetimes
_PLAIN_BOXES = (60.0, 600.0)  # for a formula that overflows where the scale itself does
_PRECISION = 0.01  # in a height
_STEEPEST = 1.1  # per unit of log-shape: a steeper side falls faster than the ridge widens, so its mass ends

_Side = Callable[[float], tuple[float, float]]
"""For a box of a given size, the greatest height on one side, and its log-shape."""


def above_plateau(log_posterior: LogPosterior) -> Surface | None:
    """The surface without its plateau, or None if there is none or it comes too near the peak."""
    boxes = _BOXES if widening_way(log_posterior) is not None else _PLAIN_BOXES
    surface = Surface(log_posterior, reach=boxes[-1])
    summit = surface.summit()
    floor = max((_level(side, boxes, summit.theta[0]) for side in _sides(surface)), default=-math.inf)
    if not summit.height - PLATEAU_DEPTH > floor > -math.inf:
        return None
    return Surface(log_posterior, floor, boxes[-1])


def _level(side: _Side, boxes: tuple[float, float], log_shape: float) -> float:
    """The plateau's height on this side, at the summit's `log_shape`, or -inf if the side has none.

    With one timed failure the height falls for ever, but only as fast as the ridge widens. It is then the
    mass that levels off, so the fall is followed back to the summit.
    """
    (near, near_shape), (far, far_shape) = map(side, boxes)
    if far == -math.inf:
        return far
    fall = max(near - far, 0) / max(abs(far_shape - near_shape), 1)
    return far + fall * abs(far_shape - log_shape) if fall < _STEEPEST else -math.inf


def _sides(surface: Surface) -> list[_Side]:
    log_posterior = surface.log_posterior
    widening, shape = widening_way(log_posterior), log_posterior.free[0]

    def ways(name: str) -> tuple[int, ...]:
        return (-1, 1) if log_posterior.upper_bounds[name] == math.inf else (-1,)

    sides: list[_Side] = []
    if "scale" in log_posterior.free:
        sides += [partial(_at_scale, surface, way) for way in ways("scale")]
    if shape != "scale":
        sides += [partial(_at_shape, surface, way) for way in ways(shape) if widening in (None, way)]
    return sides


def _at_scale(surface: Surface, way: int, box: float) -> tuple[float, float]:
    log_scale = np.array([way * box])
    if not surface.is_pair:
        return float(surface.log_density(np.zeros(1), log_scale)[0]), 0.0
    found = surface.along_outer(
        lambda outer: surface.log_density(outer, log_scale), _PRECISION, 65, (-16, 16)
    )
    return float(found.heights.max()), float(found.points.flat[found.heights.argmax()])


def _at_shape(surface: Surface, way: int, box: float) -> tuple[float, float]:
    log_shape = np.array([way * math.log(box)])
    if surface.is_pair:
        heights = surface.slices(log_shape, None, _PRECISION).heights
    else:
        heights = surface.log_density(np.zeros(1), log_shape)
    return float(heights.max()), float(log_shape[0])
