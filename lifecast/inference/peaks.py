"""The local maxima of a density in any number of parameters, searched for from several starts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifecast.models.bounds import Bounds
from lifecast.models.identifiability import modes_of
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import NUMPY, Array, ignore_float_errors
from lifecast.numerics.newton import Peaks, maximise

_SCATTERED = 4  # further starts for each guess, if none of the guesses leads to a peak
_SAME = 0.5  # peaks within this many standard errors of each other are one


@dataclass(frozen=True, eq=False)
class Surface:
    """The log-posterior over the coordinates of `Bounds`, which are the last axis of a point."""

    log_posterior: LogPosterior
    jacobian: bool = True
    """True for the density of the coordinates. False for that of theta, as maximum likelihood needs."""

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds.of(self.log_posterior)

    def height(self, points: Array) -> Array:
        with ignore_float_errors():
            theta, log_slopes = self.bounds.theta(NUMPY, points)
            heights = self.log_posterior.log_density(*np.moveaxis(theta, -1, 0))
            return np.fmax(heights + log_slopes.sum(axis=-1), -np.inf) if self.jacobian else heights

    @cached_property
    def is_location(self) -> list[bool]:
        """Whether each coordinate is a scale or a slope, which shift log life and leave its spread alone."""
        located = {mode.full_name(name) for mode in modes_of(self.log_posterior) for name in mode.terms}
        return [name in located for name in self.log_posterior.free]

    @cached_property
    def units(self) -> Array:
        """A change in each coordinate that moves log life by about 1, whatever a covariate's unit."""
        log_posterior, family = self.log_posterior, self.log_posterior.family
        terms = family.terms(log_posterior.data.covariates, len(log_posterior.data))
        sizes = dict(zip(family.slopes, np.abs(terms).max(axis=1), strict=True))
        units = np.array([1 / (sizes.get(name) or 1.0) for name in log_posterior.free])
        return np.where(self.bounds.is_logged > 0, 1.0, units)


def find_peaks(surface: Surface, tolerance: float = 1e-4) -> Peaks:
    """The distinct peaks, highest first, and after them the ends of any searches that ran away.

    `tolerance` is in standard errors. `surface.bounds.theta` turns a point into parameters.
    """
    log_posterior, family = surface.log_posterior, surface.log_posterior.family
    guesses = family.guesses(log_posterior.data)[[family.parameters.index(x) for x in log_posterior.free]]
    starts = surface.bounds.coordinates(guesses.T)
    peaks = _climb(surface, starts, tolerance)
    if not peaks.found.any():
        scatter = np.random.default_rng(0).standard_normal((_SCATTERED, *starts.shape)) * surface.units
        peaks = _climb(surface, np.vstack([starts, *(starts + scatter)]), tolerance)
    kept: list[int] = []
    for i in np.lexsort([-peaks.heights, ~peaks.found]):
        apart = (np.linalg.solve(peaks.bases[j], peaks.points[i] - peaks.points[j]) for j in kept)
        if not peaks.found[i] or all(np.linalg.norm(each) > _SAME for each in apart):
            kept.append(i)
    return Peaks._make(field[kept] for field in peaks)


def _climb(surface: Surface, starts: Array, tolerance: float) -> Peaks:
    units, error = surface.units, (surface.log_posterior.data.failures + 1) ** -0.5
    points, heights, bases, found = maximise(
        lambda _, points: surface.height(points * units),
        starts / units,
        error * np.eye(len(units)),
        tolerance,
    )
    return Peaks(points * units, heights, bases * units[:, None], found)
