"""The compiled log-probability, in the form that `nutpie.compile_pymc_model` would have given it."""

import dataclasses
from typing import Any

import numba
import numpy as np
from numba import types
from nutpie.compile_pymc import CompiledPyMCModel

from lifecast.inference.log_probability import DOUBLES, log_probability
from lifecast.inference.machine_code import machine_code
from lifecast.inference.stack import compile_once
from lifecast.models.survey import Survey

_RECORD = types.int64(types.uint64, types.uint64, DOUBLES, DOUBLES, DOUBLES)


def nutpie_model(survey: Survey, progress: bool) -> Any:
    """Its trace has a column for each free parameter, which holds that parameter's chart coordinate."""
    names, target = list(survey.model.free), log_probability(survey, progress)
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
