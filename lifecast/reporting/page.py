"""A result as one HTML file that needs no network."""

import datetime
import platform
from importlib import metadata
from os import PathLike
from typing import Any

import jinja2
import matplotlib.style
import pandas as pd

from lifecast.fitting.result import Result
from lifecast.plots.canvas import checked_result, percent
from lifecast.plots.periods import checked_forecast
from lifecast.prediction.targets.running_units import FailureCount
from lifecast.reporting import pictures, tables, words
from lifecast.reporting.diagnostics import diagnostics
from lifecast.reporting.repeat import repeating_code
from lifecast.support.files import replacing, writable
from lifecast.support.progress import is_interactive, stage
from lifecast.version import __version__

_PACKAGES = ("numpy", "scipy", "pymc", "pytensor", "nutpie", "arviz")
_MOST_SENTENCES = 3


def write_report(
    result: Result,
    path: str | PathLike[str],
    title: str | None = None,
    *,
    source: str | None = None,
    forecast: pd.DataFrame | None = None,
) -> None:
    """`source` stands for the name of the data's file. `forecast` is from `result.forecast`."""
    checked_result(result)
    writable(path)
    if forecast is not None:
        checked_forecast(forecast)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    # A user's own settings could send names through TeX, or make the pictures unreadable on white.
    style = matplotlib.style.context("default")
    with stage("Drawing the report", is_interactive()), style, matplotlib.rc_context({"interactive": False}):
        contents = _first_screen(result, forecast) | _evidence(result, forecast)
    title, source = title or words.title_of(result, forecast is not None), source or result.data.file
    page = environment.get_template("page.html").render(title=title, source=source, result=result, **contents)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def _first_screen(result: Result, forecast: pd.DataFrame | None) -> dict[str, Any]:
    own = {"warnings": (), "notes": ()} | ({} if forecast is None else forecast.attrs)
    others = range(1, len(result.targets)) if len(result.targets) <= _MOST_SENTENCES else ()
    sentences = [words.answer_in_words(result), *(words.row_in_words(result, row) for row in others)]
    notes = [*result.notes, *result.fit_check.notes]
    if is_total := forecast is not None and _is_total(result, forecast):
        sentences, notes = [], [note for note in notes if repr(result.targets[0]) not in note]
    if forecast is not None:
        sentences.insert(0, words.forecast_in_words(result, forecast))
    return {
        "date": datetime.date.today().isoformat(),
        "warnings": words.reworded([*result.warnings, *result.fit_check.warnings, *own["warnings"]], result),
        "notes": words.reworded([*notes, *own["notes"]], result),
        "sentences": sentences,
        "families": words.families_in_words(result),
        "tally": str(result.data).removesuffix(f"; {result.data.source}"),
        "level": percent(result.level),
        "answers": None if is_total else tables.answers(result),
        "forecast": None if forecast is None else _forecast(result, forecast),
    }


def _is_total(result: Result, forecast: pd.DataFrame) -> bool:
    """Whether the result's one answer is the forecast's own total, which need not be said twice."""
    given = dict(forecast.attrs["arguments"])
    _, level, bound, length, _ = (given.pop(name) for name in ("periods", "level", "bound", "length", "cost"))
    total = FailureCount(forecast.index[-1] * length, **given)
    return (result.targets, result.level, result.request.bound) == ((total,), level, bound)


def _forecast(result: Result, table: pd.DataFrame) -> dict[str, Any]:
    arguments = table.attrs["arguments"]
    return {
        "terms": words.terms_in_words(result, arguments),
        "pictures": pictures.of_forecast(result, table),
        "failures": tables.periods(table),
        "costs": None if arguments["cost"] is None else tables.periods(table, "cost_"),
    }


def _evidence(result: Result, forecast: pd.DataFrame | None) -> dict[str, Any]:
    versions = {"lifecast": __version__, "Python": platform.python_version()}
    return {
        "pictures": {
            "fit": pictures.of_fit(result),
            "targets": pictures.of_targets(result),
            "outlook": pictures.of_outlook(result) if forecast is None else [],
            "ageing": pictures.of_ageing(result),
            "parameters": pictures.of_parameters(result),
            "data": pictures.of_data(result),
        },
        "percentiles": tables.percentiles(result),
        "shortest": tables.shortest(result),
        "parameters": tables.parameters(result),
        "rows": tables.first_rows(result),
        "cross_check": tables.cross_check(result),
        "check_message": words.reworded([result.check.message], result)[0],
        "diagnostics": {fit.family.name: list(diagnostics(result, fit)) for fit in result.fits},
        "versions": versions | {name: metadata.version(name) for name in _PACKAGES},
        "code": repeating_code(result, forecast),
    }
