"""The Python call that repeats a result."""

import re
import textwrap

import numpy as np

from lifecast.data.life_data import LifeData
from lifecast.fitting.result import Result
from lifecast.models.families.catalogue import is_built_in

_MOST_INLINE = 300


def repeating_call(result: Result) -> str:
    problem, settings = result.leading.problem, result.request.settings
    arguments = {
        "scheme": result.scheme,
        "family": result.family,
        "prior": result.prior,
        "predict": list(result.targets),
        "level": result.level,
        "method": result.method,
        **(settings._asdict() if settings else {}),
        "seed": result.seed,
    }
    written = {name: re.sub(r"\b(?=[A-Z]\w+\()", "lc.", repr(value)) for name, value in arguments.items()}
    if not is_built_in(problem.log_posterior.family):
        written["family"] = "family"
    lines = [
        "from math import inf",
        "",
        "import lifecast as lc",
        "",
        _data(result),
        "result = lc.fit_and_predict(",
    ]
    lines += ["    data,", *(f"    {name}={text}," for name, text in written.items() if text != "None"), ")"]
    return "\n".join(textwrap.fill(line, 84, subsequent_indent=" " * 8) for line in lines)


def _data(result: Result) -> str:
    record, data = result.observation.record, result.data
    if len(data) > _MOST_INLINE:
        return f"data = ...  # the {len(data):,} rows described above"
    if record is not None:
        return f"data = {record.tolist()}"
    plain = LifeData(data.lower, data.upper).columns
    written = [
        f"{name}={column.tolist()}"
        for name, column in data.columns.items()
        if name in ("lower", "upper") or not np.array_equal(column, plain.get(name, ()))
    ]
    return f"data = lc.LifeData({', '.join(written)})"
