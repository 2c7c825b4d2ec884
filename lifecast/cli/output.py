"""Tables as JSON and CSV."""

import json
import math
import sys
from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {name: _plain(value) for name, value in row.items()} for row in table.reset_index().to_dict("records")
    ]


def _plain(value: Any) -> Any:
    """JSON has no infinity, so that is the text "inf". What is missing is null."""
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_csv(table: pd.DataFrame) -> None:
    flat = table.reset_index().rename(columns=_as_text)
    for name in flat.select_dtypes(exclude="number"):
        flat[name] = flat[name].map(_as_text)
    flat.to_csv(sys.stdout, index=False, lineterminator="\n")


def _as_text(value: Any) -> Any:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else value
