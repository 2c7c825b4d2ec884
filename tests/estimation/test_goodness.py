"""Goodness of fit: the statistics against SciPy's, and the p-values against the uniform distribution."""

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from tests.evidence import fit_check_designs as designs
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


MODELS = {
    "regression": designs.accelerated("weibull", 40),
    "modes": designs.two_modes(60),
    "defective": designs.defective(200, lc.Defective("weibull")),
}


@pytest.mark.parametrize("name", MODELS)
def test_p_values_are_uniform_under_a_larger_model(name, full, record_figure):
    rng, runs = np.random.default_rng(1), 100 if full else 4
    samples = (MODELS[name](rng) for _ in range(runs))
    found = np.array(
        [lc.goodness_of_fit(x, family=model, seed=rng, replications=19)["p_value"] for x, model, _ in samples]
    )
    record_figure(f"{runs} runs; ks, ad and chi2 rejected {(found <= 0.05).mean(axis=0).round(3)} at 5%")
    assert stats.kstest(found - rng.random(found.shape) / 20, "uniform").pvalue.min() > 1e-4


def test_a_regression_over_the_wrong_family_is_rejected():
    data, _, _ = designs.accelerated("pareto", 120, designs.complete)(np.random.default_rng(1))
    model = lc.Regression("weibull", {"volts": "power"})
    assert (lc.goodness_of_fit(data, family=model, seed=1, replications=19)["p_value"] == 0.05).all()


def test_a_stated_regression_is_the_classical_test_of_its_scaled_lives():
    data, _, _ = designs.accelerated("weibull", 40, designs.complete)(np.random.default_rng(1))
    model, truth = (
        lc.Regression("weibull", {"volts": "power"}, {"volts": 12}),
        {"shape": 2, "scale": 100, "volts": -1},
    )
    table = lc.goodness_of_fit(data, family=model, parameters=truth, seed=1, replications=19)
    scaled = data.lower * data.covariates["volts"] / 12
    assert table.loc["ks", "statistic"] == pytest.approx(
        stats.kstest(scaled, stats.weibull_min(2, scale=100).cdf).statistic
    )


def test_progress_is_shown_when_asked_and_changes_nothing(capsys):
    quiet, shown = (
        lc.goodness_of_fit(REPAIRS, family="weibull", seed=1, replications=19, progress=x)
        for x in (False, True)
    )
    assert "Simulating samples" in capsys.readouterr().err
    assert quiet.equals(shown)


def test_an_absurd_number_of_samples_is_refused():
    with pytest.raises(lc.InputError, match="at most 1,000,000"):
        lc.goodness_of_fit(REPAIRS, family="weibull", replications=10**9)


def test_a_regression_at_one_stress_has_no_fit_to_test():
    data = lc.LifeData.from_times(REPAIRS, covariates={"volts": np.full(46, 5.0)})
    with pytest.raises(lc.InputError, match=r"no fit to test.*volts = 5"):
        lc.goodness_of_fit(data, family=lc.Regression("weibull", {"volts": "power"}))
