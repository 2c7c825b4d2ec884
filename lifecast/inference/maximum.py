"""The maximum of the likelihood: for one data set from no start, or for many from a nearby one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lifecast.errors import InputError
from lifecast.inference.newton import Peaks, maximise
from lifecast.models.families.base import Family
from lifecast.models.framing import Index, frame
from lifecast.models.life_data import LifeData, oldest_age
from lifecast.models.likelihood import Rows
from lifecast.models.model import ZERO_CURE, Model
from lifecast.models.ops import Array, quiet
from lifecast.models.prior_density import independent_priors
from lifecast.models.priors import LogNormal
from lifecast.models.stacked import first_failures, stack, stacked_likelihood
from lifecast.models.survey import ImproperPosteriorError, survey


class Maxima(NamedTuple):
    """A row for each data set."""

    logs: Array
    """The free log-parameters."""
    heights: Array
    bases: Array
    """As in `Peaks`. A scale at its wall is held there, and has zeros."""
    found: np.typing.NDArray[np.bool_]


def refit(model: Model, rows: Rows, start: Array, basis: Array) -> Maxima:
    """Fit the model's free parameters to each of some stacked data sets, starting from the same point."""
    likelihood = stacked_likelihood(model, rows)
    starts = np.tile(start, (len(rows["failed"].weight), 1))
    if not model.has_wall:
        return Maxima(*maximise(likelihood, starts, basis))
    # The likelihood rises with the scale up to its wall, unless units failed unseen just above it.
    walls = first_failures(rows)

    def under_wall(sets: Index, others: Array, depth: Array | float) -> Array:
        scales = np.broadcast_to(walls[sets] - depth, others.shape[:-1])
        return likelihood(sets, np.concatenate([others, scales[..., None]], axis=-1))

    held = maximise(lambda sets, x: under_wall(sets, x, 0.0), starts[:, :-1], basis[:-1, :-1])
    best = Maxima(
        np.c_[held.points, walls], held.heights, np.pad(held.bases, [(0, 0), (0, 1), (0, 1)]), held.found
    )
    if not rows["failed_unseen"].weight.any():
        return best
    starts[:, -1] = -model.complete(*start)[0] - math.log(model.data.units)
    free = maximise(
        lambda sets, x: under_wall(sets, x[..., :-1], np.exp(x[..., -1])), starts, np.eye(len(start)) / 4
    )
    return _better(best, free, walls)


def _better(held: Maxima, free: Peaks, walls: Array) -> Maxima:
    with quiet():
        depth = np.exp(free.points[:, -1])
    logs, bases = np.c_[free.points[:, :-1], walls - depth], free.bases.copy()
    bases[:, -1] *= -depth[:, None]
    wins = free.heights > held.heights + 1e-9
    # A peak on a corner of the likelihood is a maximum, though Newton's method never settles on it.
    found = free.found | (np.abs(free.bases).max(axis=(1, 2)) < 1)
    for kept, other in zip(held, (logs, free.heights, bases, found), strict=True):
        kept[wins] = other[wins]
    return held


@dataclass(frozen=True, eq=False)
class Maximum:
    model: Model
    """Its prior is flat, so its density is the likelihood."""
    logs: Array
    height: float
    basis: Array

    def profile(self, index: int, log_value: float) -> float:
        """The greatest log-likelihood with one free log-parameter fixed."""
        model = self.model
        if len(model.free) == 1:
            return float(model.log_density(log_value))
        other, covariance = 1 - index, self.basis @ self.basis.T
        lean = covariance[0, 1] / covariance[index, index] if covariance[index, index] else 0.0
        centre = self.logs[other] + lean * (log_value - self.logs[index])
        width = math.sqrt(covariance[other, other]) or 1e-3

        def height(_: Index, values: Array) -> Array:
            return model.log_density(*((values, log_value) if index else (log_value, values)))

        ends = np.array([[centre - 3 * width], [centre + 3 * width]])
        depth, ceiling = 1e-10 + 1e-14 * abs(self.height), model.ceilings[model.free[other]]
        return float(frame(height, ends[0], ends[1], depth=depth, size=25, ceiling=ceiling).heights.max())


def find_maximum(data: LifeData, family: Family, known: Mapping[str, float]) -> Maximum:
    model = Model.of(data, family, independent_priors(known, family))
    if not model.free:
        return Maximum(model, np.empty(0), float(model.log_density()), np.empty((0, 0)))
    if not data.failures:
        raise _no_maximum(f"none of the {data.units:,} units has failed, so the fit runs to an infinite life")
    if "scale" in model.free and len(family.parameters) > 1 and data.count[data.upper == 0].any():
        raise InputError(
            f"No maximum exists: with a failure at time 0, the fit runs to a scale of 0. {ZERO_CURE}"
        )
    # A faint prior gives even a likelihood with no maximum a peak, from which the search can start.
    faint = {
        name: LogNormal(oldest_age(data) or 1, 300) if name == "scale" else LogNormal(1, 3)
        for name in model.free
    }
    try:
        found = survey(replace(model, prior=independent_priors({**faint, **known}, family)))
    except ImproperPosteriorError:
        raise _no_maximum("the fit runs to a distribution with all its weight at one time") from None
    model, top = replace(model, rows=found.model.rows), found.ridge.log_mass.argmax()
    start = np.array([found.ridge.outer[top], found.ridge.centre[top]])[-len(model.free) :]
    lean = np.gradient(found.ridge.centre, found.ridge.outer)[top] if len(start) == 2 else 0.0
    basis = np.array([[found.width, 0], [lean * found.width, found.ridge.width[top]]])[
        -len(start) :, -len(start) :
    ]
    logs, height, basis, settled = (column[0] for column in refit(model, stack([model.rows]), start, basis))
    maximum = Maximum(model, logs, float(height), basis)
    if not settled:
        travel = logs - start
        # A parameter that is pinned down where the search ended was only carried along.
        adrift = (np.linalg.norm(basis, axis=1) > 1) | (np.abs(travel) == np.abs(travel).max())
        raise _runaway(model, logs, travel * adrift)
    # A local peak is no maximum if the likelihood is higher still in the family's limit.
    if family.large_shape_limit and len(logs) == 2 and maximum.profile(0, logs[0] + 25) > height:
        raise _runaway(model, logs, np.ones(2))
    return maximum


def _runaway(model: Model, logs: Array, travel: Array) -> InputError:
    moving = [(name, way) for name, way in zip(model.free, travel, strict=True) if abs(way) > 0.5]
    ends = " and ".join(f"{name} = {'infinity' if way > 0 else 0}" for name, way in moving)
    limit = model.family.large_shape_limit
    if limit and len(logs) == 2 and (travel > 0).all():
        return InputError(
            f"No maximum exists: the data are too light-tailed for {model.family.name}, and the fit runs to "
            f"{ends}, where it becomes the {limit} distribution. Pass family={limit!r}, or a known parameter."
        )
    return _no_maximum(f"the fit runs to {ends}" if ends else "a whole curve of parameters fits equally well")


def _no_maximum(cause: str) -> InputError:
    return InputError(
        f"No maximum exists: {cause}. Pass a known parameter, or use fit_and_predict with a prior."
    )
