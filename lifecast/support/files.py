"""Write a file whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from lifecast.errors import InputError
from lifecast.support import validation


def writable(path: object) -> Path:
    """The path, if a file can be put there. A link is followed, so that it stays a link."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {validation.show(path)}.", "Pass the name of the file to write.")
    try:
        target = Path(os.path.realpath(os.path.expanduser(path)))
        with suppress(FileNotFoundError, NotADirectoryError):  # `exists` would hide a name that is too long
            target.stat()
        is_other, has_folder = target.exists() and not target.is_file(), target.parent.is_dir()
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None
    if is_other:
        raise InputError(
            f"{os.fspath(path)!r} is a folder or a device.", "Pass the name of the file to write."
        )
    if not has_folder:
        raise InputError(
            f"The folder of {os.fspath(path)!r} does not exist.", "Make it, or pass another path."
        )
    if not os.access(target.parent, os.W_OK):
        raise InputError(
            f"{os.fspath(path)!r} cannot be written: its folder is read-only.", "Pass another path."
        )
    return target


@contextmanager
def replacing(path: object) -> Iterator[Path]:
    """A temporary path to write to. It takes the place of `path` only if the block finishes."""
    target = writable(path)
    draft = target.with_name(f".lifecast-{uuid.uuid4().hex}.tmp")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(target, error) from error
    finally:
        with suppress(OSError):  # a file system that took no draft may refuse even to look for it
            draft.unlink()


def _unwritable(path: Any, error: Exception) -> InputError:
    return InputError(
        f"{validation.show(os.fspath(path))} cannot be written: {getattr(error, 'strerror', None) or error}.",
        # On Windows, a file that a spreadsheet has open cannot be replaced.
        "Close any program that has it open, or pass another path."
        if isinstance(error, PermissionError)
        else "Pass another path.",
    )
