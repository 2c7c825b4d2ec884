"""A family at its best: fitted to the data alone, so that no fault of the prior is laid on it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifecast.data.life_data import LifeData
from lifecast.fitting.fit_check.peaks import Density, Peak, climb
from lifecast.fitting.fit_check.residuals import Residuals
from lifecast.models.families.base import Family
from lifecast.models.likelihood import Rows, log_likelihood
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta

# A faint normal prior about the start keeps a fit to one or two failures from running away.
_FAINT, _FAINT_FOR_SCALE = 2.0, 30.0
_RESTARTS = 3  # each moves that prior to the peak, lest a poor start hold the fit back


class Start(NamedTuple):
    """Roughly where theta lies, and how widely."""

    point: Array
    spread: Array


@dataclass(frozen=True, eq=False)
class Sample:
    """The data that a family is fitted to."""

    data: LifeData
    rows: Rows
    terms: Array
    """What the slopes multiply, by term and row of `data`."""
    modes: int = 0
    """If it is what one failure mode sees: how many modes share the false alarms allowed."""

    @classmethod
    def of(cls, data: LifeData, family: Family, rows: Rows, modes: int = 0) -> "Sample":
        return cls(data, rows, family.terms(data.covariates, len(data)), modes)

    @cached_property
    def failures(self) -> int:
        return self.data.failures

    @property
    def tries(self) -> int:
        return max(self.modes, 1)

    def units(self, family: Family) -> Array:
        """A large change in each parameter's theta: 1, or for a slope what moves log life by 1."""
        slopes = {name: 1 / (np.ptp(term) or 1) for name, term in zip(family.slopes, self.terms, strict=True)}
        return np.array([slopes.get(name, 1.0) for name in family.parameters])


@dataclass(frozen=True, eq=False)
class BestFit:
    sample: Sample
    family: Family
    peak: Peak

    @classmethod
    def of(cls, sample: Sample, family: Family, start: Start, leap: float = 0.1) -> "BestFit":
        faint, bounds = faint_widths(sample, family), bounds_in(sample.data, family)
        for _ in range(_RESTARTS if sample.failures > 2 else 1):
            density = held(lambda x: log_likelihood(family, sample.rows, list(x)), start.point, faint)
            peak = climb(density, *start, bounds, leap)
            if np.abs((peak.point - start.point) / faint).max() < 0.25:
                break
            start = Start(peak.point, np.fmin(peak.spread, faint / 2))
        return cls(sample, family, peak)

    @property
    def exists(self) -> bool:
        return math.isfinite(self.peak.height)

    @property
    def theta(self) -> list[float]:
        return self.peak.point.tolist()

    @property
    def start(self) -> Start:
        return Start(self.peak.point, np.fmin(self.peak.spread, faint_widths(self.sample, self.family) / 2))

    @property
    def at_reference(self) -> Family:
        """The family at its reference condition, in whose ages the messages speak."""
        return self.family.given(np.zeros(len(self.sample.terms)))

    @cached_property
    def residuals(self) -> Residuals:
        return Residuals.of(self.sample.data, self.family, self.sample.terms, self.theta)


def held(density: Density, centre: Array, widths: Array) -> Density:
    """The density times a normal one."""
    weights, column = 0.5 / widths**2, centre[:, None]
    return lambda points: density(points) - weights @ (points - column) ** 2


def faint_widths(sample: Sample, family: Family) -> Array:
    locates = [name.endswith("scale") or name in family.slopes for name in family.parameters]
    return np.where(locates, _FAINT_FOR_SCALE, _FAINT) * sample.units(family)


def bounds_in(data: LifeData, family: Family) -> Array:
    bounds = family.upper_bounds(data)
    return np.array([bounds.get(name, math.inf) for name in family.parameters])


def start_among(points: Theta, log_posterior: LogPosterior, sample: Sample) -> Start:
    """From points at the posterior's middle and rim. It covers every parameter, known or not."""
    family, probes = log_posterior.family, np.array(points)
    free = [name in log_posterior.free for name in family.parameters]
    best = np.argmax(log_posterior.log_density(*probes[free]))
    units = sample.units(family)
    spread = np.fmin(probes.std(axis=1) / 3, units)  # the rim of a long ridge may be absurdly far
    return Start(
        probes[:, best], np.where(spread > 1e-12 * units, spread, units / 10 / math.sqrt(sample.failures + 1))
    )


def start_from_data(sample: Sample, family: Family) -> Start:
    """The likeliest of the family's guesses."""
    points = np.minimum(family.guesses(sample.data), bounds_in(sample.data, family)[:, None] - 1e-3)
    best = log_likelihood(family, sample.rows, list(points)).argmax()
    return Start(points[:, best], sample.units(family) / 2 / math.sqrt(sample.failures))
