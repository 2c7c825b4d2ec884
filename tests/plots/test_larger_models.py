"""Plots by stress and by mode. With every parameter known, each curve is held against SciPy's."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import lifecast as lc
from tests.examples import exact

pytestmark = pytest.mark.filterwarnings("ignore::lifecast.LifecastWarning")

HOSTILE = r"_$\oops{$"
RNG, TEMPERATURES = np.random.default_rng(1), np.repeat([80.0, 100.0, 120.0], 12)
ARRHENIUS = lc.Regression("lognormal", {"temp_c": "arrhenius"}, reference={"temp_c": 100})
KNOWN, USE = {"shape": 0.6, "scale": 1000, "temp_c": 0.7}, {"temp_c": 40}


def life_at(temp_c):
    return stats.lognorm(0.6, scale=1000 * np.exp(0.7 * 11604.518 * (1 / (temp_c + 273.15) - 1 / 373.15)))


LIVES = life_at(TEMPERATURES).rvs(random_state=RNG)
FAILED = LIVES < 4000
OVENS = lc.LifeData.from_times(
    np.minimum(LIVES, 4000),
    FAILED,
    covariates={
        "temp_c": TEMPERATURES,
        HOSTILE: np.tile([HOSTILE, "old"], 18),
        "load": RNG.uniform(1, 2, 36),
    },
    mode=np.where(FAILED, np.tile([HOSTILE, "wear", "wear"], 12), ""),
)
MODES = {f"{HOSTILE}.shape": 0.8, f"{HOSTILE}.scale": 5000, "wear.shape": 2, "wear.scale": 2000}
MODELS = {
    "an average of regressions": (
        [lc.Regression(family, {"temp_c": "arrhenius"}) for family in ("weibull", "lognormal")],
        USE,
    ),
    "a stress and a factor": (
        lc.Regression("weibull", {HOSTILE: "factor", "temp_c": "arrhenius"}),
        USE | {HOSTILE: "old"},
    ),
    "too many conditions for a line each": (lc.Regression("weibull", {"load": "power"}), {"load": 1}),
    "modes": (lc.CompetingRisks("weibull"), None),
    "a defective fraction": (lc.Defective("weibull"), None),
    "a threshold": (lc.Threshold("exponential"), None),
}
QUICK = ["a stress and a factor"]


@pytest.fixture
def ax():
    return Figure().subplots()


def line(ax, label):
    return next(line for line in ax.lines if line.get_label().startswith(label)).get_xydata().T


@pytest.mark.parametrize(
    ("family", "at"),
    [pytest.param(*MODELS[name], id=name, marks=[pytest.mark.long] * (name not in QUICK)) for name in MODELS],
)
def test_every_plot_draws_every_model(family, at):
    result, figure = exact(OVENS, family=family, predict=lc.LifeQuantile(0.1, at=at), seed=1), Figure()
    for name in sorted(set(lc.plots.__all__) - {"forecast", "" if at else "life_stress"}):
        ax = getattr(lc.plots, name)(result, ax=figure.add_subplot())
        assert np.isfinite(ax.axis()).all()
        assert ax.has_data()
    figure.savefig(io.BytesIO(), dpi=30)


def test_each_stress_has_its_curve_and_so_has_the_condition_of_use(ax):
    lc.plots.survival(exact(OVENS, family=ARRHENIUS, prior=KNOWN, predict=lc.MeanLife(at=USE)), ax=ax)
    labels = [text.get_text() for text in ax.get_legend().texts]
    assert labels == ["80", "100", "120", "40 (asked)"]
    for label, temp_c in zip(labels, [80, 100, 120, 40], strict=True):
        ages, shares = line(ax, label)
        assert shares == pytest.approx(life_at(temp_c).sf(ages), abs=1e-9)


def test_life_against_stress_is_straight_and_reaches_the_condition_of_use(ax):
    lc.plots.life_stress(exact(OVENS, family=ARRHENIUS, prior=KNOWN, predict=lc.MeanLife(at=USE)), ax=ax)
    temperatures, lives = line(ax, "B10")
    assert (temperatures[0], temperatures[-1]) == (40, 120)
    assert lives == pytest.approx(life_at(temperatures).ppf(0.1))
    on_the_page = ax.transData.transform(np.c_[temperatures, lives])
    assert np.corrcoef(on_the_page.T)[0, 1] == pytest.approx(-1, abs=1e-9)


def test_the_hazards_of_the_modes_add_up_and_one_can_be_designed_out(ax):
    result = exact(OVENS, family=lc.CompetingRisks("weibull"), prior=MODES, predict=lc.MeanLife())
    lc.plots.hazard(result.without(HOSTILE), ax=ax)
    ages, wear = line(ax, "wear")
    assert wear == pytest.approx(2 * ages / 2000**2)
    assert line(ax, "all together")[1] == pytest.approx(wear + 0.8 / 5000 * (ages / 5000) ** -0.2)
    assert line(ax, "without")[1] == pytest.approx(wear)
    assert len(ax.get_legend().texts) == 4  # Matplotlib would skip a name that starts with an underscore
