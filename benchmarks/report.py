"""The report, beside ArviZ's own drawing of the diagnostics that it holds."""

import io
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

import lifecast as lc
from benchmarks.peers import Row, weibull_fleet
from benchmarks.timing import in_turns
from lifecast.inference.compat import diagnostic_figure, silence_dependencies

_PEER = "ArviZ's five diagnostic plots alone"


def report() -> Iterator[Row]:
    sampled = _fit(400, "nuts")
    results = {
        "Report of an exact fit, 400 units": _fit(400, "exact"),
        "The same, 100,000 units": _fit(100_000, "exact"),
        "Report of a NUTS fit, 400 units": sampled,
    }
    with tempfile.TemporaryDirectory() as folder:
        works = [partial(result.report, Path(folder, "report.html")) for result in results.values()]
        *ours, theirs = in_turns(*works, partial(_diagnostics, sampled.idata), rounds=2)
    for work, seconds in zip(results, ours, strict=True):
        yield work, _PEER, seconds, theirs


def _fit(size: int, method: str) -> lc.Result:
    data = lc.LifeData.from_times(*weibull_fleet(size))
    return lc.fit_and_predict(data, family="weibull", predict=lc.FailureCount(10), method=method, seed=1)


def _diagnostics(idata: Any) -> None:
    for kind in ("trace", "rank", "pair", "energy", "autocorr"):
        with silence_dependencies():
            figure = diagnostic_figure(kind, idata)
            figure.savefig(io.BytesIO(), format="png")
        plt.close(figure)
