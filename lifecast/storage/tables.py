"""Tables as strict JSON, to the last bit."""

import math
from typing import Any

import pandas as pd

_TYPES = {"float": float, "integer": int, "text": str}
_TYPE_OF_KIND = {"f": "float", "i": "integer"}


def plain_number(value: float) -> float | str:
    """JSON has no infinity or NaN, so they go as the text that `float` reads back."""
    return float(value) if math.isfinite(value) else str(float(value))


def plain_table(table: pd.DataFrame) -> dict[str, Any]:
    columns = []
    for name, column in table.reset_index().items():
        kind = _TYPE_OF_KIND.get(column.dtype.kind, "text")
        values = list(map(plain_number, column)) if kind == "float" else column.tolist()
        columns.append({"name": name, "type": kind, "values": values})
    doubts = {"warnings": list(table.attrs["warnings"])} if "warnings" in table.attrs else {}
    return {"index": list(table.index.names), "columns": columns, **doubts}


def table_from(plain: dict[str, Any]) -> pd.DataFrame:
    columns = {
        column["name"]: list(map(_TYPES[column["type"]], column["values"])) for column in plain["columns"]
    }
    table = pd.DataFrame(columns).set_index(plain["index"])
    if "warnings" in plain:
        table.attrs["warnings"] = tuple(map(str, plain["warnings"]))
    return table
