"""A maximum is found wherever one exists, and a refusal says where the fit runs to."""

from math import inf, log

import numpy as np
import pytest
from scipy import optimize, stats

import lifecast as lc
from lifecast.inference.max_likelihood import find_maximum
from lifecast.models.families.catalogue import find_family

LINKS = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}


def pass_fail(ages, failed, tested):
    ages, failed = np.asarray(ages, float), np.asarray(failed)
    return lc.LifeData(np.r_[0 * ages, ages], np.r_[ages, ages + inf], np.r_[failed, tested - failed])


def test_two_inspections_fix_two_parameters():
    # Theory: the fit passes through F(100) = 0.2 and F(200) = 0.8.
    fit = lc.fit_mle(pass_fail([100, 200], [2, 8], 10), family="weibull")
    assert fit.parameters.loc["shape", "estimate"] == pytest.approx(log(log(0.2) / log(0.8)) / log(2))


@pytest.mark.parametrize("seed", [*range(16), 51, 65, 91, 204])
def test_a_pass_fail_test_has_a_maximum_exactly_when_its_binomial_regression_rises(seed):
    # Independent: it is a regression on log-age, whose likelihood is concave, maximised by SciPy.
    rng = np.random.default_rng(seed)
    family, tested = list(LINKS)[seed % 3], rng.integers(4, 30)
    ages = 100.0 * np.arange(1, rng.integers(3, 6))
    failed = rng.binomial(
        tested, stats.weibull_min.cdf(ages, rng.uniform(0.3, 2), scale=rng.uniform(150, 900))
    )
    link, data = LINKS[family], pass_fail(ages, failed, tested)

    def loss(line):
        z = line[0] + line[1] * np.log(ages / 200)
        return -(failed @ link.logcdf(z) + (tested - failed) @ link.logsf(z))

    best = optimize.minimize(loss, [0, 1])
    overlaps = ages[failed > 0].min(initial=inf) < ages[failed < tested].max(initial=0)
    if overlaps and best.x[1] > 1e-4:
        assert find_maximum(data, find_family(family), {}).height == pytest.approx(-best.fun, abs=1e-7)
    else:
        with pytest.raises(lc.InputError, match="No maximum exists"):
            lc.fit_mle(data, family=family)


@pytest.mark.parametrize("width", [1e-5, 1e-10, 1e-13])
def test_hairline_intervals_are_as_good_as_exact_times(width):
    times, count = np.array([10.0, 14, 19, 25]), [1, 1, 1, 1, 4]
    narrow, timed = (
        lc.fit_mle(lc.LifeData([*times, 31], [*(times + each), inf], count), family="weibull").parameters
        for each in (width, 0)
    )
    assert narrow.to_numpy() == pytest.approx(timed.to_numpy(), rel=1e-5)


def test_a_lone_parameter_that_runs_away_is_named():
    with pytest.raises(lc.InputError, match="the fit runs to scale = 0"):
        lc.fit_mle(lc.LifeData.from_times([60, 70], entry=[50, 50]), family="inverted_exponential")


def test_compare_fits_a_lone_failure_among_late_entries():
    data = lc.LifeData.from_times(
        [60, 56, 68, 66, 59, 52], [0, 0, 0, 1, 0, 0], entry=[40, 36, 48, 62, 39, 32]
    )
    table = lc.compare(data, families=["burr12", "exponential"], seed=1)

    # Independent: SciPy's simplex on SciPy's density.
    def loss(theta):
        law = stats.burr12(*np.exp(theta))
        return law.logsf(data.entry).sum() - law.logsf([60, 56, 68, 59, 52]).sum() - law.logpdf(66)

    best = optimize.minimize(loss, [0, 0], method="Nelder-Mead", options={"fatol": 1e-10})
    assert table.loc["burr12", "log_likelihood"] == pytest.approx(-best.fun, abs=1e-6)
    # Theory: one failure in 104 units of time at risk.
    assert table.loc["exponential", "log_likelihood"] == pytest.approx(-log(104) - 1)


def test_a_likelihood_ratio_limit_along_an_endless_ridge_is_infinite():
    # Theory: as its shape grows a Lomax becomes the exponential, which here lies inside the 99% region.
    times = stats.lomax(4.5).ppf((np.arange(100) + 0.5) / 100)
    fit, limit = (lc.fit_mle(times, family=family) for family in ("lomax", "exponential"))
    assert 0 < 2 * (fit.log_likelihood - limit.log_likelihood) < stats.chi2.ppf(0.99, 1)
    assert lc.fit_mle(times, family="lomax", level=0.99).parameters["upper"].tolist() == [inf, inf]
