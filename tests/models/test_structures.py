"""One battery for every larger model, nested ones too, against the same model built from SciPy."""

import numpy as np
import pytest
from scipy import integrate

import lifecast as lc
from lifecast.numerics.backend import NUMPY
from tests import scipy_models
from tests.examples import exact
from tests.scipy_models import CASES, density, incidence, survival

every_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)
with_modes = pytest.mark.parametrize("name", ["modes", "heated_mode", "defects_and_wear"])
AGES = np.array([1e-3, 2.0, 9.0, 26.0, 36.0, 80.0, 150.0])


@pytest.fixture(autouse=True)
def _log_of_zero():
    with np.errstate(all="ignore"):
        yield


@every_case
def test_hazard_rate_and_density(case):
    family, theta = case.bound()
    for condition in case.conditions:
        here, laws = family.at(condition), case.at(condition)
        alive, failing = survival(laws, AGES), sum(density(laws, mode, AGES) for mode in laws)
        assert here.hazard_at(AGES, theta) == pytest.approx(-np.log(alive), rel=1e-10, abs=1e-15)
        for formula, expected in (here.log_density, failing), (here.log_hazard, failing / alive):
            assert np.exp(formula(NUMPY, np.log(AGES), theta)) == pytest.approx(expected, rel=1e-9, abs=0)


@every_case
def test_the_inverse_holds_from_the_first_failures_to_those_that_never_come(case):
    (family, theta), laws = case.bound(), case.at(case.conditions[0])
    family, total = family.at(case.conditions[0]), -np.log(survival(laws, np.inf))
    hazards = np.array([1e-9, 1e-3, 0.2, 0.35, 0.36, 0.9, 3.0, 200.0])
    ages, reached = np.exp(family.log_time_at(hazards, theta)), hazards < total
    assert family.total_hazard(theta) == pytest.approx(total)
    assert -np.log(survival(laws, ages[reached])) == pytest.approx(hazards[reached], rel=1e-6, abs=0)
    assert (ages[~reached] == np.inf).all()


@pytest.mark.parametrize("name", ["regression", "three_relations", "threshold", "defective"])
def test_the_mean(name):
    case = CASES[name]
    (family, theta), law = case.bound(), case.at(case.conditions[1 % len(case.conditions)])[""]
    mean = np.exp(family.at(case.conditions[1 % len(case.conditions)]).log_mean(theta))
    assert mean == pytest.approx(law.of.mean() if law.fraction == 1 else np.inf)


@with_modes
@pytest.mark.parametrize(("start", "end"), [(0, 0.5), (0, 60), (20, 45), (70, 71), (0, np.inf), (90, 5000)])
def test_incidence_is_the_integral_of_each_modes_density(name, start, end):
    case = CASES[name]
    (family, theta), laws = case.bound(), case.at(case.conditions[0])
    for mode in laws:
        expected = incidence(laws, mode, start, end) / survival(laws, start)
        found = family.at(case.conditions[0]).incidence(mode, start, end, theta)
        assert found == pytest.approx(expected, rel=1e-5, abs=1e-7)


def test_incidence_at_many_points_and_conditions_is_that_at_each():
    (family, theta), rng = CASES["heated_mode"].bound(), np.random.default_rng(1)
    points, starts = np.array(theta)[:, None] + rng.normal(0, 0.7, (len(theta), 1500)), np.array([0.0, 50, 9])
    heats = [60, 80, 120]
    given = family.given(family.terms({"temp_c": heats}, 3))
    found = given.incidence("wear", starts, starts + 70, list(points[..., None]))
    for i in (0, 701, 1499):
        each = [
            family.at({"temp_c": heat}).incidence("wear", start, start + 70, list(points[:, i]))
            for heat, start in zip(heats, starts, strict=True)
        ]
        assert found[i] == pytest.approx(each, abs=1e-5)


@with_modes
def test_a_mode_alone_and_designed_out(name):
    case = CASES[name]
    (family, theta), laws = case.bound(), case.at(case.conditions[0])
    first, second = laws
    for part in family.only(second), family.without(first):
        hazard = part.at(case.conditions[0]).hazard_at(AGES, theta)
        assert np.exp(-hazard) == pytest.approx(laws[second].sf(AGES))


@every_case
@pytest.mark.parametrize(
    "scheme", [lc.TypeI(25, 90.0), lc.Inspections(60, [10, 40, 90], [3, 3, 0])], ids=["timed", "inspected"]
)
def test_the_likelihood(case, scheme):
    data = case.simulated(scheme, 1)
    found = lc.fit_mle(data, family=case.model, known=case.parameters).log_likelihood
    assert found == pytest.approx(scipy_models.log_likelihood(case, data, None), abs=1e-5)


@every_case
def test_late_entry_divides_by_the_chance_of_getting_there(case):
    data = case.simulated(lc.TypeI(25, 90.0), 1)
    late = data.take(slice(None), entry=data.lower * 0.8)
    plain, truncated = (lc.fit_mle(x, family=case.model, known=case.parameters) for x in (data, late))
    conditions = ({name: x[row] for name, x in data.covariates.items()} for row in range(len(data)))
    entered = [np.log(survival(case.at(at), age)) for at, age in zip(conditions, late.entry, strict=True)]
    assert truncated.log_likelihood == pytest.approx(plain.log_likelihood - entered @ data.count)


def test_a_rate_that_is_infinite_at_birth_does_the_incidence_no_harm():
    case = CASES["modes"]._replace(parameters=CASES["modes"].parameters | {"surge.shape": 0.1})
    family, theta = case.bound()
    # Over the surge's own cumulative hazard h, where nothing is infinite.
    expected, _ = integrate.quad(lambda h: np.exp(-h - (200 * h**10 / 90) ** 4), 0, 0.5**0.1, epsrel=1e-10)
    assert family.incidence("surge", 0, 100, theta) == pytest.approx(expected, rel=1e-4)


def test_a_stress_needs_no_value_once_its_only_mode_is_designed_out():
    # Theory: the exponential's B10 is its scale times -log(0.9).
    data = lc.LifeData.from_times(
        [50, 300, 420, 610],
        [1, 1, 1, 0],
        mode=["surge", "wear", "wear", None],
        covariates={"x": [0, 1, 0, 1]},
    )
    model = lc.CompetingRisks({"surge": "exponential", "wear": lc.Regression("exponential", {"x": "linear"})})
    known = {"surge.scale": 900, "wear.scale": 700, "wear.x": 0.1}
    left = exact(data, family=model, prior=known, predict=lc.FailureCount(100)).without("wear")
    assert left.predictive(lc.LifeQuantile(0.1)).ppf(0.5) == pytest.approx(-900 * np.log(0.9))
    shipped = left.predictive(lc.FailureCount(100, shipments={0: 9}))
    assert shipped.mean() == pytest.approx(-10 * np.expm1(-100 / 900))
