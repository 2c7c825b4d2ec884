"""A value carried with its derivative, so that a plain NumPy formula gives both, on either backend."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lifecast.errors import InputError
from lifecast.numerics.backend import Ops, Tensor

# For each function: its value, then its derivative by each argument, given the value and the arguments.
_RULES: dict[str, tuple[Callable[..., Tensor], ...]] = {
    "add": (lambda xp, a, b: a + b, lambda *_: 1.0, lambda *_: 1.0),
    "subtract": (lambda xp, a, b: a - b, lambda *_: 1.0, lambda *_: -1.0),
    "multiply": (lambda xp, a, b: a * b, lambda xp, y, a, b: b, lambda xp, y, a, b: a),
    "divide": (lambda xp, a, b: a / b, lambda xp, y, a, b: 1 / b, lambda xp, y, a, b: -y / b),
    "power": (lambda xp, a, b: a**b, lambda xp, y, a, b: b * a ** (b - 1), lambda xp, y, a, b: y * xp.log(a)),
    "negative": (lambda xp, a: -a, lambda *_: -1.0),
    "square": (lambda xp, a: a**2, lambda xp, y, a: 2 * a),
    "sqrt": (lambda xp, a: a**0.5, lambda xp, y, a: 0.5 / y),
    "exp": (lambda xp, a: xp.exp(a), lambda xp, y, a: y),
    "expm1": (lambda xp, a: xp.expm1(a), lambda xp, y, a: xp.exp(a)),
    "log": (lambda xp, a: xp.log(a), lambda xp, y, a: 1 / a),
    "log1p": (lambda xp, a: xp.log1p(a), lambda xp, y, a: 1 / (1 + a)),
}
ALLOWED = "arithmetic and NumPy's exp, expm1, log, log1p, sqrt and square"


class Dual(np.lib.mixins.NDArrayOperatorsMixin):
    def __init__(self, xp: Ops, value: Tensor, slope: Tensor = None) -> None:
        """A slope of None marks a constant."""
        self.xp, self.value, self.slope = xp, value, slope

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> "Dual":
        if ufunc.__name__ not in _RULES or method != "__call__":
            raise InputError(f"The cumulative hazard uses {ufunc.__name__}.", f"Write it with {ALLOWED}.")
        function, *derivatives = _RULES[ufunc.__name__]
        values = [x.value if isinstance(x, Dual) else np.float64(x) for x in inputs]
        value = function(self.xp, *values)
        slopes = [
            derivative(self.xp, value, *values) * x.slope
            for derivative, x in zip(derivatives, inputs, strict=True)
            if isinstance(x, Dual) and x.slope is not None
        ]
        return Dual(self.xp, value, sum(slopes[1:], slopes[0]) if slopes else None)
