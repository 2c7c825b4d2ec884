"""What the plots draw, read back from their axes."""

import io
import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import lifecast as lc
from tests.examples import DOUBLY, DOUBLY_SCHEME, MIXED, REPAIRS, exact

AWKWARD = {
    "limits beyond floating point": ([1, 3], lc.TypeII(5, 2), {"level": 0.999, "predict": lc.SameSample(5)}),
    "a tied gap": ([1, 2, 2, 5], lc.MultiplyTypeII(7, [1, 2, 5, 6]), {"predict": lc.SameSample(3)}),
    "every kind of row": (
        MIXED,
        None,
        {"family": "lognormal", "predict": [lc.FailureCount(1), lc.NextFailure()]},
    ),
    "no failures": ([], lc.TypeI(9, 4), {"family": "exponential", "prior": {"scale": lc.between(1, 100)}}),
    "a failure at 0": ([0, 1e-9, 3e-9], lc.TypeII(5, 3), {"family": "exponential"}),
}


@pytest.fixture
def ax():
    return Figure().subplots()


def line(ax, label):
    return next(line for line in ax.lines if line.get_label().startswith(label)).get_xydata().T


@pytest.mark.parametrize(("data", "scheme", "options"), AWKWARD.values(), ids=AWKWARD)
def test_every_plot_draws_an_awkward_result_on_the_axes_given(data, scheme, options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lc.LifecastWarning)
        result = exact(data, scheme, **options)
    figure = Figure()
    for name in sorted(set(lc.plots.__all__) - {"forecast", "life_stress"}):
        ax = figure.add_subplot()
        assert getattr(lc.plots, name)(result, ax=ax) is ax
        assert np.isfinite(ax.axis()).all()
    figure.savefig(io.BytesIO(), dpi=30)


def test_the_density_and_its_limits_are_the_results(ax):
    result = exact(DOUBLY, DOUBLY_SCHEME, predict=lc.SameSample(15))
    times, heights = lc.plots.predictive(result, ax=ax).lines[0].get_data()
    assert heights[9:-1] == pytest.approx(result.predictive(lc.SameSample(15)).pdf(times[9:-1]), rel=0.01)
    assert [*line(ax, "95% limits")[0], *line(ax, "95% shortest")[0]] == result.predictions.iloc[
        0, 1:
    ].tolist()


def test_a_heavy_tail_does_not_flatten_the_density(ax):
    result = exact(DOUBLY[:4], lc.TypeII(20, 4), predict=lc.SameSample(20), prior={"scale": 1})
    times, heights = lc.plots.predictive(result, ax=ax).lines[0].get_data()
    assert ax.get_xscale() == "log"
    assert np.mean(heights > heights.max() / 10) > 0.3
    shown = np.diff(result.predictive(lc.SameSample(20)).cdf(times[[0, -1]])).item()
    assert np.trapezoid(heights, np.log10(times)) == pytest.approx(shown, abs=0.005)


def test_the_survival_curve_lies_over_scipys_kaplan_meier(ax):
    times, failed = REPAIRS, np.arange(46) % 3 > 0
    lc.plots.survival(exact(lc.LifeData.from_times(times, failed), family="weibull"), ax=ax)
    ages, shares = line(ax, "data")[:, ::3]
    assert shares == pytest.approx(
        stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf.evaluate(ages)
    )


def test_known_parameters_make_a_straight_line_on_probability_paper(ax):
    result = exact(REPAIRS, family="lomax", prior={"shape": 3, "scale": 8})
    times, heights = line(lc.plots.probability(result, ax=ax), "fitted")
    assert heights == pytest.approx(np.log(times))
    tick = dict(zip([label.get_text() for label in ax.get_yticklabels()], ax.get_yticks(), strict=True))
    assert np.exp(tick["10%"]) == pytest.approx(stats.lomax(3, scale=8).ppf(0.1))


def test_the_fan_ends_at_the_forecast(ax):
    result = exact(REPAIRS[:35], lc.TypeII(146, 35), family="weibull", predict=lc.FailureCount(5))
    waits, medians = line(lc.plots.fan(result, ax=ax), "median")
    assert waits[-1] == 5
    assert (np.diff(medians) >= 0).all()
    assert abs(medians[-1] - result.predictions["median"].item()) <= 1


@pytest.mark.parametrize(
    ("family", "prior", "law"),
    [
        (
            "pareto",
            lc.PowerGamma(3, 1, 2, 30),
            lambda rng, n: 30 * rng.random(n) ** (0.5 / rng.gamma(3, 1, n)),
        ),
        ("lomax", lc.GammaGamma(3, 4, 0.5), lambda rng, n: rng.gamma(3, 1 / rng.gamma(4, 2, n))),
    ],
)
def test_a_joint_priors_marginal_is_that_of_draws_from_it(family, prior, law, ax):
    name = "scale" if family == "pareto" else "shape"
    values, heights = line(
        lc.plots.prior_posterior(exact(DOUBLY, family=family, prior=prior), name, ax=ax), "prior"
    )
    drawn = law(np.random.default_rng(1), 200_000)
    inside = ((drawn > values[0]) & (drawn < values[-1])).mean()
    places = np.log10(values) if ax.get_xscale() == "log" else values
    assert np.trapezoid(heights, places) == pytest.approx(inside, abs=0.005)


def test_the_timeline_tells_withdrawn_units_from_running_ones(ax):
    lc.plots.timeline(exact(*lc.datasets.progressive_hybrid(6.5)[:2], predict=lc.Withdrawn(6, 1)), ax=ax)
    lanes = [label.get_text() for label in ax.get_yticklabels()]
    assert lanes == ["8 failed", "4 withdrawn", "13 running", "predicted"]
    assert ax.texts[-1].get_text().startswith("Time of the 1st failure")


def test_the_timeline_sizes_a_group_and_gives_a_count_no_lane(ax):
    data = lc.LifeData.from_times([1, 2, 3, 4, 9], [1, 1, 1, 0, 0], count=[1, 1, 1, 1, 288])
    lc.plots.timeline(exact(data, family="weibull", predict=lc.FailureCount(5)), ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["3 failed", "289 running"]
    one, group = ax.collections[-1].get_sizes()
    assert group > 10 * one
    assert [text.get_text() for text in ax.texts] == ["288"]


def test_the_hazard_of_known_parameters_is_scipys(ax):
    result, law = exact(REPAIRS, family="lomax", prior={"shape": 3, "scale": 8}), stats.lomax(3, scale=8)
    ages, rates = line(lc.plots.hazard(result, ax=ax), "fitted")
    assert rates == pytest.approx(law.pdf(ages) / law.sf(ages))


def test_weibull_paper_has_beta_and_eta(ax):
    result = exact(REPAIRS, family="weibull", prior={"shape": 0.9, "scale": 3.5})
    assert lc.plots.probability(result, ax=ax).get_title("left") == "weibull: beta = 0.9, eta = 3.5"


def test_the_line_of_an_average_is_the_median_of_its_mixture(ax):
    result = exact(REPAIRS[:12], lc.TypeII(20, 12), family="auto", predict=lc.SameSample(13))
    ages, shares = line(lc.plots.survival(result, ax=ax), "fitted average")
    assert shares[-1] == pytest.approx(result.predictive(lc.Reliability(ages[-1])).ppf(0.5), abs=0.01)


def test_a_forecast_stands_beside_the_past_under_its_calendar_labels(ax):
    past = ("2025-03-01", "month", (1, 0, 2))
    data = lc.LifeData.from_times([1, 2, 3, 3], [1, 1, 1, 0], count=[1, 1, 1, 500], calendar=past)
    result = exact(data, family="exponential", predict=lc.FailureCount(2))
    table = result.forecast(2)
    lc.plots.forecast(result, table, ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [1, 0, 2, *table["median"]]
    labels = [label.get_text() for label in ax.get_xticklabels()]
    assert labels == ["2024-12", "2025-01", "2025-02", "2025-03", "2025-04"]
    limits = np.array(ax.collections[0].get_segments())[:, :, 1]
    assert limits.tolist() == table[["et_lower", "et_upper"]].to_numpy().tolist()


def test_a_column_name_is_not_read_as_mathematics(ax):
    result = exact(lc.LifeData(DOUBLY, DOUBLY, label=r"$\oops$ hours"))
    lc.plots.survival(result, ax=ax).figure.savefig(io.BytesIO(), dpi=30)
    assert ax.get_xlabel() == r"Age (\$\oops\$ hours)"


def test_what_cannot_be_drawn_is_refused(ax):
    with pytest.raises(lc.InputError, match="No unit is running"):
        lc.plots.fan(exact(DOUBLY), ax=ax)
    with pytest.raises(lc.InputError, match="Pass what fit_and_predict"):
        lc.plots.timeline(DOUBLY, ax=ax)
    with pytest.raises(lc.InputError, match="Fit a Regression"):
        lc.plots.life_stress(exact(DOUBLY), ax=ax)
    with pytest.raises(lc.InputError, match="Pass the table"):
        lc.plots.forecast(exact(DOUBLY), exact(DOUBLY).predictions, ax=ax)
