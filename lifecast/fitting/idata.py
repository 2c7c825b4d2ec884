"""A result as ArviZ data: labels over the arrays that the layers below produce.

In an average, each family's parameters and statistics keep variables of their own, such as "weibull.shape".
Each draw also picks one family by weight, and its predictions and log-likelihood are that family's.
"""

import json
import math
import re
from collections.abc import Container, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from lifecast.fitting.problem import REFERENCE, Fit, Problem
from lifecast.inference.compat import inference_data
from lifecast.inference.draws import Draws
from lifecast.models.likelihood import pointwise_log_likelihood
from lifecast.models.replicated_records import Replication
from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.prediction.targets.base import Target
from lifecast.version import __version__

EXACT_SHAPE = (4, 1000)  # chains and draws
_BY_DRAW = ("chain", "draw")


def inference_data_of(fits: Sequence[Fit], targets: Sequence[Target], seed: int) -> Any:
    return inference_data(datasets_of(fits, targets, seed))


def shape_of(fits: Sequence[Fit]) -> tuple[int, ...]:
    """The number of chains, and of draws in each."""
    return next((fit.draws.theta.shape[1:] for fit in fits if fit.draws), EXACT_SHAPE)


def datasets_of(
    fits: Sequence[Fit], targets: Sequence[Target], seed: int, *, pointwise: bool = True
) -> dict[str, xr.Dataset]:
    """`pointwise` adds the log-likelihood of each row at each draw, which for a large fleet is gigabytes."""
    rng, shape = np.random.default_rng([seed, 1]), shape_of(fits)  # a stream apart from the sampler's
    data, distinct = fits[0].problem.observation.data, list(dict.fromkeys(targets))
    draws = [fit.draws or independent_draws(fit.problem, rng, shape) for fit in fits]
    picked = (
        rng.choice(len(fits), shape, p=[fit.weight for fit in fits]) if fits[1:] else np.zeros(shape, int)
    )

    used = [(fits[i].problem, list(draws[i].theta[:, picked == i])) for i in np.unique(picked)]

    labels, rows = dict(zip(_BY_DRAW, map(np.arange, shape), strict=True)), {"row": np.arange(len(data))}
    futures = _by_draw(picked, [problem.futures(distinct, theta, rng) for problem, theta in used])
    observed, replicated = _replicated(picked, [problem.replicate(theta, rng) for problem, theta in used])
    # As coordinates, since ArviZ looks for a replica of every observed variable.
    columns = _dataset(
        ("row",), {name: np.array(x) for name, x in data.flat.items()}, rows, observed.variables
    )
    groups = {
        "posterior": _dataset(_BY_DRAW, _apart(fits, list(map(_parameters, fits, draws))), labels),
        "sample_stats": _dataset(_BY_DRAW, _statistics(fits, draws, picked), labels),
        "predictions": _dataset(
            (*_BY_DRAW, "target"), {"prediction": futures}, labels | {"target": list(map(repr, distinct))}
        ),
        "observed_data": observed.assign_coords(columns.variables),
        "posterior_predictive": replicated.assign_coords(labels),
    }
    if pointwise:
        terms = _by_draw(
            picked, [pointwise_log_likelihood(each.log_posterior.family, data, theta) for each, theta in used]
        )
        terms *= data.count
        groups["log_likelihood"] = _dataset((*_BY_DRAW, "row"), {"lifetime": terms}, labels | rows)
    if known := _apart(fits, [fit.problem.log_posterior.prior.known for fit in fits]):
        groups["constant_data"] = _dataset((), known, {})
    if condition := fits[0].family.reference_condition:
        groups["posterior"].attrs[REFERENCE] = json.dumps(dict(condition))
    for group in groups.values():
        group.attrs.update(inference_library="lifecast", inference_library_version=__version__)
    return groups


def independent_draws(
    problem: Problem, rng: np.random.Generator, shape: tuple[int, ...] = EXACT_SHAPE
) -> Draws:
    log_posterior = problem.log_posterior
    theta = np.reshape(problem.reference.sample(math.prod(shape), rng), (-1, *shape))
    free = [theta[log_posterior.family.parameters.index(name)] for name in log_posterior.free]
    heights = np.broadcast_to(log_posterior.log_density(*free), shape).copy()
    return Draws(theta, {"lp": heights, "diverging": np.zeros(shape, bool)})


def _by_draw(picked: NDArray[Any], parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Join the picked families' parts, each by point and one more axis. Point becomes chain and draw."""
    if len(parts) == 1:
        return parts[0].reshape(*picked.shape, parts[0].shape[-1])
    whole = np.empty((*picked.shape, parts[0].shape[-1]), parts[0].dtype)
    for i, part in zip(np.unique(picked), parts, strict=True):
        whole[picked == i] = part
    return whole


def _replicated(picked: NDArray[Any], parts: Sequence[Replication]) -> tuple[xr.Dataset, xr.Dataset]:
    """The real record's summaries, and those of a replica at each draw."""
    axes = {"failure_age": ("share", parts[0].shares), "failures": ("period_end", parts[0].period_ends)}
    observed, replicas = xr.Dataset(), xr.Dataset()
    for name, (axis, labels) in axes.items():
        if len(labels):
            values = _by_draw(picked, [getattr(part.replicas, name) for part in parts])
            observed[name] = xr.DataArray(getattr(parts[0].observed, name), {axis: labels}, axis)
            replicas[name] = xr.DataArray(values, {axis: labels}, (*_BY_DRAW, axis))
    return observed, replicas


def _parameters(fit: Fit, draws: Draws) -> dict[str, Array]:
    theta = dict(zip(fit.family.parameters, draws.theta, strict=True))
    with ignore_float_errors():
        return {
            name: fit.family.reported(name, theta[name]) for name in fit.problem.log_posterior.free or theta
        }


def _statistics(fits: Sequence[Fit], draws: Sequence[Draws], picked: NDArray[Any]) -> dict[str, Any]:
    found = _apart(fits, [each.stats for each in draws])
    if len(fits) > 1:
        diverging = [each.stats.get("diverging", np.zeros(picked.shape, bool)) for each in draws]
        found |= {"family": picked, "diverging": np.any(diverging, axis=0)}
    return found


def _apart(fits: Sequence[Fit], values: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    return {
        f"{fit.family.name}." * (len(fits) > 1) + name: value
        for fit, own in zip(fits, values, strict=True)
        for name, value in own.items()
    }


def _dataset(
    axes: tuple[str, ...], values: Mapping[str, Any], labels: Mapping[str, Any], beside: Container[Any] = ()
) -> xr.Dataset:
    """Users name columns and modes, and neither xarray nor netCDF takes every name.

    What will be coordinates `beside` other variables can have no space in its name either.
    """
    variables: dict[str, Any] = {}
    for name, array in values.items():
        allowed = re.sub(r"[/\s\x00-\x1f]" if beside else r"[/\x00-\x1f]", "_", name) or "_"
        while allowed in variables or allowed in axes or allowed in beside:
            allowed += "_"
        variables[allowed] = (axes, array)
    return xr.Dataset(variables, labels)
