"""A result as ArviZ data: labels over the arrays that the layers below produce."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from lifecast.fitting.problem import Problem
from lifecast.inference.compat import inference_data
from lifecast.inference.draws import Draws
from lifecast.models.likelihood import pointwise_log_likelihood
from lifecast.numerics.backend import ignore_float_errors
from lifecast.prediction.targets.base import Target
from lifecast.version import __version__

EXACT_SHAPE = (4, 1000)  # chains and draws


def inference_data_of(problem: Problem, draws: Draws | None, targets: Sequence[Target], seed: int) -> Any:
    return inference_data(datasets_of(problem, draws, targets, seed))


def datasets_of(
    problem: Problem, draws: Draws | None, targets: Sequence[Target], seed: int, *, pointwise: bool = True
) -> dict[str, xr.Dataset]:
    """`pointwise` adds the log-likelihood of each row at each draw, which for a large fleet is gigabytes."""
    log_posterior, data = problem.log_posterior, problem.log_posterior.data
    rng = np.random.default_rng([seed, 1])  # a stream apart from the sampler's
    draws = draws or independent_draws(problem, rng)
    theta = dict(zip(log_posterior.family.parameters, draws.theta, strict=True))
    chains, length = draws.theta.shape[1:]
    by_draw, labels = ("chain", "draw"), {"chain": np.arange(chains), "draw": np.arange(length)}
    points = list(draws.theta.reshape(len(theta), -1))
    distinct = list(dict.fromkeys(targets))
    predicted = [problem.conditional(target).draw(points, rng) for target in distinct]
    rows = {"row": np.arange(len(data))}
    with ignore_float_errors():
        parameters = {name: (by_draw, np.exp(theta[name])) for name in log_posterior.free or theta}
    groups = {
        "posterior": xr.Dataset(parameters, labels),
        "sample_stats": xr.Dataset({name: (by_draw, values) for name, values in draws.stats.items()}, labels),
        "predictions": xr.Dataset(
            {"prediction": ((*by_draw, "target"), np.stack(predicted, axis=-1).reshape(chains, length, -1))},
            {**labels, "target": [repr(target) for target in distinct]},
        ),
        "observed_data": xr.Dataset(
            {name: ("row", np.array(column)) for name, column in data.columns.items()},
            rows,
        ),
    }
    if pointwise:
        terms = pointwise_log_likelihood(log_posterior.family, data, list(draws.theta))
        terms *= data.count
        groups["log_likelihood"] = xr.Dataset({"lifetime": ((*by_draw, "row"), terms)}, labels | rows)
    if log_posterior.prior.known:
        groups["constant_data"] = xr.Dataset(
            {name: ((), value) for name, value in log_posterior.prior.known.items()}
        )
    for group in groups.values():
        group.attrs.update(inference_library="lifecast", inference_library_version=__version__)
    return groups


def independent_draws(problem: Problem, rng: np.random.Generator) -> Draws:
    log_posterior = problem.log_posterior
    theta = np.reshape(problem.reference.sample(int(np.prod(EXACT_SHAPE)), rng), (-1, *EXACT_SHAPE))
    free = [theta[log_posterior.family.parameters.index(name)] for name in log_posterior.free]
    heights = np.broadcast_to(log_posterior.log_density(*free), EXACT_SHAPE).copy()
    return Draws(theta, {"lp": heights, "diverging": np.zeros(EXACT_SHAPE, bool)})
