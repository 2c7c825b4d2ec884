"""What a user can get wrong with a larger model: each error has its cause and its cure. And the notes."""

import numpy as np
import pytest

import lifecast as lc
from tests.examples import exact
from tests.scipy_models import CASES

HOT = CASES["regression"].simulated(lc.TypeI(20, 100), 1)
MODES = CASES["modes"].simulated(lc.TypeI(40, 100), 1)
CELSIUS, FAILED = HOT.covariates["temp_c"], HOT.upper < np.inf
LOTS = np.where(CELSIUS == 70, "007", "7")
HEATED, BY_LOT = (
    lc.Regression("weibull", {"temp_c": "arrhenius"}),
    lc.Regression("weibull", {"lot": "factor"}),
)
RISKS = lc.CompetingRisks("weibull")


def having(**columns):
    return HOT.take(slice(None), covariates=columns)


def b10(**at):
    return lc.LifeQuantile(0.1, at=at or None)


UNFIT = {
    "no covariates": ([1, 2, 3], HEATED, "the data have no covariates", "covariates="),
    "column left unused": (
        HOT.take(slice(None), covariates=None, pooled=HOT.covariates),
        HEATED,
        "not read as a covariate",
        "covariates=['temp_c']",
    ),
    "modes left unused": (
        MODES.take(slice(None), mode=None, pooled={"why": MODES.mode}),
        RISKS,
        "No failure has a mode",
        "mode='why'",
    ),
    "misspelt column": (having(temp=CELSIUS), HEATED, "Did you mean 'temp'", "Choose from 'temp'"),
    "missing value": (having(temp_c=np.r_[np.nan, CELSIUS[1:]]), HEATED, r"temp_c\[0\] is nan", "finite"),
    "missing level": (having(lot=[None, *LOTS[1:]]), BY_LOT, r"lot\[0\] is missing", "every row a level"),
    "text for a stress": (having(temp_c=["hot"] * len(HOT)), HEATED, "holds 'hot'", '"factor"'),
    "below absolute zero": (having(temp_c=CELSIUS - 350), HEATED, "is -280", "absolute zero"),
    "power of 0": (having(v=CELSIUS - 70), lc.Regression("weibull", {"v": "power"}), "is 0", '"linear"'),
    "constant stress": (
        having(temp_c=0 * CELSIUS),
        HEATED,
        "Every unit has temp_c = 0",
        "Leave 'temp_c' out",
    ),
    "constant factor": (having(lot=["a"] * len(HOT)), BY_LOT, "Every unit has lot = a", "Leave 'lot' out"),
    "collinear": (
        having(c=CELSIUS, f=32 + 1.8 * CELSIUS),
        lc.Regression("weibull", {"c": "linear", "f": "linear"}),
        "'c' and 'f' cannot be told apart",
        "Leave one of them out",
    ),
    "failures at one stress": (
        having(temp_c=np.where(FAILED, 95, 70)),
        HEATED,
        "Every failure came at temp_c = 95",
        "a second value",
    ),
    "level with no failure": (
        having(lot=np.where(FAILED, LOTS, "8")),
        BY_LOT,
        "No unit with lot = 8 has failed",
        "Merge that level",
    ),
    "column named as a parameter": (
        having(shape=CELSIUS),
        lc.Regression("weibull", {"shape": "linear"}),
        "two parameters named 'shape'",
        "Rename",
    ),
    "regression of pareto": (HOT, lc.Regression("pareto", HEATED.terms), "cannot move it", '"weibull"'),
    "no modes": (HOT, RISKS, "No failure has a mode", "mode="),
    "failure with no mode": (
        MODES.take(slice(None), mode=["", *MODES.mode[1:]]),
        RISKS,
        "has no mode",
        "other",
    ),
    "mode with no family": (MODES, lc.CompetingRisks({"wear": "weibull"}), "'surge'", "every mode a family"),
    "mode with no failure": (
        MODES,
        lc.CompetingRisks(dict.fromkeys(["surge", "wear", "rust"], "weibull")),
        "'rust', none of the 40 units has failed",
        "Leave that mode out",
    ),
    "modes inside": (MODES, lc.Defective(RISKS), "around the failure modes", "outermost"),
    "two thresholds": (HOT, lc.Threshold("pareto"), "already has a threshold", "another family"),
    "threshold after 0": ([0, 5, 6, 9], lc.Threshold("weibull"), "failure at time 0", "interval"),
}


@pytest.mark.parametrize("fit", [exact, lc.fit_mle])
@pytest.mark.parametrize(("data", "model", "cause", "cure"), UNFIT.values(), ids=UNFIT)
def test_data_that_cannot_carry_the_model(fit, data, model, cause, cure):
    with pytest.raises(lc.InputError, match=cause) as refusal:
        fit(data, family=model)
    assert cure in refusal.value.cure


@pytest.mark.parametrize(
    ("data", "model", "options", "message"),
    [
        (HOT, HEATED, {"predict": b10()}, "no value is given for new units.* at={'temp_c'"),
        (HOT, HEATED, {"predict": b10(temp=25)}, "Did you mean 'temp_c'"),
        (HOT, HEATED, {"predict": b10(temp_c=-274)}, "absolute zero"),
        (HOT, "weibull", {"predict": b10(temp_c=25)}, "has no covariates. Fit a Regression"),
        (having(lot=LOTS), BY_LOT, {"predict": b10(lot="07")}, "Unknown lot level '07'"),
        (MODES, RISKS, {"predict": lc.FailureCount(5, mode="waer")}, "Did you mean 'wear'"),
        (MODES, RISKS, {"prior": {"shape": 2}}, "Choose from 'surge.shape'"),
        (HOT, lc.Defective("weibull"), {"prior": {"fraction": 5}}, "at most 1"),
        (HOT, lc.Defective("weibull"), {"prior": {"fraction": lc.between(2, 30)}}, "not in percent"),
        (HOT, lc.Threshold("weibull"), {"prior": {"threshold": 99}}, "Lower the threshold"),
        (HOT.take(~FAILED), lc.Threshold("weibull"), {}, "None of the .* has failed.* Pass a prior"),
    ],
)
def test_questions_and_priors_that_do_not_suit_the_model(data, model, options, message):
    with pytest.raises(lc.InputError, match=message):
        exact(data, family=model, **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lc.Regression("weibull", "temp_c"), "Pass a dict"),
        (lambda: lc.Regression("weibull", {"temp_c": "arhenius"}), "Did you mean 'arrhenius'"),
        (lambda: lc.Regression("weibull", {"temp_c": "linear"}, {"temp": 1}), "Did you mean 'temp_c'"),
        (lambda: lc.Defective("auto"), "a list with a model for each"),
        (lambda: lc.Threshold("wiebull"), "Did you mean 'weibull'"),
        (lambda: lc.CompetingRisks({}), "Name each"),
    ],
)
def test_a_model_that_cannot_be_built(make, message):
    with pytest.raises(lc.InputError, match=message):
        make()


def test_a_prior_on_the_slope_is_the_cure_for_failures_at_one_stress():
    """With nothing at a second stress, the slope keeps its prior."""
    result = exact(HOT.take(CELSIUS == 95), family=HEATED, prior={"temp_c": lc.Normal(0.7, 0.1)})
    assert result.parameters.loc["temp_c", ["mean", "sd"]].tolist() == pytest.approx([0.7, 0.1], abs=1e-3)


def test_names_stay_text_through_a_fit_and_a_file(tmp_path):
    column, levels = "__import__('os') <b>", np.where(CELSIUS == 70, "007", "=1+1")
    model = lc.Regression("weibull", {column: "factor"})
    result = exact(having(**{column: levels}), family=model, predict=b10(**{column: "007"}))
    result.save(tmp_path / "fit.nc")
    loaded = lc.load(tmp_path / "fit.nc")
    assert loaded.parameters.index.tolist() == ["shape", "scale", f"{column}[=1+1]"]
    assert loaded.predictive(b10(**{column: "007"})).ppf(0.5) == pytest.approx(
        result.predictions.iloc[0, 0], 1e-3
    )


def said(fit, words):
    return any(words in note for note in fit.notes)


@pytest.mark.parametrize("fit", [exact, lc.fit_mle])
def test_a_note_says_when_the_condition_was_not_tested(fit):
    inside, outside = (fit(HOT, family=HEATED, predict=b10(temp_c=t)) for t in (80, 25))
    assert said(outside, "temp_c = 25 lies outside the conditions tested, 70 to 95")
    assert not said(inside, "outside the conditions")


@pytest.mark.parametrize("column", ["temp_k", "Temp (F)", "DegreesK", "kelvin", "°F"])
def test_a_temperature_named_in_another_unit_is_refused(column):
    with pytest.raises(lc.InputError, match="needs degrees Celsius"):
        lc.fit_mle(having(**{column: CELSIUS}), family=lc.Regression("weibull", {column: "arrhenius"}))


@pytest.mark.parametrize(("offset", "doubted"), [(273.15, True), (150, False)])
def test_a_note_says_when_a_temperature_may_be_in_kelvins(offset, doubted):
    model = lc.Regression("weibull", {"stack": "arrhenius"})
    fit = lc.fit_mle(having(stack=CELSIUS + offset), family=model, interval="observed")
    assert said(fit, "read as degrees Celsius") == doubted


def test_the_data_are_not_blamed_where_only_the_prior_puts_the_fraction_near_1():
    data = CASES["defective"].simulated(lc.TypeI(200, 100), 1)
    prior, target = {"fraction": lc.LogNormal(1, 0.02)}, lc.Reliability(10)
    result = exact(data, family=lc.Defective("weibull"), prior=prior, predict=target)
    assert result.parameters.loc["fraction", "median"] > 0.9
    assert not said(result, "cannot tell the fraction from 1")


@pytest.mark.parametrize("fit", [exact, lc.fit_mle])
@pytest.mark.parametrize(("stop_time", "doubted"), [(15, True), (100, False)])
def test_a_note_says_when_failures_have_not_levelled_off(fit, stop_time, doubted):
    data = CASES["defective"].simulated(lc.TypeI(200, stop_time), 1)
    assert (
        said(
            fit(data, family=lc.Defective("weibull"), predict=lc.Reliability(10)),
            "cannot tell the fraction from 1",
        )
        == doubted
    )
