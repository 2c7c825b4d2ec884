"""The command gives the library's answers for averages, B10, forecasts and models."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lifecast as lc
from lifecast.cli import main
from tests.examples import exact

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(1)  # simulated: two modes, at three temperatures
    celsius = np.repeat([60, 80, 100], 20)
    lives = rng.weibull(2, (2, 60)) * np.exp(0.5 * 11604.518 / (celsius + 273.15) - 10)
    failed = lives.min(axis=0) < 1200
    modes = np.where(failed, np.array(["surge", "wear"])[lives.argmin(axis=0)], "running")
    test = {"hours": lives.min(axis=0).clip(max=1200).round(1), "failure mode": modes, "temp_c": celsius}
    pd.DataFrame(test).to_csv("test.csv", index=False)
    np.savetxt("worn.txt", 100 * rng.weibull(3, 200))
    for name in ("fleet.csv", "returns.csv"):
        Path(name).write_bytes((EXAMPLES / name).read_bytes())
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


def document(run, line):
    code, out, err = run(f"{line} --method exact --format json --seed 1")
    assert code == 0, err
    return json.loads(out)


def rows(result):
    return result.predictions.dropna(axis=1).reset_index().to_dict("records")


def test_an_average_gives_its_weights(run):
    found = document(run, "predict fleet.csv --family weibull,lognormal --within 1000")
    expected = exact(lc.read("fleet.csv"), family=["weibull", "lognormal"], predict=lc.FailureCount(1000))
    assert found["weights"] == expected.weights.to_dict()
    assert found["predictions"] == rows(expected)


def test_a_one_sided_bound_is_the_quantile_at_its_level(run):
    found = document(run, "predict fleet.csv --family weibull --life-quantile 0.1 --bound lower --level 0.9")
    b10 = exact(lc.read("fleet.csv"), family="weibull").predictive(lc.LifeQuantile(0.1))
    assert found["predictions"][0]["lower_bound"] == pytest.approx(b10.ppf(0.1))
    assert "90%" in found["answer"]


@pytest.mark.parametrize(
    ("family", "flag", "code"), [("pareto", "", 0), ("pareto", "--strict", 4), ("weibull", "--strict", 0)]
)
def test_a_misfit_is_told_and_changes_the_exit_code_only_if_strict(family, flag, code, run):
    found, _, err = run(f"predict worn.txt --family {family} --method exact {flag}")
    assert found == code
    assert ("--family weibull" in err) == (family == "pareto")


def test_an_unnamed_family_is_told_in_the_commands_words(run):
    assert "--family auto" in run("predict fleet.csv --method exact")[2]


def test_a_forecast_gives_a_bound_and_one_note_on_extrapolation(run):
    found = document(run, "forecast returns.csv --family weibull --periods 2 --length 6 --bound upper")
    last = found["forecast"][-1]
    assert last["total_median"] < last["total_upper_bound"] < last["total_et_upper"]
    assert sum("extrapolation" in note for note in found["notes"]) == 1


def test_a_forecast_is_the_librarys(run):
    line = (
        "forecast returns.csv --family weibull --periods 3 --warranty 24 --cost 85 --shipments 0=1000,1=1200"
    )
    result = exact(lc.read("returns.csv"), family="weibull")
    expected = result.forecast(3, warranty=24, cost=85, shipments={0: 1000, 1: 1200})
    assert document(run, line)["forecast"] == expected.reset_index().to_dict("records")
    assert expected["label"].iloc[-1] in run(line)[1]


def test_a_regression_takes_its_columns_from_its_flag(run):
    flags = "--family weibull --regress temp_c=arrhenius --life-quantile 0.1 --at temp_c=40"
    expected = exact(
        lc.read("test.csv", covariates=["temp_c"]),
        family=lc.Regression("weibull", {"temp_c": "arrhenius"}),
        predict=lc.LifeQuantile(0.1, at={"temp_c": 40}),
        seed=1,
    )
    assert document(run, f"predict test.csv {flags}")["predictions"] == rows(expected)


def test_a_mode_is_designed_out(run):
    flags = "--family weibull --competing-risks --mode 'failure mode' --without surge --life-quantile 0.1"
    data = lc.read("test.csv", mode="failure mode")
    both = exact(data, family=lc.CompetingRisks("weibull"), predict=lc.LifeQuantile(0.1), seed=1)
    assert document(run, f"predict test.csv {flags}")["predictions"] == rows(both.without("surge"))


REFUSED = {
    "--regress temp_c=arrhenius": "--family weibull",
    "--family weibull --regress temp_c=arrhenius --life-quantile 0.1": "--at temp_c=",
    "--family weibull --regress temp=arrhenius": "temp_c",
    "--family weibull --regress temp_c=arhenius": "arrhenius",
    "--family weibull --life-quantile 0.1 --warranty 3": "--within",
    "--family weibull,exponential": "--prior",
    "--family weibull --without surge": "no failure modes",
}


@pytest.mark.parametrize(("flags", "cure"), REFUSED.items())
def test_a_refusal_gives_its_cure_as_flags(flags, cure, run):
    code, out, err = run(f"predict test.csv {flags} --method exact")
    assert (code, out) == (2, "")
    assert cure in err.splitlines()[-1]


def test_a_saved_result_is_not_taken_for_data(run):
    run("predict fleet.csv --family weibull --method exact --save fleet.nc")
    assert "lifecast report" in run("predict fleet.nc")[2]


def test_a_count_of_the_mode_that_is_designed_out_is_refused(run):
    flags = "--competing-risks --mode 'failure mode' --within 9 --only-mode surge --without surge"
    assert "would be designed out" in run(f"predict test.csv --family exponential {flags} --method exact")[2]
