"""The result object: its tables, its summary and its ArviZ data."""

import dataclasses
import warnings

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from lifecast.inference.compat import arviz
from tests.examples import DOUBLY, DOUBLY_SCHEME, MIXED, exact
from tests.scipy_families import SCIPY, scipy_log_likelihood

LIMITS = ["median", "et_lower", "et_upper", "hpd_lower", "hpd_upper"]
TARGETS = [lc.SameSample(15), lc.FutureSample(15, 1)]


@pytest.fixture(scope="module", params=["exact", "nuts", "metropolis"])
def result(request):
    return lc.fit_and_predict(
        DOUBLY, DOUBLY_SCHEME, family="pareto", predict=TARGETS, method=request.param, seed=1
    )


def test_the_tables_have_the_documented_columns(result):
    assert list(result.predictions) == LIMITS
    assert list(result.predictions.index) == [repr(target) for target in TARGETS]
    sampled = [] if result.method == "exact" else ["r_hat", "ess_bulk", "ess_tail"]
    assert list(result.parameters) == [*LIMITS, "mean", "sd", *sampled]
    assert list(result.parameters.index) == ["shape", "scale"]


def test_it_cannot_be_changed_by_accident(result):
    table = result.predictions
    table.iloc[0, 0] = 0
    assert result.predictions.iloc[0, 0] > 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.check = None


def test_the_predictive_of_a_target_gives_its_row(result):
    predictive = result.predictive(TARGETS[0])
    row = [predictive.ppf(0.5), *predictive.interval(), *predictive.hpd()]
    assert row == pytest.approx(result.predictions.iloc[0].tolist(), rel=1e-4)


def test_it_prints_short_and_says_how_the_check_went(result):
    text = repr(result)
    assert len(text.splitlines()) < 15 + 3  # with the fitted parameters and the fit check
    assert "20 units: 9 failed" in text
    assert "The arithmetic passed its" in text


def test_a_users_text_stays_text_in_a_notebook():
    page = exact(lc.LifeData([1, 2, 4], [1, 2, 4], source="<script>"))._repr_html_()
    assert "&lt;script&gt;" in page
    assert "<script>" not in page


def test_arviz_summarises_and_plots_it(result):
    import matplotlib.pyplot as plt

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # ArviZ's own deprecations
        summary = arviz().summary(result.idata, round_to=8)
        arviz().plot_trace(result.idata)
    plt.close("all")
    assert float(summary.loc["shape", "mean"]) == pytest.approx(
        result.parameters.loc["shape", "mean"], rel=0.03
    )


def test_the_drawn_order_statistics_follow_the_exact_predictive(result):
    drawn = result.idata.predictions["prediction"].sel(target=repr(TARGETS[0])).to_numpy()
    thinned = drawn.ravel()[:: drawn.size // 1000]
    truth = exact(DOUBLY, DOUBLY_SCHEME, predict=TARGETS[0]).predictive(TARGETS[0])
    assert stats.kstest(thinned, truth.cdf).pvalue > 1e-3


def test_the_pointwise_log_likelihood_sums_to_scipys():
    idata = exact(MIXED, family="weibull", seed=1).idata
    shape, scale = (idata.posterior[name].to_numpy()[0, 0] for name in ("shape", "scale"))
    total = idata.log_likelihood["lifetime"].to_numpy()[0, 0].sum()
    assert total == pytest.approx(scipy_log_likelihood(SCIPY["weibull"](shape, scale), MIXED))
    assert np.array_equal(idata.observed_data["count"], MIXED.count)
