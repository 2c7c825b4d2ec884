"""The functions of `incomplete_gamma.py` on PyTensor, with both derivatives.

PyTensor's own underflow, and call into SciPy, so that their machine code cannot be saved. The same sums
written as a graph would take minutes to compile, so each is one operation.
"""

import hashlib
import inspect
import math
from typing import Any

import pytensor.scalar.basic as ps
from numba import extending
from pytensor.link.numba.dispatch import basic
from pytensor.tensor.elemwise import Elemwise

from lifecast.numerics import gamma_tails
from lifecast.numerics.backend import Tensor, ignore_float_errors

_STRICT = {"error_model": "numpy", "fastmath": False}
_FOR_NUMBERS: dict[Any, Any] = {
    gamma_tails.choose: lambda condition, yes, no: lambda condition, yes, no: yes if condition else no,
    gamma_tails.log_gamma: lambda a: lambda a: math.lgamma(a),
}
for _, _function in inspect.getmembers(gamma_tails, inspect.isfunction):
    if _function in _FOR_NUMBERS:
        extending.overload(_function, jit_options=_STRICT)(_FOR_NUMBERS[_function])
    else:
        extending.register_jitable(**_STRICT)(_function)


class _Formula(ps.BinaryScalarOp):  # type: ignore[misc]
    """The function in `gamma_tails` of this name."""

    def __init__(self, name: str) -> None:
        self.name = name

    def output_types(self, types: Any) -> list[Any]:
        """PyTensor 2 asks. PyTensor 3 follows the inputs."""
        return [ps.float64]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Formula) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)

    def impl(self, log_a: float, log_x: float) -> float:
        with ignore_float_errors():
            return float(getattr(gamma_tails, self.name)(log_a, log_x))

    def pullback(self, inputs: Any, outputs: Any, cotangents: Any) -> list[Tensor]:
        log_a, log_x = inputs
        if self.name == "log_density":
            by_log_x = ps.exp(log_a) - ps.exp(log_x)
        elif self.name == "log_survival":
            by_log_x = -ps.exp(_Formula("log_density")(log_a, log_x) - outputs[0])
        else:
            raise NotImplementedError("The gamma family has no second derivatives.")
        return [cotangents[0] * _Formula(f"{self.name}_slope")(log_a, log_x), cotangents[0] * by_log_x]

    if not hasattr(ps.ScalarOp, "pullback"):  # its name before PyTensor 3
        L_op = pullback


@basic.register_funcify_and_cache_key(_Formula)  # type: ignore[untyped-decorator]
def _in_numba(op: _Formula, node: Any = None, **_: Any) -> Any:
    formula = getattr(gamma_tails, op.name)
    key = hashlib.sha256((op.name + inspect.getsource(gamma_tails)).encode()).hexdigest()
    return basic.numba_njit(lambda log_a, log_x: formula(log_a, log_x)), key


log_density, log_survival = Elemwise(_Formula("log_density")), Elemwise(_Formula("log_survival"))


def log_hazard(log_a: Tensor, log_x: Tensor) -> Tensor:
    return log_density(log_a, log_x) - log_survival(log_a, log_x)
