"""NUTS and Metropolis-Hastings: seeds, mixing, compiling once, and threads."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from lifecast.inference import compat
from tests.examples import DOUBLY, DOUBLY_SCHEME, REPAIRS, regardless_of_fit

pytestmark = pytest.mark.parametrize("method", ["nuts", "metropolis"])
NEW_UNIT = lc.FutureSample(1, 1)


def fit(method, data=DOUBLY, scheme=DOUBLY_SCHEME, seed=1, **options):
    return regardless_of_fit(data, scheme, method=method, predict=NEW_UNIT, seed=seed, **options)


def test_a_seed_fixes_the_result_and_one_drawn_afresh_is_kept(method):
    first = fit(method, seed=np.random.default_rng(5))
    assert first.predictions.equals(fit(method, seed=first.seed).predictions)
    assert not first.predictions.equals(fit(method, seed=first.seed + 1).predictions)


@pytest.mark.parametrize(
    ("data", "scheme", "family"),
    [
        (DOUBLY, DOUBLY_SCHEME, "pareto"),
        (*lc.datasets.progressive_hybrid(6.5)[:2], "pareto"),
        ([1, 1.5, 4], None, "pareto"),
        (REPAIRS[:35], lc.TypeII(46, 35), "lomax"),
    ],
)
def test_the_defaults_mix_well_with_no_divergences(method, data, scheme, family):
    result = fit(method, data, scheme, family=family)
    assert result.parameters["r_hat"].max() < 1.01
    assert result.parameters["ess_bulk"].min() > 1000
    assert not np.any(result.idata.sample_stats.get("diverging", False))


def test_the_draws_have_the_conjugate_posterior(method):
    # Theory, for a complete sample: the shape is Gamma(n - 1, sum log(t / t1)), and n u is exponential.
    draws = fit(method, DOUBLY, None).idata.posterior
    shape, scale = (draws[name].to_numpy().ravel()[:: draws[name].size // 800] for name in ("shape", "scale"))
    assert stats.kstest(shape * np.log(DOUBLY / DOUBLY[0]).sum(), stats.gamma(8).cdf).pvalue > 1e-3
    assert stats.kstest(9 * shape * np.log(DOUBLY[0] / scale), "expon").pvalue > 1e-3


def test_new_data_a_new_scheme_and_a_new_prior_compile_nothing(method):
    fit(method)
    compiled = dict(compat._compiled)
    fit(method, REPAIRS, None, prior=lc.PowerGamma(2, 1, 1, 5))
    fit(method, *lc.datasets.progressive_hybrid()[:2], prior={"shape": lc.between(2, 8)})
    assert compat._compiled == compiled


def test_threads_give_the_answers_of_one_at_a_time(method):
    def limits(size):
        times = 1 + np.random.default_rng(size).pareto(2, size)
        result = lc.fit_and_predict(times, family="pareto", method=method, predict=NEW_UNIT, seed=size)
        return result.predictions.to_numpy().tolist()

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(limits, range(10, 14)))
    assert together == list(map(limits, range(10, 14)))


def test_with_one_parameter_known_the_other_is_sampled(method):
    # Theory: with the scale known, the shape is Gamma(n, sum log(t / scale)).
    row = fit(method, DOUBLY, None, prior={"scale": 10}).parameters.loc["shape"]
    assert row["mean"] == pytest.approx(
        9 / np.log(DOUBLY / 10).sum(), abs=5 * row["sd"] / np.sqrt(row["ess_bulk"])
    )
