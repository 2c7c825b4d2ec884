"""The hazard-scale distribution of a failure in a progressive test, without the papers' alternating sum.

The density is the inverse of the Laplace transform prod g / (g + s). On a contour through the
saddle point no term is larger than the result, so it keeps its digits at any rank and far into both
tails. It is tabulated once and integrated from each end.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, legendre
from scipy import special

from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.prediction.conditional.order_statistics import ExponentialOrder, Ordinary

_DEPTH = 70.0  # the table reaches probabilities of about exp(-70)
_CELLS = 4096
_STEP = 0.07
_ANGLES = np.arange(0, 5.8, _STEP)
_BEND = 0.42  # the contour leans left by this slope, well clear of the poles on the real axis


@lru_cache(maxsize=256)
def progressive_order(removals: Sequence[int], rank: int) -> ExponentialOrder:
    size = len(removals) + sum(removals)
    if not any(removals[: rank - 1]):
        return Ordinary(size, rank)
    return Hypoexponential(size - np.cumsum([0.0, *(removal + 1 for removal in removals[: rank - 1])]))


class _Table(NamedTuple):
    start: float
    step: float
    log_odds: Array
    """Cubic coefficients in each cell of log-hazard, highest power first."""
    log_slope: Array
    """The same for the logarithm of the derivative of the log-odds."""


class Hypoexponential(ExponentialOrder):
    def __init__(self, at_risk: Array) -> None:
        self._rates = at_risk
        self.rank = len(at_risk)

    @property
    def at_risk(self) -> Array:
        return self._rates

    @property
    def last_at_risk(self) -> int:
        return int(self._rates[-1])

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return sum((rng.standard_exponential(size) / rate for rate in self._rates), np.zeros(size))

    def evaluate(self, hazard: Array) -> tuple[Array, Array, Array]:
        table = self._table
        position = (np.log(hazard.clip(1e-300, 1e300)) - table.start) / table.step
        within = position.clip(0, _CELLS)
        cell = np.minimum(within.astype(int), _CELLS - 1)
        log_odds, log_slope = (
            np.polyval(cubics[:, cell], within - cell) for cubics in (table.log_odds, table.log_slope)
        )
        slope = np.exp(log_slope)
        log_odds += (position - within) * table.step * slope
        cdf, survival = special.expit(log_odds), special.expit(-log_odds)
        return cdf, survival, cdf * survival * slope / hazard.clip(1e-300)

    @cached_property
    def _table(self) -> _Table:
        low, high = self._range()
        log_density = self._fit_log_density(low, high)
        knots, step = np.linspace(low, high, _CELLS + 1, retstep=True)
        nodes, weights = legendre.leggauss(3)
        cells = np.exp(log_density(knots[:-1, None] + (nodes + 1) * step / 2)) @ weights * step / 2
        heights, rises = log_density(knots), log_density.deriv()(knots)
        beyond = np.exp(heights[[0, -1]]) / np.abs(rises[[0, -1]])
        cdf = np.cumsum(np.r_[beyond[0], cells])
        survival = np.cumsum(np.r_[beyond[1], cells[::-1]])[::-1]
        slope = np.exp(heights) / (cdf * survival)
        return _Table(
            low,
            float(step),
            _hermite(np.log(cdf / survival), slope * step),
            _hermite(np.log(slope), (rises - slope * (survival - cdf)) * step),
        )

    def _range(self) -> tuple[float, float]:
        """The log-hazards beyond which Chernoff's bound leaves a negligible probability."""
        rates, slowest = self._rates, self._rates[-1]
        shifted = rates - slowest + slowest * np.exp(np.linspace(-8, 60, 1361))[:, None]
        hazards = (1 / shifted).sum(axis=1)
        bound = (shifted[:, -1] - slowest) * hazards - np.log(shifted / rates).sum(axis=1)
        inside = np.flatnonzero(bound > -_DEPTH)
        return np.log(hazards[inside[-1] + 1]), np.log(hazards[inside[0] - 1])

    def _fit_log_density(self, low: float, high: float) -> Chebyshev:
        for degree in (64, 128, 256, 512, 1024):
            series = Chebyshev.interpolate(self._log_density, degree, domain=[low, high])
            if np.abs(series.coef[-4:]).max() < 1e-11:
                break
        return series

    def _log_density(self, log_hazards: Array) -> Array:
        """The log-density of log H."""
        rates, hazards = self._rates, np.exp(log_hazards)
        gaps = rates - rates[-1]
        # The saddle s solves sum 1 / (g + s) = h. Newton's steps on its reciprocal rise to it from here.
        distance = 1 / hazards
        for _ in range(40):
            scales = 1 / (gaps + distance[:, None])
            total, squares = scales.sum(axis=1), (scales**2).sum(axis=1)
            if np.allclose(total, hazards, rtol=1e-6, atol=0):
                break
            distance = distance + total * (total / hazards - 1) / squares
        scales, width = 1 / (gaps + distance[:, None]), squares**-0.5
        path = 1j * np.sinh(_ANGLES) - _BEND * (np.cosh(_ANGLES) - 1)
        tangent = (1j * np.cosh(_ANGLES) - _BEND * np.sinh(_ANGLES)) * np.where(_ANGLES > 0, 1, 0.5)
        offsets = width[:, None] * path
        exponent = offsets * hazards[:, None]
        with ignore_float_errors():
            for first in range(0, len(rates), 16):  # a product of 16 factors cannot overflow
                exponent -= np.log((1 + scales.T[first : first + 16, :, None] * offsets).prod(axis=0))
        integral = (np.exp(exponent) @ tangent).imag * width * _STEP / np.pi
        at_saddle = (distance - rates[-1]) * hazards + np.log(rates * scales).sum(axis=1)
        return at_saddle + np.log(integral) + log_hazards


def _hermite(values: Array, slopes: Array) -> Array:
    """The cubic on each unit cell that matches the values and slopes at its ends."""
    rise, left, right = np.diff(values), slopes[:-1], slopes[1:]
    return np.array([left + right - 2 * rise, 3 * rise - 2 * left - right, left, values[:-1]])
