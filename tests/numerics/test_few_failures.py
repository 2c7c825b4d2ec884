"""The expected chances are from multiplying out each unit's generating function."""

from functools import reduce

import numpy as np
import pytest

from lifecast.numerics.backend import ignore_float_errors
from lifecast.numerics.few_failures import fewer_than
from lifecast.numerics.poisson_binomial import BinomialSum


def multiplied_out(rank, hazards, sizes):
    units = ([np.exp(-each), -np.expm1(-each)] for each in np.repeat(hazards, sizes))
    return reduce(np.convolve, units)[:rank].sum()


@pytest.mark.parametrize("rank", [1, 2, 5, 12, 20])
def test_what_is_trusted_is_right(rank):
    rng = np.random.default_rng(rank)
    sizes, growth = rng.integers(1, 5, 12), rng.random((200, 12))
    hazards = np.geomspace(1e-4, 30, 200)[:, None] * rng.lognormal(0, 1.5, (200, 12))
    with ignore_float_errors():
        fewer, decline, trusted = fewer_than(rank, hazards, sizes.astype(float), growth)
    assert trusted[:80].all()
    # A complex step gives the derivative with no cancellation.
    exact = np.array([multiplied_out(rank, row, sizes) for row in (hazards + 1e-30j * growth)[trusted]])
    assert fewer[trusted] == pytest.approx(exact.real, abs=1e-13)
    assert decline[trusted] == pytest.approx(-1e30 * exact.imag, abs=1e-11)


def test_parts_of_units_agree_with_the_characteristic_function_up_to_even_odds():
    sizes, hazards = np.array([40.3, 25.2, 34.5]), np.outer([0.05, 0.2, 0.5, 1.5], [0.2, 0.5, 1])
    fewer, _, trusted = fewer_than(9, hazards, sizes, hazards)
    assert trusted.tolist() == [True, True, True, False]
    expected = BinomialSum(-np.expm1(-hazards[:3]), sizes).at(np.array([8.0]))[0, 0]
    assert fewer[:3] == pytest.approx(expected, abs=1e-13)
