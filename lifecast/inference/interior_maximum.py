"""Maximum likelihood for a larger model: the highest regular peak, from several starts.

A parameter may also end on its upper bound, as a fraction does at 1. That counts only where the likelihood
stays finite there, which under a threshold it usually does not.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifecast.errors import InputError, Option
from lifecast.inference.peaks import Surface, find_peaks
from lifecast.models.identifiability import design_gaps, modes_of
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import NUMPY, Array

_AT_EDGE = 6.0  # a coordinate this far past its bound puts the parameter within 0.25% of it
_MARGIN = 1e-13  # in theta: a density may be 0 at the threshold itself
_CURE = " a known parameter, or use fit_and_predict with a prior."
_TIE = 1e-6  # in log-likelihood


class Summit(NamedTuple):
    """Where a search ended, in the free parameters' theta."""

    theta: Array
    height: float
    basis: Array
    """As in `Peaks`. A parameter that is held at its bound has zeros."""
    found: bool


def interior_maximum(log_posterior: LogPosterior) -> Summit:
    """The prior must be flat. If there is no maximum, an `InputError` says where the fit runs to."""
    for mode in modes_of(log_posterior):
        for cause, cure in design_gaps(mode):
            raise InputError(
                f"No maximum exists. {mode.said(cause)}.", f"{cure} Or pass" if cure else "Pass", _CURE
            )
    ends = _ends(log_posterior)
    best = max((end for end in ends if end.found), key=lambda end: end.height, default=None)
    if best is not None:
        higher = (end for end in ends if end.height > best.height + _TIE)
        ends = [end for end in higher if not _is_on_bound(log_posterior, end).any()]
    if best is None or ends:
        raise _refusal(log_posterior, max(ends, key=lambda end: end.height))
    return best


def _ends(log_posterior: LogPosterior) -> list[Summit]:
    """A search that ran into a bound is carried on along it."""
    if not log_posterior.free:
        height = float(log_posterior.log_density())
        return [Summit(np.empty(0), height, np.empty((0, 0)), math.isfinite(height))]
    surface, ends, tried = Surface(log_posterior, jacobian=False), [], set()
    for point, height, basis, found in zip(*find_peaks(surface), strict=True):
        theta, log_slopes = surface.bounds.theta(NUMPY, point)
        end = Summit(theta, float(height), basis * np.exp(log_slopes)[:, None], bool(found))
        held = _is_on_bound(log_posterior, end)
        ends.append(end)
        if not found and held.any() and held.tobytes() not in tried:
            tried.add(held.tobytes())
            ends += _along_bounds(log_posterior, held)
    return ends


def _is_on_bound(log_posterior: LogPosterior, end: Summit) -> np.typing.NDArray[np.bool_]:
    return _bounds(log_posterior) - end.theta < math.exp(-_AT_EDGE)


def _bounds(log_posterior: LogPosterior) -> Array:
    return np.array([log_posterior.upper_bounds[name] for name in log_posterior.free])


def _along_bounds(log_posterior: LogPosterior, held: np.typing.NDArray[np.bool_]) -> list[Summit]:
    """The peaks with some parameters on their bounds, if the likelihood rises to a finite height there."""
    family, bounds = log_posterior.family, _bounds(log_posterior)
    names = np.array(log_posterior.free)[held].tolist()
    edge = bounds[held] - _MARGIN * np.array([name not in family.ceilings for name in names])
    known = {name: float(family.reported(name, value)) for name, value in zip(names, edge, strict=True)}
    prior = replace(log_posterior.prior, known={**log_posterior.prior.known, **known})
    ends = []
    for end in _ends(replace(log_posterior, prior=prior)):
        theta, basis = bounds.copy(), np.zeros((len(held), len(held)))
        theta[held], theta[~held], basis[np.ix_(~held, ~held)] = edge, end.theta, end.basis
        near, inside = (
            log_posterior.log_density(*(theta - step * np.eye(len(held))[held]).T) - end.height
            for step in (10 * _MARGIN, 1e-7)
        )
        if end.found and (np.abs(near) < 1e-4).all() and (inside < 1e-10).all():
            ends.append(Summit(theta, end.height, basis, True))
    return ends


def _refusal(log_posterior: LogPosterior, end: Summit) -> InputError:
    family, free = log_posterior.family, log_posterior.free
    onsets = {family.only(mode).onset for mode in family.modes} or {family.onset}
    for name, gap in zip(free, _bounds(log_posterior) - end.theta, strict=True):
        if name in onsets and gap < math.exp(-_AT_EDGE):
            return InputError(
                f"No maximum exists: the likelihood grows without bound as the {name} nears the first "
                "failure, and has no peak before that.",
                "Use fit_and_predict, which needs none, or pass a known parameter.",
            )
        if name in onsets and gap > _AT_EDGE and not name.endswith("scale"):
            return InputError(
                f"No maximum exists: the fit runs to {name} = 0, so the data show no threshold.",
                "Fit the family without one, or pass ",
                Option("known", {name: 0}),
                ".",
            )
    start = family.guesses(log_posterior.data)[[family.parameters.index(name) for name in free], 0]
    units = Surface(log_posterior).units
    travel, errors = (end.theta - start) / units, np.linalg.norm(end.basis, axis=1) / units
    adrift = (np.abs(travel) > 2) & ((errors > 10) | (np.abs(travel) == np.abs(travel).max()))
    limits = [
        f"{name} = {'infinity' if way > 0 else '-infinity' if name in family.slopes else 0}"
        for name, way, moves in zip(free, travel, adrift, strict=True)
        if moves
    ]
    cause = f"the fit runs to {' and '.join(limits)}" if limits else "many parameters fit equally well"
    return InputError(f"No maximum exists: {cause}.", "Pass", _CURE)
