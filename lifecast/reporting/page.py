"""A result as one HTML file that needs no network."""

import platform
from functools import partial
from importlib import metadata
from os import PathLike
from typing import Any

import jinja2
import matplotlib.style
import pandas as pd

from lifecast import plots
from lifecast.fitting.result import Result
from lifecast.reporting.diagnostics import diagnostics
from lifecast.reporting.pictures import picture
from lifecast.reporting.repeat import repeating_call
from lifecast.reporting.words import answer_in_words
from lifecast.support.files import replacing, writable
from lifecast.support.summary import figure, readable
from lifecast.version import __version__

_MOST_ROWS = 30
_PACKAGES = ("numpy", "scipy", "pymc", "pytensor", "nutpie", "arviz")


def write_report(result: Result, path: str | PathLike[str], title: str = "Failure forecast") -> None:
    writable(path)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, ""), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["figure"] = figure
    # A user's own settings could send names through TeX, or make the pictures unreadable on white.
    with matplotlib.style.context("default"), matplotlib.rc_context({"interactive": False}):
        page = environment.get_template("page.html").render(title=title, **_contents(result))
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def _contents(result: Result) -> dict[str, Any]:
    log_posterior, data = result.leading.problem.log_posterior, result.data
    rows = pd.DataFrame({name: column[:_MOST_ROWS] for name, column in data.columns.items()})
    versions = {"lifecast": __version__, "Python": platform.python_version()}
    return {
        "result": result,
        "answer": answer_in_words(result),
        "level": f"{100 * result.level:g}%",
        "prior": log_posterior.prior.description,
        "customary": log_posterior.family.customary(*result.parameters["median"]),
        "predictions": readable(result.predictions),
        "rows": rows.map(lambda value: value if isinstance(value, str) else f"{value:,.10g}")
        .rename(lambda row: row + 1)
        .rename_axis("row"),
        "parameters": result.parameters.map(figure),
        "pictures": _pictures(result),
        "diagnostics": list(diagnostics(result)),
        "versions": versions | {name: metadata.version(name) for name in _PACKAGES},
        "call": repeating_call(result),
    }


def _pictures(result: Result) -> dict[str, str]:
    pictures = {
        name: picture(partial(getattr(plots, name), result))
        for name in ("predictive", "survival", "probability")
    }
    pictures["timeline"] = picture(
        partial(plots.timeline, result), height=2.1 + 0.3 * min(len(result.targets), 24)
    )
    if len(result.observation.running_ages):
        pictures["fan"] = picture(partial(plots.fan, result))
    if free := result.leading.problem.log_posterior.free:
        pictures["prior"] = picture(
            *(partial(plots.prior_posterior, result, name) for name in free), height=2.9
        )
    return pictures
