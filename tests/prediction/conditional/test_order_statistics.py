"""Laws on the hazard scale against the papers' alternating sum, in 400-digit arithmetic."""

import mpmath
import numpy as np
import pytest
from scipy import stats

from lifecast.numerics.backend import ignore_float_errors
from lifecast.prediction.conditional.hypoexponential import progressive_order
from lifecast.prediction.conditional.order_statistics import Ordinary

LAWS = {
    "first": Ordinary(15, 1),
    "last": Ordinary(40, 40),
    "early in a million": Ordinary(10**6, 30),
    "second with removals": progressive_order((3, 0, 1), 2),
    "steady removals": progressive_order((1,) * 200, 200),
    "one great removal": progressive_order((10_000, *[0] * 59), 60),
}


def alternating_sum(at_risk, hazard):
    with mpmath.workdps(400):
        rates = [mpmath.mpf(rate) for rate in at_risk]
        terms = [mpmath.fprod(g / (g - r) for g in rates if g != r) * mpmath.exp(-r * hazard) for r in rates]
        return [float(x) for x in (1 - sum(terms), sum(terms), mpmath.fdot(terms, rates))]


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_it_keeps_its_digits_in_both_tails(law):
    mean, spread = (1 / law.at_risk).sum(), np.sqrt((law.at_risk**-2).sum())
    hazards = mean * np.exp(np.array([-5, 0, 3]) * spread / mean)
    with ignore_float_errors():
        found = np.array(law.evaluate(hazards)).T
    for hazard, values in zip(hazards, found, strict=True):
        assert values == pytest.approx(alternating_sum(law.at_risk, hazard), rel=1e-8, abs=0)


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_its_draws_follow_it(law):
    drawn = law.draw(2000, np.random.default_rng(1))
    assert stats.kstest(drawn, lambda hazard: law.evaluate(hazard)[0]).pvalue > 1e-3
