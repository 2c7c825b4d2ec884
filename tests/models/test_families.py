"""One battery for every family. A new family needs only an entry in SCIPY and in SURVIVAL."""

import mpmath
import numpy as np
import pytest

import lifecast as lc
from lifecast.models.families.catalogue import FAMILIES
from lifecast.numerics.backend import NUMPY
from tests.examples import MIXED, exact, regardless_of_fit
from tests.scipy_families import SCIPY, scipy_log_likelihood

pytestmark = pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
PARAMETERS = [(0.4, 0.7), (1.7, 2.5), (9.0, 3.0)]


def at(family, values):
    values = values[-len(family.parameters) :]
    return SCIPY[family.name](*values), list(np.log(values))


@pytest.mark.parametrize("values", PARAMETERS)
def test_hazard_and_density_match_scipy(family, values):
    law, logs = at(family, values)
    times = np.r_[law.ppf([1e-6, 0.01, 0.5]), law.isf([0.01, 1e-6])]
    hazard = family.cumulative_hazard(NUMPY, np.log(times), logs)
    assert hazard == pytest.approx(-law.logsf(times), rel=1e-8, abs=0)
    assert family.log_density(NUMPY, np.log(times), logs) == pytest.approx(law.logpdf(times), abs=1e-9)


# SciPy loses its digits far out for several families, so there the definitions are evaluated by mpmath.
SURVIVAL = {
    "pareto": lambda t, a, s: (s / t) ** a,
    "lomax": lambda t, a, s: (1 + t / s) ** -a,
    "weibull": lambda t, a, s: mpmath.exp(-((t / s) ** a)),
    "lognormal": lambda t, a, s: mpmath.ncdf(-mpmath.log(t / s) / a),
    "loglogistic": lambda t, a, s: 1 / (1 + (t / s) ** a),
    "exponential": lambda t, s: mpmath.exp(-t / s),
    "gamma": lambda t, a, s: (
        1 - mpmath.gammainc(a, 0, t / s, regularized=True)
        if t < s
        else mpmath.gammainc(a, t / s, regularized=True)
    ),
    "inverse_weibull": lambda t, a, s: -mpmath.expm1(-((s / t) ** a)),
    "burr12": lambda t, c, k: (1 + t**c) ** -k,
    "inverted_exponential": lambda t, s: -mpmath.expm1(-s / t),
    "generalized_inverted_exponential": lambda t, a, s: (-mpmath.expm1(-s / t)) ** a,
}


@pytest.mark.parametrize("values", PARAMETERS)
@pytest.mark.parametrize("hazard", [1e-100, 1e-20, 1e-3, 1.0, 40.0, 250.0])
def test_hazard_its_inverse_and_its_rate_hold_far_into_both_tails(family, values, hazard):
    if family.starts_at_scale:
        hazard += 1e-4  # any less is lost in the last digit of the time
    _, logs = at(family, values)
    with np.errstate(all="ignore"):
        log_time = family.log_time_at(np.array(hazard), logs)
        found = family.cumulative_hazard(NUMPY, log_time, logs)
        log_rate = family.log_hazard(NUMPY, log_time, logs)
    with mpmath.workdps(220):

        def true(x):
            return -mpmath.log(SURVIVAL[family.name](mpmath.exp(x), *map(mpmath.exp, logs)))

        x, step = mpmath.mpf(float(log_time)), mpmath.mpf("1e-30")
        assert float(true(x)) == pytest.approx(hazard, rel=1e-9, abs=0)
        assert found == pytest.approx(float(true(x)), rel=1e-9, abs=0)
        assert log_rate == pytest.approx(float(mpmath.log((true(x + step) - true(x)) / step) - x), abs=1e-9)


def test_stated_tail_powers_are_the_slopes_on_log_paper(family):
    _, logs = at(family, (1.7, 2.5))
    powers = family.tail_powers(*(np.exp(logs[:-1]) if family.has_scale else np.exp(logs)))
    with np.errstate(all="ignore"):
        early = np.diff(np.log([1e-200, 1e-190])) / np.diff(
            family.log_time_at(np.array([1e-200, 1e-190]), logs)
        )
        late = 10 / np.diff(family.log_time_at(np.array([600.0, 610.0]), logs))
    for slope, power in zip((early.item(), late.item()), powers, strict=True):
        assert slope > 15 if power == np.inf else slope == pytest.approx(power, rel=1e-6)


@pytest.mark.parametrize("values", PARAMETERS)
def test_a_mean_in_closed_form_is_scipys(family, values):
    law, logs = at(family, values)
    with np.errstate(all="ignore"):
        log_mean = family.log_mean(logs)
        if log_mean is None:
            assert family.name == "generalized_inverted_exponential"
        elif family.tail_powers(*np.exp(logs[:-1] if family.has_scale else logs)).late <= 1:
            assert log_mean == np.inf
        else:
            assert np.exp(log_mean) == pytest.approx(law.mean(), rel=1e-12)


def test_likelihood_of_every_kind_of_row_matches_scipy(family):
    values = (1.7, 1.1)[-len(family.parameters) :]
    fit = lc.fit_mle(MIXED, family=family.name, known=dict(zip(family.parameters, values, strict=True)))
    assert fit.log_likelihood == pytest.approx(scipy_log_likelihood(SCIPY[family.name](*values), MIXED))


def test_predictive_matches_a_plain_grid_over_scipys_likelihood(family):
    """Midpoint rule in the log-parameters. Pareto's scale stops at the first failure."""
    prior = dict.fromkeys(family.parameters, lc.LogNormal(1.5, 0.5))
    tops = [1.3 if family.starts_at_scale and name == "scale" else 30.0 for name in family.parameters]
    cells = (np.arange(700) + 0.5) / 700
    logs = np.meshgrid(*[np.log(0.15) + cells * np.log(top / 0.15) for top in tops])
    law = SCIPY[family.name](*np.exp(logs))
    with np.errstate(all="ignore"):
        height = scipy_log_likelihood(law, MIXED) - 2 * sum((x - np.log(1.5)) ** 2 for x in logs)
        weight = np.nan_to_num(np.exp(height), posinf=0)
        expected = [np.average(law.cdf(t), weights=weight) for t in (2.0, 7.0)]
    new_unit = exact(MIXED, family=family.name, prior=prior).predictive(lc.FutureSample(1, 1))
    assert new_unit.cdf([2.0, 7.0]) == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_time_matters_only_without_a_scale(family, unit):
    times, scheme = np.array([1.1, 1.4, 2.0, 2.3, 3.9, 5.0]), lc.TypeII(9, 6)
    plain = exact(times, scheme, family=family.name, predict=lc.SameSample(8))
    if family.has_scale:
        scaled = exact(times * unit, scheme, family=family.name, predict=lc.SameSample(8))
        assert scaled.predictions.to_numpy() / unit == pytest.approx(plain.predictions.to_numpy(), rel=1e-6)
    else:
        assert any("depend on the unit of time" in note for note in plain.notes)


@pytest.mark.long
@pytest.mark.parametrize("method", ["nuts", "metropolis"])
def test_both_samplers_agree_with_quadrature(family, method):
    targets = [lc.FutureSample(5, 2), lc.NextFailure(2), lc.FailureCount(3)]
    result = regardless_of_fit(MIXED, family=family.name, predict=targets, method=method, seed=1)
    assert result.check.passed
    assert result.parameters["r_hat"].max() < 1.01
    assert result.parameters["ess_bulk"].min() > 1000
