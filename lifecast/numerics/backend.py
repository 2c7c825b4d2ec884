"""The operations that a formula may use, so that it is written once for NumPy and PyTensor."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array: TypeAlias = NDArray[np.float64]
Index: TypeAlias = NDArray[np.intp]
Tensor: TypeAlias = Any
"""A NumPy array or a PyTensor variable."""
Theta: TypeAlias = Sequence[Tensor]
"""A point, or many: one array for each parameter, which broadcast against each other.

A positive parameter is held as its logarithm, since a scale itself can overflow in a heavy tail.
"""


class Ops(NamedTuple):
    exp: Callable[..., Tensor]
    log: Callable[..., Tensor]
    expm1: Callable[..., Tensor]
    log1p: Callable[..., Tensor]
    where: Callable[..., Tensor]
    maximum: Callable[..., Tensor]
    minimum: Callable[..., Tensor]
    softplus: Callable[..., Tensor]
    """log(1 + exp(x))."""
    log1mexp: Callable[..., Tensor]
    """log(1 - exp(x)), for x <= 0."""
    log_ndtr: Callable[..., Tensor]
    """The logarithm of the standard normal CDF."""


def _softplus(x: Array) -> Array:
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def _log1mexp(x: Array) -> Array:
    return np.where(x > -0.693, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


NUMPY = Ops(
    np.exp,
    np.log,
    np.expm1,
    np.log1p,
    np.where,
    np.maximum,
    np.minimum,
    _softplus,
    _log1mexp,
    special.log_ndtr,
)


def log_add(xp: Ops, a: Tensor, b: Tensor) -> Tensor:
    """log(exp(a) + exp(b)). Either or both may be -inf."""
    larger = xp.maximum(a, b)
    return larger + xp.softplus(xp.minimum(a, b) - xp.maximum(larger, -1e300))


def inverse_softplus(x: Array) -> Array:
    return x + _log1mexp(-x)


def as_points(theta: Theta) -> list[Array]:
    """A flat array for each parameter, the known ones included."""
    return [np.ravel(values) for values in np.broadcast_arrays(*theta)]


def ignore_float_errors() -> np.errstate:
    """Let overflow and log(0) run to their limits, as they routinely do far out in a tail."""
    return np.errstate(all="ignore")


def stretch(xp: Ops, z: Tensor, centre: Tensor, width: Tensor, upper_bound: Tensor) -> tuple[Tensor, Tensor]:
    """centre + width * z, bent so as to stay below the upper bound, and the logarithm of its slope."""
    bend = xp.softplus(z - (upper_bound - centre) / width)
    return xp.minimum(centre + width * (z - bend), upper_bound), xp.log(width) - bend
