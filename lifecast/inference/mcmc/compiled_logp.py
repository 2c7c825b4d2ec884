"""The PyMC model's log-probability and gradient as a C function, which both samplers call."""

import hashlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types

from lifecast.inference.compat import compile_once
from lifecast.inference.mcmc.code_cache import MachineCode, machine_code
from lifecast.models.families.catalogue import is_built_in
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.model_data import Transform, model_data, packed, unpacked
from lifecast.numerics.backend import Array

DOUBLES = types.CPointer(types.double)
SIGNATURE = types.int64(types.uint64, DOUBLES, DOUBLES, DOUBLES, DOUBLES)
"""nutpie's: the dimension, the point, where to put the gradient and the value, and the data."""
_LONGEST_NAME = 120  # of a file
_NOT_FINITE = 4  # nutpie takes a positive code for a divergence, and goes on


class CompiledLogp(NamedTuple):
    code: MachineCode
    data: Array


def compiled_logp(log_posterior: LogPosterior, transform: Transform, progress: bool) -> CompiledLogp:
    family, free = log_posterior.family, log_posterior.free
    # A user's formula can change from one process to the next, so its code is not saved.
    which = "".join("fk"[name not in free] for name in family.parameters)
    formula = f"{family.structure}-{which}-{type(transform).__name__}"
    name = hashlib.sha256(formula.encode()).hexdigest()[:16] if len(formula) > _LONGEST_NAME else formula
    is_saved = is_built_in(family)
    code = compile_once(
        formula if is_saved else (formula, family.bases),
        lambda: machine_code(name if is_saved else None, lambda: _compile(log_posterior, transform)),
        progress,
    )
    return CompiledLogp(code, packed(model_data(log_posterior, transform)))


def _compile(log_posterior: LogPosterior, transform: Transform) -> Any:
    from lifecast.models.pymc_model import own_model

    with own_model(log_posterior, transform) as model:
        value_and_gradient = _jitted(model, model_data(log_posterior, transform))

    def evaluate(size: int, point: Any, gradient: Any, value: Any, data: Any) -> int:
        height, slope = value_and_gradient(numba.carray(point, size), numba.carray(data, int(data[0])))
        value[0] = height.item()
        finite = np.isfinite(value[0])
        for i in range(size):
            gradient[i] = slope[i]
            finite &= np.isfinite(slope[i])
        return 0 if finite else _NOT_FINITE

    return numba.cfunc(SIGNATURE)(evaluate)


def _jitted(model: Any, data: dict[str, Array]) -> Callable[[Array, Array], tuple[Array, Array]]:
    import pytensor
    import pytensor.tensor as pt
    from pymc.pytensorf import rewrite_pregrad
    from pytensor.graph import graph_replace

    vector = pt.dvector("data")
    point = pt.tensor("point", dtype="float64", shape=(len(model.value_vars),))
    inputs = {model[name]: part for name, part in unpacked(vector, data).items()}
    coordinates = [point[i] for i in range(len(model.value_vars))]
    inputs |= dict(zip(model.value_vars, coordinates, strict=True))
    value = rewrite_pregrad(model.logp())
    gradient = pt.stack(pytensor.grad(value, model.value_vars))
    # Not strict, since with one parameter some data go unread.
    outputs = graph_replace([value, gradient], inputs, strict=False)
    return pytensor.function([point, vector], outputs, mode="NUMBA").vm.jit_fn
