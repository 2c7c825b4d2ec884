"""The report: its contents for every method, and how a real browser shows and prints it."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

import lifecast as lc
from lifecast.reporting import write_report
from lifecast.reporting.words import answer_in_words
from tests.examples import DOUBLY, DOUBLY_SCHEME, MIXED, exact

HOSTILE = "<script>document.title='ran'</script> & $x^{$"
SECTIONS = [
    "The data as read",
    "The model and prior",
    "The fit",
    "The cross-check",
    "ArviZ diagnostics",
    "To repeat this",
]
CHAIN_DIAGNOSTICS = ["Summary", "Trace", "Rank", "Pair", "Energy", "Autocorrelation", "Divergences"]
MEASURE = """<iframe src="report.html" width="900" onload="
  const page = this.contentDocument;
  document.body.textContent = JSON.stringify({
    title: page.title, scripts: page.scripts.length, text: page.body.innerText,
    widths: [...page.images].map(image => image.naturalWidth),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth})"></iframe>"""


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
    assert page.index(answer_in_words(result)) < page.index("<img") < page.index("<h2>")
    assert re.findall("<h2>(.*?)</h2>", page) == SECTIONS
    verdicts = dict(re.findall(r"<h3>(.*?)</h3>\n<p>(.+)</p>", page))
    assert list(verdicts) == CHAIN_DIAGNOSTICS or result.method == "exact"
    assert "Sound." in verdicts["Summary"]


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
    assert "Not sound." in page


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_chromium_shows_every_picture_runs_no_name_and_prints_it(tmp_path):
    data = lc.LifeData(MIXED.lower, MIXED.upper, MIXED.count, MIXED.entry, source=HOSTILE, label=HOSTILE)
    write_report(exact(data, family="weibull", predict=lc.FailureCount(1)), tmp_path / "report.html", HOSTILE)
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
    assert (shown["title"], shown["scripts"], shown["overflow"]) == (HOSTILE, 0, 0)
    assert HOSTILE in shown["text"]
    assert len(shown["widths"]) == 7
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
