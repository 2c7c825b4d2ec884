"""The table of periods: its figures, its labels, and whether its limits hold their level."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifecast as lc
from lifecast.data.life_data import Calendar
from lifecast.fitting.forecast import period_labels
from tests.examples import MIXED, exact

COLUMNS = ["mean", "median", "et_lower", "et_upper"]
LEVELS = [0.5, 0.025, 0.975]
COHORT = lc.LifeData.from_times([1, 2], [1, 0], count=[1, 500])


@pytest.fixture(scope="module")
def known():
    return exact(COHORT, family="weibull", prior={"shape": 2, "scale": 20})


def test_one_cohort_with_known_parameters_is_binomial(known):
    table, law = known.forecast(4, 1.5, warranty=6, cost=85), stats.weibull_min(2, scale=20)
    alive = law.sf([2, 3.5, 5, 6, 6]) / law.sf(2)
    for prefix, chances in {"": -np.diff(alive), "total_": 1 - alive[1:]}.items():
        expected = np.array([[500 * p, *stats.binom.ppf(LEVELS, 500, p)] for p in chances])
        assert table[[prefix + name for name in COLUMNS]].to_numpy() == pytest.approx(expected)
        assert table[[f"{prefix}cost_{name}" for name in COLUMNS]].to_numpy() == pytest.approx(85 * expected)
    assert table.index.tolist() == [1, 2, 3, 4]
    assert table.shape == (4, 16)


def test_each_row_is_a_failure_count_of_the_average():
    result, options = exact(MIXED, family="auto", level=0.8), {"warranty": 7, "shipments": {0: 30, 1: 20}}
    row = result.forecast(2, **options).loc[2]
    for prefix, after in {"": 1, "total_": 0}.items():
        count = result.predictive(lc.FailureCount(2, after=after, **options))
        expected = [count.mean(), count.ppf(0.5), *count.interval(0.8)]
        assert row[[prefix + name for name in COLUMNS]].tolist() == pytest.approx(expected)


def test_with_replacement_at_a_constant_hazard_every_period_is_alike():
    table = exact(COHORT, family="exponential", prior={"scale": 20}).forecast(3, 10, replace=True)
    expected = [250, *stats.poisson.ppf(LEVELS, 250)]
    assert table[COLUMNS].to_numpy() == pytest.approx(np.array([expected] * 3))


@pytest.mark.parametrize(
    ("calendar", "length", "labels"),
    [
        (Calendar("2025-12-01", "month"), 1, ["2025-12", "2026-01"]),
        (Calendar("2025-10-01", "month"), 3, ["2025 Q4", "2026 Q1"]),
        (Calendar("2025-11-01", "quarter"), 1, ["2025-11 to 2026-01", "2026-02 to 2026-04"]),
        (Calendar("2025-01-01", "month"), 12, ["2025", "2026"]),
        (Calendar("2025-01-31", "month"), 1, ["2025-01-31 to 2025-02-27", "2025-02-28 to 2025-03-30"]),
        (Calendar("2024-02-26", "day"), 7, ["2024-02-26 to 2024-03-03", "2024-03-04 to 2024-03-10"]),
        (Calendar("--12-01", "month"), 1, ["Dec", "Jan"]),
        (Calendar("--11-01", "quarter"), 1, ["Nov to Jan", "Feb to Apr"]),
        (Calendar("--05-01", "month"), 12, ["May to Apr", "May of year 2 to Apr of year 2"]),
        (Calendar("--05-01", "month"), 0.5, []),
        (Calendar("", "month"), 1, []),
    ],
)
def test_periods_carry_their_calendar_labels(calendar, length, labels):
    assert period_labels(calendar, 2, length) == labels


def test_a_nevada_chart_gives_the_months_that_follow_it(tmp_path):
    chart = "shipped,units,2025-02,2025-03,2025-04\n2025-01,900,2,4,7\n2025-02,1000,,3,4\n2025-03,800,,,2\n"
    (tmp_path / "chart.csv").write_text(chart)
    table = exact(lc.read(tmp_path / "chart.csv", echo=False), family="weibull").forecast(2)
    assert table["label"].tolist() == ["2025-05", "2025-06"]


def test_a_bound_is_one_sided(known):
    table, chances = known.forecast(2, 3, bound="upper", cost=2), -np.expm1((4 - np.array([25, 64])) / 400)
    assert table["total_upper_bound"].tolist() == stats.binom.ppf(0.95, 500, chances).tolist()
    assert table["cost_upper_bound"].tolist() == (2 * table["upper_bound"]).tolist()


def test_it_notes_the_cover_and_from_when_it_extrapolates(known):
    far, cover = known.forecast(3, warranty=9).attrs["notes"]
    assert "still covers 500 of the 500 running units" in cover
    assert far.startswith("From period 2 the forecast is about ages far past")


@pytest.mark.parametrize(
    ("options", "message"),
    [({"warranty": 2}, "covers none"), ({"shipments": {2027: 1200}}, "1,200 enter service too late")],
)
def test_a_likely_slip_of_units_is_a_warning(known, options, message):
    with pytest.warns(lc.LifecastWarning, match=message):
        known.forecast(3, **options)


@pytest.mark.parametrize(
    "options", [{"periods": 0}, {"periods": 1e6}, {"length": 0}, {"cost": -1}, {"level": 95}]
)
def test_bad_arguments_are_refused_by_name(known, options):
    with pytest.raises(lc.InputError, match=next(iter(options))):
        known.forecast(**{"periods": 3, **options})


def test_progress_is_shown_on_request(known, capsys):
    known.forecast(2, progress=True)
    assert "Forecasting" in capsys.readouterr().err


@pytest.mark.long
def test_the_limits_hold_their_level_where_plug_in_poisson_limits_do_not(record_figure):
    """Twelve monthly cohorts of 500, with returns counted by month, and the next two half-years."""
    rng, law, runs = np.random.default_rng(1), stats.weibull_min(1.5, scale=150), 400
    ages, held = np.arange(1, 13), []
    for _ in range(runs):
        lives = law.rvs((500, 12), rng)
        months, returns = np.unique(np.ceil(lives[lives <= ages]), return_counts=True)
        running = (lives > ages).sum(axis=0)
        data = lc.LifeData(np.r_[months - 1, ages], np.r_[months, ages * np.inf], np.r_[returns, running])
        table = exact(data, family="weibull").forecast(2, 6)
        shape, scale = lc.fit_mle(data, family="weibull").parameters["estimate"]
        fitted, row = stats.weibull_min(shape, scale=scale), {}
        for name, period, prefix, start in [
            ("first", 1, "", 0),
            ("second", 2, "", 6),
            ("year", 2, "total_", 0),
        ]:
            came = ((lives > ages + start) & (lives <= ages + 6 * period)).sum()
            expected = running @ ((fitted.sf(ages + start) - fitted.sf(ages + 6 * period)) / fitted.sf(ages))
            ours = table.loc[period, [f"{prefix}et_lower", f"{prefix}et_upper"]]
            for method, (low, high) in {
                "ours": ours,
                "plug-in": stats.poisson.interval(0.95, expected),
            }.items():
                row[method, name] = low <= came <= high
        held.append(row)
    shares = pd.DataFrame(held).mean()
    record_figure(", ".join(f"{method} {name} {share:.3f}" for (method, name), share in shares.items()))
    for (method, _), share in shares.items():
        assert abs(share - 0.95) < 3 * np.sqrt(0.95 * 0.05 / runs) if method == "ours" else share < 0.8
