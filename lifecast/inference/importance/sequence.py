"""A proposal's weighted points, from several scrambles of a Sobol sequence."""

from typing import NamedTuple

import numpy as np

from lifecast.inference.importance.proposal import Proposal
from lifecast.inference.posterior import Integrand
from lifecast.numerics.backend import NUMPY, Array, Tensor, Theta, as_points, ignore_float_errors

SCRAMBLES = 8
_BLOCK = 65_536  # queries times points evaluated at once


class Sample(NamedTuple):
    """Each array's last two axes are the scramble and the point."""

    theta: Array
    weights: Array
    """Their mean estimates the integral of the density, in the sequence's unit."""

    def flat(self) -> tuple[Theta, Array]:
        """With weights that add to 1."""
        return list(self.theta.reshape(len(self.theta), -1)), self.weights.ravel() / self.weights.sum()

    def average(self, integrand: Integrand, queries: Array) -> tuple[Array, Array]:
        """By function and query, with standard errors."""
        theta, step = list(self.theta.reshape(len(self.theta), -1)), max(_BLOCK // self.weights.size, 1)
        with ignore_float_errors():
            blocks = (integrand.evaluate(theta, queries[i : i + step]) for i in range(0, len(queries), step))
            return self.estimate(np.concatenate([self.sums(values) for values in blocks], axis=1))

    def sums(self, values: Tensor) -> Array:
        """Weighted, with the scramble in place of a flat last axis of points."""
        return np.einsum("...sp,sp->...s", values.reshape(*values.shape[:-1], SCRAMBLES, -1), self.weights)

    def estimate(self, sums: Array) -> tuple[Array, Array]:
        """Averages, and their standard errors from how the scrambles differ."""
        totals = self.weights.sum(axis=1)
        averages = sums.sum(axis=-1) / totals.sum()
        misses = sums - averages[..., None] * totals
        return averages, np.sqrt((misses**2).sum(axis=-1) * SCRAMBLES / (SCRAMBLES - 1)) / totals.sum()

    def thinned(self, values: Array, size: int) -> "Sample":
        """A few points of each scramble, at quantiles of their `values` that lie closer in the tails."""
        angles = np.pi * (np.arange(size) + (np.arange(SCRAMBLES)[:, None] + 0.5) / SCRAMBLES) / size
        orders = np.argsort(values, axis=1)
        cumulative = np.take_along_axis(self.weights, orders, axis=1).cumsum(axis=1)
        chosen = [
            order[np.searchsorted(masses, masses[-1] * (1 - np.cos(own)) / 2)]
            for order, masses, own in zip(orders, cumulative, angles, strict=True)
        ]
        theta = np.take_along_axis(self.theta, np.array([chosen]), axis=2)
        return Sample(theta, np.sin(angles) * cumulative[:, -1:])


class Sequence:
    """Any power of 2 of its points is a fair sample, so more are only ever added at the end."""

    def __init__(self, proposal: Proposal) -> None:
        self.proposal = proposal
        parameters = len(proposal.surface.log_posterior.family.parameters)
        self._drawn = Sample(np.empty((parameters, SCRAMBLES, 0)), np.empty((SCRAMBLES, 0)))

    def first(self, size: int) -> Sample:
        """This many points of each scramble."""
        if size > (done := self._drawn.weights.shape[1]):
            parts = zip(self._drawn, self._between(done, size), strict=True)
            self._drawn = Sample(*(np.concatenate(pair, axis=-1) for pair in parts))
        return Sample(*(field[..., :size] for field in self._drawn))

    def _between(self, start: int, stop: int) -> Sample:
        surface, (_, points, _, log_weights) = (
            self.proposal.surface,
            self.proposal.draw(start, stop, range(SCRAMBLES)),
        )
        weights = np.exp(log_weights - self.proposal.log_mass)
        # A point with no weight may lie where functions overflow, so it stands where the heaviest does.
        points[:, weights < 1e-40] = points[:, weights.argmax(), None]
        free, _ = surface.bounds.theta(NUMPY, points.T)
        theta = np.array(as_points(surface.log_posterior.complete(*free.T)))
        return Sample(theta.reshape(len(theta), SCRAMBLES, -1), weights.reshape(SCRAMBLES, -1))
