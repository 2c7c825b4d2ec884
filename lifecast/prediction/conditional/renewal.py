"""How many times a position fails in a window, when each failed unit is replaced by a new one.

Write u for the rate of failures in the position, and G_j for the CDF of the sum of j new lives. More than j
failures fall between the ages A and B exactly when one of them has j after it, so

    P(N > j) = integral from A to B of u(x) [G_j(B - x) - G_(j+1)(B - x)] dx.

Each life is rounded to a lattice in the way that keeps its mean, which makes u and G convolutions. The error
is then a multiple of the step squared, even where the density is infinite at 0. Richardson's rule removes
that and the next term. The first failure, which is nearly all of a warranty count, is not rounded at all.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy import fft

from lifecast.models.families.base import Family
from lifecast.numerics.backend import Array, Theta
from lifecast.prediction.conditional.fleet import Fleet, Window

MOST_RENEWALS = 200
_RICHARDSON = np.array([64, -20, 1]) / 45  # for one, two and four times the step
_NEGLIGIBLE = 1e-12  # the chance of so many renewals, at which no more are followed


def _rule(nodes: int, power: int = 1) -> tuple[Array, Array]:
    """Gauss and Legendre's on 0 to 1, with its nodes raised to a power to crowd them towards 0."""
    places, weights = legendre.leggauss(nodes)
    places = (places + 1) / 2
    return places**power, weights / 2 * power * places ** (power - 1)


_SMOOTH, _FROM_ONSET = _rule(2), _rule(8, power=3)


@dataclass(frozen=True, eq=False)
class Renewals:
    """Lattices run along the last axis. Each group's ends at the age at which its window closes."""

    fleet: Fleet
    window: Window
    new: Family
    """Of the replacements."""
    cells: int

    @cached_property
    def step(self) -> float:
        reached, _, end = self.fleet.span(self.window)
        return float((end - reached).max()) / self.cells

    def tails(self, theta: Theta) -> Array:
        """P(N > j), by point, group and j."""
        parts = [self._tails(points) for _, points in self.fleet.blocks(theta, self.cells)]
        longest = max(part.shape[-1] for part in parts)
        return np.concatenate(
            [np.pad(part, [(0, 0), (0, 0), (0, longest - part.shape[-1])]) for part in parts]
        )

    def _tails(self, theta: Theta) -> Array:
        fleet, columns = self.fleet, [values[:, None, None] for values in theta]
        reached, start, end = fleet.span(self.window)
        origins = end - self.cells * self.step
        first = self._mean_cdfs(fleet.family.given(fleet.terms[..., None]), columns, reached, origins)
        life = self._mean_cdfs(self.new, columns, np.zeros(1), np.zeros(1))
        opens = np.where(start > reached, (start - origins) / self.step, -np.inf)
        estimates: list[Array] = []
        for level in range(len(_RICHARDSON)):
            nodes, most = self.cells // 2**level + 1, estimates[0].shape[-1] if level else None
            estimates.append(_beyond_the_first(first[..., :nodes], life[..., :nodes], opens / 2**level, most))
            first, life = _in_pairs(first), _in_pairs(life)
        tails = np.tensordot(_RICHARDSON, estimates, 1)
        tails[..., 0] += fleet.chances(theta, self.window)
        return np.minimum.accumulate(np.nan_to_num(tails).clip(0, 1), axis=-1)

    def _mean_cdfs(self, family: Family, theta: Theta, reached: Array, origins: Array) -> Array:
        """The mean over each cell of the chance of having failed, by kind, point, group and cell.

        That is the CDF of the rounded life. The first kind is any failure, and the last is one that counts.
        """
        reached, step, mode = reached[:, None], self.step, self.window.mode
        before = family.hazard_at(reached, theta)

        def by_any_mode(ages: Array) -> Array:
            return -np.expm1(np.minimum(before - family.hazard_at(ages, theta), 0))

        cdfs: list[Callable[[Array], Array]] = [by_any_mode]
        if mode is not None:
            cdfs.append(lambda ages: family.incidence(mode, reached, np.maximum(ages, reached), theta))
        cells = np.arange(self.cells + 2 ** (len(_RICHARDSON) - 1))
        lows = origins[:, None] + step * cells
        # No failure comes before the onset, where the CDF has a corner or worse.
        onset = np.fmax(reached, np.exp(family.log_time_at(np.zeros(1), theta)))
        cell = np.floor((onset - origins[:, None]) / step)
        width = origins[:, None] + (cell + 1) * step - onset
        means = []
        for cdf in cdfs:
            smooth = sum(weight * cdf(lows + place * step) for place, weight in zip(*_SMOOTH, strict=True))
            partial = cdf(onset + width * _FROM_ONSET[0]) @ _FROM_ONSET[1][:, None] * width / step
            means.append(np.where(cells == cell, partial, smooth))
        return np.nan_to_num(np.array(means), nan=1, copy=False)


def _in_pairs(means: Array) -> Array:
    return (means[..., :-1:2] + means[..., 1::2]) / 2


def _beyond_the_first(first: Array, life: Array, opens: Array, most: int | None = None) -> Array:
    """P(N > j) on one lattice, less the chance that the position's first failure is one that counts."""
    (first_of_any, *_), first = (masses := np.diff(first, prepend=0)), masses[-1]
    (life_of_any, *_), life = (masses := np.diff(life, prepend=0)), masses[-1]
    counted = first
    if len(masses) > 1:
        # One mode's failures are a renewal process too, whose lives each run through those of the others.
        life = _adding(life)(_repeated(life_of_any - life)[0])
        first = first + _adding(life)(first_of_any - first)
    sums = _sums_of(life, None if most is None else most + 1)
    cdfs = (sums.cumsum(axis=-1) - sums / 2)[..., ::-1]
    if np.isinf(opens).all():  # every failure counts, so the integral is over the first alone
        tails = first @ cdfs[:, :-1].swapaxes(1, 2)
        tails[..., 0] -= counted @ cdfs[0, 0]
        return tails
    measure, endless = _repeated(life)
    rate, weights = _adding(measure)(first), _window_weights(opens, life.shape[-1])
    tails = (rate * weights) @ -np.diff(cdfs, axis=1).swapaxes(1, 2)
    tails[..., 0] -= (counted * weights) @ cdfs[0, 0]
    return tails + endless * first.sum(axis=-1, keepdims=True)


def _sums_of(life: Array, count: int | None) -> Array:
    """The law of the sum of j lives, by point, j from 0 and node: `count` of them, or all that matter."""
    sums, add_a_life = [np.broadcast_to(np.eye(1, life.shape[-1]), life.shape), life], _adding(life)
    while len(sums) < (count or MOST_RENEWALS + 1) and (count or sums[-1].sum(axis=-1).max() > _NEGLIGIBLE):
        sums.append(add_a_life(sums[-1]))
    return np.concatenate(sums, axis=1)


def _repeated(life: Array) -> tuple[Array, Array]:
    """The renewal measure, which sums the laws of 0, 1, 2 and more lives. Each pass doubles how many.

    Also the chance of more renewals than it holds, which must not pass for none.
    """
    total = np.eye(1, life.shape[-1]) + life
    life = _adding(life)(life)
    for _ in range(MOST_RENEWALS.bit_length()):
        if life.sum(axis=-1).max() < _NEGLIGIBLE:
            break
        more, life = _adding(life)(np.array([total, life]))
        total = total + more
    return total, life.sum(axis=-1, keepdims=True)


def _adding(life: Array) -> Callable[[Array], Array]:
    """Convolution with it, as far as the lattice goes."""
    nodes = life.shape[-1]
    size = fft.next_fast_len(2 * nodes - 1, real=True)
    spectrum = fft.rfft(life, size)
    return lambda other: fft.irfft(fft.rfft(other, size) * spectrum, size)[..., :nodes]


def _window_weights(opens: Array, nodes: int) -> Array:
    """Each node's share in the window, by group. It opens between nodes, so the running sum is a cubic there.

    The last node's share is doubled, since `G` is halved there already.
    """
    stencil = np.floor(opens.clip(1, nodes - 3))[:, None] + np.arange(-1, 3)
    offsets = opens.clip(0)[:, None] - stencil
    lagrange = [np.delete(offsets, i, 1).prod(axis=1) / scale for i, scale in enumerate((-6, 2, -2, 6))]
    before = (stencil[..., None] - np.arange(nodes) + 0.5).clip(0, 1)
    before[..., -1] *= 2
    return 1 - np.einsum("sg,gsn->gn", lagrange, before) * np.isfinite(opens)[:, None]
