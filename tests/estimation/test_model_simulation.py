"""`simulate` for the larger models, against the chances that SciPy gives."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from tests.examples import SCHEMES
from tests.scipy_models import CASES, incidence, survival

EDGES = [0, 10, 40, 70, 100]
MODES, DEFECTIVE, HEATED = CASES["modes"], CASES["defective"], CASES["regression"]


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
@pytest.mark.parametrize(
    "scheme", [lc.TypeI(4000, 100), lc.Inspections(4000, EDGES[1:])], ids=["timed", "inspected"]
)
def test_failures_fall_by_age_mode_and_condition_as_they_should(case, scheme):
    data, condition = case.simulated(scheme, 1), case.conditions[-1]
    here = np.all([data.count > 0, *(data.covariates[name] == x for name, x in condition.items())], axis=0)
    laws = case.at(condition)
    counts, chances = [data.count[here & (data.upper == np.inf)].sum()], [survival(laws, 100)]
    for mode in laws:
        for start, end in pairwise(EDGES):
            counts.append(
                data.count[here & (data.mode == mode) & (data.upper > start) & (data.upper <= end)].sum()
            )
            chances.append(incidence(laws, mode, start, end))
    assert sum(counts) == 4000
    assert (
        stats.binom.cdf(counts, 4000, chances).min()
        > 1e-4
        < stats.binom.sf(np.subtract(counts, 1), 4000, chances).min()
    )


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_every_scheme_gives_each_failure_a_mode_and_each_unit_its_condition(scheme):
    case = CASES["heated_mode"]
    case = case._replace(parameters=case.parameters | {"surge.scale": 4, "wear.scale": 2})
    data = case.simulated(scheme, 1)
    assert ((data.mode != "") == (data.upper < np.inf)).all()
    assert [data.count[data.covariates["temp_c"] == t].sum() for t in (70, 95)] == [scheme.units] * 2


def test_each_condition_may_have_its_own_scheme():
    schemes = [lc.Progressive([3, 0, 2]), lc.TypeII(5, 4)]
    data = lc.simulate(
        schemes, family=HEATED.model, parameters=HEATED.parameters, at=HEATED.conditions, seed=1
    )
    assert str(data) == "13 units: 7 failed, 3 running, 3 retired"


def test_one_level_of_a_factor_can_be_tested_alone():
    model = lc.Regression("weibull", {"lot": "factor"}, {"lot": "a"})
    truth = {"shape": 2, "scale": 10, "lot[b]": np.log(3)}
    a, b = (lc.simulate(lc.Complete(4), family=model, parameters=truth, at={"lot": x}, seed=1) for x in "ab")
    assert b.lower == pytest.approx(3 * a.lower)


def test_modes_may_be_numbers_with_points_in_them():
    truth = {"1.scale": 1, "1.1.scale": 1}
    data = lc.simulate(lc.Complete(30), family=lc.CompetingRisks("exponential"), parameters=truth, seed=1)
    assert set(data.mode) == {"1", "1.1"}


@pytest.mark.parametrize(
    ("case", "changed", "message"),
    [
        (DEFECTIVE, {"scheme": lc.Complete(30)}, "70% of units never fail. Choose a scheme that stops"),
        (DEFECTIVE, {"scheme": lc.Progressive([0] * 25 + [4])}, "never came"),
        (DEFECTIVE, {"at": {"temp_c": 80}}, "has no covariates"),
        (DEFECTIVE, {"parameters": DEFECTIVE.parameters | {"fraction": 30}}, "at most 1"),
        (HEATED, {}, "depends on 'temp_c'.* at="),
        (HEATED, {"at": {"temp": 80}}, "Unknown covariate"),
        (HEATED, {"at": {"temp_c": -300}}, "absolute zero"),
        (HEATED, {"at": 80}, "Pass a dict"),
        (HEATED, {"at": [{"temp_c": 80}, {"volts": 3}]}, "the same covariates"),
        (HEATED, {"at": HEATED.conditions, "scheme": [lc.Complete(3)] * 3}, "3 schemes for 2 conditions"),
        (
            HEATED,
            {"at": {"temp_c": 80}, "family": lc.Regression("lognormal", {"temp_c": "arrhenius"})},
            "at which temp_c the stated scale holds",
        ),
        (MODES, {"parameters": {"shape": 1, "scale": 2}}, "'wear.shape'"),
        (MODES, {"parameters": {"a.shape": 1, "a.scale": 2, "b.shape": 2}}, "no value for b.scale"),
    ],
)
def test_what_cannot_be_simulated_is_refused(case, changed, message):
    arguments = {"scheme": lc.TypeI(9, 50), "family": case.model, "parameters": case.parameters} | changed
    with pytest.raises(lc.InputError, match=message):
        lc.simulate(**arguments, seed=1)
