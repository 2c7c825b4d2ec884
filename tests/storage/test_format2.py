"""Format 2 holds what format 1 cannot, and is written only then."""

from pathlib import Path

import h5py
import numpy as np
import pytest

import lifecast as lc
from tests.examples import DOUBLY, DOUBLY_SCHEME, MIXED, exact, regardless_of_fit
from tests.storage.round_trip import NEW, assert_survives

HERE = Path(__file__).parent
HOT = "Temp/°C <b>"  # no name is too odd
AT = {HOT: 40, "design": "=old"}


def fleet():
    """Simulated: two modes, two designs and three temperatures. Two running units have been retired."""
    rng = np.random.default_rng(1)
    celsius, design = np.repeat([40, 60, 80], 20), np.tile(["new", "=old"], 30)
    lives = rng.weibull(2, (2, 60)) * np.exp(0.3 * 11604.518 / (celsius + 273.15) - 9)
    ages, failed = lives.min(axis=0).clip(max=5), lives.min(axis=0) < 5
    return lc.LifeData(
        ages,
        np.where(failed, ages, np.inf),
        retired=~failed & (np.cumsum(~failed) <= 2),
        covariates={HOT: celsius, "design": design},
        mode=[
            mode if gone else None
            for mode, gone in zip(np.take(["surge", "wear"], lives.argmin(axis=0)), failed, strict=True)
        ],
    )


def format_of(path):
    with h5py.File(path) as file:
        return file.attrs["lifecast_format"]


def returns():
    return lc.read(HERE.parents[1] / "examples" / "returns.csv")


NEWER = {
    "an average": lambda: exact(MIXED, family="auto"),
    "a sampled average": lambda: regardless_of_fit(MIXED, family=["weibull", "lognormal"], seed=1),
    "a bound": lambda: exact(MIXED, family="weibull", bound="lower"),
    "a new target": lambda: exact(MIXED, family="weibull", predict=[lc.MeanLife(), lc.Reliability(3, 1)]),
    "a new keyword": lambda: exact(MIXED, family="weibull", predict=lc.FailureCount(2, shipments={0.5: 10})),
    "a new family": lambda: exact(MIXED, family="gamma"),
    "a misfit": lambda: exact(np.random.default_rng(1).weibull(3, 200), family="pareto"),
    "a calendar": lambda: exact(returns(), family="weibull"),
    "pooled columns": lambda: exact(fleet(), family="weibull"),
    "a fraction": lambda: exact(MIXED, family=lc.Defective("weibull"), prior={"fraction": lc.Beta(9, 1)}),
    "a mode designed out": lambda: exact(fleet(), family=lc.CompetingRisks("weibull")).without("surge"),
}


@pytest.mark.parametrize("fitted", NEWER.values(), ids=NEWER)
def test_a_newer_result_survives_as_format_2(fitted, tmp_path):
    assert_survives(fitted(), tmp_path / "result.nc")
    assert format_of(tmp_path / "result.nc") == 2


def test_a_regression_keeps_its_columns_and_levels(tmp_path):
    model, b10 = lc.Regression("weibull", {HOT: "arrhenius", "design": "factor"}), lc.LifeQuantile(0.1, at=AT)
    result = exact(fleet(), family=model, prior={HOT: lc.Normal(0.3, 0.2)}, predict=b10)
    assert assert_survives(result, tmp_path / "result.nc", b10).family == repr(model)


def test_a_result_that_fits_format_1_is_written_as_that(tmp_path):
    assert_survives(exact(DOUBLY, DOUBLY_SCHEME, family="pareto", predict=NEW), tmp_path / "result.nc")
    assert format_of(tmp_path / "result.nc") == 1


# Both files were sampled by NUTS. Never write them again: they stand for users' files.
def test_a_saved_average_of_format_2_still_opens():
    loaded = lc.load(HERE / "format2_arviz0.nc")
    assert loaded.weights.round(2).to_dict() == {"weibull": 0.56, "lognormal": 0.44}
    assert loaded.targets[0] == lc.FailureCount(12, warranty=24, shipments={0: 1000})
    assert loaded.predictions["upper_bound"].iloc[0] == loaded.predictive(loaded.targets[0]).ppf(0.95) == 679
    assert (loaded.data.file, loaded.forecast(1)["label"].item()) == ("returns.csv", "2026-02")
    assert loaded.idata.posterior["weibull.shape"].shape == (4, 200)


def test_a_saved_model_of_format_2_still_opens():
    loaded = lc.load(HERE / "format2_arviz1.nc")
    assert loaded.targets == (lc.LifeQuantile(0.1, at=AT),)
    assert (loaded.data.retired.sum(), set(loaded.data.mode)) == (1, {"", "surge", "wear"})
    # The draws give the saved limit only if the reference and the mode designed out are as they were.
    assert loaded.predictive(loaded.targets[0]).ppf(0.5) == pytest.approx(loaded.predictions["median"].item())
