"""The content of a compressed file or an archive."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import IO, Any

from lifecast.errors import InputError
from lifecast.reading import size_limits
from lifecast.reading.table import listing
from lifecast.support.validation import show

ZIP_SIGNATURE = b"PK\x03\x04"

_CHUNK = 2**26
_OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)


def read_all(buffer: IO[Any]) -> Any:
    """Text or bytes, up to the size limit."""
    chunks, size = [], 0
    while chunk := buffer.read(min(_CHUNK, size_limits.MOST_BYTES + 1)):
        size += len(chunk)
        size_limits.check_bytes(size)
        chunks.append(chunk)
    return chunks[0][:0].join(chunks) if chunks else b""


def unpack(content: bytes) -> bytes:
    """What gzip, bzip2, xz or a zip archive of one file holds. Anything else is returned as it is."""
    try:
        for signature, opener in _OPENERS.items():
            if re.match(signature, content):
                return read_all(opener(io.BytesIO(content)))
        if content.startswith(ZIP_SIGNATURE) and zipfile.is_zipfile(io.BytesIO(content)):
            return _only_file(content)
    except _DAMAGE as error:
        raise InputError(
            f"The compressed file is damaged, locked or cut short ({error}).", "Unpack it, or copy it again."
        ) from None
    return content


def _only_file(content: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if {"[Content_Types].xml", "xl/workbook.xml", "content.xml"} & set(names):
            return content  # a workbook
        if len(names) != 1:
            raise InputError(
                f"The zip archive holds {len(names)} files: {listing(map(show, names))}.",
                "Unpack it, and pass the one with the data.",
            )
        return read_all(archive.open(names[0]))
