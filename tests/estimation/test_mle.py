"""Maximum likelihood against SciPy's optimiser on SciPy's likelihood, theory and published fits."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import lifecast as lc
from lifecast.models.families.catalogue import FAMILIES
from tests.examples import DOUBLY, DOUBLY_SCHEME, MIXED, REPAIRS, SCHEMES
from tests.scipy_families import SCIPY, scipy_log_likelihood

HEAVY = lc.LifeData(MIXED.lower**4 / 20, MIXED.upper**4 / 20, MIXED.count, MIXED.entry**4 / 20)
PUBLISHED = {
    "heavy censoring": ([1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5, math.inf], [1] * 5 + [100], (1.215545, 71.83223)),
    "wide intervals": ([1, 10, 100], [10, 100, 1000], None, (0.653056, 73.39313)),
}


def height(family, data, logs):
    with np.errstate(all="ignore"):
        return np.nan_to_num(scipy_log_likelihood(SCIPY[family](*np.exp(logs)), data), nan=-1e300)


@pytest.mark.parametrize("family", FAMILIES)
def test_scipy_finds_no_higher_point(family):
    fit = lc.fit_mle(HEAVY, family=family)
    found = np.log(fit.parameters["estimate"].to_numpy())
    search = optimize.minimize(lambda logs: -height(family, HEAVY, logs), found - 0.2, method="Nelder-Mead")
    assert fit.log_likelihood == pytest.approx(height(family, HEAVY, found - 1e-14), abs=1e-9)
    assert fit.log_likelihood > -search.fun - 1e-9


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("lower", "upper", "count", "expected"), PUBLISHED.values(), ids=PUBLISHED)
def test_weibull_fits_that_have_broken_other_packages(lower, upper, count, expected, unit):
    data = lc.LifeData(np.multiply(lower, unit), np.multiply(upper, unit), count)
    shape, scale = lc.fit_mle(data, family="weibull").parameters["estimate"]
    assert (shape, scale / unit) == pytest.approx(expected, rel=1e-6)


def test_many_tied_failures_give_scipys_fit():
    times = np.repeat([1.0, 2, 3], [4000, 9000, 20])
    shape, _, scale = stats.weibull_min.fit(times, floc=0)
    assert lc.fit_mle(times, family="weibull").parameters["estimate"].tolist() == pytest.approx(
        [shape, scale], rel=1e-4
    )


def test_paretos_maximum_is_the_papers_closed_form():
    times, scheme, _ = lc.datasets.progressive_hybrid(10)
    exposure = np.add(scheme.removals, 1) @ np.log(times / times[0])
    assert lc.fit_mle(times, scheme).parameters["estimate"].tolist() == pytest.approx(
        [15 / exposure, times[0]]
    )


def test_at_a_likelihood_limit_the_profile_has_fallen_by_half_a_chi_square_quantile():
    fit = lc.fit_mle(MIXED, family="weibull", level=0.9)
    for shape in fit.parameters.loc["shape", ["lower", "upper"]]:
        profile = optimize.minimize_scalar(
            lambda x, s=shape: -height("weibull", MIXED, [math.log(s), x]), (0, 2)
        )
        assert 2 * (fit.log_likelihood + profile.fun) == pytest.approx(stats.chi2(1).ppf(0.9))


def test_observed_information_is_the_curvature():
    # Theory: an exponential's log-scale has information equal to the number of failures.
    row = lc.fit_mle(DOUBLY, lc.TypeI(30, 20), family="exponential", interval="observed").parameters.loc[
        "scale"
    ]
    mean = (DOUBLY.sum() + 21 * 20) / 9
    half = stats.norm.ppf(0.975) / 3
    assert row.tolist() == pytest.approx(
        [mean, mean / 3, mean * math.exp(-half), mean * math.exp(half)], rel=1e-6
    )


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_expected_information_is_the_variance_of_the_score(scheme, full):
    runs, rng, step = 8000 if full else 250, np.random.default_rng(1), 1e-5
    record = lc.simulate(scheme, family="weibull", parameters={"shape": 2, "scale": 2}, seed=3)
    table = lc.fit_mle(record, scheme, family="weibull", interval="expected").parameters
    shapes, scales = table["estimate"].to_numpy()[:, None] + step * np.array([[1, -1, 0, 0], [0, 0, 1, -1]])
    scores = []
    for _ in range(runs):
        data = scheme.observe(
            lc.simulate(scheme, family="weibull", parameters=table["estimate"].to_dict(), seed=rng)
        ).data
        lower, upper = ((ages[:, None] / scales) ** shapes for ages in (data.lower, data.upper))
        with np.errstate(divide="ignore"):
            gain = np.where(lower == upper, np.log(shapes * lower), np.log1p(-np.exp(lower - upper)))
        heights = data.count @ (gain - lower)
        scores.append((heights[::2] - heights[1::2]) / (2 * step))
    errors = np.sqrt(np.diag(np.linalg.inv(np.cov(np.transpose(scores)))))
    assert table["se"].tolist() == pytest.approx(errors, rel=4 / math.sqrt(runs))


def test_paretos_scale_gets_the_exact_limits_of_its_pivot():
    # Theory: n (r - 1) log(x1 / scale) / exposure is F(2, 2r - 2).
    exposure = np.log(DOUBLY / DOUBLY[0]).sum() + 11 * math.log(DOUBLY[-1] / DOUBLY[0])
    lower = DOUBLY[0] * math.exp(-stats.f(2, 16).ppf(0.95) * exposure / (20 * 8))
    for interval in ("likelihood", "observed", "expected"):
        row = lc.fit_mle(DOUBLY, lc.TypeII(20, 9), interval=interval).parameters.loc["scale"]
        assert row[["lower", "upper"]].tolist() == pytest.approx([lower, DOUBLY[0]])


def test_a_known_parameter_is_held():
    fit = lc.fit_mle(REPAIRS, family="lomax", known={"scale": 2})
    assert fit.parameters["estimate"].tolist() == pytest.approx([46 / np.log1p(REPAIRS / 2).sum(), 2])
    assert fit.aic == 2 - 2 * fit.log_likelihood


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([1, 2, 3, 4], {"family": "lomax"}, "light-tailed.*becomes the exponential"),
        ([0, 2, 30], {"family": "lomax"}, "scale of 0"),
        ([2, 2, 2], {"family": "weibull"}, "No maximum exists"),
        ([], {"scheme": lc.TypeI(9, 1)}, "infinite life"),
        (MIXED, {"interval": "expected"}, "needs a scheme"),
        (DOUBLY, {"scheme": DOUBLY_SCHEME, "interval": "wald"}, "Unknown interval"),
        (DOUBLY, {"known": {"shap": 1}}, "Did you mean 'shape'"),
    ],
)
def test_what_has_no_answer_is_refused(data, options, message):
    with pytest.raises(lc.InputError, match=message):
        lc.fit_mle(data, **options)
