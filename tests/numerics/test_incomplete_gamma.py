"""Against mpmath, over shapes and tails where SciPy underflows or loses its digits."""

from functools import cache

import mpmath
import numpy as np
import pytest
from scipy import special

from lifecast.numerics import incomplete_gamma
from lifecast.numerics.backend import NUMPY

SHAPES = [1e-9, 3e-4, 0.05, 1.0, 1.99, 2.6, 11.9, 12.1, 300.0, 3e4]
HAZARDS = [1e-290, 1e-30, 1e-3, 0.5, 0.8, 5.0, 100.0, 650.0, 1e4, 1e12]
LOG_A, HAZARD = (np.ravel(x) for x in np.meshgrid(np.log(SHAPES), HAZARDS))
LOG_X = incomplete_gamma.log_quantile(LOG_A, -HAZARD)


def true_hazard(log_a, log_x):
    a, x = mpmath.exp(log_a), mpmath.exp(log_x)
    if x < a + 1:
        log_p = (
            a * log_x - x - mpmath.loggamma(a + 1) + mpmath.log(mpmath.hyp1f1(1, a + 1, x, maxterms=10**6))
        )
        return -mpmath.log1p(-mpmath.exp(log_p))
    if a < 1000:
        return -mpmath.log(mpmath.gammainc(a, x, regularized=True))
    # mpmath's own series give up here, so by Legendre's continued fraction.
    fraction = 0
    for n in range(400, 0, -1):
        fraction = n * (a - n) / (x - a + 2 * n + 1 + fraction)
    return x - a * log_x + mpmath.loggamma(a) + mpmath.log(x - a + 1 + fraction)


@cache
def truth():
    """The hazard, the logarithm of its derivative in log x, and its derivative in log a."""
    rows = []
    with mpmath.workdps(50):
        for log_a, log_x in zip(map(mpmath.mpf, LOG_A), map(mpmath.mpf, LOG_X), strict=True):
            a, step, hazard = mpmath.exp(log_a), mpmath.mpf("1e-20"), true_hazard(log_a, log_x)
            log_rate = a * log_x - mpmath.exp(log_x) - mpmath.loggamma(a) + hazard
            rows.append([hazard, log_rate, (true_hazard(log_a + step, log_x) - hazard) / step])
    return np.array(rows, float).T


def test_the_tail_its_inverse_and_its_rate():
    hazard, log_rate, _ = truth()
    assert hazard == pytest.approx(HAZARD, rel=1e-10, abs=0)
    assert -incomplete_gamma.log_survival(LOG_A, LOG_X) == pytest.approx(hazard, rel=1e-10, abs=0)
    assert incomplete_gamma.log_hazard(LOG_A, LOG_X) == pytest.approx(log_rate, abs=1e-9)


@pytest.mark.parametrize("mode", ["FAST_COMPILE", pytest.param("NUMBA", marks=pytest.mark.long)])
def test_pytensor_gives_the_same_with_both_derivatives(mode):
    import pytensor
    import pytensor.tensor as pt

    from lifecast.numerics import gamma_ops

    inputs = pt.dvectors("log_a", "log_x")
    found = -gamma_ops.log_survival(*inputs)
    outputs = [found, *pytensor.grad(found.sum(), inputs)]
    outputs += pytensor.grad(gamma_ops.log_density(*inputs).sum(), inputs[:1])
    with np.errstate(all="ignore"):
        value, by_a, by_x, density_by_a = pytensor.function(inputs, outputs, mode=mode)(LOG_A, LOG_X)
    (hazard, log_rate, by_log_a), a, likely = truth(), np.exp(LOG_A), HAZARD < 1e6
    assert value == pytest.approx(hazard, rel=1e-9, abs=0)
    assert by_a == pytest.approx(by_log_a, rel=1e-8, abs=0)
    assert by_x[likely] == pytest.approx(np.exp(log_rate[likely]), rel=1e-8, abs=0)
    assert density_by_a == pytest.approx(a * (LOG_X - special.digamma(a)), abs=1e-9)


@pytest.mark.parametrize("a", [1e8, 1e12])
@pytest.mark.parametrize("z", [-8.0, -5.0, 0.3, 5.0])
def test_a_huge_shape_gives_wilson_and_hilfertys_limit(a, z):
    """The cube root of x is normal, with an error of order 1 / a."""
    log_x = np.log(a) + 3 * np.log1p(z / (3 * a**0.5) - 1 / (9 * a))
    log_q = incomplete_gamma.log_survival(np.log(a), log_x)
    assert log_q == pytest.approx(NUMPY.log_ndtr(-z), rel=1e-6, abs=0)
    assert incomplete_gamma.log_quantile(np.log(a), log_q) == pytest.approx(log_x, abs=1e-13)


def test_the_ends():
    ends, log_a = np.array([-np.inf, np.inf]), np.log([[1e-3], [2.0], [1e6]])
    assert (incomplete_gamma.log_survival(log_a, ends) == [0, -np.inf]).all()
    assert (incomplete_gamma.log_quantile(log_a, np.array([0, -np.inf])) == ends).all()
