"""Life data as arrays of numbers and a part of the manifest. Names and other text go in the manifest."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifecast.data.life_data import COLUMNS, TABLES, Calendar, LifeData


def plain_data(data: LifeData) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    arrays, levels = data.columns, {}
    for table in TABLES:
        arrays |= {f"{table}{i}": column for i, column in enumerate(getattr(data, table).values())}
    for name, column in arrays.items():
        if column.dtype.kind == "U":
            distinct, arrays[name] = np.unique(column, return_inverse=True)
            levels[name] = distinct.tolist()
    calendar = data.calendar and data.calendar._replace(past=tuple(map(int, data.calendar.past)))._asdict()
    manifest = {
        "source": str(data.source),
        "file": data.file,
        "label": str(data.label),
        "text_columns": levels,
        "tables": {table: list(getattr(data, table)) for table in TABLES},
        "data_warnings": list(data.warnings),
        "calendar": calendar,
    }
    return manifest, arrays


def data_from(saved: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> LifeData:
    def column(name: str) -> Any:
        levels = saved["text_columns"].get(name)
        return arrays[name] if levels is None else np.array(levels, str)[arrays[name]]

    given: dict[str, Any] = {name: column(name) for name in COLUMNS if name in arrays}
    for table, names in saved["tables"].items():
        given[table] = {name: column(f"{table}{i}") for i, name in enumerate(names)}
    calendar = saved["calendar"] and Calendar(
        **saved["calendar"] | {"past": tuple(saved["calendar"]["past"])}
    )
    return LifeData(
        **given,
        source=saved["source"],
        file=saved.get("file", ""),  # the first release wrote none
        label=saved["label"],
        warnings=saved["data_warnings"],
        calendar=calendar,
    )
