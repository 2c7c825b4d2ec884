"""The maximum of the likelihood: for one data set from no start, or for many from a nearby one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lifecast.data.life_data import LifeData, oldest_age
from lifecast.errors import InputError, Option
from lifecast.inference.interior_maximum import interior_maximum
from lifecast.inference.quadrature.ridge import map_ridge
from lifecast.models.batch_likelihood import first_failures, stack, stacked_likelihood
from lifecast.models.families.base import Family
from lifecast.models.likelihood import Rows
from lifecast.models.log_posterior import ZERO_CURE, LogPosterior
from lifecast.models.prior_density import independent_priors
from lifecast.models.priors import LogNormal
from lifecast.models.propriety import ImproperPosteriorError
from lifecast.numerics.backend import Array, Index, ignore_float_errors
from lifecast.numerics.bracketing import bracket_mass
from lifecast.numerics.newton import Peaks, maximise


class Maxima(NamedTuple):
    """A row for each data set."""

    theta: Array
    """The free log-parameters."""
    heights: Array
    bases: Array
    """As in `Peaks`. A scale at its bound is held there, and has zeros."""
    found: np.typing.NDArray[np.bool_]


def refit(log_posterior: LogPosterior, rows: Rows, start: Array, basis: Array) -> Maxima:
    """Fit the model's free parameters to each of some stacked data sets, starting from the same point."""
    likelihood = stacked_likelihood(log_posterior, rows)
    starts = np.tile(start, (len(rows["failed"].weight), 1))
    if not log_posterior.has_free_threshold:
        return Maxima(*maximise(likelihood, starts, basis))
    # The likelihood rises with the scale up to its bound, unless units failed unseen just above it.
    scale_bounds = first_failures(rows)

    def under_bound(sets: Index, others: Array, depth: Array | float) -> Array:
        scales = np.broadcast_to(scale_bounds[sets] - depth, others.shape[:-1])
        return likelihood(sets, np.concatenate([others, scales[..., None]], axis=-1))

    held = maximise(lambda sets, x: under_bound(sets, x, 0.0), starts[:, :-1], basis[:-1, :-1])
    best = Maxima(
        np.c_[held.points, scale_bounds],
        held.heights,
        np.pad(held.bases, [(0, 0), (0, 1), (0, 1)]),
        held.found,
    )
    if not rows["failed_unseen"].weight.any():
        return best
    starts[:, -1] = -log_posterior.complete(*start)[0] - math.log(log_posterior.data.units)
    free = maximise(
        lambda sets, x: under_bound(sets, x[..., :-1], np.exp(x[..., -1])), starts, np.eye(len(start)) / 4
    )
    return _better(best, free, scale_bounds)


def _better(held: Maxima, free: Peaks, scale_bounds: Array) -> Maxima:
    """For each data set, the higher of the maxima with the scale at its bound and with it below."""
    with ignore_float_errors():
        depth = np.exp(free.points[:, -1])
    theta, bases = np.c_[free.points[:, :-1], scale_bounds - depth], free.bases.copy()
    bases[:, -1] *= -depth[:, None]
    wins = free.heights > held.heights + 1e-9
    # A peak on a corner of the likelihood is a maximum, though Newton's method never settles on it.
    found = free.found | (np.abs(free.bases).max(axis=(1, 2)) < 1)
    for kept, other in zip(held, (theta, free.heights, bases, found), strict=True):
        kept[wins] = other[wins]
    return held


@dataclass(frozen=True, eq=False)
class Maximum:
    log_posterior: LogPosterior
    """Its prior is flat, so its density is the likelihood."""
    theta: Array
    height: float
    basis: Array

    def profile(self, index: int, log_value: float) -> float:
        """The greatest log-likelihood with one free log-parameter fixed."""
        log_posterior = self.log_posterior
        if len(log_posterior.free) == 1:
            return float(log_posterior.log_density(log_value))
        other, covariance = 1 - index, self.basis @ self.basis.T
        lean = covariance[0, 1] / covariance[index, index] if covariance[index, index] else 0.0
        centre = self.theta[other] + lean * (log_value - self.theta[index])
        width = math.sqrt(covariance[other, other]) or 1e-3

        def height(_: Index, values: Array) -> Array:
            return log_posterior.log_density(*((values, log_value) if index else (log_value, values)))

        ends = np.array([[centre - 3 * width], [centre + 3 * width]])
        depth, upper_bound = (
            1e-10 + 1e-14 * abs(self.height),
            log_posterior.upper_bounds[log_posterior.free[other]],
        )
        return float(
            bracket_mass(
                height, ends[0], ends[1], depth=depth, size=25, upper_bound=upper_bound
            ).heights.max()
        )


def find_maximum(data: LifeData, family: Family, known: Mapping[str, float]) -> Maximum:
    """The maximum, or an `InputError` that says where the fit runs to."""
    log_posterior = LogPosterior.of(data, family, independent_priors(known, family))
    if not log_posterior.free:
        return Maximum(log_posterior, np.empty(0), float(log_posterior.log_density()), np.empty((0, 0)))
    if not data.failures:
        raise _no_maximum(f"none of the {data.units:,} units has failed, so the fit runs to an infinite life")
    if "scale" in log_posterior.free and len(family.parameters) > 1 and data.count[data.upper == 0].any():
        raise InputError(
            "No maximum exists: with a failure at time 0, the fit runs to a scale of 0.", ZERO_CURE
        )
    if family.bases != (family,) or len(log_posterior.free) > 2:
        return Maximum(log_posterior, *interior_maximum(log_posterior)[:3])
    # A faint prior gives even a likelihood with no maximum a peak, from which the search can start.
    faint = {
        name: LogNormal(oldest_age(data) or 1, 300) if name == "scale" else LogNormal(1, 3)
        for name in log_posterior.free
    }
    try:
        found = map_ridge(replace(log_posterior, prior=independent_priors({**faint, **known}, family)))
    except ImproperPosteriorError:
        raise _no_maximum("the fit runs to a distribution with all its weight at one time") from None
    # Not the bulk of the mass, which on a widening ridge lies far from the peak.
    log_posterior, (start, _, basis) = (
        replace(log_posterior, rows=found.log_posterior.rows),
        found.surface.summit(),
    )
    theta, height, basis, settled = (
        column[0] for column in refit(log_posterior, stack([log_posterior.rows]), start, basis)
    )
    maximum = Maximum(log_posterior, theta, float(height), basis)
    if not settled or _still_rises(maximum):
        travel = theta - start
        if np.abs(travel).max() < 0.5:  # the start itself may have been far out on the level
            travel = theta - [math.log(prior.median) for prior in faint.values()]
            travel *= np.abs(travel) > 10
        # A parameter that is pinned down where the search ended was only carried along.
        adrift = (np.linalg.norm(basis, axis=1) > 1) | (np.abs(travel) == np.abs(travel).max())
        raise _runaway(log_posterior, theta, travel * adrift)
    # A local peak is no maximum if the likelihood is higher still in the family's limit.
    if family.large_shape_limit and len(theta) == 2 and maximum.profile(0, theta[0] + 25) > height:
        raise _runaway(log_posterior, theta, np.ones(2))
    return maximum


def _still_rises(maximum: Maximum) -> bool:
    """Newton's method also comes to rest where the likelihood nears a limit very fast."""
    if np.linalg.norm(maximum.basis[0]) < 1:
        return False
    return any(maximum.profile(0, maximum.theta[0] + step) > maximum.height - 1e-9 for step in (-1, 1))


def _runaway(log_posterior: LogPosterior, theta: Array, travel: Array) -> InputError:
    """The refusal for a search that had moved by `travel` when it was stopped at `theta`."""
    moving = [(name, way) for name, way in zip(log_posterior.free, travel, strict=True) if abs(way) > 0.5]
    ends = " and ".join(f"{name} = {'infinity' if way > 0 else 0}" for name, way in moving)
    limit = log_posterior.family.large_shape_limit
    if limit and len(theta) == 2 and (travel > 0).all():
        return InputError(
            f"No maximum exists: the data are too light-tailed for {log_posterior.family.name}, and the fit "
            f"runs to {ends}, where it becomes the {limit} distribution.",
            "Pass ",
            Option("family", limit),
            ", or a known parameter.",
        )
    return _no_maximum(f"the fit runs to {ends}" if ends else "a whole curve of parameters fits equally well")


def _no_maximum(cause: str) -> InputError:
    return InputError(
        f"No maximum exists: {cause}.", "Pass a known parameter, or use fit_and_predict with a prior."
    )
