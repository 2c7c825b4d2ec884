"""The report's tables, as text. The index of each holds the names of its rows."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from lifecast.errors import LifecastWarning
from lifecast.fitting.result import Result
from lifecast.models.families.base import Conditions
from lifecast.plots.canvas import capitalised, percent
from lifecast.plots.curves import conditions_in_words, tested_conditions, use_conditions
from lifecast.plots.parameters import parameter_in_words
from lifecast.prediction.targets.population import LifeQuantile
from lifecast.reporting.words import family_names, money
from lifecast.support.summary import digits_for, figure, readable

_MOST_ROWS = 30
_FRACTIONS, _FEWER_FRACTIONS = (0.01, 0.05, 0.1, 0.5, 0.9), (0.01, 0.1, 0.5)
_HEADINGS = {
    "et_lower": "Lower limit",
    "median": "Median",
    "et_upper": "Upper limit",
    "hpd_lower": "Shortest: from",
    "hpd_upper": "Shortest: to",
    "et_probability": "The limits hold",
    "hpd_probability": "The shortest holds",
    "mean": "Mean",
    "sd": "Standard deviation",
    "mcse": "Monte Carlo error",
}
_LIMITS = list(_HEADINGS)[:3]


def answers(result: Result) -> pd.DataFrame:
    side = result.request.bound
    bound = {f"{side}_bound": f"{percent(result.level)} {side} bound"} if side else {}
    return _by_subject(result, [*_LIMITS, *bound]).rename(columns=bound)


def shortest(result: Result) -> pd.DataFrame:
    return _by_subject(
        result, [name for name in result.predictions if name.startswith("hpd") or "prob" in name]
    )


def _by_subject(result: Result, columns: Sequence[str]) -> pd.DataFrame:
    subjects = [capitalised(target.subject(result.observation)) for target in result.targets]
    return readable(result.predictions[columns]).set_axis(subjects).rename(columns=_HEADINGS)


def percentiles(result: Result) -> pd.DataFrame:
    """At the conditions asked about, or else at those tested."""
    conditions: list[Conditions] = [{}]
    if (family := result.leading.family).covariates:
        tested = [each for each, _ in tested_conditions(result)]
        conditions = use_conditions(result) or tested or [family.reference_condition]
    rows, tail = {}, (1 - result.level) / 2
    for at in conditions:
        for fraction in _FRACTIONS if len(conditions) == 1 else _FEWER_FRACTIONS:
            name = f"{percent(fraction)} (B{100 * fraction:g})" + f" at {conditions_in_words(at)}" * bool(at)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", LifecastWarning)  # the page says what inf means
                rows[name] = result.predictive(LifeQuantile(fraction, at=at or None)).ppf(
                    [tail, 0.5, 1 - tail]
                )
    table = pd.DataFrame.from_dict(rows, orient="index", columns=_LIMITS)
    return readable(table).rename(columns=_HEADINGS).rename_axis("Share failed")


def periods(table: pd.DataFrame, quantity: str = "") -> pd.DataFrame:
    """The failures of a forecast, or with the quantity "cost_" what they cost."""
    written: Callable[[Any], str] = money if quantity else "{:,.0f}".format
    parts, level, side = [], percent(table.attrs["arguments"]["level"]), table.attrs["arguments"]["bound"]
    for prefix, heading in (("", "Cost" if quantity else "Failures"), ("total_", "Total so far")):
        lower, median, upper = (table[prefix + quantity + name].map(written) for name in _LIMITS)
        limits = (lower + " to " + upper).rename(f"{level} limits")
        if side:  # a phone has no room for both
            limits = table[f"{prefix}{quantity}{side}_bound"].map(written).rename(f"{level} {side} bound")
        parts += [median.rename(heading), limits]
    return pd.concat(parts, axis=1).set_axis(table.get("label", table.index)).rename_axis("Period")


def parameters(result: Result) -> pd.DataFrame:
    table = result.parameters[[*_LIMITS, "mean", "sd"]]
    rows = [[figure(value, digits_for(row[:3])) for value in row] for row in table.to_numpy()]
    names = [
        f"{family}: " * (len(result.fits) > 1) + parameter_in_words(fit, name)
        for family, fit in zip(family_names(result), result.fits, strict=True)
        for name in fit.family.parameters
    ]
    return pd.DataFrame(rows, pd.Index(names, name="Parameter"), table.columns).rename(columns=_HEADINGS)


def cross_check(result: Result) -> pd.DataFrame:
    subjects = {repr(target): capitalised(target.subject(result.observation)) for target in result.targets}
    table = result.check.table.rename(index=subjects | _HEADINGS, columns=_HEADINGS)
    return table.map(lambda value: value if isinstance(value, str) else figure(value))


def first_rows(result: Result) -> pd.DataFrame:
    table = pd.DataFrame({name: column[:_MOST_ROWS] for name, column in result.data.flat.items()})
    cells = table.map(lambda value: str(value) if isinstance(value, str | bool) else f"{value:,.10g}")
    return cells.rename(lambda row: row + 1).rename_axis("row")
