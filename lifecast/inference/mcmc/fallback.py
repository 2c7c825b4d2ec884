"""The samplers through promised interfaces alone. They compile on every call, so they are much slower."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from lifecast.errors import InputError
from lifecast.inference.compat import silence_dependencies
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.model_data import Transform
from lifecast.numerics.backend import Array

Found = TypeVar("Found")


def first_that_works(fast: Callable[[], Found], promised: Callable[[], Found]) -> Found:
    """`fast` leans on parts of Numba and nutpie that a new release may change in any way."""
    try:
        return fast()
    except (InputError, MemoryError):
        raise
    except Exception:
        logging.getLogger("lifecast").info("Compiling through PyMC's own route instead", exc_info=True)
        return promised()


def nutpie_trace(log_posterior: LogPosterior, transform: Transform, **options: Any) -> tuple[Array, Any]:
    """The coordinates, by parameter, chain and draw; and nutpie's statistics, by name."""
    with silence_dependencies():
        import nutpie

        from lifecast.models.pymc_model import own_model

        with own_model(log_posterior, transform) as model:
            compiled = nutpie.compile_pymc_model(model)
        trace = nutpie.sample(compiled, **options)
    return np.array([trace.posterior[variable.name] for variable in model.free_RVs]), trace.sample_stats


def random_walk(
    log_posterior: LogPosterior, transform: Transform
) -> Callable[[Array, Array, Array], tuple[Array, Array, Any]]:
    """As `random_walk.random_walk`, a step at a time."""
    with silence_dependencies():
        from lifecast.models.pymc_model import own_model

        with own_model(log_posterior, transform) as model:
            logp, names = model.compile_logp(), [variable.name for variable in model.value_vars]

    def height(point: Array) -> float:
        return float(np.fmax(logp(dict(zip(names, map(np.array, point), strict=True))), -np.inf))

    def walk(starts: Array, moves: Array, allowances: Array) -> tuple[Array, Array, Any]:
        points, heights, accepted = (
            np.empty_like(moves),
            np.empty_like(allowances),
            np.empty(allowances.shape, bool),
        )
        for chain, point in enumerate(starts):
            here = height(point)
            for step, move in enumerate(moves[chain]):
                there = height(point + move)
                accepted[chain, step] = there + allowances[chain, step] > here
                if accepted[chain, step]:
                    point, here = point + move, there
                points[chain, step], heights[chain, step] = point, here
        return points, heights, accepted

    return walk
