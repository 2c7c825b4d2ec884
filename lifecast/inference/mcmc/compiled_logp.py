"""The PyMC model's log-probability and gradient as a C function, which both samplers call."""

import hashlib
import math
from typing import Any, NamedTuple

import numba
from numba import types

from lifecast.inference.compat import compile_once
from lifecast.inference.mcmc.code_cache import MachineCode, machine_code
from lifecast.models.families.catalogue import is_built_in
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.model_data import Transform, model_data, packed, part_of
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
    sizes = sum(values.size for values in transform._asdict().values())
    formula = f"{family.structure}-{which}-{type(transform).__name__}{sizes}"
    name = hashlib.sha256(formula.encode()).hexdigest()[:16] if len(formula) > _LONGEST_NAME else formula
    is_saved = is_built_in(family)
    code = compile_once(
        formula if is_saved else (formula, family.bases),
        lambda: machine_code(name if is_saved else None, lambda: _compile(log_posterior, transform)),
        progress,
    )
    return CompiledLogp(code, packed(model_data(log_posterior, transform)))


def _compile(log_posterior: LogPosterior, transform: Transform) -> Any:
    import pytensor

    from lifecast.inference.mcmc.scalar_code import scalar_function
    from lifecast.inference.mcmc.scalar_graph import ScalarGraph
    from lifecast.models.pymc_model import own_model

    graph, data = ScalarGraph(), model_data(log_posterior, transform)
    with own_model(log_posterior, transform) as model:
        inputs = {x: graph.coordinate(i) for i, x in enumerate(model.value_vars)}
        items = zip(model.data_vars, data.values(), _first_columns(data, log_posterior), strict=True)
        inputs |= {x: graph.data(item, values.shape, first) for item, (x, values, first) in enumerate(items)}
        logp = model.logp()
        height, *slopes = graph.translate([logp, *pytensor.grad(logp, model.value_vars)], inputs)
    value_and_gradient = scalar_function(graph.formulas, height, slopes)

    def evaluate(size: int, point: Any, gradient: Any, value: Any, data: Any) -> int:
        value[0] = value_and_gradient(point, data, gradient)
        finite = math.isfinite(value[0])
        for i in range(size):
            finite &= math.isfinite(gradient[i])
        return 0 if finite else _NOT_FINITE

    return numba.cfunc(SIGNATURE)(evaluate)


def _first_columns(data: dict[str, Array], log_posterior: LogPosterior) -> list[int | None]:
    """For each item that is a column of rows, the first that is as long. The others have a fixed size."""
    items = {name: item for item, name in enumerate(data)}
    firsts: dict[int | None, int] = {}
    for kind in log_posterior.rows:
        *columns, terms = part_of(items, kind)
        firsts |= dict.fromkeys([*columns, *(terms or ())], columns[0])
    return [firsts.get(item) for item in items.values()]
