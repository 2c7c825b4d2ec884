"""A study's figures against theory, and its many-at-once path against `fit_and_predict` and `fit_mle`."""

import math

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from lifecast.studies import chunk
from lifecast.studies.outcomes import Status
from lifecast.studies.scenario import grid
from tests.examples import PLAN, SCHEMES

TRUTH = {"shape": 2, "scale": 1}
PARETO = {"family": "pareto", "parameters": TRUTH, "seed": 1}
NEW = lc.FutureSample(20, 1)
DESIGNS = {
    "known scale": (
        lc.MidCensored(20, 8, 4),
        "pareto",
        {"shape": lc.Gamma(2, 1), "scale": 1},
        [NEW, lc.SameSample(10)],
    ),
    "known shape": (lc.MidCensored(6, 1, 4), "pareto", {"shape": 2, "scale": lc.Power(0.5, 0.5)}, [NEW]),
    "conjugate": (lc.Progressive(PLAN), "pareto", lc.PowerGamma(2, 1, 1, 2), [lc.FutureSample(18, 4, PLAN)]),
    "early ranks unseen": (
        lc.DoublyCensored(20, 3, 11),
        "pareto",
        None,
        [NEW, lc.SameSample(1), lc.SameSample(15)],
    ),
    "timed": (lc.ProgressiveHybrid(PLAN, 1.3), "pareto", None, [lc.NextFailure(2), lc.FailureCount(1)]),
    "a curved ridge": (lc.TypeII(30, 20), "lomax", None, [lc.FutureSample(10, 10)]),
    "inspections": (SCHEMES[-1], "lognormal", None, [lc.Withdrawn(1, 2), lc.Withdrawn("end", 1)]),
    "an HPD clear of its spike": (lc.TypeII(20, 10), "weibull", None, [lc.FutureSample(1, 1)]),
}


@pytest.mark.parametrize(("scheme", "family", "prior", "targets"), DESIGNS.values(), ids=DESIGNS)
def test_many_at_once_give_what_each_gives_alone(scheme, family, prior, targets, monkeypatch, full):
    (scenario,) = grid(
        targets, "exact", True, scheme=scheme, family=family, parameters=TRUTH, prior=prior, level=0.95
    )
    work = chunk.Chunk(scenario, 1, 0, 40 if full else 2)
    with monkeypatch.context() as patch:
        patch.setattr(chunk, "fill_one_test", lambda *_: None)
        together = chunk.run_chunk(work)
    monkeypatch.setattr(chunk, "_GRIDS", ())
    alone, done = chunk.run_chunk(work), together.prediction_status == Status.ANSWERED
    assert done.mean() > 0.9
    found, expected = together.limits[done], alone.limits[done]
    for ends, tolerance in ((slice(2), 1e-4), (slice(2, 4), 2e-3)):
        assert (abs(found - expected)[:, ends] <= tolerance * np.diff(expected[:, ends])).all()
    assert np.diff(found[:, 2:]) == pytest.approx(np.diff(expected[:, 2:]), rel=1e-4)
    done = (together.estimate_status[:, 1:] == Status.ANSWERED).all(axis=1)
    assert done.mean() > 0.9
    assert together.estimates[done, 1:] == pytest.approx(alone.estimates[done, 1:], rel=3e-3)
    runs = scenario.run(work.tests, work.stream(0))
    for test, figures in enumerate(together.estimates[:, 0]):
        options = {"family": family, "known": scenario.density.known, "interval": "observed"}
        if together.estimate_status[test, 0] == Status.NO_MAXIMUM:
            with pytest.raises(lc.InputError, match="No maximum"):
                lc.fit_mle(scheme.record_of(runs, test), scheme, **options)
        else:
            table = lc.fit_mle(scheme.record_of(runs, test), scheme, **options).parameters
            assert figures == pytest.approx(
                table.loc[scenario.free, ["estimate", "lower", "upper"]], rel=2e-3
            )


def test_coverage_bias_and_duration_are_what_theory_gives():
    targets = [NEW, lc.Withdrawn(1, 2), lc.Withdrawn(10, 3), lc.NextFailure(1), lc.FutureSample(18, 4, PLAN)]
    found = lc.study(lc.Progressive(PLAN), predict=targets, replications=4000, **PARETO)
    assert (abs(found.predictions["et_coverage"] - 0.95) < 4 * found.predictions["et_coverage_se"]).all()
    assert (found.predictions["hpd_median_length"] <= found.predictions["et_median_length"]).all()
    # The ML shape is 2 m / Gamma(m - 1), and the posterior mean (m - 1) / m of that.
    for estimator, bias in (("maximum likelihood", 0.5), ("posterior mean", 0.25)):
        row = found.estimates.loc["shape", estimator]
        assert abs(row["bias"] - bias) < 4 * row["bias_se"]
    exact = found.estimates.loc[[("scale", "maximum likelihood"), ("shape", "posterior mean")]]
    assert (abs(exact["coverage"] - 0.95) < 4 * exact["coverage_se"]).all()
    at_risk, duration = 18 - np.cumsum([0, *np.add(PLAN[:-1], 1)]), found.tests.loc["duration"]
    assert abs(duration["mean"] - np.prod(at_risk / (at_risk - 0.5))) < 4 * duration["mean_se"]
    assert found.tests.loc["failures", "mean"] == 10


def test_a_prior_that_is_sure_and_wrong_shows_in_the_coverage():
    found = lc.study(
        lc.TypeII(20, 5), prior={"shape": lc.Gamma(400, 50)}, predict=lc.SameSample(15), **PARETO
    )
    assert found.predictions["et_coverage"].item() < 0.1


def test_replications_with_no_answer_are_counted_and_shown():
    found = lc.study(
        lc.TypeI(4, 1),
        family="exponential",
        parameters={"scale": 4},
        predict=lc.SameSample(2),
        replications=2000,
        seed=1,
    )
    counts, failures = (
        found.unanswered.loc["SameSample(rank=2)", "replications"],
        stats.binom(4, 1 - math.exp(-0.25)),
    )
    for reason, chance in (("no failure seen", failures.pmf(0)), ("target not left unseen", failures.sf(1))):
        assert stats.binomtest(int(counts[reason]), 2000, chance).pvalue > 1e-3
    assert found.predictions[["answered", "unanswered"]].iloc[0].tolist() == [
        2000 - counts.sum(),
        counts.sum(),
    ]
    assert "no failure seen" in repr(found)
    assert found.estimates.loc[("scale", "posterior mean"), "bias"] == math.inf  # after one failure


def test_with_no_answer_at_all_the_figures_are_missing_and_say_why():
    found = lc.study(lc.TypeII(5, 1), predict=NEW, replications=10, **PARETO)
    assert found.predictions["et_coverage"].isna().all()
    assert found.unanswered.loc[(repr(NEW), "improper posterior")].item() == 10


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_every_scheme_runs_with_its_default_targets(scheme):
    options = {"prior": {"scale": 1}, "replications": 2000, "estimates": False}
    found = lc.study(scheme, **options, **PARETO).predictions
    coverage = (found["et_coverage"] * found["answered"]).sum() / found["answered"].sum()
    # Exactly 95% for schemes of ranks, and close to it under the clock. The targets share their tests.
    assert coverage == pytest.approx(0.95, abs=3 * math.sqrt(0.95 * 0.05 / 2000))


def test_a_grid_is_one_table_of_its_cells():
    schemes, options = [lc.TypeII(9, 4), lc.TypeII(9, 6)], {"predict": NEW, "replications": 50, **PARETO}
    table = lc.study(schemes, level=[0.8, 0.9], **options).predictions
    assert table.index.names == ["scheme", "level", "target"]
    assert table.iloc[2].tolist() == lc.study(schemes[1], level=0.8, **options).predictions.iloc[0].tolist()


def test_a_sampler_sees_the_same_tests():
    options = {"predict": NEW, "replications": 3, **PARETO}
    sampled, exact = (lc.study(lc.TypeII(20, 15), method=method, **options) for method in ("nuts", "exact"))
    assert sampled.predictions["et_length"].item() == pytest.approx(
        exact.predictions["et_length"].item(), rel=0.05
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"predict": lc.SameSample(2)}, "every simulated test.*already seen"),
        ({"replications": 0}, "replications is 0"),
        ({"workers": "all"}, "number of processes"),
        ({"level": []}, "empty list"),
        ({"prior": lc.GammaGamma(1, 1, 1)}, "not for pareto"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(lc.InputError, match=message):
        lc.study(lc.TypeII(9, 4), **PARETO | options)


def test_another_family_can_be_fitted_than_the_one_simulated():
    options = {"family": "weibull", "parameters": TRUTH, "predict": NEW, "replications": 5, "seed": 1}
    same = lc.study(lc.TypeII(20, 10), **options).predictions
    found = lc.study(lc.TypeII(20, 10), fit=["weibull", "auto"], **options)
    lengths = found.predictions["et_length"].droplevel("target")
    assert lengths.index.tolist() == ["weibull", "weibull, lognormal, loglogistic"]
    assert lengths.iloc[0] == pytest.approx(same["et_length"].item(), rel=1e-4)
    assert lengths.iloc[1] != pytest.approx(lengths.iloc[0], rel=1e-3)
    assert found.estimates.empty


@pytest.mark.parametrize(
    ("options", "message"),
    [({"family": "auto"}, "fit='auto'"), ({"fit": [["weibull", "exponential"]]}, "arbitrary")],
)
def test_a_study_refuses_an_average_that_means_nothing(options, message):
    with pytest.raises(lc.InputError, match=message):
        lc.study(lc.TypeII(20, 10), **PARETO | options)


def test_a_defective_fraction_is_simulated_and_fitted():
    # With every parameter known, the limits are the true distribution's, and hold their level.
    truth = {"shape": 2, "scale": 1, "fraction": 0.6}
    model, target = lc.Defective("weibull"), lc.FutureSample(30, 3)
    found = lc.study(
        lc.TypeI(20, 1),
        family=model,
        parameters=truth,
        prior=truth,
        predict=target,
        level=0.5,
        replications=200,
        seed=1,
    ).predictions
    assert found["answered"].item() == 200
    assert found["et_coverage"].item() == pytest.approx(0.5, abs=3 * 0.5 / 200**0.5)


@pytest.mark.parametrize("model", [lc.CompetingRisks("weibull"), lc.Regression("weibull", {"x": "linear"})])
def test_a_model_that_needs_more_columns_is_refused(model):
    with pytest.raises(lc.InputError, match="in a loop"):
        lc.study(lc.TypeII(10, 5), family=model, parameters={"shape": 2, "scale": 1})


def test_the_bound_on_b10_holds_its_level_under_a_type_ii_test():
    # The default prior's limits are the pivotal ones, so their coverage is exact.
    truth = {"family": "exponential", "parameters": {"scale": 1}}
    found = lc.study(
        lc.TypeII(10, 5), **truth, predict=lc.LifeQuantile(0.1), level=0.5, replications=200, seed=1
    )
    assert found.predictions["et_coverage"].item() == pytest.approx(0.5, abs=3 * 0.5 / 200**0.5)
