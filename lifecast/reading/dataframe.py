"""A table from a pandas, polars or Arrow frame or series, or from a Parquet or Feather file."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lifecast.errors import InputError
from lifecast.reading import headings, size_limits
from lifecast.reading.cells import to_cell
from lifecast.reading.store import Cells
from lifecast.reading.table import Column, Table
from lifecast.support.validation import show

SIGNATURES = (b"PAR1", b"ARROW1\0")

# What pandas and polars call a column that had no heading.
_PLACEHOLDER = re.compile(r"\d+|Unnamed: \d+|column_\d+")


def read_frame(source: Any) -> Table:
    frame = _to_pandas(source)
    size_limits.check_rows(len(frame))
    if frame.empty:
        raise InputError("The DataFrame is empty.", "Pass one with at least one row of data.")
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    every: list[Any] = [
        *(series for _, series in frame.items()),
        *(level for level in levels if level.name is not None),
    ]
    columns = [
        Column(name, position, _to_cells(series), lambda row: f"The row with index {show(frame.index[row])}")
        for position, (name, series) in enumerate(zip(_names(every), every, strict=True), 1)
    ]
    return Table(columns, [])


def read_arrow_file(content: bytes) -> Table:
    from pyarrow import feather, parquet

    try:
        if not content.startswith(SIGNATURES[0]):
            return read_frame(feather.read_table(pa.BufferReader(content)))
        file = parquet.ParquetFile(pa.BufferReader(content))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        size_limits.check_rows(file.metadata.num_rows)
        size_limits.check_bytes(sum(group.total_byte_size for group in groups))
        return read_frame(file.read())
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            f"The Parquet or Feather file is damaged or cut short ({error}).", "Save it again."
        ) from None


def _to_pandas(source: Any) -> Any:
    if isinstance(source, pd.DataFrame | pd.Series):
        return pd.DataFrame(source)
    if hasattr(source, "collect") and hasattr(source, "collect_schema"):  # a lazy polars frame
        source = source.collect()
    if not hasattr(source, "__arrow_c_stream__"):
        raise InputError(f"source is {show(source)}.", "Pass a path, an open file or a DataFrame.")
    if isinstance(source, pa.Table) and (saved := source.schema.pandas_metadata):
        # pyarrow cannot rebuild every type of heading that pandas saves, such as periods. Text will do.
        kept = json.dumps(saved | {"column_indexes": []})
        source = (
            source.replace_schema_metadata({"pandas": kept})
            if len(saved.get("column_indexes", ())) == 1
            else source
        )
    return (source.to_frame() if hasattr(source, "to_frame") else source).to_pandas()


def _names(every: list[Any]) -> list[str]:
    names = [
        str(to_cell(series.name)).removesuffix(".0") if series.name is not None else "" for series in every
    ]
    numbered = [index for index, name in enumerate(names) if name.isdecimal()]
    if 1 < len(numbered) < len(names) and any(map(headings.may_be_size, names)):
        return names  # the periods of a chart
    nameless = [names[index] for index in numbered] == ["0"] and every[numbered[0]].dtype.kind in "iu"
    if nameless and any(map(headings.is_time, names)):
        names[numbered[0]] = "size"  # groupby().size() leaves its result without a name
    return ["" if _PLACEHOLDER.fullmatch(name) else name for name in names]


def _to_cells(series: Any) -> Cells:
    if series.dtype.kind in "iuf":
        return Cells.of_numbers(series.to_numpy(float, na_value=np.nan))
    if series.dtype.kind == "m" and isinstance(series.dtype, np.dtype):
        days = pa.array(np.asarray(series) / np.timedelta64(1, "D"), from_pandas=True).cast(pa.string())
        return Cells(pc.binary_join_element_wise(days, "days", " ").fill_null(""))
    if series.dtype.kind == "M" and isinstance(series.dtype, np.dtype):
        moments = pa.array(series).cast(pa.timestamp("us"), safe=False).cast(pa.string())
        return Cells(pc.replace_substring(moments, ".000000", "").fill_null(""))
    try:
        codes, distinct = pd.factorize(series)
    except (TypeError, NotImplementedError):  # lists and the like, which cannot be hashed
        codes, distinct = pd.factorize(series.map(str))
    return Cells.of(["", *map(to_cell, distinct)]).take(codes + 1)
