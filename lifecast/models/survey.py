"""Find the posterior: where its mass lies, and the ridge along which it runs.

With two free parameters the first is the outer one. Given it, the log-density of the inner one has
a single peak. With one free parameter there is only an inner one.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from lifecast.errors import InputError
from lifecast.models.condensing import RESOLUTIONS, condense_rows
from lifecast.models.framing import Frame, Index, frame
from lifecast.models.life_data import oldest_age
from lifecast.models.likelihood import log_likelihood
from lifecast.models.model import Model
from lifecast.models.ops import Array, Logs, as_points, quiet
from lifecast.models.tails import divergence

DEPTH = 50.0
"""Whatever lies this many log units below the mode is left out."""
_DEPTH_ABOVE_PLATEAU = 30.0
_OUTER_BOUND = 200.0  # keeps the matching range of log-scales, up to exp(200), within floating point
_LARGEST_LOG = 700.0
_CONDENSING_ERROR = 3e-8  # in the log-likelihood


class ImproperPosteriorError(InputError):
    """The density has no finite integral, or none within the range of floating point."""


class Ridge(NamedTuple):
    """The inner log-parameter's mean and spread at each of some values of the outer one."""

    outer: Array
    log_mass: Array
    centre: Array
    width: Array


class Located(Protocol):
    """A model, and some points at which its posterior lives."""

    @property
    def model(self) -> Model: ...

    def probes(self) -> Logs: ...


@dataclass(frozen=True, eq=False)
class Survey:
    model: Model
    span: tuple[float, float]
    """The range of the outer log-parameter that holds all the mass."""
    centre: float
    width: float
    ridge: Ridge
    """Evenly spaced over the bulk of the outer log-parameter."""
    notes: tuple[str, ...]

    def log_density(self, outer: Array, inner: Array) -> Array:
        return _log_density(self.model, outer, inner)

    def probes(self) -> Logs:
        """A few points at the middle and the rim of the posterior, as a flat array for each parameter."""
        ridge, model = self.ridge, self.model
        rows = np.unique([0, ridge.log_mass.argmax(), len(ridge.outer) - 1])[:, None]
        inner = ridge.centre[rows] + ridge.width[rows] * np.array([-3, 0, 3])
        ceiling = model.ceilings[model.free[-1]] if model.free else math.inf
        inner = np.minimum(inner, ceiling - ridge.width[rows] / 10)
        return as_points(model.complete(*[ridge.outer[rows], inner][2 - len(model.free) :]))

    def ridge_at(self, outer: Array, nearby: Ridge | None = None) -> Ridge:
        return _trace(self.model, outer, nearby or self.ridge)[0]


def survey(model: Model) -> Survey:
    """Locate the posterior, or refuse one that is improper.

    Many rows are condensed, in the survey's own model, if that leaves the density as it was.
    """
    for bins in RESOLUTIONS:
        rows = condense_rows(model.rows, bins)
        if all(len(rows[kind].weight) == len(part.weight) for kind, part in model.rows.items()):
            break
        found = _survey(replace(model, rows=rows))
        probes = found.probes()
        full = log_likelihood(model.family, model.rows, probes)
        if np.allclose(log_likelihood(model.family, rows, probes), full, rtol=1e-14, atol=_CONDENSING_ERROR):
            return found
    return _survey(model)


def _survey(model: Model) -> Survey:
    flaw = divergence(model)
    if flaw and not flaw.is_plateau:
        raise _improper(model, flaw.cause)
    found = _survey_pair(model) if len(model.free) == 2 else _survey_single(model)
    if found is None and flaw and len(model.free) == 2:
        found = _survey_above_plateau(model)
    if found is None:
        raise _improper(model, flaw.cause if flaw else _vague_cause(model))
    note = (
        f"{flaw.cause}, and the posterior is strictly improper. Its endless part lies more than {DEPTH:.0f} "
        "log units below the mode, so the mass around the mode is used."
        if flaw
        else None
    )
    return Survey(model, *found, notes=(note,) if note else ())


_Found = tuple[tuple[float, float], float, float, Ridge]


def _survey_single(model: Model) -> _Found | None:
    ridge, settled = _trace(model, np.zeros(1), None)
    if model.free:
        whole = _inner_frame(model, ridge.outer, ridge.centre, 3 * ridge.width, DEPTH, 13)
        settled = settled & whole.settled
    return ((0.0, 0.0), 0.0, 0.0, ridge) if settled[0] else None


def _survey_above_plateau(model: Model) -> _Found | None:
    """The ridge widens along a plateau, so its mass falls less far than its likelihood does."""
    found = _survey_pair(model, _DEPTH_ABOVE_PLATEAU)
    if found is None:
        return None
    data, ridge = model.data, found[-1]
    outer = np.linspace(ridge.outer[0], ridge.outer[-1], 101)
    centre, width = (np.interp(outer, ridge.outer, values)[:, None] for values in (ridge.centre, ridge.width))
    peak = log_likelihood(
        model.family, model.rows, [outer[:, None], centre + width * np.linspace(-1, 1, 21)]
    ).max()
    # On the plateau every unit has the same chance of having failed, whatever its age.
    counts = np.array([data.failures, data.count[(data.lower > 0) & (data.entry == 0)].sum()])
    return found if peak - special.xlogy(counts, counts / counts.sum()).sum() > DEPTH else None


def _survey_pair(model: Model, depth: float = DEPTH) -> _Found | None:
    traced: list[Ridge] = []
    lost_mass = -math.inf

    def log_mass(_: Index, outer: Array) -> Array:
        nonlocal lost_mass
        ridge, settled = _trace(model, outer[0], traced[-1] if traced else None)
        traced.append(ridge)
        lost_mass = max(lost_mass, ridge.log_mass[~settled].max(initial=-math.inf))
        return ridge.log_mass[None]

    def outer_frame(low: float, high: float, depth: float, size: int) -> Frame:
        return frame(
            log_mass,
            np.array([low]),
            np.array([high]),
            depth=depth,
            size=size,
            ceiling=model.ceilings[model.free[0]],
            bounds=(-_OUTER_BOUND, _OUTER_BOUND),
        )

    whole = outer_frame(-9, 5, depth, 29)
    points, heights = whole.points[0], whole.heights[0]
    if not whole.settled[0] or lost_mass > heights.max() - depth:
        return None
    near = np.flatnonzero(heights > heights.max() - 12)
    bulk = outer_frame(points[max(near[0] - 1, 0)], points[min(near[-1] + 1, len(points) - 1)], 10, 21)
    _, centre, width = bulk.moments()
    return (points[0], points[-1]), centre[0], width[0], traced[-1]


def _trace(model: Model, outer: Array, nearby: Ridge | None) -> tuple[Ridge, np.typing.NDArray[np.bool_]]:
    if not model.free:
        return Ridge(outer, *np.zeros((3, 1))), np.ones(1, bool)
    centre, width = _first_guess(model, outer)
    if nearby is not None and len(nearby.outer) > 1:
        usable = nearby.log_mass > nearby.log_mass.max() - 4 * DEPTH
        known = nearby.outer[usable]
        within = (outer >= known[0]) & (outer <= known[-1])
        centre = np.where(within, np.interp(outer, known, nearby.centre[usable]), centre)
        width = np.where(within, np.interp(outer, known, nearby.width[usable]), width)
    found = _inner_frame(model, outer, centre, width, 6, 17)
    return Ridge(outer, *found.moments()), found.settled


def _inner_frame(model: Model, outer: Array, centre: Array, width: Array, depth: float, size: int) -> Frame:
    name = model.free[-1]
    bounds = (-1e95, 1e95)
    if name != "scale":
        # Past the range of floating point, only a proper prior can be trusted to bring the density down.
        held_low = model.prior.kernels[name].power_towards_zero > 0
        bounds = (-1e95 if held_low else -_LARGEST_LOG, _LARGEST_LOG)
    return frame(
        lambda rows, inner: _log_density(model, outer[rows, None], inner),
        centre - 6.5 * width,
        centre + 6.5 * width,
        depth=depth,
        size=size,
        ceiling=model.ceilings[name],
        bounds=bounds,
    )


def _log_density(model: Model, outer: Array, inner: Array) -> Array:
    return model.log_density(*[outer, inner][2 - len(model.free) :])


def _first_guess(model: Model, outer: Array) -> tuple[Array, Array]:
    """The scale that puts about the right share of failures before a typical failure time."""
    if model.free[-1] != "scale":
        return np.zeros(len(outer)), np.ones(len(outer))
    data, rows = model.data, model.rows
    log_times = np.r_[rows["failed"].log_time, rows["failed_unseen"].log_time]
    log_times = log_times[np.isfinite(log_times)]
    typical = log_times.mean() if len(log_times) else math.log(oldest_age(data) or 1)
    hazard = -math.log1p(-(data.failures + 1) / (2 * data.units + 2))
    step = (data.failures + 1) ** -0.5
    unit_scale = model.complete(*[outer, np.zeros(len(outer))][-len(model.free) :])
    with quiet():
        hazards = hazard * np.exp([[-step], [0], [step]])
        early, middle, late = model.family.log_time_at(hazards, unit_scale)
        width = np.nan_to_num((late - early) / 2, nan=1.0).clip(1e-13 * max(abs(typical), 1), 1e90)
        return np.nan_to_num(typical - middle).clip(-1e90, 1e90), width


def _vague_cause(model: Model) -> str:
    data = model.data
    present = data.count > 0
    if not data.failures:
        return f"None of the {data.units:,} units has failed"
    latest, earliest = data.lower[present].max(), data.upper[present].min()
    if latest <= earliest * (1 + 1e-11):
        return f"The data fit every lifetime being equal to {earliest:.6g}, so nothing bounds their spread"
    return "The density does not fall away from its peak within the range of floating point"


def _improper(model: Model, cause: str) -> ImproperPosteriorError:
    age = oldest_age(model.data) or 1.0
    ranges = {"scale": f"{age / 100:.2g}, {age * 100:.2g}"}
    parts = [
        f'"{name}": {model.prior.known[name]!r}'
        if name in model.prior.known
        else f'"{name}": lc.between({ranges.get(name, "0.5, 5")})'
        for name in model.family.parameters
    ]
    return ImproperPosteriorError(
        f"The posterior is improper under this prior ({model.prior.description}). {cause.rstrip('.')}. "
        f"Pass a prior that says what you know, in the form prior={{{', '.join(parts)}}}."
    )
