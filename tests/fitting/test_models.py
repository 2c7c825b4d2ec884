"""A larger model reduces to the plain answers that it contains, and is compared and saved like a family."""

import numpy as np
import pytest

import lifecast as lc
from tests.examples import MIXED, exact
from tests.scipy_models import CASES

TARGETS = [lc.FutureSample(5, 2), lc.NextFailure(), lc.LifeQuantile(0.1), lc.FailureCount(2)]
MODES = CASES["modes"].simulated(lc.TypeI(60, 90), 1)


def same_limits(one, other):
    return one.predictions.to_numpy() == pytest.approx(other.predictions.to_numpy(), rel=1e-5)


@pytest.mark.parametrize(
    ("model", "known"), [(lc.Defective, {"fraction": 1}), (lc.Threshold, {"threshold": 0})]
)
def test_with_its_own_parameter_known_a_model_is_its_family(model, known):
    ours = exact(MIXED, family=model("weibull"), prior=known, predict=TARGETS)
    assert same_limits(ours, exact(MIXED, family="weibull", predict=TARGETS))


def test_a_known_threshold_shifts_every_age():
    times = np.array([1.1, 1.4, 2.0, 2.3, 3.9])
    plain = exact(times, family="gamma", predict=lc.FutureSample(3, 2)).predictions
    shifted = exact(
        times + 7, family=lc.Threshold("gamma"), prior={"threshold": 7}, predict=lc.FutureSample(3, 2)
    )
    assert shifted.predictions.to_numpy() - 7 == pytest.approx(plain.to_numpy(), rel=1e-5)


def test_a_known_slope_rescales_every_age():
    volts = np.resize([1.0, 2.0, 4.0], len(MIXED))
    ages = {name: getattr(MIXED, name) / volts**2 for name in ("lower", "upper", "entry")}
    stressed = MIXED.take(slice(None), **ages, covariates={"volts": volts})
    model, target = lc.Regression("lognormal", {"volts": "power"}), lc.FutureSample(5, 2, at={"volts": 1})
    ours = exact(stressed, family=model, prior={"volts": -2}, predict=target)
    assert same_limits(ours, exact(MIXED, family="lognormal", predict=TARGETS[0]))


def test_modes_with_timed_failures_equal_their_separate_fits():
    """To the 0.001 in probability that importance sampling promises."""
    both, target = exact(MODES, family=lc.CompetingRisks("weibull")), lc.LifeQuantile(0.1)
    for mode, other in ("wear", "surge"), ("surge", "wear"):
        alone = exact(lc.LifeData.from_times(MODES.lower, MODES.mode == mode, MODES.count), family="weibull")
        limits = both.without(other).predictive(target).ppf([0.025, 0.5, 0.975])
        assert alone.predictive(target).cdf(limits) == pytest.approx([0.025, 0.5, 0.975], abs=1e-3)


def test_compare_ranks_the_true_model_first_and_takes_its_prior():
    case = CASES["regression"]
    rival = lc.Regression("exponential", case.model.terms)
    data, priors = case.simulated(lc.TypeI(20, 100), 1), {case.model: {"shape": 0.7}}
    table = lc.compare(data, families=["lognormal", rival, case.model], priors=priors, seed=1)
    assert table.index[0] == case.model.name
    known = lc.fit_mle(data, family=case.model, known={"shape": 0.7}, interval="observed")
    assert table["aic"].iloc[0] == pytest.approx(known.aic)


def test_compare_scores_pooled_and_separate_modes_on_the_same_data():
    """Exponential modes are one exponential whose failures take their modes by chance."""
    table = lc.compare(MODES, families=["exponential", lc.CompetingRisks("exponential")], seed=1)
    for column, error in ("log_likelihood", 1e-6), ("aic", 1e-6), ("elpd_loo", 0.2):
        assert np.ptp(table[column]) < error


def test_a_users_family_of_three_parameters_is_fitted_saved_and_loaded(tmp_path):
    """Its extra parameter multiplies the scale, so with log-normal priors it is a Weibull."""
    prior = {"shape": lc.LogNormal(2, 1), "factor": lc.LogNormal(1, 0.3), "scale": lc.LogNormal(3, 0.4)}
    mine = lc.define_family(
        "mine", lambda t, shape, factor, scale: (t / factor / scale) ** shape, prior=prior
    )
    exact(MIXED, family=mine, predict=TARGETS[0]).save(tmp_path / "fit.nc")
    limits = lc.load(tmp_path / "fit.nc", family=mine).predictive(TARGETS[1]).ppf([0.025, 0.5, 0.975])
    plain = exact(MIXED, family="weibull", prior={"shape": prior["shape"], "scale": lc.LogNormal(3, 0.5)})
    assert plain.predictive(TARGETS[1]).cdf(limits) == pytest.approx([0.025, 0.5, 0.975], abs=1e-3)
    other = lc.define_family("mine", lambda t, shape, factor, scale: (t * factor / scale) ** shape)
    with pytest.raises(lc.InputError, match="another cumulative hazard"):
        lc.load(tmp_path / "fit.nc", family=other)
