"""B10, reliability and mean life against their distributions in theory, and against SciPy's integrals."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import lifecast as lc
from lifecast.models.families.catalogue import FAMILIES
from lifecast.prediction.conditional.mean_life import log_mean_life
from tests.examples import DOUBLY, MIXED, REPAIRS, exact

# The families are not chosen to fit the data.
pytestmark = pytest.mark.filterwarnings("ignore::lifecast.LifecastWarning")

SHARES = np.array([0.5, 0.025, 0.975])
TENTH = -math.log(0.9)
TARGETS = [lc.LifeQuantile(0.1), lc.Reliability(3), lc.Reliability(4, survived=2), lc.MeanLife()]
# Made up: a fleet in which so few have failed that the posterior is a long, bent ridge.
FLEET = lc.LifeData.from_times(
    [230, 334, 423, 990, 1009, 400, 800, 1200], failed=[1] * 5 + [0] * 3, count=[1] * 5 + [500] * 3
)


def equal_tailed(result):
    assert result.check.passed
    return result.predictions[["median", "et_lower", "et_upper"]].to_numpy()


def test_an_exponentials_quantities_follow_its_inverse_gamma_scale():
    scale = stats.invgamma(9, scale=DOUBLY.sum() + 11 * DOUBLY[-1])
    result = exact(DOUBLY, lc.TypeII(20, 9), family="exponential", predict=TARGETS, bound="lower")
    scales = scale.ppf([*SHARES, 0.05])
    expected = np.array([TENTH * scales, np.exp(-3 / scales), np.exp(-2 / scales), scales])
    assert equal_tailed(result) == pytest.approx(expected[:, :3], rel=1e-7)
    assert result.predictions["lower_bound"].to_numpy() == pytest.approx(expected[:, 3], rel=1e-7)
    mean_life = result.predictive(lc.MeanLife())
    shortest = np.array(mean_life.hpd())
    assert np.diff(scale.cdf(shortest)) == pytest.approx(0.95)
    assert scale.pdf(shortest[0]) == pytest.approx(scale.pdf(shortest[1]), rel=1e-5)
    assert mean_life.pdf(shortest) == pytest.approx(scale.pdf(shortest))
    assert mean_life.mean() == pytest.approx(scale.mean(), rel=1e-5)


@pytest.mark.parametrize("size", [3, 46])
def test_a_lognormal_percentile_has_the_classical_tolerance_limits(size):
    # Theory: (log B - mean) / se is noncentral t. And R(t) <= 90% exactly when B10 <= t.
    logs = np.log(REPAIRS[-size:])
    pivot = stats.nct(size - 1, stats.norm.ppf(0.1) * math.sqrt(size))
    expected = np.exp(logs.mean() + stats.sem(logs) * pivot.ppf(SHARES))
    result = exact(REPAIRS[-size:], family="lognormal", predict=lc.LifeQuantile(0.1))
    assert equal_tailed(result)[0] == pytest.approx(expected, rel=1e-6)
    assert [result.predictive(lc.Reliability(age)).cdf(0.9) for age in expected] == pytest.approx(SHARES)


def weibull_chance(data, least_hazard):
    """P(scale^-shape >= least_hazard(shape)). Given the shape, scale^-shape is gamma."""
    ages, failed = data.lower / 1000, data.upper < math.inf

    def heights(log_shape):
        shape = math.exp(log_shape)
        exposure = data.count @ ages**shape
        height = (shape / exposure) ** data.failures / shape * np.prod(ages[failed] ** shape)
        return height * np.array([special.gammaincc(data.failures, exposure * least_hazard(shape)), 1])

    above, whole = integrate.quad_vec(heights, -7, 3.5, epsabs=0, epsrel=1e-10)[0]
    return above / whole


@pytest.mark.parametrize(
    ("target", "least_hazard"),
    [
        (lc.LifeQuantile(0.1), lambda x, shape: TENTH / (x / 1000) ** shape),
        (lc.Reliability(1500, survived=1000), lambda x, shape: -math.log(x) / (1.5**shape - 1)),
        (lc.MeanLife(), lambda x, shape: math.exp(shape * (math.lgamma(1 + 1 / shape) - math.log(x / 1000)))),
    ],
    ids=["B10", "mission", "mean"],
)
def test_a_weibull_fleet_with_few_failures(target, least_hazard):
    (limits,) = equal_tailed(exact(FLEET, family="weibull", predict=target))
    found = [weibull_chance(FLEET, lambda shape, x=x: least_hazard(x, shape)) for x in limits]
    assert found == pytest.approx(SHARES, rel=1e-6)


def test_paretos_edge_and_its_infinite_mean():
    # Theory: the shape is gamma, and apart from it n shape log(first failure / scale) is exponential.
    times = REPAIRS[-12:]
    shape = stats.gamma(11, scale=1 / np.log(times / times[0]).sum())
    result = exact(times, family="pareto", predict=[lc.LifeQuantile(0.1), lc.MeanLife()])
    percentile, mean = equal_tailed(result)

    def below(age):
        return shape.expect(lambda a: math.exp(-12 * max(a * math.log(times[0] / age) + TENTH, 0)))

    assert list(map(below, percentile)) == pytest.approx(SHARES, rel=1e-6)
    assert result.predictive(lc.MeanLife()).never == pytest.approx(shape.cdf(1))
    assert mean[2] == math.inf
    (warning,) = (each for each in result.warnings if "MeanLife" in each)
    assert "too heavy" in warning
    assert "floating point" not in warning
    # Every unit outlives an age below the scale, so the share is exactly 1 with some chance.
    outlives = shape.expect(lambda a: -math.expm1(-12 * a * math.log(1 / 0.9)))
    assert result.predictive(lc.Reliability(0.9 * times[0])).sf(1 - 1e-12) == pytest.approx(outlives)


def test_a_reliability_that_may_well_be_exactly_one():
    # Theory: with the shape known, (scale / first failure)^(n shape) is uniform.
    result = exact(DOUBLY, family="pareto", prior={"shape": 2}, predict=lc.Reliability(9.2))
    ceiling = (DOUBLY[0] / 9.2) ** 2
    lower, bound = ceiling * np.array([0.025, 0.05]) ** (1 / 9)
    assert result.predictions.iloc[0].tolist() == pytest.approx([1, lower, 1, bound, 1])
    assert result.predictive(lc.Reliability(9.2)).mean() == pytest.approx(1 - ceiling**-9 / 10, rel=1e-5)


@pytest.mark.parametrize("age", [1, 2000, 1e6])
def test_the_mean_reliability_is_one_new_units_chance_to_survive(age):
    result = exact(FLEET, family="weibull", predict=lc.FutureSample(1, 1))
    chance = result.predictive(lc.FutureSample(1, 1)).sf(age)
    assert result.predictive(lc.Reliability(age)).mean() == pytest.approx(chance, rel=1e-5)


def test_known_parameters_leave_no_doubt():
    life = stats.weibull_min(2, scale=5)
    result = exact(MIXED, family="weibull", prior={"shape": 2, "scale": 5}, predict=TARGETS)
    expected = np.array([life.ppf(0.1), life.sf(3), life.sf(4) / life.sf(2), life.mean()])
    assert result.predictions.to_numpy() == pytest.approx(np.repeat(expected[:, None], 5, axis=1))
    # A lognormal's median is its scale, whatever the shape.
    median = exact(MIXED, family="lognormal", prior={"scale": 5}, predict=lc.LifeQuantile(0.5))
    assert median.predictions.to_numpy() == pytest.approx(5)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_limits_cut_off_the_right_share_of_independent_draws(family, full):
    size, result = 200_000 if full else 4000, exact(MIXED, family=family, predict=TARGETS[: 4 if full else 1])
    for target, limits in zip(result.targets, equal_tailed(result), strict=True):
        drawn = result.predictive(target).rvs(size, seed=1)[:, None]
        slack = 4 * np.sqrt(SHARES * (1 - SHARES) / size)
        assert ((drawn < limits).mean(axis=0) < SHARES + slack).all()
        assert ((drawn <= limits).mean(axis=0) > SHARES - slack).all()


@pytest.mark.parametrize("method", ["nuts", "metropolis"])
def test_samplers_pass_the_cross_check_and_draw_each_quantity_from_its_point(method):
    result = lc.fit_and_predict(
        MIXED, family="weibull", predict=[*TARGETS, lc.RemainingLife(2)], method=method, seed=1
    )
    assert result.check.passed
    shape, scale = (result.idata.posterior[name].to_numpy() for name in ("shape", "scale"))
    drawn = result.idata.predictions["prediction"].to_numpy()
    assert drawn[..., 0] == pytest.approx(scale * TENTH ** (1 / shape))
    assert drawn[..., 3] == pytest.approx(scale * special.gamma(1 + 1 / shape))


def test_an_average_mixes_its_families_by_their_weights():
    target = lc.Reliability(2000)
    result = exact(FLEET, family="auto", predict=target)
    (limits,) = equal_tailed(result)
    alone = [exact(FLEET, family=name, predict=target).predictive(target) for name in result.weights.index]
    assert result.weights.to_numpy() @ [each.cdf(limits) for each in alone] == pytest.approx(SHARES)


def test_a_mean_with_no_formula_is_integrated():
    theta = list(np.log([[0.3, 1, 8], [2, 1e-6, 1e6]]))
    weibull = lc.define_family("mine", lambda t, shape, scale: (t / scale) ** shape)
    expected = stats.weibull_min(np.exp(theta[0]), scale=np.exp(theta[1])).mean()
    with np.errstate(all="ignore"):
        assert np.exp(log_mean_life(weibull, theta)) == pytest.approx(expected, rel=1e-8)


def test_a_study_judges_limits_against_the_true_quantity(full):
    # Theory: under Type-II censoring the default prior's limits are exact confidence limits.
    tests = 600 if full else 30
    study = lc.study(
        lc.TypeII(12, 6),
        family="weibull",
        parameters={"shape": 2, "scale": 10},
        prior=None if full else {"shape": 2},
        predict=[lc.LifeQuantile(0.1), lc.RemainingLife(5)],
        level=0.6,
        replications=tests,
        estimates=False,
        seed=1,
    )
    coverage = study.predictions["et_coverage"].to_numpy()
    assert coverage == pytest.approx(0.6, abs=3.5 * math.sqrt(0.24 / tests))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lc.LifeQuantile(10), "0.1 for B10"),
        (lambda: lc.LifeQuantile(0), "between 0 and 1"),
        (lambda: lc.Reliability(-1), "above 0"),
        (lambda: lc.Reliability(500, survived=1000), "pass an age of 1500"),
        (lambda: lc.MeanLife(at=10), "Give each column a value"),
        (lambda: lc.MeanLife(at={"temp_c": [10, 20]}), "one number"),
        (lambda: lc.LifeRatio({"design": "a"}, {"design": "a"}), "two different conditions"),
        (lambda: exact(MIXED, family="weibull", predict=lc.MeanLife(at={"volts": 1})), "no covariates"),
    ],
)
def test_bad_input_is_refused_with_its_cure(make, message):
    with pytest.raises(lc.InputError, match=message):
        make()
