"""One unit's remaining life, very large future samples, and failures that may never come, against theory."""

import math

import numpy as np
import pytest
from scipy import special, stats

import lifecast as lc
from tests.examples import DOUBLY, DOUBLY_SCHEME, REPAIRS, exact

# The families are not chosen to fit the data.
pytestmark = pytest.mark.filterwarnings("ignore::lifecast.LifecastWarning")

SHARES = np.array([0.5, 0.025, 0.975])


@pytest.mark.parametrize("age", [0, 7, 1e9])
def test_an_exponential_unit_has_a_lomax_wait_at_any_age(age):
    result = exact(REPAIRS, family="exponential", predict=lc.RemainingLife(age))
    wait = stats.lomax(46, scale=REPAIRS.sum())
    assert result.predictions.iloc[0].tolist() == pytest.approx([*wait.ppf(SHARES), 0, wait.ppf(0.95)])


@pytest.mark.parametrize("family", ["pareto", "weibull"])
def test_the_last_running_unit_waits_its_remaining_life(family):
    targets = [lc.RemainingLife(DOUBLY[-1]), lc.NextFailure()]
    remaining, following = exact(
        DOUBLY, lc.TypeII(10, 9), family=family, predict=targets
    ).predictions.to_numpy()
    assert remaining == pytest.approx(following, rel=1e-5)


@pytest.mark.parametrize(("size", "rank"), [(10**4, 3000), (10**7, 10**7), (10**10, 10**9)])
def test_a_failure_among_very_many(size, rank):
    # Theory: given the hazard at which it comes, a lognormal's log-time is noncentral t.
    result = exact(REPAIRS, family="lognormal", predict=lc.FutureSample(size, rank))
    scores, weights = special.roots_hermitenorm(24)
    survivors = stats.beta(size - rank + 1, rank)
    left = np.where(scores < 0, survivors.ppf(special.ndtr(scores)), survivors.isf(special.ndtr(-scores)))
    logs, limits = np.log(REPAIRS), result.predictions.iloc[0].to_numpy()[:3, None]
    pivots = stats.nct(45, -special.ndtri(left) * math.sqrt(46))
    found = pivots.cdf((np.log(limits) - logs.mean()) / stats.sem(logs)) @ weights / weights.sum()
    assert result.check.passed
    assert found == pytest.approx(SHARES, rel=2e-6)


def test_an_absurd_size_is_refused_at_once():
    with pytest.raises(lc.InputError, match="past the limit"):
        lc.FutureSample(10**15, 1)


def test_a_target_prints_only_the_arguments_that_were_given():
    assert repr(lc.FutureSample(5, 2)) == "FutureSample(size=5, rank=2)"
    assert repr(lc.RemainingLife(9, at={"volts": 20.0})) == "RemainingLife(age=9, at={'volts': 20})"


@pytest.fixture(scope="module")
def defective():
    """Every unit that can fail has, 9 of 40. So under the default prior the fraction is Beta(9, 32)."""
    return exact(
        DOUBLY,
        lc.TypeI(40, 1000),
        family=lc.Defective("weibull"),
        prior={"shape": 5, "scale": 13},
        predict=[lc.FutureSample(1, 1), lc.LifeQuantile(0.3), lc.MeanLife(), lc.FutureSample(30, 1)],
    )


def test_the_chance_that_a_failure_never_comes(defective):
    never = [defective.predictive(target).never for target in defective.targets]
    expected = [32 / 41, stats.beta(9, 32).cdf(0.3), 1, stats.betabinom(30, 9, 32).pmf(0)]
    assert never == pytest.approx(expected, abs=1e-3)  # what importance sampling promises
    life = defective.predictive(lc.FutureSample(1, 1))
    assert life.sf(math.inf) == life.never
    assert life.mean() == math.inf
    assert np.isinf(life.rvs(4000, seed=1)).mean() == pytest.approx(32 / 41, abs=0.025)


def test_a_limit_is_infinite_for_that_reason(defective):
    median, lower, upper = defective.predictions.iloc[0, :3]
    assert defective.check.passed
    assert median == upper == math.inf
    assert stats.weibull_min(5, scale=13).cdf(lower) * 9 / 41 == pytest.approx(0.025, abs=1e-3)
    reasons = [warning for warning in defective.warnings if " inf" in warning]
    assert len(reasons) == 3
    assert all("never" in reason and "floating point" not in reason for reason in reasons)
    assert "78% chance" in reasons[0]


def test_a_chance_too_small_to_make_a_limit_infinite_is_noted(defective):
    chance = f"{stats.betabinom(30, 9, 32).pmf(0):.1%} chance"
    assert any("size=30" in note and chance in note for note in defective.notes)


def test_a_unit_that_has_outlived_the_weak_ones_is_safe(defective):
    assert defective.predictive(lc.RemainingLife(100)).never == pytest.approx(1)
    assert defective.predictive(lc.SameSample(10)).never == pytest.approx(1)


@pytest.mark.parametrize(
    ("model", "known"),
    [(lc.Defective("weibull"), {"fraction": 1}), (lc.Threshold("weibull"), {"threshold": 0})],
)
def test_a_larger_model_with_its_extra_parameter_known_is_the_plain_one(model, known):
    targets = [lc.SameSample(1), lc.SameSample(15), lc.RemainingLife(12), lc.LifeQuantile(0.1), lc.MeanLife()]
    larger = exact(DOUBLY, DOUBLY_SCHEME, family=model, prior=known, predict=targets)
    plain = exact(DOUBLY, DOUBLY_SCHEME, family="weibull", predict=targets)
    assert larger.predictions.to_numpy() == pytest.approx(plain.predictions.to_numpy(), rel=1e-5)


def test_a_known_threshold_shifts_every_age():
    targets = [
        lc.SameSample(1),
        lc.SameSample(15),
        lc.FutureSample(5, 1),
        lc.LifeQuantile(0.1),
        lc.MeanLife(),
    ]
    options = {"scheme": DOUBLY_SCHEME, "predict": targets}
    later = exact(DOUBLY, family=lc.Threshold("weibull"), prior={"threshold": 9}, **options)
    plain = exact(DOUBLY - 9, family="weibull", **options)
    assert later.predictions.to_numpy() == pytest.approx(plain.predictions.to_numpy() + 9, rel=1e-5)
