"""Importance sampling against theory, against brute force, and against quadrature."""

import itertools

import numpy as np
import pytest
from scipy import special, stats

import lifecast as lc
from lifecast.fitting.problem import Problem
from lifecast.inference.importance import sampling
from lifecast.inference.importance.sampling import ImportanceSampling
from lifecast.inference.reparameterisation import TriangularTransform
from lifecast.numerics.backend import NUMPY
from tests.examples import MIXED, exact, regardless_of_fit

SHARES = [0.5, 0.025, 0.975]


def linear_model(units, columns, seed=1):
    """Simulated lognormal lives, all seen to fail, with the design matrix and the model."""
    rng = np.random.default_rng(seed)
    terms = rng.normal(size=(columns, units)) * 10.0 ** np.arange(-2, columns - 2).clip(max=3)[:, None]
    covariates = {f"x{i}": column for i, column in enumerate(terms)}
    lives = np.exp(5 + terms[0] * 30 + 0.5 * rng.normal(size=units))
    model = lc.Regression("lognormal", dict.fromkeys(covariates, "linear"), dict.fromkeys(covariates, 0))
    return lc.LifeData(lives, lives, covariates=covariates), np.vstack([np.ones(units), terms]).T, model


def least_squares(data, design):
    """Under the default prior the coefficients are Student's t about these (Box and Tiao, 1973, 2.7)."""
    coefficients, (squares,), *_ = np.linalg.lstsq(design, np.log(data.lower), rcond=None)
    freedom = len(design) - design.shape[1]
    return coefficients, np.sqrt(squares / freedom), np.linalg.inv(design.T @ design), freedom


@pytest.mark.parametrize(
    ("units", "columns"),
    [(5, 1), (30, 2), *[pytest.param(*x, marks=pytest.mark.long) for x in [(4, 1), (12, 5), (60, 10)]]],
)
def test_a_lognormal_regression_has_the_limits_of_the_normal_linear_model(units, columns):
    data, design, model = linear_model(units, columns)
    at = {name: 2 * values[0] for name, values in data.covariates.items()}
    targets = [lc.FutureSample(1, 1, at=at), lc.LifeQuantile(0.1, at=at)]
    result = exact(data, family=model, predict=targets)
    coefficients, s, inverse, freedom = least_squares(data, design)
    row = np.r_[1, [*at.values()]]
    leverage = row @ inverse @ row
    new, b10 = (np.log(result.predictions.to_numpy().clip(1e-300)) - row @ coefficients) / s
    held = [
        stats.t.cdf(new / np.sqrt(1 + leverage), freedom),
        stats.nct.cdf(b10 / np.sqrt(leverage), freedom, special.ndtri(0.1) / np.sqrt(leverage)),
    ]
    assert (result.check.passed, result.check.reference) == (True, "importance sampling")
    assert "right to 0.001 in probability" in result.check.message
    for cdf in held:
        assert [*cdf[:3], cdf[4] - cdf[3]] == pytest.approx([*SHARES, 0.95], abs=1e-3)


def test_the_parameter_table_and_the_integral_are_those_of_the_normal_linear_model():
    data, design, model = linear_model(12, 1)
    result = exact(data, family=model, predict=lc.MeanLife(at={"x0": 0}))
    (_, slope), s, inverse, freedom = least_squares(data, design)
    table, law = result.parameters, stats.t(freedom, slope, s * np.sqrt(inverse[1, 1]))
    assert law.cdf(table.loc["x0"].iloc[:3]) == pytest.approx(SHARES, abs=1e-3)
    assert table.loc["x0", ["mean", "sd"]].tolist() == pytest.approx([law.mean(), law.std()], rel=2e-3)
    assert stats.chi2.sf(freedom * (s / table.loc["shape"].iloc[:3]) ** 2, freedom) == pytest.approx(
        SHARES, abs=1e-3
    )
    assert table.loc["scale", "mean"] == np.inf  # that of the exponential of a Student's t
    integral = special.gammaln(freedom / 2) - freedom / 2 * np.log(np.pi * freedom * s**2) - np.log(2)
    integral += np.linalg.slogdet(inverse)[1] / 2 - np.log(data.lower).sum()
    assert result.fits[0].problem.reference.log_integral == pytest.approx(integral, abs=2e-3)


def test_a_slope_with_too_few_failures_has_no_standard_deviation():
    data, _, model = linear_model(4, 1)  # Student's t with 2 degrees of freedom
    reference = Problem.of(data, None, model, None).reference
    assert [reference.has_moment("x0", power) for power in (1, 2)] == [True, False]


def test_a_slope_that_its_prior_keeps_positive_has_the_posterior_of_one_integral():
    data, design, model = linear_model(6, 1)
    prior = {"shape": 0.5, "scale": 150, "x0": lc.Gamma(0.8, 0.02)}
    limits = exact(data, family=model, prior=prior, predict=lc.MeanLife(at={"x0": 0})).parameters.loc["x0"]
    slopes = stats.gamma.ppf((np.arange(100_000) + 0.5) / 100_000, 0.8, scale=50)
    weights = stats.norm.pdf(np.log(data.lower / 150), slopes[:, None] * design[:, 1], 0.5).prod(axis=1)
    assert np.interp(limits.iloc[:3], slopes, weights.cumsum() / weights.sum()) == pytest.approx(
        SHARES, abs=1e-3
    )


def brute_force(axes, log_density, conditional):
    """The average of `conditional` by the midpoint rule. An axis is its two ends and its cells."""
    grid = np.meshgrid(*(low + (high - low) * (np.arange(n) + 0.5) / n for low, high, n in axes), sparse=True)
    weights = special.softmax(log_density(*grid))
    return lambda limit: (weights * conditional(limit, *grid)).sum()


def test_a_defective_fraction_has_the_limits_of_a_plain_grid():
    times, running = np.array([2.0, 3.5, 4.1, 5.0, 6.2, 6.9, 8.4, 9.0, 11.5, 14.0, 17.0]), 89
    data = lc.LifeData.from_times([*times, 20], [1] * 11 + [0], count=[1] * 11 + [running])

    def failed(age, log_shape, log_scale, log_fraction):
        return np.exp(log_fraction) * stats.weibull_min.cdf(age, np.exp(log_shape), scale=np.exp(log_scale))

    def log_density(log_shape, log_scale, log_fraction):
        seen = sum(stats.weibull_min.logpdf(t, np.exp(log_shape), scale=np.exp(log_scale)) for t in times)
        return seen + 11 * log_fraction + running * np.log1p(-failed(20, log_shape, log_scale, log_fraction))

    cdf = brute_force([(-2, 2, 40), (1, 16, 250), (-4.5, 0, 60)], log_density, failed)
    result = exact(data, family=lc.Defective("weibull"), predict=lc.FailureCount(5))
    predictive = result.predictive(lc.FutureSample(1, 1))
    assert predictive.cdf([5, 20, 1000]) == pytest.approx([cdf(5), cdf(20), cdf(1000)], abs=1e-3)


def test_a_threshold_has_the_limits_of_a_plain_grid():
    times = np.round(50 + 30 * np.random.default_rng(3).weibull(2.5, 25), 2)

    def law(log_shape, log_scale, threshold):
        return stats.weibull_min(np.exp(log_shape), threshold, np.exp(log_scale))

    cdf = brute_force(
        [(-0.5, 2.8, 50), (2.3, 4.8, 160), (0, times.min(), 160)],
        lambda *theta: sum(law(*theta).logpdf(t) for t in times),
        lambda age, *theta: law(*theta).cdf(age),
    )
    limits = exact(times, family=lc.Threshold("weibull"), predict=lc.FutureSample(1, 1)).predictions.iloc[
        0, :3
    ]
    assert list(map(cdf, limits)) == pytest.approx(SHARES, abs=1e-3)


def test_a_fraction_that_fans_out_along_the_shape_is_covered():
    # A grid of 250 by 500 by 550 points gives the mean, sd and upper limit as 0.0823, 0.181 and 0.728.
    data = lc.LifeData.from_times([20, 50, 90, 1000], [1, 1, 1, 0], count=[1, 1, 1, 500])
    table = exact(data, family=lc.Defective("weibull"), predict=lc.FailureCount(1000)).parameters
    assert table.loc["fraction", ["mean", "sd", "et_upper"]].tolist() == pytest.approx(
        [0.0823, 0.181, 0.728], rel=0.015
    )


@pytest.mark.long
def test_a_threshold_far_from_zero_has_its_long_bent_ridge_covered():
    times = 5000 + 30 * stats.weibull_min(2).rvs(size=40, random_state=2)
    table = exact(times, family=lc.Threshold("weibull"), predict=lc.FutureSample(1, 1)).parameters
    # The scale is integrated out by hand, which leaves k^(n - 2) prod(x^(k - 1)) / sum(x^k)^n.
    edges = np.r_[0, np.geomspace(1e-6, times.min(), 3000)]
    gaps, shapes = (edges[1:] + edges[:-1]) / 2, np.geomspace(0.3, 3000, 300)
    logs = np.log(times - times.min() + gaps[:, None])
    heights = [
        39 * np.log(k) + (k - 1) * logs.sum(axis=1) - 40 * special.logsumexp(k * logs, axis=1) for k in shapes
    ]
    masses = special.softmax(special.logsumexp(heights, axis=0) + np.log(np.diff(edges)))
    above = np.interp(times.min() - table.loc["threshold"].iloc[:3], edges[1:], masses.cumsum())
    assert 1 - above == pytest.approx(SHARES, abs=1e-3)


def test_rough_parameters_say_so_and_still_do_when_saved(monkeypatch, tmp_path):
    for name in ("_FEWEST", "_USUAL", "_MOST"):
        monkeypatch.setattr(sampling, name, 16)
    data, _, model = linear_model(30, 1)
    with pytest.warns(lc.LifecastWarning):
        result = exact(data, family=model, predict=lc.LifeQuantile(0.1, at={"x0": 0}))
    with pytest.warns(lc.LifecastWarning, match="are rough"):
        result.save(tmp_path / "rough.nc")
    for each in (result, lc.load(tmp_path / "rough.nc")):
        with pytest.warns(lc.LifecastWarning, match="The figures for .* are rough"):
            assert len(each.parameters.attrs["warnings"]) == 3


def two_modes():
    rng = np.random.default_rng(2)
    lives = np.array([100 * rng.weibull(0.8, 40), 60 * rng.weibull(3, 40), np.full(40, 55.0)])
    mode = np.array(["surge", "wear", ""])[lives.argmin(axis=0)]
    return lc.LifeData.from_times(lives.min(axis=0), mode != "", mode=mode)


@pytest.mark.parametrize("family", ["weibull", "pareto", "gamma"])
def test_it_agrees_with_quadrature_where_both_apply(family):
    problem = Problem.of(MIXED, None, family, None)
    count, queries = problem.conditional(lc.FailureCount(2)), np.arange(7.0)
    found = ImportanceSampling(problem.log_posterior)
    assert found.average(count, queries)[0] == pytest.approx(
        problem.reference.average(count, queries)[0], abs=1e-3
    )
    assert found.log_integral == pytest.approx(problem.reference.log_integral, abs=3e-3)


def test_many_rows_at_each_condition_are_compressed_and_leave_the_answer_alone():
    rng, volts = np.random.default_rng(1), np.repeat([1.0, 2, 4], 2000)
    lives = np.exp(5 - np.log(volts) + 0.5 * rng.normal(size=len(volts)))
    data = lc.LifeData(lives, lives, covariates={"volts": volts})
    reference = Problem.of(data, None, lc.Regression("lognormal", {"volts": "power"}), None).reference
    (_, slope), s, inverse, freedom = least_squares(data, np.c_[np.ones(len(volts)), np.log(volts)])
    limits = np.quantile(reference.quantiles("volts").values, SHARES)
    assert len(reference.log_posterior.rows["failed"].weight) < 500
    assert stats.t.cdf(limits, freedom, slope, s * np.sqrt(inverse[1, 1])) == pytest.approx(SHARES, abs=1e-3)


def test_no_answer_depends_on_what_was_asked_before_and_the_masses_add_up():
    fits = [exact(two_modes(), family=lc.CompetingRisks("weibull"), predict=lc.FailureCount(9)) for _ in "ab"]
    fits[0].predictive(lc.FutureSample(500, 250)).ppf(0.3)
    first, second = (fit.predictive(lc.FailureCount(20)) for fit in fits)
    counts = np.arange(first.support()[1] + 1)
    assert [first.cdf(k) for k in counts[::-1]] == pytest.approx(second.pmf(counts).cumsum()[::-1], abs=1e-10)


@pytest.mark.parametrize(("method", "words"), [("exact", "failed its check"), ("metropolis", "Not checked")])
def test_a_reference_that_is_too_rough_says_so(method, words, monkeypatch):
    for name, value in {"_FEWEST": 4, "_USUAL": 4, "_MOST": 4}.items():
        monkeypatch.setattr(sampling, name, value)
    data, _, model = linear_model(30, 1)
    with pytest.warns(lc.LifecastWarning, match=words):
        result = regardless_of_fit(
            data, family=model, predict=lc.LifeQuantile(0.1, at={"x0": 0}), method=method
        )
    assert not result.check.passed


@pytest.mark.parametrize("seed", range(3))
def test_the_transform_has_its_jacobian_and_its_inverse(seed):
    fitted = (
        Problem.of(MIXED, None, lc.Threshold("weibull"), None).reference.transform() if not seed else None
    )
    rng, lower = np.random.default_rng(seed), np.tril(np.ones((3, 3)), -1)
    transform = fitted or TriangularTransform.of(
        (np.array([1e100, 0.0, 2.0]), np.array([0.0, 0, 1])),
        rng.normal(size=3),
        lower * rng.normal(size=(3, 3)) + np.eye(3),
        rng.normal(size=3),
        rng.uniform([[-1], [0.5], [-0.8], [0.3]], [[1], [2], [0.8], [3]], (4, 3)),
        lower * rng.normal(size=(3, 3)) / 4,
        lower[:, None] * rng.normal(size=(3, 3, 3)) / 4,
    )
    for point in itertools.product([-1.0, 0.7], repeat=3):
        steps = np.array(point)[:, None] + 1e-6 * np.hstack([np.eye(3), -np.eye(3)])
        ahead, behind = np.split(np.array(transform.locate(NUMPY, steps)[0]), 2, axis=1)
        _, log_jacobian = transform.locate(NUMPY, np.array(point))
        assert log_jacobian == pytest.approx(np.linalg.slogdet((ahead - behind) / 2e-6)[1], abs=1e-4)
        assert transform.coordinates(transform.unbounded(NUMPY, np.array([point]))[0])[0] == pytest.approx(
            point
        )
