"""A result as ArviZ data: labels over the arrays that the layers below produce."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from lifecast.analysis import Analysis
from lifecast.inference.draws import Draws
from lifecast.inference.stack import inference_data
from lifecast.models.likelihood import pointwise_log_likelihood
from lifecast.models.ops import quiet
from lifecast.prediction.targets import Target
from lifecast.version import __version__

EXACT_SHAPE = (4, 1000)  # chains and draws


def inference_data_of(analysis: Analysis, draws: Draws | None, targets: Sequence[Target], seed: int) -> Any:
    return inference_data(datasets_of(analysis, draws, targets, seed))


def datasets_of(
    analysis: Analysis, draws: Draws | None, targets: Sequence[Target], seed: int, *, pointwise: bool = True
) -> dict[str, xr.Dataset]:
    """`pointwise` adds the log-likelihood of each row at each draw, which for a large fleet is gigabytes."""
    model, data = analysis.model, analysis.model.data
    rng = np.random.default_rng([seed, 1])  # a stream apart from the sampler's
    draws = draws or independent_draws(analysis, rng)
    logs = dict(zip(model.family.parameters, draws.logs, strict=True))
    chains, length = draws.logs.shape[1:]
    by_draw, labels = ("chain", "draw"), {"chain": np.arange(chains), "draw": np.arange(length)}
    points = list(draws.logs.reshape(len(logs), -1))
    distinct = list(dict.fromkeys(targets))
    predicted = [analysis.law(target).draw(points, rng) for target in distinct]
    rows = {"row": np.arange(len(data))}
    with quiet():
        parameters = {name: (by_draw, np.exp(logs[name])) for name in model.free or logs}
    groups = {
        "posterior": xr.Dataset(parameters, labels),
        "sample_stats": xr.Dataset({name: (by_draw, values) for name, values in draws.stats.items()}, labels),
        "predictions": xr.Dataset(
            {"prediction": ((*by_draw, "target"), np.stack(predicted, axis=-1).reshape(chains, length, -1))},
            {**labels, "target": [repr(target) for target in distinct]},
        ),
        "observed_data": xr.Dataset(
            {name: ("row", np.array(getattr(data, name))) for name in ("lower", "upper", "count", "entry")},
            rows,
        ),
    }
    if pointwise:
        terms = pointwise_log_likelihood(model.family, data, list(draws.logs))
        terms *= data.count
        groups["log_likelihood"] = xr.Dataset({"lifetime": ((*by_draw, "row"), terms)}, labels | rows)
    if model.prior.known:
        groups["constant_data"] = xr.Dataset({name: ((), value) for name, value in model.prior.known.items()})
    for group in groups.values():
        group.attrs.update(inference_library="lifecast", inference_library_version=__version__)
    return groups


def independent_draws(analysis: Analysis, rng: np.random.Generator) -> Draws:
    model = analysis.model
    logs = np.reshape(analysis.exact_posterior.sample(int(np.prod(EXACT_SHAPE)), rng), (-1, *EXACT_SHAPE))
    free = [logs[model.family.parameters.index(name)] for name in model.free]
    heights = np.broadcast_to(model.log_density(*free), EXACT_SHAPE).copy()
    return Draws(logs, {"lp": heights, "diverging": np.zeros(EXACT_SHAPE, bool)})
