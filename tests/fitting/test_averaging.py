"""Weights and mixtures, against dense grids over SciPy's densities."""

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from tests.examples import SCHEMES, exact

TIMES, SCHEME = np.array([31, 44, 58, 60, 71, 83, 95, 118.0]), lc.TypeII(12, 8)
NEW = lc.FutureSample(1, 1)
LOG_LIFE = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}


def on_a_grid(name, time):
    """The evidence, and P(new life <= time), with log life = mu + sigma Z under d(mu) d(sigma) / sigma."""
    mu, log_sigma = np.meshgrid(np.linspace(0, 10, 801), np.linspace(-3, 2.5, 221))
    law = LOG_LIFE[name](mu, np.exp(log_sigma))
    with np.errstate(all="ignore"):
        height = np.exp(sum(law.logpdf(x) for x in np.log(TIMES)) + 4 * law.logsf(np.log(TIMES[-1])))
        return height.sum(), (height * law.cdf(np.log(time))).sum() / height.sum()


@pytest.fixture(scope="module")
def average():
    return exact(TIMES, SCHEME, family="auto", predict=[NEW, lc.FailureCount(40)], seed=1)


def test_the_weights_are_posterior_probabilities_and_the_predictive_is_their_mixture(average):
    upper = average.predictions["et_upper"].iloc[0]
    evidence, chances = np.transpose([on_a_grid(name, upper) for name in LOG_LIFE])
    assert average.weights.index.tolist() == list(LOG_LIFE)
    assert average.weights.to_numpy() == pytest.approx(evidence / evidence.sum(), abs=1e-5)
    assert evidence @ chances / evidence.sum() == pytest.approx(0.975, abs=1e-5)


def test_a_count_is_the_mixture_of_each_familys(average):
    count = lc.FailureCount(40)
    alone = [exact(TIMES, SCHEME, family=name, predict=count).predictive(count) for name in LOG_LIFE]
    assert average.predictive(count).pmf(range(5)) == pytest.approx(
        average.weights @ np.array([p.pmf(range(5)) for p in alone])
    )
    assert average.predictive(count).mean() == pytest.approx(average.weights @ [p.mean() for p in alone])


def test_random_values_follow_the_mixture(average):
    life = average.predictive(NEW)
    assert stats.kstest(life.rvs(400, seed=1), life.cdf).pvalue > 0.01


def test_the_weights_do_not_depend_on_the_unit_of_time():
    families = ["weibull", "inverse_weibull", "pareto"]
    hours, seconds = (exact(TIMES * unit, SCHEME, family=families, predict=NEW).weights for unit in (1, 3600))
    assert hours.to_numpy() == pytest.approx(seconds.to_numpy(), rel=1e-6)


def test_proper_priors_are_normalised():
    priors = {
        "exponential": {"scale": lc.between(20, 500)},
        "weibull": {"shape": 2, "scale": lc.Gamma(3, 0.02)},
    }
    found = exact(TIMES, SCHEME, family=list(priors), prior=priors, predict=NEW)
    scales = np.linspace(1, 3000, 30_000)
    densities = [stats.lognorm(np.log(5) / 1.959964, scale=100), stats.gamma(3, scale=50)]
    evidence = np.array(
        [
            prior.pdf(scales) @ (np.prod([law.pdf(t) for t in TIMES], axis=0) * law.sf(TIMES[-1]) ** 4)
            for prior, law in zip(
                densities, [stats.weibull_min(k, scale=scales) for k in (1, 2)], strict=True
            )
        ]
    )
    assert found.weights.to_numpy() == pytest.approx(evidence / evidence.sum(), rel=1e-5)
    assert found.prior == priors


def test_the_families_are_kept_apart(average):
    alone = exact(TIMES, SCHEME, family="lognormal", predict=NEW)
    assert average.parameters.loc["lognormal"].equals(alone.parameters)
    assert alone.weights.to_dict() == {"lognormal": 1}
    posterior, picked = average.idata.posterior, average.idata.sample_stats["family"].to_numpy()
    assert set(posterior) == {f"{name}.{part}" for name in LOG_LIFE for part in ("shape", "scale")}
    assert np.median(posterior["lognormal.shape"]) == pytest.approx(
        alone.parameters["median"]["shape"], rel=0.03
    )
    assert np.bincount(picked.ravel()) / picked.size == pytest.approx(average.weights.to_numpy(), abs=0.03)
    assert "the average of weibull" in repr(average)


@pytest.mark.parametrize("method", ["nuts", pytest.param("metropolis", marks=pytest.mark.long)])
def test_each_sampled_family_is_cross_checked(method):
    options = {"family": ["weibull", "pareto"], "predict": NEW}
    found = lc.fit_and_predict(TIMES, SCHEME, method=method, seed=1, **options)
    assert found.check.passed
    assert found.check.table.index.unique("family").tolist() == options["family"]
    life = exact(TIMES, SCHEME, **options).predictive(NEW)
    assert life.cdf(found.predictions.iloc[0, :3]) == pytest.approx([0.5, 0.025, 0.975], abs=0.015)


@pytest.mark.filterwarnings("ignore::lifecast.LifecastWarning")
@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_every_scheme_can_be_averaged(scheme):
    seen = lc.simulate(scheme, family="lognormal", parameters={"shape": 0.4, "scale": 1.6}, seed=2)
    found = exact(seen, scheme, family="auto", predict=NEW)
    medians = [
        exact(seen, scheme, family=name, predict=NEW).predictions["median"].item() for name in LOG_LIFE
    ]
    assert found.check.passed
    assert min(medians) < found.predictions["median"].item() < max(medians)


@pytest.mark.parametrize(
    ("family", "prior", "message"),
    [
        (["weibull", "exponential"], None, "arbitrary.*proper prior of its own"),
        (["weibull", "lomax"], None, "arbitrary"),
        ("auto", {"shape": 2}, "arbitrary"),
        ("auto", {"weibull": {"scale": lc.between(10, 1000)}}, "arbitrary"),
        ("auto", {"shape": lc.between(1, 4)}, "means something different"),
        (["weibull", "auto"], None, "listed twice"),
        ([], None, "family is empty"),
        ("auto", {"gamma": {"shape": 2}}, "Unknown family in prior"),
        ("aut", None, "Did you mean 'auto'"),
    ],
)
def test_a_list_whose_weights_would_mean_nothing_is_refused(family, prior, message):
    with pytest.raises(lc.InputError, match=message):
        exact(TIMES, SCHEME, family=family, prior=prior)


def test_one_proper_prior_for_several_shapes_is_used_with_a_warning():
    with pytest.warns(lc.LifecastWarning) as caught:
        exact(
            TIMES, SCHEME, family="auto", prior={"shape": lc.between(0.3, 5), "scale": lc.between(10, 1000)}
        )
    assert "means something different" in str(caught[0].message)


def test_a_family_that_cannot_be_fitted_is_named_and_not_dropped():
    priors = {"exponential": {"scale": 90}, "pareto": {"shape": 1, "scale": 40}}
    with pytest.raises(lc.InputError, match=r"pareto cannot be fitted.*Leave it out"):
        exact(TIMES, SCHEME, family=list(priors), prior=priors)


def test_a_result_says_when_its_family_was_not_named():
    times, scheme, _ = lc.datasets.doubly_censored()
    unnamed, named = (exact(times, scheme, predict=NEW, **given) for given in ({}, {"family": "pareto"}))
    assert [note for note in unnamed.notes if note not in named.notes] == [unnamed.notes[0]]
    assert "family='auto'" in unnamed.notes[0]
    assert unnamed.predictions.equals(named.predictions)


def test_compare_gives_the_same_weights_and_none_to_a_family_that_cannot_have_one(average):
    table = lc.compare(TIMES, SCHEME, families=["auto", "exponential"], predict=NEW, seed=1)
    assert table["weight"].dropna().to_dict() == pytest.approx(average.weights.to_dict())
    assert table.attrs["ranking"] == "The best fit is first."


def test_compare_calls_no_fit_best_when_a_rival_was_refused():
    table = lc.compare([50, 50, 50], families=["exponential", "weibull"], seed=1)
    assert "may not be the best fit: weibull" in table.attrs["ranking"]
