"""Quadrature finds awkward posteriors for itself, and owns up when it misses."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import lifecast as lc
from lifecast.inference.quadrature import nested, panels
from lifecast.inference.quadrature.grid import Cells
from lifecast.numerics import clenshaw_curtis
from tests.examples import DOUBLY, REPAIRS, exact


def test_it_follows_the_lomax_ridge_on_light_tailed_data():
    # Independent: the gamma shape integrated out by hand, and the scale by SciPy's quad.
    times, prior = np.linspace(1, 3, 30), {"shape": lc.Gamma(1, 0.001)}

    def integral(t):
        def density(log_scale):
            scale = math.exp(log_scale)
            rate = 0.001 + np.log1p(times / scale).sum() + math.log1p(t / scale)
            return math.exp(-np.log(times + scale).sum() - 31 * math.log(rate) + 120)

        return integrate.quad(density, -5, 30, points=[2, 5, 8, 11], epsabs=0, epsrel=1e-11, limit=200)[0]

    upper = exact(times, family="lomax", prior=prior).predictions["et_upper"].item()
    assert integral(upper) / integral(0) == pytest.approx(0.025, rel=1e-6)


def test_parameter_limits_and_moments_are_the_conjugate_ones():
    # Theory: an exponential's mean life is inverse gamma.
    row = exact(REPAIRS[:5], family="exponential").parameters.loc["scale"]
    law = stats.invgamma(5, scale=REPAIRS[:5].sum())
    assert row[["median", "et_lower", "et_upper"]].tolist() == pytest.approx(law.ppf([0.5, 0.025, 0.975]))
    assert row[["mean", "sd"]].tolist() == pytest.approx([law.mean(), law.std()])
    assert law.pdf(row["hpd_lower"]) == pytest.approx(law.pdf(row["hpd_upper"]), rel=1e-5)


@pytest.mark.parametrize(
    ("times", "family", "finite"),
    [
        ([4.0], "exponential", (False, False)),  # inverse gamma of shape 1
        ([4.0, 5.0], "exponential", (True, False)),  # and of shape 2
        (REPAIRS, "weibull", (False, False)),  # scale^k needs a shape above k / 46, and the prior allows any
        (DOUBLY, "pareto", (True, True)),  # the scale lies below the first failure
    ],
)
def test_a_scales_mean_and_sd_are_infinite_where_their_integrals_diverge(times, family, finite):
    row = exact(times, family=family).parameters.loc["scale"]
    assert (math.isfinite(row["mean"]), math.isfinite(row["sd"])) == finite


def test_draws_cannot_hide_an_infinite_posterior_mean():
    # Theory: as a Lomax scale grows, its density falls by one power for each failure.
    lone, three = (lc.fit_and_predict(times, family="lomax", seed=1) for times in ([4], [1, 1.5, 4]))
    assert lone.parameters.loc["scale", "mean"] == math.inf
    assert three.parameters.loc["scale", "mean"] < math.inf


def test_a_missed_tolerance_fails_the_check_and_warns(monkeypatch):
    monkeypatch.setattr(nested, "_NEAR_NORMAL", Cells(8, 8))
    monkeypatch.setattr(nested, "_FINE", Cells(8, 8))
    monkeypatch.setattr(panels, "_FIRST_EDGES", np.array([0.0, 1.0]))
    monkeypatch.setattr(clenshaw_curtis, "_MOST_HALVINGS", 0)
    with pytest.warns(lc.LifecastWarning, match="missed its tolerance"):
        result = exact(REPAIRS, family="lomax")
    assert not result.check.passed
    assert np.isfinite(result.predictions.to_numpy()).all()


def test_panels_find_a_step_and_bound_their_error():
    found = clenshaw_curtis.integrate(
        lambda _, x: (x > 1 / 3)[None] * np.exp(x), np.array([[0.0, 1]]), np.array([1e-9])
    )
    total, error = (values.item() for values in found.totals(1))
    assert abs(total - (math.e - math.exp(1 / 3))) < 1e-9
    assert error < 1e-9
