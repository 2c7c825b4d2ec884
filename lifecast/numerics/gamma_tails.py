"""The standard gamma distribution's tails, P(a, x) below x and Q(a, x) above it, as fixed sums in logarithms.

Each formula takes NumPy arrays, and also compiles in Numba for single numbers, once `gamma_ops.py` has given
it `choose` and `log_gamma`.
"""

import math
from typing import Any

import numpy as np
from scipy import special

SERIES_END = math.log(2.0)
LARGEST_LOG = 700.0
_STIRLING_FROM = 12
_TERMS = 24
_NODES, _WEIGHTS = (np.ascontiguousarray(x / 2) for x in np.polynomial.legendre.leggauss(32))
_DEPTH = 45.0  # the integral stops where its integrand has fallen by about this much, in its logarithm
_ZETA_2, _ZETA_3 = float(special.zeta(2)), float(special.zeta(3))


def choose(condition: Any, yes: Any, no: Any) -> Any:
    return np.where(condition, yes, no)


def log_gamma(a: Any) -> Any:
    return special.gammaln(a)


def log_factorial(a: Any) -> Any:
    """log Gamma(1 + a), with all its digits even where a is tiny."""
    return choose(a < 2e-4, a * (a * (_ZETA_2 / 2 - a * _ZETA_3 / 3) - np.euler_gamma), log_gamma(1 + a))


def log_factorial_slope(a: Any) -> Any:
    z, total = a + _STIRLING_FROM, 0.0
    for k in range(1, _STIRLING_FROM):
        total = total + 1 / (a + k)
    r = 1 / (z * z)
    return (
        np.log(z) - 0.5 / z - r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r * (1 / 240 - r / 132)))) - total
    )


def complement(log_p: Any) -> Any:
    return choose(log_p > -0.693, np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


def log_density(log_a: Any, log_x: Any) -> Any:
    """Of log x: log(x^a exp(-x) / Gamma(a)). About its peak, so that little cancels when a is large."""
    a, r, gap = np.exp(log_a), np.exp(-2 * log_a), log_x - log_a
    stirling = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / a
    peak = choose(
        a < _STIRLING_FROM,
        (a + 1) * log_a - a - log_factorial(a),
        (log_a - math.log(2 * math.pi)) / 2 - stirling,
    )
    return peak - (choose(gap < 1, a * np.expm1(gap), np.exp(log_x) - a) - a * gap)


def log_density_slope(log_a: Any, log_x: Any) -> Any:
    """Its derivative in log a."""
    a = np.exp(log_a)
    return 1 + a * (log_x - log_factorial_slope(a))


def tail_ratio(log_a: Any, log_x: Any) -> tuple[Any, Any]:
    """The tail away from a over the density of log x, and the derivative of its logarithm in a.

    That is the integral of exp(a s - x (e^s - 1)) outwards from s = 0. It needs x beyond the series' end.
    """
    a, x, is_upper = np.exp(log_a), np.exp(choose(log_x < LARGEST_LOG, log_x, LARGEST_LOG)), log_x > log_a
    # The integrand falls by its slope at 0 and by its curvature. Either alone would bound the range.
    curved = _DEPTH / x + np.sqrt(2 * _DEPTH / x)
    length = 1 / (np.abs(x - a) / _DEPTH + 1 / choose(is_upper, np.log1p(curved), curved))
    end, total, moment = choose(is_upper, length, -length), 0.0, 0.0
    for i in range(len(_NODES)):
        s = end * (_NODES[i] + 0.5)
        height = _WEIGHTS[i] * np.exp(a * s - x * np.expm1(s))
        total, moment = total + height, moment + height * s
    return length * total, moment / total


def far_tail(log_a: Any, log_x: Any) -> tuple[Any, Any, Any]:
    """Whether x is beyond both a and the series; log Q if so, or else log P; and its slope in log a."""
    a, x, power, total, moment = np.exp(log_a), np.exp(log_x), 1.0, 0.0, 0.0
    for n in range(1, _TERMS + 1):
        power = -power * x / n
        total, moment = total + power / (a + n), moment + power * n / (a + n) ** 2
    is_small, (ratio, lean) = log_x <= SERIES_END, tail_ratio(log_a, log_x)
    by_series = a * log_x - log_factorial(a) + np.log1p(a * total)
    return (
        (log_x > SERIES_END) & (log_x > log_a),
        choose(is_small, by_series, log_density(log_a, log_x) + np.log(ratio)),
        a * (log_x - log_factorial_slope(a)) + choose(is_small, a * moment / (1 + a * total), 1 + a * lean),
    )


def log_survival(log_a: Any, log_x: Any) -> Any:
    is_upper, log_tail, _ = far_tail(log_a, log_x)
    return choose(is_upper, log_tail, complement(log_tail))


def log_survival_slope(log_a: Any, log_x: Any) -> Any:
    """Its derivative in log a."""
    is_upper, log_tail, slope = far_tail(log_a, log_x)
    return choose(is_upper, slope, -slope / np.expm1(-log_tail))
