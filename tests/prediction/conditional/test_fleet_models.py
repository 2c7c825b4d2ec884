"""Counts and waits under the larger models, with known parameters, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import integrate, stats

import lifecast as lc
from tests.examples import exact
from tests.prediction.conditional.test_fleet import convolved

pytestmark = pytest.mark.filterwarnings("ignore::lifecast.LifecastWarning")
AGES, SIZES, LOADS = np.array([1.0, 1.0, 6.0]), [10, 20, 5], np.array([1.0, 3.0, 3.0])
FLEET = lc.LifeData.from_times(
    [4, 5, *AGES],
    [1, 1, 0, 0, 0],
    count=[1, 1, *SIZES],
    covariates={"load": [1, 3, *LOADS]},
    mode=["surge", "wear", None, None, None],
)
LAW, SURGE = stats.weibull_min(2, scale=8), stats.weibull_min(0.7, scale=30)
PLAIN = {"shape": 2, "scale": 8}
MODES = {"wear.shape": 2, "wear.scale": 8, "surge.shape": 0.7, "surge.scale": 30}
BY_LOAD = lc.Regression("weibull", {"load": "linear"})


def scale_at(loads):
    return 8 * np.exp(-0.4 * (loads - BY_LOAD.bind(FLEET).reference_condition["load"]))


MODELS = pytest.mark.parametrize(
    ("family", "prior", "survival"),
    [
        (BY_LOAD, PLAIN | {"load": -0.4}, lambda ages: LAW.sf(8 * ages / scale_at(LOADS))),
        (lc.Defective("weibull"), PLAIN | {"fraction": 0.4}, lambda ages: 1 - 0.4 * LAW.cdf(ages)),
        (lc.Threshold("weibull"), PLAIN | {"threshold": 2.5}, lambda ages: LAW.sf(ages - 2.5)),
        (lc.CompetingRisks("weibull"), MODES, lambda ages: LAW.sf(ages) * SURGE.sf(ages)),
    ],
    ids=["regression", "defective", "threshold", "modes"],
)


@MODELS
def test_the_count_in_a_period(family, prior, survival):
    expected = convolved((survival(AGES + 1) - survival(AGES + 4)) / survival(AGES), SIZES)
    found = exact(FLEET, family=family, prior=prior, predict=lc.FailureCount(4, after=1))
    assert found.predictive(found.targets[0]).pmf(range(36)) == pytest.approx(expected, abs=1e-12)


@MODELS
@pytest.mark.parametrize("rank", [1, 4])
def test_the_wait(family, prior, survival, rank):
    result = exact(FLEET, family=family, prior=prior, predict=lc.NextFailure(rank))
    waits = result.predictions.iloc[0, :3]
    reached = [convolved(1 - survival(AGES + wait) / survival(AGES), SIZES)[rank:].sum() for wait in waits]
    assert reached == pytest.approx([0.5, 0.025, 0.975], rel=1e-6)


def test_a_failure_that_needs_too_many_defective_units_never_comes():
    prior, target = PLAIN | {"fraction": 0.4}, lc.NextFailure(14)
    result = exact(FLEET, family=lc.Defective("weibull"), prior=prior, predict=target)
    defective = convolved(0.4 * LAW.sf(AGES) / (1 - 0.4 * LAW.cdf(AGES)), SIZES)
    assert result.predictive(target).never == pytest.approx(defective[:14].sum())
    assert result.predictions["et_upper"].item() == np.inf


def test_shipments_work_at_their_own_condition():
    options = {"family": BY_LOAD, "prior": PLAIN | {"load": -0.4}}
    result = exact(FLEET, predict=lc.FailureCount(4, shipments={1: 9}, at={"load": 5}), **options)
    ages, law = np.r_[AGES, -1], stats.weibull_min(2, scale=scale_at(np.r_[LOADS, 5]))
    expected = convolved(1 - law.sf(ages + 4) / law.sf(ages), [*SIZES, 9])
    assert result.predictive(result.targets[0]).pmf(range(45)) == pytest.approx(expected, abs=1e-12)
    for needs_a_condition in ({"shipments": {1: 9}}, {"replace": True}):
        with pytest.raises(lc.InputError, match="no value is given for new units"):
            result.predictive(lc.FailureCount(4, **needs_a_condition))


def test_one_mode_counts_while_all_act():
    def rate(age):
        return SURGE.pdf(age) * LAW.sf(age)

    chances = [integrate.quad(rate, age + 1, age + 9)[0] / (LAW.sf(age) * SURGE.sf(age)) for age in AGES]
    result = exact(FLEET, family=lc.CompetingRisks("weibull"), prior=MODES)
    found = result.predictive(lc.FailureCount(9, after=1, mode="surge"))
    assert found.pmf(range(36)) == pytest.approx(convolved(chances, SIZES), abs=1e-8)
    with pytest.raises(lc.InputError, match="'surge', 'wear'"):
        result.predictive(lc.FailureCount(9, mode="rust"))


def test_one_of_two_constant_hazards_is_poisson_under_replacement():
    prior = {"wear.scale": 8, "surge.scale": 30}
    result = exact(FLEET, family=lc.CompetingRisks("exponential"), prior=prior)
    found = result.predictive(lc.FailureCount(20, after=2, mode="surge", replace=True))
    assert found.cdf(range(50)) == pytest.approx(stats.poisson.cdf(range(50), 35 * 18 / 30), abs=1e-6)


@pytest.mark.parametrize("replace", [False, True])
def test_the_modes_of_a_future_add_up(replace):
    targets = [lc.FailureCount(9, mode=mode, replace=replace) for mode in ("surge", "wear", None)]
    result = exact(FLEET, family=lc.CompetingRisks("weibull"), prior=MODES, predict=targets, seed=1)
    drawn = result.idata.predictions["prediction"].to_numpy().reshape(-1, 3)
    assert (drawn[:, 0] + drawn[:, 1] == drawn[:, 2]).all()
    means = [result.predictive(target).mean() for target in targets]
    assert (np.abs(drawn.mean(axis=0) - means) < 4 * stats.sem(drawn)).all()
