"""Averages over the proposal's weighted points, with as many of them as each question needs."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Protocol, runtime_checkable
from weakref import WeakKeyDictionary

import numpy as np
from scipy import special

from lifecast.inference.importance.proposal import Proposal, adapted_proposal
from lifecast.inference.posterior import TYPICAL_POINTS, Distribution, Integrand, Posterior
from lifecast.models.compression import compress_rows
from lifecast.models.likelihood import Rows, log_likelihood
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import NUMPY, Array, Theta, as_points, ignore_float_errors
from lifecast.numerics.smooth_cdf import SmoothCdf

SCRAMBLES = 8
_AIM = 2e-4  # a standard error in probability: a fifth of what is promised, since it is itself an estimate
_FEWEST, _USUAL, _MOST = 2**8, 2**10, 2**16  # points in each scramble
_MOST_TERMS = 2**29  # points times rows
_BLOCK = 65_536  # queries times points evaluated at once
_BINS = (3, 12, 48, 192)
_COMPRESSION_ERROR = 1e-4  # in the log-likelihood
_CHECKED_AT = np.array([0.03, 0.25, 0.5, 0.75, 0.97])


@runtime_checkable
class _Drawable(Protocol):
    """An integrand that is a distribution, and so can say at which queries it matters."""

    def draw(self, theta: Theta, rng: np.random.Generator) -> Array: ...


class _Sample(NamedTuple):
    """Each array's last two axes are the scramble and the point."""

    straight: Array
    theta: Array
    log_weights: Array

    @property
    def weights(self) -> Array:
        return special.softmax(self.log_weights)

    def flat(self) -> tuple[Theta, Array]:
        return list(self.theta.reshape(len(self.theta), -1)), self.weights.ravel()


class _Sequence:
    """A proposal's points. Any power of 2 of them is a fair sample, so more are only added at the end."""

    def __init__(self, proposal: Proposal) -> None:
        self._proposal, self._drawn = proposal, list[_Sample]()

    def first(self, size: int) -> _Sample:
        if size > (done := self._drawn[0].log_weights.shape[1] if self._drawn else 0):
            parts = zip(*self._drawn, self._between(done, size), strict=True)
            self._drawn = [_Sample(*(np.concatenate(each, axis=-1) for each in parts))]
        return _Sample(*(field[..., :size] for field in self._drawn[0]))

    def _between(self, start: int, stop: int) -> _Sample:
        surface = self._proposal.surface
        straight, points, log_weights = self._proposal.draw(start, stop, range(SCRAMBLES))
        # A point with no weight may lie where functions overflow, so it stands where the heaviest does.
        is_idle, heaviest = log_weights < log_weights.max() - 100, [log_weights.argmax()]
        free, _ = surface.bounds.theta(NUMPY, np.where(is_idle, points[:, heaviest], points).T)
        theta = np.array(as_points(surface.log_posterior.complete(*free.T)))
        return _Sample(*(x.reshape(*x.shape[:-1], SCRAMBLES, -1) for x in (straight, theta, log_weights)))


class ImportanceSampling(Posterior):
    name, precision, accuracy, replicates = "importance sampling", 1e-3, 1e-3, SCRAMBLES

    def __init__(self, log_posterior: LogPosterior) -> None:
        """Many rows are compressed, in the proposal's log-posterior, if that leaves the density as it was."""
        self._sizes = WeakKeyDictionary[_Drawable, int]()
        for rough in _compressed(log_posterior):
            self.proposal = adapted_proposal(rough)
            self._sequence = _Sequence(self.proposal)
            affordable = _MOST_TERMS // SCRAMBLES // max(_length(rough.rows), 1)
            self._most = int(np.clip(2 ** affordable.bit_length() // 2, _USUAL, _MOST))
            if rough is log_posterior or self._stands_for(log_posterior):
                break

    def _stands_for(self, whole: LogPosterior) -> bool:
        theta, rows = self.probes(), self.proposal.surface.log_posterior.rows
        rough, full = (log_likelihood(whole.family, each, theta) for each in (rows, whole.rows))
        return bool(np.allclose(rough, full, rtol=1e-13, atol=_COMPRESSION_ERROR))

    def _doublings(self, size: int = _FEWEST) -> Iterator[int]:
        return (size << i for i in range((self._most // size).bit_length()))

    def average(self, integrand: Integrand, queries: Array) -> tuple[Array, Array]:
        """A distribution uses the same points at every query, so that its CDF rises and its masses add up."""
        if not isinstance(integrand, _Drawable):
            return self._refined(integrand, queries)[1:]
        if integrand not in self._sizes:
            with ignore_float_errors():
                values = integrand.draw(self.typical(), np.random.default_rng(0)).astype(float)
            marks = np.unique(np.quantile(values.clip(max=1e300), _CHECKED_AT, method="inverted_cdf"))
            self._sizes[integrand] = self._refined(integrand, marks)[0]
        return _estimate(self._sums(integrand, queries, 0, self._sizes[integrand]))

    def _refined(self, integrand: Integrand, queries: Array) -> tuple[int, Array, Array]:
        """The size at which the first function is precise enough, and the averages and errors there."""
        sums, done = np.zeros(()), 0
        for size in self._doublings():
            sums, done = sums + self._sums(integrand, queries, done, size), size
            averages, errors = _estimate(sums)
            if not (errors[0] > _AIM * np.maximum(np.abs(averages[0]), 1)).any():
                break
        return size, averages, errors

    def _sums(self, integrand: Integrand, queries: Array, start: int, stop: int) -> Array:
        """Weighted sums by function, query and scramble, with the weights' own as a last function."""
        sample, width = self._sequence.first(stop), min(stop - start, _BLOCK // SCRAMBLES)
        step, total = _BLOCK // (SCRAMBLES * width), np.zeros(())
        for first in range(start, stop, width):
            theta = list(sample.theta[..., first : first + width].reshape(len(sample.theta), -1))
            weights = np.exp(sample.log_weights[:, first : first + width] - self._log_unit)
            with ignore_float_errors():
                blocks = (
                    integrand.evaluate(theta, queries[i : i + step]) for i in range(0, len(queries), step)
                )
                sums = [
                    np.einsum("fqsp,sp->fqs", x.reshape(*x.shape[:2], *weights.shape), weights)
                    for x in blocks
                ]
            whole = np.broadcast_to(weights.sum(axis=1), (1, len(queries), SCRAMBLES))
            total = total + np.concatenate([np.concatenate(sums, axis=1), whole])
        return total

    @cached_property
    def _log_unit(self) -> float:
        return float(self._sequence.first(_FEWEST).log_weights.max())

    def marginal(self, function: Callable[[Theta], Array], breakpoints: Array) -> Distribution:
        """A step is the hardest thing to average, so it gets points of its own, laid square to the step."""
        pilot = self._sequence.first(_FEWEST)
        theta, weights = pilot.flat()
        with ignore_float_errors():
            values = np.broadcast_to(function(theta), weights.shape)
        order, ranks = np.argsort(values), np.empty(len(values))
        ranks[order] = np.cumsum(weights[order]) - weights[order] / 2
        marks = values[order[np.searchsorted(ranks[order], _CHECKED_AT).clip(max=len(order) - 1)]]
        design, root = (
            np.vstack([np.ones(len(ranks)), *pilot.straight.reshape(-1, len(ranks))]),
            np.sqrt(weights),
        )
        slopes = np.linalg.lstsq((design * root).T, ranks * root, rcond=None)[0][1:]
        sequence, found = _Sequence(self.proposal.facing(slopes)), np.empty((SCRAMBLES, 0))
        for size in self._doublings(_USUAL):
            sample = sequence.first(size)
            with ignore_float_errors():
                added = function(list(sample.theta[..., found.shape[1] :].reshape(len(theta), -1)))
            found, weights = np.hstack([found, added.reshape(SCRAMBLES, -1)]), sample.weights
            below = np.einsum("qsp,sp->qs", found <= marks[:, None, None], weights)
            if _estimate(np.array(np.broadcast_arrays(below, weights.sum(axis=1))))[1].max() <= _AIM:
                break
        with ignore_float_errors():
            return SmoothCdf(found.ravel(), weights.ravel(), np.repeat(np.arange(SCRAMBLES), size))

    def weighted_points(self, size: int = _USUAL) -> tuple[Theta, Array]:
        return self._sequence.first(min(size, self._most)).flat()

    def variance(self, integrand: Integrand, queries: Array) -> Array:
        """Roughly, the posterior variance of the first function at each of a few queries."""
        theta, weights = self.weighted_points(_FEWEST)
        with ignore_float_errors():
            values = integrand.evaluate(theta, queries)[0]
        return (values - (values @ weights)[:, None]) ** 2 @ weights

    @cached_property
    def log_integral(self) -> float:
        """The logarithm of the integral of the unnormalised density."""
        for size in self._doublings():
            means = np.exp(self._sequence.first(size).log_weights - self._log_unit).mean(axis=1)
            if means.std(ddof=1) / math.sqrt(SCRAMBLES) <= 4 * _AIM * means.mean():
                break
        return self._log_unit + math.log(means.mean())

    def sample(self, size: int, rng: np.random.Generator) -> Theta:
        """Drawn by weight from several times as many points."""
        theta, weights = self.weighted_points(int(np.clip(2 ** int(size).bit_length(), _USUAL, _MOST // 4)))
        chosen = rng.choice(len(weights), size, p=weights)
        return [values[chosen] for values in theta]

    def typical(self) -> Theta:
        return self._typical

    @cached_property
    def _typical(self) -> Theta:
        """A systematic sample, in the order of the last free parameter."""
        log_posterior, (theta, weights) = self.proposal.surface.log_posterior, self.weighted_points(_FEWEST)
        order = np.argsort(theta[log_posterior.family.parameters.index(log_posterior.free[-1])])
        chosen = np.searchsorted(
            np.cumsum(weights[order]), (np.arange(TYPICAL_POINTS) + 0.5) / TYPICAL_POINTS
        )
        return [values[order[chosen]] for values in theta]

    def probes(self) -> Theta:
        """The points at each parameter's median, and far out on either side."""
        theta, weights = self.weighted_points(_FEWEST)
        orders = (np.argsort(values) for values in theta if np.ptp(values))
        chosen = [
            order[np.searchsorted(np.cumsum(weights[order]), [1e-3, 0.5, 1 - 1e-3])] for order in orders
        ]
        return [values[np.unique(chosen)] for values in theta]


def _compressed(log_posterior: LogPosterior) -> Iterator[LogPosterior]:
    """Ever finer stand-ins, and at last the log-posterior itself."""
    for bins in _BINS:
        rows = compress_rows(log_posterior.rows, bins)
        if 2 * _length(rows) > _length(log_posterior.rows):
            break
        yield replace(log_posterior, rows=rows)
    yield log_posterior


def _length(rows: Rows) -> int:
    return sum(len(part.weight) for part in rows.values())


def _estimate(sums: Array) -> tuple[Array, Array]:
    """Averages and their standard errors, from sums by scramble of which the last are the weights'."""
    total = sums[-1].sum(axis=-1)
    with ignore_float_errors():
        averages = sums[:-1].sum(axis=-1) / total
        misses = sums[:-1] - averages[..., None] * sums[-1]
        return averages, np.sqrt((misses**2).sum(axis=-1) * SCRAMBLES / (SCRAMBLES - 1)) / total
