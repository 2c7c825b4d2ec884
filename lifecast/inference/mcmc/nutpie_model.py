"""The compiled log-probability, in the form that `nutpie.compile_pymc_model` would have given it."""

import dataclasses
from typing import Any

import numba
import numpy as np
from numba import types
from nutpie.compile_pymc import CompiledPyMCModel

from lifecast.inference.compat import compile_once
from lifecast.inference.mcmc.code_cache import machine_code
from lifecast.inference.mcmc.compiled_logp import DOUBLES, compiled_logp
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.model_data import Transform

_RECORD = types.int64(types.uint64, types.uint64, DOUBLES, DOUBLES, DOUBLES)


def nutpie_model(log_posterior: LogPosterior, transform: Transform, progress: bool) -> Any:
    """Its trace has a column for each free parameter, which holds the sampler's coordinate."""
    names, target = list(log_posterior.free), compiled_logp(log_posterior, transform, progress)
    record = compile_once(
        "record", lambda: machine_code("record", lambda: numba.cfunc(_RECORD)(_record)), progress
    )
    given = {
        "compiled_logp_func": target.code,
        "compiled_expand_func": record,
        "user_data": target.data,
        "initial_point_func": lambda seed: np.random.default_rng(seed).uniform(-1, 1, len(names)),
        "_n_dim": len(names),
        "n_expanded": len(names),
        "shape_info": (names, None, [()] * len(names)),
    }
    # The other fields, which differ between its releases, serve only to label a trace or to change data.
    return CompiledPyMCModel(**{f.name: given.get(f.name) for f in dataclasses.fields(CompiledPyMCModel)})


def _record(size: int, _recorded_size: int, point: Any, recorded: Any, _data: Any) -> int:
    for i in range(size):
        recorded[i] = point[i]
    return 0
