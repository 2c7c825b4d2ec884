"""From a path, a buffer or a DataFrame to a table. The content tells the format, not the extension."""

import os
from pathlib import Path
from typing import IO, Any

from lifecast.errors import InputError
from lifecast.reading import size_limits
from lifecast.reading.dataframe import read_frame
from lifecast.reading.decoding import decode, split_lines
from lifecast.reading.table import Table
from lifecast.reading.text import read_text
from lifecast.reading.workbook import read_workbook
from lifecast.support.validation import show

_ZIP_SIGNATURE = b"PK\x03\x04"
_CHUNK = 2**20


def load_table(
    source: Any,
    *,
    sheet: object,
    header: int | None,
    separator: str | None,
    decimal: str | None,
    encoding: str | None,
) -> Table:
    if isinstance(source, str | os.PathLike):
        content = _read_path(Path(source))
    elif hasattr(type(source), "read") or hasattr(source, "fileno"):
        content = _read_buffer(source)
    else:
        _refuse_options("a DataFrame", sheet=sheet, header=header, separator=separator, encoding=encoding)
        return read_frame(source)
    if isinstance(content, bytes) and content.startswith(_ZIP_SIGNATURE):
        _refuse_options("a workbook", separator=separator, encoding=encoding)
        return read_workbook(content, sheet, header)
    _refuse_options("a text file", sheet=sheet)
    text, notes = decode(content, encoding) if isinstance(content, bytes) else (content, [])
    table = read_text(split_lines(text), separator, header, decimal)
    table.notes += notes
    return table


def _read_path(path: Path) -> str | bytes:
    try:
        file = path.expanduser().open("rb")
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"Cannot open {show(str(path))}: {cause}.", "Pass the path of a file.") from None
    with file:
        size_limits.check_bytes(os.fstat(file.fileno()).st_size)
        return _read_buffer(file)


def _read_buffer(buffer: IO[Any]) -> str | bytes:
    chunks, size = [], 0
    try:
        while chunk := buffer.read(_CHUNK):
            size += len(chunk)
            size_limits.check_bytes(size)
            chunks.append(chunk)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read the file: {error}.", "Pass its path, or open it in mode 'rb'."
        ) from None
    if not chunks:
        raise InputError("The file is empty.", "Check that it was saved whole, or rewind the buffer.")
    return ("" if isinstance(chunks[0], str) else b"").join(chunks)


def _refuse_options(kind: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{name} is {show(value)}, but the source is {kind}.", f"Leave {name} out.")
