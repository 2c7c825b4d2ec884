"""From the bytes of a text file to its text."""

import codecs
import re

from lifecast.errors import InputError, Option
from lifecast.support.validation import show

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL_CHARACTER = re.compile(r"[\x01-\x08\x0e-\x19]")
_PEEK = 4096


def decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, with a note for the echo if its code page had to be assumed."""
    if content.startswith(b"%PDF"):
        raise InputError("The file is a PDF document.", "Save its table as plain CSV or .xlsx.")
    if content.startswith(b"\x89HDF"):
        raise InputError(
            "The file is netCDF or HDF5, not a table.",
            "If it is a saved result, open it with lc.load, or with the command lifecast report.",
        )
    encoding = encoding or _marked_encoding(content)
    try:
        return content.decode(encoding or "utf-8"), []
    except (LookupError, TypeError):
        raise InputError(f"Unknown encoding {show(encoding)}.", "Pass one such as 'cp1251'.") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"The file is not {encoding} text ({error}).", "Pass its ", Option("encoding"), "."
            ) from None
    # Code pages agree on digits and separators, so the wrong one can garble a name but not a number.
    return content.decode("cp1252", errors="replace"), ["not UTF-8, so read as cp1252"]


def tidy(text: str) -> str:
    """The text with nothing but a line feed between its lines."""
    if _CONTROL_CHARACTER.search(text, 0, _PEEK):
        raise InputError("The file holds binary data, not text.", "Save it as plain CSV or .xlsx.")
    # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\0", " ")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # A buffer opened with errors="surrogateescape" holds characters that Arrow refuses.
    return text if text.isascii() else text.encode(errors="replace").decode()


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows itself: every other byte of a digit is zero.
    start = content[:_PEEK]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
