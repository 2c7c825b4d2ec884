"""The standard gamma distribution on NumPy, in logarithms, with Q(a, x) its survival function.

SciPy serves wherever it is right, since it is faster. It underflows far out, and loses digits where a is very
large. There the sums of `gamma_tails.py` take over.
"""

import math

import numpy as np
from scipy import special

from lifecast.numerics import gamma_tails
from lifecast.numerics.backend import Array, ignore_float_errors

_SCIPY_SHAPES = (1e-100, 1e4)
_SCIPY_DEPTH = 600.0
_ROUNDS = 60


def log_density(log_a: Array, log_x: Array) -> Array:
    """Of log x."""
    with ignore_float_errors():
        return gamma_tails.log_density(log_a, log_x)


def log_survival(log_a: Array, log_x: Array) -> Array:
    with ignore_float_errors():
        log_a, log_x, a, x = np.broadcast_arrays(log_a, log_x, np.exp(log_a), np.exp(log_x))
        usual, found = _suits_scipy(a) & (log_x > -_SCIPY_DEPTH), np.full(a.shape, -np.inf)
        early = usual & (x < a + 1)
        found[early] = np.log1p(-special.gammainc(a[early], x[early]))
        late = usual & ~(found > -4)
        found[late] = np.log(special.gammaincc(a[late], x[late]))
        found[log_x == -np.inf] = 0.0
        if (far := ~(found > -_SCIPY_DEPTH) & (x != np.inf)).any():
            found[far] = gamma_tails.log_survival(log_a[far], log_x[far])
    return found


def log_hazard(log_a: Array, log_x: Array) -> Array:
    """The logarithm of -d(log Q)/d(log x)."""
    with ignore_float_errors():
        log_q = log_survival(log_a, log_x)
        found = np.array(log_density(log_a, log_x) - log_q)
        # Far out both terms are nearly x, and their difference has lost its digits.
        if (far := (log_q < -_SCIPY_DEPTH) & (log_x > gamma_tails.SERIES_END)).any():
            log_a, log_x = (values[far] for values in np.broadcast_arrays(log_a, log_x))
            beyond = np.maximum(log_x - gamma_tails.LARGEST_LOG, 0.0)
            found[far] = beyond - np.log(gamma_tails.tail_ratio(log_a, log_x)[0])
    return found


def log_quantile(log_a: Array, log_q: Array) -> Array:
    """The log x at which log Q has this value."""
    with ignore_float_errors():
        log_a, log_q, a = np.broadcast_arrays(log_a, log_q, np.exp(log_a))
        log_p, is_late = gamma_tails.complement(log_q), log_q < -math.log(2)
        # P is x^a / a! while x is small, and never more.
        found = np.array((log_p + gamma_tails.log_factorial(a)) / a)
        found[log_q == -np.inf] = np.inf
        unsolved = (found > -40) & (found < np.inf)
        usual = unsolved & _suits_scipy(a) & (np.minimum(log_p, log_q) > -_SCIPY_DEPTH)
        early, late, far = usual & ~is_late, usual & is_late, unsolved & ~usual
        found[early] = np.log(special.gammaincinv(a[early], np.exp(log_p[early])))
        found[late] = np.log(special.gammainccinv(a[late], np.exp(log_q[late])))
        if far.any():
            found[far] = _solve_tail(log_a[far], np.minimum(log_p, log_q)[far], is_late[far], found[far])
    return found


def _solve_tail(log_a: Array, wanted: Array, is_late: Array, least: Array) -> Array:
    """By Newton's steps from Chernoff's bound. Both log-tails are concave in log x, so the steps converge."""
    depth = -wanted * np.exp(-log_a)
    reach = depth + np.sqrt(2 * depth)
    log_x = np.where(is_late, log_a + np.log1p(reach), np.maximum(log_a - reach, least))
    for _ in range(_ROUNDS):
        is_upper, log_tail, _ = gamma_tails.far_tail(log_a, log_x)
        log_tail = np.where(is_upper == is_late, log_tail, gamma_tails.complement(log_tail))
        log_slope = np.where(is_late, log_hazard(log_a, log_x), log_density(log_a, log_x) - log_tail)
        step = np.nan_to_num((log_tail - wanted) * np.exp(-log_slope), posinf=0, neginf=0)
        log_x = log_x + np.where(is_late, step, -step)
        if (np.abs(step) <= 1e-14 * (1 + np.abs(log_x))).all():
            break
    return log_x


def _suits_scipy(a: Array) -> np.typing.NDArray[np.bool_]:
    return (a > _SCIPY_SHAPES[0]) & (a < _SCIPY_SHAPES[1])
