"""What the fit check says, of data whose truth is known. `evidence/test_fit_check_rates.py` has how often."""

import math
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import lifecast as lc
from lifecast.fitting.fit_check.best_fit import BestFit, Sample, Start
from lifecast.fitting.fit_check.residuals import Residuals
from lifecast.models.families import NAMES
from lifecast.models.families.catalogue import find_family
from lifecast.models.likelihood import rows_of
from lifecast.numerics.backend import ignore_float_errors
from tests.evidence import fit_check_designs as designs
from tests.evidence.fit_check_designs import verdict
from tests.examples import MIXED, SCHEMES, exact


def ideal(life, units):
    """A sample with no chance in it."""
    return life.ppf((np.arange(units) + 0.5) / units)


WEIBULL = stats.weibull_min(2, scale=100)
LIVES = ideal(WEIBULL, 200)
HUMPS = np.r_[ideal(stats.lognorm(0.1, scale=100), 20), ideal(stats.lognorm(0.1, scale=400), 20)]


def only_warning(check):
    (text,) = check.warnings
    assert not check.passed
    assert check.message == text
    return text


def test_the_right_family_passes_and_the_message_claims_no_more():
    result = exact(LIVES, family="weibull")
    assert result.fit_check.passed
    assert not result.warnings
    assert "says nothing of ages beyond the data" in result.fit_check.message


def test_weibull_lives_under_pareto_warn_and_name_weibull():
    with pytest.warns(lc.LifecastWarning, match="pareto family does not suit"):
        result = lc.fit_and_predict(LIVES, family="pareto", method="exact")
    assert "Pass family='weibull'" in only_warning(result.fit_check)
    assert result.fit_check.message in result.warnings
    assert result.check.passed


@pytest.mark.parametrize("units", [30, 40, 44, 50, 60])
def test_a_rival_is_named_just_when_its_exact_odds_reach_twenty(units):
    lives = ideal(WEIBULL, units)
    weights = exact(lives, family="auto").weights
    assert exact(lives, family="lognormal").fit_check.passed == (weights.max() < 20 * weights["lognormal"])


@pytest.mark.parametrize("family", NAMES)
def test_two_humps_warn_under_every_family(family):
    assert "does not suit the data" in verdict(lc.LifeData.from_times(HUMPS), family).message


def test_two_humps_warn_under_the_average():
    text = only_warning(exact(HUMPS, family="auto").fit_check)
    assert "the best of those averaged" in text
    assert "mixture" in text


@pytest.mark.parametrize(
    ("prior", "words"),
    [
        ({"scale": lc.between(0.05, 0.2)}, "same units as the ages"),
        ({"scale": lc.between(2e4, 4e4)}, "The prior, with scale near"),
        ({"shape": lc.between(9, 11)}, "The prior, with shape near"),
        ({"scale": lc.Power(1, 30)}, "scale"),
        ({"shape": 0.7}, "The known shape of 0.7 contradicts the data: alone they put it near 2"),
        ({"shape": 2, "scale": 300}, "The known scale of 300"),
    ],
)
def test_a_prior_or_known_value_at_odds_with_the_data_warns(prior, words):
    text = only_warning(exact(ideal(WEIBULL, 30), family="weibull", prior=prior).fit_check)
    assert "contradicts the data" in text
    assert words in text


@pytest.mark.parametrize("prior", [{"scale": lc.between(1, 1e4)}, {"shape": 2}, {"scale": lc.Power(1, 1e6)}])
def test_a_vague_or_right_prior_does_not(prior):
    assert exact(ideal(WEIBULL, 30), family="weibull", prior=prior).fit_check.passed


def test_with_no_failure_only_the_prior_can_be_questioned():
    unfailed = lc.LifeData([100], [inf], [50])
    fair, rash = (
        exact(unfailed, family="weibull", prior={"shape": 2, "scale": lc.LogNormal(scale, 0.2)}).fit_check
        for scale in (2000, 50)
    )
    assert "cannot be tested" in fair.message
    assert "lasted with no failure" in only_warning(rash)


def test_lives_that_differ_along_a_pooled_column_warn_and_name_it():
    lives, vendor = np.r_[ideal(WEIBULL, 30), ideal(WEIBULL, 30) / 2.5], np.repeat(["old", "new"], 30)
    pooled = {"vendor": vendor, "bay": np.resize([1, 2, 2, 1], 60)}
    text = only_warning(exact(lc.LifeData.from_times(lives, pooled=pooled), family="weibull").fit_check)
    assert text.startswith("Lives differ along 'vendor', which the model pools: at 'new'")


def test_pooled_modes_warn_only_if_they_strike_at_different_ages():
    by_age, in_turn = np.where(LIVES < 60, "early", "late"), np.resize(["a", "b"], 200)
    assert "CompetingRisks" in only_warning(verdict(lc.LifeData.from_times(LIVES, mode=by_age), "weibull"))
    assert verdict(lc.LifeData.from_times(LIVES, mode=in_turn), "weibull").passed


def inspected_million(error):
    """Failures in each interval are off by this share, up and down in turn."""
    looks = np.r_[0:200:20, inf]
    counts = 1e6 * np.diff(WEIBULL.cdf(looks)) * (1 + error * np.resize([1, -1], 10))
    return lc.LifeData(looks[:-1], looks[1:], counts.round())


def test_with_very_many_units_a_slight_misfit_is_a_note_and_a_large_one_still_warns():
    slight = exact(inspected_million(0.03), family="weibull").fit_check
    assert slight.passed
    assert "slight misfit" in slight.notes[0]
    assert not exact(inspected_million(0.3), family="weibull").fit_check.passed


def test_failures_that_level_off_point_to_a_defective_fraction():
    times, count = np.r_[ideal(stats.weibull_min(0.6, scale=20), 30), 1400], [1] * 30 + [2970]
    data = lc.LifeData.from_times(times, times < 1400, count)
    text = only_warning(exact(data, family="weibull").fit_check)
    assert "about 1% of units" in text
    assert "lc.Defective('weibull')" in text
    assert verdict(data, lc.Defective("weibull")).passed


def test_lives_with_a_floor_point_to_a_threshold():
    lives = 100 + ideal(stats.weibull_min(1.1, scale=30), 400)
    assert "lc.Threshold(" in only_warning(verdict(lc.LifeData.from_times(lives), "lognormal"))
    assert verdict(lc.LifeData.from_times(lives), lc.Threshold("weibull")).passed


def at_four_voltages(top, life=WEIBULL, units=20):
    volts = np.repeat([10.0, 14, 20, 28], units)
    lives = np.r_[np.tile(ideal(life, units), 3), top] * (10 / volts) ** 3
    return lc.LifeData.from_times(lives, covariates={"volts": volts})


POWER_LAW = lc.Regression("weibull", {"volts": "power"})


def test_a_regression_is_questioned_at_each_stress():
    top = ideal(WEIBULL, 20)
    assert not verdict(at_four_voltages(top), POWER_LAW).notes
    assert "at 28 lives are 4 times shorter" in only_warning(verdict(at_four_voltages(top / 4), POWER_LAW))
    wider = verdict(at_four_voltages(top**3 / 100**2), POWER_LAW)
    assert wider.warnings[0].startswith("One shape for every value of 'volts' does not suit")


def test_the_relations_p_value_is_the_f_tests_for_lognormal_lives():
    life = stats.lognorm(0.5, scale=100)
    data = at_four_voltages(ideal(life, 8) / 2.4, life, 8)
    logs, x = np.log(data.lower), np.log(data.covariates["volts"])
    within = (logs.reshape(4, 8).var(axis=1) * 8).sum()
    about_line = ((logs - np.polyval(np.polyfit(x, logs, 1), x)) ** 2).sum()
    p_value = stats.f(2, 28).sf((about_line - within) / 2 / (within / 28))
    (text,) = verdict(data, lc.Regression("lognormal", {"volts": "power"})).notes
    assert f"(p = {p_value:.1g})" in text


def test_a_regression_over_the_wrong_family_names_the_right_one():
    check = verdict(
        at_four_voltages(ideal(WEIBULL, 50), units=50), lc.Regression("lognormal", {"volts": "power"})
    )
    assert "Build the model on 'weibull'" in only_warning(check)


def test_a_slope_is_held_against_its_prior():
    data = at_four_voltages(ideal(WEIBULL, 20))
    assert "alone they put it near -3" in only_warning(
        verdict(data, POWER_LAW, {"volts": lc.Normal(-1, 0.2)})
    )
    assert verdict(data, POWER_LAW, {"volts": lc.Normal(-2.5, 0.5)}).passed


@pytest.mark.parametrize("watch", [designs.fleet, designs.inspected])
def test_the_mode_that_misfits_is_named(watch):
    design = designs.two_modes(400, watch, wear=lambda rng, n: designs.two_humps(rng, n) / 3.3)
    text = only_warning(verdict(*design(np.random.default_rng(1))))
    assert text.startswith("For the failure mode 'wear', the weibull family does not suit")


@pytest.mark.parametrize("watch", [designs.inspected, designs.looked_at_once])
def test_modes_found_at_inspections_raise_no_alarm_however_many_the_units(watch):
    assert verdict(*designs.two_modes(3000, watch)(np.random.default_rng(1))).passed


def test_the_papers_examples_pass_under_their_own_models():
    for dataset in lc.datasets.doubly_censored(), lc.datasets.progressive_hybrid():
        assert exact(dataset.times, dataset.scheme, family="pareto").fit_check.passed
    assert exact(lc.datasets.repair_times().times, family="lomax").fit_check.passed


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_every_scheme_is_checked(scheme):
    record = lc.simulate(scheme, family="weibull", parameters={"shape": 3, "scale": 1.7}, seed=1)
    data = scheme.observe(record).data
    assert verdict(data, "weibull").message.startswith("No misfit")
    assert not verdict(data, "weibull", {"scale": 0.3}).passed


def test_the_verdict_is_repeatable_and_does_not_depend_on_the_unit_of_time():
    first, again, scaled = (exact(LIVES * unit, family="lognormal").fit_check for unit in (1, 1, 1e-9))
    assert first == again
    assert first.message.partition("On these data")[2] == scaled.message.partition("On these data")[2] != ""


def test_the_best_fit_is_scipys_maximum():
    data, family = lc.LifeData.from_times(HUMPS), find_family("weibull")
    best = BestFit.of(Sample.of(data, family, rows_of(data)), family, Start(np.array([0.0, 4]), np.ones(2)))
    fitted = stats.weibull_min(*stats.weibull_min.fit(HUMPS, floc=0))
    assert best.peak.height == pytest.approx(fitted.logpdf(HUMPS).sum(), abs=0.05)


def test_the_rate_of_unseen_failures_is_the_binomial_estimate():
    # 30 of 100 fail within a cumulative hazard of 1, so the best rate is -log(0.7).
    residuals = Residuals.of(
        lc.LifeData([0, 1], [1, inf], [30, 70]), find_family("exponential"), np.empty((0, 2)), [0.0]
    )
    gain = stats.binom.logpmf(30, 100, 0.3) - stats.binom.logpmf(30, 100, 1 - math.exp(-1))
    with ignore_float_errors():
        assert residuals.rates(np.empty(0)).gain == pytest.approx(gain, abs=0.01)


ROW = st.tuples(
    st.sampled_from([0.0, 1e-6, 1.0, 1.0 + 1e-12, 2.0, 3.5, 40.0, 1e9]),
    st.sampled_from([0.0, 0.0, 1e-9, 1.0, inf]),
    st.sampled_from([0, 1, 1, 2, 30, 1000]),
    st.sampled_from([0.0, 0.0, 0.5, 1.0]),
    st.sampled_from([1.0, 2.0, 5.0]),
)
MODELS = [*NAMES, POWER_LAW, lc.Defective("lognormal"), lc.Threshold("weibull"), lc.CompetingRisks("weibull")]


@settings(max_examples=25)
@given(st.lists(ROW, min_size=1, max_size=9), st.sampled_from(MODELS), st.booleans())
def test_no_rows_make_it_raise_or_print_a_non_number(rows, model, has_prior):
    lower, width, count, entered, volts = np.array([*rows, (2, 0, 1, 0, 1)]).T
    upper = np.where(lower + width > 0, lower + width, 1)
    mode = np.where(np.isinf(upper), "", np.where(volts > 1, "a", "b"))
    data = lc.LifeData(lower, upper, count, entered * lower, covariates={"volts": volts}, mode=mode)
    name = find_family(model).bind(data).parameters[0]
    check = verdict(data, model, {name: lc.between(1, 3)} if has_prior else None)
    for text in (check.message, *check.notes):
        assert not {"nan", "inf", ""} & {word.strip(",.()%") for word in text.split(" ")}, text


def test_every_kind_of_row_at_once():
    assert exact(MIXED, family="lognormal").fit_check.passed


@pytest.mark.parametrize("watch", [designs.fleet, designs.entered_late])
def test_merging_very_many_rows_keeps_the_failures_seen_and_expected(watch):
    rng = np.random.default_rng(1)
    data, cuts = watch(designs.LIVES["weibull"](rng, 40_000), rng), np.array([0.05, 0.3, 0.8])
    with ignore_float_errors():
        residuals = Residuals.of(data, find_family("weibull"), np.empty((0, len(data))), np.log([2, 100]))
        whole, merged = residuals.rates(cuts), residuals.merged.rates(cuts)
    assert len(residuals.merged.count) < 6000
    for ours, theirs in (merged.observed, whole.observed), (merged.expected, whole.expected):
        assert (abs(ours - theirs) < 0.1 * np.sqrt(theirs)).all()  # of a standard error
    assert not verdict(data, "weibull").notes
    assert not verdict(data, "lognormal").passed


def test_a_column_filled_only_for_failures_is_taken_for_their_mode():
    failed = LIVES < 120
    pooled = {
        "cause": np.where(failed, np.where(LIVES < 60, "seal", "wear"), ""),
        "cost": np.where(failed, LIVES, np.nan),
    }
    text = only_warning(
        verdict(lc.LifeData.from_times(LIVES.clip(max=120), failed, pooled=pooled), "weibull")
    )
    assert text.startswith("The failure modes in 'cause' differ in age")


def test_ages_in_whole_months_are_blamed_and_not_the_family():
    months = np.arange(1.0, 13)
    count = np.round(3000 * np.diff(stats.weibull_min(0.7, scale=300).cdf([0, *months, inf])))
    as_exact = lc.LifeData([*months, 12], [*months, inf], count)
    assert "look rounded" in verdict(as_exact, "weibull").message
    assert verdict(lc.LifeData([0, *months], [*months, inf], count), "weibull").passed


def test_a_family_of_your_own_is_checked():
    own = lc.define_family("my_weibull", lambda t, shape, scale: (t / scale) ** shape)
    assert exact(LIVES, family=own).fit_check.passed
    assert "my_weibull family does not suit" in exact(HUMPS, family=own).fit_check.message


def test_a_larger_model_is_checked_through_the_whole_call():
    result = exact(
        at_four_voltages(ideal(WEIBULL, 20) / 4),
        family=POWER_LAW,
        predict=lc.LifeQuantile(0.1, at={"volts": 10}),
    )
    assert only_warning(result.fit_check) in result.warnings
