"""From a path, a buffer or a DataFrame to a table. The content tells the format, not the extension."""

import io
import os
from pathlib import Path
from typing import IO, Any

from lifecast.errors import InputError
from lifecast.reading import dataframe, size_limits, workbooks
from lifecast.reading.decoding import decode, tidy
from lifecast.reading.table import Table
from lifecast.reading.text import read_text
from lifecast.reading.unpacking import read_all, unpack
from lifecast.support.validation import show


def load_table(
    source: Any,
    *,
    sheet: object,
    header: int | None,
    separator: str | None,
    decimal: str | None,
    encoding: str | None,
) -> Table:
    of_text = {"separator": separator, "encoding": encoding}
    if isinstance(source, str | os.PathLike):
        content = _read_path(Path(source))
    elif hasattr(type(source), "read") or (hasattr(source, "fileno") and not hasattr(source, "columns")):
        content = _read_buffer(source)
    else:
        _refuse_options("a DataFrame", sheet=sheet, header=header, **of_text)
        return dataframe.read_frame(source)
    if isinstance(content, bytes):
        content = unpack(content)
        if content.startswith(dataframe.SIGNATURES) and b"\0" in content:
            _refuse_options("a Parquet or Feather file", sheet=sheet, header=header, **of_text)
            return dataframe.read_arrow_file(content)
        if content.startswith(workbooks.SIGNATURES):
            _refuse_options("a workbook", **of_text)
            return workbooks.read_workbook(content, sheet, header)
    _refuse_options("a text file", sheet=sheet)
    text, notes = decode(content, encoding) if isinstance(content, bytes) else (content, [])
    table = read_text(tidy(text), separator, header, decimal)
    table.notes += notes
    return table


def file_name(source: Any) -> str:
    """Without its folder, since reports are passed on. Empty for a frame, a buffer or standard input."""
    path = source.name if isinstance(source, io.IOBase) and hasattr(source, "name") else source
    if not isinstance(path, str | os.PathLike) or path == "<stdin>":
        return ""
    return Path(path).name.encode(errors="replace").decode()  # a name need not be valid Unicode


def _read_path(path: Path) -> str | bytes:
    try:
        file = path.expanduser().open("rb")
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", error)
        # On Windows a spreadsheet program locks the file that it has open.
        locked = ", and close it in any program that has it open" * isinstance(error, PermissionError)
        raise InputError(
            f"Cannot open {show(str(path))}: {cause}.", f"Pass the path of a file{locked}."
        ) from None
    with file:
        size_limits.check_bytes(os.fstat(file.fileno()).st_size)
        return _read_buffer(file)


def _read_buffer(buffer: IO[Any]) -> str | bytes:
    try:
        content = read_all(buffer)
    except InputError:
        raise
    except (OSError, ValueError, EOFError) as error:
        raise InputError(
            f"Cannot read the file: {error}.", "Pass its path, or open it in mode 'rb'."
        ) from None
    if not content:
        raise InputError("The file is empty.", "Check that it was saved whole, or rewind the buffer.")
    return content


def _refuse_options(kind: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{name} is {show(value)}, but the source is {kind}.", f"Leave {name} out.")
