"""Goodness of fit: the statistics against SciPy's, and the p-values against the uniform distribution."""

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from tests.examples import MIXED, REPAIRS

TRUTH = {"shape": 2, "scale": 1}
NULLS = {
    "pareto, doubly censored": ("pareto", lc.DoublyCensored(30, 3, 22), None),
    "weibull, progressive hybrid": ("weibull", lc.ProgressiveHybrid([1] * 20, 1.0), None),
    "lomax stated, type I": ("lomax", lc.TypeI(30, 0.8), TRUTH),
    "lognormal, a fleet": ("lognormal", None, None),
}


def sample(family, scheme, rng):
    if scheme:
        return lc.simulate(scheme, family=family, parameters=TRUTH, seed=rng)
    lives, ages = rng.lognormal(0, 2, 40), rng.uniform(0, 4, 40)
    return lc.LifeData.from_times(np.minimum(lives, ages), lives < ages)


def test_on_a_complete_sample_they_are_the_classical_statistics():
    law = stats.lomax(3, scale=7)
    table = lc.goodness_of_fit(REPAIRS, family="lomax", parameters={"shape": 3, "scale": 7}, seed=1)
    chances, ranks = law.cdf(REPAIRS), np.arange(1, 47)
    anderson_darling = -46 - ((2 * ranks - 1) * np.log(chances * (1 - chances[::-1]))).mean()
    pearson = stats.chisquare(np.histogram(chances, np.linspace(0, 1, 10))[0]).statistic
    kolmogorov = stats.kstest(REPAIRS, law.cdf)
    assert table["statistic"].tolist() == pytest.approx([kolmogorov.statistic, anderson_darling, pearson])
    assert table.loc["ks", "p_value"] == pytest.approx(kolmogorov.pvalue, abs=4 * 0.5 / np.sqrt(999))


@pytest.mark.parametrize("null", NULLS)
def test_p_values_are_uniform_under_the_null(null, full, record_figure):
    (family, scheme, stated), rng = NULLS[null], np.random.default_rng(1)
    runs, replications = (400, 99) if full else (30, 19)
    options = {"family": family, "parameters": stated, "seed": rng, "replications": replications}
    found = np.array(
        [lc.goodness_of_fit(sample(family, scheme, rng), scheme, **options)["p_value"] for _ in range(runs)]
    )
    record_figure(f"{runs} runs; ks, ad and chi2 rejected {(found <= 0.05).mean(axis=0).round(3)} at 5%")
    spread_out = found - rng.random(found.shape) / (replications + 1)
    assert stats.kstest(spread_out, "uniform").pvalue.min() > 1e-4


def test_tabled_p_values_for_a_fitted_distribution_are_not_uniform():
    rng = np.random.default_rng(1)
    samples = rng.normal(size=(100, 30))
    naive = [stats.kstest(one, stats.norm(one.mean(), one.std()).cdf).pvalue for one in samples]
    assert stats.kstest(naive, "uniform").pvalue < 1e-4


def test_the_wrong_family_is_rejected_through_censoring():
    scheme = lc.TypeII(120, 80)
    times = lc.simulate(scheme, family="weibull", parameters={"shape": 3, "scale": 1}, seed=1)
    assert (
        lc.goodness_of_fit(times, scheme, family="exponential", seed=1, replications=99)["p_value"] == 0.01
    ).all()


@pytest.mark.parametrize(
    ("data", "scheme", "test"),
    [([1, 2, 4, 9], None, "chi2"), ([5, 9, 7, 4], lc.Inspections(40, [1, 2, 3, 4]), "ad")],
)
def test_an_undefined_statistic_says_so(data, scheme, test):
    with pytest.warns(lc.LifecastWarning, match=f"{test} is undefined"):
        table = lc.goodness_of_fit(data, scheme, family="weibull", seed=1, replications=19)
    assert table.index[table["p_value"].isna()].tolist() == [test]


def test_rows_whose_inspections_are_unknown_are_refused():
    with pytest.raises(lc.InputError, match=r"lc\.Inspections"):
        lc.goodness_of_fit(MIXED, family="weibull")
