"""The closed forms, against quadrature, with which they share no likelihood code, and against theory."""

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from lifecast.fitting.problem import Problem
from tests.examples import DOUBLY, DOUBLY_SCHEME, exact

MID = [1.1, 1.3, 1.4, 2.6, 3.0, 4.4], lc.MidCensored(9, 3, 3)


@pytest.mark.parametrize(
    ("test", "family", "prior", "rank"),
    [
        ((DOUBLY, DOUBLY_SCHEME), "pareto", None, 1),
        ((DOUBLY, DOUBLY_SCHEME), "pareto", lc.PowerGamma(2, 1, 3, 9.5), 2),
        ((DOUBLY, DOUBLY_SCHEME), "pareto", {"shape": 2}, 2),
        ((DOUBLY, DOUBLY_SCHEME), "pareto", {"scale": 8}, 1),
        ((DOUBLY, DOUBLY_SCHEME), "lomax", {"shape": lc.Gamma(2, 1), "scale": 8}, 2),
        (MID, "pareto", None, 4),
        (MID, "pareto", {"scale": 1}, 5),
        (MID, "pareto", lc.PowerGamma(2, 1, 3, 2), 6),
    ],
)
def test_a_failure_in_a_gap_has_a_closed_form_that_quadrature_confirms(test, family, prior, rank):
    problem = Problem.of(*test, family, prior)
    conditional = problem.conditional(lc.SameSample(rank))
    averaged, (low, high) = conditional.averaged(problem.reference), conditional.support
    times = low + (high - low) * np.array([0.3, 0.7, 0.9, 0.99])
    assert averaged.route == "closed form"
    assert averaged.curve(times)[0] == pytest.approx(
        problem.reference.average(conditional, times)[0], rel=1e-6
    )


def test_a_total_lost_in_rounding_raises_the_precision():
    # Theory: F(t) = E max(1 - (scale / t)^shape, 0), and (scale / 0.5)^shape has a beta posterior.
    times = 0.5 * np.exp(np.linspace(0, 0.75, 46))
    result = exact(times, lc.DoublyCensored(98, 47, 92), prior={"shape": 1.61}, predict=lc.FutureSample(1, 1))
    lower = result.predictions["et_lower"].item()
    cut = (lower / 0.5) ** 1.61
    assert result.check.passed
    assert stats.beta(52, 47).expect(lambda x: 1 - x / cut, ub=cut) == pytest.approx(0.025, rel=1e-6)
