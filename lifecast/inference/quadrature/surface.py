"""The log-density as a surface over the outer and inner log-parameters, and searches of it.

Given the outer parameter, the inner one has a single peak. With one free parameter there is only an inner
one, and the outer value is ignored.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from lifecast.data.life_data import oldest_age
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.numerics.bracketing import Bracket, bracket_mass

_WIDEST = 1e95  # in the log-scale
_OUTER_BOUND = 200.0  # keeps the matching range of log-scales, up to exp(200), within floating point
_LARGEST_LOG = 700.0
_LARGEST_MULTIPLIER = 1e6  # in its logarithm, which runs far on tight data and spreads no lifetimes
_USABLE = 200.0  # log units below the best, beyond which a traced slice is no guide to its neighbours
_DROP = 2000.0  # log units by which the surface is lowered under its floor


class Ridge(NamedTuple):
    """The inner log-parameter's mean and spread at each of some values of the outer one.

    `log_mass` is the density integrated over the inner one: the outer one's marginal. All are rough, since
    they only place nodes.
    """

    outer: Array
    log_mass: Array
    centre: Array
    width: Array


class Summit(NamedTuple):
    """Roughly, the highest point. Its arrays are indexed by free parameter."""

    theta: Array
    height: float
    basis: Array
    """Its columns are steps of about a standard deviation, along the ridge and across it."""


@dataclass(frozen=True, eq=False)
class Surface:
    log_posterior: LogPosterior
    floor: float = -math.inf
    """The height of a plateau that is left out. Whatever is not clear of it counts for nothing."""
    reach: float = _WIDEST
    """The largest log-scale that a search may visit."""

    @property
    def is_pair(self) -> bool:
        return len(self.log_posterior.free) == 2

    def log_density(self, outer: Array, inner: Array) -> Array:
        heights = self.log_posterior.log_density(*[outer, inner][2 - len(self.log_posterior.free) :])
        if self.floor == -math.inf:
            return heights
        # A smooth, rising function of the height, so that a search is still led to the peak.
        return heights - _DROP * special.expit(8 * (self.floor + 0.5 - heights))

    def trace(
        self, outer: Array, nearby: Ridge | None = None, depth: float = 6.0
    ) -> tuple[Ridge, NDArray[np.bool_]]:
        """The ridge at these outer values, and for each whether the density fell away on both sides."""
        found = self.slices(outer, nearby, depth)
        return Ridge(outer, *found.moments()), found.settled

    def slices(self, outer: Array, nearby: Ridge | None, depth: float) -> Bracket:
        """For each outer value, the inner ones within `depth` of their peak."""
        centre, width = self._start(outer, nearby)
        name, bounds = self.log_posterior.free[-1], (-self.reach, self.reach)
        if name != "scale":
            # Past the range of floating point, only a proper prior can be trusted to bring the density down.
            held_low = self.log_posterior.prior.kernels[name].power_towards_zero > 0
            bounds = (-_WIDEST if held_low else -_LARGEST_LOG, _LARGEST_LOG)
        half = np.minimum(2.65 * math.sqrt(depth) * width, self.reach / 2)
        return bracket_mass(
            lambda rows, inner: self.log_density(outer[rows, None], inner),
            centre - half,
            centre + half,
            depth=depth,
            size=17,
            upper_bound=self.log_posterior.upper_bounds[name],
            bounds=bounds,
        )

    def along_outer(
        self, heights: Callable[[Array], Array], depth: float, size: int, start: tuple[float, float] = (-9, 5)
    ) -> Bracket:
        """The outer values, in one row, at which `heights` is within `depth` of its peak."""
        name = self.log_posterior.free[0]
        largest = _LARGEST_MULTIPLIER if name == self.log_posterior.family.multiplier else _OUTER_BOUND
        return bracket_mass(
            lambda _, outer: heights(outer[0])[None],
            np.array(start[:1], float),
            np.array(start[1:], float),
            depth=depth,
            size=size,
            upper_bound=self.log_posterior.upper_bounds[name],
            bounds=(-_OUTER_BOUND, largest),
        )

    def summit(self) -> Summit:
        """The peak of the density itself, which on a widening ridge can be far from the bulk of the mass."""
        traced: list[Ridge] = []

        def profile(outer: Array) -> Array:
            found = self.slices(outer, traced[-1] if traced else None, 0.5)
            heights = found.heights.max(axis=1)
            centre = found.points[np.arange(len(outer)), found.heights.argmax(axis=1)]
            traced.append(Ridge(outer, heights, centre, 1.7 * found.moments()[2]))
            return heights

        if not self.is_pair:
            profile(np.zeros(1))
            return Summit(traced[0].centre, float(traced[0].log_mass[0]), traced[0].width[None])
        spread = 1.7 * self.along_outer(profile, 0.5, 29).moments()[2][0]
        outer, heights, centre, width = traced[-1]
        top = heights.argmax()
        with ignore_float_errors():
            lean = np.nan_to_num(np.gradient(centre, outer)[top])
        basis = np.array([[spread, 0], [lean * spread, width[top]]])
        return Summit(np.array([outer[top], centre[top]]), float(heights[top]), basis)

    def _start(self, outer: Array, nearby: Ridge | None) -> tuple[Array, Array]:
        """A centre and width for the inner log-parameter: those of a nearby ridge, as far as it goes."""
        if nearby is None or not (usable := nearby.log_mass > nearby.log_mass.max() - _USABLE).any():
            return self._first_guess(outer)
        known = nearby.outer[usable]
        centre, width = (np.interp(outer, known, values[usable]) for values in (nearby.centre, nearby.width))
        if (beyond := (outer < known[0]) | (outer > known[-1])).any():
            centre[beyond], width[beyond] = self._first_guess(outer[beyond])
        return centre, width

    def _first_guess(self, outer: Array) -> tuple[Array, Array]:
        """The centre is the scale that puts about the right share of failures before a typical one.

        The width is how far that moves when H there changes by its relative error, 1/sqrt(failures).
        """
        log_posterior = self.log_posterior
        if log_posterior.free[-1] != "scale":
            return np.zeros(len(outer)), np.ones(len(outer))
        data, typical = log_posterior.data, self._typical_log_time
        hazard = -math.log1p(-(data.failures + 1) / (2 * data.units + 2))
        step = (data.failures + 1) ** -0.5
        unit_scale = log_posterior.complete(*[outer, np.zeros(len(outer))][-len(log_posterior.free) :])
        family = log_posterior.family.given(np.zeros(len(log_posterior.family.slopes)))
        with ignore_float_errors():
            hazards = hazard * np.exp([[-step], [0], [step]])
            early, middle, late = family.log_time_at(hazards, unit_scale)
            width = np.nan_to_num((late - early) / 2, nan=1.0).clip(1e-13 * max(abs(typical), 1), 1e90)
            return np.nan_to_num(typical - middle).clip(-1e90, 1e90), width

    @cached_property
    def _typical_log_time(self) -> float:
        """Of a failure. Where all lifetimes may be equal, the ridge narrows towards that one."""
        data, rows = self.log_posterior.data, self.log_posterior.rows
        log_times = np.concatenate([rows["failed"].log_time, rows["failed_unseen"].log_time])
        if not len(log_times := log_times[np.isfinite(log_times)]):
            return math.log(oldest_age(data) or 1)
        outlived = math.log(data.lower[data.count > 0].max() or 1e-300)
        return float(max(min(log_times.mean(), outlived), log_times.min()))
