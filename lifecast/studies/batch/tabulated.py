"""A distribution on the hazard scale as a fine table, which is far cheaper to read than to evaluate."""

from functools import lru_cache

import numpy as np

from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.prediction.conditional.order_statistics import ExponentialOrder

_CELLS = 16_384


class Tabulated:
    def __init__(self, start: float, step: float, cdf: Array) -> None:
        self.knots, self._step, self._cdf = start + step * np.arange(len(cdf)), step, cdf
        self._rises = np.diff(cdf, append=cdf[-1]).clip(0)

    def evaluate(self, hazard: Array) -> tuple[Array, Array]:
        """The CDF and the density."""
        position = np.fmin(np.fmax((hazard - self.knots[0]) / self._step, 0), len(self.knots) - 1)
        cell = position.astype(np.intp)
        rise = self._rises.take(cell)
        return self._cdf.take(cell) + (position - cell) * rise, rise * (position > 0) / self._step

    def quantile(self, chance: Array) -> Array:
        return np.interp(chance, self._cdf, self.knots)


@lru_cache(maxsize=64)
def tabulate(plus: ExponentialOrder | None, minus: ExponentialOrder | None = None) -> Tabulated:
    """The distribution of the first less an independent second."""
    (low, high), (least, most) = _span(plus), _span(minus)
    step = (high - low + most - least) / _CELLS
    added, taken = _masses(plus, low, high, step), _masses(minus, least, most, step)
    size = 2 * _CELLS
    masses = np.fft.irfft(np.fft.rfft(added, size) * np.fft.rfft(taken[::-1], size))
    # Each mass stands at the middle of its cell, or at 0 for a distribution that is absent.
    first = low - least - step * (len(taken) - 1 + (bool(minus) - bool(plus)) / 2)
    cdf = np.cumsum(np.r_[0, masses[: len(added) + len(taken) - 1].clip(0)])
    return Tabulated(first - step / 2, step, cdf / cdf[-1])


def _span(order: ExponentialOrder | None) -> tuple[float, float]:
    """Outside this lies a chance below 1e-10."""
    if order is None:
        return 0.0, 0.0
    scales = 1 / order.at_risk
    mean, reach = scales.sum(), 7 * np.sqrt(scales @ scales)
    return max(mean - reach, 0.0), mean + reach + 18 * scales.max()


def _masses(order: ExponentialOrder | None, low: float, high: float, step: float) -> Array:
    if order is None:
        return np.ones(1)
    with ignore_float_errors():
        return np.diff(order.evaluate(np.arange(low, high + step, step))[0])
