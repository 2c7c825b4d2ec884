"""The distribution of a sum of independent counts, at many points of the posterior at once.

It is found from the characteristic function at half-integer frequencies (Davies, 1973). How far the sum can
stray from its mean sets their spacing, so no more than about 50 are needed however large the counts, and the
error of each probability is that of rounding, about 1e-14. Points of like spread share their frequencies,
which makes most of the work a product of matrices.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.numerics.backend import Array, Index, ignore_float_errors

Complex = NDArray[np.complex128]

_DEPTH = 34.0  # exp(-34) is about rounding
_BAND = 1.5  # points share frequencies while their periods are within this factor
_ORDERS = np.array([4, 6, 8, 11, 14, 18, 23, 30, 40])  # at which the series for log(1 + p z) may stop
_SMALL_CHANCE = 0.2  # the longest series serves up to here, at any frequency
_TILTS = np.geomspace(1e-4, 10, 11)


class _Band(NamedTuple):
    points: Index
    period: int
    spectra: Complex
    """By point and frequency: the characteristic function, and after it its derivative, if there is one."""


class IndependentSum(ABC):
    """A count at each point, which lies within `reach` of its `mean` but for a chance below rounding."""

    mean: Array
    variance: Array
    reach: Array
    _chances: Array
    _most: float

    @abstractmethod
    def _spectra(self, points: Index, period: int) -> Complex: ...

    def at(self, counts: Array) -> Array:
        """The CDF and the probability, by count and point."""
        values = np.zeros((2, len(counts), len(self.mean)))
        near = self._near(counts[:, None])
        for points, period, spectra in self._bands(near):
            kernels = _kernels(counts, period, spectra.shape[-1])
            values[:, :, points] = kernels.view(float) @ spectra[0].view(float).T
        cdf, pmf = values
        cdf += 0.5
        np.copyto(cdf, counts[:, None] > self.mean, where=~near)
        pmf *= near
        return values.clip(0, 1, out=values)

    def cdf_each(self, counts: Array) -> Array:
        """The CDF at each point's own counts, which are indexed by query and point."""
        near, cdf = self._near(counts), np.zeros(counts.shape)
        for points, period, spectra in self._bands(near):
            distinct, which = np.unique(counts[:, points], return_inverse=True)
            kernels = _kernels(distinct, period, spectra.shape[-1])[0, which.reshape(len(counts), -1)]
            cdf[:, points] = 0.5 + np.einsum("qpf,pf->qp", kernels.view(float), spectra[0].view(float))
        return np.where(near, cdf.clip(0, 1), counts > self.mean)

    def settled(self) -> "IndependentSum":
        """The same, with every point worked out, and nothing kept for each group."""
        self._bands(np.ones((1, len(self.mean)), bool))
        del self._chances
        return self

    def _near(self, counts: Array) -> NDArray[np.bool_]:
        return np.abs(counts - self.mean) <= self.reach

    def _bands(self, near: NDArray[np.bool_]) -> list[_Band]:
        """The points that are near any count. They are worked out when first needed, and then kept."""
        wanted, (waiting, bands) = np.logical_or.reduce(near), self._progress
        if (wanted & waiting).any():
            # One count is often all that is asked. Whoever asks again will want every point.
            new = np.flatnonzero(waiting if bands else wanted)
            waiting[new] = False
            mean, reach = self.mean[new], self.reach[new]
            periods = 2 * np.ceil((np.minimum(mean + reach, self._most) - (mean - reach).clip(0)) / 2 + 1)
            while len(new):
                period, alike = int(periods.max()), periods >= periods.max() / _BAND
                bands.append(_Band(new[alike], period, self._spectra(new[alike], period)))
                new, periods = new[~alike], periods[~alike]
        return [band for band in bands if wanted[band.points].any()]

    @cached_property
    def _progress(self) -> tuple[NDArray[np.bool_], list[_Band]]:
        return np.ones(len(self.mean), bool), []


class BinomialSum(IndependentSum):
    """How many fail, of units that each fail at most once."""

    def __init__(self, chances: Array, sizes: Array, growth: Array | None = None) -> None:
        """`chances` is indexed by point and group. `growth` is their derivative, if `decline` is wanted."""
        self._chances, self._sizes, self._growth, self._most = chances, sizes, growth, round(sizes.sum())
        self.mean, self.variance = chances @ sizes, (chances * (1 - chances)) @ sizes
        self.reach = _DEPTH / 3 + np.sqrt(_DEPTH**2 / 9 + 2 * _DEPTH * self.variance)  # by Bernstein

    def decline(self, count: float) -> Array:
        """Minus the derivative of the CDF, as the chances grow."""
        counts, rates = np.array([count]), np.zeros(len(self.mean))
        near = self._near(counts)
        for points, period, spectra in self._bands(near[None]):
            rates[points] = -spectra[1].view(float) @ _kernels(counts, period, spectra.shape[-1])[0, 0].view(
                float
            )
        return rates.clip(0) * near

    def _spectra(self, points: Index, period: int) -> Complex:
        """Each unit adds log(1 + p z), with z = exp(iw) - 1. Above a half, its survival is counted."""
        chances, variance = self._chances.T.take(points, axis=1), self.variance[points]
        # The characteristic function is at most exp(-variance * (1 - cos w)).
        highest = math.acos(max(1 - _DEPTH / max(variance.min(), 1), -1))
        angles = _angles(period, math.ceil(highest * period / (2 * np.pi) - 1e-9))
        z, likely = np.expm1(1j * angles), chances > 0.5
        rare, signs = np.minimum(chances, 1 - chances), 1.0 - 2 * likely
        weights = [self._sizes[:, None] * np.ones(len(points))]
        if self._growth is not None:
            weights.append(weights[0] * signs * self._growth.T.take(points, axis=1))
        orders, converges = _orders_needed(rare.max(axis=0, initial=0), variance)
        hard = ~converges & (rare > _SMALL_CHANCE)
        logs = _by_series(z, rare * ~hard, np.array(weights) * ~hard, signs, orders)
        for group in np.flatnonzero(hard.any(axis=1)):
            pairs = group, np.flatnonzero(hard[group])
            logs[:, pairs[1]] += _directly(z, rare[pairs], [each[pairs] for each in weights], signs[pairs])
        if likely.any():
            logs[0].imag += np.outer(self._sizes @ likely % (2 * period), angles)
        np.exp(logs[0], out=logs[0])
        logs[1:] *= logs[0]
        return logs


class CountSum(IndependentSum):
    """How many failures there are, in positions that may each see several."""

    _most = math.inf

    def __init__(self, tails: Array, sizes: Array) -> None:
        """`tails[point, group, j]` is the chance that one position has more than j."""
        self._chances, self._sizes, self._steps = tails, sizes, np.arange(tails.shape[-1])
        means = tails.sum(axis=-1)
        self.mean, self.variance = means @ sizes, (tails @ (2.0 * self._steps + 1) - means**2).clip(0) @ sizes
        tilts = np.r_[-_TILTS, _TILTS]
        with ignore_float_errors():
            growth = tails @ (np.expm1(tilts) * np.exp(np.outer(self._steps, tilts)))
            cumulants = sizes @ np.log1p(np.maximum(growth, 1e-12 - 1))
            reaches = (cumulants - np.outer(self.mean, tilts) + _DEPTH) / np.abs(tilts)  # by Chernoff
        self.reach = np.fmin.reduce(reaches.reshape(-1, 2, len(_TILTS)), axis=-1).max(axis=-1)

    def _spectra(self, points: Index, period: int) -> Complex:
        """Frequencies are added, for each point, until its characteristic function has died away."""
        parts, alive, everyone = [], np.arange(len(points)), _angles(period, period // 2)
        while len(alive) and len(everyone):
            (angles, everyone), tails = np.split(everyone, [8]), self._chances[points[alive]]
            waves = np.expm1(1j * angles) * np.exp(1j * np.outer(self._steps, angles))
            real, imag = tails @ waves.real, tails @ waves.imag
            with ignore_float_errors():
                modulus = np.log1p(np.maximum(real * (2 + real) + imag**2, -1)) / 2
            phase = np.arctan2(imag, 1 + real)
            # Whole turns matter, since a compressed group's size is not a whole number.
            phase += 2 * np.pi * np.rint((tails.sum(axis=-1)[..., None] * angles - phase) / (2 * np.pi))
            parts.append(np.zeros((len(points), len(angles)), complex))
            parts[-1][alive] = np.exp(self._sizes @ modulus + 1j * (self._sizes @ phase))
            alive = alive[np.abs(parts[-1][alive, -2:]).max(axis=1) > math.exp(-_DEPTH)]
        return np.hstack(parts)[None]


def _angles(period: int, terms: int) -> Array:
    return 2 * np.pi * (np.arange(terms) + 0.5) / period


def _kernels(counts: Array, period: int, terms: int) -> Complex:
    """By count and frequency, what gives the CDF less a half, and then the probability, as a dot product."""
    angles = _angles(period, terms)
    for_pmf = np.exp(1j * np.outer(counts % (2 * period), angles)) * (2 / period)
    return np.array([for_pmf * (-1j * np.exp(0.5j * angles) / (2 * np.sin(angles / 2))), for_pmf])


def _orders_needed(largest: Array, variance: Array) -> tuple[int, NDArray[np.bool_]]:
    """How long a series these points need, and for which of them any length is enough.

    Its first omitted term is at most 2 variance largest^K |z|^(K + 1) / (K + 1). That counts only in
    proportion to the characteristic function, which is at most exp(-variance |z|^2 / 2).
    """
    orders = _ORDERS[:, None]
    with ignore_float_errors():
        worst = np.minimum((orders + 1) / variance, 4)  # the |z|^2 at which the product is greatest
        error = np.log(2 * variance / (orders + 1)) + orders * np.log(largest)
        enough = error + (orders + 1) / 2 * np.log(worst) - variance * worst / 2 < 2 - _DEPTH
    return int(_ORDERS[np.r_[enough[:-1].all(axis=1), True].argmax()]), enough[-1]


def _by_series(z: Complex, chances: Array, weights: Array, signs: Array, orders: int) -> Complex:
    """Weighted sums over groups of log(1 + p z), and with a second set of weights of z / (1 + p z).

    Arrays are by group and point, and a sign of -1 asks for the conjugate. The result is indexed by set of
    weights, point and frequency.
    """
    order, ones = np.arange(1, orders + 1), np.ones(len(chances))
    terms = np.array([weights, weights * signs] if (signs < 0).any() else [weights])
    terms[:, 0] *= chances
    sums = np.empty((len(weights), orders, len(terms), chances.shape[1]))
    for i in range(orders):
        sums[:, i] = (ones @ terms).swapaxes(0, 1)
        terms *= chances
    sums[0] /= order[:, None, None]
    powers = -((-z) ** order[:, None])
    parts = np.stack([powers.real + 0j, 1j * powers.imag], axis=1) if len(terms) > 1 else powers[:, None]
    by_point = sums.reshape(len(weights), -1, chances.shape[1]).swapaxes(1, 2)
    return (by_point @ parts.reshape(-1, len(z)).view(float)).view(complex)


def _directly(z: Complex, chances: Array, weights: list[Array], signs: Array) -> Complex:
    """The same terms in closed form, for one group. On the unit circle, |z|^2 is -2 Re z."""
    chance, terms = chances[:, None], np.empty((len(weights), len(chances), len(z)), complex)
    excess = 2 * chance * (1 - chance) * z.real  # of |1 + p z|^2 over 1
    terms[0].real = np.log1p(excess) * (weights[0] / 2)[:, None]
    terms[0].imag = np.arctan(chance * z.imag / (1 + chance * z.real)) * (weights[0] * signs)[:, None]
    if len(weights) > 1:
        scaled = weights[1][:, None] / (1 + excess)
        terms[1].real, terms[1].imag = scaled * (1 - 2 * chance) * z.real, scaled * signs[:, None] * z.imag
    return terms
