"""The command gives the library's answers, on the right stream and with the right exit code."""

import csv
import io
import json
import shlex
import subprocess
import sys

import pytest

import lifecast as lc
from lifecast.cli import flags, main, values
from lifecast.models.families.catalogue import FAMILIES
from lifecast.storage import specs
from tests.examples import DOUBLY, DOUBLY_SCHEME, SCHEMES, exact

FLEET = "Hours,State,Count\n230,F,1\n334,F,1\n423,F,1\n990,F,2\n450,S,106\n1050,S,120\n"
TIMES = "times.txt --scheme doubly-censored --n 20 --first 3 --last 11"
PLAN = """family = "pareto"
parameters = { shape = 2, scale = 1 }
scheme = [{ kind = "TypeII", n = 10, failures = 5 }, { kind = "TypeII", n = 10, failures = 8 }]
predict = { kind = "SameSample", rank = 10 }
replications = 200
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fleet.csv").write_text(FLEET)
    (tmp_path / "times.txt").write_text("\n".join(map(str, DOUBLY)))
    (tmp_path / "plan.toml").write_text(PLAN)
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


def parsed(line):
    return flags.parser().parse_args(["predict", "file", *shlex.split(line)])


def test_json_holds_the_librarys_limits_and_the_reading_goes_to_standard_error(run):
    code, out, err = run(
        "predict fleet.csv --family weibull --within 500 --next 2 --method exact --format json"
    )
    expected = exact(
        lc.read("fleet.csv"), family="weibull", predict=[lc.FailureCount(500), lc.NextFailure(2)]
    )
    assert code == 0
    assert json.loads(out)["predictions"] == expected.predictions.reset_index().to_dict("records")
    assert err.startswith("231 units: 5 failed, 226 running; time from 'Hours'")


def test_the_table_ends_with_a_plain_sentence(run):
    _, out, _ = run(f"predict {TIMES} --rank 15 --method exact")
    assert out.splitlines()[-1].startswith("There is a 95% chance that the time of the 15th failure")


def test_standard_input_and_csv(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FLEET.encode("utf-16"))))
    _, out, _ = run("predict - --family exponential --future 1 1 --method exact --format csv")
    (row,) = csv.DictReader(io.StringIO(out))
    assert float(row["median"]) == pytest.approx(176_667 * (2 ** (1 / 5) - 1))  # the Lomax predictive's


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_every_scheme_is_reachable(scheme, run, tmp_path):
    record = lc.simulate(scheme, family="pareto", parameters={"shape": 2, "scale": 1}, seed=1)
    (tmp_path / "record.txt").write_text("\n".join(map(str, record.tolist())))
    spec = {("scheme" if key == "kind" else key): value for key, value in specs.spec_of(scheme).items()}
    texts = {key.replace("_", "-"): str(value).strip("[]").replace(" ", "") for key, value in spec.items()}
    line = " ".join(f"--{flag} {text}" for flag, text in texts.items())
    _, out, _ = run(f"predict record.txt {line} --prior scale=1 --future 1 1 --method exact --format json")
    expected = exact(record, scheme, prior={"scale": 1}, predict=lc.FutureSample(1, 1))
    assert json.loads(out)["predictions"][0]["median"] == expected.predictions["median"].item()


def test_every_target_is_reachable_in_the_order_given():
    line = "--future 9 2 --rank 3 --withdrawn end 1 --withdrawn 2 1 --next 2 --within 1.5"
    line += " --future-progressive 2,0 2"
    assert values.targets(parsed(line)) == [
        lc.FutureSample(9, 2),
        lc.SameSample(3),
        lc.Withdrawn("end", 1),
        lc.Withdrawn(2, 1),
        lc.NextFailure(2),
        lc.FailureCount(1.5),
        lc.FutureSample(4, 2, [2, 0]),
    ]


@pytest.mark.parametrize(
    ("texts", "prior"),
    [
        (["shape=gamma:2,1", "scale=3"], {"shape": lc.Gamma(2, 1), "scale": 3}),
        (["shape=between:1,4", "scale=power:1,9"], {"shape": lc.between(1, 4), "scale": lc.Power(1, 9)}),
        (["k=lognormal:2,0.5"], {"k": lc.LogNormal(2, 0.5)}),
        (["power-gamma:2,1,1,5"], lc.PowerGamma(2, 1, 1, 5)),
        (["lwin:-1,0,1,inf"], lc.PowerGamma.from_lwin(-1, 0, 1, float("inf"))),
        (["gamma-gamma:1,2,3"], lc.GammaGamma(1, 2, 3)),
    ],
)
def test_every_prior_is_reachable(texts, prior):
    assert values.prior(texts) == prior


def test_the_help_names_every_family_scheme_and_scheme_argument():
    assert flags._FAMILIES.split(", ") == list(FAMILIES)
    named = flags._SCHEMES.split(", ")
    assert [specs.kind_among(name, specs.SCHEMES, "scheme") for name in named] == list(specs.SCHEMES)
    assert {name for maker in specs.SCHEMES.values() for name in specs.arguments_of(maker)} == set(
        flags.SCHEME
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("predict nothing.csv", "nothing.csv"),
        ("predict fleet.csv --family weibul", "Did you mean 'weibull'"),
        ("predict fleet.csv --level 95", "such as --level 0.95"),
        ("predict fleet.csv --within soon", "within is 'soon'"),
        ("predict fleet.csv --rank 3", "Pass --scheme"),
        ("predict times.txt --scheme type-ii --n 3 --failures 9", "only n=3 units are on test"),
        (
            "predict fleet.csv --family weibull --prior lwin:1,1,9,2",
            "--family pareto, or a prior for each parameter.",
        ),
        ("predict fleet.csv --n 5", "Pass --scheme too"),
        ("predict fleet.csv --scheme type-ii --n 9 --failures 5", "only the failures seen"),
        ("predict times.txt --scheme type-ii --n 20", "lacks failures"),
        ("predict fleet.csv --prior shape=gamma:2", "gamma:SHAPE,RATE"),
        ("predict fleet.csv --prior shape=__import__:1", "Unknown prior"),
        ("predict fleet.csv --report fleet.csv", "named twice"),
        ("predict fleet.csv --save no/where.nc", "does not exist"),
        ("report fleet.csv", "not a saved result"),
        ("study fleet.csv", "not TOML"),
    ],
)
def test_bad_input_exits_2_with_one_message(line, message, run):
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert message in err.splitlines()[-1]


def test_the_flags_that_a_message_suggests_work(run, tmp_path):
    (tmp_path / "coded.csv").write_text("time,status\n5,2\n9,1\n")
    assert "--failed" in run("describe coded.csv")[2]
    line = "predict coded.csv --failed 1 --family weibull --method exact"
    code, _, err = run(line)
    assert (code, run(f"{line} {err[err.index('--prior') :]}")[0]) == (2, 0)


def test_a_failed_cross_check_has_its_own_exit_code(run):
    code, out, err = run(f"predict {TIMES} --rank 15 --draws 10 --tune 0 --seed 1")
    assert code == 3
    assert "Cross-check failed" in err
    assert "do not use these limits" in out


def test_a_saved_result_becomes_a_report(run, tmp_path):
    assert run(f"predict {TIMES} --rank 15 --method exact --save fit.nc")[0] == 0
    assert lc.load("fit.nc").scheme == DOUBLY_SCHEME
    assert run("report fit.nc")[:2] == (0, "")
    assert "between 17.66 and 52.46" in (tmp_path / "fit.html").read_text(encoding="utf-8")


def test_compare_and_describe(run):
    line = "compare fleet.csv --families weibull,exponential --prior weibull:shape=1 --within 100 --format"
    first, second = json.loads(run(f"{line} json")[1])["families"]
    assert first["aic"] == pytest.approx(second["aic"])  # a Weibull of shape 1 is the exponential
    assert "FailureCount(within=100)" in run(f"{line} table")[1]
    assert json.loads(run("describe fleet.csv --format json")[1])["running"] == 226
    assert str(lc.read(io.StringIO(run("describe fleet.csv --format csv")[1]))).startswith(
        "231 units: 5 failed"
    )


def test_text_that_a_spreadsheet_would_run_stays_text(capsys):
    import pandas as pd

    from lifecast.cli.output import print_csv

    print_csv(
        pd.DataFrame({"note": ["=1+1", "fine"], "bias": [-1.5, 2]}, pd.Index(["@a", "-b"], name="name"))
    )
    assert capsys.readouterr().out == "name,note,bias\n'@a,'=1+1,-1.5\n'-b,fine,2.0\n"


def test_a_study_file_gives_one_tidy_table_and_the_same_again(run):
    code, out, _ = run("study plan.toml --format csv")
    rows = list(csv.DictReader(io.StringIO(out)))
    assert (code, [row["scheme"][-2] for row in rows]) == (0, ["5", "8"])
    assert run("study plan.toml --format csv")[1] == out  # the seed that was drawn is kept with the work
    assert "posterior mean" in run("study plan.toml --table estimates")[1]


def test_help_has_examples_and_loads_nothing_numerical():
    shown = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "lifecast", "predict", "--help"],
        capture_output=True,
        text=True,
    )
    assert "lifecast predict fleet.csv" in shown.stdout
    assert "numpy" not in shown.stderr
