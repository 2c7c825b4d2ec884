"""ArviZ's own checks run on a result, and what they are given is what theory says."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from lifecast.inference.compat import arviz
from tests.examples import DOUBLY, DOUBLY_SCHEME, MIXED, exact

RECORDS = {
    "a scheme": lambda: exact(DOUBLY, DOUBLY_SCHEME, family="pareto", seed=1),
    "every kind of row, averaged": lambda: exact(MIXED, family="auto", seed=1),
}


@pytest.mark.parametrize("fitted", RECORDS.values(), ids=RECORDS)
def test_arviz_draws_a_predictive_check_unaided(fitted):
    idata, az = fitted().idata, arviz()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # ArviZ 1 suggests other plots for counts
        if hasattr(az, "plot_ppc"):
            az.plot_ppc(idata, num_pp_samples=5)
        else:
            az.plot_ppc_dist(idata, kind="ecdf", num_samples=5)
    assert sum(len(axes.lines) for axes in plt.gcf().axes) >= 2 * 5
    plt.close("all")


def test_replicas_keep_the_censoring():
    idata = RECORDS["a scheme"]().idata
    totals = idata.posterior_predictive["failures"].sum("period_end")
    assert (totals == DOUBLY_SCHEME.last).all()
    assert idata.observed_data["failures"].sum() == DOUBLY_SCHEME.last


def test_replicas_of_a_timed_test_are_binomial_given_the_parameters():
    known = {"shape": 2, "scale": 1}
    idata = exact([0.3, 0.5, 0.6], lc.TypeI(12, 0.7), family="weibull", prior=known, seed=1).idata
    totals = idata.posterior_predictive["failures"].sum("period_end").to_numpy()
    assert stats.binomtest(totals.sum(), 12 * totals.size, stats.weibull_min(2).cdf(0.7)).pvalue > 1e-3


def test_each_draw_of_an_average_is_one_future():
    targets = [lc.FailureCount(1), lc.FailureCount(1.05), lc.NextFailure(1), lc.NextFailure(2)]
    drawn = exact(MIXED, family="auto", predict=targets, seed=1).idata.predictions["prediction"].to_numpy()
    sooner, later, first, second = drawn.reshape(-1, 4).T
    assert (sooner <= later).all()
    assert (first <= second).all()
    assert np.array_equal(sooner >= 2, second <= 1)


def test_draws_made_elsewhere_give_leave_one_out():
    # With a Gamma(n, total) posterior on the rate, each life given the others is Lomax.
    lives = np.random.default_rng(1).exponential(size=30)
    rates = np.random.default_rng(2).gamma(30, 1 / lives.sum(), (4, 2000))
    idata = lc.predict_from_draws({"scale": 1 / rates}, lives, family="exponential").idata
    found = arviz().loo(idata)
    expected = stats.lomax(29, scale=lives.sum() - lives).logpdf(lives).sum()
    assert (found.elpd if hasattr(found, "elpd") else found.elpd_loo) == pytest.approx(expected, abs=0.1)
