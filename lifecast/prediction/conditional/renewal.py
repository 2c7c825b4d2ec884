"""How many times a position fails in a window, when each failed unit is replaced by a new one.

Write u for the rate of failures in the position, and G_j for the CDF of the sum of j new lives. More than j
failures fall between the ages A and B exactly when one of them has j after it, so

    P(N > j) = integral from A to B of u(x) [G_j(B - x) - G_(j+1)(B - x)] dx.

Each life is rounded to a lattice in the way that keeps its mean, which makes u and G convolutions. The error
is then a multiple of the step squared, even where the density is infinite at 0. Richardson's rule removes
that and the next term. The first failure, which is nearly all of a warranty count, is not rounded at all.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy import fft

from lifecast.models.families.base import Family
from lifecast.numerics.backend import Array, Theta
from lifecast.numerics.poisson_binomial import Complex
from lifecast.prediction.conditional.fleet import Fleet, Window

MOST_RENEWALS = 200
_RICHARDSON = np.array([64, -20, 1]) / 45  # for one, two and four times the step
_NEGLIGIBLE = 1e-10  # as a share of the chance of any failure: no rarer number of them is followed
_WRAPPED = 1e-11  # the share of a convolution's far end that comes round to its start
_PADDING = 3  # a transform is this many times as long as its lattice
_AT_ONCE = 8  # numbers of renewals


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
        blocks = self.fleet.blocks(theta, _PADDING * self.cells)
        return np.concatenate(_alike([self._tails(points) for _, points in blocks]))

    def _tails(self, theta: Theta) -> Array:
        fleet, columns = self.fleet, [values[:, None, None] for values in theta]
        reached, start, end = fleet.span(self.window)
        origins = end - self.cells * self.step
        first = self._mean_cdfs(fleet.family.given(fleet.terms[..., None]), columns, reached, origins)
        life = self._mean_cdfs(self.new, columns, np.zeros(1), np.zeros(1))
        opens = np.where(start > reached, (start - origins) / self.step, -np.inf)
        estimates = []
        for level in range(len(_RICHARDSON)):
            nodes = self.cells // 2**level + 1
            estimates.append(_beyond_the_first(first[..., :nodes], life[..., :nodes], opens / 2**level))
            first, life = _in_pairs(first), _in_pairs(life)
        tails = np.tensordot(_RICHARDSON, _alike(estimates), 1)
        tails[..., 0] += fleet.chances(theta, self.window)
        return np.minimum.accumulate(np.nan_to_num(tails, nan=1).clip(0, 1), axis=-1)

    def _mean_cdfs(self, family: Family, theta: Theta, reached: Array, origins: Array) -> Array:
        """The mean over each cell of the chance of having failed, by kind, point, group and cell.

        That is the CDF of the rounded life. The first kind is any failure, and the last is one that counts.
        """
        reached, step, mode = reached[:, None], self.step, self.window.mode
        before = family.hazard_at(reached, theta)

        def by_any_mode(ages: Array) -> Array:
            return -np.expm1(np.minimum(before - family.hazard_at(ages, theta), 0))

        def by_one_mode(ages: Array) -> Array:
            steps = np.maximum(np.insert(ages, 0, 0, axis=-1), reached)
            return family.incidence_by_steps(mode or "", steps, theta)

        cdfs = [by_any_mode] if mode is None else [by_any_mode, by_one_mode]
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


def _alike(parts: list[Array]) -> list[Array]:
    """Tails filled out with zeros to one length."""
    longest = max(part.shape[-1] for part in parts)
    return [np.pad(part, [(0, 0), (0, 0), (0, longest - part.shape[-1])]) for part in parts]


def _beyond_the_first(first_cdfs: Array, life_cdfs: Array, opens: Array) -> Array:
    """P(N > j) on one lattice, less the chance that the position's first failure is one that counts.

    Convolutions are products of generating functions, taken on a circle so small that little wraps round.
    """
    masses, nodes = np.diff(first_cdfs, prepend=0), first_cdfs.shape[-1]
    size = 2 * fft.next_fast_len(_PADDING * nodes // 2, real=True)
    damping = _WRAPPED ** (np.arange(nodes) / size)
    firsts, lives = fft.rfft(masses * damping, size), fft.rfft(np.diff(life_cdfs, prepend=0) * damping, size)
    first, life, weights = firsts[-1], lives[-1], _window_weights(opens, nodes)
    if len(masses) > 1:
        # One mode's failures are a renewal process too, whose lives each run through those of the others.
        life = life / (1 - lives[0] + life)
        first = first + (firsts[0] - first) * life
    if np.isfinite(opens).any():
        rate = fft.irfft(first / (1 - life), size)[..., :nodes]
        first = first - fft.rfft(rate * (1 - weights), size) * (1 - life)
    # A product with this sums a distribution up to the last node, which counts as half.
    up_to_end = np.r_[np.ones(nodes - 1), 0.5]
    summing = fft.rfft(up_to_end / damping, size).conj() * np.r_[1, np.full(size // 2 - 1, 2), 1] / size
    tails = _with_more_lives(first * summing, life, _NEGLIGIBLE * masses[0].sum(axis=-1))
    tails[..., 0] -= (masses[-1] * weights) @ up_to_end
    return tails


def _with_more_lives(terms: Complex, life: Complex, negligible: Array) -> Array:
    """The sums of the terms times each power of `life`, by point, group and power, while they matter."""
    powers = np.ones((len(life), _AT_ONCE + 1, life.shape[-1]), complex)
    for power in range(_AT_ONCE):
        np.multiply(powers[:, power], life[:, 0], out=powers[:, power + 1])
    # The real part of a product is the dot product of two pairs.
    columns, further = powers[:, :-1].conj().view(float).swapaxes(1, 2), powers[:, -1:]
    alive, parts = np.arange(len(terms)), []
    for _ in range(MOST_RENEWALS // _AT_ONCE):
        parts.append(np.zeros((*negligible.shape, _AT_ONCE)))
        parts[-1][alive] = terms.view(float) @ columns
        going = (parts[-1][alive, :, -1] > negligible[alive]).any(axis=1)
        if not going.any():
            break
        if not going.all():
            alive, terms, columns, further = alive[going], terms[going], columns[going], further[going]
        terms = terms * further
    return np.concatenate(parts, axis=-1)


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
