"""Averages over the proposal's weighted points, with as many of them as each question needs."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Protocol, runtime_checkable
from weakref import WeakKeyDictionary

import numpy as np
from scipy import special

from lifecast.inference.importance.adaptation import adapted_proposal
from lifecast.inference.importance.proposal import Proposal
from lifecast.inference.importance.sequence import SCRAMBLES, Sample, Sequence
from lifecast.inference.posterior import TYPICAL_POINTS, Distribution, Integrand, Posterior
from lifecast.models.compression import compress_rows
from lifecast.models.likelihood import Rows, log_likelihood
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.numerics.smooth_cdf import SmoothCdf

_AIM = 2.5e-4  # a standard error in probability: a quarter of what is promised, since it is only an estimate
_FEWEST, _USUAL, _MOST = 2**8, 2**10, 2**16  # points in each scramble
_MOST_TERMS = 2**29  # points times rows
_BINS = (3, 12, 48, 192)
_COMPRESSION_ERROR = 1e-4  # in the log-likelihood
_CHECKED_AT = np.array([0.03, 0.25, 0.5, 0.75, 0.97])

Function = Callable[[Theta], Array]


@runtime_checkable
class _Drawable(Protocol):
    """An integrand that is a distribution, and so can say at which queries it matters."""

    def draw(self, theta: Theta, rng: np.random.Generator) -> Array: ...


@runtime_checkable
class _Summarised(Protocol):
    """An integrand that is dear, but follows one cheap number closely, as a count follows its mean."""

    def summary(self, theta: Theta) -> Array: ...


class ImportanceSampling(Posterior):
    name, precision, accuracy, replicates = "importance sampling", 1e-3, 1e-3, SCRAMBLES

    def __init__(self, log_posterior: LogPosterior) -> None:
        """Many rows are compressed, in the proposal's log-posterior, if that leaves the density as it was."""
        self._chosen = WeakKeyDictionary[_Drawable, Sample]()
        for rough in _compressed(log_posterior):
            self.proposal = adapted_proposal(rough)
            self._sequence = Sequence(self.proposal)
            affordable = _MOST_TERMS // SCRAMBLES // max(_length(rough.rows), 1)
            self._most = int(np.clip(2 ** affordable.bit_length() // 2, _USUAL, _MOST))
            if rough is log_posterior or self._stands_for(log_posterior):
                break

    def _stands_for(self, whole: LogPosterior) -> bool:
        theta, rows = self.probes(), self.proposal.surface.log_posterior.rows
        rough, full = (log_likelihood(whole.family, each, theta) for each in (rows, whole.rows))
        return bool(np.allclose(rough, full, rtol=1e-13, atol=_COMPRESSION_ERROR))

    def _sizes(self, first: int) -> list[int]:
        return [first << i for i in range((self._most // first).bit_length())]

    def _valued(self, function: Function, sizes: list[int]) -> Iterator[tuple[Sample, Array]]:
        """Ever larger samples, with a function's values by scramble and point.

        A step is the hardest thing to average, so the points are laid square to the function's contours.
        """
        sequence, values = Sequence(_facing(self._sequence, function)), np.empty((SCRAMBLES, 0))
        for sample in map(sequence.first, sizes):
            with ignore_float_errors():
                added = function(list(sample.theta[..., values.shape[1] :].reshape(len(sample.theta), -1)))
            values = np.hstack([values, added.reshape(SCRAMBLES, -1)])
            yield sample, values

    def average(self, integrand: Integrand, queries: Array) -> tuple[Array, Array]:
        """A distribution uses the same points at every query, so that its CDF rises and its masses add up."""
        if not isinstance(integrand, _Drawable):
            return self._refined(integrand, queries)[1]
        if integrand not in self._chosen:
            with ignore_float_errors():
                values = integrand.draw(self.typical(), np.random.default_rng(0)).astype(float)
            marks = np.unique(np.quantile(values.clip(max=1e300), _CHECKED_AT, method="inverted_cdf"))
            self._chosen[integrand] = self._refined(integrand, marks)[0]
        return self._chosen[integrand].average(integrand, queries)

    def _refined(self, integrand: Integrand, queries: Array) -> tuple[Sample, tuple[Array, Array]]:
        """The first sample on which the first function is precise enough, and its averages and errors."""
        for sample in self._samples_for(integrand):
            averages, errors = sample.average(integrand, queries)
            # What is above 1 is no probability, and is wanted to three digits.
            if not (errors[0] > _AIM * np.maximum(4 * np.abs(averages[0]) - 3, 1)).any():
                break
        return sample, (averages, errors)

    def _samples_for(self, integrand: Integrand) -> Iterator[Sample]:
        if isinstance(integrand, _Summarised):
            for sample, values in self._valued(integrand.summary, self._sizes(_USUAL)):
                yield sample.thinned(values, min(values.shape[1] // 4, 16 * math.isqrt(values.shape[1])))
            yield from (sample.thinned(values, self._most // share) for share in (8, 4))
        else:
            yield from map(self._sequence.first, self._sizes(_FEWEST))

    def marginal(self, function: Function, breakpoints: Array) -> Distribution:
        with ignore_float_errors():
            marks = np.sort(function(self.typical()))[1::10]
            for sample, values in self._valued(function, self._sizes(_USUAL)):
                _, errors = sample.estimate(sample.sums(values.ravel() <= marks[:, None]))
                if errors.max() <= 1.2 * _AIM:  # the greatest of several estimates overstates the truth
                    break
            blocks = np.repeat(np.arange(SCRAMBLES), values.shape[1])
            return SmoothCdf(values.ravel(), sample.weights.ravel(), blocks)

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
        for size in self._sizes(_FEWEST):
            means = self._sequence.first(size).weights.mean(axis=1)
            if means.std(ddof=1) / math.sqrt(SCRAMBLES) <= 4 * _AIM * means.mean():
                break
        return self.proposal.log_mass + math.log(means.mean())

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


def _facing(sequence: Sequence, function: Function) -> Proposal:
    """Its proposal, turned the way in which the function's rank rises."""
    proposal, (theta, weights) = sequence.proposal, sequence.first(_FEWEST).flat()
    with ignore_float_errors():
        order, ranks = np.argsort(function(theta)), np.empty(len(weights))
    ranks[order] = special.ndtri((np.cumsum(weights[order]) - weights[order] / 2).clip(0.01, 0.99))
    design = np.vstack(
        [np.ones(len(ranks)), proposal.draw(0, _FEWEST, range(SCRAMBLES)).straight.clip(-5, 5)]
    )
    return proposal.facing(np.linalg.solve((design * weights) @ design.T, design @ (weights * ranks))[1:])
