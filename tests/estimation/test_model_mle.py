"""`fit_mle` for the larger models, against SciPy's optimisers on SciPy's likelihood, and against theory."""

import numpy as np
import pytest
from scipy import optimize, stats

import lifecast as lc
from tests import scipy_models
from tests.examples import MIXED
from tests.scipy_models import CASES

TEST = lc.TypeI(150, 100.0)


def height(case, data, values):
    with np.errstate(all="ignore"):
        return np.nan_to_num(scipy_models.log_likelihood(case, data, values), nan=-1e9, neginf=-1e9)


def profile(case, data, start, errors, held):
    def loss(steps):
        return -height(case, data, start + errors * np.insert(steps, held, 0))

    return -optimize.minimize(loss, np.zeros(len(start) - 1), method="SLSQP", tol=1e-8).fun


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_estimate_is_a_peak_of_scipys_likelihood_with_its_curvature(case):
    data = case.simulated(TEST, 1)
    fit = lc.fit_mle(data, family=case.model, interval="observed")
    estimate, errors = fit.parameters[["estimate", "se"]].to_numpy().T
    steps, size = 1e-3 * np.diag(errors), len(errors)
    corners = [(a * steps[:, None] + b * steps).reshape(-1, size) for a in (1, -1) for b in (1, -1)]
    up, across, back, down = (
        height(case, data, (estimate + corner).T[..., None]).reshape(size, size) for corner in corners
    )
    assert fit.log_likelihood == pytest.approx(height(case, data, estimate))
    assert fit.log_likelihood > height(case, data, None)
    assert np.diag(up - down) / 4e-3 == pytest.approx(0, abs=2e-3)
    assert np.diag(np.linalg.inv((across + back - up - down) / 4e-6)) == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize(
    ("name", "index"), [("regression", 2), ("defective", 2), ("threshold", 0), ("threshold", 2), ("modes", 1)]
)
def test_scipys_profile_has_fallen_by_chi_square_at_each_limit(name, index):
    case = CASES[name]
    data = case.simulated(TEST, 1)
    fit = lc.fit_mle(data, family=case.model, level=0.9)
    for limit in fit.parameters.iloc[index][["lower", "upper"]]:
        start = np.where(np.arange(len(fit.parameters)) == index, limit, fit.parameters["estimate"])
        fall = fit.log_likelihood - profile(case, data, start, fit.parameters["se"].to_numpy(), index)
        assert 2 * fall == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e6])
def test_an_uncensored_lognormal_regression_is_least_squares_in_any_unit(unit):
    rng = np.random.default_rng(1)
    x = rng.uniform(-3, 9, 40)
    log_life = 2 - 0.3 * x + rng.normal(0, 0.5, 40)
    data = lc.LifeData.from_times(np.exp(log_life), covariates={"x": x * unit})
    fit = lc.fit_mle(data, family=lc.Regression("lognormal", {"x": "linear"}, {"x": 0})).parameters
    line = stats.linregress(x, log_life)
    reach = line.stderr * np.sqrt(38 * np.expm1(stats.chi2.ppf(0.95, 1) / 40))
    assert fit.loc["scale", "estimate"] == pytest.approx(np.exp(line.intercept))
    expected = [line.slope, line.stderr * np.sqrt(38 / 40), line.slope - reach, line.slope + reach]
    assert fit.loc["x"].to_numpy() * unit == pytest.approx(expected, rel=1e-5)


def test_modes_with_timed_failures_equal_their_separate_fits():
    data = CASES["modes"].simulated(TEST, 2)
    together = lc.fit_mle(data, family=lc.CompetingRisks("weibull")).parameters
    for mode in ("surge", "wear"):
        alone = lc.fit_mle(
            lc.LifeData.from_times(data.lower, data.mode == mode, data.count), family="weibull"
        )
        assert together.filter(like=mode, axis=0).to_numpy() == pytest.approx(
            alone.parameters.to_numpy(), rel=1e-5
        )


@pytest.mark.parametrize(
    ("model", "known"), [(lc.Defective, {"fraction": 1}), (lc.Threshold, {"threshold": 0})]
)
def test_with_its_own_parameter_known_a_model_is_its_family(model, known):
    ours, plain = lc.fit_mle(MIXED, family=model("weibull"), known=known), lc.fit_mle(MIXED, family="weibull")
    assert ours.parameters[:2].to_numpy() == pytest.approx(plain.parameters.to_numpy(), rel=1e-5)


def test_where_every_unit_failed_the_fraction_ends_at_one():
    """The likelihood is then the plain one times fraction^n."""
    times = stats.weibull_min(2).rvs(20, random_state=1)
    fit = lc.fit_mle(times, family=lc.Defective("weibull"))
    assert fit.log_likelihood == pytest.approx(lc.fit_mle(times, family="weibull").log_likelihood)
    expected = [1, np.exp(-stats.chi2.ppf(0.95, 1) / 40), 1]
    assert fit.parameters.loc["fraction", ["estimate", "lower", "upper"]].tolist() == pytest.approx(expected)
    assert any("cannot tell the fraction from 1" in note for note in fit.notes)


def test_the_two_parameter_exponential_has_its_textbook_estimates():
    times = 5 + stats.expon.rvs(size=20, random_state=1)
    fit = lc.fit_mle(times, family=lc.Threshold("exponential"))
    assert fit.parameters["estimate"].tolist() == pytest.approx([times.mean() - times.min(), times.min()])


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.weibull_min(0.6, 5), "grows without bound as the threshold nears the first failure"),
        (stats.norm(10, 2), "runs to threshold = 0"),
    ],
)
def test_a_threshold_with_no_interior_maximum_is_refused(law, message):
    family = "lognormal" if law.dist.name == "norm" else "weibull"
    with pytest.raises(lc.InputError, match=message):
        lc.fit_mle(law.ppf(np.linspace(0.02, 0.98, 30)), family=lc.Threshold(family))


def test_a_family_of_three_parameters_written_by_a_user():
    burr = lc.define_family("burr", lambda t, c, k, scale: k * np.log1p((t / scale) ** c))
    times = stats.burr12(3, 1.5, scale=40).rvs(300, random_state=1)
    c, k, _, scale = stats.burr12.fit(times, 3, 1.5, floc=0, scale=40)
    assert lc.fit_mle(times, family=burr).parameters["estimate"].tolist() == pytest.approx(
        [c, k, scale], rel=1e-3
    )


def test_a_fit_that_runs_away_says_where():
    data = CASES["regression"].simulated(TEST, 1)
    with pytest.raises(lc.InputError, match="runs to shape = infinity and scale = infinity"):
        lc.fit_mle(data, family=lc.Regression("lomax", {"temp_c": "arrhenius"}))


def test_expected_information_is_the_observed_in_a_large_test_and_is_refused_for_a_threshold():
    case, scheme = CASES["defective"], lc.TypeI(4000, 100)
    times = lc.simulate(scheme, family=case.model, parameters=case.parameters, seed=1)
    expected, observed = (
        lc.fit_mle(times, scheme, family=case.model, interval=x).parameters["se"]
        for x in ("expected", "observed")
    )
    assert expected.to_numpy() == pytest.approx(observed.to_numpy(), rel=0.02)
    with pytest.raises(lc.InputError, match="threshold is not a regular parameter"):
        lc.fit_mle([5, 6, 9], family=lc.Threshold("exponential"), interval="expected")
