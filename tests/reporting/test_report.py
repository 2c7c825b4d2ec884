"""The report: its contents for every method, and how a real browser shows and prints it."""

import datetime
import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from lifecast.cli import main
from lifecast.reporting import tables, write_report
from lifecast.reporting.repeat import repeating_code
from lifecast.reporting.words import answer_in_words, families_in_words, forecast_in_words
from tests.examples import DOUBLY, DOUBLY_SCHEME, MIXED, exact

HOSTILE = "<script>document.title='ran'</script> & $x^{$"
SECTIONS = [
    "The fit",
    "Percentiles of life",
    "The predictions",
    "How the units age",
    "The model and prior",
    "The data as read",
    "The rows",
    "The cross-check of the arithmetic",
    "ArviZ diagnostics",
    "To repeat this",
]
CHAIN_DIAGNOSTICS = ["Summary", "Trace", "Rank", "Pair", "Energy", "Autocorrelation", "Divergences"]
MEASURE = """<iframe src="report.html" width="360" onload="
  const page = this.contentDocument, root = page.documentElement;
  document.body.textContent = JSON.stringify({
    title: page.title, scripts: page.scripts.length, text: page.body.innerText,
    widths: [...page.images].map(image => image.naturalWidth),
    overflow: [root, ...page.querySelectorAll('body > .scroll, header .scroll')]
      .map(box => box.scrollWidth - box.clientWidth)})"></iframe>"""
RETURNS = Path(__file__).parents[2] / "examples" / "returns.csv"


def text_of(page):
    return html.unescape(re.sub("<style>.*</style>|<pre>.*</pre>|<.*?>", " ", page, flags=re.DOTALL))


@pytest.fixture(scope="module", params=["exact", "nuts", "metropolis"])
def written(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    result = lc.fit_and_predict(
        DOUBLY,
        DOUBLY_SCHEME,
        prior={"shape": lc.between(1, 4)},
        predict=lc.SameSample(15),
        method=request.param,
    )
    result.report(path)
    return result, path.read_text(encoding="utf-8")


def test_the_answer_comes_first_and_every_diagnostic_has_a_verdict(written):
    result, page = written
    first_screen = page.partition("</header>")[0]
    assert answer_in_words(result) in first_screen
    assert "pareto" in first_screen
    assert datetime.date.fromisoformat(re.search("Written on (.{10})", first_screen)[1])
    assert re.search('<img src=".*?" alt="(.*?)"', page)[1].startswith("Probability plot")
    assert re.findall("<h2>(.*?)</h2>", page) == SECTIONS
    verdicts = dict(re.findall(r"<h3>(.*?)</h3>\n<p>(.+)</p>", page))
    assert list(verdicts) == CHAIN_DIAGNOSTICS or result.method == "exact"
    assert "No trouble found with the draws" in page


def test_it_is_in_words(written):
    assert re.findall(r"SameSample|et_lower|\b[Ss]ound\b", text_of(written[1])) == []


def test_it_needs_no_network(written):
    assert {address[:5] for address in re.findall(r'(?:src|href)="(.*?)"', written[1])} == {"data:"}


def test_the_call_at_its_end_repeats_it(written):
    result, page = written
    namespace = {}
    exec(html.unescape(re.search("<pre>(.*)</pre>", page, re.DOTALL)[1]), namespace)
    assert namespace["result"].predictions.equals(result.predictions)


def test_a_failed_check_is_said_before_the_answer(tmp_path):
    with pytest.warns(lc.LifecastWarning):
        result = lc.fit_and_predict(
            DOUBLY, DOUBLY_SCHEME, predict=lc.SameSample(15), draws=10, tune=0, seed=1
        )
    result.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("Cross-check failed") < page.index(answer_in_words(result))
    assert "<details open>\n<summary>Trouble with the draws" in page


def test_misfit_reading_doubts_pooling_and_weights_are_on_the_first_screen(tmp_path):
    lives = np.r_[np.linspace(1, 2, 30), np.linspace(100, 110, 30)]
    data = lc.LifeData(lives, lives, pooled={"vendor": ["a"] * 30 + ["b"] * 30}, warnings="A doubt.")
    with pytest.warns(lc.LifecastWarning):
        result = exact(data, family="auto", predict=lc.LifeQuantile(0.1), bound="lower")
    result.report(tmp_path / "report.html")
    top = text_of((tmp_path / "report.html").read_text(encoding="utf-8").partition("</header>")[0])
    assert top.index("A doubt.") < top.index(result.fit_check.warnings[0]) < top.index("is at least")
    assert "pooled across every value of 'vendor'" in top
    assert f"weibull ({result.weights['weibull']:.0%})" in top
    assert "95% lower bound" in top
    assert "Life and reliability" in top


def test_one_command_takes_a_nevada_chart_to_a_years_returns_and_cost(tmp_path, capsys):
    question = "--family weibull --periods 12 --warranty 24 --cost 85 --method exact --format json --report"
    assert main(["forecast", str(RETURNS), *question.split(), str(tmp_path / "report.html")]) == 0
    rows = json.loads(capsys.readouterr().out)["forecast"]
    text, total = text_of((tmp_path / "report.html").read_text(encoding="utf-8")), rows[-1]["total_median"]
    assert "From returns.csv." in text
    assert f"From 2026-02 to 2027-01, expect about {total} failures, costing {85 * total:,}." in text
    for row in rows:
        assert f"{row['label']}  {row['median']}  {row['et_lower']} to {row['et_upper']}" in text


def test_a_forecast_with_a_bound_says_it():
    result = exact(MIXED, family="weibull", predict=lc.FailureCount(3), bound="upper")
    table, most = result.forecast(3, cost=10), result.predictions["upper_bound"].item()
    assert forecast_in_words(result, table).endswith(f"{most:.0f} or fewer, costing at most {10 * most:.0f}.")
    assert tables.periods(table).iloc[-1, -1] == f"{most:.0f}"


def test_the_percentiles_are_the_exponentials_chi_squared_limits():
    # Under the default prior, twice the total time over the mean life is chi-squared on 2n degrees.
    table = tables.percentiles(exact(DOUBLY, family="exponential"))
    expected = -np.log(0.9) * 2 * sum(DOUBLY) / stats.chi2(2 * len(DOUBLY)).ppf([0.975, 0.5, 0.025])
    assert table.loc["10% (B10)"].astype(float).tolist() == pytest.approx(expected, rel=1e-3)


NAMED = "Mode(1) 'a', b"
LABELLED = lc.LifeData.from_times(
    np.arange(1.0, 15),
    [1] * 12 + [0, 0],
    retired=[0] * 13 + [1],
    mode=[NAMED, "wear"] * 6 + ["", ""],
    covariates={NAMED: ["x", "y"] * 7},
    calendar=("2025-03-01", "month", (1, 2)),
)
REPEATED = {
    "an average": {"family": "auto", "prior": {"scale": lc.between(2, 50)}, "bound": "upper"},
    "a regression": {"family": lc.Regression("exponential", {NAMED: "factor"})},
    "modes": {"family": lc.CompetingRisks({NAMED: "exponential", "wear": "exponential"})},
    "a fraction": {"family": lc.Defective("exponential"), "prior": {"fraction": np.float64(0.9)}},
}


@pytest.mark.filterwarnings("ignore::lifecast.LifecastWarning")
@pytest.mark.parametrize("options", REPEATED.values(), ids=REPEATED)
def test_the_code_repeats_every_model_and_its_forecast(options):
    result, namespace = exact(LABELLED, predict=lc.FailureCount(3, warranty=20), **options), {}
    if result.leading.family.modes:
        result = result.without(NAMED)
    table = result.forecast(2, 3, cost=5)
    exec(repeating_code(result, table), namespace)
    assert namespace["result"].predictions.equals(result.predictions)
    assert namespace["forecast"].equals(table)


@pytest.mark.filterwarnings("ignore::lifecast.LifecastWarning")
def test_an_average_says_its_shared_structure_once():
    models = [lc.Regression(family, {NAMED: "factor"}) for family in ("weibull", "lognormal")]
    words = families_in_words(exact(LABELLED, family=models, predict=lc.FailureCount(3)))
    assert re.match(r"The average of weibull \(\d+%\) and lognormal \(\d+%\)", words)
    assert words.count(f"life depending on {NAMED}") == 1


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_chromium_fits_it_to_a_phone_runs_no_name_and_prints_it(tmp_path):
    data = lc.LifeData(MIXED.lower, MIXED.upper, MIXED.count, MIXED.entry, source=HOSTILE, label=HOSTILE)
    result = exact(data, family="weibull", predict=lc.FailureCount(1), bound="upper")
    write_report(result, tmp_path / "report.html", HOSTILE, forecast=result.forecast(3, cost=1e5))
    (tmp_path / "measure.html").write_text(MEASURE)

    def chromium(page, *flags):
        offline = "--disable-background-networking --disable-component-update --disable-sync --disable-quic"
        sandbox = ["--no-sandbox"] * (os.geteuid() == 0)  # it cannot start as root otherwise
        command = [
            "chromium",
            "--headless",
            "--disable-gpu",
            "--no-first-run",
            *offline.split(),
            *sandbox,
            *flags,
        ]
        command += [f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / page).as_uri()]
        return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout

    dumped = chromium("measure.html", "--allow-file-access-from-files", "--dump-dom")
    shown = json.loads(html.unescape(re.search("<body>(.*)</body>", dumped, re.DOTALL)[1]))
    assert (shown["title"], shown["scripts"], set(shown["overflow"])) == (HOSTILE, 0, {0})
    assert HOSTILE in shown["text"]
    assert len(shown["widths"]) == 8
    assert min(shown["widths"]) > 500
    chromium("report.html", f"--print-to-pdf={tmp_path / 'report.pdf'}")
    assert 3 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) <= 8


@pytest.mark.parametrize(
    ("target", "words"),
    [
        (
            lc.SameSample(15),
            "95% chance that the time of the 15th failure among the 20 units on test is between 17.66",
        ),
        (lc.FutureSample(1, 1), "the life of one new unit"),
        (lc.NextFailure(2), "the wait for the 2nd failure from now of the 9 running units"),
        (lc.FailureCount(1e-6), "at least a 99.9% chance that none of the 9 running units will fail"),
    ],
)
def test_the_answer_in_words(target, words):
    assert words in answer_in_words(exact(DOUBLY, DOUBLY_SCHEME, predict=target))
