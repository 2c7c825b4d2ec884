"""The Python call that repeats a result."""

import re
import textwrap

from lifecast.models.families.catalogue import is_built_in
from lifecast.result import Result

_MOST_INLINE = 300


def repeating_call(result: Result) -> str:
    analysis, settings = result._analysis, result._request.settings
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
    if not is_built_in(analysis.model.family):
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
    record, data = result._analysis.record, result.data
    if len(data) > _MOST_INLINE:
        return f"data = ...  # the {len(data):,} rows described above"
    if record is not None:
        return f"data = {record.tolist()}"
    names = [
        "lower",
        "upper",
        *["count"] * bool((data.count != 1).any()),
        *["entry"] * bool(data.entry.any()),
    ]
    return f"data = lc.LifeData({', '.join(f'{name}={getattr(data, name).tolist()}' for name in names)})"
