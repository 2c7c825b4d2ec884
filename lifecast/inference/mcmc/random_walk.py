"""The Metropolis-Hastings steps, compiled. The caller draws the random numbers."""

import ctypes
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types

from lifecast.inference.compat import compile_once
from lifecast.inference.mcmc.code_cache import machine_code
from lifecast.inference.mcmc.compiled_logp import DOUBLES, SIGNATURE, compiled_logp
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.model_data import Transform
from lifecast.numerics.backend import Array

_WALK = types.void(types.ExternalFunctionPointer(SIGNATURE, None), *[types.int64] * 2, *[DOUBLES] * 4)
_CALL = ctypes.CFUNCTYPE(None, ctypes.c_void_p, *[ctypes.c_int64] * 2, *[ctypes.c_void_p] * 4)


def random_walk(
    log_posterior: LogPosterior, transform: Transform, progress: bool
) -> Callable[[Array, Array, Array], tuple[Array, Array, Any]]:
    target = compiled_logp(log_posterior, transform, progress)
    code = compile_once("walk", lambda: machine_code("walk", lambda: numba.cfunc(_WALK)(_walk)), progress)
    call = _CALL(code.address)

    def walk(starts: Array, moves: Array, allowances: Array) -> tuple[Array, Array, Any]:
        """A move is accepted unless it lowers the log-probability by more than its exponential allowance."""
        chains, steps, size = moves.shape
        points, heights = np.concatenate([starts[:, None], moves], axis=1), np.empty((chains, steps + 1))
        for arrays in zip(points, heights, np.ascontiguousarray(allowances), strict=True):
            call(target.code.address, steps, size, *(x.ctypes.data for x in (*arrays, target.data)))
        return points[:, 1:], heights[:, 1:], np.diff(points, axis=1).any(axis=2)

    return walk


def _walk(
    evaluate: Any, steps: int, size: int, points: Any, heights: Any, allowances: Any, data: Any
) -> None:
    """`points` comes holding the start and then the moves, and leaves holding the chain."""
    proposal, gradient, height = np.zeros(size), np.empty(size), np.empty(1)
    evaluate(size, points, gradient.ctypes, heights, data)
    if np.isnan(heights[0]):
        heights[0] = -np.inf
    for step in range(steps):
        here, following = step * size, (step + 1) * size
        for i in range(size):
            proposal[i] = points[here + i] + points[following + i]
        evaluate(size, proposal.ctypes, gradient.ctypes, height.ctypes, data)
        accepted = height[0] + allowances[step] > heights[step]
        heights[step + 1] = height[0] if accepted else heights[step]
        for i in range(size):
            points[following + i] = proposal[i] if accepted else points[here + i]
