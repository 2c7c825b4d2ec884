"""The Python that repeats a result."""

import ast
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lifecast.data.life_data import TABLES, LifeData
from lifecast.fitting.result import Result
from lifecast.models.families.catalogue import is_built_in

_MOST_INLINE = 2000  # rows


def repeating_code(result: Result, forecast: pd.DataFrame | None = None) -> str:
    settings, models = result.request.settings, [fit.problem.model for fit in result.fits]
    arguments = {
        "scheme": result.scheme,
        "family": models if models[1:] else models[0],
        "prior": result.prior,
        "predict": list(result.targets),
        "level": result.level,
        "bound": result.request.bound,
        "method": result.method,
        **(settings._asdict() if settings else {}),
        "seed": result.seed,
    }
    lines, written = (
        ["from math import inf", "", "import lifecast as lc", "", _data(result)],
        _written(arguments),
    )
    if not all(is_built_in(fit.family) for fit in result.fits):
        lines.append(f"family = ...  # {arguments['family']!r}, with your own define_family")
        written["family"] = "family"
    lines.append(_call("result = lc.fit_and_predict", written, "data"))
    lines += [f"result = result.without({mode!r})" for mode in result.leading.problem.designed_out]
    if forecast is not None:
        given = {name: x for name, x in forecast.attrs["arguments"].items() if x is not False}
        lines.append(_call("forecast = result.forecast", _written(given)))
    return "\n".join(lines)


def _data(result: Result) -> str:
    record, data = result.observation.record, result.data
    if len(data) > _MOST_INLINE:
        return f"data = ...  # the {len(data):,} rows described above, as lc.read or lc.LifeData gives them"
    if record is not None:
        return f"data = {_code(record.tolist())}"
    plain = LifeData(data.lower, data.upper).columns
    arguments: dict[str, Any] = {
        name: column.tolist()
        for name, column in data.columns.items()
        if name in ("lower", "upper") or not np.array_equal(column, plain.get(name, ()))
    }
    for table in TABLES:
        arguments[table] = {name: x.tolist() for name, x in getattr(data, table).items()} or None
    arguments |= {"label": data.label or None, "calendar": data.calendar and tuple(data.calendar)}
    return _call("data = lc.LifeData", _written(arguments))


def _written(arguments: Mapping[str, Any]) -> dict[str, str]:
    return {name: _code(value) for name, value in arguments.items() if value is not None}


def _call(start: str, keywords: Mapping[str, str], *first: str) -> str:
    arguments = [*first, *(f"{name}={code}" for name, code in keywords.items())]
    return "\n".join([f"{start}(", *(f"    {argument}," for argument in arguments), ")"])


def _code(value: Any) -> str:
    """Its repr, with "lc." before each call. That is parsed and never run, so users' text stays as it is."""
    try:
        with np.printoptions(legacy="1.25"):  # 2.0, and not np.float64(2.0)
            tree = ast.parse(repr(value), mode="eval")
    except SyntaxError:  # an object of the user's own, which only they can make again
        return "..."
    for node in ast.walk(tree):
        if isinstance(node, ast.Call):
            node.func = ast.Name(f"lc.{ast.unparse(node.func)}")
    return ast.unparse(tree)
